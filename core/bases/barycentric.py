"""Bernstein polynomials over a simplex, and the de Casteljau step on its net.

A simplex of `rank` parameters has `rank + 1` corners. Its net is one list, in the order of `multi_indices`.
"""

from functools import lru_cache
from math import comb, factorial, prod

import numpy as np

from ..checks import Array, Indices


@lru_cache(maxsize=512)
def multi_indices(degree: int, rank: int) -> Indices:
    """The index of each point, (count, rank + 1). The first entry runs fastest: 002 101 200 011 110 020."""
    rows: list[tuple[int, ...]] = [()]
    for _ in range(rank):
        rows = [(i, *row) for row in rows for i in range(degree - sum(row) + 1)]
    indices = np.array([(*row, degree - sum(row)) for row in rows], dtype=np.intp)
    indices.flags.writeable = False
    return indices


@lru_cache(maxsize=512)
def parents(degree: int, rank: int) -> Indices:
    """For each point of degree - 1, the points of `degree` one step towards each corner: (count, rank + 1)."""
    place = {tuple(index): i for i, index in enumerate(multi_indices(degree, rank).tolist())}
    raised = multi_indices(degree - 1, rank)[:, None] + np.eye(rank + 1, dtype=np.intp)
    return np.array([[place[tuple(index)] for index in row] for row in raised.tolist()], dtype=np.intp)


def casteljau_step(net: Array, degree: int, argument: Array) -> Array:
    """The net of degree - 1 after one step with barycentric `argument`; a direction differentiates."""
    result: Array = np.einsum("c,nc...->n...", argument, net[parents(degree, len(argument) - 1)])
    return result


def blossom_net(net: Array, degree: int, corners: Array) -> Array:
    """The net over the simplex whose barycentric `corners` are the rows given: b[f₁ⁱ, f₂ʲ, …]."""
    nets: dict[tuple[int, ...], Array] = {(0,) * len(corners): net}
    for level in range(1, degree + 1):
        previous, nets = nets, {}
        for index in multi_indices(level, len(corners) - 1).tolist():
            corner = int(np.argmax(index))
            before = tuple(k - (i == corner) for i, k in enumerate(index))
            nets[tuple(index)] = casteljau_step(previous[before], degree - level + 1, corners[corner])
    return np.concatenate(list(nets.values()))


def elevated_net(net: Array, degree: int, rank: int, times: int) -> Array:
    """The net (count, columns) of the same polynomial at degree + times."""
    for higher in range(degree + 1, degree + times + 1):
        raised = np.zeros((comb(higher + rank, rank), net.shape[1]))
        for corner, places in enumerate(parents(higher, rank).T):
            raised[places] += net * (multi_indices(higher, rank)[places, corner, None] / higher)
        net = raised
    return net


@lru_cache(maxsize=512)
def _multinomials(degree: int, rank: int) -> Array:
    rows = multi_indices(degree, rank).tolist()
    return np.array([factorial(degree) // prod(map(factorial, row)) for row in rows], dtype=np.float64)


def bernstein(degree: int, coordinates: Array) -> Array:
    """All Bernstein polynomials (n, count) at barycentric `coordinates` (n, rank + 1)."""
    rank = coordinates.shape[1] - 1
    powers = np.empty((degree + 1, rank + 1, len(coordinates)))
    powers[0], powers[1:2] = 1.0, coordinates.T
    for k in range(1, degree):
        np.multiply(powers[k], powers[1], out=powers[k + 1])
    factors = _multinomials(degree, rank)
    values, start = np.empty((len(factors), len(coordinates))), 0
    # In one row of the net the first exponent rises, the last falls, and those between stay.
    for *between, rest in multi_indices(degree, rank - 1).tolist():
        row = np.multiply(powers[: rest + 1, 0], powers[rest::-1, -1], out=values[start : start + rest + 1])
        for corner, exponent in enumerate(between, 1):
            if exponent:
                row *= powers[exponent, corner]
        start += rest + 1
    values *= factors[:, None]
    return values.T
