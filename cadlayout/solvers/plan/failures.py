"""Why machines found no place."""

import shapely

from cadlayout.model import Layout, Project, Violation


def no_place(project: Project, layout: Layout) -> tuple[Violation, ...]:
    """A violation for each machine that is left out. The first gives the areas."""
    movable, plant = project._movable, project.plant
    absent = [machine for machine in layout.machines if machine.name in movable and not machine.placed]
    if not absent:
        return ()
    # Two neighbours share the clearance between them.
    grown = {m.name: m.footprint.buffer(m.clearance / 2, join_style="mitre") for m in project.machines}
    needed = sum(grown[name].area for name in movable)
    lanes = [shapely.LineString([a.start, a.end]).buffer(project.aisles.width / 2) for a in plant.aisles]
    standing = [shape for name, shape in grown.items() if name not in movable]
    free = plant.floor.difference(shapely.union_all([plant.keep_out, *standing, *lanes]))
    aisles = " before any aisle" if project.plan.distance == "aisles" else ""
    remedy = "Free more floor, or lessen the clearances or the aisle width."
    if needed <= free.area:
        limit = " or max_moves" if project.plan.max_moves is not None else ""
        remedy += f" If there is room, try a longer search, or loosen a zone or a least distance{limit}."
    areas = (
        f" The machines need {needed:,.1f} m² with their clearances{aisles}, and {free.area:,.1f} m² "
        f"are available. {remedy}"
    )
    failures = []
    for machine in absent:
        message = f'"{machine.name}" found no place'
        if machine.zone:
            room = free.intersection(plant.zones[machine.zone]).area
            wanted = sum(grown[m.name].area for m in project.machines if m.zone == machine.zone)
            message += f' in zone "{machine.zone}", which has {room:,.1f} m² for {wanted:,.1f} m² of machines'
        failures.append(Violation("no-place", f"{message}.{areas}", machine.centre, (machine.name,)))
        areas = ""
    return tuple(failures)
