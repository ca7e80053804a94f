"""Live forms of operations that other packages define: images, iso-curves, hodographs, polars and intersections."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..bases import TrigonometricBasis
from ..checks import Array, GeometryError
from ..edit.parameters import reverse
from ..edit.parts import iso_curve
from ..query.survey import between, within
from ..shapes import BezierSimplex, BezierTriangle, Curve, Shape, Surface, TrimmedSurface
from ..shapes.patch import Patch
from ..shapes.tensor import TensorShape
from ..theory.derived import hodograph, polar
from ..transform.flats import hyperplane
from ..transform.matrices import project, reflection, scaling
from ..vectors import padded
from .registry import Parameter, Source, each, register
from .sampling import marker


def _mirror(shape: Shape, normal: Array, origin: Array, keep_original: bool) -> list[Shape]:
    image = shape.transformed(reflection(hyperplane(origin, normal)))
    # A reflection turns a surface inside out, and reversing it turns it back.
    return [*[shape] * keep_original, reverse(image) if isinstance(image, Patch) else image]


def _project(shape: Shape, normal: Array, origin: Array, rays: str, direction: Array, eye: Array) -> Shape:
    plane = hyperplane(origin, normal)
    return project(shape, plane, eye if rays == "eye" else None, direction if rays == "parallel" else None)


def _iso_curves(shape: Surface | BezierTriangle, position: float, direction: str, count: int) -> list[Shape]:
    shares = [position] if count == 1 else (np.arange(count) + position) / count
    return [iso_curve(shape, _parameter(shape, share, direction), direction) for share in shares]


def _hodograph(shape: Shape, order: int, direction: str, scale: float) -> list[Shape]:
    parts = [shape]
    if isinstance(shape, TensorShape):
        direction = direction if shape._rank > 1 else "u"
        basis = shape.bases[shape._axis(direction)]
        if isinstance(basis, TrigonometricBasis):  # its derivative may jump at the joints
            parts = [shape.segment(a, b, direction) for a, b in pairwise(basis.breaks)]
    return [hodograph(part, order, direction).transformed(scaling([scale] * 3)) for part in parts]


def _polar(shape: Shape, position: float, direction: str, barycentric: Array) -> Shape:
    if isinstance(shape, BezierSimplex):
        if abs(total := sum(barycentric)) < 1e-9:
            raise GeometryError("the barycentric coordinates must not sum to 0")
        return polar(shape, np.divide(barycentric, total))
    direction = direction if shape._rank > 1 else "u"
    return polar(shape, _parameter(shape, position, direction), direction)


def _parameter(shape: Shape, share: float, direction: str) -> float:
    """The parameter at a share of the domain."""
    whole = shape.surface if isinstance(shape, TrimmedSurface) else shape
    if not isinstance(whole, TensorShape):
        return share
    low, high = whole.bases[whole._axis(direction)].domain
    return low + share * (high - low)


def _intersections(shapes: Sequence[Shape], tolerance: float | None) -> list[Shape]:
    """A marker for each point, and a part of the curve for each overlap. One curve alone is met with itself."""
    curves = [shape for shape in shapes if isinstance(shape, Curve)]
    if not curves:
        raise GeometryError("one of the shapes to intersect must be a curve")
    points, overlaps = between([[s] for s in shapes], tolerance) if len(shapes) > 1 else within(curves, tolerance)
    return [*map(marker, padded(points)), *overlaps]


_ANY = [Source("Shape", "a curve or surface", (Curve, Patch))]
_ORIGIN = Parameter("origin", (0, 0, 0), "A point on the plane", "point")

register(
    "mirror",
    "Mirror",
    "Reflect a curve or surface in a plane",
    "Derive",
    each(_mirror),
    _ANY,
    [
        Parameter("normal", (1, 0, 0), "Direction at right angles to the mirror", "vector"),
        _ORIGIN,
        Parameter("keep_original", False, "Hold both halves, welded where they meet", "bool"),
    ],
)
register(
    "project",
    "Projection",
    "Project a curve or surface onto a plane",
    "Derive",
    each(_project),
    _ANY,
    [
        Parameter("normal", (0, 0, 1), "Direction at right angles to the plane", "vector"),
        _ORIGIN,
        Parameter("rays", "orthogonal", "How the rays run", "choice", choices=("orthogonal", "parallel", "eye")),
        Parameter("direction", (1, 0, -1), "Direction of parallel rays", "vector"),
        Parameter("eye", (0, 0, 10), "Where the rays from an eye start", "point"),
    ],
)
register(
    "iso_curve",
    "Iso-Curve",
    "Take the curves of a surface on which one parameter is fixed",
    "Derive",
    each(_iso_curves),
    [Source("Surface", "an untrimmed surface or a triangle", (Surface, BezierTriangle))],
    [
        Parameter("position", 0.5, "The fixed parameter, as a share of its range", "float", 0, 1),
        Parameter("direction", "u", "The parameter to fix; W is for triangles", "choice", choices=("u", "v", "w")),
        Parameter("count", 1, "Cut the range into this many equal parts, with a curve in each", "int", 1, 256),
    ],
)
register(
    "hodograph",
    "Hodograph",
    "Draw the derivative of a curve or surface as a shape about the origin",
    "Derive",
    each(_hodograph),
    _ANY,
    [
        Parameter("order", 1, "How often to differentiate", "int", 1, 4),
        Parameter("direction", "u", "The parameter of a surface to differentiate by", "choice", choices=("u", "v")),
        Parameter("scale", 1.0, "Factor on the derivative", "float", min=1e-9),
    ],
)
register(
    "polar",
    "Polar",
    "Draw the first polar: the shape of one step of de Casteljau's or de Boor's algorithm",
    "Derive",
    each(_polar),
    _ANY,
    [
        Parameter("position", 0.5, "The parameter of the step, as a share of its range", "float"),
        Parameter("direction", "u", "The parameter of a surface to step in", "choice", choices=("u", "v")),
        Parameter("barycentric", (1, 1, 1), "Where to step on a triangle, up to a factor", "vector"),
    ],
)
register(
    "intersections",
    "Intersection Markers",
    "Mark where curves cross each other or a surface",
    "Derive",
    _intersections,
    [Source("Shape", "curves, and any surfaces that they cross", (Curve, Patch), pooled=True)],
    [Parameter("tolerance", 0.0, "Shapes this close meet; 0 chooses it from the size", "distance", min=0)],
)
