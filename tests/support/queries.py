"""Shapes whose closest points, intersections and bounds are known exactly, and their twins in Open CASCADE."""

from math import comb

import numpy as np
import pytest

from cagd import core


def graph(*coefficients, low=-1.0, high=1.0):
    """The plane Bézier curve y = Σ coefficients[k] xᵏ, for x from `low` to `high`."""
    power = np.polynomial.Polynomial(coefficients)(np.polynomial.Polynomial([low, high - low])).coef
    n = max(len(power) - 1, 1)
    ys = [sum(comb(i, k) / comb(n, k) * c for k, c in enumerate(power[: i + 1])) for i in range(n + 1)]
    return core.BezierCurve(np.stack([np.linspace(low, high, n + 1), ys], axis=1))


def ring(radius=1.0, x=0.0, y=0.0):
    """A circle in the plane that starts on the right."""
    circle = core.circle(radius)
    return circle.with_points(circle.points[:, :2] + (x, y))


def spun(profile):
    """A plane curve (radius, height) turned about Z, with the turn along u."""
    circle = ring()
    radii, heights = profile.points.T
    points = np.concatenate(
        [circle.points[:, None] * radii[:, None], np.broadcast_to(heights[:, None], (9, len(radii), 1))], -1
    )
    return core.Surface([*circle.bases, *profile.bases], points, np.outer(circle.weights, profile.weights))


def sphere():
    half = core.NurbsCurve(
        [(0, -1), (1, -1), (1, 0), (1, 1), (0, 1)], 2, [0, 0, 0, 0.5, 0.5, 1, 1, 1], [1, 0.5**0.5, 1, 0.5**0.5, 1]
    )
    return spun(half)


def torus(major=2.0, minor=0.5):
    return spun(ring(minor, major))


def helix(turns=2, rise=0.25):
    """(cos t, sin t, rise · t), exactly."""
    k = np.pi / 2
    points = [(1.0, 0.0, 0.0)]
    for i in range(2 * turns):
        s, z = (-1) ** i, i * np.pi
        points += [(s, s * k, rise * (z + k)), (-s, s * k, rise * (z + np.pi - k)), (-s, 0, rise * (z + np.pi))]
    return core.CBezierCurve(points, np.pi)


def terrain(seed=0, size=16, rational=True):
    rng = np.random.default_rng(seed)
    x, y = np.meshgrid(*[np.linspace(0, 1, size)] * 2, indexing="ij")
    points = np.stack([x, y, rng.normal(0, 0.6 / size, x.shape)], axis=-1)
    return core.NurbsSurface(points, weights=rng.uniform(0.7, 1.4, x.shape) if rational else None)


def occ(shape):
    """A non-periodic spline curve or surface in space as Open CASCADE's."""
    pytest.importorskip("OCP")
    from OCP import collections as arrays
    from OCP.Geom import Geom_BSplineCurve, Geom_BSplineSurface
    from OCP.gp import gp_Pnt

    def filled(kind, values):
        array = kind(*(bound for count in values.shape for bound in (1, count)))
        for index in np.ndindex(values.shape):
            array.SetValue(*(i + 1 for i in index), values.item(index))
        return array

    poles = np.empty(shape.weights.shape, dtype=object)
    for index in np.ndindex(poles.shape):
        poles[index] = gp_Pnt(*shape.points[index])
    distinct = [np.unique(basis.knots, return_counts=True) for basis in shape.bases]
    knots = [filled(arrays.Array1_double, values) for values, _ in distinct]
    knots += [filled(arrays.Array1_int, counts) for _, counts in distinct]
    if poles.ndim == 1:
        net = filled(arrays.Array1_gp_Pnt, poles), filled(arrays.Array1_double, shape.weights)
        return Geom_BSplineCurve(*net, *knots, shape.degree)
    net = filled(arrays.Array2_gp_Pnt, poles), filled(arrays.Array2_double, shape.weights)
    return Geom_BSplineSurface(*net, *knots, *shape.degree)
