import numpy as np
import pytest
from shapely import Point, box

from cadlayout.geometry.escape import escape_graph
from cadlayout.geometry.legal import legal_region


def test_sweeps_round_one_machine():
    legal = legal_region(box(0, 0, 20, 20), [box(8, 8, 12, 12)], [0.5], 2.0)
    graph = escape_graph(legal, np.empty((0, 2)), 2.0)
    # Lines 1 m from the walls and 1.5 m from the machine, both ways: a full 4 × 4 lattice.
    levels = [1, 6.5, 13.5, 19]
    assert sorted(map(tuple, graph.xy.tolist())) == [(x, y) for x in levels for y in levels]
    assert graph.length.sum() == pytest.approx(8 * 18)


def test_a_corridor_of_exactly_the_width_is_legal():
    for gap, legal in ((3.0, True), (2.999, False)):
        rows = [box(0, 0, 20, 4), box(0, 4 + gap, 20, 12)]
        assert legal_region(box(0, 0, 20, 12), rows, [0.5, 0.5], 2.0).covers(Point(10, 5.5)) == legal


def test_a_round_column_gets_sweeps_at_its_tips():
    legal = legal_region(box(0, 0, 20, 20) - Point(10, 10).buffer(1), [], [], 2.0)
    assert {8, 12} <= set(escape_graph(legal, np.empty((0, 2)), 2.0).xy[:, 0].round(6))
