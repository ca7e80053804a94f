"""The power, edge-vector and Hermite forms."""

import numpy as np
import pytest
from hypothesis import given
from numpy.polynomial import polynomial

from cagd import core
from support.geometry import close, random_shape, spread, worked
from support.sameness import agree, covers, shapes

BEZIER = ["bezier curve", "bezier surface"]


@pytest.mark.parametrize(("data", "expect"), worked("bezier: from power form"))
def test_worked_power_form(data, expect):
    close(core.from_power(data["coefficients"]).points, expect["points"])
    close(core.to_power(core.BezierCurve(expect["points"])).coefficients, data["coefficients"])


@pytest.mark.parametrize(("data", "expect"), worked("rational hermite"))
def test_worked_rational_hermite(data, expect):
    curve = core.from_hermite(data["ends"] + data["derivatives"], data["weights"] + data["weight_derivatives"])
    close(curve.points, expect["points"])
    close(curve.weights, expect["weights"])
    close(curve.evaluate(0.5), expect["midpoint"])


@pytest.mark.parametrize("name", ["power", "edge_vectors", "hermite"])
@given(shapes(BEZIER))
def test_there_and_back(name, shape):
    form = getattr(core, f"to_{name}")(shape)
    again = getattr(core, f"from_{name}")(form.coefficients, form.weights)
    covers(shape, again)
    assert again.rational == shape.rational == (form.weights is not None)


@given(shapes(["triangle"]))
def test_power_form_of_a_triangle(shape):
    form, (uvw,) = core.to_power(shape), spread(shape)
    values = polynomial.polyval2d(*uvw.T[:2], form.coefficients)
    denominator = polynomial.polyval2d(*uvw.T[:2], form.weights) if shape.rational else 1
    agree(shape, (values / denominator).T, shape.evaluate(uvw))
    agree(shape, core.from_power(form.coefficients, form.weights, triangle=True).points, shape.points)


def test_edge_vectors_are_the_legs():
    curve = core.BezierCurve([(1, 1), (3, 5), (7, 5)])
    assert core.to_edge_vectors(curve).coefficients.tolist() == [[1, 1], [2, 4], [4, 0]]


def test_hermite_form_of_a_patch_holds_its_twists():
    patch = random_shape("bezier surface", rational=True)
    values = core.to_hermite(patch).coefficients
    close([values[1, 0], values[2, 1]], [patch.evaluate(1, 0), patch.derivative(0, 1, (1, 0))])
    close(values[3, 2], patch.derivative(1, 0, (1, 1)))


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: core.to_power(random_shape("clamped curve")), "Bézier pieces first"),
        (lambda: core.to_hermite(random_shape("c-bezier curve")), "NURBS first"),
        (lambda: core.to_power(core.BezierCurve(np.eye(40))), "too many digits"),
        (lambda: core.from_hermite(np.eye(3)), "as many values"),
        (lambda: core.from_hermite(np.eye(4), [0, 1, 0, 0]), "must not be 0"),
        (lambda: core.from_power([1, 2, 3]), "list or a grid of vectors"),
        (lambda: core.from_power(np.eye(2), [1, -2]), "denominator"),
    ],
)
def test_refusals(call, reason):
    with pytest.raises(core.GeometryError, match=reason):
        call()
