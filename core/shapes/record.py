"""Shapes as plain data and back, without loss. The JSON format and the .blend definition both hold these records."""

from collections.abc import Callable
from typing import Any

from ..bases import Basis, BernsteinBasis, SplineBasis, TrigonometricBasis
from ..checks import GeometryError
from .curve import Curve
from .shape import Shape
from .simplex import BezierSimplex, simplex_of
from .surface import Surface
from .tensor import TensorShape
from .trimmed import TrimmedSurface
from .volume import Volume

_BASES: dict[str, Callable[..., Basis]] = {
    "bernstein": BernsteinBasis,
    "spline": SplineBasis,
    "trigonometric": TrigonometricBasis,
}
_FAMILIES: dict[str, type[TensorShape]] = {"curve": Curve, "surface": Surface, "volume": Volume}


def to_record(shape: Shape) -> dict[str, Any]:
    record: dict[str, Any]
    if isinstance(shape, TrimmedSurface):
        outer, holes = ([[to_record(curve) for curve in loop] for loop in s] for s in (shape.outer, shape.holes))
        return {**to_record(shape.surface), "type": "trimmed", "outer": outer, "holes": holes}
    if isinstance(shape, BezierSimplex):
        record = {"type": "simplex", "corners": shape._rank + 1}
    else:
        assert isinstance(shape, TensorShape)
        record = {"type": shape._family.__name__.lower(), "bases": [basis._record() for basis in shape.bases]}
    record["points"] = shape.points.tolist()
    if shape.rational:
        record["weights"] = shape.weights.tolist()
    return record


def from_record(record: Any) -> Shape:
    """The shape of a record. Anything else is refused."""
    try:
        if record["type"] == "simplex":
            return simplex_of(record["points"], record["corners"], record.get("weights"))
        bases = [_BASES[b["type"]](**{k: v for k, v in b.items() if k != "type"}) for b in record["bases"]]
        if record["type"] == "trimmed":
            outer, holes = ([[_trim_curve(c) for c in loop] for loop in record[key]] for key in ("outer", "holes"))
            return TrimmedSurface(Surface._of(bases, record["points"], record.get("weights")), outer, holes)
        return _FAMILIES[record["type"]]._of(bases, record["points"], record.get("weights"))
    except KeyError as error:
        raise GeometryError(f"the shape's entry or type {error} is missing or unknown") from None
    except (TypeError, AttributeError, IndexError):
        raise GeometryError("the shape's entries are not laid out as a shape record") from None


def _trim_curve(record: Any) -> Curve:
    if record["type"] != "curve":
        raise GeometryError("the loops of a trimmed surface must be made of curves")
    curve = from_record(record)
    assert isinstance(curve, Curve)
    return curve
