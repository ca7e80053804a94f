"""The places where a shape can meet another: ends of curves, edges of patches and faces of simplices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from ..bases.barycentric import multi_indices
from ..checks import Array, GeometryError
from ..shapes import BezierSimplex, Curve, Shape, Surface, TrimmedSurface
from ..shapes.shape import checked_shape
from ..vectors import dot, norm, padded

ENDS = ("start", "end")
EDGES = ("u0", "u1", "v0", "v1")
TRIANGLE_EDGES = ("u0", "v0", "w0")
_MOST_SAMPLES = 1024
_COLLAPSED = 1e-9  # an edge shorter than this share of its shape is a pole

Names = Sequence[str | int | None] | None


@dataclass(frozen=True, eq=False)
class Side:
    """One part of a shape's boundary, a simplex in its parameters. Places on it are barycentric rows (n, rank).

    `corners` are parameters (rank, rank) and `inward` points into the domain. `index` is the axis across a
    tensor shape's side, or the corner opposite a simplex's.
    """

    shape: Shape
    name: str
    index: int
    corners: Array
    inward: Array
    spans: int = 1

    def parameters(self, places: Array) -> Array:
        result: Array = self.corners[0] + places[:, 1:] @ (self.corners[1:] - self.corners[0])
        return result

    def directions(self, places: Array) -> Array:
        """Directions in the parameters (n, rank, rank): along the side, and last into the shape."""
        frame = np.vstack([self.corners[1:] - self.corners[0], self.inward])
        return np.broadcast_to(frame, (len(places), *frame.shape))

    def points(self, places: Array) -> Array:
        return self.shape._at(self.parameters(places))

    def places(self, spans: int = 1) -> Array:
        """Evenly spread places, enough for this side and for one of `spans` spans."""
        rank = self.shape._rank
        if rank == 1:
            return np.ones((1, 1))
        count = min(8 * max(spans, self.spans, 2), _MOST_SAMPLES) if rank == 2 else 6 if rank <= 5 else 3
        return multi_indices(count, rank - 1)[:, ::-1] / count

    @cached_property
    def outline(self) -> Array:
        return self.points(self.places())

    @cached_property
    def length(self) -> float:
        return float(norm(np.diff(self.outline, axis=0)).sum())

    def distances(self, points: Array) -> Array:
        """Roughly, how far each of `points` is from this side."""
        if self.shape._rank == 2:
            return self._on_outline(points)[1]
        return np.asarray(norm(points[:, None] - self.outline).min(axis=1))

    def nearest(self, points: Array) -> Array:
        """The place on an edge nearest to each of `points`, which lie close to it."""
        shares = self._on_outline(points)[0]
        for _ in range(8):
            places = np.stack([1 - shares, shares], axis=1)
            at, du, dv = self.shape._partials(self.parameters(places), [(0, 0), (1, 0), (0, 1)])
            along = self.directions(places)[:, 0]
            tangents = along[:, :1] * du + along[:, 1:] * dv
            steps = dot(points - at, tangents) / np.maximum(dot(tangents, tangents), (1e-4 * self.length) ** 2)
            before, shares = shares, np.clip(shares + steps.clip(-1 / len(self.outline), 1 / len(self.outline)), 0, 1)
            if np.abs(shares - before).max() < 1e-13:
                break
        return np.stack([1 - shares, shares], axis=1)

    def runs_against(self, other: "Side") -> bool:
        """Whether two edges lie closer when one of them is run backwards."""
        places = multi_indices(6, 1) / 6
        ours, theirs = self.points(places), other.points(places)
        return bool(dot(ours - ours.mean(axis=0), theirs - theirs[::-1]).sum() < 0)

    def aligned_with(self, other: "Side") -> "Side":
        """This side with its corners in the order of the nearest corners of `other`."""
        rank = self.shape._rank
        if rank <= 2:
            return replace(self, corners=self.corners[::-1]) if rank == 2 and self.runs_against(other) else self
        apart = norm(other.points(np.eye(rank))[:, None] - self.points(np.eye(rank)))
        order = np.zeros(rank, dtype=np.intp)
        for _ in range(rank):
            theirs, ours = np.unravel_index(apart.argmin(), apart.shape)
            order[theirs], apart[theirs], apart[:, ours] = ours, np.inf, np.inf
        return replace(self, corners=self.corners[order])

    def _on_outline(self, points: Array) -> tuple[Array, Array]:
        legs, offsets = np.diff(self.outline, axis=0), points[:, None] - self.outline[:-1]
        shares = np.clip(dot(offsets, legs) / np.maximum(dot(legs, legs), 1e-300), 0, 1)
        apart = norm(offsets - shares[..., None] * legs)
        rows, leg = np.arange(len(points)), apart.argmin(axis=1)
        return (leg + shares[rows, leg]) / len(legs), apart[rows, leg]


@dataclass(frozen=True, eq=False)
class TrimSide(Side):
    """One curve of a trim loop. Its `corners` hold the curve's own parameters, and `inward` the loop's sense."""

    curve: Curve | None = None

    def parameters(self, places: Array) -> Array:
        assert self.curve is not None and isinstance(self.shape, TrimmedSurface)
        return self.shape._on_loop(self.curve, super().parameters(places)[:, 0])

    def directions(self, places: Array) -> Array:
        assert self.curve is not None
        (forward,) = self.curve._partials(super().parameters(places), [(1,)])
        left = forward[:, ::-1] * np.array([-1.0, 1.0])
        return np.stack([forward * (self.corners[1] - self.corners[0]), left * self.inward], axis=1)


def sides_of(shape: Shape) -> list[Side]:
    """Every side on which a joint is possible: none where a shape is periodic or collapses to a point."""
    if not checked_shape(shape)._extent:
        return []
    return [side for side in _all_sides(shape) if shape._rank == 1 or side.length > _COLLAPSED * shape._extent]


def _all_sides(shape: Shape) -> list[Side]:
    if isinstance(shape, BezierSimplex):
        corners = shape.domain[:, :-1]
        names = TRIANGLE_EDGES if shape._rank == 2 else [str(k) for k in range(len(corners))]
        faces = [np.roll(corners, -k, axis=0)[1:] for k in range(len(corners))]
        return [Side(shape, names[k], k, face, corners[k] - face.mean(axis=0)) for k, face in enumerate(faces)]
    if isinstance(shape, TrimmedSurface):
        trims = shape._trims
        curves = [(curve, sense) for loop, sense in zip(trims.loops, trims.senses, strict=True) for curve in loop]
        return [
            TrimSide(shape, f"trim{k}", k, np.c_[list(curve.domain)], np.array([sense]), len(curve.points), curve)
            for k, (curve, sense) in enumerate(curves)
        ]
    if not isinstance(shape, Curve | Surface):
        return []
    sides, box = [], np.array([basis.domain for basis in shape.bases]).T
    for axis, end in product(range(shape._rank), (0, 1)):
        if not shape.bases[axis].periodic:
            corners = box[: shape._rank].copy()
            corners[:, axis] = box[end, axis]
            name, along = (ENDS if shape._rank == 1 else EDGES)[2 * axis + end], shape.bases[axis - 1]
            spans = (len(along.breaks) - 1) * (along.degree // 4 + 1)
            sides.append(Side(shape, name, axis, corners, np.eye(shape._rank)[axis] * (1 - 2 * end), spans))
    return sides


def in_one_space(shapes: Sequence[Shape]) -> list[Shape]:
    """The shapes with one number of coordinates, so that a plane curve may meet one in space."""
    dimension = max((shape.dimension for shape in shapes), default=0)
    return [s if s.dimension == dimension else s.with_points(padded(s.points, dimension)) for s in shapes]


def facing(first: Sequence[Shape], second: Sequence[Shape], names: Names = None) -> tuple[int, Side, int, Side]:
    """The nearest two sides between two lists of shapes, each after its shape's index; `names` narrows the choice."""
    if names is not None and (isinstance(names, str) or not isinstance(names, Sequence) or len(names) != 2):
        raise GeometryError(f"sides must be a pair of names, one for each shape, got {names!r}")
    shapes = in_one_space([checked_shape(shape) for shape in (*first, *second)])
    groups = shapes[: len(first)], shapes[len(first) :]
    ours, theirs = (_named(group, name) for group, name in zip(groups, names or (None, None), strict=True))
    pairs = [(i, a, j, b) for i, a in ours for j, b in theirs if a.shape._rank == b.shape._rank]
    if not pairs:
        raise GeometryError("a curve can only meet a curve, and a surface a surface or a triangle")
    # A shape may meet itself, but not on one side.
    if not (pairs := [(i, a, j, b) for i, a, j, b in pairs if first[i] is not second[j] or a.name != b.name]):
        raise GeometryError("a side cannot meet itself")
    # Boxes bound the distance from below, so most pairs among many shapes need no closer look.
    boxes = {side: (side.outline.min(axis=0), side.outline.max(axis=0)) for _, side in (*ours, *theirs)}
    lows, highs = np.array([(boxes[a], boxes[b]) for _, a, _, b in pairs]).transpose(2, 0, 1, 3)
    bounds = norm(np.maximum(lows.max(axis=1) - highs.min(axis=1), 0))
    best, least = pairs[0], np.inf
    for k in np.argsort(bounds, kind="stable"):
        if bounds[k] >= least:
            break
        if (apart := _apart(pairs[k][1], pairs[k][3])) < least * (1 - 1e-9):
            best, least = pairs[k], apart
    return best


def _named(shapes: Sequence[Shape], name: str | int | None) -> list[tuple[int, Side]]:
    sides = [(i, side) for i, shape in enumerate(shapes) for side in sides_of(shape)]
    if not sides:
        raise GeometryError("the shape has no end or edge to meet: it is periodic, a volume or a single point")
    if not (chosen := [(i, side) for i, side in sides if name is None or str(name) == side.name]):
        known = ", ".join(dict.fromkeys(side.name for _, side in sides))
        raise GeometryError(f"the shape has no side {name!r} to meet; it has {known}")
    return chosen


def _apart(a: Side, b: Side) -> float:
    """A mean distance that favours an edge which lies along a part of the other."""
    near, far = sorted(float(p.distances(q.outline[:: len(q.outline) // 17 + 1]).mean()) for p, q in ((a, b), (b, a)))
    return 0.8 * near + 0.2 * far
