"""Tensor-product surfaces in any two bases."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Basis, BernsteinBasis, SplineBasis
from ..checks import Array
from ..quadrature import integrate
from .patch import Curvature, Patch
from .shape import net_of
from .tensor import TensorShape, bezier_bases, spline_bases


class Surface(TensorShape, Patch):
    """`Surface(bases, points, weights=None)`: a surface with any basis along u and along v.

    `points[i, j]` has i along u. Results have the broadcast shape of `u` and `v`, plus the point's.
    """

    def evaluate(self, u: ArrayLike, v: ArrayLike) -> Array:
        return self._derivative([u, v], (0, 0))

    def evaluate_grid(self, us: ArrayLike, vs: ArrayLike) -> Array:
        """The point for every pair of parameters: (len(us), len(vs), dimension)."""
        return self._grid([us, vs])

    def derivative(self, u: ArrayLike, v: ArrayLike, order: tuple[int, int] = (1, 0)) -> Array:
        """The partial derivative taken `order[0]` times along u and `order[1]` times along v."""
        return self._derivative([u, v], order)

    def normal(self, u: ArrayLike, v: ArrayLike) -> Array:
        """Su × Sv at unit length; on a collapsed edge, its limit from inside."""
        return self._checked_normals(*self._parameters(u, v))

    def curvature(self, u: ArrayLike, v: ArrayLike) -> Curvature:
        """`.gaussian`, `.mean` and `.principal` curvature; at a pole their limits, which may be infinite."""
        return self._curvatures(*self._parameters(u, v))

    def area(self) -> float:
        corners = np.stack(np.meshgrid(*(basis.breaks for basis in self._bases), indexing="ij"), axis=-1)
        lows, highs = corners[:-1, :-1].reshape(-1, 2), corners[1:, 1:].reshape(-1, 2)
        return float(integrate(self._area_element, lows, highs, 1e-11).sum())

    @staticmethod
    def _class_for(bases: Sequence[Basis]) -> type["Surface"]:
        if all(isinstance(basis, BernsteinBasis) for basis in bases):
            return BezierSurface
        return NurbsSurface if all(isinstance(basis, SplineBasis) for basis in bases) else Surface


Surface._family = Surface


class BezierSurface(Surface):
    """A Bézier patch on [0, 1]²; rational if it has weights."""

    def __init__(self, points: ArrayLike, weights: ArrayLike | None = None) -> None:
        points = net_of(points, 2, "a surface")
        super().__init__(bezier_bases(points), points, weights)


class NurbsSurface(Surface):
    """A B-spline surface; rational if it has weights. Each direction follows the rules of `NurbsCurve`."""

    def __init__(
        self,
        points: ArrayLike,
        degree: int | Sequence[int] = (3, 3),
        knots: Sequence[ArrayLike | None] | None = (None, None),
        weights: ArrayLike | None = None,
        periodic: bool | Sequence[bool] = (False, False),
    ) -> None:
        points = net_of(points, 2, "a surface")
        super().__init__(spline_bases(points, degree, knots, periodic), points, weights)
