"""Closeness ratings (section 3.2), as directed counts of trips from machine to machine."""

import numpy as np

from cadlayout.solvers.loop.problem import WAREHOUSE, Shop, Timetable


def processing_rating(shop: Shop, size: int) -> np.ndarray:
    """Every trip that the routings call for."""
    return _count_trips(shop, size, np.ones(len(shop.machine), bool))


def transport_rating(shop: Shop, size: int, timetable: Timetable) -> np.ndarray:
    """The critical trips: those after which processing starts with no wait."""
    return _count_trips(shop, size, (timetable.start <= timetable.trip_end) & (shop.machine != WAREHOUSE))


def _count_trips(shop: Shop, size: int, counts: np.ndarray) -> np.ndarray:
    origin = np.roll(shop.machine, 1)
    origin[shop.first[shop.first < len(origin)]] = WAREHOUSE
    rating = np.zeros((size, size))
    np.add.at(rating, (origin, shop.machine), counts & (origin != shop.machine))
    return rating
