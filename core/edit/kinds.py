"""Which shapes an edit applies to, and the reason it gives for declining the others."""

from ..bases import Basis, SplineBasis
from ..checks import GeometryError, choice, positive
from ..shapes import BezierSimplex, Shape
from ..shapes.shape import checked_shape
from ..shapes.tensor import TensorShape


def tensor(shape: Shape, action: str) -> TensorShape:
    """`shape` if it is a curve, surface or volume. `action` completes "cannot …"."""
    if isinstance(shape, TensorShape):
        return shape
    if isinstance(checked_shape(shape), BezierSimplex):
        kind = "triangle; convert it to a surface first" if shape._rank == 2 else "simplex"
        raise GeometryError(f"cannot {action} a Bézier {kind}")
    raise GeometryError(f"cannot {action} a trimmed surface; untrim it first")


def spline(basis: Basis, action: str) -> SplineBasis:
    """`basis` if it is a Bézier or B-spline basis."""
    if not isinstance(basis, SplineBasis):
        raise GeometryError(f"cannot {action} a trigonometric shape; convert it to NURBS first")
    return basis


def corner(shape: BezierSimplex, direction: str) -> int:
    """The corner of a simplex that goes with the barycentric coordinate "u", "v" or "w"."""
    return choice(direction, "direction", "uvw"[: shape._rank + 1])


def allowance(shape: Shape, tolerance: float | None, share: float) -> float:
    """The tolerance as a distance. By default it is `share` of the shape's size, and never below its rounding."""
    if tolerance is not None:
        return positive(tolerance, "tolerance")
    return max(share * shape._extent, rounding(shape), 1e-300)


def attainable(shape: Shape, tolerance: float) -> float:
    """`tolerance`, refused if no approximation of the shape could be shown to keep it."""
    if tolerance < rounding(shape):
        raise GeometryError(f"a tolerance of {tolerance:g} cannot be kept: rounding may reach {rounding(shape):.3g}")
    return tolerance


def rounding(shape: Shape) -> float:
    """The distance by which floating point alone may move a point of the shape."""
    return 1e-14 * float(abs(shape.points).max())
