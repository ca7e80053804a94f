"""Trivariate tensor-product shapes, as used for free-form deformation."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from ..bases import Basis
from ..checks import Array
from .tensor import TensorShape


class Volume(TensorShape):
    """`Volume(bases, points, weights=None)`: a solid with a basis along each of u, v and w."""

    _rank = 3

    def evaluate(self, u: ArrayLike, v: ArrayLike, w: ArrayLike) -> Array:
        return self._derivative([u, v, w], (0, 0, 0))

    def derivative(self, u: ArrayLike, v: ArrayLike, w: ArrayLike, order: tuple[int, int, int] = (1, 0, 0)) -> Array:
        """The partial derivative taken `order[i]` times along direction i."""
        return self._derivative([u, v, w], order)

    @staticmethod
    def _class_for(bases: Sequence[Basis]) -> type["Volume"]:
        return Volume


Volume._family = Volume
