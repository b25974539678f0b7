"""How a machine is turned to stand in a row along x."""

import math

import numpy as np
import shapely

from cadlayout.model import Machine, Move

# A machine is askew if turning it shrinks its bounding box to this share.
_ASKEW = 0.97
_ROUNDING = 1e-6


def turned(machine: Machine, angle: float) -> Machine:
    return machine._moved(Move.between(machine.centre, machine.centre, angle)) if angle else machine


def front(machine: Machine) -> np.ndarray:
    """The way that its ports face, taken together."""
    ports = [port.facing for port in (machine.inlet, machine.outlet) if port and not port.chosen]
    return np.sum([(0.0, 0.0), *ports], axis=0)


def lengthwise(machine: Machine) -> Machine:
    """Square to the row, with its ports to one side. Without those, a drawn one lies long side along."""
    tightest = shapely.oriented_envelope(machine.footprint)
    if tightest.area < _ASKEW * machine.footprint.envelope.area:
        (ax, ay), (bx, by) = tightest.exterior.coords[:2]
        machine = turned(machine, -math.remainder(math.degrees(math.atan2(by - ay, bx - ax)), 90))
    along, across = np.abs(front(machine))
    if abs(along - across) > _ROUNDING:
        return turned(machine, 90 if along > across else 0)
    x0, y0, x1, y1 = machine.footprint.bounds
    is_drawn = machine.placed and machine._source is not None
    return turned(machine, 90 if is_drawn and y1 - y0 > x1 - x0 + _ROUNDING else 0)
