"""Intersections against exact answers, the `bezier` package and Open CASCADE."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cagd import core
from cagd.core.query import contacts
from support.geometry import CURVES, SURFACES, close, random_shape
from support.queries import graph, helix, occ, ring, sphere, terrain, torus
from support.trims import disc, dome, polygon, sheet, tube

PARABOLA = core.BezierCurve([(-1, 1), (0, -1), (1, 1)])
R = 0.5**0.5


def segment(*points):
    return core.BezierCurve(points)


def polyline(*points):
    return core.NurbsCurve(points, 1)


def on(shape, rows):
    return shape.evaluate(rows) if isinstance(shape, core.BezierTriangle) else shape.evaluate(*rows.T)


def check(a, b, points=(), overlaps=(), accuracy=1e-10, **options):
    """The points, and the ends of the overlaps, in order along `a`; and that the parameters lead to them."""
    found = core.intersect(a, b, **options)
    dimension = found.points.shape[1]
    assert (len(found.points), len(found.overlaps)) == (len(points), len(overlaps)), found
    close(found.points, np.reshape(points, (-1, dimension)), accuracy)
    ends = found.overlaps.reshape(-1, found.parameters.shape[1])
    if len(overlaps):
        close(a.evaluate(ends[:, 0]), np.reshape(overlaps, (-1, a.dimension)), accuracy)
    if len(rows := np.vstack([found.parameters, ends])) and (b is None or isinstance(b, core.Shape)):
        close(on(b or a, rows[:, 1:])[:, : a.dimension], a.evaluate(rows[:, 0]), options.get("tolerance", 1e-8))
    return found


@pytest.mark.parametrize(("y", "points"), [(0, [(0, 0)]), (0.25, [(-0.5, 0.25), (0.5, 0.25)]), (-0.001, [])])
def test_a_parabola_against_a_level_line(y, points):
    check(PARABOLA, segment((-2, y), (2, y)), points)
    check(segment((-1.3, y), (2, y)), PARABOLA, points)
    check(PARABOLA, [0, 1, -y], points)
    found = core.intersect_line(PARABOLA, (1000, y), (-2, 0))
    close(found.points, np.reshape(points, (-1, 2)), 1e-10)
    close(found.parameters[:, 1], [(1000 - x) / 2 for x, _ in points])


def test_a_parabola_against_itself_is_one_overlap():
    close(check(PARABOLA, PARABOLA, overlaps=[[(-1, 1), (1, 1)]]).overlaps, [[[0, 0], [1, 1]]])
    check(PARABOLA, None)


@pytest.mark.parametrize(("order", "accuracy"), [(2, 1e-10), (3, 1e-7), (4, 1e-4), (6, 1e-2)])
def test_a_tangency_of_any_order_is_one_point(order, accuracy):
    check(graph(*[0] * order, 1, high=0.7), segment((-2, 0), (3, 0)), [(0, 0)], accuracy=accuracy)


def test_crossings_close_to_a_tangency_stay_apart():
    check(graph(-1e-8, 0, 1, high=0.8), [0, 1, 0], [(-1e-4, 0), (1e-4, 0)])
    check(graph(1e-8, 0, 1, high=0.8), [0, 1, 0])
    check(graph(1e-8, 0, 1, high=0.8), [0, 1, 0], [(0, 1e-8)], tolerance=1e-7)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_circles(scale):
    def met(other):
        found = core.intersect(ring(scale), other.transformed(np.diag([scale, scale, 1])))
        assert not len(found.overlaps)
        return found.points / scale

    close(met(ring(1, 1)), [(0.5, 0.75**0.5), (0.5, -(0.75**0.5))])
    close(met(ring(1, 2)), [(1, 0)], 1e-10)  # on the seam of one and a knot of the other
    close(met(ring(0.5, 0.5)), [(1, 0)], 1e-10)  # on both seams
    close(met(ring(2, 1.8, 2.4)), [(0.6, 0.8)], 1e-10)
    close(met(ring(1, 1, 1)), [(1, 0), (0, 1)])
    assert len(met(ring(1 + 1e-8))) == len(met(ring(1, 9))) == 0


def test_curves_that_nearly_coincide_cross_where_they_should():
    wave = 1e-6 * np.polynomial.chebyshev.cheb2poly([0] * 7 + [1]) + np.eye(8)[2]
    x = np.sort(np.cos((np.arange(7) + 0.5) * np.pi / 7))
    check(graph(*wave), PARABOLA, np.stack([x, x * x], axis=1), accuracy=1e-4)
    check(graph(*wave), PARABOLA, overlaps=[[(-1, 1), (1, 1)]], accuracy=1e-5, tolerance=1e-5)


def test_partial_overlaps_have_exact_ends():
    found = core.intersect(PARABOLA.segment(0, 0.7), core.reverse(PARABOLA.segment(0.35, 1)).elevate(2))
    assert not len(found.points)
    close(found.overlaps, [[[0.5, 1], [1, 6 / 13]]])
    check(segment((0, 0), (2, 0)), segment((1, 0), (5, 0)), overlaps=[[(1, 0), (2, 0)]])
    check(segment((0, 0), (2, 0)), segment((2, 0), (5, 0)), [(2, 0)])
    check(PARABOLA.segment(0, 0.3), PARABOLA.segment(0.3, 1), [(-0.4, 0.16)])


def test_overlaps_and_points_together():
    zigzag = polyline((0, 1), (1, 0), (2, 0), (3, 1), (4, -1), (5, 0), (6, -1))
    check(zigzag, [0, 1, 0], [(3.5, 0), (5, 0)], [[(1, 0), (2, 0)]])


def test_an_overlap_ends_at_the_knot_where_the_curves_part_smoothly():
    curve = core.NurbsCurve([(i, i % 3) for i in range(10)])
    points = curve.points.copy()
    points[-1, 1] += 1
    found = core.intersect(curve, curve.with_points(points))
    assert not len(found.points)
    close(found.overlaps, [[[0, 0], [6 / 7, 6 / 7]]])


def test_an_overlap_across_bases_and_seams():
    half = core.CBezierCurve([(0, -1), (np.pi / 2, -1), (np.pi / 2, 1), (0, 1)], np.pi)
    check(half, ring(), overlaps=[[(0, -1), (1, 0)], [(1, 0), (0, 1)]])
    check(ring(), ring(), overlaps=[[(1, 0), (1, 0)]])


def test_an_overlap_reaches_the_point_where_the_other_curve_turns_back():
    check(segment((-1, 0), (3, 0)), segment((0, 0), (2, 0), (0, 0)), overlaps=[[(0, 0), (1, 0)]], accuracy=1e-8)


def test_curves_that_stand_still():
    check(segment((0, 0), (0, 0), (1, 1), (2, 0)), [0, 1, 0], [(0, 0), (2, 0)], accuracy=1e-8)
    check(segment((1, 0), (-1, 1), (1, 1), (-1, 0)), [0, 1, -0.75], [(0, 0.75)], accuracy=1e-8)
    check(segment((0.5, 0.25), (0.5, 0.25)), PARABOLA, [(0.5, 0.25)])
    check(PARABOLA, segment((0.5, 0.25), (0.5, 0.25)), [(0.5, 0.25)])


def test_self_intersections():
    found = check(segment((-3, 0), (5, 4), (-5, 4), (3, 0)), None, [(0, 2)])
    close(found.parameters, [(0.5 - 12**-0.5, 0.5 + 12**-0.5)])
    check(segment((1, 0), (-1, 1), (1, 1), (-1, 0)), None)  # a cusp is none
    check(ring(), None)
    check(helix(), None)
    check(core.NurbsCurve([(0, 0), (1, 1), (1, 1), (1, 1), (2, 0), (3, 2)]), None)
    check(polyline((0, 0), (1, 1), (1, 0), (0, 1), (0, 0)), None, [(0.5, 0.5)])
    check(polyline((0, 0), (1, 1), (1, -1), (0, 0), (-1, 1), (-1, -1), (0, 0)), None, [(0, 0)])
    check(core.NurbsCurve([(2, 1), (2, -1), (-2, 1), (-2, -1)], periodic=True), None, [(0, 0)])
    check(polyline((0, 0), (3, 0), (1, 0), (1, 1)), None, overlaps=[[(1, 0), (3, 0)]])


def test_a_hairpin_as_narrow_as_the_tolerance_ends_quickly(monkeypatch):
    monkeypatch.setattr(contacts, "MAX_PAIRS", 5000)
    for nudge in np.geomspace(1e-6, 1e-4, 5):
        found = core.intersect(segment((1, 0), (-1 + nudge, 1), (1 - nudge, 1), (-1, 0)), tolerance=1e-6)
        assert len(found.points) + len(found.overlaps) == 0


def test_a_pentagram_and_a_long_spline():
    corners = np.exp(4j * np.pi / 5 * np.arange(5))
    star = core.NurbsCurve(np.stack([corners.real, corners.imag], axis=1), 1, periodic=True)
    close(np.linalg.norm(core.intersect(star).points, axis=1), [(3 - 5**0.5) / 2] * 5)
    wave = core.NurbsCurve([(i, (-1) ** i) for i in range(1000)], 2, np.arange(1003.0))
    close(core.intersect(wave, [0, 1, 0]).points[:, 0], np.arange(999) + 0.5)


def test_curves_in_space():
    t = np.pi * np.arange(5)
    check(helix(), [0, 1, 0, 0], np.stack([np.cos(t), 0 * t, t / 4], axis=1))
    check(helix(), [0, 1, 0, -1], [(0, 1, np.pi / 8), (0, 1, 5 * np.pi / 8)], accuracy=1e-9)
    close(
        core.intersect_line(helix(), (-1, 0, 0), (0, 0, 1)).parameters, [(np.pi, np.pi / 4), (3 * np.pi, 0.75 * np.pi)]
    )
    check(segment((0, 0, 0), (1, 0, 0)), segment((0.5, -1, 1e-6), (0.5, 1, 1e-6)))
    check(PARABOLA, segment((0, 0, -1), (0, 0, 1)), [(0, 0, 0)])
    check(PARABOLA, [0, 0, 1, 0], overlaps=[[(-1, 1), (1, 1)]])


def test_a_sphere():
    ball = sphere()
    check(segment((0, 0, -2), (0, 0, 3)), ball, [(0, 0, -1), (0, 0, 1)], accuracy=1e-9)
    check(segment((-2, 0, 0), (3, 0, 0)), ball, [(-1, 0, 0), (1, 0, 0)])
    check(segment((1, -1, 0), (1, 2, 0)), ball, [(1, 0, 0)])
    check(segment((0.6, 0.8, -1), (0.6, 0.8, 2)), ball, [(0.6, 0.8, 0)])
    check(segment((-1, -2, 1), (2, 4, 1)), ball, [(0, 0, 1)], accuracy=1e-8)
    check(core.circle(1.0, normal=(1, 2, 3)), ball, overlaps=[core.circle(1.0, normal=(1, 2, 3)).evaluate([0, 1])])
    check(core.circle(1.0, normal=(1, 2, 0)), ball, overlaps=[core.circle(1.0, normal=(1, 2, 0)).evaluate([0, 1])])
    check(core.circle(1 + 1e-7, normal=(1, 2, 3)), ball)


def test_other_surfaces():
    check(segment((-3, 0, 0.5), (3, 0, 0.5)), torus(), [(-2, 0, 0.5), (2, 0, 0.5)])
    check(segment((0.6, 0.8, -1), (0.6, 0.8, 2)), tube(), overlaps=[[(0.6, 0.8, 0), (0.6, 0.8, 1)]])
    check(helix(), tube(1, 2), overlaps=[[(1, 0, 0), (np.cos(8), np.sin(8), 2)]])
    check(core.circle(0.5, (0, 0.5, 0)), sheet(1, 2), overlaps=[[(0.5, 0.5, 0), (0, 1, 0)], [(0, 0, 0), (0.5, 0.5, 0)]])
    found = core.intersect(dome(), segment((-2, 0, 0.25), (2, 0, 0.25)))
    close(found.parameters, [(0.25, 0.5, 0.375), (0.75, 0.5, 0.625)])


def test_a_triangle():
    triangle = core.BezierTriangle([(0, 0, 0), (1, 0, 0), (0, 1, 0)])
    close(check(segment((0.2, 0.3, -1), (0.2, 0.3, 1)), triangle, [(0.2, 0.3, 0)]).parameters, [(0.5, 0.2, 0.3, 0.5)])
    check(segment((0, 1, -1), (0, 1, 1)), triangle, [(0, 1, 0)], accuracy=1e-9)
    check(segment((0.6, 0.6, -1), (0.6, 0.6, 1)), triangle)
    check(segment((-1, 0.25, 0), (2, 0.25, 0)), triangle, overlaps=[[(0, 0.25, 0), (0.75, 0.25, 0)]])


def test_trims_are_honoured():
    plate = core.TrimmedSurface(sheet(), polygon((0.1, 0.1), (0.9, 0.1), (0.9, 0.9), (0.1, 0.9)), disc(0.5, 0.5, 0.25))
    check(polyline((0.5, 0.5, 1), (0.5, 0.5, -1), (0.2, 0.2, -1), (0.2, 0.2, 1)), plate, [(0.2, 0.2, 0)])
    check(segment((0.75, 0.5, 1), (0.75, 0.5, -1)), plate, [(0.75, 0.5, 0)])
    ends = [[(0.1, 0.5, 0), (0.25, 0.5, 0)], [(0.75, 0.5, 0), (0.9, 0.5, 0)]]
    check(segment((-1, 0.5, 0), (2, 0.5, 0)), plate, overlaps=ends)
    check(segment((0, 0.2, 0), (0.2, 0, 0)), plate, [(0.1, 0.1, 0)])


@pytest.mark.parametrize("kind", CURVES)
def test_every_kind_of_curve_overlaps_its_own_part(kind):
    curve = random_shape(kind, 2, rational=True)
    t = np.interp([0.23, 0.81], [0, 1], curve.domain)
    check(curve, curve.segment(*t), overlaps=[curve.evaluate(t)])


@pytest.mark.parametrize("kind", [*SURFACES, "triangle"])
def test_every_kind_of_surface_is_hit_where_it_is_aimed_at(kind):
    shape = random_shape(kind, 3, rational=True)
    aim = [0.2, 0.3, 0.5] if kind == "triangle" else [np.interp(0.37, [0, 1], side) for side in shape.domain]
    target = on(shape, np.array([aim]))[0]
    found = core.intersect(segment(target - (1, 2, 3), np.add(target, (1, 2, 3))), shape)
    close(found.parameters[np.abs(found.parameters[:, 0] - 0.5).argmin()], [0.5, *aim], 1e-10)
    close(on(shape, found.parameters[:, 1:]), found.points)


@pytest.mark.parametrize("seed", range(12))
def test_against_the_bezier_package(seed):
    bezier = pytest.importorskip("bezier")
    rng = np.random.default_rng(seed)
    a, b = (rng.normal(size=(rng.integers(4, 9), 2)) for _ in range(2))
    expected = bezier.Curve.from_nodes(a.T).intersect(bezier.Curve.from_nodes(b.T)).T
    found = core.intersect(core.BezierCurve(a), core.BezierCurve(b)).parameters
    close(found, expected[np.argsort(expected[:, 0])], 1e-11)


@given(st.integers(0, 10_000), st.sampled_from(CURVES), st.floats(0.05, 0.95), st.floats(-6, 6))
def test_a_tangent_line_touches_once_at_every_scale(seed, kind, share, decades):
    curve = random_shape(kind, seed, rational=True, scale=10**decades)
    curve, t = curve.with_points(curve.points[:, :2]), np.interp(share, [0, 1], curve.domain)
    misses = np.abs(core.intersect_line(curve, curve.evaluate(t), curve.tangent(t)).parameters[:, 0] - t)
    assert misses.min() < 1e-8 and (misses < 1e-4).sum() == 1


def test_against_open_cascade():
    surface = terrain(size=8)
    curve = core.NurbsCurve(np.random.default_rng(4).uniform((0, 0, -0.2), (1, 1, 0.2), (20, 3)))
    theirs = occ(curve), occ(surface)
    from OCP.GeomAPI import GeomAPI_IntCS

    found = GeomAPI_IntCS(*theirs)
    expected = np.array([found.Point(k + 1).Coord() for k in range(found.NbPoints())])
    points = core.intersect(curve, surface).points
    assert len(expected) >= 5
    close(points[np.argsort(points[:, 0])], expected[np.argsort(expected[:, 0])], 1e-7)


def test_work_is_bounded(monkeypatch):
    monkeypatch.setattr(contacts, "MAX_PAIRS", 500)
    with pytest.raises(core.GeometryError, match="more than 500 places"):
        core.intersect(core.NurbsCurve(np.random.default_rng(0).normal(size=(300, 2))))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: core.intersect(sheet(), sheet()), "must be a curve"),
        (lambda: core.intersect(PARABOLA, "plane"), "real numbers"),
        (lambda: core.intersect(PARABOLA, [0, 0, 1]), "must not be zero"),
        (lambda: core.intersect(helix(), [0, 1, 1]), "4 coefficients"),
        (lambda: core.intersect(PARABOLA, PARABOLA, 0), "above 0"),
        (lambda: core.intersect(PARABOLA, PARABOLA, 1e-17), "finer than"),
        (lambda: core.intersect_line(PARABOLA, (0, 0), (0, 0)), "must not be zero"),
        (lambda: core.intersect_line(sheet(), (0, 0), (1, 0)), "needs a curve"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(core.GeometryError, match=message):
        call()
