"""Closest points against exact answers, dense sampling and Open CASCADE."""

import numpy as np
import pytest
from scipy.spatial import cKDTree

from cagd import core
from support.geometry import KINDS, close, random_shape, spread
from support.queries import graph, helix, occ, ring, sphere, terrain, torus
from support.trims import disc, dome, sheet


def cloud(count, dimension=3):
    return np.random.default_rng(5).normal(size=(count, dimension))


@pytest.mark.parametrize("kind", KINDS)
def test_no_sample_is_nearer(kind):
    shape, points = random_shape(kind, 1, rational=True), cloud(100)
    found = shape.closest(points)
    samples = shape.evaluate(*spread(shape, 150 if "surface" in kind else 10_000)).reshape(-1, 3)
    assert (found.distance <= cKDTree(samples).query(points)[0] + 1e-13).all()
    close(shape.evaluate(*(found.parameter.T if "surface" in kind else [found.parameter])), found.point)
    close(np.linalg.norm(found.point - points, axis=1), found.distance)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_sphere_from_everywhere(scale):
    points = np.vstack([cloud(200), [(0, 0, 2), (0, 0, -0.5), (1e-6, 0, 1), (1, 0, 0), (1e3, 2e3, 0)]])
    found = sphere().transformed(np.diag([scale] * 3 + [1])).closest(points * scale)
    close(found.point / scale, points / np.linalg.norm(points, axis=1, keepdims=True), 1e-11)


def test_ties_give_one_of_the_nearest_points():
    close(sphere().closest((0, 0, 0)).distance, 1)
    close(ring().closest((0, 0)).distance, 1)
    close(torus().closest([(0, 0, 0), (0, 2, 0), (0, 0, 1.5)]).distance, [1.5, 0.5, 2])
    close(helix().closest((0, 0, 1)).parameter, 4, 1e-10)


def test_near_the_centres_of_curvature():
    """Two minima and a maximum merge there. The nearest point of y = x² solves a cubic."""
    points = (0, 0.5) + cloud(300, 2) * (1e-5, 1e-3)
    roots = [np.roots([2, 0, 1 - 2 * y, -x]).real for x, y in points]
    expected = [np.hypot(r - x, r * r - y).min() for r, (x, y) in zip(roots, points, strict=True)]
    close(graph(0, 0, 1, high=0.77).closest(points).distance, expected, 1e-13)


def test_ends_edges_cusps_and_jumps():
    close(sheet().closest([(2, 3, 1), (0.25, -1, 0)]).parameter, [(1, 1), (0.25, 0)])
    close(core.BezierCurve([(1, 0), (-1, 1), (1, 1), (-1, 0)]).closest((0, 2)).point, (0, 0.75))
    close(
        core.BezierTriangle([(0, 0, 0), (1, 0, 0), (0, 1, 0)]).closest([(1, 1, 0), (0, 5, 1)]).parameter,
        [(0.5, 0.5, 0), (0, 1, 0)],
    )
    broken = core.NurbsCurve([(0, 0), (1, 0), (5, 5), (6, 5)], 1, [0, 0, 1, 1, 2, 2])
    close(broken.closest((2, 0)).point, (1, 0))
    close(core.BezierCurve([(1, 2), (1, 2)]).closest((4, 6)).distance, 5)
    close(core.BezierSurface([[(0, 0, 0), (1, 0, 0)], [(1, 0, 0), (2, 0, 0)]]).closest((0.7, 3, 4)).distance, 5)


def test_weights_that_are_zero_or_negative():
    half = core.BezierCurve([(1, 0), (0, 1), (-1, 0)], [1, 0, 1])
    close(half.closest((3, 4)).point, (0.6, 0.8))
    rest = core.BezierCurve([(1, 0), (1, 1), (0, 1)], [1, -(0.5**0.5), 1])
    close(rest.closest([(-3, -4), (4, 3)]).point, [(-0.6, -0.8), (1, 0)])


def test_the_result_has_the_layout_of_the_points():
    found = sheet().closest(np.zeros((2, 5, 3)))
    assert (found.parameter.shape, found.point.shape, found.distance.shape) == ((2, 5, 2), (2, 5, 3), (2, 5))
    assert sheet().closest(np.zeros((0, 3))).parameter.shape == (0, 2)
    found = ring().closest((0, 4, 4))
    assert isinstance(found.parameter, float) and isinstance(found.distance, float)
    close([*found.point, found.distance], [0, 1, 5])
    close(core.BezierCurve([np.zeros(5), np.ones(5)]).closest(np.eye(5)).parameter, [0.2] * 5)


def test_trims_are_honoured():
    bowl = core.TrimmedSurface(dome(), disc(0.5, 0.5, 0.4), disc(0.5, 0.5, 0.1))
    found = bowl.closest([(0.03, 0.04, -1), (3, 4, 5), (0.5, 0, 0.25)])
    close(found.point, [(0.12, 0.16, 0.04), (0.48, 0.64, 0.64), (0.5, 0, 0.25)], 1e-10)
    # The nearest point of the whole surface is cut away, and the next best is inside, not on a loop.
    trough = core.TrimmedSurface(core.BezierSurface(dome().points * (1, 5, 1)), holes=disc(0.8, 0.5, 0.19))
    close(trough.closest((0.001, 0, 1.2)).point[0], np.roots([2, 0, -1.4, -0.001]).min())


def test_never_farther_than_open_cascade():
    surface = terrain(size=8)
    theirs = occ(surface)
    from OCP.GeomAPI import GeomAPI_ProjectPointOnSurf
    from OCP.gp import gp_Pnt

    points = np.random.default_rng(0).uniform((0.1, 0.1, -0.3), (0.9, 0.9, 0.3), (200, 3))
    projector, distances = GeomAPI_ProjectPointOnSurf(), []
    projector.Init(theirs, 0, 1, 0, 1)
    for point in points:
        projector.Perform(gp_Pnt(*point))
        distances.append(projector.LowerDistance() if projector.NbPoints() else np.inf)
    excess = surface.closest(points).distance - distances
    assert excess.max() < 1e-13
    assert np.mean(excess > -1e-9) > 0.7


def test_refusals():
    with pytest.raises(core.GeometryError, match="needs 3 coordinates"):
        sheet().closest((1, 2, 3, 4))
    with pytest.raises(core.GeometryError, match="finite"):
        sheet().closest((0, 0, np.nan))
    with pytest.raises(core.GeometryError, match="a curve, a surface or a triangle"):
        core.BezierSimplex(np.eye(4), 4).closest(np.zeros(4))
