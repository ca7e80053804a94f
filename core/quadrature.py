"""Adaptive Gauss quadrature over many intervals or rectangles at once."""

from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np

from .checks import Array

_NODES = 8
_MOST_SAMPLES = 1_000_000  # in one round of refinement
_CELLS_PER_CALL = 1024


@cache
def _rule(rank: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return (
        np.array(list(product((nodes + 1) / 2, repeat=rank))),
        np.prod(list(product(weights / 2, repeat=rank)), axis=1),
    )


def _gauss(function: Callable[[Array], Array], corners: Array, sides: Array) -> Array:
    nodes, weights = _rule(corners.shape[1])
    sums = np.empty(len(corners))
    for start in range(0, len(corners), _CELLS_PER_CALL):
        part = slice(start, start + _CELLS_PER_CALL)
        samples = corners[part, None] + sides[part, None] * nodes
        sums[part] = function(samples.reshape(-1, nodes.shape[1])).reshape(-1, len(nodes)) @ weights
    result: Array = sums * sides.prod(axis=1)
    return result


def integrate(function: Callable[[Array], Array], lows: Array, highs: Array, accuracy: float = 1e-13) -> Array:
    """The integral of `function` over each cell from `lows` to `highs`, both (cells, rank).

    `function` maps (n, rank) parameters to n values. Cells are halved until halving changes them by
    less than `accuracy` times the whole, or until the work reaches a fixed bound.
    """
    rank = lows.shape[1]
    offsets = np.array(list(product((0.0, 1.0), repeat=rank)))
    corners, sides, owner = lows, highs - lows, np.arange(len(lows))
    coarse = _gauss(function, corners, sides)
    totals, allowed = coarse.copy(), accuracy * np.abs(coarse).sum()
    for _ in range(40):
        corners = (corners[:, None] + sides[:, None] * offsets / 2).reshape(-1, rank)
        sides = np.repeat(sides / 2, len(offsets), axis=0)
        fine = _gauss(function, corners, sides)
        change = fine.reshape(-1, len(offsets)).sum(axis=1) - coarse
        np.add.at(totals, owner, change)
        rough = np.repeat(np.abs(change) > allowed, len(offsets))
        corners, sides, coarse = corners[rough], sides[rough], fine[rough]
        owner = np.repeat(owner, len(offsets))[rough]
        if not 0 < len(owner) * (2 * _NODES) ** rank <= _MOST_SAMPLES:
            break
    return totals
