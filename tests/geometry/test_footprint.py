import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st

from cadlayout.geometry.areas import segments_of
from cadlayout.geometry.footprint import loose_footprint

POINTS = st.tuples(st.integers(0, 60), st.integers(0, 60)).map(lambda xy: (xy[0] / 10, xy[1] / 10))


def test_loose_lines_keep_the_notch_of_a_u():
    shape = shapely.box(0, 0, 3, 2) - shapely.box(1, 1, 2, 2)
    assert loose_footprint(shapely.linestrings(segments_of(np.array([shape])))).equals(shape)


@given(st.lists(st.lists(POINTS, min_size=2, max_size=5, unique=True), min_size=1, max_size=8))
def test_any_line_work_is_covered_by_one_plain_polygon(strokes):
    lines = np.array([shapely.LineString(stroke) for stroke in strokes])
    footprint = loose_footprint(lines)
    assert footprint.geom_type == "Polygon" and footprint.is_valid and not footprint.interiors
    assert shapely.covers(footprint.buffer(1e-5), lines).all()
