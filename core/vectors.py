"""Row-wise arithmetic on arrays of vectors, with coordinates along the last axis."""

import numpy as np

from .checks import Array, GeometryError


def dot(a: Array, b: Array) -> Array:
    result: Array = np.einsum("...i,...i->...", a, b)
    return result


def norm(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def unit(a: Array) -> Array:
    """Vectors scaled to length 1; a zero vector stays zero."""
    length = norm(a)[..., None]
    return np.asarray(a / np.where(length > 0, length, 1.0))


def cross(a: Array, b: Array) -> Array:
    """The cross product in space, at a fraction of `np.cross`'s fixed cost."""
    x, y, z, p, q, r = a[..., 0], a[..., 1], a[..., 2], b[..., 0], b[..., 1], b[..., 2]
    coordinates = y * r - z * q, z * p - x * r, x * q - y * p
    # Vectors that keep each coordinate in one piece give such a result.
    result = np.empty(
        (*coordinates[0].shape, 3), coordinates[0].dtype, order="F" if a.flags.f_contiguous and a.ndim == 2 else "C"
    )
    result[..., 0], result[..., 1], result[..., 2] = coordinates
    return result


def rejection(a: Array, direction: Array) -> Array:
    """The part of `a` at right angles to a unit `direction`."""
    return a - dot(a, direction)[..., None] * direction


def perpendicular(direction: Array) -> Array:
    """Some unit vector at right angles to each unit `direction`."""
    return unit(rejection(np.eye(direction.shape[-1])[np.abs(direction).argmin(axis=-1)], direction))


def padded(a: Array, dimension: int = 3) -> Array:
    """Vectors with zeros appended up to `dimension` coordinates."""
    missing = dimension - a.shape[-1]
    if missing < 0:
        raise GeometryError(f"this needs points of at most {dimension} coordinates, got {a.shape[-1]}")
    return np.concatenate([a, np.zeros((*a.shape[:-1], missing))], axis=-1) if missing else a
