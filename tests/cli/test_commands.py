import subprocess
import sys
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

import cadlayout
from cadlayout.cli.commands import app
from cadlayout.model import Outcome, Violation


class Unwritten(Outcome):
    def write(self, folder, lif):
        return [folder / "result.json"]


def outcome(project, **changes):
    fields = {"command": "aisles", "method": "paper", "seed": 0, "seconds": 1.0, "metrics": {"turns": 3}}
    fields |= {"terms": {"area": 100.0, "travel": 10.0}, "violations": (), "warnings": ()}
    return Unwritten(project=project, layout=project.layout, **(fields | changes))


@pytest.fixture
def aisles(tmp_path, monkeypatch):
    """Runs the command on a bare hall, with `solve` in place of the search."""
    (tmp_path / "project.toml").write_text("[plant]\nsize = [40, 25]")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CADLAYOUT_DEBUG", raising=False)

    def invoke(solve, *options):
        monkeypatch.setitem(vars(cadlayout), "aisles", solve)
        return CliRunner().invoke(app, ["aisles", ".", *options])

    return invoke


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "cadlayout", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "shapely", "pydantic", "ezdxf", "numba", "matplotlib"}
    assert all(name in done.stdout for name in ("line", "aisles", "check"))


def test_version():
    assert CliRunner().invoke(app, ["--version"]).stdout.startswith("cadlayout 0.")


def test_summary(aisles):
    def solve(project, *, seed, time, **_):
        assert time == 2
        baseline = outcome(project, terms={"area": 200.0, "travel": 20.0})
        warnings = tuple(f"[/bold] :smile: {number}" for number in range(10))
        return outcome(project, seed=seed, baseline=baseline, lower_bound=100.0, warnings=warnings)

    result = aisles(solve, "--seed", "7", "--time", "2")
    assert result.exit_code == 0
    printed = " ".join(result.stdout.split())
    for part in ("40.0 x 25.0 m", "seed 7", "total 220.00 110.00", "50.0% lower", "within 10.0% of the best"):
        assert part in printed
    assert "[/bold] :smile: 7 and 2 more" in printed


def test_violations_give_exit_1_and_are_printed_even_when_quiet(aisles):
    violation = Violation("overlap", "Saw overlaps Mill.", (1, 2))
    result = aisles(lambda project, **_: outcome(project, violations=(violation,)), "--quiet")
    assert result.exit_code == 1
    assert result.output.strip() == "1 violation:\n  - Saw overlaps Mill. (at 1.00, 2.00)"


@pytest.mark.parametrize(("options", "notices"), [((), 1), (("--quiet",), 0)])
def test_compiling_is_announced_once(aisles, options, notices):
    def solve(project, *, progress, **_):
        for compiling in (True, True, False, True):
            progress(SimpleNamespace(stage="aisles", done=0.5, compiling=compiling))
        return outcome(project)

    result = aisles(solve, *options)
    assert (result.exit_code, result.stderr.count("Compiling")) == (0, notices)


@pytest.mark.parametrize(
    ("error", "status"),
    [(PermissionError(13, "Denied", "out"), 2), (KeyError("a\nb"), 3), (KeyboardInterrupt(), 130)],
)
def test_failures_take_one_line(aisles, error, status):
    def solve(project, **_):
        raise error

    result = aisles(solve)
    assert (result.exit_code, len(result.stderr.splitlines())) == (status, 1)


def test_debugging_lets_the_exception_through(aisles, monkeypatch):
    monkeypatch.setenv("CADLAYOUT_DEBUG", "1")
    assert isinstance(aisles(lambda project, **_: 1 / 0).exception, ZeroDivisionError)


@pytest.mark.parametrize("options", [("--out", "project.toml"), ("--drawing", "gone.dxf")])
def test_bad_paths_are_refused_before_the_search(aisles, options):
    result = aisles(lambda project, **_: pytest.fail("the search ran"), *options)
    assert result.exit_code == 2
    assert options[1] in result.stderr
