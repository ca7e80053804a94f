"""Surfaces through curves in both directions: the Coons patch, and Gordon's surface, of which it is the least case."""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from ..checks import Array, GeometryError, positive
from ..edit.parameters import reverse
from ..make.approximate import approximate, spline_basis
from ..make.interpolation import hermite_spline
from ..query.sizes import total_extent
from ..shapes import Curve, Surface
from ..shapes.loops import ends_of
from ..vectors import dot, norm
from .combine import product, stacked
from .lofts import cardinal
from .registry import TOLERANCE, Parameter, Source, register
from .sampling import allowed_error, at_shares, curve_list, is_closed, is_point, marker, shares_of
from .seams import with_seam

_GAP = 1e-4  # of the size, unless it is given
_MOST_CURVES = 64


def coons(curves: Sequence[Curve], gap: float | None = None, tolerance: float | None = None) -> Surface:
    """The bilinearly blended patch inside three or four `curves`, given in any order and direction.

    The first runs along u at v = 0. Of three, the edge v = 1 is the corner opposite to it. Ends that are up to `gap`
    apart meet halfway. The patch is exact, or within `tolerance` where no one basis holds two opposite edges.
    """
    edges = curve_list(curves)
    if len(edges) not in (3, 4):
        raise GeometryError(f"a Coons patch needs 3 or 4 boundary curves, got {len(edges)}")
    if sum(not is_point(edge) for edge in edges) < 3:
        raise GeometryError("a Coons patch needs at least 3 boundaries that are more than a point")
    loop, widest = _loop(edges)
    if widest > _allowed_gap(gap, edges):
        raise GeometryError(
            f"the curves do not form a loop: two ends are {widest:.4g} apart; join them or raise the gap"
        )
    if len(loop) == 3:
        loop.insert(2, marker((ends_of(loop[1])[1] + ends_of(loop[2])[0]) / 2))
    both = np.array([[0.0, 1.0], [0.0, 1.0]])
    return _boolean_sum([loop[0], reverse(loop[2])], [reverse(loop[3]), loop[1]], both, both, tolerance)


def gordon(curves: Sequence[Curve], gap: float | None = None, tolerance: float | None = None) -> Surface:
    """The surface through a network: two families of `curves`, in which each curve crosses all of the other family.

    They come in any order and direction, and the first runs along u. A family may be closed, or end in one point.
    What lies beyond the outermost crossings is left out. Curves that miss each other by up to `gap` meet halfway.
    The surface is exact if each family is crossed at the same parameters, and otherwise within `tolerance`.
    """
    network = curve_list(curves)
    if not 4 <= len(network) <= _MOST_CURVES:
        raise GeometryError(f"a Gordon surface needs 4 to {_MOST_CURVES} curves, got {len(network)}")
    if any(map(is_point, network)):
        raise GeometryError("a curve of the network is a single point; leave it out")
    allowed = _allowed_gap(gap, network)
    shares, distances = _nearest_shares(network)
    first, second = _families(distances, allowed)
    rows, row_shares, row_order = _ordered([network[i] for i in first], shares[np.ix_(first, second)])
    columns, column_shares, column_order = _ordered([network[j] for j in second], shares[np.ix_(second, first)])
    rows, row_shares = [rows[i] for i in column_order], row_shares[column_order]
    columns, column_shares = [columns[j] for j in row_order], column_shares[row_order]
    rows, row_shares, columns, column_shares = _with_poles(rows, row_shares, columns, column_shares, allowed)
    columns, column_shares, rows, row_shares = _with_poles(columns, column_shares, rows, row_shares, allowed)
    return _boolean_sum(rows, columns, row_shares, column_shares, tolerance)


def _boolean_sum(
    rows: Sequence[Curve], columns: Sequence[Curve], row_shares: Array, column_shares: Array, tolerance: float | None
) -> Surface:
    """The loft of the rows plus that of the columns, less the surface through their crossings.

    Row i crosses column j at the share `row_shares[i, j]` of its domain; a closed row has one more, where it closes.
    """
    n, m, d = len(rows), len(columns), rows[0].dimension
    crossings = np.array([at_shares(curve, at[:m]) for curve, at in zip(rows, row_shares, strict=True)])
    crossings += np.stack([at_shares(curve, at[:n]) for curve, at in zip(columns, column_shares, strict=True)], axis=1)
    center = crossings.mean(axis=(0, 1)) / 2
    crossings = crossings / 2 - center
    size = total_extent([*rows, *columns])
    # The blending functions are in units of the size, and each of the three terms gets a part of the tolerance.
    part = allowed_error(tolerance, size) / 4

    def form(p: Array, q: Array) -> Array:
        p, q = p[:, 0], q[0]
        along_u = p[:, : n * d].reshape(-1, n, d) - p[:, -1, None, None] * center
        along_v = q[:, : m * d].reshape(-1, m, d) - q[:, -1, None, None] * center
        blend_u, blend_v = p[:, n * d : -1] / size, q[:, m * d : -1] / size
        total = blend_v @ (along_u - np.einsum("aj,ijd->aid", blend_u, crossings))
        total += np.einsum("aj,bjd->abd", blend_u, along_v)
        return np.asarray(total + np.outer(p[:, -1], q[:, -1])[..., None] * center)

    return product(_family(rows, row_shares, m, size, part), _family(columns, column_shares, n, size, part), form)


def _family(curves: Sequence[Curve], shares: Array, crossed: int, size: float, tolerance: float) -> Curve:
    """The curves side by side, paced to cross at the same parameters, and then the functions that blend across them."""
    spread = (shares - shares[:, :1]) / (shares[:, -1:] - shares[:, :1])
    moving = [not is_point(curve) for curve in curves]
    sites = spread[moving].mean(axis=0)
    blend = cardinal(sites, 3, len(sites) > crossed)
    blend = blend.with_points(size * blend.points)
    if np.abs(spread[moving] - sites).max() < 1e-10:
        parts = [
            c.segment(*(c.domain[0] + np.ptp(c.domain) * at[[0, -1]])) for c, at in zip(curves, shares, strict=True)
        ]
        return stacked([*parts, blend], tolerance)
    paces = [_monotone(sites, at) for at in shares]

    def function(t: Array) -> Array:
        return np.hstack([*(at_shares(c, pace(t)) for c, pace in zip(curves, paces, strict=True)), blend.evaluate(t)])

    dense = np.linspace(0, 1, 2001)
    kinks = [np.interp(shares_of(c, c.bases[0]._kinks), f(dense), dense) for c, f in zip(curves, paces, strict=True)]
    breaks = np.union1d(sites, np.concatenate(kinks).round(3))
    fitted: Curve = approximate(function, [spline_basis(breaks[np.diff(breaks, append=2) > 1e-6])], tolerance)
    return fitted


def _monotone(x: Array, y: Array) -> Callable[[Array], Array]:
    """A smooth rising function through rising values: the spline if that rises, else Fritsch and Butland's cubic."""
    spline = cardinal(x, 3, False)
    spline = spline.with_points(spline.points @ y[:, None])
    if np.diff(spline.points[:, 0]).min() <= 0:
        chords = np.pad(np.diff(y) / np.diff(x), 1, mode="edge")
        spline = hermite_spline(y[:, None], (2 / (1 / chords[:-1] + 1 / chords[1:]))[:, None], parameters=x)
    return lambda t: spline.evaluate(t)[:, 0]


def _allowed_gap(gap: float | None, curves: Sequence[Curve]) -> float:
    return _GAP * total_extent(curves) if gap is None else positive(gap, "gap")


def _loop(edges: Sequence[Curve]) -> tuple[list[Curve], float]:
    """The edges head to tail from the first, and the widest gap between two."""
    loop, rest = [edges[0]], list(edges[1:])
    while rest:
        distances = norm(np.array([ends_of(edge) for edge in rest]) - ends_of(loop[-1])[1])
        points_first = np.array([[0.0 if is_point(edge) else 1e-9 * edge._extent] for edge in rest])
        index, end = divmod(int((distances + points_first).argmin()), 2)
        loop.append(reverse(rest.pop(index)) if end else rest.pop(index))
    corners = np.array([ends_of(edge) for edge in loop])
    return loop, float(norm(corners[:, 0] - np.roll(corners[:, 1], 1, axis=0)).max())


def _nearest_shares(curves: Sequence[Curve]) -> tuple[Array, Array]:
    """For each pair the share of curve i's domain at which it is nearest to curve j, and the distance there.

    All pairs are refined together from their nearest samples, by Gauss-Newton steps that stay in the domains.
    """
    count = len(curves)
    grids = [np.linspace(0, 1, min(16 * len(c.points), 256) + 1) for c in curves]
    samples = [at_shares(curve, grid) - curves[0]._finite_points[0] for curve, grid in zip(curves, grids, strict=True)]
    shares = np.zeros((count, count))
    for i, j in combinations(range(count), 2):
        squares = dot(samples[i], samples[i])[:, None] - 2 * samples[i] @ samples[j].T + dot(samples[j], samples[j])
        a, b = divmod(int(squares.argmin()), len(grids[j]))
        shares[i, j], shares[j, i] = grids[i][a], grids[j][b]
    closed = np.array([[is_closed(curve)] for curve in curves])
    lengths = np.array([[np.ptp(curve.domain)] for curve in curves])
    for _ in range(12):
        parameters = np.array([[curve.domain[0]] for curve in curves]) + shares * lengths
        found = np.array([c._partials(t[:, None], [(0,), (1,)]) for c, t in zip(curves, parameters, strict=True)])
        apart, own = found[:, 0].swapaxes(0, 1) - found[:, 0], found[:, 1] * lengths[..., None]
        other = own.swapaxes(0, 1)
        # The other curve's slide counts only while it is free to slide that way.
        free = closed | ~(((shares == 0) & (dot(apart, own) < 0)) | ((shares == 1) & (dot(apart, own) > 0)))
        coupling = dot(own, other) * free.T
        squares = dot(own, own) * (1 + 1e-9) + 1e-100
        steps = (dot(apart, own) * squares.T - coupling * dot(apart, other)) / (squares * squares.T - coupling**2)
        moved = shares + steps.clip(-0.02, 0.02)
        shares = np.where(closed, moved % 1, moved.clip(0, 1))
    shares = np.where(np.abs(shares - shares.round()) < 1e-9, np.where(closed, 0.0, shares.round()), shares)
    points = np.array([at_shares(curve, at) for curve, at in zip(curves, shares, strict=True)])
    return shares, norm(points - points.swapaxes(0, 1))


def _families(distances: Array, gap: float) -> tuple[list[int], list[int]]:
    """The family of the first curve, and the other. Curves that do not meet belong together."""
    together = (distances > gap) | np.eye(len(distances), dtype=bool)
    for _ in range(len(distances).bit_length()):
        together = together @ together
    largest = together[together.sum(axis=1).argmax()]
    if not 2 <= largest.sum() <= len(distances) - 2:
        apart = distances[distances > gap]
        hint = f"; the nearest miss is {apart.min():.4g}, so join them or raise the gap" if len(apart) else ""
        raise GeometryError(f"the curves are no network: each of one family must cross all of the other{hint}")
    return np.flatnonzero(largest == largest[0]).tolist(), np.flatnonzero(largest != largest[0]).tolist()


def _ordered(curves: Sequence[Curve], shares: Array) -> tuple[list[Curve], Array, list[int]]:
    """A family run one way, the rising shares at which it is crossed, and the order of the curves that cross it."""
    order = np.argsort(shares[0]).tolist()
    closed = all(map(is_closed, curves))
    result: list[Curve] = []
    rising: list[Array] = []
    for curve, at in zip(curves, shares[:, order], strict=True):
        if closed:
            curve, at = with_seam(curve, curve.domain[0] + at[0] * np.ptp(curve.domain)), (at - at[0]) % 1
            backward = at[1] > at[-1] if len(at) > 2 else _opposed(curve, at[1], result[-1:], rising[-1:])
            curve, at = (reverse(curve), -at % 1) if backward else (curve, at)
            at = np.append(at, 1.0)
        elif at[0] > at[-1]:
            curve, at = reverse(curve), 1 - at
        if np.diff(at).min() < 1e-7:
            raise GeometryError("the curves of one family must cross the others at distinct places, in the same order")
        result.append(curve)
        rising.append(at)
    return result, np.array(rising), order


def _opposed(curve: Curve, share: float, others: Sequence[Curve], shares: Sequence[Array]) -> bool:
    """Whether a closed curve with two crossings goes round the other way than another, if there is one."""

    def sideways(ring: Curve, at: float) -> Array:
        return np.asarray(np.subtract(*at_shares(ring, np.array([at / 2, (1 + at) / 2]))))

    return any(sideways(curve, share) @ sideways(other, at[1]) < 0 for other, at in zip(others, shares, strict=True))


def _with_poles(
    rows: list[Curve], row_shares: Array, columns: list[Curve], column_shares: Array, gap: float
) -> tuple[list[Curve], Array, list[Curve], Array]:
    """The network with a column that is one point wherever all rows end in it."""
    for end in (0, 1):
        tips = np.array([ends_of(row)[end] for row in rows])
        if norm(np.ptp(tips, axis=0)) <= gap and (row_shares[:, -end] != end).all():
            place = end * len(columns)
            columns = [*columns[:place], marker(tips.mean(axis=0)), *columns[place:]]
            row_shares = np.insert(row_shares, place, end, axis=1)
            column_shares = np.insert(column_shares, place, column_shares[-end], axis=0)
    return rows, row_shares, columns, column_shares


_PARAMETERS = [
    Parameter("gap", 0.0, "Widest gap between curves that is bridged; 0 chooses it from the size", "distance", min=0),
    TOLERANCE,
]
register(
    "coons",
    "Coons Patch",
    "Fill a loop of three or four curves",
    "Surface",
    lambda curves, gap, tolerance: coons(curves, gap or None, tolerance),
    [Source("Boundary", "three or four curves that form a loop", least=3, most=4, pooled=True)],
    _PARAMETERS,
)
register(
    "gordon",
    "Gordon Surface",
    "Pass a surface through a network of crossing curves",
    "Surface",
    lambda curves, gap, tolerance: gordon(curves, gap or None, tolerance),
    [Source("Curve", "four or more curves that cross as a network", least=4, pooled=True)],
    _PARAMETERS,
)
