"""A STEP or IGES file as named shapes in metres, with its assemblies unfolded."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.collections import IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher, Sequence_TDF_Label
from OCP.Geom import Geom_OffsetSurface
from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESCAFControl import IGESCAFControl_Reader
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_FORWARD, TopAbs_SHELL, TopAbs_VERTEX
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS
from OCP.XCAFDoc import XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from ...checks import Array, GeometryError
from ...edit import reverse
from ...query.sizes import total_extent
from ...shapes import Curve, Surface, TrimmedSurface
from ..jobs import MAX_SHAPES, Job
from .carriers import underlying
from .faces import edge_curve, face_surface, parts
from .splines import MILLIMETRES
from .topology import sewn

Piece = Curve | Surface | TrimmedSurface
MARK = "CAGD shape "
# What Open CASCADE calls things that have no name.
_NAMELESS = re.compile(r"COMPOUND|COMPSOLID|SOLID|SHELL|FACE|WIRE|EDGE|VERTEX|ASSEMBLY|=>.*|Open CASCADE .*|NAUO\d*")


@dataclass
class _Found:
    name: str
    shape: Piece
    loose: Any  # the face, if nothing in the file says which of its sides is the outside
    index: int
    turned: bool


def new_document() -> Any:
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 1 / MILLIMETRES)
    return document


def read(job: Job, kind: str, unify_normals: bool) -> None:
    document = _load(job, kind)
    items = _items(job, document)
    marks = _marks(document)
    known: dict[tuple[int, Any], Piece | str] = {}
    seen = IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher()
    found: list[_Found] = []
    for name, part, loose in job.each(items, 0.3, 0.8):
        bare = part.Located(TopLoc_Location())
        if (index := marks.get(hash(bare), -1)) >= 0:  # as it was made, even if sewing turned it over
            bare = bare.Oriented(TopAbs_FORWARD)
        if (key := (seen.Add(bare), bare.Orientation())) not in known:
            known[key] = _converted(job, bare)
        if isinstance(piece := known[key], str):
            job.skip(piece)
            continue
        matrix = _matrix(part.Location())
        turned = bool(piece._rank == 2 and np.linalg.det(matrix) < 0)
        found.append(_Found(name, piece.transformed(matrix), part if loose else None, index, turned))
    if unify_normals:
        _orient([item for item in found if item.loose is not None])
    taken = {item.index for item in found}
    free = (index for index in count() if index not in taken)
    found.sort(key=lambda item: item.index if item.index >= 0 else next(free))
    for item in job.each(found, 0.9):
        job.add(reverse(item.shape) if item.turned else item.shape, item.name)


def _items(job: Job, document: Any) -> list[tuple[str, Any, bool]]:
    """Each placed face and free edge, with its object's name and whether it is a face of no shell."""
    roots = Sequence_TDF_Label()
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots)
    instances = (pair for root in roots for pair in _instances(root, TopLoc_Location(), "", ""))
    placed = list(islice(instances, MAX_SHAPES + 1))
    items = []
    for name, (_, shape) in zip(_distinct([name for name, _ in placed]), placed, strict=True):
        job.skip("points", len(list(parts(shape, TopAbs_VERTEX, TopAbs_EDGE))))
        items += [(name, face, False) for shell in parts(shape, TopAbs_SHELL) for face in parts(shell, TopAbs_FACE)]
        items += [(name, face, True) for face in parts(shape, TopAbs_FACE, TopAbs_SHELL)]
        items += [(name, edge, False) for edge in parts(shape, TopAbs_EDGE, TopAbs_FACE)]
        if max(len(placed), len(items)) > MAX_SHAPES:
            raise GeometryError(f"a file may hold {MAX_SHAPES:,} shapes, and this one has more")
    return items


def _marks(document: Any) -> dict[int, int]:
    """For each face that we wrote, by its hash, the place that it had among the shapes."""
    labels, marks = Sequence_TDF_Label(), {}
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetShapes(labels)
    for label in list(labels):
        XCAFDoc_ShapeTool.GetSubShapes_s(label, labels)
    for label in labels:
        if mark := re.fullmatch(rf"{MARK}(\d{{1,9}})", _text(label)):
            shape = XCAFDoc_ShapeTool.GetShape_s(label)
            for part in parts(shape, TopAbs_FACE):
                marks[hash(part.Located(TopLoc_Location()))] = int(mark[1])
    return marks


def _orient(found: Sequence[_Found]) -> None:
    """Turn loose faces the way that they would point if those of each object were sewn."""
    objects: dict[str, list[_Found]] = {}
    for item in found:
        objects.setdefault(item.name, []).append(item)
    for items in objects.values():
        if len(items) > 1:
            _, faces = sewn([item.loose for item in items], MILLIMETRES * total_extent([item.shape for item in items]))
            for item, face in zip(items, faces, strict=True):
                item.turned ^= face.Orientation() != item.loose.Orientation()


def _load(job: Job, kind: str) -> Any:
    reader = STEPCAFControl_Reader() if kind == "step" else IGESCAFControl_Reader()
    session = (reader.Reader() if kind == "step" else reader).WS()
    Interface_Static.SetIVal_s("read.iges.bspline.continuity", 0)  # or it would remove knots and split curves
    Interface_Static.SetIVal_s("read.stepcaf.subshapes.name", 1)
    status = reader.ReadFile(str(job.path))
    faults = _faults(session.ModelCheckList(), kind) if status == IFSelect_RetDone else []
    if error := re.search(r"Line (\d+): Incorrect syntax: (.*)", "\n".join(faults)):
        raise GeometryError(f"line {int(error[1]) - 1}: this is not STEP syntax ({error[2]})")
    if status != IFSelect_RetDone:
        raise GeometryError(f"this is not a valid {kind.upper()} file")
    job.progress(0.1)
    faults = [fault for fault in faults if "not a quoted String" not in fault]  # a missing name does no harm
    document = new_document()
    done = reader.Transfer(document)
    faults += _faults(session.TransferReader().TransientProcess().CheckList(True), kind)
    if faults:
        report = f"faulty entries in the file: {len(faults):,} ({faults[0]})"
        if not done:
            raise GeometryError(report)
        job.warn(f"parts may be missing or wrong; {report}")
    return document


def _faults(checks: Any, kind: str) -> list[str]:
    """The first failure of each entity that has one, with its number in the file."""
    faults = []
    checks.Start()
    while checks.More():
        if (check := checks.Value()).NbFails():
            model, number = checks.Model(), checks.Number()
            label = ""
            if model and number > 0:
                step = kind == "step"
                label = f"{model.StringLabel(model.Value(number)).ToCString()}: " if step else f"D{2 * number - 1}: "
            faults.append(label + " ".join(check.CFail(1).replace("%d", "").split()))
        checks.Next()
    return faults


def _instances(label: Any, location: Any, own: str, inherited: str) -> Iterator[tuple[str, Any]]:
    """Each placed part below `label`, named after the part, its instance or the nearest assembly."""
    tool = XCAFDoc_ShapeTool
    if tool.IsReference_s(label):
        target = TDF_Label()
        tool.GetReferredShape_s(label, target)
        own = "" if _name(label).isdigit() else _name(label)
        yield from _instances(target, location.Multiplied(tool.GetLocation_s(label)), own, inherited)
    elif tool.IsAssembly_s(label):
        components = Sequence_TDF_Label()
        tool.GetComponents_s(label, components)
        for component in components:
            yield from _instances(component, location, "", _name(label) or own or inherited)
    elif not (shape := tool.GetShape_s(label)).IsNull():
        name = _name(label) or own
        yield (name, shape.Moved(location, False)) if name else (f"\0{inherited}", shape.Moved(location, False))


def _distinct(names: list[str]) -> list[str]:
    """Names numbered as Blender does it. Nameless parts, marked by a leading NUL, share their assembly's."""
    taken, counts, result = set(names), Counter[str](), []
    for name in names:
        chosen = name
        while not name.startswith("\0") and counts[name] and chosen in taken:
            chosen = f"{name}.{counts[name]:03}"
            counts[name] += chosen in taken
        counts[name] += 1
        taken.add(chosen)
        result.append(chosen.lstrip("\0"))
    return result


def _name(label: Any) -> str:
    return "" if _NAMELESS.fullmatch(name := _text(label)) else name


def _text(label: Any) -> str:
    attribute = TDataStd_Name()
    if label.IsAttribute(TDataStd_Name.GetID_s()) and label.FindAttribute(TDataStd_Name.GetID_s(), attribute):
        return str(attribute.Get().ToExtString()).strip()
    return ""


def _converted(job: Job, part: Any) -> Piece | str:
    """The shape of a face or an edge, or else what to count it as among the things skipped."""
    is_face = part.ShapeType() == TopAbs_FACE
    try:
        if not is_face:
            return edge_curve(TopoDS.Edge(part))
        if BRep_Tool.Surface_s(face := TopoDS.Face(part)) is None:
            return "faces that are meshes only"
        if isinstance(underlying(face), Geom_OffsetSurface):
            job.warn("offset surfaces have no exact NURBS form, and were approximated")
        return face_surface(face)
    except Exception as error:  # Open CASCADE's exceptions have no narrower class in common
        return f"{'faces' if is_face else 'curves'} that could not be converted ({error or type(error).__name__})"


def _matrix(location: Any) -> Array:
    """A placement, followed by the step from millimetres to metres."""
    placement = location.Transformation()
    rows = np.array([[placement.Value(i, j) for j in (1, 2, 3, 4)] for i in (1, 2, 3)])
    return np.vstack([rows / MILLIMETRES, [0, 0, 0, 1]])
