"""Tangents, normals, curvature, length and area, against exact values."""

from math import pi, sqrt

import numpy as np
import pytest

from cagd import core
from support.geometry import close

R = sqrt(0.5)
QUARTER = np.array([(1, 0), (1, 1), (0, 1)])


def octant(radius=1.0):
    points = [[(x * r, y * r, z) for r, z in QUARTER] for x, y in QUARTER]
    return core.BezierSurface(radius * np.array(points), np.outer([1, R, 1], [1, R, 1]))


@pytest.mark.parametrize("radius", [1e-6, 1, 1e6])
def test_sphere_octant_up_to_its_pole(radius):
    patch, (u, v) = octant(radius), np.meshgrid(np.linspace(0, 1, 5), np.linspace(0, 1, 5))
    close(patch.normal(u, v), patch.evaluate(u, v) / radius)
    close(patch.curvature(u, v).gaussian * radius**2, np.ones((5, 5)), 1e-9)
    close(patch.curvature(u, v).mean * radius, -np.ones((5, 5)), 1e-9)
    close(patch.area() / radius**2, pi / 2)


def test_tip_of_a_cone():
    cone = core.BezierSurface([[(x, y, 0), (0, 0, 1)] for x, y in QUARTER], [[1, 1], [R, R], [1, 1]])
    close(cone.normal([0, 0.5], 1), [(R, 0, R), (0.5, 0.5, R)])
    tip = cone.curvature(0.5, 1)
    assert tip.principal.tolist() == [-np.inf, 0]
    close(tip.gaussian, 0, 1e-6)


def test_triangle_on_a_paraboloid():
    triangle = core.BezierTriangle([(0, 0, 0), (0.5, 0, 0), (1, 0, 1), (0, 0.5, 0), (0.5, 0.5, 0), (0, 1, 1)])
    close(triangle.normal((0, 0, 1)), (0, 0, 1))
    close(triangle.curvature((0, 0, 1)).principal, (2, 2))
    close(core.BezierTriangle([(0, 0, 0), (2, 0, 0), (0, 3, 4)]).elevate(2).area(), 5)


def test_plane_curvature_is_signed():
    close(core.BezierCurve(2 * QUARTER, [1, R, 1]).curvature([0, 0.3, 1]), [0.5] * 3)
    close(core.BezierCurve(2 * QUARTER[::-1], [1, R, 1]).curvature(0.3), -0.5)


def test_normal_points_to_the_centre():
    for points in (QUARTER, np.pad(QUARTER, ((0, 0), (0, 1)))):
        arc = core.BezierCurve(points, [1, R, 1])
        close(arc.normal([0, 0.4, 1]), -arc.evaluate([0, 0.4, 1]))


def test_cusp_and_repeated_points():
    cusp = core.BezierCurve([(1, 0), (-1, 1), (1, 1), (-1, 0)])
    assert np.isinf(cusp.curvature(0.5))
    close(cusp.length(), (5**1.5 - 1) / 4)  # twice the integral of 6s√(1 + 16s²) over [0, ½]
    line = core.BezierCurve([(0, 0), (0, 0), (3, 4), (3, 4)])
    close(line.tangent([0, 1]), [(0.6, 0.8)] * 2)
    close(line.curvature([0, 1]), [0, 0], 1e-9)
    close(line.length(), 5)


def test_a_point_has_no_tangent_or_normal():
    with pytest.raises(core.GeometryError, match="no tangent"):
        core.BezierCurve(np.ones((3, 3))).tangent(0.5)
    with pytest.raises(core.GeometryError, match="no normal"):
        core.BezierSurface(np.ones((3, 3, 3))).normal(0.5, 0.5)
