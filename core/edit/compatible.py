"""Shapes brought onto one basis, so that their nets can be combined point by point."""

from collections.abc import Sequence
from typing import TypeVar, cast

import numpy as np

from ..bases import Basis, BernsteinBasis, SplineBasis, TrigonometricBasis
from ..checks import GeometryError, optional_positive
from ..shapes.shape import shape_list
from ..shapes.tensor import TensorShape
from .convert import polynomial
from .kinds import tensor
from .parameters import clamp, reparametrize

T = TypeVar("T", bound=TensorShape)


def compatible(shapes: Sequence[T], direction: str = "u", tolerance: float | None = None) -> list[T]:
    """The same shapes with one basis along `direction`: the highest degree, and the knots of all.

    Domains that differ become [0, 1], and the basis is periodic only if every shape is. Trigonometric shapes of
    one total angle stay exact, also beside polylines; otherwise they become splines within `tolerance`.
    """
    items = [tensor(shape, "match the basis of") for shape in shape_list(shapes)]
    tolerance = optional_positive(tolerance, "tolerance")
    if not items:
        raise GeometryError("expected at least one shape, got none")
    (axis,) = {shape._axis(direction) for shape in items}
    if any(shape.bases[axis] != items[0].bases[axis] for shape in items):
        items = _on_trigonometric(items, axis, direction) or _on_spline(items, axis, direction, tolerance)
    return cast(list[T], items)


def _on_trigonometric(shapes: list[TensorShape], axis: int, direction: str) -> list[TensorShape] | None:
    """The shapes on one trigonometric basis, if there is one that holds them all."""
    bases = [shape.bases[axis] for shape in shapes]
    chains = [basis for basis in bases if isinstance(basis, TrigonometricBasis)]
    spaces = {chain.space for chain in chains} - {"cycloidal"}
    if not chains or len(spaces) > 1:
        return None
    space, domain = spaces.pop() if spaces else "cycloidal", chains[0].domain
    if any(abs(chain.domain[1] - domain[1]) > 1e-13 * domain[1] for chain in chains):
        return None
    splines = [basis for basis in bases if isinstance(basis, SplineBasis)]
    if any(b.degree > 1 + (space == "quadratic") or (b._multiplicities[1:-1] > b.degree).any() for b in splines):
        return None
    shapes = [reparametrize(s, domain, direction) if b in splines else s for s, b in zip(shapes, bases, strict=True)]
    merged: Basis = chains[0]
    for shape in shapes:
        merged = merged._refined(merged._snapped(shape.bases[axis].breaks[1:-1]))
    return [shape._rebased(axis, TrigonometricBasis(np.diff(merged.breaks), space)) for shape in shapes]


def _on_spline(shapes: list[TensorShape], axis: int, direction: str, tolerance: float | None) -> list[TensorShape]:
    shapes = [polynomial(shape, [axis], tolerance) for shape in shapes]
    periodic = all(shape.bases[axis].periodic for shape in shapes)
    if not periodic:
        shapes = [clamp(shape, direction) for shape in shapes]
    if len({shape.bases[axis].domain for shape in shapes}) > 1:
        shapes = [reparametrize(shape, (0, 1), direction) for shape in shapes]
    degree = max(shape.bases[axis].degree for shape in shapes)
    shapes = [shape.elevate(degree - shape.bases[axis].degree, direction) for shape in shapes]
    if all(isinstance(shape.bases[axis], BernsteinBasis) for shape in shapes):
        return shapes
    merged = shapes[0].bases[axis]
    for i, shape in enumerate(shapes):
        # Knots that differ only by rounding are one knot, unless they are two of the same shape.
        basis = shape.bases[axis]
        knots = merged._snapped(basis.knots)
        if (knots != basis.knots).any() and len(np.unique(knots)) == len(basis.breaks):
            basis = SplineBasis(degree, knots, periodic)
            shapes[i] = shape._of(shape._bases_with(axis, basis), shape.points, shape.weights)
        breaks = np.union1d(merged.breaks, basis.breaks)
        counts = np.zeros(len(breaks), dtype=np.intp)
        for part in (merged, basis):
            np.maximum.at(counts, np.searchsorted(breaks, part.breaks), part._multiplicities)
        merged = SplineBasis._on_breaks(degree, breaks, counts, periodic)
    return [shape._rebased(axis, merged) for shape in shapes]
