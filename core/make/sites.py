"""The parameters at which data points are met, for a list of points or along one axis of a grid."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import MAX_POINTS, Array, GeometryError, flag, numbers, per_direction
from ..vectors import norm

SPACINGS = {"uniform": 0.0, "centripetal": 0.5, "chord": 1.0}  # the power of the distance between neighbours
_REPEAT = 1e-10  # points nearer than this share of the data's size are one point


def data_points(points: ArrayLike, grid: bool = True) -> Array:
    """`points` as a checked list of points, or a grid of them if that is allowed."""
    array = numbers(points, "points")
    if array.ndim not in (2, 2 + grid) or not array.size:
        raise GeometryError(f"points must be a list{' or a grid' * grid} of points, got shape {array.shape}")
    if (count := array.size // array.shape[-1]) > MAX_POINTS:
        raise GeometryError(f"there may be {MAX_POINTS:,} points, got {count:,}")
    return array


def for_data(value: Any, name: str, points: Array) -> list[Any]:
    """An argument for each direction of the data: on a grid, one value for both or a pair."""
    return [value] if points.ndim == 2 else per_direction(value, name, 2)


def all_sites(points: Array, parameters: Any, periodic: Any) -> tuple[Array, list[Array]]:
    """`sites_along` each direction of a list or grid."""
    found = []
    for axis, closed in enumerate(for_data(periodic, "periodic", points)):
        given = for_data(parameters, "parameters", points)[axis]
        points, sites = sites_along(points, given, flag(closed, "periodic"), axis)
        found.append(sites)
    return points, found


def sites_along(
    points: Array, parameters: str | ArrayLike, periodic: bool, axis: int = 0, merge: bool = True
) -> tuple[Array, Array]:
    """The points that count, and their rising parameters; if `periodic`, one more parameter ends the period.

    Named parameters run from 0 to 1. Where they go by distance, repeated neighbours are merged, or refused
    without `merge`. Periodic data may repeat their first point at the end.
    """
    rows = points.swapaxes(0, axis)
    lines = rows.reshape(len(rows), -1, rows.shape[-1])
    steps = norm(np.roll(lines, -1, axis=0) - lines)
    moves = steps.max(axis=1) > _REPEAT * np.ptp(lines, axis=0).max()
    keep = np.ones(len(rows), dtype=bool)
    if isinstance(parameters, str):
        if parameters not in SPACINGS:
            raise GeometryError(f"parameters must be {', '.join(SPACINGS)} or a list of numbers, got {parameters!r}")
        if SPACINGS[parameters]:
            keep[1:] = moves[:-1]
        if periodic and merge and not moves[-1]:
            keep[np.flatnonzero(keep)[-1]] = False
        if not merge and not (moves.all() if periodic and SPACINGS[parameters] else keep.all()):
            i = int(np.argmin(moves))
            raise GeometryError(f"points {i} and {(i + 1) % len(rows)} coincide; remove one or use uniform parameters")
        _need_enough(int(keep.sum()), periodic)
        sites = _spaced(lines[keep], SPACINGS[parameters], periodic)
    else:
        sites = numbers(parameters, "parameters")
        keep[-1] = not (periodic and merge and not moves[-1] and sites.size == len(rows))
        _need_enough(int(keep.sum()), periodic)
        if sites.shape != (keep.sum() + periodic,):
            needed = f"{len(rows) + 1} parameters, the last to end the period" if periodic else "as many parameters"
            raise GeometryError(f"{len(rows)} points need {needed}, got {sites.size}")
        if len(falls := np.flatnonzero(np.diff(sites) <= 0)):
            i = falls[0] + 1
            raise GeometryError(f"parameters must rise: parameter {i} is {sites[i]:g}, after {sites[i - 1]:g}")
    return rows[keep].swapaxes(0, axis), sites


def _need_enough(count: int, periodic: bool) -> None:
    if count < 2 + periodic:
        kind = "a closed" if periodic else "an open"
        raise GeometryError(f"{kind} shape needs at least {2 + periodic} different points in a row, got {count}")


def _spaced(lines: Array, power: float, periodic: bool) -> Array:
    """Parameters averaged over the lines of a grid, leaving out those that collapse to a point."""
    steps = norm(np.roll(lines, -1, axis=0) - lines)[: None if periodic else -1] ** power
    totals = steps.sum(axis=0)
    counted = totals > _REPEAT**power * totals.max() / 2
    sites = np.append(0.0, np.cumsum((steps[:, counted] / totals[counted]).mean(axis=1)))
    result: Array = sites / sites[-1] if power else np.linspace(0, 1, len(sites))
    return result
