"""Free-form deformation (Sederberg and Parry, 1986) by a Bézier or B-spline volume, or a Bézier tetrahedron."""

from collections.abc import Sequence
from math import factorial

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Basis, BernsteinBasis, SplineBasis
from ..bases.barycentric import multi_indices
from ..checks import Array, GeometryError, Indices, numbers, per_direction, whole
from ..make.approximate import greville
from ..shapes import BezierSimplex, Shape, Volume
from ..shapes.simplex import barycentric_of
from .registry import Parameter, Source, register

MAX_CAGE_COUNT = 10
MAX_CAGE_DEGREE = 5
_THINNEST = 0.1  # of the longest side, so that a flat mesh gets a cage with room in it


def box_cage(points: ArrayLike, counts: int | Sequence[int] = 4, degree: int = 3) -> Volume:
    """A volume that fills the box round `points` evenly, with `counts` control points along X, Y and Z.

    A direction with at most `degree` + 1 points is a Bézier one, and a longer one a clamped B-spline of `degree`.
    """
    low, size = _box(points)
    given = per_direction(counts, "counts", 3)
    degree = whole(degree, "degree", 1, MAX_CAGE_DEGREE)
    bases: list[Basis] = [
        BernsteinBasis(n - 1) if n <= degree + 1 else SplineBasis._for_points(n, degree, None, False)
        for n in (whole(count, "counts", 2, MAX_CAGE_COUNT) for count in given)
    ]
    return Volume(bases, low + size * _even_shares(bases))


def tetrahedron_cage(points: ArrayLike, degree: int = 3) -> BezierSimplex:
    """A Bézier tetrahedron that holds `points`, filled evenly: upright and regular, and as small as that allows."""
    low, size = _box(points)
    center, given = low + size / 2, _cloud(points)
    angles = np.arange(3) * 2 * np.pi / 3
    regular = np.array([*np.transpose([np.cos(angles), np.sin(angles), [-(8**-0.5)] * 3]), (0, 0, 3 * 8**-0.5)])
    # Each face is pushed in or out until it touches the points.
    least = barycentric_of((given - center - regular[3]) @ np.linalg.inv(regular[:3] - regular[3])).min(axis=0)
    corners = center + (least + (1 - least.sum()) * np.eye(4)) @ regular
    degree = whole(degree, "degree", 1, MAX_CAGE_DEGREE)
    return BezierSimplex(multi_indices(degree, 3) @ corners / degree, 4)


def deform(points: ArrayLike, rest: Shape, cage: Shape) -> Array:
    """`points` (…, 3) carried along as the evenly filled volume or tetrahedron `rest` becomes `cage`.

    A point outside moves as the rim does where its coordinates are clamped to it, so that nothing tears.
    """
    given, frame, cage = _cloud(points), rest_frame(rest), checked_cage(cage)
    if isinstance(rest, Volume) != isinstance(cage, Volume):
        raise GeometryError("the cage and its rest shape must both be volumes, or both be tetrahedra")
    shares = np.linalg.solve(frame[:, :3], (given - frame[:, 3]).T).T
    if isinstance(cage, Volume):
        shares, domain = shares.clip(0, 1), np.array(cage.domain)
        moved = cage._at(domain[:, 0] + shares * np.ptp(domain, axis=1))
    else:
        inside = barycentric_of(shares).clip(0)
        moved = cage._at(shares := inside[:, :3] / inside.sum(axis=1, keepdims=True))
    return np.reshape(given + moved - shares @ frame[:, :3].T - frame[:, 3], np.shape(points))


def checked_cage(cage: Shape) -> Volume | BezierSimplex:
    if not isinstance(cage, Volume | BezierSimplex) or cage._rank != 3 or cage.dimension != 3:
        raise GeometryError("a cage must be a volume or a tetrahedron in space")
    return cage


def rest_frame(rest: Shape) -> Array:
    """The 3 × 4 matrix that takes the unit cube or simplex to the corners of an undeformed cage."""
    shares = np.vstack([np.eye(4, 3), [0.1, 0.2, 0.3]])
    if isinstance(rest := checked_cage(rest), Volume):
        domain = np.array(rest.domain)
        points = rest._at(domain[:, 0] + shares * np.ptp(domain, axis=1))
    else:
        points = rest._at(shares)
    edges = (points[:3] - points[3]).T
    if (
        np.linalg.matrix_rank(edges) < 3
        or np.abs(points[3] + edges @ shares[4] - points[4]).max() > 1e-6 * rest._extent
    ):
        raise GeometryError("the rest shape must be an evenly filled box or tetrahedron, as box_cage makes")
    return np.column_stack([edges, points[3]])


def at_rest(cage: Shape, frame: Array) -> Shape:
    """The cage with its points spread evenly over the box or tetrahedron of a `rest_frame`, and no weights."""
    cage = checked_cage(cage)
    shares = _even_shares(cage.bases) if isinstance(cage, Volume) else cage.indices[:, :3] / cage.degree
    return cage.with_points(shares @ frame[:, :3].T + frame[:, 3], np.ones(cage.weights.shape))


def span_polynomials(basis: Basis) -> tuple[Array, Indices, Array]:
    """A spline basis as tables, for evaluation elsewhere.

    They are the breaks as shares of the domain, and for each span its first function and the coefficients
    (power, function) of its polynomials in s, which runs from -1 to 1 over the span.
    """
    breaks = basis.breaks
    middles, halves = (breaks[:-1] + breaks[1:]) / 2, np.diff(breaks)[:, None] / 2
    terms = [basis._band(middles, k).values * halves**k / factorial(k) for k in range(basis.degree + 1)]
    return (breaks - breaks[0]) / np.ptp(breaks), basis._band(middles).first, np.stack(terms, axis=1)


def _even_shares(bases: Sequence[Basis]) -> Array:
    """Where each control point of a volume stands in the unit cube if it is to deform nothing."""
    shares = [(greville(basis) - basis.domain[0]) / np.ptp(basis.domain) for basis in bases]
    return np.stack(np.meshgrid(*shares, indexing="ij"), axis=-1)


def _cloud(points: ArrayLike) -> Array:
    array = numbers(points, "points")
    if array.shape[-1:] != (3,) or not array.size:
        raise GeometryError(f"points must be rows of 3 coordinates, at least one; got an array of shape {array.shape}")
    return array.reshape(-1, 3)


def _box(points: ArrayLike) -> tuple[Array, Array]:
    """The lowest corner and the sides of the box round the points."""
    cloud = _cloud(points)
    sides = np.ptp(cloud, axis=0)
    if not sides.any():
        raise GeometryError("the points are all in one place, so there is nothing to put a cage round")
    padded_sides = np.where(sides > 1e-4 * sides.max(), sides, _THINNEST * sides.max())
    return cloud.min(axis=0) - (padded_sides - sides) / 2, padded_sides


def _live_cage(shapes: Sequence[Shape], corner: Array, edge_u: Array, edge_v: Array, edge_w: Array) -> Shape:
    """The cage itself, if it is one that Blender can deform by. The parameters hold its rest frame."""
    cage = checked_cage(shapes[0])
    if np.max(cage.degree) > MAX_CAGE_DEGREE:
        raise GeometryError(f"a cage may have degree {MAX_CAGE_DEGREE}, got {np.max(cage.degree)}")
    if isinstance(cage, Volume) and not all(isinstance(b, SplineBasis) and b._clamped for b in cage.bases):
        raise GeometryError("a cage needs clamped Bézier or B-spline bases")
    if np.linalg.matrix_rank(np.array([edge_u, edge_v, edge_w])) < 3:
        raise GeometryError("the three edges of the rest shape lie in one plane")
    return cage


register(
    "cage",
    "Cage",
    "Deform meshes as a volume or tetrahedron leaves its rest shape",
    "Deform",
    _live_cage,
    [Source("Cage", "one volume or tetrahedron", (Volume, BezierSimplex), most=1)],
    [
        Parameter("corner", (0, 0, 0), "The first corner of the rest shape", "point"),
        Parameter("edge_u", (1, 0, 0), "The first edge of the rest shape from that corner", "vector"),
        Parameter("edge_v", (0, 1, 0), "The second edge of the rest shape from that corner", "vector"),
        Parameter("edge_w", (0, 0, 1), "The third edge of the rest shape from that corner", "vector"),
    ],
    own=True,
)
