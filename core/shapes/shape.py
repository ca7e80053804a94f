"""What all shapes share: the weighted net, rational derivatives and transformation."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import product
from math import comb, prod
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..checks import MAX_MAGNITUDE, MAX_POINTS, Array, GeometryError, frozen, listed, numbers, within_limit
from ..vectors import padded

if TYPE_CHECKING:
    from ..query.closest import Closest

Order = tuple[int, ...]
_MOST_TERMS = 150_000  # enough for every order on a curve
_CHUNK = 140_000  # values of basis functions that are held at a time, about, which keeps them in the cache


class Shape(ABC):
    """A curve, surface, volume or Bézier simplex. It never changes: every operation returns a new one.

    Internally a shape is a function of `_rank` free parameters. Those of a simplex are its barycentric
    coordinates without the last, so that triangles and tensor patches share their algorithms.
    """

    _rank: int
    _points: Array
    _weights: Array
    _rational: bool

    @property
    def points(self) -> Array:
        """The Euclidean control points. One of weight 0 is a direction."""
        return self._points

    @property
    def weights(self) -> Array:
        return self._weights

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point."""
        return int(self._points.shape[-1])

    @property
    def rational(self) -> bool:
        """Whether any weight differs from 1."""
        return self._rational

    def with_points(self, points: ArrayLike, weights: ArrayLike | None = None) -> Self:
        """The shape of the same kind on other points, and with other weights if they are given."""
        points = numbers(points, "points")
        if points.shape[:-1] != self._weights.shape or not points.size:
            raise GeometryError(f"the net has {self._weights.shape} points, got an array of shape {points.shape}")
        shape = self._blank()
        if weights is None:
            shape._points, shape._weights, shape._rational = frozen(points), self._weights, self._rational
        else:
            shape._set_net(points, weights)
        return shape

    def transformed(self, matrix: ArrayLike) -> Self:
        """The image under a matrix that acts on columns of homogeneous coordinates; exact for projections too.

        A larger matrix lifts the shape first: a 4 × 4 one takes a plane curve into space.
        """
        matrix = numbers(matrix, "matrix")
        if matrix.ndim != 2 or len(matrix) < 2 or matrix.shape[1] <= self.dimension:
            size = self.dimension + 1
            raise GeometryError(
                f"points of {size - 1} coordinates need a {size} × {size} matrix, got shape {matrix.shape}"
            )
        points = padded(self._points, matrix.shape[1] - 1)
        if matrix[-1, -1] == 1 and not matrix[-1, :-1].any():
            finite = (self._weights != 0)[..., None]
            return self.with_points(points @ matrix[:-1, :-1].T + finite * matrix[:-1, -1])
        try:
            return self._with_net(homogeneous(points, self._weights) @ matrix.T)
        except GeometryError:
            raise GeometryError("the matrix takes a part of the shape to infinity: its denominator vanishes") from None

    def closest(self, point: ArrayLike) -> "Closest":
        """The globally nearest point of the shape to each `point`: `.parameter`, `.point` and `.distance`."""
        from ..query.closest import closest  # queries are built on shapes

        return closest(self, point)

    def _set_net(self, points: Array, weights: ArrayLike | None) -> None:
        """Check and take the net. The bases are already set, and fit the points."""
        if (count := prod(points.shape[:-1])) > MAX_POINTS:
            raise GeometryError(f"a shape may have {MAX_POINTS:,} control points, got {count:,}")
        weights = np.ones(points.shape[:-1]) if weights is None else numbers(weights, "weights")
        if weights.shape != points.shape[:-1]:
            raise GeometryError(
                f"there must be one weight for each point: shape {points.shape[:-1]}, got {weights.shape}"
            )
        self._points, self._weights = frozen(points), frozen(weights)
        self._rational = bool((weights != 1).any())
        if not self._rational or weights.min() >= 1 / MAX_MAGNITUDE:
            return
        if (least := np.abs(weights[weights != 0]).min(initial=1)) < 1 / MAX_MAGNITUDE:
            raise GeometryError(f"a weight must be 0 or at least {1 / MAX_MAGNITUDE:g} in size, got {least:g}")
        if weights.min() <= 0 <= weights.max() and self._denominator_vanishes():
            raise GeometryError(
                "the weights make the denominator vanish, so the shape would run off to infinity; "
                "raise the weights that are zero or negative"
            )

    def _with_net(self, net: Array) -> Self:
        """The shape of the same kind on a homogeneous net."""
        return self.with_points(*euclidean(net))

    @cached_property
    def _net(self) -> Array:
        """The homogeneous net: (w·x, …, w)."""
        return homogeneous(self._points, self._weights)

    @cached_property
    def _finite_points(self) -> Array:
        """The control points that are not directions, in one list."""
        return np.asarray(self._points[self._weights != 0])

    @cached_property
    def _extent(self) -> float:
        """The shape's size, to which default tolerances are relative: the diagonal of its control box."""
        directions = np.abs(self._points[self._weights == 0]).max(initial=0) / np.abs(self._weights).max()
        return float(max(np.linalg.norm(np.ptp(self._finite_points, axis=0)), directions))

    @cached_property
    def _centred_net(self) -> Array:
        """The net about its first point, so that derivatives far from the origin lose no digits."""
        if not self._rational:
            return np.asarray(self._points - self._points[(0,) * self._weights.ndim])
        finite = (self._weights != 0)[..., None]
        return homogeneous(self._points - finite * self._finite_points[0], self._weights)

    def _at(self, parameters: Array) -> Array:
        """The points (n, dimension) at trusted parameters (n, rank)."""
        result = np.empty((len(parameters), self.dimension))
        net, zero = self._net if self._rational else self._points, (0,) * self._rank
        for rows in self._chunks(len(parameters)):
            (values,) = self._combine(net, parameters[rows], [zero])
            if self._rational:
                np.divide(values.T[:-1], values.T[-1], out=result[rows].T, order="C")
            else:
                result[rows] = values
        return result

    def _needed(self, orders: Sequence[Order]) -> list[Order]:
        """The derivatives of the net from which the shape's `orders` follow."""
        if not self._rational:
            return list(orders)
        terms = max(prod(comb(k + 2, 2) for k in order) for order in orders)
        within_limit(terms, "terms of the quotient rule", _MOST_TERMS)
        return lower_orders(orders)

    def _partials(self, parameters: Array, orders: Sequence[Order]) -> list[Array]:
        """For each of `orders`, that partial derivative (n, dimension) at trusted parameters (n, rank)."""
        needed = self._needed(orders)
        results: list[Array] = [np.empty((len(parameters), self.dimension)) for _ in orders]
        for rows in self._chunks(len(parameters)):
            partials = dict(zip(needed, self._combine(self._centred_net, parameters[rows], needed), strict=True))
            if self._rational:
                partials = quotient_rule(partials)
            for result, order in zip(results, orders, strict=True):
                result[rows] = partials[order] if any(order) else partials[order] + self._finite_points[0]
        return results

    def _chunks(self, count: int) -> list[slice]:
        """The equal runs of `count` parameters that are evaluated at a time."""
        step = max(_CHUNK // max(self._acting, 8), 64)
        parts = max(round(count / step), count > 0)
        return [slice(count * k // parts, count * (k + 1) // parts) for k in range(parts)]

    @property
    def _acting(self) -> int:
        """How many control points act on one place."""
        bases = getattr(self, "bases", None)
        return prod(basis.degree + 1 for basis in bases) if bases else self._weights.size

    @property
    @abstractmethod
    def _form(self) -> Hashable:
        """Everything but the net. Shapes of equal form have the same basis matrices."""

    @abstractmethod
    def _blank(self) -> Self:
        """A shape of the same form whose net is yet to be set."""

    @abstractmethod
    def _combine(self, net: Array, parameters: Array, orders: Sequence[Order]) -> list[Array]:
        """For each of `orders`, that derivative of the basis functions at `parameters`, times `net`."""

    @abstractmethod
    def _denominator_vanishes(self) -> bool:
        """Whether the weight function has a zero on the domain."""

    @abstractmethod
    def _inward(self, parameters: Array) -> Array:
        """For each parameter (n, rank) a step that stays inside its span: where limits are taken from."""


def net_of(points: ArrayLike, rank: int, kind: str) -> Array:
    """`points` as a checked array with `rank` axes of points and one of coordinates."""
    array = numbers(points, "points")
    if array.ndim != rank + 1 or not array.size:
        layout = ("a list", "a grid", "a three-way grid")[rank - 1]
        raise GeometryError(f"{kind} needs {layout} of points, got an array of shape {array.shape}")
    return array


S = TypeVar("S", bound=Shape)


def checked_shape(shape: S) -> S:
    if not isinstance(shape, Shape):
        raise GeometryError(f"expected a shape, got {type(shape).__name__}")
    return shape


def shape_list(shapes: Shape | Iterable[Shape]) -> list[Shape]:
    """One shape or many, as a checked list."""
    items = listed(shapes)
    for item in items:
        if not isinstance(item, Shape):
            raise GeometryError(f"expected a shape or a list of shapes, got {type(item).__name__}")
    return items


def homogeneous(points: Array, weights: Array) -> Array:
    """(w·x, …, w); a point of weight 0 is the direction (x, …, 0)."""
    weights = weights[..., None]
    return np.concatenate([points * np.where(weights == 0, 1.0, weights), weights], axis=-1)


def euclidean(net: Array) -> tuple[Array, Array]:
    """The points and weights of a homogeneous net. Weights that miss 0 or all miss 1 by rounding are mended."""
    weights = net[..., -1]
    if np.abs(weights - 1).max() < 1e-13:
        return net[..., :-1] / weights[..., None], np.ones(weights.shape)
    if weights.min() <= 0 or weights.min() < 1e-15 * weights.max():
        weights = np.where(np.abs(weights) < 1e-15 * np.abs(weights).max(), 0.0, weights)
    return net[..., :-1] / np.where(weights == 0, 1.0, weights)[..., None], weights


def finite_derivative(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise GeometryError("the derivative of this order is too large for floating point")
    return values


def lower_orders(orders: Iterable[Order]) -> list[Order]:
    """`orders` and all below them, each after those that it depends on."""
    return sorted({lower for order in orders for lower in product(*(range(k + 1) for k in order))})


def quotient_rule(partials: dict[Order, Array]) -> dict[Order, Array]:
    """The derivatives of x / w from those of (x, w), given in the order of `lower_orders`."""
    result: dict[Order, Array] = {}
    # With each coordinate in one piece, numpy's loops run along the samples.
    partials = {order: np.asfortranarray(values) for order, values in partials.items()}
    weight = next(iter(partials.values()))[..., -1:]
    for order, values in partials.items():
        total = values[..., :-1]
        for factor, part, rest in _leibniz_terms(order):
            total = total - factor * partials[part][..., -1:] * result[rest]
        result[order] = total / weight
    return result


@lru_cache(maxsize=256)
def _leibniz_terms(order: Order) -> list[tuple[float, Order, Order]]:
    """The terms of a product's derivative in which the first factor is differentiated: a binomial, and two orders."""
    return [
        (float(prod(map(comb, order, part))), part, tuple(k - j for k, j in zip(order, part, strict=True)))
        for part in lower_orders([order])[1:]
    ]
