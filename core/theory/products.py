"""Products of polynomials in Bernstein form, coordinate by coordinate."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from ..bases.barycentric import _multinomials, multi_indices
from ..checks import Array


def tensor_product(a: Array, b: Array, degrees: Sequence[int]) -> Array:
    """The product of two nets of separate Bézier pieces, degree + 1 points each; it has twice the degrees."""

    def in_pieces(net: Array) -> Array:
        return net.reshape(
            *(n for count, p in zip(net.shape, degrees, strict=False) for n in (count // (p + 1), p + 1)), -1
        )

    def binomials(times: int) -> Array:
        table: Array = reduce(np.multiply.outer, [_multinomials(times * p, 1)[None] for p in degrees])
        return table[..., None]

    a, b = in_pieces(a) * binomials(1), in_pieces(b) * binomials(1)
    spans = a.shape[:-1:2]
    total = np.zeros((*(n for count, p in zip(spans, degrees, strict=True) for n in (count, 2 * p + 1)), a.shape[-1]))
    for index in np.ndindex(*a.shape[1::2]):
        term = tuple(s for i in index for s in (slice(None), slice(i, i + 1)))
        shifted = tuple(s for i, p in zip(index, degrees, strict=True) for s in (slice(None), slice(i, i + p + 1)))
        total[shifted] += a[term] * b
    return (total / binomials(2)).reshape(*(count * (2 * p + 1) for count, p in zip(spans, degrees, strict=True)), -1)


def simplex_product(a: Array, b: Array, degrees: tuple[int, int], rank: int) -> Array:
    """The product of two nets over a simplex; its degree is the sum of theirs."""
    m, n = degrees
    place = {tuple(index): i for i, index in enumerate(multi_indices(m + n, rank).tolist())}
    total = np.zeros((len(place), a.shape[-1]))
    b = b * _multinomials(n, rank)[:, None]
    for index, term in zip(multi_indices(m, rank), a * _multinomials(m, rank)[:, None], strict=True):
        total[[place[tuple(row)] for row in (index + multi_indices(n, rank)).tolist()]] += term * b
    return total / _multinomials(m + n, rank)[:, None]
