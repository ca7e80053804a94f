"""A profile swept along a rail on rotation-minimising frames."""

from collections.abc import Callable

import numpy as np

from ..checks import Array, GeometryError, flag, number
from ..frames import minimal_frames
from ..shapes import Curve, Surface
from ..transform.matrices import translation
from ..vectors import cross, dot, norm, unit
from .combine import held, rougher
from .motion import TWIST, carried, checked_angle, fitted_motion
from .registry import TOLERANCE, Parameter, Source, each, register
from .sampling import (
    SAME,
    allowed_error,
    center_of,
    curve_list,
    is_closed,
    is_point,
    least_rotation,
    plane_normal,
    unbroken,
)

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_STEPS = (16, 64, 256, 1024)  # for each span; the frames' error falls with the fourth power


def sweep(
    profile: Curve,
    rail: Curve,
    scale: float = 1.0,
    twist: float = 0.0,
    align: bool = True,
    tolerance: float | None = None,
) -> Surface:
    """The surface of `profile` carried along `rail` without spinning; v is the rail's parameter.

    With `align` the profile is first centred on the rail's start and turned across it; otherwise it sets off from
    where it stands. It grows to `scale` and turns by `twist`, evenly in arc length. Corners are mitred, and on a
    closed rail the frame's leftover turn is spread out, so that the ends meet. The result is within `tolerance`,
    and exact if the rail's own basis holds it, as it does for a line or a circle.
    """
    profile, rail = curve_list([profile, rail], 3)
    scale, twist = number(scale, "scale"), checked_angle(twist, "twist")
    if is_point(profile) or is_point(rail):
        raise GeometryError(f"the {'rail' if is_point(rail) else 'profile'} is a single point")
    rail = unbroken(rail)
    size = rail._extent + profile._extent * max(1.0, abs(scale))
    tolerance = allowed_error(tolerance, size)
    start = rail.evaluate(rail.domain[0])
    anchor = center_of(profile) if flag(align, "align") else start
    reach = norm(profile._finite_points - anchor).max() * max(1.0, abs(scale))
    frames = _Frames(rail, tolerance / reach / (8 + 8 * abs(twist)))
    placement = frames.first.T @ (_across(profile, frames.first) if align else np.eye(3)) @ translation(-anchor)[:3]

    def motion(t: Array) -> Array:
        points, axes, shares = frames.at(t)
        angles = (twist - frames.left_over) * shares
        cos, sin, zero = np.cos(angles), np.sin(angles), 0 * angles
        spin = np.array([[cos, -sin, zero], [sin, cos, zero], [zero, zero, zero + 1]]).transpose(2, 0, 1)
        matrices = (1 + (scale - 1) * shares)[:, None, None] * axes @ spin @ placement
        matrices[:, :, 3] += points
        return np.asarray(matrices.reshape(-1, 12))

    exact = held(motion, rail)
    if exact is None:
        basis = rail.bases[0]
        seamless = basis.periodic and scale == 1 and not twist and not len(basis._kinks)
        exact = fitted_motion(motion, rougher(basis, seamless), profile, 0.75 * tolerance)
    return carried(profile, exact)


class _Frames:
    """A rail's frames, with columns normal, binormal and tangent, at any parameter and to an angle of `accuracy`."""

    def __init__(self, rail: Curve, accuracy: float) -> None:
        self._rail, self._closed = rail, is_closed(rail)
        breaks = rail.bases[0].breaks
        # Each span is sampled to just before its end, so that a corner is seen from both sides.
        self._lows, self._highs = breaks[:-1], np.nextafter(breaks[1:], -np.inf)
        previous = None
        for steps in _STEPS:
            self._grid = np.linspace(self._lows, self._highs, steps + 1, axis=1).ravel()
            points, axes = self._transported(self._grid)
            ends = axes.reshape(len(self._lows), -1, 3, 3)[:, [0, -1]]
            if previous is not None and np.abs(ends - previous).max() <= 16 * accuracy:
                break
            previous = ends
        tangents = np.vstack([axes[:, :, 2], axes[: self._closed, :, 2]])
        if (dot(tangents[1:], tangents[:-1]) < -0.999).any():
            raise GeometryError("the rail turns back on itself in a cusp; round that corner")
        self._lengths = np.append(0.0, np.cumsum(self._arc(self._grid[:-1], self._grid[1:])))
        self._mitre = self._mitres(ends)
        self.first: Array = axes[0]
        # The angle by which a closed rail's frame has turned when it is back at the start.
        self.left_over = 0.0
        if self._closed:
            arrived = minimal_frames(np.vstack([points, points[-1]]), tangents)[-1] @ self.first
            self.left_over = float(np.arctan2(arrived[1], arrived[0]))

    def at(self, t: Array) -> tuple[Array, Array, Array]:
        """The points, the frames (sheared towards the mitres of corners), and the shares of the rail's length."""
        t = np.minimum(t, self._grid[-1])
        every = np.union1d(self._grid, t)
        points, axes = (values[np.searchsorted(every, t)] for values in self._transported(every))
        before = np.searchsorted(self._grid, t, "right") - 1
        lengths = self._lengths[before] + self._arc(self._grid[before], t)
        return points, axes @ self._mitre(t, lengths), lengths / self._lengths[-1]

    def _transported(self, t: Array) -> tuple[Array, Array]:
        points, tangents = self._rail._at(t[:, None]), self._rail._tangents(t[:, None])
        if not tangents.any(axis=1).all():
            raise GeometryError("the rail stands still over a whole span; remove its repeated control points")
        normals = minimal_frames(points, tangents)
        return points, np.stack([normals, cross(tangents, normals), tangents], axis=-1)

    def _arc(self, lows: Array, highs: Array) -> Array:
        """The lengths of short pieces, by Gauss's rule."""
        t = lows[:, None] + (highs - lows)[:, None] * (_NODES + 1) / 2
        speeds = norm(self._rail._partials(t.reshape(-1, 1), [(1,)])[0]).reshape(t.shape)
        return np.asarray(speeds @ _WEIGHTS * (highs - lows) / 2)

    def _mitres(self, ends: Array) -> Callable[[Array, Array], Array]:
        """The shear, in a frame's coordinates, that takes its cross-section into the plane that halves a corner.

        It changes evenly in arc length from one corner to the next. `ends` has the frames at both ends of each span.
        """
        arriving, leaving = ends[:, 1], np.roll(ends[:, 0], -1, axis=0)
        sharp = norm(arriving[..., 2] - leaving[..., 2]) > SAME
        sharp[-1] &= self._closed
        if not sharp.any():
            return lambda t, lengths: np.eye(3)
        shears = np.tile(np.eye(3), (2, len(ends), 1, 1))
        halfway = unit(arriving[sharp, :, 2] + leaving[sharp, :, 2])
        for side, frames in zip(shears, (arriving, leaving), strict=True):
            local = np.einsum("ni,nij->nj", halfway, frames[sharp])
            side[sharp, 2, :2], side[sharp, :, 2] = -local[:, :2] / local[:, 2:], local
        lasts = np.union1d(np.flatnonzero(sharp), [len(ends) - 1])
        stops = np.append(0.0, self._lengths.reshape(len(ends), -1)[lasts, -1])
        starts, finishes = shears[1, np.roll(lasts, 1)], shears[0, lasts]

        def shear(t: Array, lengths: Array) -> Array:
            run = np.searchsorted(self._highs[lasts], t)
            share = ((lengths - stops[run]) / np.diff(stops)[run])[:, None, None]
            return np.asarray((1 - share) * starts[run] + share * finishes[run])

        return shear


def _across(profile: Curve, frame: Array) -> Array:
    """The rotation that sets the profile across the rail. One that lies flat gets its Y axis upright, as in a bevel."""
    normal, tangent = plane_normal(profile), frame[:, 2]
    if normal is None:
        direction = unit(profile.points[-1] - profile.points[0])
        normal = unit(tangent - (tangent @ direction) * direction) if abs(tangent @ direction) < 0.999 else frame[:, 0]
    if abs(normal[2]) > 1 - SAME > abs(tangent[2]):
        return np.stack([-frame[:, 1], frame[:, 0], tangent], axis=1)
    return least_rotation(normal if normal @ tangent >= 0 else -normal, tangent)


register(
    "sweep",
    "Sweep",
    "Carry a profile along a rail",
    "Surface",
    each(sweep),
    [Source("Profile", "a profile curve"), Source("Rail", "one rail curve", most=1)],
    [
        Parameter("scale", 1.0, "Size of the profile at the end of the rail", "float", min=0),
        TWIST,
        Parameter("align", True, "Centre the profile on the start of the rail, and turn it across", "bool"),
        TOLERANCE,
    ],
)
