import errno
import shutil

import pytest
from typer.testing import CliRunner

from cadlayout.cli.commands import app


def example(*arguments):
    return CliRunner().invoke(app, ["example", *map(str, arguments)])


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def test_lists_and_copies_every_sample(samples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [line.split()[0] for line in example().output.splitlines()]
    assert names == sorted(folder.name for folder in samples.iterdir())
    for name in names:
        assert example(name).exit_code == 0
        assert contents(tmp_path / name) == contents(samples / name)


def test_makes_the_folder_and_says_what_to_run(tmp_path):
    folder = tmp_path / "new" / "my hall"
    assert f'cadlayout aisles "{folder}"' in example("joinery", folder).output
    assert (folder / "hall.dxf").is_file()


def test_overwrites_nothing(tmp_path):
    (tmp_path / "project.toml").write_text("mine")
    run = example("machine-shop", tmp_path)
    assert run.exit_code == 2
    assert "project.toml" in run.output
    assert contents(tmp_path) == {"project.toml": b"mine"}


@pytest.mark.parametrize("name", ["machineshop", "..", ""])
def test_an_unknown_name_gets_the_list(name, tmp_path):
    run = example(name, tmp_path)
    assert run.exit_code == 2
    assert "machine-shop" in run.output
    assert not contents(tmp_path)


def test_a_full_disk_leaves_no_half_sample(tmp_path, monkeypatch):
    def fill_up(source, target):
        if target.name.endswith("project.toml"):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(shutil, "copyfileobj", fill_up)
    assert example("machine-shop", tmp_path).exit_code == 2
    assert not contents(tmp_path)
