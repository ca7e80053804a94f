"""Whatever a script passes to the core, it gets a result without NaN or a GeometryError, and no warning."""

from contextlib import suppress

import numpy as np
import pytest

from cagd import core
from support.calls import BEZIER, CALLS, FUNCTIONS, GRID, POINTS, SHEET, awkward_shapes, has_nan, methods, variations

pytestmark = pytest.mark.filterwarnings("error")

NONSENSE = [np.nan, "text", object(), [[1, 2], [3]], 1j, np.full(3, np.nan), {"a": 1}, core.Curve]
DOUBTFUL = [None, [], [[]], "", 0, -1, 2.5, 10**9, 10**400, 1e30, 1e-300, np.inf, (0, 0), [None, None], BEZIER]
DOUBTFUL += [np.array(1), np.zeros(3), np.zeros((0, 3)), np.ones((3, 3)), np.ones((2, 2, 2, 2))]
MANY = np.linspace(0, 1, 100_000)[1:-1]
RATIONAL_TRIANGLE = core.BezierTriangle(POINTS, np.arange(1, 7))
SHAPES = awkward_shapes()


def survives(label, call, *arguments):
    with suppress(core.GeometryError):
        assert not has_nan(call(*arguments)), label


def near_misses(value):
    """An array argument at another scale, or with too few or too many entries."""
    try:
        a = np.array(value, dtype=float)
    except (TypeError, ValueError):
        return []
    return [a * 1e29, a * 1e-200, a * 0, -a, a[..., :1], a[..., :2], a[:1], np.tile(a, 2), a[None]] if a.ndim else []


def test_every_public_function_is_tried():
    functions = {name for name in core.__all__ if name.islower() and callable(getattr(core, name))}
    assert functions - set(FUNCTIONS) == {"read", "write"}  # the tests of the formats try these


@pytest.mark.parametrize("name", CALLS)
def test_each_argument_is_checked(name):
    function, arguments = CALLS[name]
    assert not has_nan(function(*arguments))
    for argument, value, call in variations(function, arguments):
        for other in NONSENSE:
            with pytest.raises(core.GeometryError):
                call(other)
                pytest.fail(f"{argument}={other!r} was accepted")
        for other in DOUBTFUL + near_misses(value):
            survives((argument, other), call, other)


@pytest.mark.parametrize("kind", SHAPES)
def test_an_awkward_shape_may_go_anywhere(kind):
    shape = SHAPES[kind]
    for name, method, arguments in methods(shape):
        survives(name, method, *arguments)
    for name in FUNCTIONS:
        for argument, value, call in variations(*CALLS[name]):
            if isinstance(value, core.Shape):
                survives((name, argument), call, shape)
            elif isinstance(value, list) and isinstance(value[0], core.Shape):
                survives((name, argument), call, [*value[:-1], shape])
                survives((name, argument), call, [shape, shape])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: core.NurbsCurve(POINTS, periodic="False"), "periodic must be True or False, got 'False'"),
        (lambda: core.Curve(core.SplineBasis(0, [0, 1, 2]), POINTS[:2]), "degree of at least 1"),
        (lambda: core.BezierCurve(POINTS[:2], [1e-200, 1e-200]), "weight must be 0 or at least 1e-30"),
        (lambda: core.NurbsSurface(GRID, (1, 2, 3)), "degree needs one value, or one for each of 2 directions"),
        (lambda: core.box_cage(POINTS).elevate(200), "8,489,664 control points"),
        (lambda: BEZIER.split(0.5, np.zeros(3)), "direction must be 'u'"),
        (lambda: BEZIER.evaluate(None), "t must be real numbers"),
        (lambda: BEZIER.transformed(np.zeros((4, 4))), "the matrix takes a part of the shape to infinity"),
        (lambda: SHEET.evaluate_grid(MANY, MANY), "9,999,600,004 points"),
        (lambda: SHEET.normal(MANY, MANY[:, None]), "9,999,600,004 points"),
        (lambda: core.multilinear(GRID[:2, :2], MANY, MANY[:, None]), "9,999,600,004 points"),
        (lambda: core.BernsteinBasis(200).evaluate(np.tile(MANY, 5)), "100,497,990 values"),
        (lambda: SHEET.insert_knot(MANY[::50]).insert_knot(MANY, direction="v"), "control points; the limit"),
        (lambda: core.BezierSimplex(np.eye(16), 16).elevate(63), "control points; the limit"),
        (lambda: core.to_bezier(core.NurbsSurface(np.ones((500, 500, 1)))), "control points; the limit"),
        (lambda: core.translation(MANY), "99,998 coordinates"),
        (lambda: core.BezierSurface(GRID, GRID[..., 0] + 1).derivative(0, 0, (60, 60)), "terms of the quotient rule"),
        (lambda: RATIONAL_TRIANGLE.derivative((1, 0, 0), [(1, 0, -1)] * 30), "terms of the quotient rule"),
        (lambda: RATIONAL_TRIANGLE.derivative((1, 0, 0), (1e29, 0, -1e29), 20), "too large for floating point"),
        (lambda: core.match(BEZIER, core.circle(), "C31", ratio=1e29), "too large for C31"),
    ],
)
def test_a_refusal_names_its_cause(call, cause):
    with pytest.raises(core.GeometryError, match=cause):
        call()
