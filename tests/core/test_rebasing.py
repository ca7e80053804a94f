"""Elevation, knot insertion and splitting keep the shape."""

from math import sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cagd import core
from cagd.core.shapes.record import from_record, to_record
from support.geometry import CURVES, KINDS, SURFACES, close, random_shape, spread, worked


def shapes(kinds):
    scales = st.sampled_from([1e-6, 1.0, 1e6])
    return st.builds(random_shape, st.sampled_from(kinds), st.integers(0, 999), st.booleans(), scales)


def same(a, b):
    close(b.evaluate(*spread(a)) / a._extent, a.evaluate(*spread(a)) / a._extent, 1e-12)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rational", [False, True])
def test_elevation(kind, rational):
    shape = random_shape(kind, rational=rational)
    higher = shape.elevate()
    same(shape, higher)
    assert np.all(np.array(higher.degree) == np.array(shape.degree) + 1)
    assert higher.rational == rational


@pytest.mark.parametrize("kind", CURVES + SURFACES)
@given(st.integers(0, 999), st.floats(1e-9, 1 - 1e-9), st.integers(1, 2))
def test_knot_insertion(kind, seed, share, times):
    shape = random_shape(kind, seed, rational=True)
    same(shape, shape.insert_knot(np.interp(share, [0, 1], shape.bases[0].domain), times))


@pytest.mark.parametrize("knots", [[0, 0, 1, 2, 3, 4], [0, 1, 2, 3, 4, 4], [0, 0, 1, 3, 4, 4]])
def test_periodic_with_a_multiple_knot_at_the_seam(knots):
    curve = core.NurbsCurve(np.random.default_rng(0).normal(size=(5, 2)), 3, knots, periodic=True)
    for other in (curve.elevate(2), curve.insert_knot(3.5), curve.insert_knot(0), curve.insert_knot(4)):
        same(curve, other)


@given(shapes(CURVES), st.floats(0.001, 0.999))
def test_split(curve, share):
    low, high = curve.domain
    t = low + share * (high - low)
    for part, ends in zip(curve.split(t), [(low, t), (t, high)], strict=True):
        expected = curve.evaluate(np.linspace(*ends, 23))
        close(part.evaluate(*spread(part)) / curve._extent, expected / curve._extent)


@pytest.mark.parametrize(("data", "expect"), worked("bezier: split"))
def test_worked_split(data, expect):
    for part, side in zip(core.BezierCurve(data["points"], data["weights"]).split(data["t"]), expect, strict=True):
        assert isinstance(part, core.BezierCurve)
        close(part.points, expect[side]["points"])
        close(part.weights, expect[side]["weights"])


@pytest.mark.parametrize(("data", "expect"), worked("bezier: elevate"))
def test_worked_elevation(data, expect):
    close(core.BezierCurve(data["points"]).elevate(data["times"]).points, expect["points"])


def test_elevated_half_circle():
    r = sqrt(0.5)
    points = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0)]
    curve = core.NurbsCurve(points, 2, [0, 0, 0, 0.5, 0.5, 1, 1, 1], [1, r, 1, r, 1]).elevate()
    assert len(curve.points) == 7
    close([*curve.points[1], curve.weights[1]], [1, 2 - sqrt(2), (1 + sqrt(2)) / 3])
    close(np.linalg.norm(curve.evaluate(*spread(curve)), axis=1), np.ones(23))


def test_elevated_square_stays_periodic():
    square = core.NurbsCurve([(0, 0), (1, 0), (1, 1), (0, 1)], 1, periodic=True)
    assert square.elevate().periodic
    same(square, square.elevate())


@given(shapes(KINDS))
def test_records_lose_nothing(shape):
    copy = from_record(to_record(shape))
    assert type(copy) is type(shape)
    assert np.array_equal(copy.evaluate(*spread(shape)), shape.evaluate(*spread(shape)))
