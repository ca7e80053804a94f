from itertools import permutations

import numpy as np
import pytest
from scipy.integrate import dblquad
from scipy.interpolate import BSpline

from cagd import core
from support.geometry import KINDS, close, random_shape, spread, worked

POLYNOMIAL = [kind for kind in KINDS if "c-bezier" not in kind]


def derivative(shape, order, direction):
    arguments = spread(shape, 9)
    if isinstance(shape, core.BezierSimplex):
        return shape.derivative(*arguments, {"u": (1, 0, -1), "v": (0, 1, -1)}[direction], order)
    if isinstance(shape, core.Surface):
        order = (order, 0) if direction == "u" else (0, order)
    return shape.derivative(*arguments, order)


@pytest.mark.parametrize("kind", POLYNOMIAL)
@pytest.mark.parametrize(("rational", "order"), [(False, 1), (False, 3), (False, 7), (True, 1), (True, 2)])
def test_hodographs_are_the_derivatives(kind, rational, order):
    shape = random_shape(kind, rational=rational)
    for direction in "u" if "curve" in kind else "uv":
        result = core.hodograph(shape, order, direction)
        close(result.evaluate(*spread(shape, 9)), derivative(shape, order, direction), 1e-11)


def test_hodograph_nets():
    close(core.hodograph(core.BezierCurve([[1, 1], [3, 5], [7, 5], [9, 1]])).points, [[6, 12], [12, 0], [6, -12]])
    spline = random_shape("unclamped curve")
    theirs = BSpline(spline.knots, spline.points, 3).derivative()
    close(core.hodograph(spline).points, theirs.c[: len(spline.points) - 1])
    assert core.hodograph(random_shape("periodic curve")).periodic


@pytest.mark.parametrize("alpha", [1e-8, 1, np.pi])
def test_a_c_bezier_hodograph_is_c_bezier(alpha):
    curve = core.CBezierCurve(np.random.default_rng(0).normal(size=(4, 2)), alpha)
    for shape in (curve, curve.insert_knot(alpha / 3)):
        result = core.hodograph(shape, 2)
        assert isinstance(result, core.CBezierCurve)
        close(result.evaluate(*spread(shape)), curve.derivative(*spread(shape), 2))


def test_a_trimmed_surface_keeps_its_trims():
    shape = core.TrimmedSurface(random_shape("bezier surface"), core.BezierCurve([[0, 0], [1, 0], [0, 1], [0, 0]]))
    assert core.hodograph(shape).outer == core.polar(shape, 0.3).outer == shape.outer
    close(core.de_casteljau(shape, 0.2, 0.2).point, shape.evaluate(0.2, 0.2))


@pytest.mark.parametrize("kind", [kind for kind in POLYNOMIAL if "curve" in kind])
def test_the_polar_lies_on_the_tangents(kind):
    curve = random_shape(kind)
    (t,) = spread(curve)
    expected = curve.evaluate(t) + (0.3 - t)[:, None] / curve.degree * curve.derivative(t)
    close(core.polar(curve, 0.3).evaluate(t), expected)


def test_polars_of_patches_and_rational_curves():
    for kind, t in [("bezier curve", 0.3), ("triangle", [0.2, 0.3, 0.5])]:
        shape = random_shape(kind, rational=True)
        close(core.polar(shape, t).points, core.de_casteljau(shape, t).levels[1])
    patch = random_shape("bezier surface", rational=True)
    close(core.polar(patch, 0.3, "v").evaluate([0, 0.6], 0.3), patch.evaluate([0, 0.6], 0.3))
    close(core.polar(core.BezierCurve([[0, 0], [4, 2]]), 0.5).points, [[2, 1], [2, 1]])


def test_the_blossom_of_the_twisted_cubic_is_the_symmetric_means():
    curve = core.BezierCurve([[0, 0, 0], [1 / 3, 0, 0], [2 / 3, 1 / 3, 0], [1, 1, 1]])
    for arguments in permutations([2, -3, 0.5]):
        close(core.blossom(curve, arguments), [-0.5 / 3, -6.5 / 3, -3])


@pytest.mark.parametrize("kind", ["clamped", "kinked", "unclamped"])
def test_consecutive_knots_blossom_to_control_points(kind):
    curve = random_shape(f"{kind} curve", rational=True)
    close([core.blossom(curve, curve.knots[i + 1 :][: curve.degree]) for i in range(len(curve.points))], curve.points)
    t = curve.domain[0]
    close(core.blossom(curve, [t] * curve.degree, span=0), curve.evaluate(t))


def test_blossoms_of_patches_and_simplices():
    patch = random_shape("bezier surface", rational=True)
    m, n = patch.degree
    close(core.blossom(patch, [0] * (m - 1) + [1], [1] * n), patch.points[1, n])
    solid = core.BezierSimplex(np.random.default_rng(0).normal(size=(20, 3)), 4, np.linspace(1, 2, 20))
    close([core.blossom(solid, np.repeat(np.eye(4), index, axis=0)) for index in solid.indices], solid.points)
    at, along = [0.1, 0.2, 0.3, 0.4], [1, 1, -3, 1]
    close(core.blossom(solid, [at] * 3), solid.evaluate(at))
    close(core.de_casteljau(solid, at).point, solid.evaluate(at))
    close(core.hodograph(solid, direction=along).evaluate(at), solid.derivative(at, along))


@pytest.mark.parametrize(("given", "expect"), worked("patch"))
def test_the_twist_surface(given, expect):
    patch = core.BezierSurface(given["points"], given["weights"])
    twist = core.hodograph(core.hodograph(patch), direction="v")
    close(twist.evaluate(*given["uv"]), expect["duv"])
    close(core.twist_vectors(patch), twist.evaluate_grid([0, 1], [0, 1]))


def test_the_twist_of_a_triangle():
    triangle = random_shape("triangle")
    b = triangle.points
    close(core.twist_vectors(triangle)[2], 6 * (b[5] - b[1] - b[4] + b[0]))


@pytest.mark.parametrize("kind", KINDS)
def test_basis_values_blend_the_points(kind):
    shape = random_shape(kind, rational=True)
    values = core.basis_values(shape, *spread(shape, 5))
    close(np.tensordot(values, shape.points, shape.weights.ndim), shape.evaluate(*spread(shape, 5)))
    close(np.tensordot(values, np.ones(shape.weights.shape), shape.weights.ndim), 1)


def test_weight_points():
    found = core.weight_points(core.BezierCurve([[0, 0], [4, 0], [4, 8]], [1, 3, 1]))
    close(found.points, [[3, 0], [4, 2]])
    close(found.fractions, [0.75, 0.25])
    assert len(core.weight_points(random_shape("triangle")).legs) == 18
    assert core.weight_points(random_shape("periodic curve")).legs[-1].tolist() == [5, 0]
    assert core.weight_points(core.BezierCurve(np.eye(4), [1, 0, 0, 1])).legs.tolist() == [[0, 1], [2, 3]]


@pytest.mark.parametrize("kind", KINDS)
def test_sliding_a_weight_point(kind):
    shape = random_shape(kind, rational=True)
    before, slid = core.weight_points(shape), core.slide_weight_point(shape, 1, 0.2)
    after = core.weight_points(slid)
    close(after.points[1], [0.8, 0.2] @ shape.points.reshape(-1, 3)[before.legs[1]])
    if "curve" in kind and not shape.periodic:
        close(np.delete(after.points, 1, axis=0), np.delete(before.points, 1, axis=0))
    else:
        assert np.count_nonzero(slid.weights != shape.weights) == 1


def test_barycentric_coordinates():
    close(core.barycentric_coordinates([[1, 1], [8, 0]], [[0, 0], [4, 0], [0, 2]]), [[0.25, 0.25, 0.5], [-1, 2, 0]])
    close(core.barycentric_coordinates([1, 5, 5], [[0, 0, 0], [4, 0, 0]]), [0.75, 0.25])


def test_ratios_are_invariants():
    points = np.outer([0, 1, 3, 4], [1, 2, 3]) + 1.0
    assert core.ratio(0, 1, 3) == pytest.approx(0.5)
    assert core.ratio(*core.transform_points(points[[0, 3, 2]], core.scaling([1e-6, 2e-6, 0]))) == pytest.approx(-4)
    image = core.transform_points(points, core.projection([0, 0, 1, 0], [3, 0, 20]))
    assert core.cross_ratio(*points) == pytest.approx(1 / 9) == core.cross_ratio(*image)


def test_multilinear_interpolation():
    assert core.multilinear([2, 4], 1.5) == 5
    close(core.multilinear([[[0, 0, 0], [0, 1, 0]], [[1, 0, 0], [1, 1, 1]]], [0.5, 2], 3), [[0.5, 3, 1.5], [2, 3, 6]])
    close(core.multilinear(np.arange(8).reshape(2, 2, 2), 0.1, 0.2, 0.3), 0.4 + 0.4 + 0.3)


def test_bezier_functions():
    close(core.function_graph([1, 3, 9], (1, 3)).evaluate(0.25), [1.5, 2.25])
    assert core.function_integral([1, 3, 9], (1, 3)) == pytest.approx(26 / 3)
    assert core.function_integral([[0, 0], [0, 1]]) == 0.25
    values, corners = [1, 4, 2, -1, 5, 3], [[2, 0], [0, 3], [0, 0]]
    graph = core.function_graph(values, corners)
    close(graph.evaluate([0.5, 0.25, 0.25])[:2], [1, 0.75])
    volume, _ = dblquad(lambda v, u: 6 * graph.evaluate([u, v, 1 - u - v])[2], 0, 1, 0, lambda u: 1 - u)
    assert core.function_integral(values, corners) == pytest.approx(volume)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: core.hodograph(random_shape("c-bezier curve")), "split the shape there"),
        (lambda: core.hodograph(random_shape("c-bezier curve", rational=True)), "convert it to NURBS"),
        (lambda: core.hodograph(random_shape("bezier curve", rational=True), 9), "limit is 256"),
        (lambda: core.hodograph(random_shape("bezier curve"), direction="v"), "direction must be"),
        (lambda: core.hodograph(random_shape("triangle"), direction=[1, 0, 0]), "sum to 0"),
        (lambda: core.polar(random_shape("c-bezier curve"), 0.5), "convert it to NURBS"),
        (lambda: core.polar(core.BezierCurve(np.eye(3), [1, 5, 1]), 2), "infinity"),
        (lambda: core.blossom(random_shape("clamped curve"), [0, 1]), "degree 3 needs"),
        (lambda: core.blossom(core.BezierCurve(np.eye(2), [1, 2]), [-1]), "infinity"),
        (lambda: core.twist_vectors(random_shape("bezier curve")), "only surfaces"),
        (lambda: core.slide_weight_point(random_shape("triangle"), 0, 1), "between the ends"),
        (lambda: core.slide_weight_point(core.BezierCurve(np.eye(3), [1, 0, 1]), 0, 0.5), "direction"),
        (lambda: core.barycentric_coordinates([0, 0], [[0, 0], [1, 1], [2, 2]]), "no simplex"),
        (lambda: core.ratio([0, 0], [1, 1], [2, 3]), "not collinear"),
        (lambda: core.ratio(0, 1, 1), "infinite"),
        (lambda: core.multilinear([1, 2, 3], 0.5), "length 2"),
        (lambda: core.function_graph([1, 2], (1, 1)), "start before"),
        (lambda: core.function_graph([1, 2, 3, 4], [[0, 0], [1, 0], [0, 1]]), "3, 6, 10"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(core.GeometryError, match=message):
        call()
