"""What every basis provides. All algorithms on tensor-product shapes are written against this."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, GeometryError, Indices, numbers, whole, within_limit
from .band import Band, picked

MAX_ORDER = 512
# A parameter this close to a knot or an end, as a share of the domain, is taken to be on it.
_ROUNDING = 1e-13
_MANY = 2048  # parameters, from which on a table finds their spans sooner than bisection


class Basis(ABC):
    """`size` non-negative functions that sum to 1, of which `degree + 1` act on each span."""

    _degree: int
    _size: int
    _knots: Array
    _breaks: Array
    _periodic = False

    @property
    def degree(self) -> int:
        return self._degree

    @property
    def size(self) -> int:
        """The number of functions, and so of control points."""
        return self._size

    @property
    def knots(self) -> Array:
        return self._knots

    @property
    def breaks(self) -> Array:
        """The distinct knots in the domain: the ends of the spans."""
        return self._breaks

    @property
    def periodic(self) -> bool:
        return self._periodic

    @property
    def domain(self) -> tuple[float, float]:
        return float(self._breaks[0]), float(self._breaks[-1])

    def evaluate(self, t: ArrayLike, order: int = 0) -> Array:
        """All functions, or their derivatives, at `t`: the shape of `t` plus (size,)."""
        t = self._inside(t)
        within_limit(t.size * self.size, "values")
        band = self._band(t.ravel(), whole(order, "order", 0, MAX_ORDER))
        return band.dense().reshape(*t.shape, self.size)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Basis) and self._key == other._key)

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of degree {self.degree}, {self.size} functions on {self.domain}>"

    @cached_property
    def _key(self) -> str:
        return repr(self._record())

    def _inside(self, t: ArrayLike, name: str = "t") -> Array:
        """`t` as an array, refused if it leaves the domain by more than rounding."""
        low, high = self.domain
        if type(t) is not np.ndarray or t.dtype != np.float64:
            t = numbers(t, name)
        if t.size == 0 or low <= t.min() <= t.max() <= high:  # and so all are finite
            return t
        t = numbers(t, name)
        slack = _ROUNDING * max(high - low, abs(low), abs(high))
        outside = (t < low - slack) | (t > high + slack)
        if outside.any():
            raise GeometryError(f"{name} = {t[outside][0]:.12g} is outside the domain [{low:.12g}, {high:.12g}]")
        return np.asarray(np.clip(t, low, high))

    def _snapped(self, t: Array) -> Array:
        """`t`, moved onto a knot that it misses only by rounding, so that no sliver of a span arises."""
        span = self._span(t)
        low, high = self._breaks[span], self._breaks[span + 1]
        nearest = np.where(t - low < high - t, low, high)
        return np.where(np.abs(t - nearest) <= _ROUNDING * np.ptp(self._breaks), nearest, t)

    def _span(self, t: Array) -> Indices:
        """The span of each parameter. A knot belongs to the span on its right; the end spans run on."""
        inner = self._breaks[1:-1]
        if np.size(t) < _MANY or not len(inner) or (t[1:] >= t[:-1]).all():
            return inner.searchsorted(t, side="right")
        # Bisection is slow on scattered parameters, so it serves only those for which a table is wrong.
        (low, high), (table, ends) = self.domain, self._span_table
        span = picked(table, ((t.clip(low, high) - low) * ((len(table) - 1) / (high - low))).astype(np.intp))
        wrong = np.nonzero((t < picked(ends, span)) | (t >= picked(ends[1:], span)))
        span[wrong] = inner.searchsorted(t[wrong], side="right")
        return span

    @cached_property
    def _span_table(self) -> tuple[Indices, Array]:
        """The span at each of many equal steps through the domain, and the ends of the spans."""
        inner = self._breaks[1:-1]
        steps = np.linspace(*self.domain, min(1024 + 8 * len(inner), 1 << 20))
        return inner.searchsorted(steps, side="right"), np.concatenate([[-np.inf], inner, [np.inf]])

    @property
    def _clamped(self) -> bool:
        """Whether a shape starts at its first control point and ends at its last."""
        knots, p = self._knots, self._degree
        return not self._periodic and bool(knots[0] == knots[p] and knots[-1] == knots[-1 - p])

    @cached_property
    def _multiplicities(self) -> Indices:
        """How often each of `breaks` is a knot. Both ends of a periodic basis give the count at the seam."""
        counts = np.searchsorted(self._knots, self._breaks, "right") - np.searchsorted(self._knots, self._breaks)
        if self._periodic:
            counts[[0, -1]] = counts[0] + counts[-1] - 1
        return counts

    @cached_property
    def _kinks(self) -> Array:
        """The inner knots at which a shape may have a corner."""
        return self._breaks[1:-1][self._multiplicities[1:-1] >= self.degree]

    @abstractmethod
    def _band(self, t: Array, order: int = 0) -> Band:
        """The basis matrix of the `order`-th derivative at trusted parameters (n,)."""

    @abstractmethod
    def _from(self, source: "Basis") -> Band:
        """The matrix that turns a net in `source` into the same shape's net in this basis.

        This basis must be able to hold it: at least the source's degree and knots, on its own domain.
        """

    @abstractmethod
    def _pieces(self, breaks: Array) -> "Basis":
        """The basis of Bézier-like pieces between `breaks`: piece i has points i·degree to (i + 1)·degree."""

    @abstractmethod
    def _restricted(self, low: float, high: float) -> "Basis":
        """The clamped basis for the part from `low` to `high`; `_restrict` also converts a net."""

    @abstractmethod
    def _refined(self, knots: Array) -> "Basis":
        """This basis with more knots."""

    @abstractmethod
    def _elevated(self) -> "Basis":
        """The next larger basis with the same smoothness."""

    @abstractmethod
    def _record(self) -> dict[str, Any]:
        """The basis as plain data: its `type`, and the arguments of its constructor."""

    def _restrict(self, low: float, high: float) -> tuple["Basis", Band]:
        """The basis of the part from `low` to `high`, and the matrix that gives that part's net."""
        part = self._restricted(low, high)
        return part, part._from(self)
