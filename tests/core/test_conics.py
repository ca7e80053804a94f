"""Lines and conics satisfy their equations."""

from math import cosh, pi, sinh, tau

import numpy as np
import pytest
from splipy import curve_factory

from cagd import core
from support.geometry import close

T = np.linspace(0, 1, 41)


def test_line():
    close(core.line((0, 1), (4, 3)).evaluate(0.25), (1, 1.5))


def test_the_circle_is_the_nine_point_one_and_agrees_with_splipy():
    circle = core.circle(2, (0, 0))
    assert circle.points[:3].tolist() == [[2, 0], [2, 2], [0, 2]]
    assert circle.points[0].tolist() == circle.points[-1].tolist()
    close(circle.evaluate(T), curve_factory.circle(2)(T * tau))
    close(circle.length(), 2 * tau)


@pytest.mark.parametrize(("start", "end"), [(0, 1e-7), (0.3, 2), (1, -4), (2, 2 + tau), (0, float(np.float32(pi)))])
@pytest.mark.parametrize("radius", [1e-6, 1, 1e6])
def test_arcs_in_a_tilted_plane(start, end, radius):
    center, x, y = radius * np.array([1, 2, 3]), np.array([2, 1, -2]) / 3, np.array([-2, 2, -1]) / 3
    arc = core.arc(radius, start, end, center, normal=(1, 2, 2), x_axis=x + np.array([1, 2, 2]))
    offsets = (arc.evaluate(T) - center) / radius
    close(np.hypot(offsets @ x, offsets @ y), 1)
    close(offsets[[0, 20, -1]], [np.cos(a) * x + np.sin(a) * y for a in (start, (start + end) / 2, end)])
    close(arc.length() / radius, abs(end - start))


def test_a_full_turn_in_single_precision_closes():
    points = core.arc(1, 0, float(np.float32(tau))).points
    assert len(points) == 9 and (points[0] == points[-1]).all()


@pytest.mark.parametrize("angles", [(0, 1, 2), (0, 0.1, 6), (3, 1, -2), (0, 1e-4, 3e-4)])
def test_arc_through_three_points(angles):
    points = [(1 + 2 * np.cos(a), 2 * np.sin(a), 5) for a in angles]
    expected = core.arc(2, angles[0], angles[2], (1, 0, 5))
    close(core.arc_through(*points).evaluate(T), expected.evaluate(T))


def test_ellipse_parabola_and_hyperbola():
    x, y, _ = core.ellipse((3, 2)).evaluate(T).T
    close((x / 3) ** 2 + (y / 2) ** 2, 1)
    x, y, _ = core.parabola(0.5, -1, 3).evaluate(T).T
    close([x, y], [4 * T - 1, x * x / 2])
    x, y, _ = core.hyperbola((3, 2), -0.5, 2).evaluate(T).T
    close((x / 3) ** 2 - (y / 2) ** 2, 1)
    close([x[-1], y[-1]], [3 * cosh(2), 2 * sinh(2)])


@pytest.mark.parametrize(
    ("curve", "kind"),
    [
        (core.conic((1, 0), (1, 1), (0, 1), 0.5), "ellipse"),
        (core.conic((1, 0), (1, 1), (0, 1), 0.5**0.5), "circle"),
        (core.conic((1, 0), (1, 1), (0, 1), -(0.5**0.5)), "circle"),
        (core.conic((1, 0), (0, 1), (-1, 0), 0), "circle"),
        (core.conic((1, 0), (1, 1), (0, 1), 1), "parabola"),
        (core.conic((1, 0), (1, 1), (0, 1), 3), "hyperbola"),
        (core.conic((0, 0), (1, 1), (3, 3), 3), "line"),
        (core.BezierCurve([(1, 0), (1, 1), (0, 1)], [1, 1, 2]), "circle"),
        (core.BezierCurve([(1, 0), (1, 1), (0, 1)], [1, 2, 4]), "parabola"),
        (core.circle(1e-6, (1e-6, 0, 0), (1, 1, 1)).insert_knot(0.1), "circle"),
        (core.ellipse(), "ellipse"),
        (core.line((0, 0), (1, 2)), "line"),
    ],
)
def test_conic_type(curve, kind):
    assert core.conic_type(curve) == kind


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: core.line((1, 1), (1, 1)), "different"),
        (lambda: core.line((1, 1), (1, 1, 2)), "equal length"),
        (lambda: core.circle(0), "radius"),
        (lambda: core.circle(1, normal=(0, 0, 0)), "normal"),
        (lambda: core.circle(1, x_axis=(0, 0, 2)), "x_axis"),
        (lambda: core.arc(1, 0, 7), "full turn"),
        (lambda: core.arc(1, 1, 1), "more than 0"),
        (lambda: core.arc_through((0, 0), (1, 1), (2, 2)), "one line"),
        (lambda: core.arc_through((0, 0), (0, 0), (2, 2)), "one line"),
        (lambda: core.hyperbola(end=1e3), "within"),
        (lambda: core.parabola(start=1, end=1), "differ"),
        (lambda: core.conic((0, 0), (1, 1), (2, 0), -1), "above -1"),
        (lambda: core.conic_type(core.circle().elevate()), "degree 2"),
        (lambda: core.conic_type(core.NurbsCurve([(0, 0), (1, 0), (2, 0), (2, 1)], 2)), "line, parabola"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(core.GeometryError, match=cause):
        call()
