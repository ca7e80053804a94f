"""Where a curve's shadow falls on a surface: the solutions of S(u, v) = C(t), with both flattened into one plane.

A mesh of the surface and a polyline of the curve give every branch, round silhouettes too. Newton's method then
finds the true one beside each, and a spline is fitted to that.
"""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from ..checks import Array, GeometryError, Indices
from ..make.approximate import _probes, approximate, collocated, spline_basis
from ..shapes import Curve, Surface
from ..shapes.loops import flattened, wedge
from ..spans import divided
from ..vectors import dot, norm, unit

_NUDGE = 1e-9 * np.array([0.7548776662, 0.5698402910])  # takes a polyline off the mesh's vertices and edges
_ON_WALL = 1e-7  # as a share of the domain
_MOST_POINTS = 2000  # of one fitted curve
Node = tuple[int, int, int]  # a mesh edge's two vertices and a segment; or -1, a triangle and a polyline's vertex


class _LostError(GeometryError):
    """The true branch is not where the mesh had it."""


def shadow(surface: Surface, curve: Curve, accuracy: float) -> list[Curve]:
    """The curves in (u, v) whose image under a plane `surface` lies on a plane `curve`.

    They are in no order, and right to `accuracy` as a share of the domain.
    """
    if (inverse := _inverse(surface)) is not None:
        return [curve.transformed(inverse)]
    for cells in (48, 131, 353):
        try:
            fitted = (_fitted(surface, curve, path, fixed, accuracy) for path, fixed in _paths(surface, curve, cells))
            return [piece for piece in fitted if piece is not None]
        except _LostError:
            continue
    raise GeometryError("the curve grazes the surface, or runs along its outline; move it or change the direction")


def _inverse(surface: Surface) -> Array | None:
    """The matrix from the plane back to (u, v), if the surface is an affine map."""
    grid = np.meshgrid(*(divided(basis.breaks, 2 * basis.degree) for basis in surface.bases))
    parameters = np.stack(grid, axis=-1).reshape(-1, 2)
    (origin,), (du,), (dv,) = surface._partials(parameters[:1], [(0, 0), (1, 0), (0, 1)])
    slope = np.stack([du, dv], axis=1)
    error = norm(surface._at(parameters) - origin - (parameters - parameters[0]) @ slope.T).max()
    if error > 1e-12 * surface._extent or abs(wedge(unit(du), unit(dv))) < 1e-6 or not du.any():
        return None
    matrix = np.eye(3)
    matrix[:2, :2] = np.linalg.inv(slope)
    matrix[:2, 2] = parameters[0] - matrix[:2, :2] @ origin
    return matrix


def _paths(surface: Surface, curve: Curve, cells: int) -> Iterator[tuple[Array, Indices]]:
    """Polylines (n, 3) in (u, v, t) that cross no kink, and which of the three is known exactly at each end."""
    us, vs = (divided(b.breaks, max(-(-cells // (len(b.breaks) - 1)), 2)) for b in surface.bases)
    t = flattened(curve, np.full(2, curve._extent), 0.2 / cells**2)
    places, links = _links(surface, us, vs, t, curve._at(t[:, None]) + _NUDGE * curve._extent)
    walls = [np.concatenate([basis.domain, basis._kinks]) for basis in (*surface.bases, *curve.bases)]
    for place, axis in product(places.values(), (0, 1)):
        nearest = walls[axis][np.abs(walls[axis] - place[axis]).argmin()]
        if abs(nearest - place[axis]) < _ON_WALL * (walls[axis][1] - walls[axis][0]):
            place[axis] = nearest

    def is_wall(node: Node, axis: int) -> bool:
        """Whether the path reaches a kink or an edge here, rather than running along it."""
        value = places[node][axis]
        return value in walls[axis] and [places[other][axis] for other in links[node]] != [value, value]

    known = {node: next((axis for axis in (2, 0, 1) if is_wall(node, axis)), -1) for node in links}
    for start in sorted(links, key=lambda node: known[node] < 0):
        while links[start]:
            chain = [start]
            while links[chain[-1]] and (len(chain) == 1 or known[chain[-1]] < 0):
                chain.append(following := links[chain[-1]].pop())
                links[following].remove(chain[-2])
            yield np.array([places[node] for node in chain]), np.array([known[chain[0]], known[chain[-1]]])


def _links(
    surface: Surface, us: Array, vs: Array, t: Array, line: Array
) -> tuple[dict[Node, Array], dict[Node, list[Node]]]:
    """The ends of the part of each segment in each triangle: their (u, v, t), and which are joined."""
    parameters = np.stack(np.meshgrid(us, vs, indexing="ij"), axis=-1).reshape(-1, 2)
    points, width = surface._grid([us, vs]).reshape(-1, 2), len(vs)
    first = (np.arange(len(us) - 1)[:, None] * width + np.arange(width - 1)).reshape(-1, 1, 1)
    triangles = (first + np.array([(0, width, width + 1), (0, 1, width + 1)])).reshape(-1, 3)
    (x0, y0), (x1, y1) = points[triangles].min(axis=1).T.copy(), points[triangles].max(axis=1).T.copy()
    places: dict[Node, Array] = {}
    links: dict[Node, list[Node]] = {}
    for k, (p, q) in enumerate(pairwise(line)):
        low, high = np.minimum(p, q), np.maximum(p, q)
        near = np.flatnonzero((x0 <= high[0]) & (x1 >= low[0]) & (y0 <= high[1]) & (y1 >= low[1]))
        a, b = triangles[near][:, [1, 0, 0]], triangles[near][:, [2, 2, 1]]  # the side opposite each corner
        at_a, at_b = wedge(q - p, points[a] - p), wedge(q - p, points[b] - p)
        at_p, at_q = (wedge(points[b] - points[a], end - points[a]) for end in (p, q))
        ends: dict[int, list[Node]] = {}
        for i, j in np.argwhere(((at_a > 0) != (at_b > 0)) & ((at_p > 0) != (at_q > 0))):
            ends.setdefault(i, []).append(node := (a[i, j], b[i, j], k))
            start, step = parameters[a[i, j]], parameters[b[i, j]] - parameters[a[i, j]]
            along = t[k] + (t[k + 1] - t[k]) * at_p[i, j] / (at_p[i, j] - at_q[i, j])
            places[node] = np.append(start + step * at_a[i, j] / (at_a[i, j] - at_b[i, j]), along)
        for vertex, areas in (k, at_p * [1, -1, 1]), (k + 1, at_q * [1, -1, 1]):
            for i in np.flatnonzero((areas > 0).all(axis=1) | (areas < 0).all(axis=1)):
                ends.setdefault(i, []).append(node := (-1, near[i], vertex))
                places[node] = np.append(areas[i] @ parameters[triangles[near[i]]] / areas[i].sum(), t[vertex])
        for pair in ends.values():
            if len(pair) == 2:
                links.setdefault(pair[0], []).append(pair[1])
                links.setdefault(pair[1], []).append(pair[0])
    return places, links


def _fitted(surface: Surface, curve: Curve, path: Array, known: Indices, accuracy: float) -> Curve | None:
    """The true branch beside a path; None if it has no length, or runs along the edge of the domain."""
    size = np.ptp(surface.domain, axis=1)
    if norm(np.ptp(path[:, :2], axis=0) / size) < _ON_WALL or (path[:, :2, None] == surface.domain).all(axis=0).any():
        return None
    box = np.empty((2, 3))
    for axis, basis in enumerate((*surface.bases, *curve.bases)):
        walls = np.union1d(basis.domain, basis._kinks)
        cell = np.searchsorted(walls[1:-1], (path[:, axis].min() + path[:, axis].max()) / 2)
        box[:, axis] = walls[cell], np.nextafter(walls[cell + 1], -np.inf)
    across = np.eye(3)[known]
    across[known < 0] = np.append((path[min(3, len(path) - 1)] - path[0])[:2] / size**2, 0)
    path[[0, -1]] = _solved(surface, curve, path[[0, -1]], across, box, accuracy)
    lengths = np.append(0, np.cumsum(norm(np.diff(path[:, :2], axis=0) / size)))
    if lengths[-1] < accuracy:
        return None

    def rough(s: Array) -> Array:
        return np.stack([np.interp(s * lengths[-1], lengths, column) for column in path.T], axis=1)

    # Points are sought at right angles to a smooth guide, which makes them a smooth function of its parameter.
    guide = approximate(lambda s: rough(s)[:, :2] / size, [spline_basis([0, 1])], 4e-3 * lengths[-1])

    def exact(s: Array) -> Array:
        starts, tangents = rough(s), np.pad(guide.derivative(s) / size, ((0, 0), (0, 1)))
        starts[:, :2] = guide.evaluate(s) * size
        return np.asarray(_solved(surface, curve, starts, tangents, box, accuracy)[:, :2] / size)

    basis = guide.bases[0]
    while basis.size < _MOST_POINTS and np.diff(basis.breaks).min() > 1e-9:
        fitted: Curve = collocated(exact, [basis])
        probes = _probes(basis)
        found, true = fitted._at(probes[:, None]), exact(probes)
        errors = norm(found - true).reshape(len(basis.breaks) - 1, -1).max(axis=1)
        # Where branches cross, (u, v) is ill-conditioned: a short span passes if its image is right.
        misses = norm(surface._at(found * size) - surface._at(true * size)).reshape(len(errors), -1).max(axis=1)
        passed = (np.diff(basis.breaks) < 0.01) & (misses < 0.1 * accuracy * surface._extent)
        if not (wide := (errors > 0.8 * accuracy) & ~passed).any():
            return fitted.with_points(fitted.points * size)
        basis = basis._refined(divided(basis.breaks, 2)[1::2][wide])
    raise _LostError


def _solved(surface: Surface, curve: Curve, starts: Array, normals: Array, box: Array, accuracy: float) -> Array:
    """The solutions (n, 3) in a `box` of (u, v, t), each in the plane through its start with its normal."""
    x, size = starts.clip(*box), box[1] - box[0]
    normals, rows, misses = unit(normals * size), np.arange(len(x)), np.zeros(len(x))
    for _ in range(30):
        point, du, dv = surface._partials(x[rows, :2], [(0, 0), (1, 0), (0, 1)])
        target, dt = curve._partials(x[rows, 2:], [(0,), (1,)])
        gaps, slopes = (point - target) / surface._extent, np.stack([du, dv, -dt], axis=2) * size / surface._extent
        misses[rows] = norm(gaps)
        slopes = np.concatenate([slopes, normals[rows, None]], axis=1)
        errors = np.column_stack([gaps, dot((x - starts)[rows] / size, normals[rows])])[..., None]
        steps, regular = np.empty(errors.shape), np.abs(np.linalg.det(slopes)) > 1e-9
        steps[regular] = np.linalg.solve(slopes[regular], errors[regular])
        steps[~regular] = np.linalg.pinv(slopes[~regular], 1e-10) @ errors[~regular]
        moved = (x[rows] - size * steps[..., 0] / np.maximum(10 * norm(steps[..., 0]), 1)[:, None]).clip(*box)
        going = (norm(errors[..., 0]) > 1e-14) & (norm((moved - x[rows]) / size) > 1e-13)
        if not len(rows := rows[going]):
            break
        x[rows] = moved[going]
    if misses.max() > accuracy:
        raise _LostError
    return np.asarray(x)
