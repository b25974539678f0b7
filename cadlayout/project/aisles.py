"""The `[aisles]` table as settings, with a dock for each door that it gives as a point."""

from itertools import count

from shapely.geometry.base import BaseGeometry

from cadlayout.model import AisleSettings, Machine
from cadlayout.project.file import ProjectFile
from cadlayout.project.machines import dock_at
from cadlayout.tables.names import Names


def aisle_settings(
    file: ProjectFile, names: Names, floor: BaseGeometry
) -> tuple[AisleSettings, list[Machine]]:
    table = file.tables.aisles
    free_names = (name for number in count(1) if names.find(name := f"Door {number}") is None)
    places, doors = [], []
    for place in dict.fromkeys(table.must_reach):
        if not isinstance(place, str):
            doors.append(dock_at(next(free_names), place, floor, file.warnings))
            places.append(doors[-1].name)
        elif found := names.find(place):
            places.append(found)
        else:
            raise file.error("aisles", "must_reach", names.unknown(place))
    rules = table.model_dump(exclude={"fixed", "one_way", "must_reach"})
    return AisleSettings(**rules, must_reach=tuple(places)), doors
