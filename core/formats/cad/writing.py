"""Named shapes in metres as a STEP or IGES file in millimetres."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESCAFControl import IGESCAFControl_Writer
from OCP.IGESControl import IGESControl_Controller
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopoDS import TopoDS_Compound
from OCP.XCAFDoc import XCAFDoc_DocumentTool

from ...bases import SplineBasis
from ...checks import GeometryError
from ...edit import clamp, reverse, to_nurbs
from ...query.sizes import total_extent
from ...shapes import BezierTriangle, Curve, Shape, Surface, TrimmedSurface
from ...shapes.loops import Loop, corners_of
from ...vectors import padded
from ..jobs import Job, at
from .reading import MARK, new_document
from .splines import MAX_DEGREE, MILLIMETRES
from .topology import assembled, free_edge, sewn, sewn_for_step, trimmed_face, whole_face

S = TypeVar("S", Curve, Surface)
_FIT = 1e-10  # for shapes that have no exact NURBS form, as a share of their size


def write(job: Job, kind: str, shapes: Sequence[tuple[Shape, str]], sew: bool) -> None:
    objects: dict[str, list[tuple[int, Shape, Any]]] = {}
    for index, (shape, name) in enumerate(job.each(shapes, 0, 0.5)):
        if not isinstance(shape, Curve | Surface | TrimmedSurface | BezierTriangle):
            job.skip("shapes that are neither curves nor surfaces")
            continue
        with at(f"shape {index} of {name}" if name else f"shape {index}"):
            shape = shape.with_points(padded(shape.points) * MILLIMETRES)
            objects.setdefault(name, []).extend((index, shape, part) for part in _topology(job, shape))
    if not objects:
        raise GeometryError(f"{kind.upper()} holds curves and surfaces, and there are none")
    if kind == "iges" and any(ord(letter) > 255 for name in objects for letter in name):
        job.warn("IGES names have Latin letters only, so others were replaced by _")
    document = new_document()
    names = [f"CAGD_NAME_{i}" for i in range(len(objects))] if kind == "step" else list(objects)
    named = list(zip(names, objects.values(), strict=True))
    solids = [_add_object(document, name, members, sew, kind == "step") for name, members in job.each(named, 0.5, 0.8)]
    if not (_save_step(document, job, list(objects)) if kind == "step" else _save_iges(document, job, any(solids))):
        raise GeometryError("Open CASCADE could not write the file; is the disk full?")


def _add_object(document: Any, name: str, members: Sequence[tuple[int, Shape, Any]], sew: bool, step: bool) -> bool:
    """Add one named part, made of numbered shapes with their edges or faces. The result says if it has a solid."""
    patches, curves = ([member for member in members if member[1]._rank == rank] for rank in (2, 1))
    faces, edges = ([part for _, _, part in group] for group in (patches, curves))
    bodies = faces
    if sew and faces:
        size = total_extent([shape for _, shape, _ in patches])
        trimmed = [isinstance(shape, TrimmedSurface) for _, shape, _ in patches]
        if step:
            bodies, faces = sewn_for_step(faces, trimmed, size)
        elif _has_solid(joined := sewn(faces, size)[0]):
            bodies = joined  # without a solid, IGES lists the faces one by one anyway
    tool, pieces = XCAFDoc_DocumentTool.ShapeTool_s(document.Main()), bodies + edges
    label = tool.AddShape(pieces[0] if len(pieces) == 1 else assembled(TopoDS_Compound, pieces), False)
    if name:
        TDataStd_Name.Set_s(label, TCollection_ExtendedString(name, True))
    for (index, _, _), part in zip(patches, faces, strict=True):
        # With these marks the order of the faces and their parameters survive the sewing.
        if step and not (below := tool.AddSubShape(label, part)).IsNull():
            TDataStd_Name.Set_s(below, TCollection_ExtendedString(f"{MARK}{index}"))
    return _has_solid(bodies)


def _has_solid(bodies: Sequence[Any]) -> bool:
    return any(body.ShapeType() == TopAbs_SOLID for body in bodies)


def _save_step(document: Any, job: Job, names: Sequence[str]) -> bool:
    writer = STEPCAFControl_Writer()
    Interface_Static.SetIVal_s("write.stepcaf.subshapes.name", 1)
    if not writer.Transfer(document) or writer.Write(str(job.path)) != IFSelect_RetDone:
        return False
    # Open CASCADE does not escape every name properly, so it was given numbers in their place.
    text = re.sub(r"CAGD_NAME_(\d+)", lambda match: _escaped(names[int(match[1])]), job.path.read_text("ascii"))
    job.path.write_text(text, "ascii", newline="\n")
    return True


def _escaped(name: str) -> str:
    """A name as the inside of a STEP string: all but plain characters as hexadecimal UTF-16."""
    return re.sub(
        r"[^\w .,+()-]+",
        lambda match: f"\\X2\\{match[0].encode('utf-16-be').hex().upper()}\\X0\\",
        name,
        flags=re.ASCII,
    )


def _save_iges(document: Any, job: Job, solid: bool) -> bool:
    IGESControl_Controller.Init_s()
    # More programs read trimmed surfaces (entity 144) than B-reps (186), but only those hold solids.
    Interface_Static.SetIVal_s("write.iges.brep.mode", int(solid))
    writer = IGESCAFControl_Writer()
    return bool(writer.Transfer(document) and writer.Write(str(job.path)))


def _topology(job: Job, shape: Curve | Surface | TrimmedSurface | BezierTriangle) -> list[Any]:
    """The edges or faces that make up a shape."""
    if shape._extent < 1e-5:
        raise GeometryError("it is smaller than 10 nm, which Open CASCADE takes for a point; scale it up")
    if isinstance(shape, Curve):
        return [free_edge(piece) for piece in _unbroken(_spline(job, shape))]
    if not isinstance(shape, TrimmedSurface):
        surface = to_nurbs(shape) if isinstance(shape, BezierTriangle) else shape
        return [whole_face(piece) for piece in _unbroken(_spline(job, surface))]
    surface, *others = _unbroken(_spline(job, shape.surface))
    if others:
        raise GeometryError("a trimmed surface must be continuous, but a knot of this one breaks it apart")
    senses = dict(zip(map(id, shape._trims.loops), shape._trims.senses, strict=True))
    return [
        trimmed_face(surface, [_smooth_curves(job, loop, senses[id(loop)]) for loop in (outer, *holes)])
        for outer, holes in shape._regions()
    ]


def _smooth_curves(job: Job, loop: Loop, sense: int) -> list[Curve]:
    """A loop with the surface on its left, cut wherever it may have a corner."""
    pieces = []
    for curve in (_spline(job, curve) for curve in loop):
        cuts = [curve.domain[0], *corners_of(curve), curve.domain[1]]
        pieces += [piece for a, b in pairwise(cuts) if (piece := curve.segment(a, b))._extent > 0]
    return pieces if sense > 0 else [reverse(piece) for piece in reversed(pieces)]


def _spline(job: Job, shape: S) -> S:
    """The shape as Open CASCADE takes it: a clamped spline with positive weights, on the same parameters."""
    if not all(isinstance(basis, SplineBasis) for basis in shape.bases):
        job.warn(f"C-Bézier shapes were written as NURBS, within {_FIT:g} of their size")
        shape = to_nurbs(shape, tolerance=_FIT * shape._extent)
    if (degree := max(basis.degree for basis in shape.bases)) > MAX_DEGREE:
        raise GeometryError(f"Open CASCADE takes degrees up to {MAX_DEGREE}, got {degree}; reduce the degree")
    shape = clamp(shape)
    if shape.weights.flat[0] < 0:
        shape = shape.with_points(np.where(shape.weights[..., None] == 0, -shape.points, shape.points), -shape.weights)
    while shape.weights.min() <= 0:  # they tend to the denominator, which is positive
        for basis, direction in zip(shape.bases, "uv", strict=False):
            shape = shape.insert_knot((basis.breaks[:-1] + basis.breaks[1:]) / 2, 1, direction)
    return shape


def _unbroken(shape: S) -> list[S]:
    """The parts between the knots at which a spline may jump."""
    pieces = [shape]
    for basis, direction in zip(shape.bases, "uv", strict=False):
        knots, counts = np.unique(basis.knots, return_counts=True)
        if len(cuts := knots[counts > basis.degree]) > 2:
            pieces = [piece.segment(a, b, direction) for piece in pieces for a, b in pairwise(cuts)]
    return pieces
