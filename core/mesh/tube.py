"""Layouts that give a curve thickness: a capped tube, or a ball for a curve that stays in one point."""

from abc import ABC, abstractmethod
from math import hypot
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import DTypeLike

from ..checks import Array, Mask
from ..frames import minimal_frames
from ..shapes import Curve, Shape
from ..vectors import cross, dot, norm, padded, perpendicular, unit
from .grid import Grid, grid_cells
from .layout import Layout

SIDES = 12
_AROUND = np.linspace(0, 1, SIDES + 1)
# Clockwise, so that the faces of a grid that runs along the curve wind outwards.
_COS, _SIN = np.cos(2 * np.pi * _AROUND)[:, None], -np.sin(2 * np.pi * _AROUND)[:, None]
_LONGEST_MITRE = 4.0  # in radii


class _Rings(Layout, ABC):
    """A row of rings, at the curve's parameters `t` and the texture coordinates `along`."""

    def __init__(self, shape: Shape, t: Array, along: Array, joined: Mask, radius: float) -> None:
        uvs = np.stack(np.meshgrid(along, _AROUND, indexing="ij"), axis=-1).reshape(-1, 2)
        cells = grid_cells([joined, np.ones(SIDES, dtype=bool)])
        super().__init__(shape, np.repeat(t, SIDES + 1)[:, None], cells, uvs)
        self._radius = radius
        self._solids: WeakKeyDictionary[Shape, tuple[Array, Array]] = WeakKeyDictionary()

    def points(self, shape: Shape, dtype: DTypeLike = np.float64) -> Array:
        return self._solid(shape)[0]

    def normals(self, shape: Shape) -> Array:
        return self._solid(shape)[1]

    def rim_points(self, shape: Shape) -> Array:
        return self.points(shape)[self.rim]

    def rim_normals(self, shape: Shape) -> Array:
        return self.normals(shape)[self.rim]

    def _solid(self, shape: Shape) -> tuple[Array, Array]:
        if shape not in self._solids:
            points, normals = self._rings(shape)
            self._solids[shape] = points.reshape(-1, 3), normals.reshape(-1, 3)
        return self._solids[shape]

    @abstractmethod
    def _rings(self, shape: Shape) -> tuple[Array, Array]:
        """Points and normals, (rings, SIDES + 1, 3)."""


class Ball(_Rings):
    def __init__(self, shape: Curve, radius: float) -> None:
        along = np.linspace(0, 1, SIDES // 2 + 1)
        super().__init__(shape, np.full(len(along), shape.domain[0]), along, np.ones(SIDES // 2, dtype=bool), radius)
        latitude = np.pi * along[:, None, None]
        x, y, z = np.eye(3)
        self._sphere = np.sin(latitude) * (_COS * x + _SIN * y) - np.cos(latitude) * z

    def _rings(self, shape: Shape) -> tuple[Array, Array]:
        return padded(shape._finite_points[0]) + self._radius * self._sphere, self._sphere


class Tube(_Rings):
    """Rings on rotation-minimising frames, mitred at kinks. A cap is two more rings, one of them of no size."""

    def __init__(self, wire: Grid, closed: bool, radius: float) -> None:
        self._wire, self._closed = wire, closed
        (joined,) = wire.joined
        before = np.flatnonzero(~joined)
        self._joints = np.stack([before, before + 1])
        self._rows = np.arange(len(joined) + 1)
        if closed:
            self._joints = np.append(self._joints, [[len(joined)], [0]], axis=1)
        else:
            self._rows, joined = np.pad(self._rows, 2, mode="edge"), np.array([True, False, *joined, False, True])
        super().__init__(wire.shape, wire.parameters[self._rows, 0], wire.uvs[self._rows, 0], joined, radius)

    def _rings(self, shape: Shape) -> tuple[Array, Array]:
        assert isinstance(shape, Curve)
        centers, velocities = self._wire.points(shape), self._wire.partials(shape, [(1,)])[0]
        tangents, speeds = unit(velocities), norm(velocities)
        if (still := speeds <= 1e-8 * speeds.max()).any():
            tangents[still] = padded(shape._tangents(self._wire.parameters[still]))
            tangents[~tangents.any(axis=1)] = perpendicular(np.eye(3)[2])
        up = minimal_frames(centers, tangents, self._closed)
        normals = _COS * up[:, None] + _SIN * cross(tangents, up)[:, None]
        offsets = normals.copy()

        # Both rings of a joint slide along the curve into the plane that halves its angle.
        before, after = self._joints
        halfway = unit(tangents[before] + tangents[after])[:, None]
        lean = np.maximum(dot(halfway, tangents[before, None]), 1 / _LONGEST_MITRE)
        offsets[before] -= (dot(offsets[before], halfway) / lean)[..., None] * tangents[before, None]
        offsets[after] = offsets[before]

        points, normals = (centers[:, None] + self._radius * offsets)[self._rows], normals[self._rows]
        if not self._closed:
            points[0], points[-1] = centers[0], centers[-1]
            normals[:2], normals[-2:] = -tangents[0], tangents[-1]
        return points, normals


class Rod(Tube):
    """The tube of one straight line, in closed form: a figure has hundreds of them."""

    def __init__(self, wire: Grid, radius: float) -> None:
        super().__init__(wire, False, radius)
        # The rod from the origin to X, whose coordinates are along the line, sideways and up.
        self._points, self._normals = super()._rings(wire.shape.with_points(np.eye(3)[:1] * [[0], [1]], np.ones(2)))

    def _rings(self, shape: Shape) -> tuple[Array, Array]:
        start, end = padded(shape.points)
        x, y, z = step = end - start
        flat, length = hypot(x, y), hypot(x, y, z)
        if shape.rational or flat <= 1e-6 * length:
            return super()._rings(shape)
        side = (-y / flat, x / flat, 0.0)
        up = (-z / length * side[1], z / length * side[0], flat / length)
        return start + self._points @ np.array([step, side, up]), self._normals @ np.array([step / length, side, up])
