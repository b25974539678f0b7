"""What a command gives back."""

from os import PathLike
from pathlib import Path

from cadlayout.model import Outcome


class Result(Outcome):
    """A checked layout with its cost. It can write its files, and draws itself in Jupyter."""

    def write(self, folder: str | PathLike[str], lif: bool = False) -> list[Path]:
        """Write the result's files into `folder`: all of them, or none and an InputError.

        With `lif`, also layout.lif.json for AGV fleet managers, or a warning if there is no network.
        """
        from cadlayout.report.files import write_outcome

        return write_outcome(self, Path(folder), lif)

    def _repr_png_(self) -> bytes:
        from cadlayout.report.picture import png

        return png(self)
