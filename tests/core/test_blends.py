"""Blends, live matches and through-shapes, against their definitions."""

import numpy as np
import pytest

from cagd import core
from cagd.core.construct.registry import named
from cagd.core.construct.through import carrier, handles
from support.geometry import close, random_shape

T = np.linspace(0, 1, 9)
POINTS = np.array([(0, 0, 0), (1, 2, 0), (3, 2, 1), (4, 0, 0), (2, -1, 0)], dtype=float)


def shifted(shape):
    return shape.with_points(shape.points + np.array([6, 0, 0]))


@pytest.mark.parametrize("kind", ["bezier", "unclamped", "c-bezier"])
@pytest.mark.parametrize("rational", [False, True])
def test_a_blend_curve_keeps_tangents_and_curvature(kind, rational):
    a, b = random_shape(f"{kind} curve", 1, rational), shifted(random_shape("clamped curve", 2, rational))
    blend = core.blend(a, b, "G2", ("start", "end"), (1, 2))
    assert blend.degree == 5 and not blend.rational
    for s, curve, t in ((0, a, a.domain[0]), (1, b, b.domain[1])):
        close(blend.evaluate(s), curve.evaluate(t))
        close(blend.derivative(s), -curve.tangent(t) * (1 + s) * np.linalg.norm(blend.points[0] - blend.points[-1]))
        close(blend.curvature(s) * blend.normal(s), curve.curvature(t) * curve.normal(t), 1e-10)


def test_the_blend_of_two_lines():
    blend = core.blend(core.line((-1, 0), (0, 0)), core.line((3, 9), (3, 4)))
    close(blend.points, [(0, 0), (5 / 3, 0), (3, 4 - 5 / 3), (3, 4)])


@pytest.mark.parametrize("kind", ["bezier surface", "periodic surface", "c-bezier surface", "triangle"])
@pytest.mark.parametrize("order", [0, 1, 2])
def test_a_blend_surface_meets_both_patches(kind, order):
    a, b = random_shape(kind, 3), shifted(random_shape("kinked surface", 4))
    blend = core.blend(a, b, f"G{order}", ("v0", "u1"), tolerance=1e-11)
    assert core.continuity(blend, a, ("v0", "v0")).geometric == order
    assert core.continuity(blend, b, ("v1", "u1")).geometric == order


@pytest.mark.parametrize("edge", ["u0", "u1", "v0", "v1"])
def test_a_blend_surface_has_the_normal_of_the_first(edge):
    flat = core.BezierSurface([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 0)]])
    close(core.blend(flat, shifted(random_shape("triangle")), sides=(edge, None)).normal(0.5, 0), (0, 0, 1))


@pytest.mark.parametrize(("start", "turn"), [(0, 1), (np.pi / 2, 1), (2, -1)])
def test_a_blend_between_tubes_is_not_wrung(start, turn):
    lower = core.extrude(core.circle(), (0, 0, -1))
    upper = core.extrude(core.arc(1, start, start + turn * 2 * np.pi, (0, 0, 2)), (0, 0, 1))
    blend = core.blend(lower, upper, "G2")
    radii = np.linalg.norm(blend.evaluate_grid(T, T)[..., :2], axis=-1)
    close(radii, 1, 1e-12 if turn == 1 else 1e-3)
    assert [core.continuity(blend, tube).geometric for tube in (lower, upper)] == [2, 2]


def test_blend_refusals():
    a, b = core.line((0, 0), (1, 0)), core.line((1, 0), (2, 1))
    for arguments, cause in (({}, "no gap"), ({"tension": 0}, "tension"), ({"continuity": "C1"}, "G1 or G2")):
        with pytest.raises(core.GeometryError, match=cause):
            core.blend(a, b, **arguments)


def test_constructions_choose_the_nearest_among_several_shapes():
    far, near, target = core.line((9, 9), (8, 8)), core.line((4, 1), (2, 1)), core.line((0, 0), (1, 0))
    (blend,) = named("blend_curve").build([[far, near], [target]], continuity="G2")
    close(blend.points[[0, -1]], [(2, 1), (1, 0)])
    kept, moved = named("match").build([[far, near], [target]], continuity="C1")
    assert kept is far
    close(moved.points, [(4, 1), (1.5, 0), (1, 0)])


@pytest.mark.parametrize("periodic", [False, True])
def test_curves_pass_through_their_points(periodic):
    for name, own in (("curve_through", [carrier(POINTS)]), ("hermite_spline", handles(POINTS, periodic))):
        (curve,) = named(name).build([own], periodic=periodic)
        assert curve.periodic == periodic and curve.closest(POINTS).distance.max() < 1e-12
    smooth = core.interpolate(POINTS, 3, periodic, "uniform")
    close(curve.evaluate(T * curve.domain[1]), smooth.evaluate(T))


def test_end_tangents_bezier_curves_and_arcs():
    for name in ("curve_through", "bezier_through"):
        (curve,) = named(name).build([[carrier(POINTS)]], end_tangent=(0, 0, 2))
        close(curve.tangent(1), (0, 0, 1))
        assert curve.closest(POINTS).distance.max() < 1e-12
    (arc,) = named("arc_through").build([[carrier(POINTS[:3])]])
    assert core.conic_type(arc) == "circle" and arc.closest(POINTS[:3]).distance.max() < 1e-12


def test_fits_take_a_count_or_a_tolerance():
    build, own = named("fit_curve").build, [[carrier(POINTS)]]
    assert [len(build(own, count=count)[0].points) for count in (3, 50)] == [3, 5]
    assert build(own, count=2, tolerance=0.01)[0].closest(POINTS).distance.max() <= 0.01


def test_surfaces_pass_through_or_near_their_grid():
    grid = POINTS[:, None] + np.outer(T, [0, 0, 4])
    (surface,) = named("surface_through").build([[carrier(grid)]], periodic_u=True, degree_v=2)
    assert surface.degree == (3, 2) and surface.closest(grid).distance.max() < 1e-12
    (surface,) = named("fit_surface").build([[carrier(grid)]], count_u=9)
    assert surface.weights.shape == (5, 4) and surface.closest(grid).distance.max() < 1e-12
