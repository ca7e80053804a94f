"""Bases of functions in one parameter. A tensor-product shape has one for each direction."""

from .basis import Basis
from .spline import BernsteinBasis, SplineBasis
from .trigonometric import TrigonometricBasis

__all__ = ["Basis", "BernsteinBasis", "SplineBasis", "TrigonometricBasis"]
