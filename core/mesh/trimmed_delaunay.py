"""Constrained Delaunay triangulation in plain Python, exact because its points have whole coordinates."""

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from ..checks import Indices

Edge = tuple[int, int]
# A function like Blender's `mathutils.geometry.delaunay_2d_cdt`.
Delaunay = Callable[..., Any]


def triangulated(points: Indices, edges: Indices, delaunay: Delaunay | None) -> Indices:
    """What `constrained_delaunay` gives; from the faster `delaunay`, unless that adds or merges points."""
    if delaunay is not None:
        _, _, faces, origins, *_ = delaunay(points.tolist(), edges.tolist(), [], 0, 1e-9, True)
        if all(len(origin) == 1 for origin in origins):
            return np.array(origins, dtype=np.intp).ravel()[np.array(faces, dtype=np.intp).reshape(-1, 3)]
    return constrained_delaunay(points, edges)


def constrained_delaunay(points: Indices, edges: Indices) -> Indices:
    """Anticlockwise triangles (n, 3) on distinct `points` that have `edges` among their sides.

    They cover every polygon made of `edges`. Of two edges that cross, the later one wins.
    """
    mesh = _Triangulation(points)
    # Coarse to fine: rounds of doubling size keep the flips few, and the given order within each the walks short.
    rounds = np.random.default_rng(0).geometric(0.5, len(points))
    for vertex in np.argsort(-rounds, kind="stable").tolist():
        mesh.insert(vertex)
    for a, b in edges.tolist():
        mesh.constrain(a, b)
    triangles = [(a, b, c) for (a, b), c in mesh.apex.items() if a < b < len(points) and a < c < len(points)]
    return np.array(triangles, dtype=np.intp).reshape(-1, 3)


class _Triangulation:
    """Triangles inside one large one. `apex[a, b]` is the third corner of the triangle left of a → b."""

    def __init__(self, points: Indices) -> None:
        count, far = len(points), 16 * (int(np.abs(points).max()) + 1)
        self.x: list[int] = [*points[:, 0].tolist(), -far, far, 0]
        self.y: list[int] = [*points[:, 1].tolist(), -far, -far, far]
        self.apex: dict[Edge, int] = {}
        self.neighbor = [0] * (count + 3)
        self.fixed: set[Edge] = set()
        self.last = count
        self.add(count, count + 1, count + 2)

    def add(self, a: int, b: int, c: int) -> None:
        self.apex[a, b], self.apex[b, c], self.apex[c, a] = c, a, b
        self.neighbor[a], self.neighbor[b], self.neighbor[c] = b, c, a

    def turn(self, a: int, b: int, c: int) -> int:
        """Positive if c lies left of a → b."""
        x, y = self.x, self.y
        return (x[b] - x[a]) * (y[c] - y[a]) - (y[b] - y[a]) * (x[c] - x[a])

    def encircles(self, a: int, b: int, c: int, d: int) -> bool:
        """Whether d lies inside the circle through an anticlockwise triangle."""
        x, y = self.x, self.y
        ax, ay, bx, by, cx, cy = x[a] - x[d], y[a] - y[d], x[b] - x[d], y[b] - y[d], x[c] - x[d], y[c] - y[d]
        return (
            (ax * ax + ay * ay) * (bx * cy - by * cx)
            + (bx * bx + by * by) * (cx * ay - cy * ax)
            + (cx * cx + cy * cy) * (ax * by - ay * bx)
        ) > 0

    def insert(self, p: int) -> None:
        """Bowyer–Watson: walk to the triangle that holds p, and replace all whose circles do by a fan."""
        apex, a, b = self.apex, self.last, self.neighbor[self.last]
        if self.turn(a, b, p) < 0:
            a, b = b, a
        while True:
            c = apex[a, b]
            if self.turn(b, c, p) < 0:
                a = c
            elif self.turn(c, a, p) < 0:
                b = c
            else:
                break
        rim = [(a, b), (b, c), (c, a)]
        while rim:
            a, b = rim.pop()
            c = apex.get((b, a), -1)
            if c >= 0 and self.encircles(b, a, c, p):
                del apex[a, b], apex[b, a]
                rim += [(a, c), (c, b)]
            else:
                self.add(a, b, p)
        self.last = p

    def flip(self, a: int, b: int) -> Edge:
        c, d = self.apex.pop((a, b)), self.apex.pop((b, a))
        self.add(c, a, d)
        self.add(d, b, c)
        return c, d

    def constrain(self, a: int, b: int) -> None:
        """Sloan's method: flip the edges in the way until none is left, then mend the new ones."""
        while a != b:
            crossed, end = self.crossed(a, b)
            made = []
            while crossed:
                p, q = crossed.popleft()
                c, d = self.apex[p, q], self.apex[q, p]
                if self.turn(c, d, p) * self.turn(c, d, q) >= 0:
                    crossed.append((p, q))
                elif self.turn(a, end, c) * self.turn(a, end, d) < 0:
                    crossed.append(self.flip(p, q))
                else:
                    made.append(self.flip(p, q))
            self.fixed.update([(a, end), (end, a)])
            self.relax(made)
            a = end

    def crossed(self, a: int, b: int) -> tuple[deque[Edge], int]:
        """The edges that a → b crosses until it meets a vertex, and that vertex."""
        edges: deque[Edge] = deque()
        if (a, b) in self.apex:
            return edges, b
        right = self.neighbor[a]
        while not self.turn(a, b, right) <= 0 < self.turn(a, b, self.apex[a, right]):
            right = self.apex[a, right]
        left, ahead = self.apex[a, right], right
        while side := self.turn(a, b, ahead):
            left, right = (ahead, right) if side > 0 else (left, ahead)
            edges.append((left, right))
            ahead = self.apex[left, right]
        return edges, ahead

    def relax(self, edges: list[Edge]) -> None:
        """Lawson's flips, spreading from `edges`."""
        while edges:
            a, b = edges.pop()
            c, d = self.apex.get((a, b), -1), self.apex.get((b, a), -1)
            if min(c, d) >= 0 and (a, b) not in self.fixed and self.encircles(a, b, c, d):
                self.flip(a, b)
                edges += [(a, c), (c, b), (b, d), (d, a)]
