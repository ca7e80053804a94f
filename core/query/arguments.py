"""What the queries ask of their arguments."""

import numpy as np

from ..checks import GeometryError
from ..shapes import Curve
from ..shapes.loops import ends_of


def checked_curve(shape: object, purpose: str) -> Curve:
    if not isinstance(shape, Curve):
        raise GeometryError(f"{purpose} needs a curve, got {type(shape).__name__}")
    return shape


def is_closed(curve: Curve, tolerance: float | None = None) -> bool:
    """Whether the curve ends where it starts."""
    start, end = ends_of(curve)
    return bool(np.linalg.norm(end - start) <= (1e-9 * curve._extent if tolerance is None else tolerance))
