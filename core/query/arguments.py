"""What the queries ask of their arguments."""

import numpy as np

from ..checks import GeometryError
from ..shapes import Curve


def checked_curve(shape: object, purpose: str) -> Curve:
    if not isinstance(shape, Curve):
        raise GeometryError(f"{purpose} needs a curve, got {type(shape).__name__}")
    return shape


def is_closed(curve: Curve, tolerance: float | None = None) -> bool:
    """Whether the curve ends where it starts."""
    start, end = curve._at(np.array(curve.domain)[:, None])
    return bool(np.linalg.norm(end - start) <= (1e-9 * curve._extent if tolerance is None else tolerance))
