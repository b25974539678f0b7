"""The `[line]` table, or the `[[line]]` tables."""

from cadlayout.model import LineSettings
from cadlayout.project.file import ProjectFile
from cadlayout.tables.names import Names


def read_lines(file: ProjectFile, names: Names) -> list[LineSettings]:
    """The lines, with their machines spelled as the drawing or the machines table spells them."""
    lines = []
    owners: dict[str, int] = {}
    for index, line in enumerate(file.tables.line):
        machines = []
        for written in line.machines:
            name = names.find(written)
            if name is None:
                raise file.error("line", "machines", names.unknown(written), index)
            if name in owners:
                where = "in the line twice" if name in machines else f"in line number {owners[name] + 1} too"
                raise file.error("line", "machines", f'"{name}" is {where}. Name each machine once.', index)
            owners[name] = index
            machines.append(name)
        lines.append(line.model_copy(update={"machines": tuple(machines)}))
    return lines
