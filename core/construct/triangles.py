"""Curved triangles from a mesh: the PN triangles of Vlachos, Peters, Boyd and Mitchell (2001), kept watertight."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, GeometryError, Indices, numbers
from ..shapes import BezierTriangle
from ..vectors import cross, dot, unit

MAX_TRIANGLES = 20_000
# The places in a cubic net of the corners, and of the points that follow and precede each corner along the rim.
_CORNERS, _AFTER, _BEFORE, _MIDDLE = [3, 9, 0], [6, 7, 1], [2, 8, 4], 5


def curved_triangles(vertices: ArrayLike, faces: ArrayLike, normals: ArrayLike | None = None) -> list[BezierTriangle]:
    """A cubic triangle for each of `faces` (n, 3), through its corners and at right angles to their normals there.

    `normals` has one for each position, or (n, 3, 3) one for each corner; by default they are averaged from the faces.
    Faces that share an edge share its control points. Where their normals differ it takes the mean, and stays sharp.
    """
    points, corners = _checked_mesh(vertices, faces)
    at = points[corners]
    if normals is None:
        normals = np.zeros(points.shape)
        np.add.at(normals, corners, cross(at[:, 1] - at[:, 0], at[:, 2] - at[:, 0])[:, None])
    normals = numbers(normals, "normals")
    if normals.shape not in (points.shape, at.shape):
        raise GeometryError(f"normals must have the shape {points.shape} or {at.shape}, got {normals.shape}")
    normals = unit(normals[corners] if normals.ndim == 2 else normals)

    # Each edge point is a third of the way to a neighbour, dropped onto the corner's tangent plane.
    neighbours = np.stack([np.roll(corners, -1, axis=1), np.roll(corners, 1, axis=1)])
    legs = (points[neighbours] - at) / 3
    legs -= dot(legs, normals)[..., None] * normals
    _, edges, counts = np.unique((corners * len(points) + neighbours).ravel(), return_inverse=True, return_counts=True)
    sums = np.zeros((len(counts), 3))
    np.add.at(sums, edges, legs.reshape(-1, 3))
    rim = at + (sums / counts[:, None])[edges].reshape(legs.shape)

    nets = np.empty((len(corners), 10, 3))
    nets[:, _CORNERS], nets[:, _AFTER], nets[:, _BEFORE] = at, *rim
    nets[:, _MIDDLE] = 1.5 * rim.mean(axis=(0, 2)) - 0.5 * at.mean(axis=1)
    first = BezierTriangle(nets[0])
    return [first.with_points(net) for net in nets]


def _checked_mesh(vertices: ArrayLike, faces: ArrayLike) -> tuple[Array, Indices]:
    points, given = numbers(vertices, "vertices"), numbers(faces, "faces")
    if not given.size:
        raise GeometryError("the mesh has no faces")
    for name, array in (("vertices", points), ("faces", given)):
        if array.ndim != 2 or array.shape[1] != 3:
            raise GeometryError(f"{name} must be rows of 3 numbers, got an array of shape {array.shape}")
    if len(given) > MAX_TRIANGLES:
        raise GeometryError(f"the mesh may have {MAX_TRIANGLES:,} triangles, got {len(given):,}; decimate it first")
    if (wrong := (given != given.round()) | (given < 0) | (given >= len(points))).any():
        raise GeometryError(f"faces must hold indices from 0 to {len(points) - 1}, got {given[wrong][0]:g}")
    return points, given.astype(np.int64)
