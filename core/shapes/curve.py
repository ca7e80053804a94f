"""Curves in any basis, and their differential geometry."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Basis, BernsteinBasis, SplineBasis, TrigonometricBasis
from ..checks import Array, GeometryError, Mask, numbers
from ..quadrature import integrate
from ..vectors import dot, norm, perpendicular, rejection, unit
from .limits import VANISHING, curvature_limit
from .shape import net_of
from .tensor import TensorShape, bezier_bases


class Curve(TensorShape):
    """A curve in any basis, given bare or as a list of one. Results have the shape of `t` plus the point's."""

    _rank = 1

    def evaluate(self, t: ArrayLike) -> Array:
        return self._derivative([t], [0])

    def derivative(self, t: ArrayLike, order: int = 1) -> Array:
        """The derivative of any order. At a knot it is taken from the right, at the domain's end from the left."""
        return self._derivative([t], [order])

    def tangent(self, t: ArrayLike) -> Array:
        """The unit tangent; where the derivative vanishes, its limit."""
        parameters, layout = self._parameters(t)
        tangents = self._tangents(parameters)
        if not (moving := tangents.any(axis=1)).all():
            raise GeometryError(f"the curve has no tangent at t = {parameters[~moving][0, 0]:g}: it stays in one point")
        return tangents.reshape(*layout, self.dimension)

    def normal(self, t: ArrayLike) -> Array:
        """The unit normal: to the left in the plane, otherwise towards the centre of curvature.

        Where a space curve runs straight it is some direction at right angles to the tangent.
        """
        if self.dimension < 2:
            raise GeometryError("a normal needs points of at least 2 coordinates")
        tangents = self.tangent(t)
        if self.dimension == 2:
            return np.asarray(tangents[..., ::-1] * np.array([-1.0, 1.0]))
        parameters, _ = self._parameters(t)
        flat = tangents.reshape(-1, self.dimension)
        normals, step = perpendicular(flat), self._inward(parameters)
        for order in (4, 3, 2):  # the lowest derivative that leaves the tangent wins
            bend = rejection(self._partials(parameters, [(order,)])[0] * step**order, flat)
            normals = np.where(norm(bend)[:, None] > VANISHING * self._extent, unit(bend), normals)
        return normals.reshape(tangents.shape)

    def curvature(self, t: ArrayLike) -> Array:
        """1 / radius. In the plane it is signed, positive where the curve turns left. At a cusp it is infinite."""
        parameters, layout = self._parameters(t)
        values, singular = self._curvatures(parameters)
        if singular.any():
            limits = curvature_limit(self, parameters[singular], lambda near: self._curvatures(near)[0])
            values[singular] = limits if self.dimension == 2 else np.abs(limits)
        return values.reshape(layout)[()]

    def length(self) -> float:
        breaks = self._bases[0].breaks
        return float(self._lengths(breaks[:-1], breaks[1:]).sum())

    def _lengths(self, lows: Array, highs: Array) -> Array:
        """The arc length of each interval; none may hold a knot."""
        return integrate(lambda t: norm(self._partials(t, [(1,)])[0]), lows[:, None], highs[:, None])

    def _tangents(self, parameters: Array) -> Array:
        """Unit tangents from the first derivative that does not vanish; zero where all do."""
        tangents = np.zeros((len(parameters), self.dimension))
        pending, step = np.arange(len(parameters)), self._inward(parameters)
        for order in range(1, self.degree + 1):
            values = self._partials(parameters[pending], [(order,)])[0] * step[pending] ** order
            found = norm(values) > VANISHING * self._extent
            tangents[pending[found]] = unit(values[found]) * np.sign(step[pending[found]])
            if not len(pending := pending[~found]):
                break
        return tangents

    def _curvatures(self, parameters: Array) -> tuple[Array, Mask]:
        """Curvatures, and where the curve stands still, so that they mean nothing."""
        first, second = self._partials(parameters, [(1,), (2,)])
        tangents, squared = unit(first), dot(first, first)
        if self.dimension == 2:
            bend: Array = tangents[:, 0] * second[:, 1] - tangents[:, 1] * second[:, 0]
        else:
            bend = norm(rejection(second, tangents))
        singular = np.sqrt(squared) * np.abs(self._inward(parameters)[:, 0]) <= VANISHING * self._extent
        return bend / np.where(squared > 0, squared, 1.0), singular

    @staticmethod
    def _class_for(bases: Sequence[Basis]) -> type["Curve"]:
        if isinstance(bases[0], SplineBasis):
            return BezierCurve if isinstance(bases[0], BernsteinBasis) else NurbsCurve
        return CBezierCurve if isinstance(bases[0], TrigonometricBasis) and bases[0].degree == 3 else Curve


Curve._family = Curve


class BezierCurve(Curve):
    """A Bézier curve of degree len(points) - 1 on [0, 1]; rational if it has weights."""

    def __init__(self, points: ArrayLike, weights: ArrayLike | None = None) -> None:
        points = net_of(points, 1, "a curve")
        super().__init__(bezier_bases(points), points, weights)


class NurbsCurve(Curve):
    """A B-spline curve; rational if it has weights. The knots default to uniform on [0, 1], clamped if open.

    n points need n + degree + 1 knots, or the n + 1 knots of one period if the curve is periodic.
    """

    def __init__(
        self,
        points: ArrayLike,
        degree: int = 3,
        knots: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        periodic: bool = False,
    ) -> None:
        points = net_of(points, 1, "a curve")
        super().__init__(SplineBasis._for_points(len(points), degree, knots, periodic), points, weights)


class CBezierCurve(Curve):
    """A chain of k C-Bézier segments on 3k + 1 points, with one angle in (0, π] for all or one for each."""

    def __init__(self, points: ArrayLike, alpha: ArrayLike, weights: ArrayLike | None = None) -> None:
        points, alpha = net_of(points, 1, "a curve"), numbers(alpha, "alpha")
        segments, spare = divmod(len(points) - 1, 3)
        if spare or not segments:
            raise GeometryError(f"a C-Bézier curve needs 3k + 1 points (4, 7, 10, …), got {len(points)}")
        if alpha.shape not in ((), (1,), (segments,)):
            raise GeometryError(f"{len(points)} points make {segments} segments, but alpha has {alpha.size} angles")
        super().__init__(TrigonometricBasis(np.broadcast_to(alpha, segments)), points, weights)

    @property
    def alpha(self) -> Array:
        """The angle of each segment."""
        assert isinstance(self._bases[0], TrigonometricBasis)
        return self._bases[0].alpha
