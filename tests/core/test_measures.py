"""Frames, arc length, inflections, cusps, combs and bounds against exact values."""

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from cagd import core
from support.geometry import CURVES, KINDS, close, random_shape, spread
from support.queries import graph, helix, ring, sphere, torus
from support.trims import disc, dome, sheet

CUSP = core.BezierCurve([(1, 0), (-1, 1), (1, 1), (-1, 0)])
TILT = core.rotation(0.7, (1, 2, 3))


def test_a_helix_has_its_frame_torsion_and_circle():
    t = np.linspace(0, 4 * np.pi, 9)
    c, s, speed = np.cos(t), np.sin(t), np.hypot(1, 0.25)
    frame, circle = core.frenet_frame(helix(), t), core.osculating_circle(helix(), t)
    close(frame.tangent, np.stack([-s, c, 0.25 + 0 * t], axis=1) / speed)
    close(frame.normal, np.stack([-c, -s, 0 * t], axis=1))
    close(frame.binormal, np.stack([s / 4, -c / 4, 1 + 0 * t], axis=1) / speed)
    close(core.torsion(helix(), t), 0 * t + 0.25 / speed**2)
    close(core.torsion(helix(rise=-0.25), 1.0), -0.25 / speed**2)
    close(circle.radius, 0 * t + speed**2)
    close(circle.center, frame.point + speed**2 * frame.normal)


def test_the_osculating_circle_in_the_plane():
    circle = core.osculating_circle(graph(0, 0, -1), 0.5)
    close([*circle.center, circle.radius, *circle.axis], [0, -0.5, 0.5, 0, 0, -1])
    assert core.osculating_circle(CUSP, 0.5).radius == 0
    assert core.torsion(CUSP, [0.2, 0.5]).tolist() == [0, 0]
    with pytest.raises(core.GeometryError, match=r"t = 0\.5: it runs straight"):
        core.osculating_circle(graph(0, 0, 0, 1), [0.1, 0.5])
    with pytest.raises(core.GeometryError, match="needs a curve"):
        core.frenet_frame(sheet(), 0.5)


@pytest.mark.parametrize("kind", CURVES)
def test_equal_arcs_are_equally_long(kind):
    curve = random_shape(kind, rational=True)
    t = core.equal_length_parameters(curve, 6)
    t = np.append(t, curve.domain[1]) if curve.periodic else t
    close(
        [curve.segment(*t[k : k + 2]).length() for k in range(len(t) - 1)],
        [curve.length() / (len(t) - 1)] * (len(t) - 1),
    )


def test_arc_length_exactly():
    angles = np.arange(7) * 2 * np.pi / 7
    close(ring().evaluate(core.equal_length_parameters(ring(), 7)), np.stack([np.cos(angles), np.sin(angles)], axis=1))
    close(core.parameter_at_length(helix(), [[0, 3]]), [[0, 3 / np.hypot(1, 0.25)]])
    semicubic = core.BezierCurve([(1, -1), (-1 / 3, 1), (-1 / 3, -1), (1, 1)])  # (s², s³), with a cusp
    s = 2 * core.equal_length_parameters(semicubic, 9) - 1
    close(np.sign(s) * ((4 + 9 * s * s) ** 1.5 - 8), np.linspace(-1, 1, 9) * (13**1.5 - 8), 1e-11)
    with pytest.raises(core.GeometryError, match="from 0 to"):
        core.parameter_at_length(ring(), 7)
    with pytest.raises(core.GeometryError, match="no length"):
        core.equal_length_parameters(core.BezierCurve([(1, 1), (1, 1)]), 3)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
@pytest.mark.parametrize(
    ("coefficients", "x"),
    [
        ((0, 0, 0, 1), [0]),
        ((0, 0, -1.5, 0, 1), [-0.5, 0.5]),
        ((0, 0, -6e-6, 0, 1), [-1e-3, 1e-3]),
        ((0, 0, 0, 0, 1), []),
        ((0, 0, 0, 0, 0, 1), [0]),
        ((0, 0, 1), []),
        ((0, 1), []),
    ],
)
def test_inflections_of_graphs(coefficients, x, scale):
    curve = graph(*coefficients).transformed(np.diag([scale, scale, 1]))
    close(2 * core.inflections(curve) - 1, x, 1e-9)
    close(2 * core.inflections(curve.transformed(TILT)) - 1, x, 1e-9)
    assert not len(core.cusps(curve))


def test_inflections_at_knots_seams_and_straights():
    close(core.inflections(core.NurbsCurve([(0, 0), (1, 1), (2, 0), (3, 1)], 2)), [0.5])
    close(core.inflections(core.NurbsCurve([(0, 1), (1, 0), (2, 0), (3, 0), (4, -1)], 2)), [0.5])
    eight = core.NurbsCurve([(2, 1), (2, -1), (-2, 1), (-2, -1)], 2, periodic=True)
    close(core.inflections(eight), [0, 0.5] if abs(eight.evaluate(0)[0]) < 1e-9 else [0.25, 0.75])
    corner = core.NurbsCurve([(0, 0), (1, 1), (2, 0), (3, 0), (4, 1)], 2, [0, 0, 0, 1, 1, 2, 2, 2])
    sine = helix().with_points(helix().points[:, [2, 1]])
    close(core.inflections(sine), np.pi * np.arange(1, 4), 1e-9)
    assert not any(len(core.inflections(curve)) for curve in (corner, ring(), helix(), CUSP))


@pytest.mark.parametrize("kind", [kind for kind in CURVES if "kinked" not in kind and "c-" not in kind])
def test_inflections_are_where_the_curvature_changes_sign(kind):
    curve = random_shape(kind, 4, rational=True)
    curve = curve.with_points(curve.points[:, :2])
    t = np.linspace(*curve.domain, 4001)
    close(core.inflections(curve), t[np.flatnonzero(np.diff(curve.curvature(t) > 0))], 1e-3)
    close(curve.curvature(core.inflections(curve)), 0 * core.inflections(curve), 1e-8)


def test_cusps():
    close(core.cusps(CUSP), [0.5])
    close(core.cusps(CUSP.segment(0.2, 1).transformed(TILT)), [0.375])
    close(core.cusps(CUSP.with_points(CUSP.points, [1, 2, 4, 8])), [1 / 3])
    close(core.cusps(core.NurbsCurve([(0, 1), (0, 0), (1, 0), (0, 0), (0, -1)], 2, [0, 0, 0, 1, 1, 2, 2, 2])), [1])
    nearly = CUSP.with_points(CUSP.points + np.eye(4, 2) * 1e-6)
    assert not len(core.cusps(nearly))
    close(core.cusps(nearly, 1e-4), [0.5], 1e-5)
    assert not len(core.cusps(core.NurbsCurve([(0, 0), (1, 0), (1, 1)], 1)))
    assert not len(core.cusps(core.BezierCurve([(1, 1), (1, 1)])))


def test_the_comb_shows_the_curvature():
    comb = core.curvature_comb([ring(1), ring(2)], 8)
    teeth = np.linalg.norm(comb.tips, axis=1) - np.linalg.norm(comb.points, axis=1)
    close(teeth, comb.scale * np.repeat([1, 0.5], 36))
    assert len(comb.edges) == 70 and [35, 36] not in comb.edges.tolist()
    step = core.curvature_comb(core.NurbsCurve([(0, 0), (1, 1), (2, 0), (3, 1)], 2), 2)
    close(step.points[2], step.points[3])
    close(step.tips[2] - step.points[2], step.points[3] - step.tips[3])
    comb = core.curvature_comb(CUSP)
    assert 0.1 < np.abs(comb.tips - comb.points).max() < 1.3
    close((comb := core.curvature_comb(graph(0, 1))).tips, comb.points)


@pytest.mark.parametrize("kind", KINDS)
def test_boxes_nest(kind):
    shape = random_shape(kind, rational=True)
    samples = shape.evaluate(*spread(shape, 200 if "surface" in kind else 20_000)).reshape(-1, 3)
    sampled, tight, control = (
        np.stack([samples.min(axis=0), samples.max(axis=0)]),
        core.tight_box(shape),
        core.control_box(shape),
    )
    outward = np.array([[-1], [1]])
    assert ((tight - sampled) * outward > -1e-13).all() and ((control - tight) * outward > -1e-13).all()
    close(tight, sampled, 2e-2)


def test_tight_boxes_exactly():
    close(core.tight_box(graph(0, 0, 1, high=0.7)), [(-1, 0), (0.7, 1)])
    close(core.tight_box(sphere().transformed(TILT)), [[-1] * 3, [1] * 3])
    reach = 2 * np.sqrt(1 - TILT[:3, 2] ** 2) + 0.5
    close(core.tight_box(torus().transformed(TILT)), [-reach, reach])
    close(core.tight_box([torus(), ring(3)]), [(-3, -3, -0.5), (3, 3, 0.5)])
    rest = core.BezierCurve([(1, 0), (1, 1), (0, 1)], [1, -(0.5**0.5), 1])
    close(core.tight_box(rest), [(-1, -1), (1, 1)])
    assert (core.control_box(rest)[0] <= -1).all()
    close(
        core.tight_box(core.TrimmedSurface(dome(), disc(0.5, 0.5, 0.4), disc(0.5, 0.5, 0.1))),
        [(-0.8, -0.8, 0.04), (0.8, 0.8, 0.64)],
    )
    close(core.tight_box(core.TrimmedSurface(dome(), disc(0.6, 0.5, 0.3))), [(-0.4, -0.6, 0), (0.8, 0.6, 0.64)])


@pytest.mark.parametrize("seed", range(6))
def test_the_hull_is_qhulls(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(200, 2 + seed % 2)) if seed < 4 else rng.integers(0, 4, (40, 2 + seed % 2)) * 0.1
    hull, expected = core.convex_hull(core.NurbsCurve(points)), ConvexHull(points)
    assert sorted(hull.points.tolist()) == sorted(points[expected.vertices].tolist())
    corners = hull.points[hull.faces]
    measure = np.linalg.det(corners).sum() / 6 if seed % 2 else np.linalg.det(corners[:, 1:] - corners[:, :1]).sum() / 2
    close(measure, expected.volume)


def test_degenerate_hulls():
    def counts(points):
        hull = core.convex_hull(core.NurbsCurve(points, 1).transformed(TILT))
        return len(hull.points), len(hull.faces), len(hull.edges)

    assert counts(list(np.ndindex(4, 4, 4))) == (8, 12, 12)
    assert counts(list(np.ndindex(4, 4, 1))) == (4, 2, 4)
    assert counts(list(np.ndindex(4, 1, 1))) == (2, 0, 1)
    assert counts([(1, 2, 3)] * 2) == (1, 0, 0)
