"""A project that has a drawing and tables, but no project file."""

from pathlib import Path

from cadlayout.model import InputError
from cadlayout.project.file import ProjectFile
from cadlayout.project.schema import ProjectTables
from cadlayout.survey.guess import PLANT_ROLES, Guess


class GuessedFile(ProjectFile):
    """Stands in for the project file that `init` would write."""

    def __init__(self, guess: Guess) -> None:
        refuse_doubts(guess)
        plant = {role: guess.named(role) for role in PLANT_ROLES}
        self.path = guess.drawing.path
        self.inputs = [self.path.resolve()]
        self.warnings = list(guess.notes)
        self._keys_by_table = {}
        self._text, self._content = "", {"plant": plant, "machines": {"layers": guess.named("machines")}}
        self.tables = ProjectTables.model_validate(self._content)

    def error(self, table: str, key: str | None, message: str, index: int = 0) -> InputError:
        return InputError(f"{self.path}: {message} {_to_init(self.path)}")


def refuse_doubts(guess: Guess) -> None:
    if guess.doubts:
        path = guess.drawing.path
        raise InputError(f"{path}: it is not clear how to read it. {' '.join(guess.doubts)} {_to_init(path)}")


def _to_init(path: Path) -> str:
    return f'To set such things in a project file, run: cadlayout init "{path}"'
