"""From an answer to the loop problem to a layout."""

from dataclasses import replace

from cadlayout.model import Layout, Move, Operation, Project, Schedule, Trip, Violation
from cadlayout.solvers.loop import standing
from cadlayout.solvers.loop.problem import NO_TRIP, Answer, Shop, Timetable
from cadlayout.solvers.loop.survey import Survey


def layout_of(project: Project, site: Survey, answer: Answer) -> tuple[Layout, tuple[Violation, ...]]:
    """The layout, and why any machine could not stand at its station."""
    owners = dict(zip(answer.station.tolist(), site.names, strict=True))
    stations = tuple(owners.get(station) for station in range(1, len(site.track.stations)))
    layout = Layout(tuple(project.machines), stations=stations, loop=site.track)
    if site.shop is not None and answer.timetable is not None:
        layout = replace(layout, schedule=_schedule(site, site.shop, answer.timetable))
    layout = with_docks_at_stations(layout, site.names[0])
    if site.track.is_diagram:
        return layout, ()
    machines, failures = standing.stand(replace(project, machines=layout.machines), site.track, stations)
    return replace(layout, machines=tuple(machines)), tuple(failures)


def with_docks_at_stations(layout: Layout, warehouse: str) -> Layout:
    """A machine that is known by name alone is a point at its station."""
    points = dict(
        zip((warehouse, *layout.stations), layout.loop.stations if layout.loop else (), strict=False)
    )
    machines = (
        replace(machine._moved(Move.between(machine.centre, points[machine.name])), placed=True)
        if machine.is_dock and not machine.placed and machine.name in points
        else machine
        for machine in layout.machines
    )
    return replace(layout, machines=tuple(machines))


def _schedule(site: Survey, shop: Shop, timetable: Timetable) -> Schedule:
    start, vehicle, trip_start, trip_end = (column.tolist() for column in timetable)
    operations, trips = [], []
    for index, (job, step) in enumerate(site.steps):
        if index not in site.returns:
            end = start[index] + float(shop.time[index])
            operations.append(Operation(job, step, site.names[shop.machine[index]], start[index], end))
        if vehicle[index] != NO_TRIP:
            trips.append(Trip(job, step, vehicle[index] + 1, trip_start[index], trip_end[index]))
    return Schedule(tuple(operations), tuple(trips))
