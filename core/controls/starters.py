"""The shapes that new objects start as. They fill [-size / 2, size / 2] in the plane, as Blender's primitives do."""

import numpy as np

from ..bases.barycentric import multi_indices
from ..checks import Array
from ..vectors import padded


def polygon(count: int, size: float, closed: bool = False, waves: float = 1.0) -> Array:
    """Points on a wave or, if `closed`, on a ring."""
    if closed:
        angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
        return padded(size / 2 * np.stack([np.cos(angles), np.sin(angles)], axis=1))
    x = np.linspace(-1, 1, count)
    y = np.sin(np.pi * (waves if count > 3 else 0.5) * (x + 1))
    return padded(size / 2 * np.stack([x, y], axis=1))


def grid(counts: tuple[int, int], size: float, closed: tuple[bool, bool] = (False, False)) -> Array:
    """Points on a dome; on a vase if it is closed one way, and on a ring if both."""
    u, v = np.meshgrid(*(np.linspace(0, 1, n, not c) for n, c in zip(counts, closed, strict=True)), indexing="ij")
    if not any(closed):
        height = 0.35 * (np.sin(np.pi * u) + np.sin(np.pi * v)) + 0.4 * np.sin(np.pi * u) * np.sin(np.pi * v)
        return np.asarray(size / 2 * np.stack([2 * u - 1, 2 * v - 1, height], axis=-1))
    turn, along = (2 * np.pi * u, v) if closed[0] else (-2 * np.pi * v, u)
    if all(closed):
        radius, height = 1 + 0.45 * np.cos(2 * np.pi * along), 0.45 * np.sin(2 * np.pi * along)
    else:
        radius, height = 0.7 + 0.35 * np.sin(2 * np.pi * along), 2 * along - 1
    return np.asarray(size / 2 * np.stack([radius * np.cos(turn), radius * np.sin(turn), height], axis=-1))


def triangle(degree: int, size: float) -> Array:
    """Points on a sail over an equilateral triangle."""
    coordinates = multi_indices(degree, 2) / degree
    corners = np.radians([330, 90, 210])
    plane = coordinates @ np.stack([np.cos(corners), np.sin(corners)], axis=1)
    return np.asarray(size / 2 * np.column_stack([1.2 * plane, 1.1 * (1 - (coordinates**2).sum(axis=1))]))
