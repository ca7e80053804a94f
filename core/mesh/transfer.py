"""The arithmetic of carrying values from one mesh to another."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import Array, Indices
from ..vectors import cross, dot


def face_centers(corners: Array, sizes: Indices) -> Array:
    """The mean of each face's corners, which are given face by face."""
    return np.asarray(np.add.reduceat(corners, np.cumsum(sizes) - sizes) / sizes[:, None])


def triangle_weights(triangles: Array, points: Array) -> Array:
    """The barycentric coordinates (n, 3) of each point's foot in its triangle (n, 3, 3); equal ones in a flat one."""
    spokes = triangles - points[:, None]
    parts = cross(np.roll(spokes, -1, axis=1), np.roll(spokes, -2, axis=1))
    weights = dot(parts, parts.sum(axis=1, keepdims=True))
    total = weights.sum(axis=1, keepdims=True)
    return np.asarray(np.divide(weights, total, out=np.full(weights.shape, 1 / 3), where=total > 0))


def blend(values: NDArray[Any], sources: Indices, shares: Array) -> NDArray[Any]:
    """For each row of `sources`, their mix if the values are real, and else the one with the largest share."""
    if values.dtype.kind == "f":
        return np.asarray(np.einsum("nk,nkc->nc", shares, values[sources]))
    return np.asarray(values[sources[np.arange(len(sources)), shares.argmax(axis=1)]])
