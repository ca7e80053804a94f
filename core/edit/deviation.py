"""How far a shape moves when it is replaced by an approximation with the same parameters."""

import numpy as np

from ..bases import Basis
from ..bases.barycentric import multi_indices
from ..checks import Array, Indices
from ..shapes import BezierSimplex, Shape
from ..shapes.tensor import TensorShape
from ..spans import in_spans
from ..vectors import norm

_BLOCK = 200_000  # points evaluated at a time
_PEAKS = 24


def deviation(a: Shape, b: Shape) -> float:
    """The largest distance between the points of two shapes at equal parameters.

    It is never below the distance between the shapes as sets of points.
    """
    if isinstance(a, BezierSimplex):
        steps = 4 * a.degree if a._rank < 4 else a.degree + 1
        starts = multi_indices(steps, a._rank)[:, :-1] / steps
        return _climb(a, b, starts, norm(a._at(starts) - b._at(starts)), np.full(starts.shape, 1 / steps))
    assert isinstance(a, TensorShape) and isinstance(b, TensorShape)
    grids = [samples(p, q) for p, q in zip(a.bases, b.bases, strict=True)]
    distances, places = profile(a, b, grids, 0)
    starts = np.stack([grid[i] for grid, i in zip(grids, places, strict=True)], axis=1)
    reach = np.stack([2 * np.gradient(grid)[i] for grid, i in zip(grids, places, strict=True)], axis=1)
    return _climb(a, b, starts, distances, reach)


def samples(a: Basis, b: Basis) -> Array:
    """Chebyshev points in each span of either basis, so many that a polynomial's peak is missed by under 8 %."""
    breaks = np.union1d(a.breaks, a._snapped(b.breaks))
    shares = (1 - np.cos(np.linspace(0, np.pi, 4 * max(a.degree, b.degree, 1) + 1))) / 2
    return in_spans(breaks, shares)


def profile(a: TensorShape, b: TensorShape, grids: list[Array], axis: int) -> tuple[Array, list[Indices]]:
    """For each parameter of `grids[axis]` the largest distance over the other grids, and its index in every grid."""
    others = [len(grid) for i, grid in enumerate(grids) if i != axis]
    rows = max(1, _BLOCK // int(np.prod(others)))
    peaks, places = [], []
    for start in range(0, len(grids[axis]), rows):
        block = [grid[start : start + rows] if i == axis else grid for i, grid in enumerate(grids)]
        distances = np.moveaxis(norm(a._grid(block) - b._grid(block)), axis, 0).reshape(len(block[axis]), -1)
        peaks.append(distances.max(axis=1))
        places.append(distances.argmax(axis=1))
    indices: list[Indices] = list(np.unravel_index(np.concatenate(places), others)) if others else []
    indices.insert(axis, np.arange(len(grids[axis])))
    return np.concatenate(peaks), indices


def _climb(a: Shape, b: Shape, starts: Array, distances: Array, reach: Array) -> float:
    """The highest distance found by a shrinking search round the highest samples."""
    best = np.argsort(distances)[-_PEAKS:]
    highest, starts, reach = float(distances.max()), starts[best], reach[best]
    if highest <= 1e-13 * a._extent:
        return highest
    rank = a._rank
    moves = np.concatenate([np.zeros((1, rank)), *(s * np.eye(rank) for s in (-1, -0.5, 0.5, 1))])
    for _ in range(14):
        trials = starts[:, None] + reach[:, None] * moves
        if isinstance(a, TensorShape):
            trials = np.clip(trials, *np.transpose([basis.domain for basis in a.bases]))
        else:
            trials = np.maximum(trials, 0)
            trials /= np.maximum(trials.sum(axis=-1, keepdims=True), 1)
        flat = trials.reshape(-1, rank)
        found = norm(a._at(flat) - b._at(flat)).reshape(len(starts), -1)
        starts, reach = trials[np.arange(len(starts)), found.argmax(axis=1)], reach / 2
        highest = max(highest, float(found.max()))
    return highest
