"""Trim loops and surfaces whose trimmed areas are known exactly."""

import numpy as np

from cagd import core

_RING = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)], dtype=float)
_WEIGHTS = np.array([1, 0.5**0.5] * 4 + [1])
_KNOTS = np.repeat(np.linspace(0, 1, 5), [3, 2, 2, 2, 3])


def disc(x, y, radius, sense=1):
    return core.NurbsCurve(_RING[::sense] * radius + (x, y), 2, _KNOTS, _WEIGHTS)


def polygon(*corners):
    return core.NurbsCurve([*corners, corners[0]], 1)


def sheet(width=1.0, height=1.0):
    return core.BezierSurface([[(0, 0, 0), (0, height, 0)], [(width, 0, 0), (width, height, 0)]])


def tube(radius=1.0, height=1.0):
    points = [[(radius * x, radius * y, z) for z in (0, height)] for x, y in _RING]
    return core.NurbsSurface(points, (2, 1), (_KNOTS, None), np.stack([_WEIGHTS] * 2, axis=1))


def dome():
    """The graph of z = x² + y² over [-1, 1]², with x = 2u - 1 and y = 2v - 1."""
    return core.BezierSurface(
        [[(x, y, a + b) for y, b in ((-1, 1), (0, -1), (1, 1))] for x, a in ((-1, 1), (0, -1), (1, 1))]
    )


def dome_area(radius):
    """The area of `dome` over a disc about its axis."""
    return np.pi / 6 * ((1 + 4 * radius**2) ** 1.5 - 1)
