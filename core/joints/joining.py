"""Curves joined end to end into one."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..bases import Basis, SplineBasis, TrigonometricBasis
from ..checks import GeometryError
from ..edit import clamp, reverse, to_nurbs
from ..edit.kinds import allowance
from ..shapes import Curve
from ..shapes.shape import shape_list
from ..vectors import norm
from .measure import TOLERANCE
from .sides import in_one_space


def join(curves: Iterable[Curve], tolerance: float | None = None) -> Curve:
    """One curve along all `curves`, which may come in any order and direction. It runs as the first does.

    Ends within `tolerance` (by default 1e-6 of the size) are drawn together, also to close a loop. Each piece
    keeps its length in the parameter, and so its continuity with the next. Trigonometric curves of one space
    stay exact; beside other curves they become splines within `tolerance`.
    """
    given = in_one_space(shape_list(curves))
    pieces = [clamp(shape) for shape in given if isinstance(shape, Curve) and not shape.periodic]
    if not given or len(pieces) < len(given):
        raise GeometryError("only curves with ends can be joined; open a periodic curve first")
    size = float(norm(np.ptp(np.concatenate([piece._finite_points for piece in pieces]), axis=0)))
    allowed = max(allowance(piece, tolerance, TOLERANCE) for piece in pieces)
    allowed = max(allowed, TOLERANCE * size) if tolerance is None else allowed
    basis, pieces = _on_one_basis(_chained(pieces, allowed), tolerance)
    points, weights = [pieces[0].points], [pieces[0].weights]
    for piece in pieces[1:]:
        factor = weights[-1][-1] / piece.weights[0]
        points.append((piece.points * np.where(piece.weights == 0, factor, 1.0)[:, None])[1:])
        weights.append(piece.weights[1:] * factor)
    net = np.concatenate(points)
    if norm(net[-1] - net[0]) <= allowed < size:
        net[-1] = net[0]
    return Curve._of([basis], net, np.concatenate(weights))


def _chained(pieces: Sequence[Curve], allowed: float) -> list[Curve]:
    """The pieces in order, growing from the first at whichever end has a neighbour."""
    ends = np.array([piece.points[[0, -1]] for piece in pieces])
    chain, tips = [pieces[0]], ends[0].copy()
    free = np.arange(1, len(pieces))
    while len(free):
        gaps = norm(ends[free, None] - tips[::-1, None])  # (piece, our end then our start, its start or end)
        # Among ends that meet take the first in the list, so that curves given in order stay in order.
        best = np.maximum(gaps, min(allowed, gaps.min() + 1e-6 * allowed)).swapaxes(0, 1).argmin()
        at_start, k, its_end = (int(i) for i in np.unravel_index(best, (2, len(free), 2)))
        if gaps.min() > allowed:
            raise GeometryError(
                f"the curves do not form one chain: curve {free[k]} is {gaps.min():.3g} from its nearer end, "
                f"more than the tolerance {allowed:.3g}"
            )
        piece = pieces[free[k]] if its_end == at_start else reverse(pieces[free[k]])
        chain.insert(0 if at_start else len(chain), piece)
        tips[1 - at_start], free = ends[free[k], 1 - its_end], np.delete(free, k)
    return chain


def _on_one_basis(pieces: list[Curve], tolerance: float | None) -> tuple[Basis, list[Curve]]:
    """The basis of the whole chain, and the pieces at its degree."""
    chains = [basis for piece in pieces if isinstance(basis := piece.bases[0], TrigonometricBasis)]
    if len(chains) == len(pieces) and len({chain.space for chain in chains}) == 1:
        return TrigonometricBasis(np.concatenate([chain.alpha for chain in chains]), chains[0].space), pieces
    pieces = [to_nurbs(piece, tolerance) for piece in pieces]
    degree = max(piece.degree for piece in pieces)
    pieces = [piece.elevate(degree - piece.degree) for piece in pieces]
    knots = [pieces[0].knots[:-1]]
    for piece in pieces[1:]:
        knots.append(piece.knots[degree + 1 : -1] - piece.knots[0] + knots[-1][-1])
    return SplineBasis(degree, np.append(np.concatenate(knots), knots[-1][-1])), pieces
