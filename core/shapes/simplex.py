"""Bézier simplices of any dimension, and the triangle as their two-dimensional case."""

from collections.abc import Hashable, Sequence
from functools import reduce
from itertools import combinations
from math import comb
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..bases.band import product
from ..bases.barycentric import bernstein, blossom_net, casteljau_step, elevated_net, multi_indices
from ..bases.basis import MAX_ORDER
from ..checks import MAX_POINTS, Array, GeometryError, Indices, numbers, per_direction, whole, within_limit
from ..quadrature import integrate
from .patch import Curvature, Patch
from .shape import Order, Shape, finite_derivative, net_of, quotient_rule

MAX_SIMPLEX_DEGREE = 64
_ROUNDING = 1e-9


class BezierSimplex(Shape):
    """A Bézier simplex with `corners` corners (3 for a triangle, 4 for a tetrahedron); rational if it has weights.

    Parameters are barycentric coordinates along the last axis. `indices` gives the order of the points.
    """

    _degree: int

    def __init__(self, points: ArrayLike, corners: int, weights: ArrayLike | None = None) -> None:
        self._rank = rank = whole(corners, "corners", 2, 16) - 1
        kind = {2: "a triangle", 3: "a tetrahedron"}.get(rank, f"a simplex with {corners} corners")
        points = net_of(points, 1, kind)
        counts = [comb(degree + rank, rank) for degree in range(1, MAX_SIMPLEX_DEGREE + 1)]
        if len(points) not in counts:
            raise GeometryError(
                f"{kind} needs {counts[0]}, {counts[1]}, {counts[2]}, … points "
                f"for degree 1, 2, 3, … {MAX_SIMPLEX_DEGREE}, got {len(points)}"
            )
        self._degree = counts.index(len(points)) + 1
        self._set_net(points, weights)

    @property
    def degree(self) -> int:
        return self._degree

    @property
    def domain(self) -> Array:
        """The corners of the domain, in barycentric coordinates."""
        return np.eye(self._rank + 1)

    @property
    def knots(self) -> None:
        """A simplex has none."""

    @property
    def indices(self) -> Indices:
        """The multi-index of each point; for a quadratic triangle 002 101 200 011 110 020."""
        return multi_indices(self._degree, self._rank)

    def evaluate(self, uvw: ArrayLike) -> Array:
        parameters, layout = self._parameters(uvw)
        return self._at(parameters).reshape(*layout, self.dimension)

    def derivative(self, uvw: ArrayLike, direction: ArrayLike, order: int | Sequence[int] = 1) -> Array:
        """The derivative along a barycentric `direction`, whose entries sum to 0.

        Several directions, with one order for all or one for each, give the mixed derivative.
        """
        parameters, layout = self._parameters(uvw)
        directions = np.atleast_2d(self._barycentric(direction, "a direction", 0))
        orders = tuple(whole(k, "order", 0, MAX_ORDER) for k in per_direction(order, "order", len(directions)))
        if not any(orders):
            return self.evaluate(uvw)
        needed, values = self._needed([orders]), np.empty((len(parameters), self.dimension))
        with np.errstate(over="ignore", invalid="ignore"):
            for rows in self._chunks(len(parameters)):
                partials = {
                    k: self._along(self._centred_net, parameters[rows], directions.repeat(k, 0)) for k in needed
                }
                values[rows] = (quotient_rule(partials) if self._rational else partials)[orders]
        return finite_derivative(values).reshape(*layout, self.dimension)

    def elevate(self, times: int = 1) -> Self:
        """The same shape with its degree raised."""
        times = whole(times, "times", 0, MAX_SIMPLEX_DEGREE - self._degree)
        within_limit(comb(self._degree + times + self._rank, self._rank), "control points", MAX_POINTS)
        return self._of_degree(self._degree + times, elevated_net(self._net, self._degree, self._rank, times))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of degree {self._degree}, {len(self._points)} points>"

    def _of_degree(self, degree: int, net: Array) -> Self:
        """The shape of the same kind on a homogeneous net of another degree."""
        shape = self._blank()
        shape._degree, shape._weights = degree, net[:, -1]
        return shape._with_net(net)

    def _parameters(self, uvw: ArrayLike) -> tuple[Array, tuple[int, ...]]:
        """A caller's barycentric coordinates as checked free parameters (n, rank), and the shape that they had."""
        given = numbers(uvw, "barycentric coordinates")
        if given.shape[-1:] != (self._rank + 1,):
            raise GeometryError(f"a parameter needs {self._rank + 1} barycentric coordinates, got shape {given.shape}")
        rows = given.reshape(-1, self._rank + 1)
        sums = reduce(np.add, rows.T)
        if rows.size and max(sums.max() - 1, 1 - sums.min(), -rows.min()) > _ROUNDING:
            wrong = rows[(np.abs(sums - 1) > _ROUNDING) | (rows.min(axis=1) < -_ROUNDING)][0]
            raise GeometryError(
                f"{wrong.tolist()} is outside the domain: barycentric coordinates are not negative and sum to 1"
            )
        return rows[:, :-1], given.shape[:-1]

    def _barycentric(self, values: ArrayLike, name: str, total: int = 1) -> Array:
        """A row of barycentric coordinates, or a list of rows, in or out of the domain. A direction's `total` is 0."""
        array = numbers(values, name)
        if array.ndim > 2 or array.shape[-1:] != (self._rank + 1,) or not array.size:
            raise GeometryError(f"{name} needs {self._rank + 1} barycentric coordinates, got shape {array.shape}")
        rows = np.atleast_2d(array)
        if (wrong := np.abs(rows.sum(axis=1) - total) > _ROUNDING * np.abs(rows).sum(axis=1)).any():
            raise GeometryError(f"the coordinates of {name} must sum to {total}, got {rows[wrong][0].tolist()}")
        return array

    def _along(self, net: Array, parameters: Array, directions: Array) -> Array:
        """The polynomial of `net`, differentiated once along each of `directions`."""
        degree = self._degree
        if len(directions) > degree:
            return np.zeros((len(parameters), net.shape[-1]))
        for direction in directions:
            net = degree * casteljau_step(net, degree, direction)
            degree -= 1
        return product(bernstein(degree, barycentric_of(parameters)), net)

    @property
    def _form(self) -> Hashable:
        return self._rank, self._degree

    def _blank(self) -> Self:
        shape = object.__new__(type(self))
        shape._rank, shape._degree = self._rank, self._degree
        return shape

    def _combine(self, net: Array, parameters: Array, orders: Sequence[Order]) -> list[Array]:
        axes = np.eye(self._rank, self._rank + 1)
        axes[:, -1] = -1.0
        return [self._along(net, parameters, axes.repeat(order, axis=0)) for order in orders]

    def _denominator_vanishes(self) -> bool:
        """Bisect longest edges until each part's weights agree in sign, or a corner's value does not."""
        at_corners = self.indices.argmax(axis=0)
        weights = self._weights * np.sign(self._weights[0])
        floor = 1e-12 * np.abs(weights).max()
        pending = [(self.domain, weights)]
        for _ in range(max(50, 50_000 // len(weights))):
            corners, net = pending.pop(0)
            if net[at_corners].min() <= floor:
                return True
            if net.min() <= 0:
                edge = max(combinations(range(len(corners)), 2), key=lambda e: np.ptp(corners[list(e)], axis=0).sum())
                for moved in edge:
                    half = self.domain
                    half[moved] = half[list(edge)].mean(axis=0)
                    pending.append((half @ corners, blossom_net(net, self._degree, half)))
            if not pending:
                return False
        return True

    def _inward(self, parameters: Array) -> Array:
        # Towards a point off the centre and the medians, so that no step has a zero component in practice.
        target = np.sqrt(np.arange(2.0, self._rank + 3))
        return np.asarray(target[:-1] / target.sum() - parameters)


class BezierTriangle(BezierSimplex, Patch):
    """A triangular Bézier patch; rational if it has weights.

    Point b(i, j, k) goes with uⁱ vʲ wᵏ. They are stored in rows j = 0 … n, and in a row i = 0 … n - j.
    """

    def __init__(self, points: ArrayLike, weights: ArrayLike | None = None) -> None:
        super().__init__(points, 3, weights)

    def normal(self, uvw: ArrayLike) -> Array:
        """D(1, 0, -1) × D(0, 1, -1) at unit length; at a singular point, its limit from inside."""
        return self._checked_normals(*self._parameters(uvw))

    def curvature(self, uvw: ArrayLike) -> Curvature:
        """`.gaussian`, `.mean` and `.principal` curvature."""
        return self._curvatures(*self._parameters(uvw))

    def area(self) -> float:
        def over_square(square: Array) -> Array:
            s, t = square.T
            result: Array = self._area_element(np.stack([s * (1 - t), t], axis=1)) * (1 - t)
            return result

        return float(integrate(over_square, np.zeros((1, 2)), np.ones((1, 2)), 1e-11).sum())


def barycentric_of(parameters: Array) -> Array:
    """Free parameters (…, rank) with the last barycentric coordinate appended."""
    coordinates = np.empty((parameters.shape[-1] + 1, *parameters.T.shape[1:]))  # each in one piece
    coordinates[:-1] = parameters.T
    np.subtract(1, coordinates[:-1].sum(axis=0), out=coordinates[-1:])
    return coordinates.T


def simplex_of(points: ArrayLike, corners: int, weights: ArrayLike | None = None) -> BezierSimplex:
    """The simplex as its most specific class."""
    return BezierTriangle(points, weights) if corners == 3 else BezierSimplex(points, corners, weights)
