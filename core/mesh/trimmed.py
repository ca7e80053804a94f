"""The layout of a trimmed surface: the grid's quads inside, and triangles between them and the loops.

It is worked out on a lattice in which the grid's cells are squares, so that triangles are about as large as cells
however the knots are spaced.
"""

from collections.abc import Sequence

import numpy as np

from ..checks import Array, Indices, Mask
from ..shapes import Curve, TrimmedSurface
from ..shapes.loops import corners_of, crossings, windings
from ..spans import divided, runs
from ..vectors import dot, norm
from .density import Probes
from .grid import grid_cells, samples
from .layout import Layout, edge_keys
from .trimmed_delaunay import Delaunay, triangulated

_CLEARANCE = 0.3  # in cells: how near a sample of the grid may come to a loop, or to another sample along it
_SNAP = 1e-5  # in cells: a point this near to a line of the grid is on it


def trim_sag(shape: TrimmedSurface, resolution: int | None, tolerance: float | None) -> tuple[float, float, float]:
    """How far a chord may stray from a loop: as a share of the curve's size, and along u and v."""
    if tolerance is None:
        turn = np.pi / 2 / np.clip(resolution or 1, 8, 32)
        return float(turn**2 / 16), np.inf, np.inf
    speeds = Probes(shape).largest(shape, [(1, 0), (0, 1)])
    # Powers of 2, so that small changes of the net keep the layout.
    u, v = (float(2 ** np.floor(np.log2(tolerance / 4 / max(speed.max(), 1e-30)))) for speed in speeds)
    return 0.01, u, v


class Trimmed(Layout):
    """A triangle is a quad whose last corner is repeated."""

    def __init__(
        self, shape: TrimmedSurface, counts: Sequence[Indices], sag: Sequence[float], delaunay: Delaunay | None
    ) -> None:
        self._trimmed = shape
        self._lines = [t[np.append(joined, True)] for t, joined in map(samples, shape.bases, counts)]
        # Lattice coordinates stay below 2²⁴, which single precision holds exactly.
        self._cell = 2 ** (24 - max(map(len, self._lines)).bit_length())
        self._kinks = [np.searchsorted(t, b._kinks) * self._cell for t, b in zip(self._lines, shape.bases, strict=True)]
        rim, following = self._sample_loops(sag)
        outline = self._on_lattice(rim)
        edges = np.stack([outline, outline[following]], axis=1).astype(float)
        nodes, whole = self._inner_grid(edges)

        inner = np.argwhere(nodes)
        lattice, first, index = np.unique(
            np.concatenate([outline, inner * self._cell]), axis=0, return_index=True, return_inverse=True
        )
        index, number = index.ravel(), np.zeros(nodes.shape, dtype=np.intp)
        number[nodes] = index[len(outline) :]
        parameters = np.concatenate([rim, np.stack([t[i] for t, i in zip(self._lines, inner.T, strict=True)], 1)])
        self._chords = np.stack([index[: len(outline)], index[following]], axis=1)

        quads = number.ravel()[grid_cells([np.ones(n, dtype=bool) for n in whole.shape])[whole.ravel()]]
        triangles = self._band(lattice, quads, edges, whole, delaunay)
        parameters, cells = self._parted(
            parameters[first], lattice, np.concatenate([quads, triangles[:, [0, 1, 2, 2]]])
        )
        super().__init__(shape, parameters, cells, shape._trims.scaled(parameters))

    def along_rim(self, edges: Indices, shares: Array) -> Array:
        result = super().along_rim(edges, shares)
        ends, keys = self._origins[edges], edge_keys(self._chords)
        order = np.argsort(keys)
        chord = order[np.searchsorted(keys, edge_keys(ends), sorter=order).clip(max=len(keys) - 1)]
        found = keys[chord] == edge_keys(ends)
        shares = np.where(self._chords[chord, :1] == ends[:, :1], shares, 1 - shares)
        for i in np.unique(self._chord_curves[chord[found]]):
            rows = found & (self._chord_curves[chord] == i)
            start, end = self._chord_ranges[chord[rows]].T[..., None]
            t = start + shares[rows] * (end - start)
            result[rows] = self._trimmed._on_loop(self._curves[i], t.ravel()).reshape(*t.shape, 2)
        return result

    def _in_cells(self, parameters: Array) -> Array:
        pairs = zip(parameters.T, self._lines, strict=True)
        return np.stack([np.interp(t, lines, np.arange(len(lines))) for t, lines in pairs], axis=1)

    def _on_lattice(self, parameters: Array) -> Indices:
        cells = self._in_cells(parameters)
        cells = np.where(np.abs(cells - cells.round()) < _SNAP, cells.round(), cells)
        return np.asarray((cells * self._cell).round().astype(np.int64))

    def _sample_loops(self, sag: Sequence[float]) -> tuple[Array, Indices]:
        """Parameters along all loops, and for each the index of the next."""
        self._curves: list[Curve] = []
        ranges, following, total = [], [], 0
        for loop, polygon in zip(self._trimmed._trims.loops, self._trimmed._trims.polygons, strict=True):
            size = np.ptp(polygon, axis=0) * np.ptp(self._trimmed.domain, axis=1)
            start = total
            for curve in loop:
                unit = np.minimum(sag[0] * np.clip(np.ptp(curve._finite_points, axis=0), size / 4, size), sag[1:])
                t = _refined(curve, self._grid_samples(curve), unit)
                self._curves.append(curve)
                ranges.append(np.stack([t[:-1], t[1:]], axis=1))
                total += len(t) - 1
            following.append(np.roll(np.arange(start, total), -1))
        self._chord_ranges = np.concatenate(ranges)
        self._chord_curves = np.repeat(np.arange(len(ranges)), [len(r) for r in ranges])
        rim = [self._trimmed._on_loop(curve, r[:, 0]) for curve, r in zip(self._curves, ranges, strict=True)]
        return np.concatenate(rim), np.concatenate(following)

    def _grid_samples(self, curve: Curve) -> Array:
        """Where a curve has a corner, or crosses a line of the grid: every kink, and others that are not crowded."""
        kinks = [basis._kinks for basis in self._trimmed.bases]
        needed = np.concatenate([curve.domain, corners_of(curve), crossings(curve, kinks)])
        t = np.union1d(needed, crossings(curve, [lines[1:-1] for lines in self._lines]))
        keep = np.isin(t, needed)
        walked = np.append(0, np.cumsum(norm(np.diff(self._in_cells(curve._at(t[:, None])), axis=0))))
        ahead = np.minimum.accumulate(np.where(keep, walked, np.inf)[::-1])[::-1]
        last = 0.0
        for i, here in enumerate(walked.tolist()):
            if keep[i] or min(here - last, ahead[i] - here) > _CLEARANCE:
                keep[i], last = True, here
        return np.asarray(t[keep])

    def _inner_grid(self, edges: Array) -> tuple[Mask, Mask]:
        """The nodes of the grid that are inside and clear of the loops, and the cells that are."""
        size = np.array([len(lines) for lines in self._lines])
        starts, steps = edges[:, 0] / self._cell, (edges[:, 1] - edges[:, 0]) / self._cell
        counts = (8 * norm(steps)).astype(int) + 1
        edge, k = runs(np.zeros_like(counts), counts)
        trail = starts[edge] + steps[edge] * (k / counts[edge])[:, None]
        inside = _inside(edges, np.argwhere(np.ones(size)) * float(self._cell)).reshape(size)
        clear = inside.copy()
        clear[tuple(trail.round().astype(int)[norm(trail - trail.round()) < _CLEARANCE].T)] = False
        whole = clear[:-1, :-1] & clear[1:, :-1] & clear[:-1, 1:] & clear[1:, 1:]
        whole[tuple(trail.astype(int).clip(0, size - 2).T)] = False
        junctions = np.ix_(*(kinks // self._cell for kinks in self._kinks))
        clear[junctions] = inside[junctions]
        return clear, whole

    def _band(self, lattice: Indices, quads: Indices, edges: Array, whole: Mask, delaunay: Delaunay | None) -> Indices:
        """The triangles that fill what the quads leave."""
        used = np.bincount(quads.ravel(), minlength=len(lattice)) < 4
        sides = np.stack([quads, np.roll(quads, -1, axis=1)], axis=-1).reshape(-1, 2)
        fixed = [sides[used[sides].all(axis=1)]]
        for axis, kinks in enumerate(self._kinks):
            on = np.flatnonzero(np.isin(lattice[:, axis], kinks))
            on = on[np.lexsort((lattice[on, 1 - axis], lattice[on, axis]))]
            pairs = np.stack([on[:-1], on[1:]], axis=1)[np.diff(lattice[on, axis]) == 0]
            fixed.append(pairs[used[pairs].all(axis=1) & _inside(edges, lattice[pairs].mean(axis=1))])
        fixed.append(self._chords[self._chords[:, 0] != self._chords[:, 1]])
        triangles = np.flatnonzero(used)[
            triangulated(lattice[used], (np.cumsum(used) - 1)[np.concatenate(fixed)], delaunay)
        ]
        centers = lattice[triangles].mean(axis=1)
        cells = (centers // self._cell).astype(int).clip(0, np.array(whole.shape) - 1)
        return np.asarray(triangles[_inside(edges, centers) & ~whole[tuple(cells.T)]])

    def _parted(self, parameters: Array, lattice: Indices, cells: Indices) -> tuple[Array, Indices]:
        """The samples and cells with separate samples on each side of a kink, and without unused ones."""
        on = np.stack([np.isin(lattice[:, axis], kinks) for axis, kinks in enumerate(self._kinks)], axis=1)
        before = on[cells] & (lattice[cells].mean(axis=1, keepdims=True) < lattice[cells])
        keys, index = np.unique(4 * cells + before @ np.array([1, 2]), return_inverse=True)
        self._origins = keys // 4
        parameters = parameters[self._origins]
        for axis, lines in enumerate(self._lines):
            rows = on[self._origins, axis]
            knots = lines[lattice[self._origins[rows], axis] // self._cell]
            parameters[rows, axis] = np.where(keys[rows] >> axis & 1, np.nextafter(knots, -np.inf), knots)
        return parameters, index.reshape(-1, 4)


def _inside(edges: Array, points: Array) -> Mask:
    return np.asarray(windings(edges, points) % 2 == 1)


def _refined(curve: Curve, t: Array, unit: Array) -> Array:
    """`t`, with intervals cut up until their chords stay within one `unit`, given along each axis, of the curve."""
    dense = divided(curve.bases[0].breaks, 2 * curve.degree)
    for _ in range(10 if curve.degree > 1 else 0):
        probes = np.concatenate([dense, divided(t, 4)])
        chord = np.searchsorted(t[1:-1], probes)
        ends = curve._at(t[:, None]) / unit
        offsets, steps = curve._at(probes[:, None]) / unit - ends[chord], np.diff(ends, axis=0)[chord]
        shares = (dot(offsets, steps) / dot(steps, steps).clip(1e-300)).clip(0, 1)
        sags = np.zeros(len(t) - 1)
        np.maximum.at(sags, chord, norm(offsets - shares[:, None] * steps))
        if sags.max() <= 1:
            break
        parts = np.ceil(np.sqrt(sags)).clip(1, 4).astype(int)
        cut, k = runs(np.zeros_like(parts), parts)
        t = np.append(t[cut] + np.diff(t)[cut] * k / parts[cut], t[-1])
    return t
