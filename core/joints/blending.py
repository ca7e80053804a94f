"""Curves and surfaces that bridge the gap between two shapes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..bases import BernsteinBasis
from ..checks import GeometryError, numbers
from ..edit import reverse
from ..shapes import Shape
from ..shapes.shape import euclidean
from ..vectors import norm
from .continuation import as_tensor, end_of, level, outward_jets, reshaped, reweighted, sampled, side_by_side, with_jets
from .sides import Names, Side, facing


def blend(
    a: Shape,
    b: Shape,
    continuity: str = "G1",
    sides: Names = None,
    tension: ArrayLike = 1.0,
    tolerance: float | None = None,
) -> Any:
    """The curve from an end of `a` to an end of `b`, or the surface between two edges, that meets both smoothly.

    `continuity` is "C0", "G1" or "G2", for degree 1, 3 or 5 across the gap; a surface crosses it along v,
    with the normal of `a`.
    `sides` are named as for `core.continuity`, and default to the nearest. The blend leaves each side at the
    speed of the gap's width times `tension`, one number or one for each side. It is exact unless a trigonometric
    edge faces a polynomial one, where `tolerance` applies.
    """
    _, ours, _, theirs = facing([a], [b], sides)
    return blended(ours, theirs, continuity, tension, tolerance)


def blended(ours: Side, theirs: Side, continuity: str, tension: ArrayLike, tolerance: float | None) -> Shape:
    order, geometric = level(continuity)
    if order and not geometric:
        raise GeometryError(f"a blend is C0, G1 or G2, not {continuity}; match it afterwards for more")
    tensions = numbers(tension, "tension")
    if tensions.shape not in ((), (2,)) or tensions.min() <= 0:
        raise GeometryError(f"tension must be one number or two, above 0, got {tensions.tolist()}")
    ours, theirs = as_tensor(ours), as_tensor(theirs)
    first, second = side_by_side(ours, theirs, tolerance)
    bases = [basis for axis, basis in enumerate(first.bases) if axis != ours.index]
    along = bases[0] if bases else None
    ends = [outward_jets(s, ours.index, end_of(side), order, True) for s, side in ((first, ours), (second, theirs))]
    ends = [jets / jets[0, :, -1].mean() for jets in ends]
    width = float(norm(sampled(along, ends[0][:1])[0] - sampled(along, ends[1][:1])[0]).mean())
    if width <= 1e-9 * max(first._extent, second._extent):
        raise GeometryError("there is no gap to blend: the two sides touch; choose other sides or move them apart")
    net = np.repeat(np.stack([jets[0] for jets in ends], axis=1), order + 1, axis=1)
    result = first._of([*bases, BernsteinBasis(2 * order + 1)], *euclidean(net if bases else net[0]))
    for end, jets in enumerate(ends if order else ()):
        level_weights = jets[..., -1] * (np.arange(order + 1) == 0)[:, None]
        wanted = reshaped(along, jets, width * np.broadcast_to(tensions, 2)[end], 0.0)
        result = with_jets(result, len(bases), end, reweighted(wanted, level_weights))
    return reverse(result) if bases and ours.index != end_of(ours) else result
