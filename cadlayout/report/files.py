"""Writing an outcome to a folder, so that no input is lost and no file is ever half written."""

import os
import re
import secrets
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from cadlayout.dxf.write import drawing_bytes
from cadlayout.model import InputError, Outcome, Project
from cadlayout.report.gantt import gantt_png
from cadlayout.report.picture import png
from cadlayout.report.result_json import result_bytes
from cadlayout.report.timeline import schedule_csv

_MAKERS: Mapping[str, Callable[[Outcome], bytes]] = {
    "layout.dxf": drawing_bytes,
    "layout.png": png,
    "result.json": result_bytes,
}
_SCHEDULE_MAKERS = {"gantt.png": gantt_png, "schedule.csv": schedule_csv}
_ALTERNATIVE = re.compile(r"alternative-([2-9]|[1-9]\d+)")


def write_outcome(outcome: Outcome, folder: str | os.PathLike[str]) -> list[Path]:
    """Write the outcome into `folder`, and its alternatives into alternative-2, alternative-3..."""
    folder = Path(folder)
    check_folder(folder, outcome.project)
    outcomes = {folder: outcome}
    outcomes |= {folder / f"alternative-{rank}": each for rank, each in enumerate(outcome.alternatives, 2)}
    contents = {
        place / name: make(each) for place, each in outcomes.items() for name, make in _makers(each).items()
    }
    with _explained(folder):
        places = {folder, *(place for place in _alternative_folders(folder) if not place.is_symlink())}
        outdated = [place / name for place in filter(_has_schedule, places) for name in _SCHEDULE_MAKERS]
        replace_all(contents)
        for path in set(outdated) - set(contents):
            path.unlink(missing_ok=True)
        for place in _alternative_folders(folder):
            if place not in outcomes:
                _remove_stale(place)
    return list(contents)


def check_folder(folder: str | os.PathLike[str], project: Project) -> None:
    """Raise InputError if results could not be written to `folder`. Leaves nothing behind."""
    folder = Path(folder)
    with _explained(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise InputError(f"{nearest} is not a folder. Choose another folder with --out.")
        tempfile.TemporaryFile(dir=nearest).close()
        inputs = [path for path in project._inputs if path.exists()]
        for place in (folder, *_alternative_folders(folder)):
            names = [*_MAKERS, *(_SCHEDULE_MAKERS if project.loop or _has_schedule(place) else ())]
            for path in (place / name for name in names):
                if path.is_dir():
                    raise InputError(f"{path} is a folder. Rename it, or choose another folder with --out.")
                if path.exists() and any(map(path.samefile, inputs)):
                    raise InputError(
                        f"{path} is an input of this run, and would be overwritten. "
                        "Choose another folder with --out."
                    )


def _makers(outcome: Outcome) -> Mapping[str, Callable[[Outcome], bytes]]:
    return {**_MAKERS, **(_SCHEDULE_MAKERS if outcome.layout.schedule else {})}


def _has_schedule(place: Path) -> bool:
    """Whether the last run here wrote one. If not, a file of such a name is the user's own."""
    result = place / "result.json"
    return result.is_file() and b'\n  "schedule": ' in result.read_bytes()


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror or error}. "
            "Close its files in other programs, or choose another folder with --out."
        ) from error


def _alternative_folders(folder: Path) -> list[Path]:
    found = folder.glob("alternative-*")
    return sorted(path for path in found if _ALTERNATIVE.fullmatch(path.name) and path.is_dir())


def replace_all(contents: Mapping[Path, bytes]) -> None:
    """No file is replaced until all are on the disk."""
    drafts = {path: path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp") for path in contents}
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as file:
                file.write(contents[path])
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _remove_stale(place: Path) -> None:
    """Only our own files go. A folder that holds anything else stays, and a link is not followed."""
    if place.is_symlink():
        return
    for name in _MAKERS:
        (place / name).unlink(missing_ok=True)
    if not any(place.iterdir()):
        place.rmdir()
