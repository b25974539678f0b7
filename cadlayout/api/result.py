"""What a command gives back."""

from os import PathLike
from pathlib import Path

from cadlayout.model import Outcome


class Result(Outcome):
    """A checked layout with its cost. It can write its files, and draws itself in Jupyter."""

    def write(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the drawing, the picture and result.json into `folder`, each whole or not at all."""
        from cadlayout.report.files import write_outcome

        return write_outcome(self, Path(folder))

    def _repr_png_(self) -> bytes:
        from cadlayout.report.picture import png

        return png(self)
