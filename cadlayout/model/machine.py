"""A machine: its body, ports and zones, and where it stands."""

import math
from dataclasses import KW_ONLY, dataclass, field, replace
from numbers import Real
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from cadlayout.model.body import Body, Placement
from cadlayout.model.congruence import rigid_move
from cadlayout.model.errors import InputError, suggest
from cadlayout.model.memory import WithMemory, remembered
from cadlayout.model.port import Port, completed_port
from cadlayout.model.sides import COMPASS, Depths, compass_name, margin_round, side_towards
from cadlayout.model.tolerances import FLOAT_ERROR
from cadlayout.model.transform import XY, Move

_AREAS = ("Polygon", "MultiPolygon")
_SERVICE_SIDES = ("service_front", "service_back", "service_left", "service_right")


@dataclass(frozen=True)
class Machine(WithMemory):
    """A machine where it stands. Lengths are metres, and angles degrees anticlockwise.

    Move it with `moved`. Replacing its `footprint` with the same shape elsewhere does the same: its ports,
    zones and drawing follow.

    Attributes:
        name: Unique in a project.
        footprint: Its outline, a shapely polygon. A Point makes it a dock.
        inlet: Where parts enter, as a `Port` or x, y. Without one, a solver chooses.
        outlet: Where parts leave.
        fixed: Whether it must stay where it is.
        clearance: Kept from walls, aisles and other machines.
        rotation: How far it is turned.
        placed: False for a machine that has a shape, but no position in the hall yet.
        zone: The name of the plant's zone that it must stand in.
        may_mirror: Whether a line may use its mirror image.
        wall_gap: In a row, this replaces the clearance to the end walls.
        front: "north", "east", "south" or "west", as it stands. A project chooses one where it matters.
        operator: The depth of the operator zone along the front, or that zone as a polygon.
        service: The depth of the service zone on all sides, or that zone as a polygon.
        service_front: The depth on that side, in place of `service`.
        service_back: Likewise.
        service_left: Likewise, to the left of someone who faces the front.
        service_right: Likewise.
        group: Machines of one group keep their places relative to each other.
        move_cost: The price of moving it, in place of the plan's.
        type: The name that it shares with machines that can do the same work.

    Example:
        >>> saw = Machine("Saw", shapely.box(0, 0, 4, 2), front="south", operator=1)
        >>> saw.operator_zone.bounds
        (0.0, -1.0, 4.0, 0.0)
    """

    name: str
    footprint: BaseGeometry
    inlet: Port | None = None
    outlet: Port | None = None
    _: KW_ONLY
    fixed: bool = False
    clearance: float = 0.0
    rotation: float = 0.0
    placed: bool = True
    zone: str | None = None
    may_mirror: bool = False
    wall_gap: float | None = None
    front: str | None = None
    operator: float | BaseGeometry = 0.0
    service: float | BaseGeometry = 0.0
    service_front: float | None = None
    service_back: float | None = None
    service_left: float | None = None
    service_right: float | None = None
    group: str | None = None
    move_cost: float | None = None
    type: str | None = None
    # What the machine was drawn with, which only the DXF package looks into.
    _source: object = field(default=None, repr=False, compare=False)
    # The one record of where it stands. The geometric fields above are views of it.
    _placement: Placement = field(default=None, repr=False, compare=False)  # type: ignore[assignment]

    def __post_init__(self) -> None:
        self._validate()
        placement = self._first_placement() if self._placement is None else self._updated_placement()
        for name, value in _fields_of(placement).items():
            object.__setattr__(self, name, value)

    @property
    def is_dock(self) -> bool:
        """Whether it is a point with no footprint, such as a place where goods arrive."""
        return isinstance(self.footprint, shapely.Point)

    @property
    def centre(self) -> XY:
        """The centre of the bounding box."""
        x0, y0, x1, y1 = self.footprint.bounds
        return ((x0 + x1) / 2, (y0 + y1) / 2)

    @remembered
    def operator_zone(self) -> BaseGeometry:
        """Where its operator stands. Empty if it has none."""
        if isinstance(self.operator, BaseGeometry):
            return self.operator
        return self._margin(Depths(front=self.operator))

    @remembered
    def service_zone(self) -> BaseGeometry:
        """What stays free for maintenance. Empty if it has none."""
        if isinstance(self.service, BaseGeometry):
            return self.service
        depths = (getattr(self, side) for side in _SERVICE_SIDES)
        front, back, left, right = (self.service if depth is None else depth for depth in depths)
        if self._move.mirror:
            left, right = right, left
        return self._margin(Depths(front, back, left, right))

    def moved(self, to: XY | None = None, turn: float = 0) -> "Machine":
        """The machine with its centre at `to`, turned by `turn` degrees anticlockwise.

        Args:
            to: x and y in metres. Left out, it turns on the spot. A machine that had no place gets this one.
            turn: Degrees from how it stands now.

        Example:
            >>> Machine("Saw", shapely.box(0, 0, 4, 2)).moved(to=(10, 5), turn=90).footprint.bounds
            (9.0, 3.0, 11.0, 7.0)
        """
        centre = self.centre if to is None else to
        if isinstance(centre, shapely.Point):
            centre = (centre.x, centre.y)
        try:
            x, y = centre
            is_finite = all(map(math.isfinite, (x, y, turn)))
        except (TypeError, ValueError):
            is_finite = False
        if not is_finite:
            raise InputError(f'Machine "{self.name}": give to as x, y in metres, and turn in degrees.')
        turn_only = Move.between(self.centre, self.centre, float(turn))
        x0, y0, x1, y1 = turn_only.shape(self.footprint).bounds
        shift = Move(shift=(float(x) - (x0 + x1) / 2, float(y) - (y0 + y1) / 2))
        return replace(self._moved(turn_only.then(shift)), placed=self.placed or to is not None)

    @property
    def _move(self) -> Move:
        """From its own frame, in which it was drawn or made, to where it stands."""
        return self._placement.move

    @property
    def _stays(self) -> bool:
        """Whether no command may move it."""
        return self.placed and (self.fixed or self.is_dock)

    @property
    def _joins_rows(self) -> bool:
        """Whether `rows` puts it in a row."""
        return not self.is_dock and not self._stays

    @property
    def _needs_front(self) -> bool:
        """Whether a zone's place depends on which side is the front."""
        has_strip = not isinstance(self.operator, BaseGeometry) and self.operator > 0
        has_sides = any(getattr(self, side) is not None for side in _SERVICE_SIDES)
        return not self.is_dock and (has_strip or has_sides)

    @property
    def _port_side(self) -> XY | None:
        """The side that its own ports face, if they all face one."""
        ports = [port for port in (self.inlet, self.outlet) if port and not port.chosen]
        sides = {side_towards(port.facing, self.footprint, self.rotation) for port in ports}
        return sides.pop() if len(sides) == 1 else None

    @property
    def _front_direction(self) -> XY:
        """The outward direction of its front, or of the side that stands in while none is chosen."""
        if front := self._placement.stands.front or self._port_side:
            return front
        own = self._placement.own
        return self._move.vector(side_towards(COMPASS["south"], own.footprint, own.rotation))

    def _moved(self, move: Move) -> "Machine":
        return self._with_placement(self._placement.moved(move))

    def _with_placement(self, placement: Placement) -> "Machine":
        return replace(self, **_fields_of(placement))

    def _move_from(self, original: "Machine") -> Move:
        """The move that took `original` here. For two machines that were made apart, their shapes tell."""
        by_placement = original._move.inverse().then(self._move)
        own, originals = self._placement.own.footprint, original._placement.own.footprint
        if own is originals or own.equals_exact(originals, 0):
            return by_placement
        turn = self.rotation - original.rotation
        return rigid_move(original.footprint, self.footprint, turn or None) or by_placement

    def _margin(self, depths: Depths) -> BaseGeometry:
        if self.is_dock or not any(depths):
            return shapely.Polygon()
        return margin_round(self.footprint, self._front_direction, depths)

    def _validate(self) -> None:
        def refuse(fault: str) -> InputError:
            return InputError(f'Machine "{self.name}": {fault}')

        is_known = self._placement is not None and self.footprint is self._placement.stands.footprint
        if not is_known and not _is_valid(self.footprint, (*_AREAS, "Point")):
            raise refuse("the footprint must be a valid shapely polygon, or a Point (a dock).")
        for name in ("clearance", "wall_gap", "operator", "service", *_SERVICE_SIDES, "move_cost"):
            value = getattr(self, name)
            if name in ("operator", "service") and isinstance(value, BaseGeometry):
                if not is_known and not _is_valid(value, _AREAS):
                    raise refuse(f"the {name} zone must be a depth, or a valid shapely polygon.")
            elif value is None and name not in ("clearance", "operator", "service"):
                continue
            elif not (isinstance(value, Real) and 0 <= float(value) < math.inf):
                raise refuse(f"{name} is {value}. Give 0{'' if name == 'move_cost' else ' m'} or more.")
        if not (isinstance(self.rotation, Real) and math.isfinite(self.rotation)):
            raise refuse(f"rotation is {self.rotation}. Give an angle in degrees.")
        if self.front is not None and self.front not in COMPASS:
            raise refuse(
                f'front is "{self.front}", which is no direction. {suggest(str(self.front), COMPASS)}'
            )

    def _first_placement(self) -> Placement:
        body = Body(**{name: self._part(name) for name in Body._fields})
        return Placement(body, Move(), body)

    def _updated_placement(self) -> Placement:
        """The placement, after whatever `dataclasses.replace` has changed."""
        placement = self._placement
        old = placement.stands
        changed = {
            name
            for name, value in _fields_of(placement).items()
            if getattr(self, name) is not value and getattr(self, name) != value
        }
        changed |= {
            name
            for name in ("operator", "service")
            if getattr(old, name) is None and isinstance(getattr(self, name), BaseGeometry)
        }
        if "footprint" in changed:
            turn = self.rotation - old.rotation if "rotation" in changed else None
            if move := rigid_move(old.footprint, self.footprint, turn):
                placement = placement.moved(move)
                # The caller's own object, and not its twin that differs by rounding.
                placement = placement._replace(stands=placement.stands._replace(footprint=self.footprint))
                changed.remove("footprint")
                changed.update(name for name in ("inlet", "outlet") if self._port_was_moved_first(name, old))
        if not changed:
            return placement
        return placement.with_parts(**{name: self._part(name) for name in changed})

    def _port_was_moved_first(self, role: str, old: Body) -> bool:
        """Whether the caller had put a port at the new place already, before moving the footprint there."""
        port = getattr(old, role)
        if port is None:
            return False
        point = shapely.Point(port.point)
        return self.footprint.distance(point) < old.footprint.distance(point) - FLOAT_ERROR

    def _part(self, name: str) -> Any:
        """One of the geometric fields, as a `Body` holds it."""
        value = getattr(self, name)
        if value is None:
            return None
        if name in ("inlet", "outlet"):
            return completed_port(value, self.footprint, self.name)
        if name == "front":
            return side_towards(COMPASS[value], self.footprint, self.rotation)
        if name in ("operator", "service"):
            return value if isinstance(value, BaseGeometry) else None
        return value


def _fields_of(placement: Placement) -> dict[str, Any]:
    """The fields of a machine that follow from its placement. A zone that is a depth does not."""
    body = placement.stands
    fields = {name: value for name, value in body._asdict().items() if value is not None}
    fields |= {"inlet": body.inlet, "outlet": body.outlet, "_placement": placement}
    fields["front"] = body.front and compass_name(body.front)
    return fields


def _is_valid(shape: object, kinds: tuple[str, ...]) -> bool:
    return (
        isinstance(shape, BaseGeometry) and shape.geom_type in kinds and shape.is_valid and not shape.is_empty
    )
