"""Shapes in the forms that other tools' files have, and back: open knot vectors and Bézier patches."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from ..bases import Basis, SplineBasis
from ..checks import Array, GeometryError, Indices
from ..edit import to_bezier, to_nurbs, to_surface
from ..shapes import BezierSurface, BezierTriangle, Shape, Surface, TrimmedSurface
from ..shapes.tensor import T, TensorShape
from .jobs import Writing, at
from .registry import Option

TOLERANCE = Option(
    "tolerance",
    "Tolerance",
    "How far the spline written for a C-Bézier shape may be from it; 0 is 1e-8 of the shape's size",
    0.0,
)


def open_knots(basis: Basis) -> Array:
    """The knots that go with `open_indices`."""
    assert isinstance(basis, SplineBasis)
    return basis._open_knots


def open_indices(shape: TensorShape, order: Literal["C", "F"] = "C") -> Indices:
    """The net as a grid of point numbers, in which a periodic direction names its first points again."""
    numbers = np.arange(shape.weights.size).reshape(shape.weights.shape, order=order)
    return np.pad(numbers, [(0, basis.degree * basis.periodic) for basis in shape.bases], mode="wrap")


def folded(shape: T, slack: float) -> T:
    """`shape`, periodic in each direction where its points repeat, and its knots too within `slack` of their range."""
    for axis, basis in enumerate(shape.bases):
        p, count = basis.degree, basis.size - basis.degree
        if count <= p or (shape._net.take(range(p), axis) != shape._net.take(range(-p, 0), axis)).any():
            continue
        try:
            closed = SplineBasis(p, basis.knots[p:-p], periodic=True)
        except GeometryError:
            continue
        # The outermost knots have no effect on the domain, and some writers just repeat their neighbours.
        if np.abs(closed._open_knots - basis.knots)[1:-1].max() <= slack * np.ptp(basis.knots):
            net = (array.take(range(count), axis) for array in (shape.points, shape.weights))
            shape = shape._of([*shape.bases[:axis], closed, *shape.bases[axis + 1 :]], *net)
    return shape


def splines_of(job: Writing, tolerance: float, rank: int = 2) -> Iterator[tuple[Shape, str]]:
    """The shapes to write, on spline bases and without points at infinity; none may have over `rank` parameters."""
    for shape, name in job.items():
        with at(name or "a shape"):
            if shape._rank > (rank if isinstance(shape, TensorShape) else 2):
                raise GeometryError(f"this format cannot hold a {type(shape).__name__}; write CAGD's JSON")
            if isinstance(shape, TrimmedSurface):
                sets = shape.outer, shape.holes
                outer, holes = ([[_spline(job, curve, 0) for curve in loop] for loop in loops] for loops in sets)
                surface = _spline(job, shape.surface, tolerance)
                if surface is not shape.surface or tuple(map(tuple, outer + holes)) != shape._trims.loops:
                    shape = TrimmedSurface(surface, outer, holes)
            else:
                shape = _spline(job, shape if isinstance(shape, TensorShape) else _tensor(job, shape), tolerance)
        yield shape, name


def patches_of(
    job: Writing, tolerance: float, triangles: bool = False
) -> Iterator[tuple[BezierSurface | BezierTriangle, str]]:
    """The shapes to write as Bézier patches. Polynomial triangles stay so if the format has `triangles`."""
    for shape, name in job.items():
        with at(name or "a shape"):
            patches: Sequence[Shape]
            if isinstance(shape, BezierTriangle):
                patches = [shape if triangles and not shape.rational else _tensor(job, shape)]
            elif isinstance(shape, Surface):
                shape = _polynomial(job, shape, tolerance)
                patches = [shape] if isinstance(shape, BezierSurface) else to_bezier(shape)
            else:
                kind = type(shape).__name__
                raise GeometryError(f"a patch file holds only untrimmed surfaces, not a {kind}; write .obj or .json")
        for patch in patches:
            assert isinstance(patch, BezierSurface | BezierTriangle)
            yield patch, name


def _tensor(job: Writing, simplex: Shape) -> TensorShape:
    if simplex._rank == 2:
        job.warn("triangles were written as the same surfaces with four sides, one of them collapsed")
    result: TensorShape = to_surface(simplex) if simplex._rank == 2 else to_nurbs(simplex)
    return result


def _polynomial(job: Writing, shape: T, tolerance: float) -> T:
    if any(basis.degree == 0 for basis in shape.bases):
        raise GeometryError("this format cannot hold a shape of degree 0; write CAGD's JSON")
    if all(isinstance(basis, SplineBasis) for basis in shape.bases):
        return shape
    within = f"{tolerance:g}" if tolerance else "1e-8 of their size"
    job.warn(f"the format has no trigonometric shapes, so they were written as splines, within {within}")
    result: T = to_nurbs(shape, tolerance or None)
    return result


def _spline(job: Writing, shape: T, tolerance: float) -> T:
    """Other tools multiply a point by its weight, which loses a direction; more knots make every point finite."""
    shape = _polynomial(job, shape, tolerance)
    while not shape.weights.all():
        job.warn("knots were inserted into shapes with weights of 0, which other tools cannot read")
        job.check_room(shape.weights.size)
        for direction, basis in zip("uvw", shape.bases, strict=False):
            shape = shape.insert_knot((basis.breaks[:-1] + basis.breaks[1:]) / 2, direction=direction)
    return shape
