"""Putting loose points in order, to serve as a control polygon."""

import re
from collections.abc import Sequence

import numpy as np

from ..checks import Array
from ..vectors import norm


def by_name(names: Sequence[str]) -> list[int]:
    """Alphabetical order in which numbers count by value: P2 comes before P10."""

    def key(i: int) -> list[int | str]:
        return [int(part) if k % 2 else part.casefold() for k, part in enumerate(re.split(r"([0-9]+)", names[i]))]

    return sorted(range(len(names)), key=key)


def by_neighbors(points: Array, start: int) -> list[int]:
    """From `start` always on to the nearest point that is left."""
    order, left = [start], np.delete(np.arange(len(points)), start)
    while len(left):
        nearest = int(norm(points[left] - points[order[-1]]).argmin())
        order.append(int(left[nearest]))
        left = np.delete(left, nearest)
    return order


def by_rows(points: Array, axis: int, lengths: Sequence[int]) -> list[int]:
    """Along one axis into rows of these `lengths`, and each row along the axis on which the points spread most."""
    order = np.argsort(points[:, axis], kind="stable")
    spread = np.ptp(points, axis=0)
    spread[axis] = -1
    rows = np.split(order, np.cumsum(lengths)[:-1])
    return [int(i) for row in rows for i in row[np.argsort(points[row, spread.argmax()], kind="stable")]]
