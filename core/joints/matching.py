"""One shape changed so that it meets another smoothly."""

from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..bases import TrigonometricBasis
from ..checks import MAX_MAGNITUDE, GeometryError, positive
from ..edit import clamp
from ..edit.kinds import tensor
from ..shapes import BezierSimplex, Shape
from ..shapes.shape import S
from ..shapes.tensor import DIRECTIONS, TensorShape
from .continuation import (
    as_tensor,
    end_of,
    jets,
    level,
    outward_jets,
    reshaped,
    reweighted,
    sampled,
    side_by_side,
    speed,
    with_jets,
)
from .sides import Names, Side, facing
from .simplices import matched_simplex


def match(
    shape: S,
    target: Shape,
    continuity: str = "G1",
    sides: Names = None,
    ratio: float = 1.0,
    vertex: ArrayLike | None = None,
    tolerance: float | None = None,
) -> S:
    """`shape` with the rows of points next to `target` moved so that the two meet with that `continuity`.

    That is "C0", "G1", "G2", or "C1", "C2", …; `sides` are named as for `core.continuity`, the shape's first.
    Cʳ makes the k-th derivative `ratio`ᵏ times the target's, and Gʳ keeps the shape's own speed, times `ratio`.
    The far side stays, and the shape gains degree or knots where it needs them. A simplex is matched to a simplex,
    always by Cʳ: `vertex` is its far corner in the target's barycentric coordinates, by default where it falls
    when the two are unfolded. `tolerance` applies only where a trigonometric edge has to meet a polynomial one.
    """
    _, ours, _, theirs = facing([shape], [target], sides)
    return cast(S, matched(ours, theirs, continuity, positive(ratio, "ratio"), vertex, tolerance))


def matched(
    ours: Side, theirs: Side, continuity: str, ratio: float, vertex: ArrayLike | None, tolerance: float | None
) -> Shape:
    order, geometric = level(continuity)
    if order and ratio > MAX_MAGNITUDE ** (1 / order):
        raise GeometryError(f"a ratio of {ratio:g} is too large for {continuity}: its powers overflow")
    if isinstance(ours.shape, BezierSimplex):
        if not isinstance(theirs.shape, BezierSimplex):
            raise GeometryError("a triangle can only be matched to a triangle; match the surface to it instead")
        return matched_simplex(ours, theirs, order, vertex)
    tensor(ours.shape, "match")
    if vertex is not None:
        raise GeometryError("only a triangle or simplex takes a vertex; use the ratio")
    if isinstance(theirs.shape, BezierSimplex) and order and not geometric:
        raise GeometryError(f"a surface meets a triangle with G1 or G2, not with {continuity}")
    theirs = as_tensor(theirs)
    axis, end = ours.index, end_of(ours)
    shape, target = side_by_side(ours, theirs, tolerance)
    shape = _with_room(shape, axis, end, order)
    own, wanted = jets(shape, axis, end, order), outward_jets(target, axis, end_of(theirs), order, geometric)
    if geometric:
        along = shape.bases[1 - axis] if shape._rank > 1 else None
        usual = shape._extent / np.ptp(shape.bases[axis].domain)
        pace = speed(along, own) if speed(along, own) > 1e-7 * usual else usual
        wanted = reshaped(along, wanted, ratio * pace, ratio**2 * sampled(along, own)[-1])
    else:
        wanted = wanted * (ratio ** np.arange(order + 1))[:, None, None]
    return with_jets(shape, axis, end, reweighted(wanted, own[..., -1]))


def _with_room(shape: TensorShape, axis: int, end: int, order: int) -> TensorShape:
    """The same shape with `order` + 1 rows that can move without moving the far side or making a corner inside."""
    direction = DIRECTIONS[axis]
    shape = clamp(shape, direction)
    basis = shape.bases[axis]
    if isinstance(basis, TrigonometricBasis):
        most = basis.degree - (1 if len(basis.alpha) == 1 else 2)
        if order > most:
            raise GeometryError(f"this trigonometric shape can be matched to order {most}; convert it to NURBS first")
        return shape
    shape = shape.elevate(max(order + (len(basis.breaks) == 2) - basis.degree, 0), direction)
    basis = shape.bases[axis]
    # The rows that move reach over order + 1 inner knots. Too many copies of one would let them make a corner.
    inner = basis.knots[basis.degree + 1 : basis.size][:: 1 - 2 * end][: order + 1]
    spare = max(basis.degree - order, 1)
    crowded = np.flatnonzero(inner[spare:] == inner[:-spare])
    if not len(crowded):
        return shape
    knots = np.linspace(basis.domain[end], inner[0], order + 3 - spare - crowded[0])[1:-1]
    return shape.insert_knot(knots, direction=direction)
