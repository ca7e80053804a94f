"""The part of a linear map that changes lengths, so that what is shown of a scaled object is true to the world.

It is a symmetric matrix by rows, which can be compared and hashed and stays the same while the object turns.
"""

from functools import lru_cache

import numpy as np

from ..checks import Array
from ..shapes.shape import S
from ..vectors import padded

Stretch = tuple[tuple[float, ...], ...] | None  # None keeps all lengths
_DIGITS = 1e-6  # as many as single precision has


def stretch_of(matrix: Array) -> Stretch:
    """The stretch of a 3 × 3 matrix. One that flattens space keeps a millionth, so that it can be undone."""
    return _root(matrix.astype(np.float64).tobytes())


def stretch_matrix(stretch: Stretch) -> Array:
    """As a 4 × 4 matrix."""
    matrix = np.eye(4)
    if stretch is not None:
        matrix[:3, :3] = stretch
    return matrix


def stretched(shape: S, stretch: Stretch) -> S:
    return shape if stretch is None else shape.transformed(stretch_matrix(stretch))


def unstretched(points: Array, stretch: Stretch) -> Array:
    """Points of a stretched shape, back in the shape's own space."""
    return padded(points) if stretch is None else padded(points) @ np.linalg.inv(stretch)


@lru_cache(maxsize=256)
def _root(matrix: bytes) -> Stretch:
    _, scales, axes = np.linalg.svd(np.nan_to_num(np.frombuffer(matrix).reshape(3, 3)))
    if np.abs(scales - 1).max() < _DIGITS or not scales[0]:
        return None
    root = (axes.T * scales.clip(4 * _DIGITS * scales[0])) @ axes
    step = 2.0 ** np.floor(np.log2(_DIGITS * scales[0]))
    return tuple(map(tuple, (np.round(root / step) * step).tolist()))
