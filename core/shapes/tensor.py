"""Tensor-product shapes: one basis for each axis of the net. Each operation is written once, along an axis."""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from functools import reduce
from math import frexp, prod
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..bases.band import Band, on_grid, picked, product
from ..bases.basis import MAX_ORDER, Basis
from ..bases.spline import BernsteinBasis, SplineBasis
from ..checks import (
    MAX_DEGREE,
    MAX_POINTS,
    Array,
    GeometryError,
    Indices,
    choice,
    is_many,
    listed,
    number,
    numbers,
    per_direction,
    whole,
    within_limit,
)
from .shape import Order, Shape, euclidean, finite_derivative, net_of

DIRECTIONS = "uvw"
_LONGEST_LINE = 8192  # parameters of a grid along one direction that are evaluated at a time
T = TypeVar("T", bound="TensorShape")


class TensorShape(Shape):
    """The common part of curves, surfaces and volumes.

    `degree`, `domain`, `knots` and `periodic` have one entry for each direction; a curve gives it bare.
    """

    _bases: tuple[Basis, ...]
    _family: ClassVar[type["TensorShape"]]

    def __init__(self, bases: Basis | Sequence[Basis], points: ArrayLike, weights: ArrayLike | None = None) -> None:
        self._bases = tuple(listed(bases))
        kind = f"a {self._family.__name__.lower()}"
        if len(self._bases) != self._rank or not all(isinstance(basis, Basis) for basis in self._bases):
            raise GeometryError(f"{kind} needs a basis for each of its {self._rank} directions")
        if not all(basis.degree for basis in self._bases):
            raise GeometryError(f"{kind} needs a degree of at least 1, got 0")
        points, sizes = net_of(points, self._rank, kind), tuple(basis.size for basis in self._bases)
        if points.shape[:-1] != sizes:
            raise GeometryError(f"these bases need a net of {sizes} points, got {points.shape[:-1]}")
        self._set_net(points, weights)

    @property
    def bases(self) -> tuple[Basis, ...]:
        return self._bases

    @property
    def degree(self) -> Any:
        return self._each("degree")

    @property
    def domain(self) -> Any:
        return self._each("domain")

    @property
    def knots(self) -> Any:
        return self._each("knots")

    @property
    def periodic(self) -> Any:
        return self._each("periodic")

    def elevate(self, times: int = 1, direction: str | None = None) -> Self:
        """The same shape with its degree raised, in one direction or in all. An unclamped one comes back clamped."""
        shape, axes = self, self._axes(direction)
        times = whole(times, "times", 0, MAX_DEGREE - max(self._bases[axis].degree for axis in axes))
        count = prod(b.size + times * (len(b.breaks) - 1) * (axis in axes) for axis, b in enumerate(self._bases))
        within_limit(count, "control points", MAX_POINTS)
        for axis in axes:
            for _ in range(times):
                shape = shape._rebased(axis, shape._bases[axis]._elevated())
        return shape

    def insert_knot(self, t: ArrayLike, times: int = 1, direction: str = "u") -> Self:
        """The same shape with a knot, or each of several, inserted `times` times.

        A trigonometric chain gets a joint there.
        """
        axis = self._axis(direction)
        basis = self._bases[axis]
        knots = np.repeat(basis._snapped(basis._inside(t).ravel()), whole(times, "times", 0, MAX_DEGREE + 1))
        return self._rebased(axis, basis._refined(knots)) if len(knots) else self

    def remove_knot(self, t: float, times: int = 1, tolerance: float | None = None, direction: str = "u") -> Self:
        """The shape with the inner knot `t` removed `times` times, refused if that moves it by more than `tolerance`.

        The default is 1e-9 of the shape's size. `remove_knots` also gives a best fit, and reports the deviation.
        """
        from ..edit.reduction import remove_knots  # edits are built on shapes

        knots = [number(t, "t")] * whole(times, "times", 0, MAX_DEGREE + 1)
        return remove_knots(self, knots, direction, tolerance).shape

    def segment(self, a: float, b: float, direction: str = "u") -> Self:
        """The part from parameter `a` to `b`.

        A spline keeps its parameters; a Bézier part has the domain [0, 1], a trigonometric one [0, b - a].
        """
        axis = self._axis(direction)
        basis = self._bases[axis]
        low, high = basis._snapped(basis._inside([number(a, "a"), number(b, "b")], "parameter"))
        if low >= high:
            raise GeometryError(f"a segment must start before it ends, got {a:g} to {b:g}")
        return self._rebased(axis, *basis._restrict(low, high))

    def split(self, t: float, direction: str = "u") -> tuple[Self, Self]:
        """The parts before and after parameter `t`, as `segment` gives them."""
        basis = self._bases[self._axis(direction)]
        low, high = basis.domain
        if not low < basis._snapped(basis._inside([number(t, "t")]))[0] < high:
            raise GeometryError(f"t = {t:g} is an end of the domain; split between {low:g} and {high:g}")
        return self.segment(low, t, direction), self.segment(t, high, direction)

    def __repr__(self) -> str:
        counts = " × ".join(map(str, self._weights.shape))
        return f"<{type(self).__name__} of degree {self.degree}, {counts} points>"

    @classmethod
    def _of(cls: type[T], bases: Sequence[Basis], points: ArrayLike, weights: ArrayLike | None = None) -> T:
        """The shape on these bases, as the most specific class of its family: Bézier, NURBS or general."""
        shape: Any = object.__new__(cls._family._class_for(bases))
        TensorShape.__init__(shape, bases, points, weights)
        result: T = shape
        return result

    @staticmethod
    @abstractmethod
    def _class_for(bases: Sequence[Basis]) -> type["TensorShape"]:
        """The class that shapes of this family have on these bases."""

    def _each(self, name: str) -> Any:
        values = tuple(getattr(basis, name) for basis in self._bases)
        return values if self._rank > 1 else values[0]

    def _axis(self, direction: str) -> int:
        return choice(direction, "direction", DIRECTIONS[: self._rank])

    def _axes(self, direction: str | None) -> list[int]:
        """The axis of `direction`, or all of them for None."""
        return list(range(self._rank)) if direction is None else [self._axis(direction)]

    def _bases_with(self, axis: int, basis: Basis) -> tuple[Basis, ...]:
        return (*self._bases[:axis], basis, *self._bases[axis + 1 :])

    def _rebased(self, axis: int, basis: Basis, change: Band | None = None) -> Self:
        """The shape with another basis along one axis; `change` defaults to the one that keeps the shape."""
        within_limit(self._weights.size // self._bases[axis].size * basis.size, "control points", MAX_POINTS)
        change = change or basis._from(self._bases[axis])
        bases = self._bases_with(axis, basis)
        if self._rational:
            return self._of(bases, *euclidean(change.apply(self._net, axis)))
        return self._of(bases, change.apply(self._points, axis))

    def _parameters(self, *given: ArrayLike) -> tuple[Array, tuple[int, ...]]:
        """A caller's parameters, checked and broadcast to (n, rank), and the shape that they had."""
        names = DIRECTIONS if self._rank > 1 else "t"
        checked = [basis._inside(t, name) for basis, t, name in zip(self._bases, given, names, strict=False)]
        if self._rank == 1:
            return checked[0].reshape(-1, 1), checked[0].shape
        try:
            paired = np.broadcast_arrays(*checked)
        except ValueError:
            shapes = " and ".join(str(t.shape) for t in checked)
            raise GeometryError(f"parameters of shapes {shapes} do not pair up") from None
        within_limit(paired[0].size, "points")
        return np.stack(paired, axis=-1).reshape(-1, self._rank), paired[0].shape

    def _derivative(self, given: Sequence[ArrayLike], order: Sequence[int]) -> Array:
        if not is_many(order) or len(order := tuple(order)) != self._rank:
            raise GeometryError(f"order needs one whole number for each of {self._rank} directions, got {order!r}")
        order = tuple(whole(k, "order", 0, MAX_ORDER) for k in order)
        parameters, layout = self._parameters(*given)
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            values = self._partials(parameters, [order])[0] if any(order) else self._at(parameters)
        return (finite_derivative(values) if any(order) else values).reshape(*layout, self.dimension)

    def _grid(self, given: Sequence[ArrayLike]) -> Array:
        """The points at every combination of the parameters given for each direction."""
        checked = [b._inside(t, name) for b, t, name in zip(self._bases, given, DIRECTIONS, strict=False)]
        lines = [t.ravel() for t in checked]
        within_limit(prod(map(len, lines)), "points")
        longest = max(range(self._rank), key=lambda axis: len(lines[axis]))
        if len(lines[longest]) <= _LONGEST_LINE:
            points = self._on_grid([basis._band(t) for basis, t in zip(self._bases, lines, strict=True)])
        else:  # in parts, since the basis matrix of a thin grid is larger than its points
            points = np.empty((*map(len, lines), self.dimension))
            for start in range(0, len(lines[longest]), _LONGEST_LINE):
                part = [slice(start, start + _LONGEST_LINE) if t is lines[longest] else slice(None) for t in lines]
                points[tuple(part)] = self._grid([t[rows] for t, rows in zip(lines, part, strict=True)])
        return points.reshape(*(n for t in checked for n in t.shape), self.dimension)

    def _on_grid(self, bands: Sequence[Band], dtype: DTypeLike = np.float64) -> Array:
        """The points for a basis matrix in each direction: (rows of each, …, dimension)."""
        if not self._rational:
            return on_grid(bands, self._points, dtype)
        # Weights may be of any size, and single precision has little range. A power of 2 adds no rounding.
        net = self._net * 2.0 ** -frexp(np.abs(self._weights).max())[1]
        points = on_grid(bands, net[..., :-1], dtype)
        # A denominator for each coordinate costs less than dividing in runs of three.
        points /= on_grid(bands, net[..., -1:].repeat(self.dimension, axis=-1), dtype)
        return points

    @property
    def _form(self) -> Hashable:
        return self._bases

    def _blank(self) -> Self:
        shape = object.__new__(type(self))
        shape._bases = self._bases
        return shape

    def _combine(self, net: Array, parameters: Array, orders: Sequence[Order]) -> list[Array]:
        bands = [
            {k: basis._band(parameters[:, axis], k) for k in {order[axis] for order in orders}}
            for axis, basis in enumerate(self._bases)
        ]
        # The steps below have the parameters along their last axis, which is where numpy's loops are long.
        factors = [[by_order[k].values.T for by_order, k in zip(bands, order, strict=True)] for order in orders]
        count, width = len(parameters), net.shape[-1]
        if self._acting == self._weights.size and not any(basis.periodic for basis in self._bases):
            rows = net.reshape(len(net), -1)  # all points act everywhere, so none need be picked
            if self._rank == 1:
                return [product(values.T, rows) for (values,) in factors]
            return [reduce(_contracted, rest, product(rows.T, first)).T for first, *rest in factors]
        strides = [prod(net.shape[axis + 1 :]) for axis in range(self._rank)]
        columns = [next(iter(by_order.values())).columns.T for by_order in bands]
        index = reduce(_sums, map(np.multiply, columns, strides))
        flat = net.reshape(-1)
        results: list[Array] = [np.empty((count, width)) for _ in orders]
        for coordinate in range(width):
            near = picked(flat[coordinate:], index)
            for result, values in zip(results, factors, strict=True):
                result[:, coordinate] = reduce(_contracted, values, near)[0]
            del near  # so that the next takes its place in the cache
        return results

    def _denominator_vanishes(self) -> bool:
        """Halve the spans until the weights agree in sign, or the function itself is seen to change it."""
        weights, bases = self._weights, list(self._bases)
        floor = 1e-12 * np.abs(weights).max()
        for _ in range(24):
            seen = weights
            for axis, basis in enumerate(bases):
                ends = np.concatenate([basis.breaks, np.nextafter(basis.breaks[1:], -np.inf)])
                seen = basis._band(ends).apply(seen, axis)
            if seen.min() <= floor and seen.max() >= -floor:
                return True
            if (weights * np.sign(seen.flat[0])).min() > 0:
                return False
            if weights.size > 500_000:
                break
            for axis, basis in enumerate(bases):
                bases[axis] = basis._refined((basis.breaks[:-1] + basis.breaks[1:]) / 2)
                weights = bases[axis]._from(basis).apply(weights, axis)
        return True

    def _inward(self, parameters: Array) -> Array:
        steps = np.empty(parameters.shape)
        for axis, basis in enumerate(self._bases):
            t = parameters[:, axis]
            span = basis._span(t)
            low, high = basis.breaks[span], basis.breaks[span + 1]
            steps[:, axis] = np.where(t - low <= high - t, 0.5, -0.5) * (high - low)
        return steps


def _sums(a: Indices, b: Indices) -> Indices:
    """Each row of `a` plus each row of `b`."""
    return (a[:, None] + b).reshape(len(a) * len(b), a.shape[1])


def _contracted(block: Array, values: Array) -> Array:
    """The sum over the leading axis of a flattened block of the net, weighted by one basis's values."""
    result: Array = np.einsum("ijn,in->jn", block.reshape(len(values), len(block) // len(values), -1), values)
    return result


def bezier_bases(points: Array) -> list[Basis]:
    """The Bernstein basis for each axis of a net."""
    if min(points.shape[:-1]) < 2:
        raise GeometryError("a Bézier shape needs at least 2 points in each direction, got 1")
    return [BernsteinBasis(count - 1) for count in points.shape[:-1]]


def spline_bases(points: Array, degree: Any, knots: Any, periodic: Any) -> list[Basis]:
    """The spline basis for each axis of a net. A single degree, None or flag stands for all directions."""
    counts, arguments = points.shape[:-1], {"degree": degree, "knots": knots, "periodic": periodic}
    bases: list[Basis] = []
    columns = zip(counts, *(per_direction(value, name, len(counts)) for name, value in arguments.items()), strict=True)
    for name, (count, p, given, closed) in zip(DIRECTIONS, columns, strict=False):
        try:
            bases.append(SplineBasis._for_points(count, p, None if given is None else numbers(given, "knots"), closed))
        except GeometryError as error:
            raise GeometryError(f"along {name}, {error}") from None
    return bases
