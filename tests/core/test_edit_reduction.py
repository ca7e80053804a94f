"""Knot removal and degree reduction: exact where they can be, and honest about the deviation elsewhere."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cagd import core
from support.geometry import KINDS, close, random_shape, spread
from support.sameness import SHARES, SPLINES, TENSORS, agree, at, covers, shapes


def distance(a, b, count=2001):
    parameters = spread(a, 151 if isinstance(a, core.Surface) else count)
    return np.linalg.norm(a.evaluate(*parameters) - b.evaluate(*parameters), axis=-1).max()


def test_an_inserted_knot_comes_out_again():
    curve = core.BezierCurve([(0, 0), (1, 1), (2, 0)])
    close(curve.insert_knot(0.5).remove_knot(0.5).points, curve.points, 1e-15)


def test_a_needed_knot_is_refused_with_the_deviation():
    curve = core.NurbsCurve([(0, 0), (1, 2), (2, -2), (3, 0)], 2, [0, 0, 0, 0.5, 1, 1, 1])
    with pytest.raises(core.GeometryError, match="deviation of") as refusal:
        curve.remove_knot(0.5, tolerance=1e-6)
    fit = core.remove_knots(curve, [0.5], best_fit=True)
    close(float(re.search(r"deviation of ([\d.]+)", str(refusal.value))[1]), fit.deviation, 1e-5)
    close(fit.deviation, distance(curve, fit.shape), 1e-5)
    close(fit.shape.points, [(0, 0), (1.5, 0), (3, 0)])


@given(shapes(TENSORS), SHARES, st.integers(1, 2))
def test_removal_undoes_insertion(shape, share, times):
    direction = "uv"[len(shape.bases) - 1] if times == 2 else "u"
    basis = shape.bases["uv".index(direction)]
    t, times = at(basis, share), times if isinstance(basis, core.SplineBasis) else 1
    again = shape.insert_knot(t, times, direction).remove_knot(t, times, direction=direction)
    covers(shape, again)
    agree(shape, again.points, shape.points)


@given(shapes(KINDS), st.integers(1, 3))
def test_reduction_undoes_elevation(shape, times):
    times = 1 if any(isinstance(b, core.TrigonometricBasis) for b in getattr(shape, "bases", ())) else times
    result = core.reduce_degree(shape.elevate(times), times)
    assert result.shape.degree == shape.degree and type(result.shape) is type(shape)
    assert result.deviation < 1e-11 * shape._extent
    agree(shape, result.shape.evaluate(*spread(shape)), shape.evaluate(*spread(shape)))


@given(shapes(TENSORS))
def test_simplify_finds_exactly_the_needless_knots(shape):
    finer = shape.insert_knot([at(shape.bases[0], share) for share in (0.11, 0.13, 0.5, 0.5, 0.93)])
    result = core.simplify(finer).shape
    assert result.weights.shape == shape.weights.shape
    covers(shape, result)


def test_a_point_at_infinity_comes_back():
    half = core.BezierCurve([(1, 0), (0, 1), (-1, 0)], [1, 0, 1])
    for again in (half.insert_knot(0.3).remove_knot(0.3), core.reduce_degree(half.elevate()).shape):
        close(again.points, half.points)
        assert again.weights[1] == 0


def test_high_degrees_reduce_exactly():
    curve = random_shape("bezier curve", rational=True)
    close(core.reduce_degree(curve.elevate(80), 80).shape.points, curve.points, 1e-11)


@pytest.mark.parametrize("kind", [*SPLINES, "triangle"])
@pytest.mark.parametrize("rational", [False, True])
def test_best_fit_keeps_the_corners_and_reports_the_deviation(kind, rational):
    shape = random_shape(kind, 3, rational)
    fit = core.reduce_degree(shape, best_fit=True)
    assert distance(shape, fit.shape) <= fit.deviation * (1 + 1e-9) < 1.05 * distance(shape, fit.shape)
    if "periodic" not in kind:
        corners = (shape.domain,) if kind == "triangle" else spread(shape, 2)
        close(fit.shape.evaluate(*corners), shape.evaluate(*corners))
    with pytest.raises(core.GeometryError, match="deviation of"):
        core.reduce_degree(shape, tolerance=0.99 * fit.deviation)


def test_best_fit_has_positive_weights_however_wild_the_shape():
    weights = [1, 1e-3, 1e-3, 1e-3, 1]
    fit = core.reduce_degree(core.BezierCurve(np.eye(5), weights), 2, best_fit=True)
    assert fit.shape.weights.min() > 0 and fit.deviation < 1


def test_reduced_triangles_stay_joined_to_their_neighbours():
    triangle = core.BezierTriangle(np.random.default_rng(0).normal(size=(21, 3)))
    lower = core.reduce_degree(triangle, 2, best_fit=True).shape
    for edge, expected in zip(core.boundary_curves(lower), core.boundary_curves(triangle), strict=True):
        close(edge.points, core.reduce_degree(expected, 2, best_fit=True).shape.points)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize(("tolerance", "most"), [(1e-2, 24), (1e-4, 70)])
def test_simplify_keeps_its_tolerance(periodic, tolerance, most):
    t = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    curve = core.NurbsCurve(np.stack([np.cos(t), np.sin(t), np.sin(3 * t) / 3], axis=1), periodic=periodic)
    result = core.simplify(curve, tolerance=tolerance)
    assert distance(curve, result.shape) <= result.deviation * (1 + 1e-9) <= tolerance
    assert len(result.shape.points) <= most


@pytest.mark.parametrize(
    ("kind", "edit", "reason"),
    [
        ("bezier curve", lambda c: c.remove_knot(0.4), "not a knot.*nearest is 0"),
        ("bezier curve", lambda c: c.remove_knot(1), "an end of the domain"),
        ("bezier curve", lambda c: c.insert_knot(0.5).remove_knot(0.5, 2), "multiplicity 1"),
        ("bezier curve", lambda c: core.reduce_degree(c, c.degree), "the lowest is 1"),
        ("bezier curve", lambda c: core.simplify(c, tolerance=-1), "above 0"),
        ("periodic curve", lambda c: c.remove_knot(c.domain[1]), "seam"),
        ("periodic curve", lambda c: core.remove_knots(c, c.knots[1:4], best_fit=True), "needs 4 points"),
        ("c-bezier curve", core.reduce_degree, "smallest trigonometric"),
        ("triangle", core.simplify, "convert it to a surface"),
    ],
)
def test_refusals(kind, edit, reason):
    with pytest.raises(core.GeometryError, match=reason):
        edit(random_shape(kind))


def test_a_periodic_net_comes_back_in_its_order_however_the_seam_is_written():
    points = np.random.default_rng(0).normal(size=(7, 2))
    for knots in ([0, 0, 1, 2, 2, 2, 3, 3], [0, 0, 0, 1, 2, 2, 2, 3], [0, 1, 2, 2, 2, 3, 3, 3]):
        curve = core.NurbsCurve(points, 3, knots, periodic=True)
        back = curve.insert_knot(1.3).remove_knot(1.3)
        assert back.knots.tolist() == knots
        np.testing.assert_allclose(back.points, points, atol=1e-12)


def test_a_chain_with_a_very_short_segment_converts_as_well_as_its_parameter_allows():
    chain = core.CBezierCurve(np.random.default_rng(0).normal(size=(7, 2)), [np.pi, 1e-8])
    t = np.append(np.linspace(0, np.pi), np.linspace(np.pi, chain.domain[1]))
    np.testing.assert_allclose(core.to_nurbs(chain).evaluate(t), chain.evaluate(t), atol=1e-5)
