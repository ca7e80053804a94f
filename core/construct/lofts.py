"""Surfaces through a row of section curves."""

from collections.abc import Sequence

import numpy as np

from ..bases import BernsteinBasis
from ..checks import Array, GeometryError, choice, flag, whole
from ..edit.compatible import compatible
from ..edit.parameters import reverse
from ..make.interpolation import open_through, periodic_through
from ..make.sites import SPACINGS
from ..query.sizes import total_extent
from ..shapes import Curve, Surface
from ..shapes.shape import euclidean
from ..vectors import norm
from .combine import stacked
from .registry import TOLERANCE, Parameter, Source, register
from .sampling import at_shares, center_of, curve_list, is_point
from .seams import aligned

_SAME = 1e-9  # of the size: sections this close are one


def ruled(a: Curve, b: Curve, align: bool = False, flip: bool = False, tolerance: float | None = None) -> Surface:
    """The straight lines from `a` at v = 0 to `b` at v = 1, between equal shares of their domains.

    With `align`, `b` is first reversed, or its seam moved, to match `a`; `flip` then reverses it.
    `tolerance` is as in `loft`.
    """
    a, b = aligned(curve_list([a, b])) if flag(align, "align") else curve_list([a, b])
    return loft([a, reverse(b) if flag(flip, "flip") else b], align=False, tolerance=tolerance)


def loft(
    curves: Sequence[Curve],
    degree: int = 3,
    periodic: bool = False,
    parameters: str = "chord",
    align: bool = True,
    tolerance: float | None = None,
) -> Surface:
    """The surface through `curves`, which run along u and may differ in degree, knots and weights.

    v runs from 0 to 1 with `degree`, or as high a one as the count allows; the sections' `parameters` are "chord",
    "centripetal" or "uniform". With `align` sections are reversed and their seams moved to match the first.
    The sections lie exactly on the surface, or within `tolerance` where no one basis holds them all.
    """
    periodic = flag(periodic, "periodic")
    sections, least = curve_list(curves), 3 if periodic else 2
    if periodic and len(sections) > 1 and _steps([sections[0], sections[-1]])[0] <= _SAME * total_extent(sections):
        del sections[-1]  # a closed row may repeat its first section, as a closed list of points may
    if len(sections) < least:
        raise GeometryError(f"a {'closed ' * periodic}loft needs at least {least} curves, got {len(sections)}")
    if all(map(is_point, sections)):
        raise GeometryError("every section is a single point, so the surface would have no area")
    if flag(align, "align"):
        sections = aligned(sections)
    sites = _sites(sections, parameters, periodic)
    blend = cardinal(sites, whole(degree, "degree", 1, 9), periodic)
    sections = compatible(sections, tolerance=tolerance)
    nets = np.stack([curve._net / _typical_weight(curve) for curve in sections], axis=1)
    shares = blend.bases[0].evaluate(np.linspace(0, 1, 8 * len(sites))) @ blend.points
    weights = nets[..., -1]
    if len(sites) > 2 and ((weights @ shares.T).min(axis=1) < 0.5 * weights.min(axis=1) - 1e-12).any():
        # Interpolated weights would swing towards zero, and the surface out of shape: share one denominator.
        common = stacked(sections, tolerance)
        points = common._net[:, :-1].reshape(len(common.points), len(sections), -1)
        nets = np.concatenate([points, np.repeat(common._net[:, None, -1:], len(sections), axis=1)], axis=-1)
        sections = [common]
    return Surface._of([*sections[0].bases, *blend.bases], *euclidean(blend.points @ nets))


def cardinal(sites: Array, degree: int, periodic: bool) -> Curve:
    """The curve whose coordinate i is 1 at `sites[i]` and 0 at the others; if `periodic`, the last ends the period."""
    if len(sites) > 1000:
        raise GeometryError(f"a surface may pass through 1,000 curves in each direction, got {len(sites):,}")
    basis, net = (periodic_through if periodic else open_through)(np.eye(len(sites) - periodic), sites, degree)
    return Curve._of([basis if periodic or len(basis.breaks) > 2 else BernsteinBasis(basis.degree)], net)


def in_order(curves: Sequence[Curve]) -> list[int]:
    """An order for sections that were picked in none: the shortest chain found through their centres."""
    centers = np.array([center_of(curve) for curve in curve_list(curves)])
    distances = norm(centers[:, None] - centers)

    def chain(start: int) -> list[int]:
        order, rest = [start], [i for i in range(len(centers)) if i != start]
        while rest:
            order.append(rest.pop(int(distances[order[-1], rest].argmin())))
        return order

    chains = [chain(start) for start in range(min(len(centers), 64))]
    lengths = np.array([distances[order[:-1], order[1:]].sum() for order in chains])
    return chains[int(np.argmax(lengths <= lengths.min() * (1 + 1e-6)))]


def _sites(sections: Sequence[Curve], parameters: str, periodic: bool) -> Array:
    choice(parameters, "parameters", tuple(SPACINGS))
    steps = _steps([*sections, *sections[:periodic]])
    if len(same := np.flatnonzero(steps <= _SAME * total_extent(sections))):
        i, j = same[0] + 1, (same[0] + 1) % len(sections) + 1
        raise GeometryError(f"curves {i} and {j} are the same; move one of them or leave it out")
    sites = np.append(0.0, np.cumsum(steps ** SPACINGS[parameters]))
    return np.asarray(sites / sites[-1])


def _steps(sections: Sequence[Curve]) -> Array:
    """The mean distance from each section to the next."""
    points = np.array([at_shares(curve, np.linspace(0, 1, 33)) for curve in sections])
    return np.asarray(norm(np.diff(points, axis=0)).mean(axis=1))


def _typical_weight(curve: Curve) -> float:
    """The denominator at the ends. Dividing by it leaves the curve as it is, and makes sections comparable."""
    return float(curve.bases[0].evaluate(curve.domain).mean(axis=0) @ curve.weights)


_ALIGN = "Reverse curves and move their seams so that the surface does not twist"
register(
    "ruled",
    "Ruled Surface",
    "Join two curves by straight lines",
    "Surface",
    lambda curves, **settings: ruled(*curves, **settings),
    [Source("Curve", "two curves", least=2, most=2, pooled=True)],
    [
        Parameter("align", False, _ALIGN, "bool"),
        Parameter("flip", False, "Reverse the second curve", "bool"),
        TOLERANCE,
    ],
)
register(
    "loft",
    "Loft",
    "Pass a surface through a row of curves",
    "Surface",
    loft,
    [Source("Section", "two or more curves", least=2, pooled=True)],
    [
        Parameter("degree", 3, "Degree across the sections; 1 joins them by straight lines", "int", 1, 9),
        Parameter("periodic", False, "Run on from the last section to the first", "bool"),
        Parameter(
            "parameters",
            "chord",
            "How the distances between sections pace the surface",
            "choice",
            choices=tuple(SPACINGS),
        ),
        Parameter("align", True, _ALIGN, "bool"),
        TOLERANCE,
    ],
)
