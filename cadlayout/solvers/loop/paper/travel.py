"""How far a vehicle drives for one trip (section 2).

Equations 1 to 15 are sums of three legs: to the pick-up, loaded, and home. Taking each leg from the chart
covers both directions, counts the warehouse as the last station, and mends equations 11 and 14.
"""

import numpy as np

from cadlayout.search.kernel import kernel
from cadlayout.solvers.loop.problem import WAREHOUSE

CONTROLS = ("GCT", "GCSD", "FTCT")
GCT, GCSD, FTCT = range(len(CONTROLS))


@kernel
def travel_distance(distance: np.ndarray, control: int, parked: int, pick_up: int, delivery: int) -> float:
    """The paper's d, for a vehicle whose last delivery was at the station `parked`."""
    loaded = distance[pick_up, delivery]
    if control == GCT:
        return empty_leg(distance, WAREHOUSE, pick_up) + loaded + empty_leg(distance, delivery, WAREHOUSE)
    if control == FTCT:
        return empty_leg(distance, parked, pick_up) + loaded
    return loaded


@kernel
def empty_leg(distance: np.ndarray, origin: int, destination: int) -> float:
    return 0.0 if origin == destination else distance[origin, destination]
