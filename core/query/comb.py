"""The curvature comb."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..checks import MAX_RESOLUTION, MAX_VERTICES, Array, GeometryError, Indices, positive, whole
from ..shapes import Curve
from ..shapes.limits import VANISHING
from ..shapes.shape import shape_list
from ..spans import in_spans
from ..vectors import dot, norm, padded, rejection, unit
from .arguments import checked_curve

_MEAN_TOOTH = 0.07  # of the curves' size
_LONGEST_TOOTH = 8.0  # times that; beside a cusp they would be endless


@dataclass(frozen=True)
class Comb:
    """Teeth from `points` on curves to `tips`, away from the centres of curvature, and `scale` · curvature long.

    `edges` (m, 2) are the neighbouring teeth, whose tips the outline joins.
    """

    points: Array
    tips: Array
    edges: Indices
    scale: float


def curvature_comb(curves: Curve | Iterable[Curve], resolution: int | None = None, size: float = 1.0) -> Comb:
    """The comb of one curve or of several, at one scale, with `resolution` steps in each knot span.

    Each knot has a tooth for either side, so a jump in curvature shows as a step. At `size` 1 the mean tooth is 7 %
    of the curves' extent; teeth are cut off at 8 times that.
    """
    items = [checked_curve(shape, "a curvature comb") for shape in shape_list(curves)]
    if not items:
        raise GeometryError("a curvature comb needs at least one curve, got none")
    spans = sum(len(curve.bases[0].breaks) - 1 for curve in items)
    steps = (
        int(np.clip(96 // spans, 4, 64)) if resolution is None else whole(resolution, "resolution", 1, MAX_RESOLUTION)
    )
    if spans * (steps + 1) > MAX_VERTICES:
        raise GeometryError(
            f"a comb may have {MAX_VERTICES:,} teeth, got {spans * (steps + 1):,}; lower the resolution"
        )
    dimension = max(curve.dimension for curve in items)
    teeth = [_teeth(curve, steps) for curve in items]
    points, bends = (np.vstack([padded(part[k], dimension) for part in teeth]) for k in (0, 1))
    starts = np.delete(np.arange(len(points)), np.cumsum([len(part[0]) for part in teeth]) - 1)
    edges = np.stack([starts, starts + 1], axis=1)

    extent = float(np.linalg.norm(np.ptp(points, axis=0))) or 1.0
    curvatures, chords = norm(bends), norm(points[starts + 1] - points[starts])
    # The harmonic mean of two teeth keeps one huge value beside a cusp from shrinking all the others.
    pairs = curvatures[edges].clip(1e-9 / extent)
    mean = float(chords @ (2 / (1 / pairs).sum(axis=1)) / (chords.sum() or 1.0))
    tooth = positive(size, "size") * _MEAN_TOOTH * extent
    scale = tooth / max(mean, 0.2 / extent)
    tips = points - unit(bends) * np.minimum(scale * curvatures, _LONGEST_TOOTH * tooth)[:, None]
    return Comb(points, tips, edges, scale)


def _teeth(curve: Curve, steps: int) -> tuple[Array, Array]:
    """Points, and curvature vectors, at both ends of each span and between. Where the curve stops they are 0."""
    breaks = curve.bases[0].breaks
    t = in_spans(breaks, np.linspace(0, 1, steps + 1))[:, None]
    points, first, second = curve._partials(t, [(0,), (1,), (2,)])
    moving = norm(first) * np.repeat(np.diff(breaks), steps + 1) > 1e3 * VANISHING * curve._extent
    return points, rejection(second, unit(first)) / np.where(moving, dot(first, first), np.inf)[:, None]
