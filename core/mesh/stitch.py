"""Closing the cracks between patches that share an edge but sample it differently, as the faces of CAD models do.

Wherever a sample on one open rim lies on another, that rim gets a sample there too, and the two are welded.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise, product

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import DTypeLike

from ..checks import Array, Indices
from ..shapes import Shape
from ..shapes.shape import Order
from ..spans import runs
from ..vectors import dot, norm, padded, unit
from .layout import Layout, Sampler, edge_keys
from .topology import coincident, joined

# Rims this close are one edge, as a share of the whole size: the faces in real files are that far apart.
GAP = 1e-4
_NODES = (1 - np.cos(np.linspace(0, np.pi, 7))) / 2  # where an edge is sampled, to stand in for it as a polynomial
_TO_POWERS = np.linalg.inv(polynomial.polyvander(_NODES, len(_NODES) - 1))


class Stitched(Layout):
    """A layout with more samples on its rim, in order of their `edges` and `shares` along them."""

    def __init__(self, base: Layout, edges: Indices, shares: Array) -> None:
        self._base, self._added = base, base.along_rim(edges, shares[:, None])[:, 0]
        between = base.uvs[edges[:, 0]] + shares[:, None] * (base.uvs[edges[:, 1]] - base.uvs[edges[:, 0]])
        chains: dict[tuple[int, int], list[int]] = {}
        for sample, (a, b) in enumerate(edges.tolist(), len(base.parameters)):
            chains.setdefault((a, b), []).append(sample)
        touched = np.isin(base.cells.astype(np.int64) << 32 | np.roll(base.cells, -1, axis=1), edges @ [1 << 32, 1])
        fans = [fan for cell in base.cells[touched.any(axis=1)].tolist() for fan in _fans(cell, chains)]
        cells = np.concatenate([base.cells[~touched.any(axis=1)], np.array(fans)[:, [0, 1, 2, 2][: touched.shape[1]]]])
        super().__init__(
            base.shape, np.concatenate([base.parameters, self._added]), cells, np.concatenate([base.uvs, between])
        )

    def points(self, shape: Shape, dtype: DTypeLike = np.float64) -> Array:
        return np.concatenate([self._base.points(shape, dtype), self._added_points(shape)[0]], dtype=dtype)

    def partials(self, shape: Shape, orders: Sequence[Order]) -> list[Array]:
        added = map(padded, shape._partials(self._added, orders))
        return [np.concatenate(pair) for pair in zip(self._base.partials(shape, orders), added, strict=True)]

    @cached_property
    def _added_points(self) -> Sampler:
        return Sampler(self.shape, self._added, [(0, 0)])

    @cached_property
    def rim(self) -> Indices:
        return np.append(self._base.rim, np.arange(len(self._base.parameters), len(self.parameters)))


def _fans(cell: list[int], chains: dict[tuple[int, int], list[int]]) -> list[tuple[int, int, int]]:
    """Triangles that fill a cell which has the samples `chains[a, b]` on its side a → b."""
    pending, done = [(cell[0], b, c) for b, c in pairwise(cell[1:]) if b != c], []
    while pending:
        a, b, c = pending.pop()
        for p, q, apex in (a, b, c), (b, c, a), (c, a, b):
            if (p, q) in chains:
                pending += [(r, s, apex) for r, s in pairwise([p, *chains[p, q], q])]
                break
        else:
            done.append((a, b, c))
    return done


def stitched(
    layouts: Sequence[Layout], shapes: Sequence[Shape], welds: Indices, tolerance: float | None
) -> tuple[list[Layout], Indices, float]:
    """Layouts and welds without cracks, and the widest gap that counts as one; that is 0 if there was none."""
    unchanged = list(layouts), welds, 0.0
    patches = [i for i, shape in enumerate(shapes) if shape._rank == 2]
    if not patches or (len(patches) == 1 and type(layouts[patches[0]]).along_rim is Layout.along_rim):
        return unchanged
    starts = np.cumsum([0, *(len(layout.rim) for layout in layouts)])
    points = np.concatenate([layout.rim_points(shape) for layout, shape in zip(layouts, shapes, strict=True)])
    edges = np.concatenate([layouts[i].rim_edges for i in patches])
    owners = np.repeat(patches, [len(layouts[i].rim_edges) for i in patches])
    ends = welds[np.concatenate([np.searchsorted(layouts[i].rim, layouts[i].rim_edges) + starts[i] for i in patches])]
    _, first, counts = np.unique(edge_keys(ends), return_index=True, return_counts=True)
    if not len(free := np.sort(first[(counts == 1) & (ends[first, 0] != ends[first, 1])])):
        return unchanged
    edges, owners, ends = edges[free], owners[free], ends[free]
    gap = min(GAP * float(norm(np.ptp(points[ends.ravel()], axis=0))), (tolerance or np.inf) / 2)

    edge, vertex = _candidates(points, ends, gap)
    if not len(edge):
        return unchanged
    paths = np.empty((len(edges), len(_NODES), 3))
    for i, rows in _grouped(owners, np.unique(edge)):
        parameters = layouts[i].along_rim(edges[rows], np.tile(_NODES, (len(rows), 1)))
        paths[rows] = padded(shapes[i]._at(parameters.reshape(-1, 2))).reshape(len(rows), -1, 3)
    edge, vertex, shares = _meetings(points, ends, owners, paths, edge, vertex, gap)
    if not len(edge):
        return unchanged

    at_end = (shares == 0) | (shares == 1)
    pairs = [np.stack([np.arange(len(welds)), welds], axis=1)]
    pairs.append(np.stack([vertex[at_end], ends[edge[at_end], shares[at_end].astype(int)]], axis=1))
    added = np.flatnonzero(~at_end)[np.lexsort((shares[~at_end], edge[~at_end]))]
    result = list(layouts)
    for i, rows in _grouped(owners[edge], added):
        result[i] = Stitched(layouts[i], edges[edge[rows]], shares[rows])
    # A layout's new samples follow its old ones, which moves those of all later layouts.
    places = starts[owners[edge[added]] + 1]
    moved = np.arange(len(welds)) + np.searchsorted(places, np.arange(len(welds)), side="right")
    links = np.concatenate(
        [moved[np.concatenate(pairs)], np.stack([places + np.arange(len(added)), moved[vertex[added]]], 1)]
    )
    return result, joined(len(welds) + len(added), links[:, 0], links[:, 1]), gap


def released(welds: Indices, points: Array, gap: float, rows: Indices) -> Indices:
    """`welds` without those of `rows` whose samples, now at `points`, have been pulled well apart."""
    gaps = points.take(rows, axis=0) - points.take(welds[rows], axis=0)
    if not (apart := dot(gaps, gaps) > (10 * gap) ** 2).any():
        return welds
    torn = np.flatnonzero(np.isin(welds, welds[rows[apart]]))
    welds = welds.copy()
    welds[torn] = torn[coincident(points[torn], gap, welds[torn])]
    return welds


def _grouped(owners: Indices, rows: Indices) -> list[tuple[int, Indices]]:
    """`rows`, which are in order of their owners, split by owner."""
    groups = np.split(rows, np.flatnonzero(np.diff(owners[rows])) + 1)
    return [(int(owners[group[0]]), group) for group in groups if len(group)]


def _candidates(points: Array, ends: Indices, gap: float) -> tuple[Indices, Indices]:
    """Pairs of an open edge and a vertex of another that is near it, and runs along it rather than across."""
    starts, steps = points[ends[:, 0]], points[ends[:, 1]] - points[ends[:, 0]]
    lengths, found = norm(steps), []
    spots, origin = points[ends.ravel()], starts.min(axis=0)
    levels = np.ceil(np.log2(1.2 * lengths + 2 * gap))
    for level in np.unique(levels):  # a hashed grid for each size of edge, in which an edge touches 8 cells
        rows, primes = np.flatnonzero(levels == level), np.array([1, 1_000_003, 1_000_036_000_099])
        keys = np.floor((spots - origin) / 2**level).astype(np.int64) @ primes
        order = np.argsort(keys)
        low = np.floor((starts[rows] + steps[rows] / 2 - origin) / 2**level - 0.5).astype(np.int64) @ primes
        for offset in np.array(list(product((0, 1), repeat=3))) @ primes:
            row, place = runs(*(np.searchsorted(keys[order], low + offset, side) for side in ("left", "right")))
            edge, spot = rows[row], order[place]
            vertex, offsets = ends.ravel()[spot], spots[spot] - starts[edge]
            shares = (dot(offsets, steps[edge]) / lengths[edge] ** 2).clip(0, 1)
            bulge = 1.2 * shares * (1 - shares) * lengths[edge]  # as much as a third of a circle has
            near = norm(offsets - shares[:, None] * steps[edge]) <= bulge + gap
            along = np.abs(dot(steps[edge], steps[spot // 2])) > 0.5 * lengths[edge] * lengths[spot // 2]
            # An edge that is joined to this one does not lie beside it, unless they double back.
            apart = ~(ends[spot // 2] == ends[edge][:, ::-1]).any(axis=1) | (dot(steps[edge], steps[spot // 2]) < 0)
            keep = near & along & apart & (ends[edge] != vertex[:, None]).all(axis=1)
            found.append(edge[keep].astype(np.int64) << 32 | vertex[keep])
    keys = np.unique(np.concatenate(found))
    return keys >> 32, keys & 0xFFFFFFFF


def _meetings(
    points: Array, ends: Indices, owners: Indices, paths: Array, edge: Indices, vertex: Indices, gap: float
) -> tuple[Indices, Indices, Array]:
    """The candidates whose vertex lies on the true edge, and where: a share, which is 0 or 1 at a sample."""
    powers = np.moveaxis(_TO_POWERS @ (paths[edge] - points[vertex, None]), 1, 0)
    slopes, shares = polynomial.polyder(powers), np.full(len(edge), 0.5)
    for _ in range(6):
        offsets, tangents = (polynomial.polyval(shares[:, None], c, tensor=False) for c in (powers, slopes))
        shares = (shares - dot(offsets, tangents) / dot(tangents, tangents).clip(1e-300)).clip(0, 1)
    distances = norm(polynomial.polyval(shares[:, None], powers, tensor=False))

    # Samples are merged only over a small part of the edges beside them, so that no edge collapses.
    lengths, room = norm(points[ends[:, 1]] - points[ends[:, 0]]), np.full(len(points), np.inf)
    np.minimum.at(room, ends.ravel(), np.repeat(lengths, 2))
    nearer = shares.round().astype(int)
    slip = np.abs(dot(paths[edge, -nearer] - points[vertex], unit(tangents)))
    merged = slip <= np.minimum(gap, 0.3 * np.minimum(room[vertex], room[ends[edge, nearer]]))
    valid = np.flatnonzero((distances <= gap) & (merged | (shares != nearer)))
    shares = np.where(merged, nearer, shares)
    # Beside a face narrower than the gap, the far side is within reach too, but much less near than the true one.
    least = np.full(len(points), np.inf)
    np.minimum.at(least, vertex[valid], distances[valid])
    valid = valid[distances[valid] <= 3 * least[vertex[valid]] + gap / 50]

    # A vertex meets each patch once, where it is nearest, and at a sample if there is one.
    valid = valid[np.lexsort((distances[valid], ~merged[valid]))]
    valid = valid[np.unique(owners[edge[valid]].astype(np.int64) << 32 | vertex[valid], return_index=True)[1]]
    return edge[valid], vertex[valid], shares[valid]
