"""The distinct control points of some shapes, and the shapes that result when those move."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..checks import Array, GeometryError, Indices, Mask
from ..mesh.topology import coincident
from ..shapes import CBezierCurve, Shape
from ..theory.nets import net_legs
from ..vectors import padded

# Control points are one if they are this close, as a share of the net's size.
SHARED = 2e-7


def in_space(shape: Shape) -> Shape:
    return shape if shape.dimension == 3 else shape.with_points(padded(shape.points))


def single(values: Array) -> Array:
    """`values` as Blender gives them back after storing them in single precision."""
    return np.asarray(values, dtype=np.float32).astype(np.float64)


class ControlNet:
    """Shapes in space whose coincident points form one node. Nodes are numbered in order of first use.

    `labels` has the node of each point of each shape, in one list.
    """

    def __init__(self, shapes: Sequence[Shape], labels: Indices | None = None) -> None:
        self.shapes = list(shapes)
        self.starts = np.cumsum([0, *(shape.weights.size for shape in shapes)])
        self.points = np.concatenate([np.empty((0, 3)), *(shape.points.reshape(-1, 3) for shape in shapes)])
        self.point_weights = np.concatenate([np.empty(0), *(shape.weights.ravel() for shape in shapes)])
        labels = self.natural if labels is None else labels
        nodes, self.firsts = np.unique(labels, return_index=True)
        if len(labels) != len(self.points) or not np.array_equal(nodes, np.arange(len(nodes))):
            raise GeometryError("the list of shared control points does not fit the shapes")
        self.labels: Indices = labels
        self.positions: Array = self.points[self.firsts]
        self.weights: Array = self.point_weights[self.firsts]
        self.angles: Array = np.concatenate([np.empty(0), *map(_angles, shapes)])

    def __len__(self) -> int:
        return len(self.firsts)

    @cached_property
    def size(self) -> float:
        return float(np.linalg.norm(np.ptp(self.points, axis=0))) if len(self.points) else 0.0

    def nodes_of(self, index: int) -> Indices:
        """The node of each point of one shape, laid out as its weights are."""
        return self.labels[self.starts[index] : self.starts[index + 1]].reshape(self.shapes[index].weights.shape)

    def place(self, node: int) -> tuple[int, tuple[int, ...]]:
        """The first shape that uses a node, and the index of that point in it."""
        index = int(np.searchsorted(self.starts, self.firsts[node], "right")) - 1
        point = np.unravel_index(self.firsts[node] - self.starts[index], self.shapes[index].weights.shape)
        return index, tuple(map(int, point))

    def unshared(self, nodes: Mask) -> "ControlNet":
        """The net in which each point of these nodes is a node of its own."""
        firsts = np.where(nodes[self.labels], np.arange(len(self.labels)), self.firsts[self.labels])
        if len(unique := np.unique(firsts)) == len(self):
            raise GeometryError("select a control that several points share, as on a seam or between patches")
        return ControlNet(self.shapes, np.searchsorted(unique, firsts))

    @cached_property
    def legs(self) -> Indices:
        """The edges of the control polygons and nets, as pairs of nodes (k, 2)."""
        pairs = [self.nodes_of(i).ravel()[net_legs(shape)] for i, shape in enumerate(self.shapes)]
        edges = np.unique(np.sort(np.concatenate([np.empty((0, 2), np.intp), *pairs]), axis=1), axis=0)
        return np.asarray(edges[edges[:, 0] != edges[:, 1]])

    @cached_property
    def natural(self) -> Indices:
        """The labels that join exactly the points which coincide."""
        directions = (self.point_weights == 0).astype(np.intp)
        return np.unique(coincident(self.points, SHARED * self.size, directions), return_inverse=True)[1]


class Pose:
    """A net under controls of single precision. A stored value stands until its control differs from it.

    Write to `positions`, `weights` and `angles`, then ask for `shapes()`. A node's weight scales those of its points.
    """

    def __init__(self, net: ControlNet) -> None:
        self.net = net
        self._rest = single(net.positions), single(net.weights), single(net.angles)
        self._last = self._rest
        self.positions, self.weights, self.angles = (values.copy() for values in self._rest)
        self._shapes = net.shapes
        self._unmoved = net.shapes
        self._owners = np.repeat(np.arange(len(net.shapes)), np.diff(net.starts))

    def shapes(self) -> list[Shape]:
        """The shapes now. Those that did not change are the same objects as before, and so is the list if none did."""
        (moved,) = (self.positions != self._last[0]).ravel().nonzero()
        reweighted = self.weights.tobytes() != self._last[1].tobytes()
        reformed = self.angles.tobytes() != self._last[2].tobytes()
        if not (reweighted or reformed or len(moved)):
            return self._shapes
        shapes = self._bent(self._shapes) if reformed else list(self._shapes)
        for i in [0] if len(shapes) == 1 else self._users(moved // 3, reweighted):
            nodes = self.net.nodes_of(i)
            positions = self.positions.take(nodes, axis=0)
            points = np.where(positions == self._rest[0].take(nodes, axis=0), self.net.shapes[i].points, positions)
            shapes[i] = shapes[i].with_points(points, self._weights_of(i) if reweighted else None)
        if reformed:
            self._unmoved = self._bent(self.net.shapes)
        self._shapes, self._last = shapes, (self.positions.copy(), self.weights.copy(), self.angles.copy())
        return shapes

    def reweighted(self, nodes: Mask, weight: float) -> list[Shape]:
        """The shapes as they would be with this weight on these nodes."""
        other = Pose(self.net)
        other.positions, other.angles = self.positions, self.angles
        other.weights = np.where(nodes, weight, self.weights)
        return other.shapes()

    def stand_ins(self) -> list[Shape] | None:
        """The shapes at rest, to weld by: then a control that passes over another changes no face.

        There are none if separate nodes rest in one place.
        """
        return self._unmoved if self._apart else None

    @cached_property
    def _apart(self) -> bool:
        return bool(self.net.natural.max(initial=-1) + 1 == len(self.net))

    def _users(self, moved: Indices, reweighted: bool) -> set[int]:
        """The shapes that have a point on one of the `moved` nodes, or on one whose weight has changed."""
        changed = self.weights != self._last[1] if reweighted else np.zeros(len(self.net), dtype=bool)
        changed[moved] = True
        return set(self._owners[changed[self.net.labels]].tolist())

    def _weights_of(self, index: int) -> Array:
        nodes, stored = self.net.nodes_of(index), self.net.shapes[index].weights
        first = self.net.weights[nodes]
        ratios = np.divide(stored, first, out=np.ones(stored.shape), where=first != 0)
        return np.where(self.weights[nodes] == self._rest[1][nodes], stored, self.weights[nodes] * ratios)

    def _bent(self, shapes: list[Shape]) -> list[Shape]:
        angles = np.where(self.angles == self._rest[2], self.net.angles, self.angles)
        parts = np.split(angles, np.cumsum([len(_angles(shape)) for shape in shapes]))
        return [
            CBezierCurve(shape.points, alpha, shape.weights) if len(alpha) else shape
            for shape, alpha in zip(shapes, parts, strict=False)
        ]


def counterparts(old: Array, new: Array, tolerance: float) -> Indices:
    """For each `new` position the `old` one in the same place, or -1. None is used twice."""
    first = coincident(np.concatenate([old, new]), tolerance)[len(old) :]
    found = np.full(len(new), -1)
    _, earliest = np.unique(first, return_index=True)
    found[earliest] = np.where(first[earliest] < len(old), first[earliest], -1)
    return found


def _angles(shape: Shape) -> Array:
    return shape.alpha if isinstance(shape, CBezierCurve) else np.empty(0)
