"""Closed loops of plane curves in a surface's parameter plane: their checks, their nesting and what they enclose."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..checks import Array, GeometryError, Indices, Mask, listed
from ..spans import divided, runs
from ..vectors import norm
from .curve import BezierCurve, Curve

Loop = tuple[Curve, ...]
# Loops may gape, or leave the domain, by this share of it: files hold them to a few digits only.
SLACK = 1e-3
_PAIRS = 1_000_000  # of points and edges compared at a time


class Trims:
    """Outer loops and holes on one domain, checked once and shared by all surfaces that differ in their net alone."""

    def __init__(self, domain: Any, outer: Sequence[Loop], holes: Sequence[Loop]) -> None:
        self.outer, self.holes, self.loops = tuple(outer), tuple(holes), (*outer, *holes)
        self.low, self.high = np.array(domain, dtype=float).T
        if not outer:
            raise GeometryError("a trimmed surface needs an outer loop; pass None for the edge of the domain")
        names = [f"outer loop {i}" for i in range(len(outer))] + [f"hole {i}" for i in range(len(holes))]
        self.polygons = [self._polygon(loop, name) for loop, name in zip(self.loops, names, strict=True)]
        # +1 where a loop has the surface on its left.
        self.senses = [
            (1 if signed_area(polygon) > 0 else -1) * (1 if i < len(outer) else -1)
            for i, polygon in enumerate(self.polygons)
        ]
        self.parents = nesting(self.polygons)
        for i, parent in enumerate(self.parents):
            if (0 <= parent < len(outer)) == (i < len(outer)):
                raise GeometryError(f"{names[i]} lies inside {names[parent] if parent >= 0 else 'no outer loop'}")
        self._check_crossings()

    def scaled(self, parameters: Array) -> Array:
        """Parameters as shares of the domain."""
        result: Array = (parameters - self.low) / (self.high - self.low)
        return result

    def contains(self, parameters: Array) -> Mask:
        """Which parameters (n, 2) are kept."""
        points = self.scaled(parameters).clip(1e-9, 1 - 1e-9)
        return np.asarray(windings(self._fine_edges, points) % 2 == 1)

    @cached_property
    def key(self) -> tuple[Any, ...]:
        curves = [[(c._form, c.points.tobytes(), c.weights.tobytes()) for c in loop] for loop in self.loops]
        return len(self.outer), *map(tuple, curves)

    @cached_property
    def _hash(self) -> int:
        return hash(self.key)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Trims) and self.key == other.key)

    @cached_property
    def _fine_edges(self) -> Array:
        size = self.high - self.low
        return np.concatenate([edges_of(polygon_of(loop, size, 1e-6) - self.low / size) for loop in self.loops])

    def _polygon(self, loop: Loop, name: str) -> Array:
        chains = [polygon_of([curve], self.high - self.low) - self.low / (self.high - self.low) for curve in loop]
        for i, chain in enumerate(chains):
            following = (i + 1) % len(chains)
            if norm(chain[-1] - chains[following][0]) > SLACK:
                end, start = (self._place(p) for p in (chain[-1], chains[following][0]))
                raise GeometryError(f"{name} is open: curve {i} ends at {end}, but curve {following} starts at {start}")
        polygon = np.concatenate(chains)
        if len(outside := polygon[(np.abs(polygon - 0.5) > 0.5 + SLACK).any(axis=1)]):
            raise GeometryError(f"{name} leaves the surface's domain at {self._place(outside[0])}")
        if abs(signed_area(polygon)) < 1e-14:
            raise GeometryError(f"{name} encloses no area")
        return np.asarray(polygon)

    def _place(self, point: Array) -> str:
        return "({:g}, {:g})".format(*(self.low + point * (self.high - self.low)))

    def _check_crossings(self) -> None:
        """Refuse loops that overlap by more than the slack."""
        polygons = [polygon[::sense] for polygon, sense in zip(self.polygons, self.senses, strict=True)]
        edges = np.concatenate([edges_of(polygon) for polygon in polygons])
        heights = np.arange(0.4871 * SLACK, 1, SLACK)
        line, x, edge = _cuts(edges, heights)
        order = np.lexsort((x, line))
        winding = np.cumsum(np.sign(edges[edge, 0, 1] - edges[edge, 1, 1])[order])[:-1]
        x, y = x[order], heights[line[order]]
        wrong = ((winding < 0) | (winding > 1)) & (np.diff(x) > 2 * SLACK)
        spots = np.stack([(x[:-1] + x[1:]) / 2, y[:-1]], axis=1)[wrong]
        for shift in (-SLACK, SLACK):
            spots = spots[~np.isin(windings(edges, spots + np.array([0, shift])), (0, 1))]
        if len(spots):
            raise GeometryError(
                f"the loops overlap near {self._place(spots[len(spots) // 2])}: none may cross itself or another"
            )


def nesting(polygons: Sequence[Array]) -> list[int]:
    """For each polygon, in shares of the domain, the one directly around it, or -1."""
    areas = np.abs([signed_area(polygon) for polygon in polygons])
    lows, highs = (np.array([extreme(p, axis=0) for p in polygons]) for extreme in (np.min, np.max))
    parents = []
    for i, polygon in enumerate(polygons):
        boxed = (lows <= lows[i] + SLACK).all(axis=1) & (highs >= highs[i] - SLACK).all(axis=1)
        candidates = sorted(np.flatnonzero(boxed & (areas > areas[i])), key=lambda j: areas[j])
        around = (int(j) for j in candidates if windings(edges_of(polygons[j]), inner_point(polygon)[None])[0])
        parents.append(next(around, -1))
    return parents


def polygon_of(loop: Sequence[Curve], unit: Array, sag: float = SLACK / 8) -> Array:
    """The corners of a polygon that follows a loop, measured in `unit`s along each axis."""
    return np.concatenate([curve._at(flattened(curve, unit, sag)[:, None]) / unit for curve in loop])


def ends_of(curve: Curve) -> Array:
    return curve._at(np.array(curve.domain)[:, None])


def corners_of(curve: Curve) -> Array:
    """The knots at which a curve's tangent jumps."""
    if not len(knots := curve.bases[0]._kinks):
        return knots
    before, after = (curve._tangents(t[:, None]) for t in (np.nextafter(knots, -np.inf), knots))
    return np.asarray(knots[norm(before - after) > 1e-4])


def chained(curves: Sequence[Curve], unit: Array) -> list[Loop]:
    """Loops made by following each curve with the one that starts nearest to its end. Lines close wide gaps."""
    starts, ends = np.reshape([ends_of(curve) / unit for curve in curves], (-1, 2, 2)).swapaxes(0, 1)
    free, loops = list(range(len(curves))), []
    while free:
        chain = [free.pop(0)]
        while free:
            gaps = norm(starts[free] - ends[chain[-1]])
            if norm(starts[chain[0]] - ends[chain[-1]]) < gaps.min() - 1e-9:
                break
            chain.append(free.pop(int(np.argmax(gaps <= gaps.min() + 1e-9))))
        loop = [curves[i] for i in chain]
        joined: list[Curve] = []
        for curve, bridge in zip(loop, bridges(loop), strict=True):
            joined += [curve, bridge] if bridge and norm(np.ptp(bridge.points, axis=0) / unit) > SLACK / 2 else [curve]
        loops.append(tuple(joined))
    return loops


def loop_list(given: Any, name: str) -> list[Loop]:
    """One loop or a list of them, where a loop is a closed plane curve or a list of curves joined end to end."""

    def curves(item: Any) -> Loop:
        loop = tuple(listed(item))
        if not loop or not all(isinstance(curve, Curve) and curve.dimension == 2 for curve in loop):
            raise GeometryError(f"{name} must be made of curves with the two coordinates (u, v)")
        return loop

    items = listed(given)
    if items and all(isinstance(item, Curve) for item in items):
        start, end = items[0].evaluate(items[0].domain)
        if norm(end - start) > SLACK * items[0]._extent:
            items = [items]
    return [curves(item) for item in items]


def domain_loop(domain: Any) -> Loop:
    """The edge of a surface's domain, anticlockwise."""
    (u0, u1), (v0, v1) = domain
    corners = [(u0, v0), (u1, v0), (u1, v1), (u0, v1), (u0, v0)]
    return tuple(BezierCurve(corners[i : i + 2]) for i in range(4))


def on_edge(curve: Curve, domain: Any) -> bool:
    """Whether a curve runs along one side of a surface's domain."""
    distances = np.abs(curve.points[..., None] - domain).max(axis=0)
    return bool((distances < 1e-7 * np.ptp(domain, axis=1, keepdims=True)).any())


def bridges(loop: Sequence[Curve]) -> list[Curve | None]:
    """For each curve the line that closes the gap to the next, or None where there is none."""
    ends = [ends_of(curve) for curve in loop]
    gaps = [(a[1], b[0]) for a, b in zip(ends, ends[1:] + ends[:1], strict=True)]
    return [BezierCurve([a, b]) if (a != b).any() else None for a, b in gaps]


def flattened(curve: Curve, unit: Array, sag: float) -> Array:
    """Parameters of a polyline that follows a plane curve within `sag`, measured in `unit`s along each axis."""
    t = curve.bases[0].breaks
    if curve.degree == 1:
        return t
    t = divided(t, curve.degree)
    for _ in range(12):
        fine = divided(t, 2)
        points = curve._at(fine[:, None]) / unit
        chords = points[2::2] - points[:-2:2]
        rough = np.abs(wedge(chords, points[1::2] - points[:-2:2])) > sag * norm(chords)
        if not rough.any():
            break
        t = np.sort(np.append(t, fine[1::2][rough]))
    return t


def crossings(curve: Curve, lines: Sequence[Array]) -> Array:
    """The parameters, in order, at which a plane curve crosses the lines u = `lines[0]` and v = `lines[1]`."""
    t = divided(curve.bases[0].breaks, 1 if curve.degree == 1 else 4 * curve.degree)
    points = curve._at(t[:, None])
    found = []
    for axis, values in enumerate(lines):
        if np.ptp(points[:, axis]) <= 1e-13 * np.abs(points[:, axis]).max():
            continue
        cell = np.searchsorted(values, points[:, axis])
        step, line = runs(np.minimum(cell[:-1], cell[1:]), np.maximum(cell[:-1], cell[1:]))
        found.append(np.stack([step, np.full(len(step), axis), values[line]]))
    if not found or not (table := np.concatenate(found, axis=1)).size:
        return np.empty(0)
    step, axes, targets = table[0].astype(int), table[1].astype(int), table[2]
    a, b, fa, fb = t[step], t[step + 1], points[step, axes] - targets, points[step + 1, axes] - targets
    for _ in range(30):  # the Illinois rule
        c = (b - fb * (b - a) / np.where(fb == fa, 1.0, fb - fa)).clip(t[step], t[step + 1])
        fc = curve._at(c[:, None])[np.arange(len(c)), axes] - targets
        passed = fc * fb < 0
        a, fa, b, fb = np.where(passed, b, a), np.where(passed, fb, fa / 2), c, fc
        if np.abs(fc).max() <= 1e-13 * np.abs(points).max():
            break
    return np.sort(b)


def wedge(a: Array, b: Array) -> Array:
    """The cross product of plane vectors."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def signed_area(polygon: Array) -> float:
    polygon = polygon - polygon[0]
    return float(wedge(polygon[:-1], polygon[1:]).sum() / 2)


def edges_of(polygon: Array) -> Array:
    """The edges (n, 2, 2) of a closed polygon."""
    return np.stack([polygon, np.roll(polygon, -1, axis=0)], axis=1)


def _cuts(edges: Array, heights: Array) -> tuple[Indices, Array, Indices]:
    """Where horizontal lines at sorted `heights` cut the edges: the line of each cut, its x and its edge."""
    edge, line = runs(*np.searchsorted(heights, np.sort(edges[:, :, 1], axis=1).T))
    a, b = edges[edge, 0], edges[edge, 1]
    return line, a[:, 0] + (heights[line] - a[:, 1]) / (b[:, 1] - a[:, 1]) * (b[:, 0] - a[:, 0]), edge


def windings(edges: Array, points: Array) -> Indices:
    """How often the closed polygons that `edges` make up go round each point, anticlockwise."""
    order, counts = np.argsort(points[:, 1]), np.zeros(len(points), dtype=int)
    rising = np.sign(edges[:, 1, 1] - edges[:, 0, 1])
    for part in np.array_split(order, 1 + len(points) * min(len(edges), 100) // _PAIRS):
        line, x, edge = _cuts(edges, points[part, 1])
        counts[part] = np.bincount(line, rising[edge] * (x > points[part[line], 0]), len(part))
    return counts


def inner_point(polygon: Array) -> Array:
    """A point well inside a polygon."""
    height = polygon[:, 1].min() + 0.4871 * np.ptp(polygon[:, 1])
    x = np.sort(_cuts(edges_of(polygon), np.array([height]))[1]).reshape(-1, 2)
    return np.array([x[np.ptp(x, axis=1).argmax()].mean(), height])
