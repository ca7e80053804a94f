"""Parameters by arc length."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, GeometryError, numbers, whole
from ..shapes import Curve
from ..spans import divided
from ..vectors import norm
from .arguments import checked_curve, is_closed

_PARTS = 64  # at least, in the table that brackets each answer


def parameter_at_length(curve: Curve, length: ArrayLike) -> Array:
    """The parameter at which each arc `length` from the curve's start is reached."""
    lengths = numbers(length, "length")
    ends, sums = _table(checked_curve(curve, "arc length"))
    if (wrong := (lengths < -1e-12 * sums[-1]) | (lengths > (1 + 1e-12) * sums[-1])).any():
        raise GeometryError(f"length must be from 0 to the curve's {sums[-1]:.12g}, got {lengths[wrong][0]:.12g}")
    return _invert(curve, ends, sums, lengths.ravel()).reshape(lengths.shape)[()]


def equal_length_parameters(curve: Curve, count: int) -> Array:
    """The parameters of `count` points at equal arc length, from end to end.

    On a closed curve the start is not repeated, so the points make `count` equal arcs.
    """
    closed = is_closed(checked_curve(curve, "arc length"))
    count = whole(count, "count", 1 if closed else 2)
    ends, sums = _table(curve)
    if sums[-1] == 0:
        raise GeometryError("the curve has no length: all its points coincide")
    return _invert(curve, ends, sums, np.linspace(0, sums[-1], count, endpoint=not closed))


def _table(curve: Curve) -> tuple[Array, Array]:
    """Parameters that include the knots, and the arc length up to each."""
    breaks = curve.bases[0].breaks
    ends = divided(breaks, -(-_PARTS // (len(breaks) - 1)))
    return ends, np.append(0.0, curve._lengths(ends[:-1], ends[1:]).cumsum())


def _invert(curve: Curve, ends: Array, sums: Array, lengths: Array) -> Array:
    """Newton's method on the arc length, with bisection where a step leaves its bracket, as beside a cusp."""
    part = np.searchsorted(sums[1:-1], lengths)
    starts, lows, highs = ends[part], ends[part], ends[part + 1]
    t = np.where(lengths <= 0, ends[0], np.interp(lengths, sums, ends).clip(lows, highs))
    t[lengths >= sums[-1]] = ends[-1]
    rows = np.flatnonzero((lengths > 0) & (lengths < sums[-1]))
    for _ in range(60):
        if not len(rows):
            break
        excess = sums[part[rows]] + curve._lengths(starts[rows], t[rows]) - lengths[rows]
        going = np.abs(excess) > 1e-14 * sums[-1]
        if not len(rows := rows[going]):
            break
        excess, here = excess[going], t[rows]
        lows[rows], highs[rows] = np.where(excess < 0, here, lows[rows]), np.where(excess > 0, here, highs[rows])
        step = here - excess / np.maximum(norm(curve._partials(here[:, None], [(1,)])[0]), 1e-150)
        t[rows] = np.where((step >= lows[rows]) & (step <= highs[rows]), step, (lows[rows] + highs[rows]) / 2)
        rows = rows[t[rows] != here]
    return t
