"""C-Bézier bases and their larger relatives, which hold circles, helices and trochoids exactly.

Each space solves a linear differential equation with constant coefficients. Its basis is built from
power series of the solutions, because the closed forms cancel badly for small angles.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, GeometryError, Indices, choice, frozen, numbers
from .band import Band
from .basis import Basis

# name: (dimension n, a, b), for the equation y⁽ⁿ⁾ + a y⁽ⁿ⁻²⁾ + b y⁽ⁿ⁻⁴⁾ = 0
SPACES = {
    "cycloidal": (4, 1.0, 0.0),  # 1, t, cos t, sin t: C-Bézier
    "quadratic": (5, 1.0, 0.0),  # and t²
    "harmonic": (6, 5.0, 4.0),  # and cos 2t, sin 2t
    "spiral": (6, 2.0, 1.0),  # and t cos t, t sin t
}
_TERMS = 48
_INVERSE_FACTORIALS = np.cumprod(1 / np.maximum(np.arange(_TERMS), 1))


class TrigonometricBasis(Basis):
    """A chain of segments with the angles `alpha`, each in (0, π], on the domain [0, Σ alpha].

    Neighbouring segments share their end point. `space` is "cycloidal" (1, t, cos t, sin t: C-Bézier),
    or that with t² ("quadratic"), with cos 2t and sin 2t ("harmonic") or with t cos t and t sin t ("spiral").
    """

    def __init__(self, alpha: ArrayLike, space: str = "cycloidal") -> None:
        choice(space, "space", list(SPACES))
        alpha = np.atleast_1d(numbers(alpha, "alpha"))
        if alpha.ndim != 1 or not alpha.size:
            raise GeometryError("alpha must be one angle, or a list with one for each segment")
        # π in single precision, as Blender stores it, lies just above π.
        if (wrong := (alpha < 1e-30) | (alpha > np.pi + 1e-6)).any():
            raise GeometryError(f"alpha must be above 0 and at most π, got {alpha[wrong][0]:g}")
        self._alpha, self._space = frozen(np.minimum(alpha, np.pi)), space
        self._degree = SPACES[space][0] - 1
        self._size = self._degree * len(alpha) + 1
        self._breaks = frozen(np.append(0.0, np.cumsum(self._alpha)))
        if not np.diff(self._breaks).all():
            raise GeometryError(f"alpha = {alpha.min():g} is too small beside the other angles")
        self._knots = frozen(np.pad(np.repeat(self._breaks, self._degree), 1, mode="edge"))

    @property
    def alpha(self) -> Array:
        """The angle of each segment."""
        return self._alpha

    @property
    def space(self) -> str:
        return self._space

    def _band(self, t: Array, order: int = 0) -> Band:
        span = self._span(t)
        low, high = self._breaks[span], self._breaks[span + 1]
        values = self._local(span, (t - low) / (high - low), order) / self._alpha[span, None] ** order
        return Band(span * self._degree, values, self._size)

    def _local(self, span: Indices, s: Array, order: int) -> Array:
        """Derivatives by s, which runs from 0 to 1 over each `span`: (n, degree + 1)."""
        mirrored = s > 0.5  # the basis is symmetric, so both ends are as exact as the series at 0
        near = np.where(mirrored, 1 - s, s)
        values = np.empty((len(s), self._degree + 1))
        angles = self._alpha[span]
        by_angle = np.argsort(angles, kind="stable")
        for rows in np.split(by_angle, np.flatnonzero(np.diff(angles[by_angle])) + 1) if len(s) else ():
            series = _series(self._space, float(angles[rows[0]]), order)
            values[rows] = np.vander(near[rows], _TERMS, increasing=True) @ series
        values[mirrored] = (-1) ** order * values[mirrored, ::-1]
        return values

    @property
    def _conditions(self) -> list[tuple[int, int]]:
        """The ends, 0 or 1, and the orders of the derivatives there that determine a segment."""
        return [(k % 2, k // 2) for k in range(self._degree + 1)]

    def _at_ends(self, order: int = 0) -> Array:
        """The `_conditions` of each function's `order`-th derivative by s: (segments, conditions, functions)."""
        spans = np.arange(len(self._alpha))
        return np.stack([self._local(spans, np.full(len(spans), float(s)), k + order) for s, k in self._conditions], 1)

    def _from(self, source: Basis, start: float = 0.0) -> Band:
        """Hermite interpolation of each segment's ends; this basis's 0 is the source's `start`.

        The source may also be a spline of a degree that the space holds: 1, or 2 for "quadratic".
        """
        n, ends = self._degree + 1, start + self._breaks
        middles = (ends[:-1] + ends[1:]) / 2
        span = source._span(middles)
        # Stay in the source's span when rounding puts an end just across its knot.
        lows = np.where(span > 0, np.maximum(ends[:-1], source.breaks[span]), ends[:-1])
        highs = np.minimum(ends[1:], np.nextafter(np.append(source.breaks[1:-1], np.inf), -np.inf)[span])
        theirs = [source._band(highs if s else lows, k).values * self._alpha[:, None] ** k for s, k in self._conditions]
        blocks = np.linalg.solve(self._at_ends(), np.stack(theirs, axis=1))
        values = np.concatenate([blocks[:, :-1].reshape(-1, blocks.shape[2]), blocks[-1:, -1]])
        first = source._band(middles).first
        return Band(np.append(np.repeat(first, n - 1), first[-1]), values, source.size)

    def _pieces(self, breaks: Array) -> "TrigonometricBasis":
        return TrigonometricBasis(np.diff(breaks), self._space)

    def _restricted(self, low: float, high: float) -> "TrigonometricBasis":
        inner = self._breaks[1:-1]
        return self._pieces(np.array([low, *inner[(inner > low) & (inner < high)], high]))

    def _restrict(self, low: float, high: float) -> tuple[Basis, Band]:
        part = self._restricted(low, high)
        return part, part._from(self, low)

    def _refined(self, knots: Array) -> "TrigonometricBasis":
        return self._pieces(np.union1d(self._breaks, knots))

    def _elevated(self) -> "TrigonometricBasis":
        if self._space != "cycloidal":
            raise GeometryError(f"no larger basis holds the {self._space} space; convert the shape to NURBS first")
        return TrigonometricBasis(self._alpha, "quadratic")

    def _record(self) -> dict[str, Any]:
        return {"type": "trigonometric", "alpha": self._alpha.tolist(), "space": self._space}


@lru_cache(maxsize=1024)
def _series(space: str, alpha: float, order: int) -> Array:
    """Power series in s = t / alpha of the basis functions' `order`-th derivatives: (terms, n)."""
    n, a, b = SPACES[space]
    # Row j holds the j-th derivatives at 0 of the n fundamental solutions.
    solutions = np.eye(_TERMS + n + order, n)
    for j in range(n, len(solutions)):
        solutions[j] = -a * alpha**2 * solutions[j - 2] - b * alpha**4 * solutions[j - 4]
    at_end = np.array([_INVERSE_FACTORIALS @ solutions[k : k + _TERMS] for k in range(n)])
    # Function i vanishes i times at s = 0 and n - 1 - i times at s = 1.
    functions = np.eye(n)
    for i in range(n - 1):
        functions[i + 1 :, i] = np.linalg.solve(at_end[: n - 1 - i, i + 1 :], -at_end[: n - 1 - i, i])
    scales = np.ones(n)  # they sum to the first solution, which is the constant 1
    for i in range(1, n):
        scales[i] = -functions[i, :i] @ scales[:i]
    return np.asarray(_INVERSE_FACTORIALS[:, None] * (solutions[order : order + _TERMS] @ (functions * scales)))
