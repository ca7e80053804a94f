"""Edits that keep the control points and let the shape change: another basis, or a point or row more or less."""

import re
from typing import Any

import numpy as np

from ..bases import Basis, BernsteinBasis, SplineBasis, TrigonometricBasis
from ..checks import Array, GeometryError, whole
from ..edit import reduce_degree
from ..shapes import BezierSimplex, Shape
from ..shapes.tensor import TensorShape

KNOT_PRESETS = ("clamped", "uniform", "bezier")


def preset_knots(preset: str, count: int, degree: int, periodic: bool) -> Array:
    """Knots with the domain [0, 1]. "bezier" repeats each `degree` times, which makes a chain of Bézier pieces."""
    if preset == "bezier":
        pieces, spare = divmod(count - (not periodic), degree)
        if spare or not pieces:
            needed = f"a multiple of {degree}" if periodic else f"1 more than a multiple of {degree}"
            raise GeometryError(
                f"Bézier knots of degree {degree} need a number of points that is {needed}, got {count}"
            )
        knots = np.repeat(np.linspace(0, 1, pieces + 1), degree)
        return knots[degree - 1 :] if periodic else np.pad(knots, 1, mode="edge")
    clamped = SplineBasis._for_points(count, degree, None, periodic).knots
    return clamped if periodic or preset == "clamped" else np.arange(-degree, count + 1) / (count - degree)


def knot_preset(basis: Basis) -> str | None:
    """The preset that a basis has, whatever its domain."""
    low, high = basis.domain
    for preset in KNOT_PRESETS[basis.periodic :]:
        if preset != "bezier" or (basis.size - (not basis.periodic)) % basis.degree == 0:
            knots = preset_knots(preset, basis.size, basis.degree, basis.periodic)
            if np.allclose((basis.knots - low) / (high - low), knots, rtol=0, atol=1e-12):
                return preset
    return None


def parse_knots(text: str) -> list[float]:
    """Numbers or fractions such as 1/3, apart by spaces, commas or semicolons."""
    knots = []
    for word in re.findall(r"[^\s,;()\[\]]+", text):
        above, slash, below = word.partition("/")
        try:
            knots.append(float(above) / (float(below) if slash else 1))
        except (ValueError, ZeroDivisionError):
            raise GeometryError(f"the knot {word[:20]!r} is not a number; type numbers with spaces between") from None
    return knots


def with_basis(
    shape: Shape, direction: str = "u", degree: int | None = None, periodic: bool | None = None, knots: Any = None
) -> TensorShape:
    """The spline on the same points with another degree, closure or knots: a preset's name, or values."""
    shape = _tensor(shape)
    axis = shape._axis(direction)
    old = shape.bases[axis]
    if not isinstance(old, SplineBasis):
        raise GeometryError("a trigonometric shape has no degree or knots to set; convert it to NURBS first")
    degree = old.degree if degree is None else whole(degree, "degree", 1)
    periodic = old.periodic if periodic is None else periodic
    if knots is None and (degree, periodic) == (old.degree, old.periodic):
        return shape
    if knots is None:
        knots = "uniform" if knot_preset(old) == "uniform" and not old.periodic else "clamped"
    if isinstance(knots, str):
        knots = preset_knots(knots, old.size, degree, periodic)
    return _with_rows(shape, axis, SplineBasis._for_points(old.size, degree, knots, periodic), None)


def with_row(shape: Shape, index: int | None = None, direction: str = "u") -> Shape:
    """The shape with a point or row after the one at `index`: halfway to the next, or beyond the last.

    A chain gets a whole piece, and a simplex its next degree.
    """
    if isinstance(shape, BezierSimplex):
        return shape.elevate()
    shape = _tensor(shape)
    axis = shape._axis(direction)
    basis = shape.bases[axis]
    index = basis.size - 1 if index is None else index
    rows = _rows(shape, axis)
    step, last = _piece_size(basis), index == basis.size - 1 and not basis.periodic
    if step > 1 and not last:
        span = min(index // step, len(basis.breaks) - 2)
        return shape.insert_knot(basis.breaks[span : span + 2].mean(), step, direction)
    if last:
        new = np.array([rows[-1] + k * (rows[-1] - rows[-2]) for k in range(1, step + 1)])
        new[..., -1] = rows[-1, ..., -1]
    else:
        new = (rows[index] + rows[(index + 1) % basis.size])[None] / 2
    return _with_rows(shape, axis, _resized(basis, index, step), np.insert(rows, index + 1, new, axis=0))


def without_row(shape: Shape, index: int | None = None, direction: str = "u") -> Shape:
    """The shape without the point or row at `index`.

    A chain loses the nearest joint with its two handles, and a simplex becomes the best fit of the next lower degree.
    """
    if isinstance(shape, BezierSimplex):
        return reduce_degree(shape, best_fit=True).shape
    shape = _tensor(shape)
    axis = shape._axis(direction)
    basis = shape.bases[axis]
    index = basis.size - 1 if index is None else index
    step = _piece_size(basis)
    if basis.size - step < max(2, step + 1, 3 * basis.periodic):
        raise GeometryError(f"the shape has only {basis.size} points in this direction, and needs them all")
    joint = round(index / step) * step
    first = joint - step // 2 if basis.periodic else min(max(joint - step // 2, 0), basis.size - step)
    rows = np.delete(_rows(shape, axis), np.arange(first, first + step) % basis.size, axis=0)
    return _with_rows(shape, axis, _resized(basis, joint, -step), rows)


def _piece_size(basis: Basis) -> int:
    """How many points come and go together: a piece of a chain, or else one."""
    chain = isinstance(basis, TrigonometricBasis) or (
        len(basis.breaks) > 2 and not basis.periodic and knot_preset(basis) == "bezier"
    )
    return basis.degree if chain else 1


def _resized(basis: Basis, index: int, change: int) -> Basis:
    """The basis for `change` more points at `index`. Knots keep their preset, or else all but the nearest."""
    if isinstance(basis, TrigonometricBasis):
        span = min(index // basis.degree, len(basis.alpha) - 1)
        alpha = np.append(basis.alpha, basis.alpha[-1]) if change > 0 else np.delete(basis.alpha, span)
        return TrigonometricBasis(alpha, basis.space)
    count = basis.size + change
    if isinstance(basis, BernsteinBasis):
        return BernsteinBasis(count - 1)
    degree = min(basis.degree, count - 1)
    if (preset := knot_preset(basis)) or degree < basis.degree:
        preset = "clamped" if preset is None or (preset == "bezier" and abs(change) != degree) else preset
        return SplineBasis(degree, preset_knots(preset, count, degree, basis.periodic), basis.periodic)
    low, high = (1, basis.size - 1) if basis.periodic else (degree + 1, basis.size - 1)
    near = min(max(index + (1 - degree if basis.periodic else degree + 1) // 2, low), high)
    if change < 0:
        return SplineBasis(degree, np.delete(basis.knots, near), basis.periodic)
    span = basis._span(basis.knots[near : near + 1])[0]
    return basis._refined(basis.breaks[span : span + 2].mean(keepdims=True))


def _tensor(shape: Shape) -> TensorShape:
    if isinstance(shape, BezierSimplex):
        raise GeometryError("a triangular patch has no knots or rows to edit; elevate or reduce its degree instead")
    if not isinstance(shape, TensorShape):
        raise GeometryError("this would move the trims of the surface; untrim it first")
    return shape


def _rows(shape: TensorShape, axis: int) -> Array:
    """Points with their weights as a last coordinate, and `axis` first."""
    return np.asarray(np.concatenate([shape.points, shape.weights[..., None]], axis=-1).swapaxes(0, axis))


def _with_rows(shape: TensorShape, axis: int, basis: Basis, rows: Array | None) -> TensorShape:
    net = (_rows(shape, axis) if rows is None else rows).swapaxes(0, axis)
    return shape._of(shape._bases_with(axis, basis), net[..., :-1], net[..., -1])
