"""Parameters spread over the spans between `breaks`, and ranges of unequal length."""

import numpy as np

from .checks import Array, Indices


def divided(breaks: Array, parts: int | Indices) -> Array:
    """`breaks` with each span cut into equal `parts`: one count for all, or one for each."""
    counts = np.broadcast_to(parts, len(breaks) - 1)
    span, step = runs(np.zeros_like(counts), counts)
    return np.append(breaks[span] + np.diff(breaks)[span] * (step / counts[span]), breaks[-1])


def in_spans(breaks: Array, shares: Array) -> Array:
    """The parameters at these `shares` of each span, in one list. A share of 1 stops just short of the next span."""
    t = breaks[:-1, None] + np.diff(breaks)[:, None] * shares
    return np.ravel(np.where(shares < 1, t, np.nextafter(breaks[1:, None], -np.inf)))


def runs(starts: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """All pairs (i, k) with starts[i] <= k < stops[i]."""
    counts = np.maximum(stops - starts, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(counts) + counts)[owner]
