"""The `[relations]` table and its chart, as relations between machines."""

from cadlayout.model import Relation
from cadlayout.project.file import ProjectFile
from cadlayout.tables.names import Names
from cadlayout.tables.relations import parse_relations


def read_relations(file: ProjectFile, names: Names) -> tuple[Relation, ...]:
    """Ratings that ask for nothing are left out."""
    settings, grid = file.tables.relations, file.table("relations", "table")
    if settings is None or grid is None:
        return ()
    relations = [
        Relation(*pair, least=settings.apart) if rating == "X" else Relation(*pair, settings.weights[rating])
        for pair, rating in parse_relations(grid, names).items()
    ]
    return tuple(relation for relation in relations if relation.weight or relation.least)
