"""A problem to solve: the hall, its machines, and what moves between them."""

import reprlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from itertools import pairwise
from pathlib import Path

import shapely

from cadlayout.model.errors import InputError, suggest
from cadlayout.model.flow import Flow, added_up
from cadlayout.model.fronts import with_fronts
from cadlayout.model.layout import Aisle, Conveyor, Layout
from cadlayout.model.like import allocated_jobs, machines_by_name, members_of
from cadlayout.model.loop import LoopError, LoopSettings
from cadlayout.model.machine import Machine
from cadlayout.model.memory import WithMemory, remembered
from cadlayout.model.plant import Plant
from cadlayout.model.reference import Reference
from cadlayout.model.relation import Relation
from cadlayout.model.schedule import Job
from cadlayout.model.settings import AisleSettings, LineSettings, PeopleSettings, PlanSettings, RowsSettings
from cadlayout.model.sharing import Sharing, evenly
from cadlayout.model.transform import Move
from cadlayout.model.transport import Carrier, Transport, carrier_of
from cadlayout.model.unclaimed import Unclaimed
from cadlayout.model.vehicles import VehicleSettings

# Stands for the hall of a project that has none, until its loop gives it the floor of a diagram.
NO_PLANT = Plant(shapely.box(0, 0, 1, 1))

# What the fields of a project must hold.
_LISTS = {"machines": Machine, "flows": Flow, "relations": Relation, "jobs": Job, "transports": Transport}
_PARTS = {
    "plant": Plant,
    "aisles": AisleSettings,
    "plan": PlanSettings,
    "rows": RowsSettings,
    "loop": LoopSettings,
    "vehicles": VehicleSettings,
    "people": PeopleSettings,
}
_OPTIONAL_PARTS = ("plant", "loop", "vehicles")


def unplaced_dock(name: str) -> Machine:
    """A machine that is known by its name alone."""
    return Machine(name, shapely.Point(0, 0), placed=False)


@dataclass(frozen=True)
class Project(WithMemory):
    """All that a command needs: the hall, the machines, what moves between them, and the rules.

    A flow or a step may name like machines. `flows` and `jobs` then hold it allocated to single machines,
    and the project of a result holds the flows as its layout allocates them.

    Attributes:
        plant: The hall. Only a `loop` without a path needs none.
        machines: As they stand, and those that have no place yet. A `loop` without a path needs none but
            the names in its jobs and flows.
        flows: Those of the same two machines and transport are added up. Without any, those between the
            steps of the `jobs` are taken.
        aisles: The rules and prices of aisles.
        line: One transfer line, or several.
        plan: How `plan` measures distance and prices moves.
        rows: The rules of `rows`.
        relations: Machines that should be near, or apart.
        jobs: The loads that a loop schedules.
        loop: The AGV loop.
        vehicles: What turns distance into hours and money in the report.
        transports: The means of transport that flows may name.
        people: The rules for walking to an exit.
        warnings: What was left out or assumed when it was read.

    Example:
        >>> saw, mill = Machine("Saw", shapely.box(2, 1, 6, 3)), Machine("Mill", shapely.box(12, 1, 16, 3))
        >>> flows = [Flow("Saw", "Mill", trips=10), Flow("Saw", "Mill", trips=5)]
        >>> [flow] = Project(Plant(shapely.box(0, 0, 20, 12)), [saw, mill], flows).flows
        >>> round(flow.trips)
        15
    """

    plant: Plant = NO_PLANT
    machines: Sequence[Machine] = ()
    flows: Sequence[Flow] = ()
    _: KW_ONLY
    aisles: AisleSettings = field(default_factory=AisleSettings)
    line: LineSettings | Sequence[LineSettings] | None = None
    plan: PlanSettings = field(default_factory=PlanSettings)
    rows: RowsSettings = field(default_factory=RowsSettings, hash=False)
    relations: Sequence[Relation] = ()
    jobs: Sequence[Job] = ()
    loop: LoopSettings | None = field(default=None, hash=False)
    vehicles: VehicleSettings | None = None
    transports: Sequence[Transport] = ()
    people: PeopleSettings = field(default_factory=PeopleSettings)
    warnings: Sequence[str] = ()
    # The flows before they were added up, each with its product, or "" if it is in no routing.
    _product_flows: tuple[tuple[str, Flow], ...] = field(default=(), repr=False, compare=False)
    # The conveyors, routes and aisles that the drawing holds. Its machines are not used.
    _drawn: Layout = field(default=Layout(), repr=False)
    # The drawing to write into, which only the DXF package looks into.
    _drawing: object = field(default=None, repr=False, compare=False)
    # If another drawing was read in place of the project's own: what that one has.
    _reference: Reference | None = field(default=None, repr=False, compare=False)
    # What stands on the floor and is neither machine nor obstacle, always in the drawing's frame.
    _unclaimed: tuple[Unclaimed, ...] = field(default=(), repr=False, compare=False)
    # Every file that was read, the project file first.
    _inputs: tuple[Path, ...] = field(default=(), repr=False, compare=False)
    # The flows as they were given, if some name like machines, and how `flows` allocates them.
    _sharing: Sharing | None = field(default=None, repr=False, compare=False)
    # The minutes of work that routings give to a machine or to like machines, and the hours that each has.
    _work: tuple[tuple[str, float], ...] = field(default=(), repr=False, compare=False)
    _machine_hours: float | None = field(default=None, repr=False, compare=False)
    # How each table was read, which only the package of tables looks into.
    _tables: tuple[object, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        self._freeze_lists()
        self._require_types()
        self._complete_jobs_and_flows()
        self._complete_for_loop()
        self._require_unique_names()
        self._allocate_flows()
        self._require_known_names()
        self._check_groups()
        self._check_transports()
        self._set("machines", with_fronts(self.machines, self.plant, self._line_machines))
        if self.loop:
            for key, message in self.loop._faults(self._loop_machines):
                raise LoopError(key, message)

    def _set(self, name: str, value: object) -> None:
        """Only while the project is being made. After that it is frozen."""
        object.__setattr__(self, name, value)

    def _freeze_lists(self) -> None:
        """Any iterable will do for a list, even a generator."""
        for name, kind in _LISTS.items():
            given = getattr(self, name)
            members = tuple(given) if isinstance(given, Iterable) else ()
            is_list = isinstance(given, Iterable | None) and all(isinstance(each, kind) for each in members)
            if not is_list:
                raise InputError(f"{name} is {reprlib.repr(given)}. Give a list of {kind.__name__}.")
            # Programs extend a list of relations with `+`, so it stays a list.
            if not (name == "relations" and isinstance(given, list)):
                self._set(name, members)
        if isinstance(self.line, Sequence):
            self._set("line", tuple(self.line))

    def _require_types(self) -> None:
        for name, kind in _PARTS.items():
            given = getattr(self, name)
            if not isinstance(given, kind) and not (given is None and name in _OPTIONAL_PARTS):
                raise InputError(f"{name} is {reprlib.repr(given)}. Give it as {kind.__name__}(...).")
        if not all(isinstance(line, LineSettings) for line in self._lines):
            raise InputError(f"line is {self.line!r}. Give a LineSettings, or a list of them.")

    def _complete_jobs_and_flows(self) -> None:
        """Each step of a job gets one machine. With no flows, those between the steps are taken."""
        self._set("jobs", allocated_jobs(self.jobs, machines_by_name(self.machines)))
        # Flows among like machines vanish if every piece can stay where it is. They were given all the same.
        have_vanished = self._sharing is not None and not self._sharing.flows
        if not self.flows and not have_vanished:
            legs = (leg for job in self.jobs for leg in pairwise(name for _, name, _ in job.steps))
            self._set("flows", tuple(Flow(*leg) for leg in legs))

    def _complete_for_loop(self) -> None:
        """A loop may come with no machines but their names, and with no hall."""
        loop = self.loop
        has_no_plant = self.plant is None or self.plant is NO_PLANT
        if has_no_plant and (loop is None or loop.path):
            raise InputError("The project has no plant. Only a loop of a length or distances needs none.")
        if loop is None:
            return
        known = {machine.name for machine in self.machines}
        new = [
            name for name in self._loop_names if name not in known and (name == loop.warehouse or not known)
        ]
        self._set("machines", (*self.machines, *map(unplaced_dock, new)))
        if has_no_plant:
            side = loop._diagram_side(len(self._loop_machines))
            margin = side / 3
            self._set("plant", Plant(shapely.box(-margin, -margin, 2 * side + margin, side + margin)))

    def _require_unique_names(self) -> None:
        for name, count in Counter(self._line_machines).items():
            if count > 1:
                raise InputError(f'"{name}" is in {count} lines. A machine may be in one line only.')
        for kind in ("machines", "transports", "jobs"):
            for name, count in Counter(each.name for each in getattr(self, kind)).items():
                if count > 1:
                    raise InputError(f'{count} {kind} are named "{name}". Give each a name of its own.')

    def _require_known_names(self) -> None:
        names = dict.fromkeys(machine.name for machine in self.machines)
        users = [("A line" if self._lines[1:] else "The line", name) for name in self._line_machines]
        users += [("A relation", name) for pair in self.relations for name in (pair.first, pair.second)]
        users += [("A spacing", name) for pair in self.rows.spacing for name in pair]
        users += [("must_reach", name) for name in self.aisles.must_reach]
        users += [(f'Job "{job.name}"', name) for job in self.jobs for _, name, _ in job.steps]
        users += [("The loop", name) for name in (self.loop._pins if self.loop else ())]
        for user, name in users:
            if name not in names:
                raise InputError(f'{user} names "{name}", which is no machine. {suggest(name, names)}')
        for machine in self.machines:
            if machine.zone is not None and machine.zone not in self.plant.zones:
                hint = suggest(machine.zone, self.plant.zones)
                raise InputError(
                    f'"{machine.name}" is confined to "{machine.zone}", which is no zone. {hint}'
                )

    def _allocate_flows(self) -> None:
        """Adds the flows up, and shares out those that name like machines."""
        # `dataclasses.replace` hands back the allocated flows. If they are unchanged, the allocation stays.
        earlier = self._sharing if self._sharing and self.flows == self._sharing.flows else None
        given = earlier.given if earlier else tuple(self.flows)
        by_name = machines_by_name(self.machines)
        ends = dict.fromkeys(name for flow in given for name in (flow.source, flow.target))
        members = {name: members_of(name, by_name) for name in ends}
        for name in ends:
            if not members[name]:
                what = "machine" if len(by_name) == len(self.machines) else "machine and no type"
                raise InputError(f'A flow names "{name}", which is no {what}. {suggest(name, by_name)}')
        keep_own = bool(self.loop and self.loop._counts_own_flows)
        if all(members[name] == (name,) for name in ends):
            sharing = None
        else:
            sharing = earlier if earlier and earlier.members == members else evenly(given, members, keep_own)
        self._set("_sharing", sharing)
        self._set("flows", sharing.flows if sharing else added_up(given, keep_own))

    def _shared_as(self, sharing: Sharing) -> "Project":
        """With its flows allocated in another way. Nothing else changes, so nothing is checked again."""
        copy = object.__new__(Project)
        vars(copy).update({each.name: getattr(self, each.name) for each in fields(self)})
        vars(copy).update(_sharing=sharing, flows=sharing.flows)
        return copy

    @property
    def _given_flows(self) -> Sequence[Flow]:
        """The flows with their types and choices."""
        return self._sharing.given if self._sharing else self.flows

    @property
    def _allocated_product_flows(self) -> list[tuple[str, Flow]]:
        """`_product_flows` between single machines."""
        if self._sharing is None:
            return list(self._product_flows)
        return [
            (product, part) for product, flow in self._product_flows for part in self._sharing.allocated(flow)
        ]

    def _check_groups(self) -> None:
        for group, members in self._groups.items():
            fixed = [machine.name for machine in members if machine._stays]
            unplaced = [machine.name for machine in members if not machine.placed]
            if fixed and unplaced:
                raise InputError(
                    f'In group "{group}", "{fixed[0]}" is fixed and "{unplaced[0]}" has no place. '
                    f'Give "{unplaced[0]}" its x and y, or take one of them out of the group.'
                )

    def _check_transports(self) -> None:
        names = [transport.name for transport in self.transports]
        carriers = self._carriers
        for flow in self.flows:
            if flow.transport not in carriers:
                hint = suggest(str(flow.transport), names) if names else "Add a [[transport]] of that name."
                raise InputError(
                    f'The flow from "{flow.source}" to "{flow.target}" goes by "{flow.transport}", '
                    f"which is no transport. {hint}"
                )

    @property
    def _loop_names(self) -> dict[str, None]:
        """All that jobs, flows and prescribed stations name, in order."""
        named = [name for job in self.jobs for _, name, _ in job.steps]
        named += [name for flow in self.flows for name in (flow.source, flow.target)]
        return dict.fromkeys([*named, *(self.loop._pins if self.loop else ())])

    @property
    def _loop_machines(self) -> tuple[str, ...]:
        """What needs a station, the warehouse aside: all that is named, or is not in the hall yet."""
        named, warehouse = self._loop_names, self.loop and self.loop.warehouse
        return tuple(
            m.name for m in self.machines if m.name != warehouse and (m.name in named or not m.placed)
        )

    @property
    def layout(self) -> Layout:
        """The layout as drawn."""
        return replace(self._drawn, machines=tuple(self.machines))

    @property
    def _lines(self) -> tuple[LineSettings, ...]:
        if self.line is None:
            return ()
        return tuple(self.line) if isinstance(self.line, Sequence) else (self.line,)

    @property
    def _line_machines(self) -> tuple[str, ...]:
        return tuple(name for line in self._lines for name in line.machines)

    def _line_of(self, conveyor: Conveyor) -> LineSettings | None:
        """The line that has the conveyor's source, or else its target."""
        ends = (conveyor.source, conveyor.target)
        return next((line for name in ends for line in self._lines if name in line.machines), None)

    def _width_of(self, conveyor: Conveyor) -> float:
        """The side of its cells. A conveyor of no line is taken to be like the first line's."""
        line = self._line_of(conveyor) or next(iter(self._lines), None)
        return float(line.cell if line else LineSettings.model_fields["cell"].default)

    @property
    def _movable(self) -> frozenset[str]:
        """The machines that `plan` places: those not in the hall yet, and those with a reason to move."""
        named = {name for flow in self.flows for name in (flow.source, flow.target)}
        named.update(name for pair in self.relations for name in (pair.first, pair.second))
        named.update(self._line_machines)
        movable = {
            machine.name
            for machine in self.machines
            if not machine.is_dock
            and (not machine.placed or (not machine.fixed and (machine.name in named or machine.zone)))
        }
        for members in self._groups.values():
            names = {machine.name for machine in members}
            if any(machine._stays for machine in members):
                movable -= names
            elif movable & names:
                movable |= names
        return frozenset(movable)

    @property
    def _groups(self) -> dict[str, list[Machine]]:
        groups: dict[str, list[Machine]] = {}
        for machine in self.machines:
            if machine.group is not None:
                groups.setdefault(machine.group, []).append(machine)
        return groups

    @remembered
    def _carriers(self) -> dict[str | None, Carrier]:
        """By the `transport` of a flow or a route: its aisle width, its cost and its vehicles."""
        carriers = (carrier_of(each, self.aisles, self.vehicles) for each in (None, *self.transports))
        return {carrier.name: carrier for carrier in carriers}

    @property
    def _aisle_widths(self) -> list[float]:
        """The widths that the flows need, narrowest first. With no flows, that of the aisle settings."""
        needed = {self._carriers[flow.transport].aisle_width for flow in self.flows}
        return sorted(needed) or [self.aisles.width]

    def _aisle_width(self, aisle: Aisle) -> float:
        return self.aisles.width if aisle.width is None else aisle.width

    def _metre_price(self, flow: Flow) -> float:
        """What each metre of a flow's route costs, for all its trips."""
        return self._carriers[flow.transport].cost * flow.trips * flow.cost

    def _move_cost_of(self, machine: Machine) -> float:
        return self.plan.move_cost if machine.move_cost is None else machine.move_cost

    @property
    def _limits_moves(self) -> bool:
        """Whether moves are counted or priced, so that the drawing is the place to start from."""
        return self.plan.max_moves is not None or any(map(self._move_cost_of, self.machines))

    @property
    def _has_people(self) -> bool:
        """Whether the rules for people apply: they are on, and an exit is known."""
        return self.people.walkway > 0 and bool(self.plant.exits)

    @property
    def _places_to_reach(self) -> tuple[str, ...]:
        """What gets an aisle with or without a flow: `must_reach`, and what a relation draws near."""
        related = (name for pair in self.relations if pair.weight for name in (pair.first, pair.second))
        in_line = self._line_machines
        return tuple(dict.fromkeys((*self.aisles.must_reach, *(n for n in related if n not in in_line))))

    def _for_rows(self) -> "Project":
        """With `rows.aisle`, the aisles are that wide."""
        if self.rows.aisle is None:
            return self
        return replace(self, aisles=self.aisles.model_copy(update={"width": self.rows.aisle}))

    def _moved(self, move: Move) -> "Project":
        """The whole project in another frame."""
        layout = self.layout._moved(move)
        lines = tuple(line._moved(move) for line in self._lines)
        line = lines[0] if isinstance(self.line, LineSettings) else lines or self.line
        loop = self.loop and self.loop._moved(move)
        return replace(
            self, plant=self.plant._moved(move), machines=layout.machines, line=line, loop=loop, _drawn=layout
        )
