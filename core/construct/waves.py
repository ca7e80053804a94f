"""Sums of terms sᵏ · exp(λs) · A, which is what turns, slides and growth multiply out to, and their exact bases."""

from dataclasses import dataclass
from math import ceil, comb
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..bases import BernsteinBasis, SplineBasis, TrigonometricBasis
from ..checks import Array
from ..shapes import Curve

Complex = NDArray[np.complexfloating[Any, Any]]
# The (power of t, multiple of the lowest frequency) that each space holds, from the smallest space up.
_CYCLOIDAL = {(0, 0), (1, 0), (0, 1)}
_SPACES = {
    "cycloidal": _CYCLOIDAL,
    "quadratic": _CYCLOIDAL | {(2, 0)},
    "harmonic": _CYCLOIDAL | {(0, 2)},
    "spiral": _CYCLOIDAL | {(1, 1)},
}
_HIGHEST_HARMONIC = 12  # a rational curve needs twice this degree
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Waves:
    """A real matrix function of s in [0, 1]: `terms[k, λ]` is the coefficient of sᵏ · exp(λs)."""

    terms: dict[tuple[int, complex], Complex]

    @staticmethod
    def of(*terms: tuple[int, complex, Any]) -> "Waves":
        """The sum of terms (k, λ, A). Rates that differ only by rounding are merged."""
        merged: dict[tuple[int, complex], Complex] = {}
        for power, rate, matrix in terms:
            rate = next((r for _, r in merged if abs(r - rate) <= _ROUNDING * abs(r)), complex(rate))
            merged[power, rate] = merged.get((power, rate), 0) + np.asarray(matrix, dtype=complex)
        return Waves(merged)

    def __matmul__(self, other: "Waves") -> "Waves":
        pairs = [(a, b) for a in self.terms.items() for b in other.terms.items()]
        return Waves.of(*((j + k, r + s, a @ b) for ((j, r), a), ((k, s), b) in pairs))

    def __call__(self, s: Array) -> Array:
        """The flattened matrix (n, entries) at each of `s` (n,)."""
        return np.asarray(sum(np.outer(s**k * np.exp(rate * s), a).real for (k, rate), a in self.terms.items()))

    @property
    def frequency(self) -> float:
        """The angle that the fastest term turns through."""
        return max(abs(rate.imag) for _, rate in self.terms)

    def acting_on(self, columns: Array) -> "Waves":
        """Without the terms that do nothing to these columns, so that a smaller basis may do."""
        effects = {key: np.abs(a @ columns).max() for key, a in self.terms.items()}
        least = _ROUNDING * max(effects.values())
        return Waves({key: a for key, a in self.terms.items() if effects[key] > least or key == (0, 0)})

    def natural_curve(self) -> Curve | None:
        """The flattened matrix as a Bézier curve in s, or a trigonometric one in its slowest angle, if it is one."""
        if any(rate.real for _, rate in self.terms):
            return None
        if not self.frequency:
            line = BernsteinBasis(max(1, *(k for k, _ in self.terms)))
            nodes = np.linspace(0, 1, line.size)
            return Curve._of([line], np.linalg.solve(line.evaluate(nodes), self(nodes)))
        angle = min(abs(rate.imag) for _, rate in self.terms if rate)
        if (multiples := self._multiples(angle)) is None:
            return None
        needed = {(k, abs(m)) for (k, _), m in zip(self.terms, multiples, strict=True)}
        if (space := next((name for name, held in _SPACES.items() if needed <= held), None)) is None:
            return None
        count = _quarters(angle)
        segment = TrigonometricBasis(angle / count, space)
        nodes = (1 - np.cos(np.linspace(0, np.pi, segment.size))) / 2
        values = self(((np.arange(count)[:, None] + nodes) / count).ravel()).reshape(count, segment.size, -1)
        pieces = np.linalg.solve(segment.evaluate(nodes * angle / count)[None], values)
        return Curve._of([TrigonometricBasis(np.full(count, angle / count), space)], _chained(pieces))

    def rational_curve(self, end: float) -> Curve | None:
        """The flattened matrix as a NURBS curve on [0, end], if it is a trigonometric polynomial of modest degree.

        With z on a chord of the unit circle, exp(ikφ) = zᵐ⁺ᵏ z̄ᵐ⁻ᵏ / |z|²ᵐ. The parameter is even at the knots only.
        """
        if any(k or rate.real for k, rate in self.terms) or not self.frequency:
            return None
        for m in range(1, _HIGHEST_HARMONIC + 1):
            if (multiples := self._multiples(angle := self.frequency / m)) is not None:
                break
        else:
            return None
        count = max(_quarters(angle), _quarters(self.frequency / 2))
        middles, step = (np.arange(count) + 0.5) * angle / count, angle / count
        pieces = sum(
            np.exp(1j * k * middles)[:, None, None] * np.outer(_chord_power(m + k, m - k, step), a)
            for k, a in zip(multiples, self.terms.values(), strict=True)
        )
        weights = _chord_power(m, m, step).real
        basis = SplineBasis(2 * m, np.pad(np.repeat(np.linspace(0, end, count + 1), 2 * m), 1, mode="edge"))
        return Curve._of([basis], _chained(np.real(pieces) / weights[:, None]), _chained(np.tile(weights, (count, 1))))

    def _multiples(self, angle: float) -> list[int] | None:
        """Each term's frequency as a whole multiple of `angle`, if they all are."""
        ratios = np.array([rate.imag / angle for _, rate in self.terms])
        return [round(r) for r in ratios] if np.abs(ratios - ratios.round()).max() < 10 * _ROUNDING else None


def _quarters(angle: float) -> int:
    """How many arcs of at most a right angle make up `angle`."""
    return max(1, ceil(angle / (np.pi / 2) - 1e-6))


def _chord_power(a: int, b: int, angle: float) -> Complex:
    """The Bézier coefficients of zᵃ z̄ᵇ, where z runs straight from exp(-i·angle/4) to exp(i·angle/4)."""

    def binomials(n: int) -> Array:
        return np.array([comb(n, i) for i in range(n + 1)], dtype=float)

    def power(n: int) -> Complex:
        return np.asarray(binomials(n) * np.exp(0.25j * angle * (2 * np.arange(n + 1) - n)))

    return np.asarray(np.convolve(power(a), power(b).conj()) / binomials(a + b))


def _chained(pieces: Array) -> Array:
    """The net of pieces (count, degree + 1, …) that share their ends."""
    return np.concatenate([*pieces[:, :-1], pieces[-1, -1:]])
