"""Banded linear systems along one axis of a net, in time and memory that grow linearly."""

import numpy as np

from ..checks import Array, GeometryError
from .band import Band

_BLOCK = 32  # unknowns eliminated by each dense factorisation
_SINGULAR = 1e-14


def solve(band: Band, values: Array, axis: int = 0) -> Array:
    """The net whose `band.apply(net, axis)` is `values`, or nearest to them if there are more rows than columns.

    This is a QR factorisation in a window that slides down the band, so it needs no pivoting and does not
    square the condition number. Rows come in any order, and should be of like size. Where rows wrap round,
    the first columns are carried along as a dense border and found last.
    """
    rows = values.swapaxes(0, axis)
    targets = rows.reshape(len(rows), -1)
    size, overhang = band.size, band.values.shape[1] - 1
    border = size if size <= _BLOCK else overhang if (band.first + overhang >= size).any() else 0
    window = 0 if border == size else _BLOCK + overhang
    unknowns = window + border
    order, columns = np.argsort(band.first, kind="stable"), band.columns
    starts = range(border, size, _BLOCK) or range(size, size + 1)
    floor = _SINGULAR * np.abs(band.values).max(initial=0)

    carried, eliminated = np.zeros((0, unknowns + targets.shape[1])), []
    for start, new in zip(starts, np.split(order, np.searchsorted(band.first[order], starts[1:])), strict=True):
        matrix = np.zeros((len(new), carried.shape[1]))
        places = np.where(columns[new] < border, window + columns[new], columns[new] - start)
        np.put_along_axis(matrix, places, band.values[new], axis=1)
        matrix[:, unknowns:] = targets[new]
        carried = np.concatenate([carried, matrix])
        if count := min(_BLOCK, size - start):
            upper = _triangular(carried, count, floor)[:unknowns]
            eliminated.append((start, upper[:count].copy()))
            carried = upper[count:]
            carried[:, :window] = np.roll(carried[:, :window], -count, axis=1)

    net = np.zeros((size + window, targets.shape[1]))
    if border:
        upper = _triangular(carried[:, window:], border, floor)[:border]
        net[:border] = np.linalg.solve(upper[:, :border], upper[:, border:])
    for start, upper in reversed(eliminated):
        known = upper[:, :window] @ net[start : start + window] + upper[:, window:unknowns] @ net[:border]
        net[start : start + len(upper)] = np.linalg.solve(upper[:, : len(upper)], upper[:, unknowns:] - known)
    return net[:size].reshape(size, *rows.shape[1:]).swapaxes(0, axis)


def solve_between_ends(band: Band, values: Array, importance: Array | float = 1.0) -> Array:
    """`solve` for a clamped basis, where the first and last rows are its ends and are met exactly.

    `importance` weighs the other rows.
    """
    flat = values.reshape(len(values), -1)
    ends, scale = np.zeros((band.size, flat.shape[1])), np.ones((len(flat), 1))
    ends[[0, -1]], scale[1:-1, 0] = flat[[0, -1]], importance
    # Take the ends' share out of every other row.
    pinned = np.isin(band.columns, (0, band.size - 1))
    pinned[[0, -1]] = False
    rest = solve(
        Band(band.first, np.where(pinned, 0.0, band.values) * scale, band.size), (flat - band.apply(ends)) * scale
    )
    return np.reshape(ends + rest, (band.size, *values.shape[1:]))


def _triangular(matrix: Array, count: int, floor: float) -> Array:
    """R of the QR factorisation, refused unless it determines the first `count` unknowns."""
    if len(matrix) >= count:
        upper = np.asarray(np.linalg.qr(matrix, mode="r"))
        if np.abs(upper.diagonal()[:count]).min() > floor:
            return upper
    raise GeometryError("the data do not determine the control points; use a lower degree or spread the data evenly")
