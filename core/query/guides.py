"""The lines and points of the analysis overlays: knots, iso-curves, normals and the osculating circle, in space."""

from collections.abc import Hashable

import numpy as np

from ..checks import Array, Indices
from ..mesh.density import bases_of
from ..shapes import BezierTriangle, Curve, Surface, TrimmedSurface
from ..shapes.patch import Patch
from ..spans import divided
from ..vectors import cross, padded, unit
from .frenet import osculating_circle
from .memory import remembered
from .stretch import Stretch, unstretched

_MOST_SAMPLES = 20_000  # along the lines of one surface
_MOST_FORMS = 256
_patterns: dict[Hashable, tuple[Array, Indices]] = {}


@remembered
def knot_points(curve: Curve) -> Array:
    """The points (n, 3) at which the spans of a curve begin and end."""
    return padded(curve._at(curve.bases[0].breaks[:, None]))


@remembered
def knot_lines(shape: Patch, resolution: int) -> Array:
    """Segments (n, 2, 3) along the edges of all spans, with `resolution` for each. Trims cut them."""
    return _lines(shape, 1, resolution)


@remembered
def iso_lines(shape: Patch, between: int, resolution: int) -> Array:
    """The same, with `between` more lines inside each span. A triangle has three families of them."""
    return _lines(shape, between + 1, resolution)


@remembered
def normal_lines(shape: Patch, count: int, stretch: Stretch) -> Array:
    """Points in a grid of `count` × `count`, and the vectors there that `stretch` makes unit normals: (2, n, 3)."""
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
    return np.stack([points, unstretched(unit(cross(du @ matrix, dv @ matrix)), stretch)])


def circle_lines(curve: Curve, t: float) -> tuple[Array, Array]:
    """Segments (n, 2, 3) round the osculating circle, and its radius (2, 3) from the centre to the curve."""
    circle, point = osculating_circle(curve, t), padded(curve.evaluate(t))
    outward = point - padded(circle.center)
    # Finer towards the point of contact, which is all that is in view of a large circle.
    steps = np.linspace(-1, 1, 193)[:, None]
    angles = np.pi * steps * np.sqrt(np.abs(steps))
    ring = point + (np.cos(angles) - 1) * outward + np.sin(angles) * cross(circle.axis, outward)
    return np.stack([ring[:-1], ring[1:]], axis=1), np.stack([point - outward, point])


def _lines(shape: Patch, parts: int, resolution: int) -> Array:
    if (key := (shape._form, parts, resolution)) not in _patterns:
        if len(_patterns) >= _MOST_FORMS:
            _patterns.clear()
        _patterns[key] = _pattern(shape, parts, resolution)
    parameters, segments = _patterns[key]
    if isinstance(shape, Surface):  # the same points, by the faster route
        us, vs, along_u, along_v = _grid_lines(shape, parts, resolution)
        grids = shape.evaluate_grid(us, along_v), shape.evaluate_grid(along_u, vs).swapaxes(0, 1)
        points = np.vstack([grid.reshape(-1, shape.dimension) for grid in grids])
    else:
        points = shape._at(parameters)
    return padded(points).take(segments, axis=0)


def _grid_lines(shape: Patch, parts: int, resolution: int) -> list[Array]:
    """The u and the v of the lines, then the u and the v of the samples along them."""
    breaks = [basis.breaks for basis in bases_of(shape)]
    cells = (len(breaks[0]) - 1) * (len(breaks[1]) - 1)
    parts = int(np.clip(10 * _MOST_SAMPLES // cells, 1, parts))
    steps = int(np.clip(_MOST_SAMPLES // (2 * cells * parts), 1, resolution))
    return [divided(t, count) for count in (parts, steps) for t in breaks]


def _pattern(shape: Patch, parts: int, resolution: int) -> tuple[Array, Indices]:
    """The parameters (n, 2) of the samples, and the pairs of them that are segments."""
    if isinstance(shape, BezierTriangle):
        level, share = np.meshgrid(np.arange(parts) / parts, np.linspace(0, 1, resolution + 1), indexing="ij")
        uvw = np.stack([level, (1 - level) * share, (1 - level) * (1 - share)], axis=-1)
        families = [np.roll(uvw, k, axis=-1)[..., :2] for k in range(3)]
    else:
        us, vs, along_u, along_v = _grid_lines(shape, parts, resolution)
        families = [np.stack(np.meshgrid(us, along_v, indexing="ij"), -1), np.stack(np.meshgrid(along_u, vs), -1)]
    parameters = np.vstack([family.reshape(-1, 2) for family in families])
    lengths = [family.shape[1] for family in families for _ in family]
    segments = np.delete(np.arange(len(parameters)), np.cumsum(lengths) - 1)[:, None] + np.arange(2)
    return _cut(shape, parameters, segments) if isinstance(shape, TrimmedSurface) else (parameters, segments)


def _cut(shape: TrimmedSurface, parameters: Array, segments: Indices) -> tuple[Array, Indices]:
    """The samples and segments that the trims leave, with loose ends bisected onto the loops."""
    inside = shape._contains(parameters)[segments]
    rows = inside.any(axis=1)
    segments, (loose, side) = segments[rows], np.nonzero(~inside[rows])
    near, far = parameters[segments[loose, 1 - side]], parameters[segments[loose, side]]
    for _ in range(10 if len(loose) else 0):
        kept = shape._contains(middle := (near + far) / 2)[:, None]
        near, far = np.where(kept, middle, near), np.where(kept, far, middle)
    segments[loose, side] = len(parameters) + np.arange(len(loose))
    return np.vstack([parameters, near]), segments
