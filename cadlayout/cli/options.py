"""The arguments and options that commands share. The API judges their values."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ProjectPath = Annotated[Path, Argument(metavar="PROJECT", help="A project.toml, or its folder.")]
Out = Annotated[Path, Option(metavar="DIR", help="The folder to write into.")]
Time = Annotated[
    float | None,
    Option(
        metavar="SECONDS", help="Search time, compilation not counted. With no budget, a run ends by itself."
    ),
]
Iterations = Annotated[
    int | None, Option(metavar="N", help="A budget that gives the same layout every time.")
]
Seed = Annotated[int, Option(metavar="N", help="Another seed gives another search.")]
Workers = Annotated[int | None, Option(metavar="N", help="How many searches run side by side.")]
Method = Annotated[str | None, Option(metavar="NAME", help="The search method, such as paper.")]
Alternatives = Annotated[int, Option(metavar="K", help="Write up to K different layouts, the best included.")]
Drawing = Annotated[Path | None, Option(metavar="FILE", help="A DXF to read in place of the project's.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Print only errors and violations.")]
Compare = Annotated[
    str | None,
    Option(metavar="rules|fleet", help="Compare the paper's 24 rules, or sizes of fleet, in a table."),
]
MostVehicles = Annotated[int | None, Option(metavar="N", help="The largest fleet of --compare fleet.")]
