"""The `[relations]` table and its chart, as relations between machines."""

from cadlayout.model import Relation
from cadlayout.project.file import ProjectFile
from cadlayout.tables.delimited import read_csv
from cadlayout.tables.names import Names
from cadlayout.tables.relations import parse_relations


def read_relations(file: ProjectFile, names: Names) -> tuple[Relation, ...]:
    """Ratings that ask for nothing are left out."""
    settings, path = file.tables.relations, file.input("relations", "table")
    if settings is None or path is None:
        return ()
    grid = read_csv(path)
    relations = [
        Relation(*pair, least=settings.apart) if rating == "X" else Relation(*pair, settings.weights[rating])
        for pair, rating in parse_relations(grid, names).items()
    ]
    file.warnings += grid.warnings
    return tuple(relation for relation in relations if relation.weight or relation.least)
