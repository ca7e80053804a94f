"""The rows of a tensor-product net that carry on from a neighbour's side. Matches and blends both set them."""

from math import comb
from typing import TypeVar

import numpy as np

from ..bases import Basis
from ..checks import Array, GeometryError, optional_positive
from ..edit import compatible, reparametrize, reverse, sub_simplex, swap_directions, to_surface
from ..edit.deviation import samples
from ..edit.kinds import tensor
from ..shapes import BezierCurve, BezierTriangle, Curve
from ..shapes.limits import VANISHING
from ..shapes.shape import S, euclidean, quotient_rule
from ..shapes.tensor import DIRECTIONS, TensorShape
from ..vectors import dot, norm
from .joining import join
from .sides import Side, sides_of

LEVELS = ("C0", "G1", "C1", "G2", "C2", "C3")
T = TypeVar("T", bound=TensorShape)


def level(continuity: str) -> tuple[int, bool]:
    """The order of a continuity such as "G1", and whether it is geometric."""
    name = continuity.upper().replace("G0", "C0") if isinstance(continuity, str) else ""
    if name not in ("G1", "G2") and not (name[:1] == "C" and name[1:] in map(str, range(32))):
        raise GeometryError(f"continuity must be G1, G2, or C0, C1, C2, … up to C31, got {continuity!r}")
    return int(name[1:]), name[0] == "G"


def end_of(side: Side) -> int:
    """0 if a tensor shape's side is at the start of its axis, 1 if at the end."""
    return int(side.inward[side.index] < 0)


def side_by_side(ours: Side, theirs: Side, tolerance: float | None) -> tuple[TensorShape, TensorShape]:
    """Both shapes with one basis along their edges, on our axis and in our direction and domain."""
    shape, target, tolerance = ours.shape, theirs.shape, optional_positive(tolerance, "tolerance")
    assert isinstance(shape, TensorShape) and isinstance(target, TensorShape)
    if shape._rank == 1:
        return shape, target
    along = 1 - ours.index
    direction, domain = DIRECTIONS[along], shape.bases[along].domain
    if theirs.index != ours.index:
        target = swap_directions(target)
    if _closed(ours) and _closed(theirs):
        target = _with_seam_facing(target, along, ours, theirs)
        theirs = next(side for side in sides_of(target) if side.index == ours.index and end_of(side) == end_of(theirs))
    if theirs.runs_against(ours):
        target = reverse(target, direction)
    shape, target = compatible([shape, target], direction, tolerance)
    if not np.allclose(shape.bases[along].domain, domain, rtol=1e-12, atol=0):
        shape, target = reparametrize(shape, domain, direction), reparametrize(target, domain, direction)
    return shape, target


def _closed(side: Side) -> bool:
    return bool(norm(side.outline[0] - side.outline[-1]) <= 1e-6 * side.length)


def _with_seam_facing(target: TensorShape, along: int, ours: Side, theirs: Side) -> TensorShape:
    """A closed target with its seam moved to face ours, so that nothing between the two is wrung."""
    ring, other = ours.outline[:-1], theirs.outline[:-1]
    seam = other.mean(axis=0) + (ring[0] - ring.mean(axis=0)) * theirs.length / ours.length
    share = float(theirs.nearest(seam[None])[0, 1])
    if min(share, 1 - share) < 1e-3:
        return target
    # Each row of the net is one point of a curve with many coordinates.
    basis, net = target.bases[along], target._net.swapaxes(0, along)
    t = basis.domain[0] + share * np.ptp(basis.domain)
    knot = basis.breaks[np.abs(basis.breaks - t).argmin()]
    before, after = Curve(basis, net.reshape(len(net), -1)).split(
        knot if abs(knot - t) < 1e-3 * np.ptp(basis.domain) else t
    )
    if norm(after.points[-1] - before.points[0]) > 1e-6 * max(before._extent, after._extent):
        return target  # closed along this edge only
    turned = join([after, before])
    net = turned.points.reshape(-1, *net.shape[1:]).swapaxes(0, along)
    return target._of(target._bases_with(along, turned.bases[0]), *euclidean(net))


def jets(shape: TensorShape, axis: int, end: int, order: int) -> Array:
    """Homogeneous derivatives 0 to `order` into the shape at one end of `axis`: (order + 1, along, dimension + 1)."""
    net = shape._net.swapaxes(0, axis)
    rows = _derivative_rows(shape.bases[axis], end, order) @ net.reshape(len(net), -1)
    return rows.reshape(order + 1, -1, shape.dimension + 1)


def outward_jets(target: TensorShape, axis: int, end: int, order: int, geometric: bool) -> Array:
    """The derivatives with which the target would run on. A curve that stands still lends its osculating parabola."""
    result: Array = jets(target, axis, end, order) * ((-1.0) ** np.arange(order + 1))[:, None, None]
    along, domain = target.bases[1 - axis] if target._rank > 1 else None, target.bases[axis].domain
    if not (geometric and order) or speed(along, result) * np.ptp(domain) > 1e3 * VANISHING * target._extent:
        return result
    if not isinstance(target, Curve):
        raise GeometryError("the neighbour stands still across its edge; move its second row of points off the first")
    t = domain[end]
    start, step = target.evaluate(t), target.tangent(t) * (2 * end - 1) * target._extent
    bend = np.zeros(target.dimension)
    if order > 1 and target.dimension > 1:
        if not np.isfinite(curvature := target.curvature(t)):
            raise GeometryError("the neighbour's curvature is infinite at its end; give its handle there a length")
        bend = 2 * target._extent**2 * curvature * target.normal(t)
    return jets(BezierCurve([start, start + step, start + 2 * step + bend]), 0, 0, order)


def speed(along: Basis | None, derivatives: Array) -> float:
    """The mean length of the first derivative across a side."""
    return float(norm(sampled(along, derivatives[:2])[1]).mean())


def sampled(along: Basis | None, derivatives: Array) -> list[Array]:
    """The Euclidean derivatives at places along a side, from homogeneous rows."""
    if along is not None:
        derivatives = along._band(samples(along, along)).apply(derivatives, 1)
    return list(quotient_rule({(k,): row for k, row in enumerate(derivatives)}).values())


def reshaped(along: Basis | None, outward: Array, pace: float, second: Array | float) -> Array:
    """The same geometry under the parameter β₁s + β₂s²/2: with the mean speed `pace`, and nearest to `second`.

    One β₁ and one β₂ serve the whole edge, which keeps the degree along it.
    """
    theirs = sampled(along, outward)
    stretch = pace / norm(theirs[1]).mean()
    result: Array = outward * (stretch ** np.arange(len(outward)))[:, None, None]
    if len(outward) > 2:
        result[2] += outward[1] * dot(second - stretch**2 * theirs[2], theirs[1]).sum() / (theirs[1] ** 2).sum()
    return result


def reweighted(wanted: Array, weights: Array) -> Array:
    """`wanted` times the polynomial that brings its weights' derivatives nearest to `weights` (order + 1, along).

    A common factor changes no Euclidean derivative. A curve so keeps its own weights exactly.
    """
    result, edge, factors = np.empty(wanted.shape), wanted[0, :, -1], np.zeros(len(wanted))
    for k in range(len(wanted)):
        result[k] = sum(comb(k, i) * factors[i] * wanted[k - i] for i in range(k))
        factors[k] = (weights[k] - result[k, :, -1]) @ edge / (edge @ edge) if k else weights[0].sum() / edge.sum()
        result[k] += factors[k] * wanted[0]
    return result


def with_jets(shape: T, axis: int, end: int, wanted: Array) -> T:
    """The shape, clamped along `axis`, with the first rows at one end set so that it has the `wanted` jets."""
    rows = np.arange(len(wanted)) if end == 0 else -1 - np.arange(len(wanted))
    matrix = _derivative_rows(shape.bases[axis], end, len(wanted) - 1)[:, rows]
    new = np.empty(wanted.shape)
    for k in range(len(wanted)):  # the k-th derivative involves rows 0 to k only
        new[k] = (wanted[k] - np.tensordot(matrix[k, :k], new[:k], 1)) / matrix[k, k]
    net = shape._net.swapaxes(0, axis).copy()
    net[rows] = new.reshape(len(rows), *net.shape[1:])
    result = on_net(shape, net.swapaxes(0, axis))
    # The other rows stay as they are to the last digit.
    points, weights = shape.points.swapaxes(0, axis).copy(), shape.weights.swapaxes(0, axis).copy()
    points[rows], weights[rows] = result.points.swapaxes(0, axis)[rows], result.weights.swapaxes(0, axis)[rows]
    return shape.with_points(points.swapaxes(0, axis), weights.swapaxes(0, axis))


def on_net(shape: S, net: Array) -> S:
    """The shape on a homogeneous net that continues a neighbour's."""
    try:
        return shape._with_net(net)
    except GeometryError as error:
        if "denominator" not in str(error):
            raise
        raise GeometryError("the neighbour's weights would turn negative here; ask for a lower continuity") from None


def as_tensor(side: Side) -> Side:
    """The same edge on a tensor-product patch, if it is a triangle's."""
    shape = side.shape
    if isinstance(shape, TensorShape):
        return side
    if not isinstance(shape, BezierTriangle):
        tensor(shape, "continue")
    assert isinstance(shape, BezierTriangle)
    # `to_surface` collapses the corner v, so turn the edge to v = 0.
    turned = sub_simplex(shape, np.roll(np.eye(3), 1 - side.index, axis=0))
    return next(edge for edge in sides_of(to_surface(turned)) if edge.name == "v0")


def _derivative_rows(basis: Basis, end: int, order: int) -> Array:
    t = np.array([basis.domain[end]])
    return np.concatenate([basis._band(t, k).dense() * (1 - 2 * end) ** k for k in range(order + 1)])
