"""The globally closest point: branch and bound over cells that all queries share, then Newton's method."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, GeometryError, Indices, Mask, numbers
from ..shapes import Shape, TrimmedSurface
from ..vectors import norm, padded
from .cells import Cells, cells_of, free_parameters, public_parameters
from .descent import ROUNDING, first_guess, project
from .enclosures import BoxTree, Slabs, inner, length, ratio, resolved
from .rims import Rim

_PAIRS = 60_000  # of a query and a cell, held at a time
_SHALLOW, _DEEPEST = 12, 64
_CELLS_PER_QUERY = 512  # more than this tie, as at the centre of a sphere, and are not halved further
_SECOND_LOOKS = 4  # halvings of a flat cell in which the distance is not convex; fewer, the more cells tie


@dataclass(frozen=True)
class Closest:
    """The nearest `point` of a shape, its `parameter` (t, (u, v) or (u, v, w)) and its `distance`, for each query."""

    parameter: Array
    point: Array
    distance: Array


def closest(shape: Shape, point: ArrayLike) -> Closest:
    """The nearest point of a curve, surface or triangle to each `point`. Of several equally near, one is given."""
    if shape._rank > 2:
        raise GeometryError(f"the closest point needs a curve, a surface or a triangle, got {type(shape).__name__}")
    given = numbers(point, "point")
    if (
        not given.ndim
        or not given.shape[-1]
        or (given.shape[-1] != shape.dimension and {given.shape[-1], shape.dimension} != {2, 3})
    ):
        raise GeometryError(f"a point needs {shape.dimension} coordinates, got an array of shape {given.shape}")
    dimension, layout = max(shape.dimension, given.shape[-1]), given.shape[:-1]
    points, origin = padded(given.reshape(-1, given.shape[-1]), dimension), padded(shape._finite_points[0], dimension)
    queries = np.ascontiguousarray((points - origin).T)
    if isinstance(shape, TrimmedSurface):
        found = _on_trimmed(shape, origin, queries)
    else:
        found = Search(cells_of(shape, origin), queries).run()
    nearest, parameters = shape._at(free_parameters(shape, found)), public_parameters(shape, found)
    return Closest(
        parameters.reshape(layout if shape._rank == 1 else (*layout, parameters.shape[1]))[()],
        nearest.reshape(*layout, shape.dimension),
        norm(points - padded(nearest, dimension)).reshape(layout)[()],
    )


def _on_trimmed(shape: TrimmedSurface, origin: Array, points: Array) -> Array:
    """Where the nearest place of the whole surface is cut away: the nearest on a loop, unless one inside beats it."""
    cells = cells_of(shape.surface, origin)
    found = Search(cells, points).run()
    if len(rows := np.flatnonzero(~shape._contains(found.T))):
        rim = Rim(shape, origin)
        along = Search(rim.cells, points[:, rows])
        on_rim = rim.parameters(along.run()[0])
        within = Search(cells, points[:, rows], rim.encloses, along.distances)
        inside = within.run()
        found[:, rows] = np.where(within.distances < along.distances, inside, on_rim)
    return found


class Search:
    """The search for the nearest place on `cells` to each of `points` (dimension, m).

    With `allowed`, only parameters (rank, k) that it accepts count, and only if they beat `distances`.
    Pairs of a query and a cell stay sorted by query throughout.
    """

    def __init__(
        self,
        cells: Cells,
        points: Array,
        allowed: Callable[[Array], Mask] | None = None,
        distances: Array | None = None,
    ) -> None:
        self.tree, self.points, self.allowed = BoxTree(cells), points, allowed
        low, high, _ = self.tree.levels[0]
        self.size = float(length(high - low)[0]) or 1.0
        self.noise = 4 * ROUNDING * (self.size + length(points))
        self.distances = np.full(points.shape[1], np.inf) if distances is None else distances.copy()
        self.bounds = self.distances.copy()
        self.parameters = np.repeat(cells.lows[:, :1], points.shape[1], axis=1)
        self.sources = np.full(points.shape[1], -1)  # the tree's cell, for answers that come from deep inside it

    def run(self) -> Array:
        """The parameters (rank, m)."""
        queries = np.arange(self.points.shape[1])
        self._descend_tree(1, queries, np.zeros_like(queries))
        # A tiny cell, as beside a pole, has lost digits of its tangents: finish in the one that it was cut from.
        rows, cells = np.flatnonzero(self.sources >= 0), self.tree.cells
        index = self.sources[rows]
        start = ratio(self.parameters[:, rows] - cells.lows[:, index], (cells.highs - cells.lows)[:, index])
        local, *_ = project(cells, index, self.points[:, rows], start.clip(0, 1), stride=1e-6)
        self.parameters[:, rows] = cells.parameters(index, local)
        return self.parameters

    def _descend_tree(self, level: int, queries: Indices, boxes: Indices) -> None:
        for part in _batches(queries):
            if level == len(self.tree.levels):
                self._subdivide(self.tree.cells, np.stack([queries, boxes, boxes, 0 * boxes])[:, part], 0)
                continue
            parents, children = self.tree.children(level, boxes[part])
            asking = queries[part][parents]
            points = self.points.take(asking, -1)
            low, high, sample = (corners.take(children, -1) for corners in self.tree.levels[level])
            self._lower_bounds(asking, length(points - sample))
            kept = self._hopeful(asking, length(np.maximum(np.maximum(low - points, points - high), 0)))
            self._descend_tree(level + 1, asking[kept], children[kept])

    def _subdivide(self, cells: Cells, pairs: Indices, depth: int) -> None:
        """Each column of `pairs` is a query, one of `cells`, the tree's cell that holds it, and its looks so far."""
        queries, (cells, index) = pairs[0], cells.used(pairs[1])
        slabs = Slabs.of(cells, 1e-7 * self.size)
        points = self.points.take(queries, -1)
        along, outside = resolved(points - slabs.center.take(index, -1), slabs.frame.take(index, -1))
        beside = np.maximum(np.maximum(slabs.low.take(index, -1) - along, along - slabs.high.take(index, -1)), 0)
        least = np.sqrt(inner(beside, beside) + np.maximum(length(outside) - slabs.thickness[index], 0) ** 2)
        kept = np.flatnonzero(self._hopeful(queries, least))
        (queries, _, sources, looks), index, least, points = (
            pairs.take(kept, -1),
            index[kept],
            least[kept],
            points.take(kept, -1),
        )

        start = first_guess(slabs, index, points)
        guess = slabs.center.take(index, -1) + np.einsum("kn,kin->in", start - 0.5, slabs.sides.take(index, -1))
        estimate = length(points - guess)
        self._lower_bounds(queries, estimate + slabs.deviation[index])
        rivals = np.bincount(queries)[queries]
        last = ((rivals > _CELLS_PER_QUERY) & (depth >= _SHALLOW)) | (depth >= _DEEPEST)
        ready = (slabs.flat[index] | last | (looks > 0)) & self._hopeful(queries, least)
        # Each query's most promising cell goes first: its answer rules out most of the others.
        leading = np.zeros(len(queries), dtype=bool)
        leading[_least_of_each(queries, estimate)] = True
        settled = np.zeros(len(queries), dtype=bool)
        for turn in (leading, ~leading):
            rows = np.flatnonzero(ready & turn & self._hopeful(queries, least))
            settled[rows], best = self._solve(cells, queries[rows], index[rows], start.take(rows, -1))
            self.sources[queries[rows[best]]] = sources[rows[best]] if depth > _SHALLOW else -1
        looks = looks + ready * (1 + rivals // 64)
        rows = np.flatnonzero(~settled & ~last & (looks <= _SECOND_LOOKS) & self._hopeful(queries, least))
        for part in _batches(queries[rows]):
            chosen, parents = np.unique(index[rows[part]], return_inverse=True)
            halves = (parents[:, None] + np.array([0, len(chosen)])).ravel()
            twice = np.repeat(rows[part], 2)
            pairs = np.stack([queries[twice], halves, sources[twice], looks[twice]])
            self._subdivide(cells.take(chosen).halved(slabs.axis[chosen]), pairs, depth + 1)

    def _solve(self, cells: Cells, queries: Indices, index: Indices, start: Array) -> tuple[Mask, Indices]:
        """Record the nearest point of each cell. Gives where it is surely the only one, and the rows that are best."""
        if not len(queries):
            return np.zeros(0, dtype=bool), queries
        local, gaps, convex = project(cells, index, self.points.take(queries, -1), start)
        parameters = cells.parameters(index, local)
        # The edge of a cell ties, to rounding, with a true minimum as far as 1e-8 beyond it: let the latter win.
        distances = length(gaps) + self.noise[queries] * ((local == 0) | (local == 1)).sum(axis=0) / 2
        if self.allowed:
            distances[~self.allowed(parameters)] = np.inf
        rows = _least_of_each(queries, distances)
        rows = rows[distances[rows] < self.distances[queries[rows]]]
        improved = queries[rows]
        self.distances[improved], self.parameters[:, improved] = distances[rows], parameters[:, rows]
        self.bounds[improved] = np.minimum(self.bounds[improved], distances[rows])
        return convex, rows

    def _lower_bounds(self, queries: Indices, distances: Array) -> None:
        if not self.allowed and len(queries):
            starts = _starts(queries)
            asking = queries[starts]
            self.bounds[asking] = np.minimum(self.bounds[asking], np.minimum.reduceat(distances, starts))

    def _hopeful(self, queries: Indices, least: Array) -> Mask:
        return least <= self.bounds[queries] + self.noise[queries]


def _starts(queries: Indices) -> Indices:
    return np.flatnonzero(np.diff(queries, prepend=-1))


def _least_of_each(queries: Indices, values: Array) -> Indices:
    """For each query, the row of its least value."""
    if not len(queries):
        return queries
    starts = _starts(queries)
    rows = np.flatnonzero(values == np.repeat(np.minimum.reduceat(values, starts), np.diff(starts, append=len(values))))
    return rows[_starts(queries[rows])]


def _batches(queries: Indices) -> list[slice]:
    """Runs of about `_PAIRS` rows that do not part any query's rows."""
    cuts = [*np.unique(np.searchsorted(queries, queries[::_PAIRS])), len(queries)]
    return [slice(*ends) for ends in pairwise(cuts)]
