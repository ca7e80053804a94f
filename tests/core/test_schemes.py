from fractions import Fraction
from math import factorial

import numpy as np
import pytest

from cagd import core
from support.geometry import KINDS, close, random_shape, spread, worked


def parameters(shape):
    arguments = spread(shape, 4)
    if isinstance(shape, core.BezierSimplex):
        return [(row,) for row in arguments[0]]
    return list(zip(*(t.ravel() for t in arguments), strict=True))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rational", [False, True])
def test_every_scheme_runs_from_the_net_to_the_shape(kind, rational):
    shape = random_shape(kind, rational=rational)
    for parameter in parameters(shape):
        scheme = core.b_algorithm(shape, *parameter)
        close(scheme.point, shape.evaluate(*parameter))
        close(scheme.levels[0], shape.points.reshape(-1, 3)[scheme.indices])
        assert len(scheme.levels) == np.max(shape.degree) + 1


@pytest.mark.parametrize(("given", "expect"), worked("bezier: split"))
def test_the_diagonals_of_de_casteljau_are_the_worked_splits(given, expect):
    scheme = core.de_casteljau(core.BezierCurve(given["points"], given["weights"]), given["t"])
    close([level[0] for level in scheme.levels], expect["left"]["points"])
    close([level[-1] for level in scheme.levels[::-1]], expect["right"]["points"])
    close([weights[0] for weights in scheme.weights], expect["left"]["weights"])


@pytest.mark.parametrize(("given", "expect"), worked("patch"))
def test_a_patch_takes_bilinear_steps_then_linear_ones(given, expect):
    patch = core.BezierSurface(given["points"], given["weights"])
    scheme = core.de_casteljau(patch, *given["uv"])
    m, n = patch.degree
    assert [level.shape[:2] for level in scheme.levels] == [(m + 1 - r, max(n + 1 - r, 1)) for r in range(m + 1)]
    close(scheme.point, expect["point"])
    if not patch.rational:
        close(scheme.levels[1][0, 0], patch.points[:2, :2].mean(axis=(0, 1)))


@pytest.mark.parametrize(("given", "expect"), worked("triangle"))
def test_worked_triangles(given, expect):
    scheme = core.de_casteljau(core.BezierTriangle(given["points"], given["weights"]), given["uvw"])
    assert [len(level) for level in scheme.levels] == [10, 6, 3, 1]
    close(scheme.point, expect["point"])


@pytest.mark.parametrize(("given", "expect"), worked("nurbs"))
def test_de_boor_levels_are_what_knot_insertion_makes(given, expect):
    curve = core.NurbsCurve(**given)
    for case in expect["samples"]:
        close(core.de_boor(curve, case["t"]).point, case["point"])
    t = np.dot(curve.domain, [0.57, 0.43])
    scheme = core.de_boor(curve, t)
    for r, level in enumerate(scheme.levels):
        close(curve.insert_knot(t, r).points[scheme.indices[0] + r :][: len(level)], level)


def exact_ratios(alpha, t):
    """The closed forms of the B-algorithm, in rational arithmetic."""
    a, t = Fraction(alpha), Fraction(t)

    def sin(x):
        return sum((-1) ** k * x ** (2 * k + 1) / factorial(2 * k + 1) for k in range(24))

    def K(x):
        return (x - sin(x)) / (2 * sin(x / 2) ** 2)

    def nu(x):
        return K(x) / (K(x) + K(a - x))

    def mu(x):
        return (x - sin(x)) / (a - sin(a)) / ((1 - K(a - x) / K(a)) * nu(x))

    middle = ((t * sin(a) - a * sin(t)) / (sin(a) - sin(a - t) - sin(t)) - K(a)) / (a - 2 * K(a))
    return [[K(t) / K(a), middle, 1 - K(a - t) / K(a)], [1 - mu(a - t), mu(t)], [nu(t)]]


@pytest.mark.parametrize("alpha", [1e-8, 1, np.pi])
@pytest.mark.parametrize("share", [1e-7, 0.3, 0.9])
def test_the_b_algorithm_agrees_with_its_closed_forms(alpha, share):
    level = np.eye(4)
    scheme = core.b_algorithm(core.CBezierCurve(level, alpha), share * alpha)
    for ratios, actual in zip(exact_ratios(alpha, share * alpha), scheme.levels[1:], strict=True):
        ratios = np.array(ratios, dtype=float)[:, None]
        level = (1 - ratios) * level[:-1] + ratios * level[1:]
        close(actual, level, 1e-13)


@pytest.mark.parametrize("space", ["cycloidal", "quadratic", "harmonic", "spiral"])
@pytest.mark.parametrize("alpha", [1e-8, 2, np.pi])
def test_the_b_algorithm_splits_in_every_space(space, alpha):
    basis = core.TrigonometricBasis(alpha, space)
    curve = core.Curve(basis, np.eye(basis.size))
    tolerance = 1e-13 if space == "cycloidal" else 1e-11
    for t in alpha * np.array([0.01, 0.5, 0.8]):
        levels, (left, right) = core.b_algorithm(curve, t).levels, curve.split(t)
        close([level[0] for level in levels], left.points, tolerance)
        close([level[-1] for level in levels[::-1]], right.points, tolerance)
    close(core.b_algorithm(curve, 0).levels[1], curve.points[:-1])
    close(core.b_algorithm(curve, alpha).levels[1], curve.points[1:])


@pytest.mark.parametrize(("given", "expect"), worked("c-bezier"))
def test_worked_c_bezier(given, expect):
    curve = core.CBezierCurve(np.eye(4), given["alpha"])
    close(core.b_algorithm(curve, given["t"]).point, expect["basis"], 1e-13)
    close(core.basis_values(curve, given["t"]), expect["basis"], 1e-13)


def test_a_direction_stays_a_direction():
    scheme = core.de_casteljau(core.BezierCurve([[1, 0], [0, 1], [-1, 0]], [1, 0, 1]), 0.5)
    close(scheme.weights[0], [1, 0, 1])
    close(scheme.levels[1], [[1, 1], [-1, 1]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: core.de_casteljau(random_shape("clamped curve"), 0.5), "use de_boor"),
        (lambda: core.de_boor(random_shape("c-bezier curve"), 0.5), "use b_algorithm"),
        (lambda: core.de_casteljau(random_shape("bezier curve"), 2), "outside the domain"),
        (lambda: core.de_casteljau(random_shape("bezier curve"), [0, 1]), "one parameter"),
        (lambda: core.de_casteljau(random_shape("bezier surface"), 0.5), "u, v"),
        (lambda: core.de_casteljau([[0, 0], [1, 1]], 0.5), "expected a shape"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(core.GeometryError, match=message):
        call()
