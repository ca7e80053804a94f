"""The JSON of the geomdl library (NURBS-Python): curves, surfaces with their trims, or volumes."""

import json
import re
from math import prod
from typing import Any

import numpy as np

from ..bases import SplineBasis
from ..checks import GeometryError, numbers, whole
from ..shapes import Curve, NurbsCurve, Shape, Surface, TrimmedSurface, Volume
from ..shapes.tensor import TensorShape
from ..vectors import padded
from .jobs import Reading, Writing, at
from .native import parsed
from .registry import Format, register
from .splines import TOLERANCE, folded, open_indices, open_knots, splines_of

_FAMILIES: dict[str, type[TensorShape]] = {"curve": Curve, "surface": Surface, "volume": Volume}
# Along which axes of a net the list of points runs, slowest first.
_ORDER = {1: (0,), 2: (0, 1), 3: (2, 0, 1)}


def _suffixes(rank: int) -> list[str]:
    return ["_u", "_v", "_w"][:rank] if rank > 1 else [""]


def _entry(record: Any, key: str, kind: type = object) -> Any:
    if not isinstance(record, dict) or key not in record:
        raise GeometryError(f'the entry "{key}" is missing')
    if not isinstance(record[key], kind):
        raise GeometryError(f'the entry "{key}" must be {"a list" if kind is list else "text"}')
    return record[key]


def _count(record: Any, key: str) -> int:
    value = _entry(record, key)
    return whole(int(value) if isinstance(value, float) and value.is_integer() else value, key, 1)


def read(job: Reading) -> None:
    document = parsed(job.text)
    if not isinstance(document, dict) or "shape" not in document:
        raise GeometryError(
            'this JSON is neither CAGD\'s, which has "format": "cagd", nor geomdl\'s, which has "shape"'
        )
    kind, records = _entry(document["shape"], "type", str), _entry(document["shape"], "data", list)
    if kind not in _FAMILIES:
        raise GeometryError(f'"type" must be curve, surface or volume, got {kind!r:.30}')
    if document["shape"].get("count", len(records)) != len(records):
        job.warn(f'"count" does not match the {len(records)} shapes in the file; all were read')
    for index, record in enumerate(job.each(records), 1):
        with at(f"{kind} {index}"):
            shape: Shape = _spline(record, _FAMILIES[kind])
            if isinstance(shape, Surface) and "trims" in record:
                shape = _trimmed(shape, _entry(record["trims"], "data", list))
            job.add(shape, _entry(record, "name", str) if record.get("name") else "")


def _spline(record: Any, family: type[TensorShape]) -> TensorShape:
    net, rank = _entry(record, "control_points"), family._rank
    points = numbers(_entry(net, "points", list), "points")
    if points.ndim != 2:
        raise GeometryError('"points" must be a list of points')
    sizes = [_count(record, f"size{s}") for s in _suffixes(rank)] if rank > 1 else [len(points)]
    if prod(sizes) != len(points):
        raise GeometryError(f"the sizes ask for {' × '.join(map(str, sizes))} points, got {len(points)}")
    weights = numbers(net.get("weights") or np.ones(len(points)), "weights")
    if weights.shape != (len(points),):
        raise GeometryError(f"{len(points)} points need as many weights, got {weights.size}")
    bases = [
        SplineBasis._for_points(size, _count(record, f"degree{s}"), _entry(record, f"knotvector{s}", list), False)
        for size, s in zip(sizes, _suffixes(rank), strict=True)
    ]
    index = np.arange(len(points)).reshape([sizes[axis] for axis in _ORDER[rank]]).transpose(np.argsort(_ORDER[rank]))
    return folded(family._of(bases, points[index], weights[index]), 1e-13)


def _trimmed(surface: Surface, records: list[Any]) -> Shape:
    """geomdl cuts away the inside of a trim curve, or its outside if it is "reversed"."""
    outer: list[list[Curve]] = []
    holes: list[list[Curve]] = []
    for index, record in enumerate(records, 1):
        with at(f"trim {index}"):
            parts = _entry(record, "data", list) if _entry(record, "type") == "container" else [record]
            loop = [_trim_curve(part) for part in parts]
            (outer if record.get("reversed") else holes).append(loop)
    return TrimmedSurface(surface, outer or None, holes) if records else surface


def _trim_curve(record: Any) -> Curve:
    freeform = _entry(record, "type") == "freeform"
    curve = NurbsCurve(_entry(record, "points", list), 1) if freeform else _spline(record, Curve)
    assert isinstance(curve, Curve)
    return curve.with_points(curve.points[:, :2])


def write(job: Writing, tolerance: float) -> None:
    records, kinds = [], dict[str, None]()
    for shape, name in splines_of(job, tolerance, rank=3):
        spline = shape.surface if isinstance(shape, TrimmedSurface) else shape
        assert isinstance(spline, TensorShape)
        kinds[spline._family.__name__.lower()] = None
        record = _trimmed_record(shape) if isinstance(shape, TrimmedSurface) else _record(spline)
        records.append(record | ({"name": name} if name else {}))
    if len(kinds) > 1:
        raise GeometryError(f"a geomdl file holds one kind of shape; write the {'s and the '.join(kinds)}s separately")
    job.write_lines([json.dumps({"shape": {"type": next(iter(kinds)), "count": len(records), "data": records}})])


def _record(shape: TensorShape) -> dict[str, Any]:
    points = padded(shape.points, max(shape.dimension, 3 if shape._rank > 1 else 2))
    index = open_indices(shape)
    record: dict[str, Any] = {"type": "spline", "rational": shape.rational, "dimension": points.shape[-1]}
    for suffix, basis, size in zip(_suffixes(shape._rank), shape.bases, index.shape, strict=True):
        record |= {f"degree{suffix}": basis.degree, f"knotvector{suffix}": open_knots(basis).tolist()}
        record |= {f"size{suffix}": size} if suffix else {}
    order = index.transpose(_ORDER[shape._rank]).ravel()
    net = {"points": points.reshape(-1, points.shape[-1])[order].tolist()}
    return record | {
        "control_points": net | ({"weights": shape.weights.ravel()[order].tolist()} if shape.rational else {})
    }


def _trimmed_record(shape: TrimmedSurface) -> dict[str, Any]:
    """geomdl scales a surface's knots to [0, 1] but leaves its trims alone, so both are written scaled."""
    surface = _record(shape.surface)
    for key in ("knotvector_u", "knotvector_v"):
        knots = np.array(surface[key])
        surface[key] = ((knots - knots[0]) / np.ptp(knots)).tolist()
    (u0, u1), (v0, v1) = (open_knots(basis)[[0, -1]] for basis in shape.bases)
    matrix = np.linalg.inv([[u1 - u0, 0, u0], [0, v1 - v0, v0], [0, 0, 1]])
    records = []
    for keep, loops in ((1, shape.outer), (0, shape.holes)):
        for loop in loops:
            curves = [_record(curve.transformed(matrix)) for curve in loop]
            record = curves[0] if len(curves) == 1 else {"type": "container", "count": len(curves), "data": curves}
            records.append(record | {"reversed": keep})
    return surface | {"trims": {"count": len(records), "data": records}}


def recognize(job: Reading) -> bool:
    return re.search(r'"control_points"\s*:', job.text) is not None


register(Format("geomdl", "geomdl JSON", (".json",), read, write, (), (TOLERANCE,), recognize=recognize, rank=10))
