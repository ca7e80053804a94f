"""How many segments each knot span gets: by a resolution, or by a tolerance."""

from collections.abc import Callable, Hashable, Sequence
from math import prod

import numpy as np

from ..bases.basis import Basis
from ..checks import MAX_RESOLUTION, MAX_VERTICES, Array, GeometryError, Indices
from ..shapes import BezierSimplex, Shape, TrimmedSurface
from ..shapes.shape import Order
from ..vectors import dot, padded
from .grid import Lattice
from .topology import coincident, joined, weld_tolerance

# The counts of one shape: for each direction, one for each span. A simplex has one direction of one span.
Counts = list[Indices]

_STEPS = (64, 48, 32, 24, 16, 12, 8, 6, 4, 3, 2)
_MARGIN = 1.25  # for a second derivative that peaks between the places where it is looked at


def bases_of(shape: Shape) -> Sequence[Basis]:
    return getattr(shape, "bases", ())


def spans(shape: Shape) -> list[int]:
    return [len(basis.breaks) - 1 for basis in bases_of(shape)] or [1]


def default_resolution(shapes: Sequence[Shape]) -> int:
    """One resolution for all shapes, so that their edges match: smooth, at about 16,000 vertices or fewer."""
    patches = sum(prod(spans(shape)) for shape in shapes if shape._rank == 2)
    curves = sum(sum(spans(shape)) for shape in shapes if shape._rank != 2)
    fitting = (r for r in _STEPS if patches * r * r <= 16384 and curves * r <= (512 if r > 12 else 16384))
    return min(next(fitting, 2 if patches <= 100_000 else 1), 32 if patches else 64)


def check_size(shapes: Sequence[Shape], counts: Sequence[Counts], ring: int) -> None:
    """Refuse a mesh that is too large before any of it is made. A sample of a curve becomes `ring` vertices."""
    total = 0
    for shape, count in zip(shapes, counts, strict=True):
        rows = [int(c.sum()) + 1 for c in count]
        if shape._rank == 2:
            total += prod(rows) if len(rows) == 2 else rows[0] ** 2 // 2
        else:
            total += rows[0] * ring if shape._rank == 1 else sum(rows) * 12
    if total > MAX_VERTICES:
        raise GeometryError(
            f"the mesh would have {total:,} vertices, and the limit is {MAX_VERTICES:,}; "
            "lower the resolution or raise the tolerance"
        )


class Probes:
    """Places that cover each span of a curve or patch, at which its derivatives are looked at."""

    def __init__(self, shape: Shape) -> None:
        bases = bases_of(shape)
        degree = max(basis.degree for basis in bases) if bases else getattr(shape, "degree", 1)
        # Closer together towards the ends, where uneven weights crowd the shape.
        line = (1 - np.cos(np.linspace(0, np.pi, 2 * degree + (11 if shape.rational else 1)))) / 2
        self._partials: Callable[[Shape, Sequence[Order]], list[Array]]
        if bases:
            self.widths = np.ix_(*(np.diff(basis.breaks) for basis in bases))
            lines = [b.breaks[:-1] + np.diff(b.breaks) * (line[:, None] * (1 - 1e-9)) for b in bases]
            self._layout = [n for t in lines for n in t.T.shape]
            self._partials = Lattice(bases, [t.T.ravel() for t in lines]).partials
        else:
            square = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
            inside = square[square.sum(axis=1) <= 1 + 1e-12]
            self.widths, self._layout = (np.ones(1), np.ones(1)), [1, -1]
            self._partials = lambda shape, orders: shape._partials(inside, orders)

    def largest(self, shape: Shape, orders: Sequence[Order]) -> list[Array]:
        """For each of `orders`, the greatest length of that derivative on each span of a shape of this form."""
        places = tuple(range(1, len(self._layout), 2))
        return [np.sqrt(dot(d, d).reshape(self._layout).max(axis=places)) for d in self._partials(shape, orders)]


def needed_counts(shape: Shape, tolerance: float, known: dict[Hashable, Probes]) -> Counts:
    """Counts that keep the mesh within `tolerance` of the shape. `known` keeps the probes of each form.

    A cell of sides h and k deviates by at most (h²|Suu| + 2hk|Suv| + k²|Svv|) / 8: Filip, Magedson and Markot (1986).
    """
    if shape._rank > 2 or (isinstance(shape, BezierSimplex) and shape._rank == 1):
        return [np.full(count, 16) for count in spans(shape)]
    if isinstance(shape, TrimmedSurface):
        tolerance /= 2  # a triangle beside a loop may be larger than a cell
    key = shape._form, shape.rational
    probes = known.get(key) or known.setdefault(key, Probes(shape))
    orders = [(2,)] if shape._rank == 1 else [(2, 0), (1, 1), (0, 2)]
    bends = [
        largest * prod(map(pow, probes.widths, order))
        for largest, order in zip(probes.largest(shape, orders), orders, strict=True)
    ]
    if shape._rank == 1:
        squares = bends
    elif bases_of(shape):
        uu, uv, vv = bends
        squares = [2 * (uu + uv).max(axis=1), 2 * (vv + uv).max(axis=0)]
    else:
        squares = [bends[0] + 2 * bends[1] + bends[2]]
    counts = [np.ceil(np.sqrt(_MARGIN * square / (8 * tolerance))).clip(1) for square in squares]
    if (most := max(count.max() for count in counts)) > MAX_RESOLUTION:
        raise GeometryError(
            f"a tolerance of {tolerance:g} needs {most:,.0f} segments in one span, "
            f"and the limit is {MAX_RESOLUTION:,}; raise the tolerance"
        )
    return [count.astype(np.intp) for count in counts]


def linked_spans(shapes: Sequence[Shape]) -> Indices:
    """A label for each span of all shapes, in the order of their counts. Spans along one edge have the same label."""
    owners: list[Indices] = [np.empty(0, np.intp)]
    marks: list[Array] = [np.empty((0, 3, 3))]
    start = 0
    for shape in shapes:
        if shape._rank == 2:
            for span, parameters in _edge_spans(shape):
                owners.append(start + span)
                marks.append(padded(shape._at(parameters.reshape(-1, 2))).reshape(-1, 3, 3))
        start += sum(spans(shape))
    owner, mark = np.concatenate(owners), np.concatenate(marks)
    tolerance = weld_tolerance(mark.reshape(-1, 3))
    proper = np.ptp(mark, axis=1).max(axis=1, initial=0) > tolerance
    owner, mark = owner[proper], mark[proper]
    partner = owner[coincident(np.hstack([mark[:, 1], (mark[:, 0] + mark[:, 2]) / 2]), tolerance)]
    return joined(start, owner, partner)


def _edge_spans(shape: Shape) -> list[tuple[Indices, Array]]:
    """For each edge of a patch: the place of its spans among the shape's counts, and their ends and middles."""
    if not (bases := bases_of(shape)):
        corners = np.eye(3)[:, :2]
        return [(np.zeros(3, np.intp), np.linspace(corners, np.roll(corners, 1, axis=0), 3, axis=1))]
    edges = []
    for axis, start in enumerate([0, len(bases[0].breaks) - 1]):
        along = np.linspace(bases[axis].breaks[:-1], bases[axis].breaks[1:], 3, axis=1)
        for end in bases[1 - axis].domain:
            pair = [along, np.full(along.shape, end)]
            edges.append((start + np.arange(len(along)), np.stack(pair[:: 1 - 2 * axis], axis=-1)))
    return edges
