import pytest

from cadlayout.model import InputError
from cadlayout.project.file import ProjectFile


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[aisles]\n\nwidht = 2", r'line 3: \[aisles\] widht: unknown key. Did you mean "width"'),
        ("[aisle]\nwidth = 2", 'line 1.*Did you mean "aisles"'),
        ("[plant]\nclearance = 1", r"Move it to \[machines\]"),
        ("[line]\nmachins = ['A']", 'Did you mean "machines"'),
        ("[line]\ncell = 1", "machines: this key is missing"),
        ("[line]\nmachines = ['A', 'B']", "line 1.*need 1 buffers"),
        ("[aisles]\nwidth = -1", "line 2.*give 0 or more"),
        ("[aisles]\nwidth = nan", "line 2"),
        ("[aisles]\nwidth = '2 kg'", "line 2.*mm"),
        ("[aisles]\nwidth = 2,5", "not valid TOML.*line 2"),
        ("[plant]\nsize = [1]", "line 2.*too short"),
        ("[plant]\nsize = [1, 2, 3]", "give 2 values"),
        ("[plant]\nsize = [1, 2]\ndrawing = 'a.dxf'", "not both"),
        ("[plant]\nwindow = [5, 0, 1, 1]", "lower left"),
        ("[plant]\nunits = 'kg'", "no unit of length"),
        ("plant = 3", "line 1.*as a table"),
    ],
)
def test_errors_point_into_the_file(tmp_path, text, message):
    (tmp_path / "project.toml").write_text(text)
    with pytest.raises(InputError, match=f"project.toml.*{message}"):
        ProjectFile(tmp_path)


def test_a_file_saved_on_windows(tmp_path):
    text = "[plant]\r\ndrawing = 'cad\\hall.dxf'\r\nunits = 'Feet'\r\nwalls = 'A-WALL'"
    (tmp_path / "project.toml").write_bytes(text.encode("utf-16"))
    (tmp_path / "cad").mkdir()
    (tmp_path / "cad/hall.dxf").touch()
    file = ProjectFile(tmp_path)
    assert (file.tables.plant.units, file.tables.plant.walls) == ("ft", ("A-WALL",))
    assert file.input("plant", "drawing") == tmp_path / "cad/hall.dxf"
