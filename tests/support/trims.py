"""Trim loops and surfaces whose trimmed areas are known exactly."""

from collections import Counter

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


def ball():
    """The unit sphere, with u round the Z axis and its seam through (1, 0, 0)."""
    points = [[(r * x, r * y, z) for r, z in _RING[[6, 7, 0, 1, 2]]] for x, y in _RING]
    knots = _KNOTS, [0, 0, 0, 0.5, 0.5, 1, 1, 1]
    return core.NurbsSurface(points, 2, knots, np.outer(_WEIGHTS, _WEIGHTS[:5]))


def dome():
    """The graph of z = x² + y² over [-1, 1]², with x = 2u - 1 and y = 2v - 1."""
    return core.BezierSurface(
        [[(x, y, a + b) for y, b in ((-1, 1), (0, -1), (1, 1))] for x, a in ((-1, 1), (0, -1), (1, 1))]
    )


def dome_area(radius):
    """The area of `dome` over a disc about its axis."""
    return np.pi / 6 * ((1 + 4 * radius**2) ** 1.5 - 1)


def triangles(mesh):
    """The corners (n, 3, 3) of a mesh's faces, cut into triangles."""
    return mesh.vertices[[(face[0], face[i], face[i + 1]) for face in mesh.faces for i in range(1, len(face) - 1)]]


def area_vectors(mesh):
    a, b, c = triangles(mesh).swapaxes(0, 1)
    return np.cross(b - a, c - a) / 2


def mesh_area(mesh):
    return np.linalg.norm(area_vectors(mesh), axis=1).sum()


def mesh_volume(mesh):
    return np.linalg.det(triangles(mesh)).sum() / 6


def open_edges(mesh):
    """The sides of faces that no other face has the other way round."""
    sides = Counter((a, b) for face in mesh.faces for a, b in zip(face, (*face[1:], face[0]), strict=True))
    return [(a, b) for (a, b), count in sides.items() if count != 1 or sides[b, a] != 1]


def can():
    """A cylinder whose lids are parametrised unlike its wall."""
    lid = core.TrimmedSurface(sheet(4, 4), disc(0.5, 0.5, 0.25))
    bottom = lid.transformed([[0.6, 0.8, 0, -2.8], [0.8, -0.6, 0, -0.4], [0, 0, 1, 0], [0, 0, 0, 1]])
    return [tube(), lid.with_points(lid.points + np.array([-2, -2, 1])), bottom]
