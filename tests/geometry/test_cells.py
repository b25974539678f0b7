import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import affinity, box

from cadlayout.geometry.cells import Grid, best_corner


def test_a_shape_that_only_touches_a_cell_does_not_enter_it():
    grid = Grid((0, 0), 0.5, 10, 10)
    assert grid.entered(box(1, 1, 2, 3)).sum() == grid.inside(box(1, 1, 2, 3)).sum() == 2 * 4
    assert grid.entered(box(0.9, 1, 2, 3)).sum() == 3 * 4
    assert grid.entered(box(1, 1, 2, 3), clearance=0.5).sum() == 4 * 6


def test_a_post_smaller_than_a_cell_takes_that_cell():
    floor = box(0, 0, 3, 3) - box(1.1, 1.1, 1.2, 1.2)
    assert Grid((0, 0), 1, 3, 3).inside(floor).sum() == 8


@given(st.floats(1, 89), st.sampled_from([0, 0.13, 0.77]))
def test_cells_match_a_test_of_every_square(angle, clearance):
    shape = affinity.rotate(box(0.03, 0.07, 5.11, 4.13) - box(2.1, 1.2, 6, 2.3), angle)
    grid = Grid.over(shape, 0.4, (0, 0), 1)
    centres = np.array([grid.centre(i) for i in range(grid.rows * grid.columns)])
    squares = shapely.box(*(centres - 0.2).T, *(centres + 0.2).T)
    inside = shapely.covers(shape, squares) & (shapely.distance(shape.boundary, squares) >= clearance)
    assert (grid.entered(shape, clearance).ravel() == (shapely.distance(shape, squares) <= clearance)).all()
    assert (grid.inside(shape, clearance).ravel() == inside).all()


def test_the_grid_follows_the_walls():
    assert best_corner(box(0.2, 0.1, 10.2, 5.1), 0.5) == pytest.approx((0.2, 0.1))


def test_the_grid_stays_on_whole_multiples_where_that_loses_nothing():
    assert best_corner(box(-0.1, -0.1, 10.1, 5.1), 0.5) == (0, 0)
