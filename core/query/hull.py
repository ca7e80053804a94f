"""The convex hull of control points."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..checks import Array, GeometryError, Indices
from ..shapes import Shape
from ..vectors import cross, dot, norm, padded, unit
from .bounds import enclosing_points

MAX_HULL_POINTS = 100_000
_FLAT = 1e-10  # of the size: a point this near to the hull does not count as a corner
_GRID = 2.0**48

Triple = tuple[int, int, int]


@dataclass(frozen=True)
class Hull:
    """A convex hull: its corner `points`, triangular `faces` that wind outwards, and `edges`, both as indices.

    A flat hull has its points in order round it, anticlockwise in the xy plane. Diagonals of flat sides are no edges.
    """

    points: Array
    faces: Indices
    edges: Indices


def convex_hull(shapes: Shape | Iterable[Shape]) -> Hull:
    """The convex hull of the control points, which holds the shapes; see `control_box` on weights."""
    points = np.unique(enclosing_points(shapes), axis=0)
    if len(points) > MAX_HULL_POINTS:
        raise GeometryError(f"a convex hull takes up to {MAX_HULL_POINTS:,} control points, got {len(points):,}")
    local = padded(points) - padded(points).mean(axis=0)
    local /= np.abs(local).max() or 1.0
    axes = np.linalg.svd(np.pad(local, [(0, 2), (0, 0)]), full_matrices=False)[2]
    axes[1] *= 1 if cross(axes[0], axes[1])[2] >= 0 else -1
    turned = local @ axes.T
    rank = int((np.ptp(turned, axis=0) > 10 * _FLAT).sum())
    if rank == 3:
        return _solid(points, local)
    ring = _polygon(turned[:, :2]) if rank == 2 else [turned[:, 0].argmin(), turned[:, 0].argmax()][: rank + 1]
    k = np.arange(len(ring))
    edges = np.stack([k, np.roll(k, -1)], axis=1)
    return Hull(points[ring], np.stack([0 * k, k - 1, k], axis=1)[2:], edges if len(ring) > 2 else edges[:rank])


def _polygon(points: Array) -> list[int]:
    """Andrew's monotone chain."""
    order, xy = np.lexsort(points.T[::-1]).tolist(), points.tolist()

    def turn(a: int, b: int, c: int) -> float:
        return float((xy[b][0] - xy[a][0]) * (xy[c][1] - xy[a][1]) - (xy[b][1] - xy[a][1]) * (xy[c][0] - xy[a][0]))

    ring: list[int] = []
    for sweep in (order, order[::-1]):
        chain: list[int] = []
        for k in sweep:
            while len(chain) > 1 and turn(chain[-2], chain[-1], k) <= 0:
                chain.pop()
            chain.append(k)
        ring += chain[:-1]
    corners = points[ring]
    before, after = corners - np.roll(corners, 1, axis=0), np.roll(corners, -1, axis=0) - corners
    straight = norm(unit(before) - unit(after)) <= _FLAT
    return [k for k, skipped in zip(ring, straight, strict=True) if not skipped]


def _solid(points: Array, local: Array) -> Hull:
    # Far points are pushed out a little more than near ones, so that the middle of a side or an edge sinks inside.
    triangles = _quickhull(local * (1 + _FLAT * dot(local, local))[:, None])
    corners, faces = np.unique(triangles, return_inverse=True)
    a, b, c = local[np.transpose(triangles)]
    faces, normals = faces.reshape(-1, 3), unit(cross(b - a, c - a))
    halves = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1).reshape(-1, 2), axis=1)
    first, second = np.lexsort(halves.T).reshape(-1, 2).T
    return Hull(points[corners], faces, halves[first[norm(normals[first // 3] - normals[second // 3]) > 10 * _FLAT]])


def _quickhull(points: Array) -> list[Triple]:
    """The faces. Which faces a point sees is decided in integers, so the hull stays closed."""
    grid = np.round(points * _GRID).astype(np.int64).tolist()
    exact: dict[Triple, Triple] = {}
    normals: dict[Triple, Array] = {}
    owners: dict[tuple[int, int], Triple] = {}
    outside: dict[Triple, Indices] = {}

    def sees(k: int, face: Triple) -> bool:
        return bool(sum(n * (p - q) for n, p, q in zip(exact[face], grid[k], grid[face[0]], strict=True)) > 0)

    def add(faces: list[Triple], candidates: Indices) -> None:
        for face in faces:
            a, b, c = face
            (x, y, z), (p, q, r) = ([m - n for m, n in zip(grid[k], grid[a], strict=True)] for k in (b, c))
            exact[face] = (y * r - z * q, z * p - x * r, x * q - y * p)
            owners[a, b] = owners[b, c] = owners[c, a] = face
        units = unit(np.array([exact[face] for face in faces], dtype=float))
        normals.update(zip(faces, units, strict=True))
        heights = points[candidates] @ units.T - (points[[face[0] for face in faces]] * units).sum(axis=1)
        homes = np.where(heights.max(axis=1) > 16 / _GRID, heights.argmax(axis=1), -1)
        for home in set(homes.tolist()) - {-1}:
            outside[faces[home]] = candidates[homes == home]

    a = int(norm(points).argmax())
    b = int(norm(points - points[a]).argmax())
    c = int(norm(cross(points - points[a], points[b] - points[a])).argmax())
    heights = (points - points[a]) @ cross(points[b] - points[a], points[c] - points[a])
    d = int(np.abs(heights).argmax())
    b, c = (c, b) if heights[d] > 0 else (b, c)
    add([(a, b, c), (b, a, d), (c, b, d), (a, c, d)], np.arange(len(points)))
    while outside:
        face = next(iter(outside))
        apex = int(outside[face][(points[outside[face]] @ normals[face]).argmax()])
        visible, horizon = [face], []
        for a, b, c in visible:
            for edge in ((a, b), (b, c), (c, a)):
                if not sees(apex, beyond := owners[edge[::-1]]):
                    horizon.append(edge)
                elif beyond not in visible:
                    visible.append(beyond)
        orphans = np.concatenate([outside.pop(seen) for seen in visible if seen in outside])
        for seen in visible:
            del normals[seen], exact[seen]
        add([(*edge, apex) for edge in horizon], orphans)
    return list(normals)
