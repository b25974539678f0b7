import pytest

from cadlayout.tables.sources import read_table


@pytest.fixture
def grid(tmp_path):
    def read(text, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(text.encode(encoding))
        return read_table(path, "flows")

    return read
