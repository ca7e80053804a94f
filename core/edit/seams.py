"""Closing a shape into a periodic one, and cutting a periodic one open."""

from contextlib import suppress
from typing import cast

import numpy as np

from ..bases import SplineBasis
from ..checks import GeometryError, flag, number
from ..shapes import TrimmedSurface
from ..shapes.shape import S, euclidean
from ..shapes.tensor import DIRECTIONS, TensorShape
from ..vectors import norm
from .kinds import allowance, spline, tensor
from .parameters import clamp, reparametrize
from .reduction import EXACT


def close_seam(shape: S, direction: str = "u", tolerance: float | None = None, *, bridge: bool = False) -> S:
    """The periodic form of a shape whose ends meet, with a seam as smooth as the shape is there.

    The ends count as meeting within `tolerance`, by default 1e-9 of the shape's size. If they are further apart,
    `bridge` joins them with a new tangent-continuous span after the domain; otherwise that is refused.
    """
    source, bridge = tensor(shape, "close"), flag(bridge, "bridge")
    axis, allowed = source._axis(direction), allowance(source, tolerance, EXACT)
    if spline(source.bases[axis], "close").periodic:
        raise GeometryError(f"the shape is already periodic{_along(source, direction)}")
    source = clamp(source, direction)
    joints = [source.bases[axis].domain[0]]
    gap = float(norm(np.diff(source.points.take([0, -1], axis), axis=axis)).max())
    if gap <= allowed:
        source = _with_equal_end_weights(source, axis)
    elif bridge:
        joints.append(source.bases[axis].domain[1])
        source = _bridged(source, axis, gap)
    else:
        raise GeometryError(
            f"the ends are {gap:.6g} apart, above the tolerance of {allowed:.3g}; raise it, or bridge the gap"
        )
    if source.bases[axis].size == source.bases[axis].degree + 1:
        source = source.insert_knot(sum(source.bases[axis].domain) / 2, 1, direction)
    basis = source.bases[axis]
    closed = SplineBasis(basis.degree, basis.knots[basis.degree : -1], periodic=True)
    source = source._of(
        source._bases_with(axis, closed), *(np.delete(a, -1, axis) for a in (source.points, source.weights))
    )
    for joint in joints:
        with suppress(GeometryError):  # at the first derivative that jumps
            for _ in range(basis.degree - 1):
                source = source.remove_knot(joint, 1, allowance(source, None, 1e-12), direction)
    return cast(S, source)


def open_seam(shape: S, t: float | None = None, direction: str = "u") -> S:
    """A periodic shape cut open and clamped, so that it starts and ends at the parameter `t`, by default its seam.

    The domain then runs from `t` for one period. Given `t`, a clamped shape whose ends meet is cut anew there.
    """
    if isinstance(shape, TrimmedSurface) and t is None:
        return cast(S, shape._with_surface(open_seam(shape.surface, None, direction)))
    source = tensor(shape, "open" if t is None else "move the seam of")
    axis = source._axis(direction)
    if not source.bases[axis].periodic:
        if t is None:
            raise GeometryError(f"the shape is already open{_along(source, direction)}")
        source = close_seam(source, direction)
    basis = source.bases[axis]
    low, high = basis.domain
    start = low if t is None else float(basis._snapped(basis._inside([number(t, "t")]))[0])
    if start in (low, high):
        return cast(S, clamp(source, direction))
    twice = SplineBasis(basis.degree, np.append(basis.knots[:-1], high + (basis.knots - low)), periodic=True)
    doubled = (np.concatenate([a, a], axis) for a in (source.points, source.weights))
    return cast(
        S, source._of(source._bases_with(axis, twice), *doubled).segment(start, high + (start - low), direction)
    )


def _along(shape: TensorShape, direction: str) -> str:
    return f" along {direction}" if shape._rank > 1 else ""


def _with_equal_end_weights(shape: TensorShape, axis: int) -> TensorShape:
    first, last = (shape.weights.take(end, axis).ravel() for end in (0, -1))
    ratio = float(first @ last / (last @ last))
    if ratio <= 0 or np.abs(first - ratio * last).max() > EXACT * np.abs(first).max():
        raise GeometryError("the two ends have weights that are out of proportion, so they cannot share their points")
    basis = shape.bases[axis]
    bias = 1.0 if abs(ratio - 1) < 1e-13 else ratio ** (1 / basis.degree)
    return reparametrize(shape, basis.domain, DIRECTIONS[axis], bias=bias)


def _bridged(shape: TensorShape, axis: int, gap: float) -> TensorShape:
    """A clamped shape, continued from its end to its start by a C¹ span; for degree 1, by a line."""
    basis, net = shape.bases[axis], shape._net.swapaxes(0, axis)
    p, (low, high) = basis.degree, basis.domain
    leaving, arriving = basis._band(np.array([high, low]), 1).apply(net)
    rates = np.stack([leaving, arriving])
    velocities = rates[..., :-1] - rates[..., -1:] * shape.points.swapaxes(0, axis)[[-1, 0]]
    pace = norm(np.diff(shape.points, axis=axis)).sum(axis=axis).max() / (high - low)
    width = gap / max(pace, norm(velocities).max() / np.abs(net[[0, -1], ..., -1]).max() / 1.5)
    if shape.weights.min() > 0:  # short enough for the new weights to stay positive
        decline = max((-leaving[..., -1] / net[-1, ..., -1]).max(), (arriving[..., -1] / net[0, ..., -1]).max())
        width = min(width, 2 / decline) if decline > 0 else width
    own = SplineBasis._for_points(2 if p == 1 else 4, min(p, 3), None, False)
    step = width / (4 if p == 2 else 3)
    rows = np.stack(
        [net[-1], net[0]] if p == 1 else [net[-1], net[-1] + step * leaving, net[0] - step * arriving, net[0]]
    )
    span = shape._of(shape._bases_with(axis, own), *euclidean(rows.swapaxes(0, axis)))
    span = span.elevate(p - own.degree, DIRECTIONS[axis])
    knots = np.append(basis.knots[:-1], high + width * span.bases[axis].knots[p + 1 :])
    joined = np.concatenate([shape._net, np.delete(span._net, 0, axis)], axis)
    return shape._of(shape._bases_with(axis, SplineBasis(p, knots)), *euclidean(joined))
