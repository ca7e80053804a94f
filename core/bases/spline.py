"""B-spline and Bernstein bases. One recurrence gives values, derivatives and blossoms."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import MAX_DEGREE, Array, GeometryError, Indices, flag, frozen, numbers, whole
from .band import Band, picked
from .basis import Basis


class SplineBasis(Basis):
    """B-splines of one degree on any valid knots.

    Open: n functions have n + degree + 1 knots, and the domain runs from knots[degree] to knots[n].
    Periodic: n functions have the n + 1 knots of one period; the first degree + 1 act on the first span.
    """

    def __init__(self, degree: int, knots: ArrayLike, periodic: bool = False) -> None:
        self._degree = p = whole(degree, "degree", 0, MAX_DEGREE)
        self._knots = knots = frozen(numbers(knots, "knots"))
        self._periodic = flag(periodic, "periodic")
        if knots.ndim != 1:
            raise GeometryError(f"knots must be one list of numbers, got an array of shape {knots.shape}")
        self._size = n = len(knots) - (1 if periodic else p + 1)
        if n <= p:
            raise GeometryError(f"degree {p} needs at least {len(knots) + p + 1 - n} knots, got {len(knots)}")
        if len(falls := np.flatnonzero(knots[1:] < knots[:-1])):
            i = falls[0] + 1
            raise GeometryError(f"knots must not decrease: knot {i} is {knots[i]:g}, after {knots[i - 1]:g}")
        # `_open_knots` describe the same functions as an open spline whose last points wrap round.
        self._open_knots = full = _unrolled(knots, p) if periodic else knots
        if len(repeats := np.flatnonzero(full[p + 1 :] == full[: -p - 1])):
            knot = max(full[repeats[0]], knots[0])
            raise GeometryError(
                f"knot {knot:g} has multiplicity {np.sum(full == knot)}; degree {p} allows at most {p + 1}"
            )
        inside = full[p : len(full) - p]
        self._firsts: Indices = np.flatnonzero(inside[1:] > inside[:-1])
        if not len(self._firsts):
            raise GeometryError(f"the domain is empty: knots {p} to {n} are all {inside[0]:g}")
        self._breaks = frozen(np.append(inside[self._firsts], inside[-1]))
        if np.diff(self._breaks).min() < 1e-100:
            raise GeometryError("two distinct knots are less than 1e-100 apart; make them equal")

    @staticmethod
    def _for_points(count: int, degree: int, knots: ArrayLike | None, periodic: bool) -> "SplineBasis":
        """The basis for `count` points; without knots it is uniform on [0, 1], clamped unless periodic."""
        degree, periodic = whole(degree, "degree", 1, MAX_DEGREE), flag(periodic, "periodic")
        if count <= degree:
            raise GeometryError(f"degree {degree} needs at least {degree + 1} points, got {count}")
        if knots is None:
            breaks = np.linspace(0, 1, count + 1 if periodic else count - degree + 1)
            knots = breaks if periodic else np.pad(breaks, degree, mode="edge")
        knots = numbers(knots, "knots")
        needed = count + 1 if periodic else count + degree + 1
        if knots.size != needed:
            kind = "periodic points" if periodic else "points"
            raise GeometryError(f"{count} {kind} of degree {degree} need {needed} knots, got {knots.size}")
        return SplineBasis(degree, knots, periodic)

    @staticmethod
    def _on_breaks(degree: int, breaks: Array, multiplicities: ArrayLike, periodic: bool = False) -> "SplineBasis":
        """The clamped or periodic basis with these distinct knots. The first multiplicity serves for a seam."""
        counts = np.array(np.broadcast_to(multiplicities, breaks.shape), dtype=np.intp)
        counts[[0, -1]] = (1, counts[0]) if periodic else degree + 1
        return SplineBasis(degree, np.repeat(breaks, counts), periodic)

    def _recurrence(self, first: Indices, arguments: Sequence[Array]) -> Array:
        """Cox–de Boor with its own argument on each level; levels left without one differentiate.

        Equal arguments give the values (n, degree + 1), and distinct ones the blossom.
        """
        window, values = self._window(first), _lowest_level(self._degree, len(first))
        for level in range(1, self._degree + 1):
            if level <= len(arguments):
                _raise(values, level, _shares(window, level, arguments[level - 1]))
            else:
                _differentiate(values, level, window[self._degree :][:level] - window[: self._degree][-level:])
        return values.T

    def _window(self, first: Indices) -> Array:
        """The 2 · degree knots that matter on the span where each of the functions `first` is the first to act."""
        return picked(self._open_knots, first + np.arange(1, 2 * self._degree + 1)[:, None])

    def _band(self, t: Array, order: int = 0) -> Band:
        first = picked(self._firsts, self._span(t))
        if order > self._degree:
            return Band(first, np.zeros((len(t), self._degree + 1)), self._size)
        return Band(first, self._recurrence(first, [t] * (self._degree - order)), self._size)

    def _blossom(self, span: Indices, arguments: Array) -> Band:
        """The blossom of each `span`'s polynomial at its row of `arguments` (n, degree).

        With one argument more it is the blossom at the next degree: the mean over leaving one out.
        """
        # Nearest arguments first: for a refinement every step that counts is then a convex one.
        middle = (self._breaks[span] + self._breaks[span + 1]) / 2
        order = np.argsort(np.abs(arguments - middle[:, None]), axis=1, kind="stable")
        first, levels = self._firsts[span], list(np.take_along_axis(arguments, order, 1).T)
        if len(levels) == self._degree:
            return Band(first, self._recurrence(first, levels), self._size)
        window = self._window(first)
        none_out, one_out = _lowest_level(self._degree, len(first)), _lowest_level(self._degree, len(first))
        for level, (argument, following) in enumerate(pairwise(levels), 1):
            _raise(none_out, level, _shares(window, level, argument))
            _raise(one_out, level, _shares(window, level, following))
            one_out[: level + 1] += none_out[: level + 1]
        return Band(first, one_out.T / len(levels), self._size)

    def _from(self, source: Basis) -> Band:
        """The Oslo algorithm: each new point is a blossom value. The degree may rise by one."""
        assert isinstance(source, SplineBasis) and 0 <= self._degree - source._degree <= 1
        p, full = self._degree, self._open_knots
        # A periodic point appears twice among the open knots; take the copy that starts inside the domain.
        index = (np.arange(self._size) - p) % self._size + p if self._periodic else np.arange(self._size)
        start = np.maximum(full[index], self._breaks[0])
        arguments = full[index[:, None] + np.arange(1, p + 1)]
        span = source._span(np.minimum(start, np.nextafter(self._breaks[-1], -np.inf)))
        if self._periodic:
            # Knots that close the period start no span in it: their functions act on the first one.
            late = start >= self._breaks[-1]
            arguments[late] = full[index[late, None] - self._size + np.arange(1, p + 1)]
            span[late] = 0
        return source._blossom(span, arguments)

    def _pieces(self, breaks: Array) -> "SplineBasis":
        return SplineBasis(self._degree, np.pad(np.repeat(breaks, self._degree), 1, mode="edge"))

    def _restricted(self, low: float, high: float) -> "SplineBasis":
        inner = self._knots[(self._knots > max(low, self._breaks[0])) & (self._knots < min(high, self._breaks[-1]))]
        return SplineBasis(self._degree, np.pad([low, *inner, high], self._degree, mode="edge"))

    def _refined(self, knots: Array) -> "SplineBasis":
        return SplineBasis(self._degree, np.sort(np.append(self._knots, knots)), self._periodic)

    def _elevated(self) -> "SplineBasis":
        if self._periodic:
            return SplineBasis(self._degree + 1, np.sort(np.append(self._knots, self._breaks[:-1])), True)
        clamped = self._restricted(*self.domain)._knots
        return SplineBasis(self._degree + 1, np.sort(np.append(clamped, self._breaks)))

    def _record(self) -> dict[str, Any]:
        return {
            "type": "spline",
            "degree": self._degree,
            "knots": self._knots.tolist(),
            "periodic": self._periodic,
        }


class BernsteinBasis(SplineBasis):
    """The Bernstein polynomials of one degree on [0, 1]: the basis of Bézier shapes."""

    def __init__(self, degree: int) -> None:
        degree = whole(degree, "degree", 0, MAX_DEGREE)
        super().__init__(degree, np.repeat([0.0, 1.0], degree + 1))

    def _band(self, t: Array, order: int = 0) -> Band:
        """The same recurrence, in which every share is t itself."""
        values, t = _lowest_level(self._degree, len(t)), np.ascontiguousarray(t)
        for level in range(1, self._degree + 1):
            if level <= self._degree - order:
                _raise(values, level, t)
            else:
                _differentiate(values, level, 1.0)
        return Band(np.zeros(len(t), np.intp), (values if order <= self._degree else 0 * values).T, self._size)

    def _restrict(self, low: float, high: float) -> tuple[Basis, Band]:
        return self, super()._restrict(low, high)[1]

    def _elevated(self) -> "BernsteinBasis":
        return BernsteinBasis(self._degree + 1)

    def _record(self) -> dict[str, Any]:
        return {"type": "bernstein", "degree": self._degree}


def _lowest_level(degree: int, count: int) -> Array:
    """The one function of degree 0, with room for those of `degree`: (degree + 1, count)."""
    values = np.empty((degree + 1, count))
    values[0] = 1.0
    return values


def _shares(window: Array, level: int, argument: Array) -> Array:
    """How far `argument` lies through the support of each function of the level below."""
    p = len(window) // 2
    low, high = window[p - level : p], window[p : p + level]
    shares = argument - low
    shares /= high - low
    return shares


def _raise(values: Array, level: int, shares: Array) -> None:
    """One level of Cox–de Boor, in place: each of the first `level` functions hands its share on to the next."""
    if level == 1:  # the one function is 1
        values[:1] -= shares
        values[1] = shares
        return
    rising = values[:level] * shares
    values[:level] -= rising
    values[1:level] += rising[:-1]
    values[level] = rising[-1]


def _differentiate(values: Array, level: int, supports: Array | float) -> None:
    """The derivative of `_raise` by its argument."""
    rising = values[:level] * (level / supports)
    values[:level] = -rising
    values[1:level] += rising[:-1]
    values[level] = rising[-1]


def _unrolled(period: Array, degree: int) -> Array:
    """One period of knots, continued by `degree` knots on both sides."""
    before = period[0] - (period[-1] - period[len(period) - 1 - degree : -1])
    after = period[-1] + (period[1 : degree + 1] - period[0])
    return np.concatenate([before, period, after])
