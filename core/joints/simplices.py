"""The Cʳ conditions between Bézier simplices of any dimension."""

import numpy as np
from numpy.typing import ArrayLike

from ..bases.barycentric import blossom_net
from ..checks import Array, GeometryError, vector
from ..shapes import BezierSimplex
from ..shapes.simplex import barycentric_of
from ..vectors import norm
from .continuation import on_net
from .sides import Side


def matched_simplex(ours: Side, theirs: Side, order: int, vertex: ArrayLike | None) -> BezierSimplex:
    """Our simplex with its rows 0 to `order` taken from the neighbour's polynomial, run on over our domain."""
    shape, target = ours.shape, theirs.shape
    assert isinstance(shape, BezierSimplex) and isinstance(target, BezierSimplex)
    theirs = theirs.aligned_with(ours)
    degree = max(shape.degree, target.degree, order + 1)  # the far corner stays
    shape, target = shape.elevate(degree - shape.degree), target.elevate(degree - target.degree)
    # Our corners, in the neighbour's barycentric coordinates.
    corners = np.zeros((shape._rank + 1,) * 2)
    corners[barycentric_of(ours.corners).argmax(axis=1)] = barycentric_of(theirs.corners)
    rows = shape.indices[:, ours.index]

    def continued(far: Array) -> Array:
        corners[ours.index] = far
        net = blossom_net(target._net, degree, corners)
        return np.asarray(net * (shape.weights[rows == 0].sum() / net[rows == 0, -1].sum()))

    if vertex is None:
        # Row 1 is linear in the vertex. If some vertex explains it already, the shapes are C¹ and it is the one.
        system = np.stack([continued(corner)[rows == 1].ravel() for corner in target.domain], axis=1)
        wanted = shape._net[rows == 1].ravel() - system[:, -1]
        free = np.linalg.lstsq(system[:, :-1] - system[:, -1:], wanted, rcond=None)[0]
        far = barycentric_of(free)
        miss = np.abs(system @ far - system[:, -1] - wanted).max()
        if miss > 1e-6 * shape._extent * np.abs(shape.weights).max() or far[theirs.index] > -1e-6:
            far = _unfolded(ours, theirs)
    else:
        far = vector(vertex, "vertex", shape._rank + 1)
        if abs(far.sum() - 1) > 1e-9 or far[theirs.index] >= 0:
            raise GeometryError(
                f"the vertex must lie beyond the shared face: its coordinates sum to 1, and number {theirs.index} "
                f"is negative; got {far.tolist()}"
            )
    return on_net(shape, np.where((rows <= order)[:, None], continued(far), shape._net))


def _unfolded(ours: Side, theirs: Side) -> Array:
    """Our far corner in the neighbour's coordinates, when the two flat simplices are laid out side by side."""
    (our_foot, our_height), (their_foot, their_height) = _foot(ours), _foot(theirs)
    face, apex = barycentric_of(theirs.corners), np.eye(len(our_foot) + 1)[theirs.index]
    if min(our_height, their_height) <= 1e-3 * max(ours.shape._extent, theirs.shape._extent):
        return np.asarray(2 * face.mean(axis=0) - apex)
    return np.asarray(our_foot @ face + our_height / their_height * (their_foot @ face - apex))


def _foot(side: Side) -> tuple[Array, float]:
    """The place on a side's flat face under the far corner, and the height of that corner."""
    rank = side.shape._rank
    face, apex = side.points(np.eye(rank)), side.shape._at(np.eye(rank + 1)[[side.index], :-1])[0]
    foot = barycentric_of(np.linalg.lstsq((face[:-1] - face[-1]).T, apex - face[-1], rcond=None)[0])
    return foot, float(norm(apex - foot @ face))
