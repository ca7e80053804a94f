"""Newton's method inside flat cells, many problems at once, with parameters kept in [0, 1]."""

from typing import Any

import numpy as np

from ..checks import Array, Indices, Mask
from .cells import Cells
from .enclosures import Slabs, inner, length, ratio

_STEPS = 40
ROUNDING = 4 * float(np.finfo(float).eps)


def first_guess(slabs: Slabs, index: Indices, points: Array) -> Array:
    """Where in the parallelogram of each cell `index` its point lies, or would: (rank, m) in [0, 1]."""
    sides = slabs.sides.take(index, -1)
    pull = inner(sides, points - slabs.center.take(index, -1))
    metric = np.einsum("kin,lin->kln", sides, sides)
    half = np.full(pull.shape, 0.5)
    return 0.5 + _model_minimum(-pull, metric, -half, half)


def project(
    cells: Cells, index: Indices, points: Array, start: Array, stride: float = 1.0
) -> tuple[Array, Array, Mask]:
    """The nearest point of each cell `index` to its point (dimension, m), by a trust-region descent from `start`.

    Gives local parameters (rank, m), the vector from there to the point, and whether the distance is well convex.
    """
    rank, count = start.shape
    units = [tuple(row) for row in np.eye(rank, dtype=int).tolist()]
    local, gaps, convex = start.copy(), np.empty(points.shape), np.zeros(count, dtype=bool)
    noise = ROUNDING * (np.abs(points).max(axis=0) + np.abs(cells.hulls[0]).max(axis=0)[index])
    rows, trial, reach = np.arange(count), start, np.full(count, stride)
    best: list[Any] = []  # for each of `rows`, all that is known of the best place so far
    for _ in range(_STEPS if count else 0):
        partials = cells.partials(index[rows], trial, 2)
        gap = points.take(rows, -1) - partials[(0,) * rank]
        first = np.array([partials[k] for k in units])
        metric = np.einsum("kin,lin->kln", first, first)
        bend = metric - np.array([[inner(partials[tuple(np.add(k, m))], gap) for m in units] for k in units])
        tried: list[Any] = [trial, gap, length(gap), first, bend, _definite(bend - 0.3 * metric)]
        blur = noise[rows]
        better = tried[2] <= (best[2] + blur if best else np.inf)
        if not better.all():
            reach = np.where(better, reach, np.abs(trial - best[0]).max(axis=0) / 4)
            tried = [np.where(better, new, old) for new, old in zip(tried, best, strict=True)]
        here, gap, distance, first, bend, convex[rows] = tried
        slope = -inner(first, gap)
        step = _model_minimum(slope, bend, -np.minimum(here, reach), np.minimum(1 - here, reach))
        trial = (here + step).clip(0, 1)

        # A step this short leaves an error of its square: take it on the tangent, unevaluated.
        longest, speed = np.abs(step).max(axis=0), length(first).sum(axis=0)
        done = better & ((longest < 1e-8) | (speed * longest <= blur))
        local[:, rows], gaps[:, rows] = np.where(done, trial, here), gap - np.einsum("kn,kin->in", step * done, first)
        level = better & (np.abs(slope).max(axis=0) <= blur * speed / 4)  # a tie: any step is noise
        level &= inner(step, inner(bend, step)) >= -blur * distance
        if not len(going := np.flatnonzero(~done & ~level & (reach > 1e-9))):
            break
        rows, trial, reach, best = rows[going], trial.take(going, -1), reach[going], [x.take(going, -1) for x in tried]
    return local, gaps, convex


def meet(a: Cells, i: Indices, b: Cells, j: Indices, start: Array, free: Mask) -> tuple[Array, Array, Array]:
    """Where the curve cells `i` of `a` come nearest to cells `j` of `b`, if they cross, by Gauss–Newton.

    Local parameters (1 + rank, m) move from `start` where `free` allows. Gives them, the distance that is left, and
    the volume spanned by the free unit tangents, which is 0 where they do not cross.
    """
    local, rows = start.copy(), np.arange(len(i))
    distance, volume = np.empty(len(i)), np.empty(len(i))
    units = [tuple(row) for row in np.eye(b.rank, dtype=int).tolist()]
    for remaining in range(12, -1, -1):
        if not len(rows):
            break
        here = local[:, rows]
        ours, theirs = a.partials(i[rows], here[:1], 1), b.partials(j[rows], here[1:], 1)
        gap = ours[0,] - theirs[(0,) * b.rank]
        tangents = np.array([ours[1,], *(-theirs[k] for k in units)])
        speeds = length(tangents)
        speeds[1:] *= speeds[1:] > 1e-12 * speeds[1:].max(axis=0)  # along a pole, only rounding is left
        tangents = ratio(tangents, speeds[:, None])
        slope = inner(tangents, gap)
        moving = free[:, rows] & (speeds > 0)
        distance[rows], volume[rows] = length(gap), np.sqrt(np.linalg.det(_gram(tangents, moving)).clip(0))
        moving &= ~((here <= 0) & (slope > 0) | (here >= 1) & (slope < 0))
        step = _gauss_newton(tangents, slope, speeds, moving)
        # Parameters that would leave their cell stop at its edge, and the others make up for it.
        stopped = (here + step).clip(0, 1) - here
        outside = (here + step < 0) | (here + step > 1)
        if outside.any():
            slope = inner(tangents, gap + np.einsum("kn,kin->in", stopped * outside * speeds, tangents))
            step = np.where(outside, stopped, _gauss_newton(tangents, slope, speeds, moving & ~outside))
        going = (np.abs(step).max(axis=0) > 1e-14) & (remaining > 0)
        rows = rows[going]
        local[:, rows] = (here + step).clip(0, 1)[:, going]
    return local, distance, volume


def _gram(tangents: Array, moving: Mask) -> Array:
    """The matrices (m, k, k) of dot products, with the identity's rows and columns for tangents that do not move."""
    products = np.einsum("kin,lin->nkl", tangents, tangents)
    return np.where(moving.T[:, None] & moving.T[:, :, None], products, np.eye(len(tangents)))


def _gauss_newton(tangents: Array, slope: Array, speeds: Array, moving: Mask) -> Array:
    damped = _gram(tangents, moving) + 1e-14 * np.eye(len(tangents))
    return -ratio(np.linalg.solve(damped, (slope * moving).T[..., None])[..., 0].T, speeds)


def _definite(matrices: Array) -> Mask:
    if len(matrices) == 1:
        return np.asarray(matrices[0, 0] > 0)
    return np.asarray((matrices[0, 0] > 0) & (matrices[0, 0] * matrices[1, 1] > matrices[0, 1] ** 2))


def _line_minimum(slope: Array, bend: Array, low: Array, high: Array) -> Array:
    """Where slope·x + bend·x²/2 is least between `low` and `high`."""
    end = np.where(slope + bend * (low + high) / 2 > 0, low, high)
    return np.where(bend > 0, np.minimum(np.maximum(ratio(-slope, bend), low), high), end)


def _model_minimum(slope: Array, bend: Array, low: Array, high: Array) -> Array:
    """Where a quadratic in one or two variables, convex or not, is least in a box."""
    if len(slope) == 1:
        return _line_minimum(slope, bend[0], low, high)
    (g, h), ((a, b), (_, c)) = slope, bend
    step = ratio(np.array([b * h - c * g, b * g - a * h]), a * c - b * b)
    rows = np.flatnonzero(~(_definite(bend) & ((step >= low) & (step <= high)).all(axis=0)))
    if len(rows):  # the least value is on one of the four edges
        g, h, a, b, c, low, high = (part.take(rows, -1) for part in (g, h, a, b, c, low, high))
        xs, ys = np.stack([low, high], axis=1)
        x = np.vstack([xs, _line_minimum(g + b * ys, a, low[0], high[0])])
        y = np.vstack([_line_minimum(h + b * xs, c, low[1], high[1]), ys])
        best = (x * (g + a * x / 2 + b * y) + y * (h + c * y / 2)).argmin(axis=0), np.arange(len(rows))
        step[:, rows] = x[best], y[best]
    return step
