import pytest

import cadlayout
from cadlayout.model import InputError

HEAD = '[plant]\nsize = [30, 20]\n[machines]\ntable = "machines.csv"\n'
FIRST = '[[line]]\nmachines = ["A", "B"]\nbuffers = [3]\n'
SECOND = '[[line]]\nmachines = ["c", "D"]\n'


@pytest.fixture
def load(tmp_path):
    def loaded(text, mirror="yes"):
        rows = f"name,length,width,mirror\nA,2,1,{mirror}\nB,2,1,no\nC,2,1,\nD,2,1,\n"
        (tmp_path / "machines.csv").write_text(rows)
        (tmp_path / "project.toml").write_text(HEAD + text)
        return cadlayout.load(tmp_path)

    return loaded


def test_several_lines_with_ranges_a_pitch_and_mirrors(load):
    project = load(FIRST + SECOND + 'buffers = [[5, 9]]\npitch = "300 mm"\ncell = 0.25\nwalkway = "80 cm"')
    first, second = project.line
    assert (first.machines, second.machines) == (("A", "B"), ("C", "D"))
    # 1.5 m to 2.7 m
    assert second._cell_ranges == [(6, 11)]
    assert second.walkway == pytest.approx(0.8)
    assert [machine.may_mirror for machine in project.machines] == [True, False, False, False]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        *(
            (f"buffers = [{size}]", r"line 10: \[\[line\]\] number 2, buffers: .* is no buffer size")
            for size in ("0", "2.5", "true", '"5-9"', "[5]", "[1, 2, 3]", "[0, 4]")
        ),
        ("buffers = [[9, 5]]", "number 2, buffers: .* runs backwards"),
        ("buffers = [5, 9]", r"line 8: \[\[line\]\] number 2: 2 machines need 1"),
        ('buffers = [1]\npitch = "3 parts"', "line 11: .* pitch: .* mm"),
        ("buffers = [1]\npitch = 0", "pitch: .* more than 0"),
        ('buffers = [1]\nstraight = "1 m"', "straight: .* whole number"),
        ("buffers = [1]\nwalkwya = 1", "number 2, walkwya: .*walkway"),
        ('buffers = [1]\n[[line]]\nmachines = ["b"]', 'number 3, machines: "B" is in line number 1 too'),
    ],
)
def test_an_error_names_the_line(load, keys, message):
    with pytest.raises(InputError, match=message):
        load(FIRST + SECOND + keys)


def test_two_tables_in_single_brackets(load):
    with pytest.raises(InputError, match="double brackets"):
        load('[line]\nmachines = ["A"]\n[line]\nmachines = ["B"]')


def test_mirror_is_yes_or_no(load):
    with pytest.raises(InputError, match="neither yes nor no"):
        load(FIRST, mirror="left")
