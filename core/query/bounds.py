"""Boxes round shapes."""

from collections.abc import Callable, Iterable

import numpy as np

from ..checks import Array, GeometryError, Mask
from ..shapes import BezierSimplex, Shape, TrimmedSurface
from ..shapes.shape import shape_list
from ..vectors import padded
from .cells import Cells, cells_of
from .rims import Rim

_ACCURACY = 1e-14  # of the shape's size
_MOST_CELLS = 2048  # more than this tie, along a ridge, and only the highest are followed


def control_box(shapes: Shape | Iterable[Shape]) -> Array:
    """The least and the greatest corner (2, dimension) of the box round the control points. It holds the shapes.

    Where weights are zero or negative that would not be so, and the points are those of a subdivided net.
    """
    return _box(enclosing_points(shapes))


def tight_box(shapes: Shape | Iterable[Shape]) -> Array:
    """The least and the greatest corner (2, dimension) of the smallest axis-aligned box that holds the shapes."""
    return _box(_gathered(shapes, _tight_box))


def enclosing_points(shapes: Shape | Iterable[Shape]) -> Array:
    """Control points (n, dimension) whose convex hull holds the shapes."""

    def points(shape: Shape) -> Array:
        if shape.weights.min() > 0 or shape.weights.max() < 0:
            return shape._finite_points
        whole = shape.surface if isinstance(shape, TrimmedSurface) else shape
        return np.hstack(list(cells_of(whole, np.zeros(shape.dimension)).hulls)).T

    return _gathered(shapes, points)


def _gathered(shapes: Shape | Iterable[Shape], points_of: Callable[[Shape], Array]) -> Array:
    if not (items := shape_list(shapes)):
        raise GeometryError("bounds need at least one shape, got none")
    dimension = max(shape.dimension for shape in items)
    return np.vstack([padded(points_of(shape), dimension) for shape in items])


def _box(points: Array) -> Array:
    return np.stack([points.min(axis=0), points.max(axis=0)])


def _tight_box(shape: Shape) -> Array:
    if isinstance(shape, BezierSimplex) and shape._rank != 2:
        raise GeometryError("of simplices, only a triangle has a tight box; use the control box")
    origin, accuracy = shape._finite_points[0], _ACCURACY * shape._extent
    rim = Rim(shape, origin) if isinstance(shape, TrimmedSurface) else None
    cells = cells_of(rim.shape.surface if rim else shape, origin)
    box = np.empty((2, shape.dimension))
    for side, sign in enumerate((-1, 1)):
        for axis in range(shape.dimension):
            best = _highest(_coordinate(rim.cells, axis, sign), accuracy) if rim else -np.inf
            best = _highest(_coordinate(cells, axis, sign), accuracy, best, rim.surrounds if rim else None)
            box[side, axis] = origin[axis] + sign * best
    return box


def _coordinate(cells: Cells, axis: int, sign: int) -> Cells:
    return Cells(cells.nets[..., [axis, -1], :] * np.array([[sign], [1]]), cells.lows, cells.highs)


def _highest(
    cells: Cells, accuracy: float, best: float = -np.inf, allowed: Callable[[Array], Mask] | None = None
) -> float:
    """The greatest value of cells of one coordinate, by branch and bound: corners are values, and nets bound them."""
    axes = tuple(range(cells.rank))
    for depth in range(40 * cells.rank):
        values, inside = cells.points[..., 0, :], np.zeros(len(cells), dtype=bool)
        for corner in np.ndindex((2,) * cells.rank):
            heights = values[tuple(-k for k in corner)]
            kept = (
                allowed(np.where(np.array(corner)[:, None], cells.highs, cells.lows)) if allowed else heights > -np.inf
            )
            best, inside = max(best, heights[kept].max(initial=-np.inf)), inside | kept
        tops = values.max(axis=axes)
        # A small cell with no corner inside the trims is outside them, or so near that their own extreme will do.
        rows = np.flatnonzero((tops > best + accuracy) & (inside | (depth < 8 * cells.rank)))
        if not len(rows):
            break
        if depth > 2 * cells.rank and len(rows) > _MOST_CELLS:
            rows = rows[np.lexsort([-tops[rows], ~inside[rows]])[:_MOST_CELLS]]
        values, cells = values[..., rows], cells.take(rows)
        bends = [np.abs(np.diff(values, 2, axis=k)).max(axis=axes, initial=0) for k in axes]
        cells = cells.halved(np.full(len(rows), depth % cells.rank) if allowed else np.argmax(bends, axis=0))
    return float(best)
