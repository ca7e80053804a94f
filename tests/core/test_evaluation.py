"""Points and derivatives, against exact values and SciPy."""

from math import pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import BSpline, NdBSpline

from cagd import core
from support.geometry import CURVES, KINDS, close, random_shape, spread, worked

seeds = st.integers(0, 10**6)


@pytest.mark.parametrize(("data", "expect"), [c for c in worked("bezier") if "d1" in c.values[1]])
def test_worked_bezier(data, expect):
    curve = core.BezierCurve(data["points"], data["weights"])
    for order, name in enumerate(["point", "d1", "d2", "d3"]):
        close(curve.derivative(data["t"], order), expect[name])


@pytest.mark.parametrize(("data", "expect"), worked("nurbs"))
def test_worked_nurbs(data, expect):
    curve = core.NurbsCurve(**data)
    assert curve.domain == tuple(expect["domain"])
    for row in expect["samples"]:
        for order, name in enumerate(["point", "d1", "d2"]):
            close(curve.derivative(row["t"], order), row[name])
    if "length" in expect:
        close(curve.length(), expect["length"])


@pytest.mark.parametrize(("data", "expect"), worked("patch"))
def test_worked_patch(data, expect):
    patch = core.BezierSurface(data["points"], data["weights"])
    for name, order in {"point": (0, 0), "du": (1, 0), "dv": (0, 1), "duv": (1, 1)}.items():
        close(patch.derivative(*data["uv"], order), expect[name])


@pytest.mark.parametrize(("data", "expect"), worked("triangle"))
def test_worked_triangle(data, expect):
    triangle = core.BezierTriangle(data["points"], data["weights"])
    assert triangle.indices.tolist() == data["indices"]
    close(triangle.evaluate(data["uvw"]), expect["point"])
    for direction in [(1, 0, -1), (0, 1, -1)]:
        close(triangle.derivative(data["uvw"], direction), expect[f"derivative along {direction}"])


@pytest.mark.parametrize(("data", "expect"), worked("c-bezier"))
def test_worked_c_bezier(data, expect):
    close(core.TrigonometricBasis(data["alpha"]).evaluate(data["t"]), expect["basis"], 1e-14)
    t = np.linspace(0, data["alpha"], 9)
    arc = core.CBezierCurve(expect["unit_arc_points"], data["alpha"])
    close(arc.evaluate(t), np.stack([np.cos(t), np.sin(t)], axis=1), 1e-14)


@pytest.mark.parametrize("order", range(7))
def test_c_bezier_half_circle_has_exact_derivatives(order):
    arc, t = core.CBezierCurve([(1, 0), (1, pi / 2), (-1, pi / 2), (-1, 0)], pi), np.linspace(0, pi, 9)
    close(arc.derivative(t, order), np.stack([np.cos(t + order * pi / 2), np.sin(t + order * pi / 2)], 1), 1e-13)


def test_c_bezier_of_a_tiny_angle_is_the_cubic():
    points, s, alpha = [(0, 0), (1, 2), (3, 3), (4, 0)], np.linspace(0, 1, 9), 1e-8
    curve, cubic = core.CBezierCurve(points, alpha), core.BezierCurve(points)
    for order in range(4):
        close(curve.derivative(s * alpha, order) * alpha**order, cubic.derivative(s, order), 1e-13)
    for ours, theirs in zip(curve.split(0.3 * alpha), cubic.split(0.3), strict=True):
        close(ours.points, theirs.points, 1e-13)


@pytest.mark.parametrize("alpha", [1e-8, 0.5, pi])
@pytest.mark.parametrize("space", ["cycloidal", "quadratic", "harmonic", "spiral"])
def test_trigonometric_bases_are_partitions_of_unity(space, alpha):
    values = core.TrigonometricBasis(alpha, space).evaluate(np.linspace(0, alpha, 101))
    assert values.min() >= -1e-14
    close(values.sum(axis=1), np.ones(101), 1e-13)


@given(seeds, st.sampled_from(["bezier", "clamped", "kinked", "unclamped"]), st.integers(0, 3))
def test_curves_agree_with_scipy(seed, basis, order):
    curve = random_shape(f"{basis} curve", seed)
    (t,) = spread(curve)
    close(curve.derivative(t, order), BSpline(curve.knots, curve.points, curve.degree)(t, nu=order))


@given(seeds, st.sampled_from(["bezier", "clamped", "unclamped"]), st.integers(0, 2), st.integers(0, 2))
def test_surfaces_agree_with_scipy(seed, basis, i, j):
    surface = random_shape(f"{basis} surface", seed)
    u, v = spread(surface)
    peer = NdBSpline(tuple(np.array(k) for k in surface.knots), np.array(surface.points), surface.degree)
    close(surface.derivative(u, v, (i, j)), peer(np.stack([u, v], axis=-1), nu=(i, j)))
    close(surface.evaluate_grid(u[:, 0], v[0]), peer(np.stack([u, v], axis=-1)))


def test_periodic_is_the_wrapped_curve():
    points = [[1, 2], [3, 7], [6, 6], [6, -2], [1, -1]]
    curve = core.NurbsCurve(points, 3, [3, 3.1, 3.4, 3.9, 5.4, 6.4], periodic=True)
    peer = BSpline([0, 0.5, 2, 3, 3.1, 3.4, 3.9, 5.4, 6.4, 6.5, 6.8, 7.3], points + points[:3], 3)
    t = np.linspace(3, 6.4, 30)
    close(curve.evaluate(t), peer(t))


@pytest.mark.parametrize("kind", CURVES)
@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_rational_derivatives_are_slopes_of_the_order_below(kind, order):
    curve, h = random_shape(kind, rational=True), 1e-5
    t = curve.bases[0].breaks[:-1] + 0.1
    slope = (curve.derivative(t + h, order - 1) - curve.derivative(t - h, order - 1)) / (2 * h)
    close(curve.derivative(t, order), slope, 1e-6)


def test_mixed_derivative_of_a_rational_triangle():
    triangle, h = random_shape("triangle", rational=True), 1e-5
    at, a, b = np.array([0.2, 0.5, 0.3]), np.array([1, 0, -1]), np.array([-1, 2, -1])
    slope = (triangle.derivative(at + h * b, a, 2) - triangle.derivative(at - h * b, a, 2)) / (2 * h)
    close(triangle.derivative(at, [a, b], (2, 1)), slope, 1e-6)


def test_unclamped_cubic():
    curve = core.NurbsCurve([(0, 0), (1, 0), (1, 1), (0, 1)], 3, range(8))
    assert curve.domain == (3, 4)
    close(curve.evaluate([3, 4]), [(5 / 6, 1 / 6), (5 / 6, 5 / 6)])


def test_knots_are_kept_as_given():
    knots = [10, 10, 10, 20, 40, 40, 40]
    curve = core.NurbsCurve([(0, 0), (1, 2), (3, 2), (4, 0)], 2, knots)
    close(curve.evaluate([20, 40]), [(5 / 3, 2), (4, 0)])
    close(curve.derivative(10), (0.2, 0.4))
    assert curve.knots.tolist() == knots


def test_degree_31():
    s = np.arange(32) / 31
    close(core.BezierCurve(np.stack([s, s * s], axis=1)).evaluate(0.5), (0.5, 0.25 + 1 / 124))


def test_weight_zero_is_a_direction():
    half = core.BezierCurve([(1, 0), (0, 1), (-1, 0)], [1, 0, 1])
    close(half.evaluate(0.5), (0, 1))
    close(half.length(), pi)
    close(half.transformed([[1, 0, 5], [0, 1, 7], [0, 0, 1]]).evaluate(0.5), (5, 8))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("last_row", [(0, 0, 0, 1), (0.02, 0.03, -0.01, 1)])
def test_transformation_commutes_with_evaluation(kind, last_row):
    shape = random_shape(kind, rational=True)
    matrix = np.vstack([np.random.default_rng(2).normal(size=(3, 4)), last_row])
    image = shape.evaluate(*spread(shape)) @ matrix[:, :3].T + matrix[:, 3]
    close(shape.transformed(matrix).evaluate(*spread(shape)), image[..., :3] / image[..., 3:])


def test_results_have_the_shape_of_the_parameters():
    curve, surface = random_shape("clamped curve"), random_shape("bezier surface")
    assert curve.evaluate(np.zeros((2, 5)) + curve.domain[0]).shape == (2, 5, 3)
    assert curve.evaluate([]).shape == (0, 3)
    assert np.shape(curve.curvature(curve.domain[0])) == ()
    assert surface.normal(np.zeros((4, 1)), np.ones(6)).shape == (4, 6, 3)


def test_shapes_are_immutable():
    points = np.zeros((3, 2))
    curve = core.BezierCurve(points)
    points[0] = 9
    assert not curve.points.any()
    with pytest.raises(ValueError, match="read-only"):
        curve.points[0] = 1


FOUR = [(0, 0), (1, 2), (3, 2), (4, 0)]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: core.NurbsCurve([*FOUR, (5, 5)], 2, [0, 0, 0, 0, 1, 1, 1, 1]), "multiplicity 4"),
        (lambda: core.NurbsCurve(FOUR, 2, [0, 0, 0, 1, 1, 1]), "4 points of degree 2 need 7 knots, got 6"),
        (lambda: core.NurbsCurve(FOUR, 2, [0, 0, 0, 2, 1, 1, 1]), "must not decrease"),
        (lambda: core.NurbsCurve(FOUR, 3, [0, 1, 2, 3, 3, 4, 5, 6]), "domain is empty"),
        (lambda: core.NurbsCurve(FOUR, 4), "at least 5 points"),
        (lambda: core.NurbsCurve(FOUR, 2.5), "whole number"),
        (lambda: core.NurbsSurface(np.zeros((4, 3, 3))), "along v, degree 3"),
        (lambda: core.BezierCurve([(0, 0)]), "at least 2 points"),
        (lambda: core.BezierCurve([(0, 0), (1,)]), "equal length"),
        (lambda: core.BezierCurve([(0, 0), (1, np.nan)]), r"got nan at \[1, 1\]"),
        (lambda: core.BezierCurve(FOUR, [1, 1]), "one weight for each point"),
        (lambda: core.BezierCurve(FOUR[:3], [1, -1, 1]), "denominator"),
        (lambda: core.BezierCurve(FOUR[:3], [1, -2, 4]), "denominator"),
        (lambda: core.BezierCurve(FOUR[:3], [0, 1, 1]), "denominator"),
        (lambda: core.BezierTriangle(np.eye(6), [1, -3, 1, 1, 1, 1]), "denominator"),
        (lambda: core.BezierTriangle(FOUR), "3, 6, 10"),
        (lambda: core.CBezierCurve(FOUR, 4), "at most π"),
        (lambda: core.CBezierCurve(FOUR[:3], 1), r"3k \+ 1"),
        (lambda: core.BezierCurve(FOUR).evaluate(1.001), "outside the domain"),
        (lambda: core.BezierTriangle(FOUR[:3]).evaluate((0.5, 0.5, 0.5)), "sum to 1"),
    ],
)
def test_refusals_name_the_cause(attempt, message):
    with pytest.raises(core.GeometryError, match=message):
        attempt()


def test_negative_weights_are_valid_while_the_denominator_keeps_its_sign():
    close(core.BezierCurve(FOUR[:3], [1, -0.5, 1]).evaluate(0.5), (2, 0))
    close(core.BezierTriangle(np.eye(6), [1, -0.5, 1, 1, 1, 1]).evaluate((0.5, 0, 0.5)), (1, -1, 1, 0, 0, 0))
