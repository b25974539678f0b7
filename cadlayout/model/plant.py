"""The building: its floor, rooms and doors."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from numbers import Real

import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.model.errors import InputError, is_amount
from cadlayout.model.layout import Aisle
from cadlayout.model.memory import WithMemory, remembered
from cadlayout.model.tolerances import SAME_POINT
from cadlayout.model.transform import XY, Move


@dataclass(frozen=True)
class Room:
    """Floor that is bounded by walls and doors.

    Attributes:
        name: The text that stands in it, or a number.
        floor: Its part of the plant's floor, in metres.
        usable: Whether machines may be put here.

    Example:
        >>> Room("Hall", shapely.box(0, 0, 40, 24)).area
        960.0
    """

    name: str
    floor: BaseGeometry
    _: KW_ONLY
    usable: bool = True

    @property
    def area(self) -> float:
        """In square metres."""
        return self.floor.area

    def _moved(self, move: Move) -> "Room":
        return replace(self, floor=_moved_area(self.floor, move))


@dataclass(frozen=True)
class Door:
    """An opening in a wall that people can pass.

    Attributes:
        start: One jamb, in the middle of the wall's thickness.
        end: The other jamb.
        exit: Whether it leads outside. An exit that an aisle fits through is a gate.
        thickness: Of the wall, in metres.
        swing: The floor that its leaves sweep.

    Example:
        >>> gate = Door((0, 4), (0, 8), exit=True)
        >>> gate.at, gate.width
        ((0.0, 6.0), 4.0)
    """

    start: XY
    end: XY
    _: KW_ONLY
    exit: bool = False
    thickness: float = 0.0
    swing: BaseGeometry = field(default_factory=shapely.Polygon)

    def __post_init__(self) -> None:
        if not (0 < self.width < math.inf and is_amount(self.thickness)):
            raise InputError(f"The door from {self.start} to {self.end} has no width. Give its two jambs.")

    @property
    def at(self) -> XY:
        """The middle of the opening."""
        return ((self.start[0] + self.end[0]) / 2, (self.start[1] + self.end[1]) / 2)

    @property
    def width(self) -> float:
        """The clear width in metres."""
        return math.dist(self.start, self.end)

    @property
    def _normal(self) -> XY:
        """One of the two directions in which the door is passed."""
        return ((self.start[1] - self.end[1]) / self.width, (self.end[0] - self.start[0]) / self.width)

    def _passage(self, depth: float) -> BaseGeometry:
        """The opening, and the floor within `depth` of it on each side of the wall."""
        opening = shapely.LineString([self.start, self.end])
        return opening.buffer(self.thickness / 2 + depth, cap_style="flat")

    def _moved(self, move: Move) -> "Door":
        start, end = move.points((self.start, self.end))
        return replace(self, start=start, end=end, swing=_moved_area(self.swing, move))


@dataclass(frozen=True)
class Plant(WithMemory):
    """The hall, in metres.

    Attributes:
        floor: A shapely polygon. Walls and obstacles are holes in it, and inner doorways are part of it.
        keep_out: Aisles may cross this, but machines may not stand here.
        angle: How far the building's axes are turned against the drawing's, in degrees anticlockwise.
        aisles: Those that must stay.
        zones: Named areas to which machines may be confined.
        rooms: With none, machines may stand anywhere on the floor.
        doors: Inner doors and exits. With no exit, the rules for people do not apply.
        door_depth: How far the floor stays free on each side of a door.

    Example:
        >>> plant = Plant(shapely.box(0, 0, 40, 24), doors=[Door((0, 4), (0, 8), exit=True)])
        >>> len(plant.exits)
        1
    """

    floor: BaseGeometry
    _: KW_ONLY
    keep_out: BaseGeometry = field(default_factory=shapely.Polygon)
    angle: float = 0.0
    aisles: Sequence[Aisle] = ()
    zones: Mapping[str, BaseGeometry] = field(default_factory=dict, hash=False)
    rooms: Sequence[Room] = ()
    doors: Sequence[Door] = ()
    door_depth: float = 1.0

    def __post_init__(self) -> None:
        kind = getattr(self.floor, "geom_type", None)
        if kind not in ("Polygon", "MultiPolygon") or self.floor.is_empty or not self.floor.is_valid:
            raise InputError("The floor must be a valid shapely polygon with an area.")
        if not is_amount(self.door_depth):
            raise InputError(f"door_depth is {self.door_depth}. Give 0 m or more.")
        if not (isinstance(self.angle, Real) and math.isfinite(self.angle)):
            raise InputError(f"The plant's angle is {self.angle!r}. Give it in degrees.")
        areas = {"keep_out": self.keep_out} | {
            f'The zone "{name}"': zone for name, zone in self.zones.items()
        }
        for words, area in areas.items():
            if not isinstance(area, BaseGeometry):
                raise InputError(f"{words} is {area!r}. Give one shapely geometry; union_all joins several.")
        for name, member in (("aisles", Aisle), ("rooms", Room), ("doors", Door)):
            given = getattr(self, name)
            # Programs extend a list of aisles with `+`, so it stays a list.
            members = given if name == "aisles" and isinstance(given, list) else tuple(given)
            if not all(isinstance(each, member) for each in members):
                raise InputError(f"The plant's {name} must be a list of {member.__name__}.")
            object.__setattr__(self, name, members)

    @property
    def exits(self) -> tuple[Door, ...]:
        """The doors that lead outside."""
        return tuple(door for door in self.doors if door.exit)

    def _gates(self, aisle_width: float) -> tuple[Door, ...]:
        """The exits that an aisle of this width fits through."""
        return tuple(door for door in self.exits if door.width >= aisle_width - SAME_POINT)

    @remembered
    def _door_spaces(self) -> tuple[BaseGeometry, ...]:
        """What stays free at each door: its swing, and its width times `door_depth` on each side."""
        return tuple(door._passage(self.door_depth).union(door.swing) for door in self.doors)

    @remembered
    def _usable_floor(self) -> BaseGeometry:
        """Where machines may be put."""
        if not self.rooms:
            return self.floor
        return shapely.union_all([shapely.Polygon(), *(room.floor for room in self.rooms if room.usable)])

    def _moved(self, move: Move) -> "Plant":
        return replace(
            self,
            floor=_moved_area(self.floor, move),
            keep_out=_moved_area(self.keep_out, move),
            angle=self.angle + move.angle,
            aisles=tuple(aisle._moved(move) for aisle in self.aisles),
            zones={name: _moved_area(zone, move) for name, zone in self.zones.items()},
            rooms=tuple(room._moved(move) for room in self.rooms),
            doors=tuple(door._moved(move) for door in self.doors),
        )


def _moved_area(area: BaseGeometry, move: Move) -> BaseGeometry:
    # Rounding in a turn can make rings cross where they only touched.
    return shapely.make_valid(move.shape(area), method="structure", keep_collapsed=False)
