"""The affine and projective measures that the algorithms rest on, and multilinear interpolation."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, GeometryError, numbers, within_limit
from ..vectors import norm, unit

# Points count as lying in a flat to this share of their spread: single precision, as Blender stores them.
_FLAT = 1e-6


def barycentric_coordinates(point: ArrayLike, corners: ArrayLike) -> Array:
    """The coordinates, summing to 1, of each `point` in the segment, triangle or larger simplex with these `corners`.

    A point off the simplex's line or plane gets those of its foot there.
    """
    points, corners = np.atleast_1d(numbers(point, "point")), numbers(corners, "corners")
    if corners.ndim != 2 or len(corners) < 2 or corners.shape[1] != points.shape[-1] or not corners.size:
        raise GeometryError(
            f"corners must be two or more points of {points.shape[-1]} coordinates, got shape {corners.shape}"
        )
    offsets = (points - corners[-1]).reshape(-1, corners.shape[1])
    free, _, rank, _ = np.linalg.lstsq((corners[:-1] - corners[-1]).T, offsets.T, rcond=1e-12)
    if rank < len(corners) - 1:
        raise GeometryError(f"the {len(corners)} corners span no simplex: they coincide, or share a line or plane")
    return np.vstack([free, 1 - free.sum(axis=0)]).T.reshape(*points.shape[:-1], len(corners))


def ratio(a: ArrayLike, b: ArrayLike, c: ArrayLike) -> float:
    """The signed ratio ab : bc of three numbers or collinear points. Affine maps keep it."""
    x, y, z = along_line(a, b, c)
    if abs(z - y) < 1e-15:
        raise GeometryError("the ratio is infinite: the second and third points coincide")
    return float((y - x) / (z - y))


def cross_ratio(a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> float:
    """ratio(a, b, d) / ratio(a, c, d), of four numbers or collinear points. Projective maps keep it."""
    w, x, y, z = along_line(a, b, c, d)
    if min(abs(z - x), abs(y - w)) < 1e-15:
        raise GeometryError("the cross ratio is infinite: the first and third points coincide, or the other two do")
    return float((x - w) / (z - x) * (z - y) / (y - w))


def multilinear(corners: ArrayLike, *parameters: ArrayLike) -> Array:
    """Linear, bilinear or trilinear interpolation: `corners` has one axis of 2 for each parameter, then any others.

    The parameters broadcast, and extrapolate outside [0, 1].
    """
    corners, rank = numbers(corners, "corners"), len(parameters)
    if not rank or corners.shape[:rank] != (2,) * rank:
        raise GeometryError(
            f"corners need an axis of length 2 for each parameter, got shape {corners.shape} for {rank} parameters"
        )
    given = [numbers(t, "parameter") for t in parameters]
    try:
        given = list(np.broadcast_arrays(*given))
    except ValueError:
        raise GeometryError(f"parameters of shapes {[t.shape for t in given]} do not pair up") from None
    within_limit(given[0].size, "points")
    values = corners[..., None]
    for t in given:
        values = (1 - t.ravel()) * values[0] + t.ravel() * values[1]
    return np.moveaxis(values, -1, 0).reshape((*given[0].shape, *corners.shape[rank:]))[()]


def along_line(*given: ArrayLike) -> Array:
    """The places of collinear points on their line, scaled to about 1."""
    points = numbers([np.atleast_1d(numbers(point, "a point")) for point in given], "the points")
    if points.ndim != 2:
        raise GeometryError(f"each point must be one list of coordinates, got shape {points.shape[1:]}")
    offsets = points - points[0]
    longest = offsets[norm(offsets).argmax()]
    if not (size := norm(longest)):
        raise GeometryError("the points all coincide")
    places: Array = offsets @ unit(longest)
    if (miss := norm(offsets - places[:, None] * unit(longest)).max()) > _FLAT * size:
        raise GeometryError(f"the points are not collinear: one is {miss:.3g} off the line")
    return places / size
