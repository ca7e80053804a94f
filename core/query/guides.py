"""Marks that show a shape's parametrisation: knots, iso-curves and normals. All are in space."""

from collections.abc import Hashable
from itertools import pairwise

import numpy as np

from ..checks import Array, Indices
from ..mesh.density import bases_of
from ..shapes import BezierTriangle, Curve, Surface, TrimmedSurface
from ..shapes.loops import divided
from ..shapes.patch import Patch
from ..vectors import cross, padded, unit
from .fields import Stretch
from .memory import remembered

_MOST_SAMPLES = 20_000  # along the lines of one surface
_MOST_FORMS = 256
_kept: dict[Hashable, tuple[Array, Indices, Indices]] = {}


@remembered
def knot_points(curve: Curve) -> Array:
    """The points (n, 3) at which the spans of a curve begin and end."""
    return padded(curve._at(curve.bases[0].breaks[:, None]))


@remembered
def iso_lines(shape: Patch, between: int, resolution: int) -> tuple[Array, Array]:
    """Segments (n, 2, 3) along the knot lines, edges included, and along `between` iso-curves inside each span.

    A span is crossed in `resolution` segments. A triangle has three families of lines, and trims cut them.
    """
    if (key := (shape._form, between, resolution)) not in _kept:
        if len(_kept) >= _MOST_FORMS:
            _kept.clear()
        _kept[key] = _iso_parameters(shape, between, resolution)
    parameters, knots, others = _kept[key]
    if isinstance(shape, Surface):
        us, vs, along_u, along_v = _grid_lines(shape, between, resolution)
        grids = shape.evaluate_grid(us, along_v), shape.evaluate_grid(along_u, vs).swapaxes(0, 1)
        points = padded(np.vstack([grid.reshape(-1, shape.dimension) for grid in grids]))
    else:
        points = padded(shape._at(parameters))
    return points.take(knots, axis=0), points.take(others, axis=0)


@remembered
def normal_lines(shape: Patch, count: int, stretch: Stretch) -> tuple[Array, Array]:
    """Points in the middles of a grid of `count` × `count` cells, and the unit normals there: both (n, 3).

    With a `stretch` the normals are those that it turns into the stretched surface's.
    """
    steps = (np.arange(count) + (1 / 3 if isinstance(shape, BezierTriangle) else 0.5)) / count
    parameters = np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1).reshape(-1, 2)
    if isinstance(shape, BezierTriangle):
        parameters = parameters[parameters.sum(axis=1) < 1]
    else:
        low, high = np.transpose([basis.domain for basis in bases_of(shape)])
        parameters = low + parameters * (high - low)
    if isinstance(shape, TrimmedSurface):
        parameters = parameters[shape._contains(parameters)]
    points, du, dv = map(padded, shape._partials(parameters, [(0, 0), (1, 0), (0, 1)]))
    matrix = np.eye(3) if stretch is None else np.array(stretch)
    return points, unit(cross(du @ matrix.T, dv @ matrix.T)) @ np.linalg.inv(matrix).T


def _grid_lines(shape: Patch, between: int, resolution: int) -> list[Array]:
    """The u and the v of the lines, then the u and the v of the samples along them."""
    breaks = [basis.breaks for basis in bases_of(shape)]
    cells = (len(breaks[0]) - 1) * (len(breaks[1]) - 1)
    steps = int(np.clip(_MOST_SAMPLES // (2 * cells * (between + 1)), 1, resolution))
    return [divided(t, parts) for parts in (between + 1, steps) for t in breaks]


def _iso_parameters(shape: Patch, between: int, resolution: int) -> tuple[Array, Indices, Indices]:
    """The parameters (n, 2) of the samples, and the pairs of them that are segments of knot lines and of the others."""
    if isinstance(shape, BezierTriangle):
        level, share = np.meshgrid(
            np.arange(between + 1) / (between + 1), np.linspace(0, 1, resolution + 1), indexing="ij"
        )
        uvw = np.stack([level, (1 - level) * share, (1 - level) * (1 - share)], axis=-1)
        families = [np.roll(uvw, k, axis=-1)[..., :2] for k in range(3)]
    else:
        us, vs, along_u, along_v = _grid_lines(shape, between, resolution)
        families = [np.stack(np.meshgrid(us, along_v, indexing="ij"), -1), np.stack(np.meshgrid(along_u, vs), -1)]
    parameters = np.vstack([family.reshape(-1, 2) for family in families])
    bounds = np.cumsum([0, *(family.size // 2 for family in families)])
    lines = [np.arange(*ends).reshape(f.shape[:2])[:, :-1] for ends, f in zip(pairwise(bounds), families, strict=True)]
    on_knot = np.concatenate([np.repeat(np.arange(len(rows)) % (between + 1) == 0, rows.shape[1]) for rows in lines])
    segments = np.concatenate([rows.ravel() for rows in lines])[:, None] + np.arange(2)
    if isinstance(shape, TrimmedSurface):
        parameters, segments, rows = _cut(shape, parameters, segments)
        on_knot = on_knot[rows]
    return parameters, segments[on_knot], segments[~on_knot]


def _cut(shape: TrimmedSurface, parameters: Array, segments: Indices) -> tuple[Array, Indices, Indices]:
    """The samples and segments that the trims leave, with loose ends bisected onto the loops; and the rows kept."""
    inside = shape._contains(parameters)[segments]
    rows = np.flatnonzero(inside.any(axis=1))
    segments, (loose, side) = segments[rows], np.nonzero(~inside[rows])
    near, far = parameters[segments[loose, 1 - side]], parameters[segments[loose, side]]
    for _ in range(10 if len(loose) else 0):
        kept = shape._contains(middle := (near + far) / 2)[:, None]
        near, far = np.where(kept, middle, near), np.where(kept, far, middle)
    segments[loose, side] = len(parameters) + np.arange(len(loose))
    return np.vstack([parameters, near]), segments, rows
