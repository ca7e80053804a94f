"""Open CASCADE's faces and edges as NURBS surfaces and curves, in its own units."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Curve2d
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy, BRepBuilderAPI_NurbsConvert
from OCP.Geom import Geom_TrimmedCurve
from OCP.Geom2d import Geom2d_TrimmedCurve
from OCP.Geom2dConvert import Geom2dConvert
from OCP.GeomConvert import GeomConvert
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FORWARD, TopAbs_REVERSED, TopAbs_SHAPE, TopAbs_WIRE
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS

from ...checks import Array, GeometryError
from ...edit import reverse
from ...shapes import BezierCurve, Curve, Surface, TrimmedSurface
from ...shapes.loops import chained, ends_of, on_edge
from ...shapes.trimmed import trimmed_by
from .carriers import carrier_of
from .splines import curve_from

_ON_LINE = 1e-9  # as a share of the domain


def parts(shape: Any, kind: Any, outside: Any = TopAbs_SHAPE) -> Iterator[Any]:
    """The parts of one `kind` in a shape, leaving out those within a part of the kind `outside`."""
    explorer = TopExp_Explorer(shape, kind, outside)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def edge_curve(edge: Any) -> Curve:
    adaptor = BRepAdaptor_Curve(edge)
    whole = BRep_Tool.Curve_s(edge, 0.0, 0.0)
    if whole is None:
        raise GeometryError("it has no curve in space")
    part = Geom_TrimmedCurve(whole, adaptor.FirstParameter(), adaptor.LastParameter())
    curve = curve_from(GeomConvert.CurveToBSplineCurve_s(part))
    return reverse(curve) if edge.Orientation() == TopAbs_REVERSED else curve


def face_surface(face: Any) -> Surface | TrimmedSurface:
    """The face with its normal pointing out; a plain surface if its trims are the edge of the domain."""
    inside_out = face.Orientation() == TopAbs_REVERSED
    face = TopoDS.Face(face.Oriented(TopAbs_FORWARD))
    if not (carrier := carrier_of(face)):
        # This fits new trims by projection, which is less reliable near poles and seams.
        face = TopoDS.Face(BRepBuilderAPI_NurbsConvert(BRepBuilderAPI_Copy(face).Shape()).Shape())
        if not (carrier := carrier_of(face)):
            raise GeometryError("its surface has no NURBS form")
    surface = carrier.surface
    size = np.ptp(surface.domain, axis=1)
    wires = [[carrier.trim(c) for c in _trim_curves(wire, face, size)] for wire in parts(face, TopAbs_WIRE)]
    shape: Surface | TrimmedSurface = surface
    if not all(on_edge(curve, surface.domain) for wire in wires for curve in wire):
        shape = trimmed_by(surface, [loop for wire in wires for loop in chained(wire, size)])
    return reverse(shape) if inside_out else shape


def _trim_curves(wire: Any, face: Any, size: Array) -> list[Curve]:
    """The curves of a wire in the parameter plane, each running the way that the wire does."""
    curves = []
    for edge in map(TopoDS.Edge, parts(wire, TopAbs_EDGE)):
        if edge.Orientation() not in (TopAbs_FORWARD, TopAbs_REVERSED):
            continue  # drawn on the face, but no boundary of it
        adaptor = BRepAdaptor_Curve2d(edge, face)
        if adaptor.Curve() is None:
            raise GeometryError("one of its edges does not lie on it")
        if adaptor.LastParameter() - adaptor.FirstParameter() < 1e-9:
            continue
        part = Geom2d_TrimmedCurve(adaptor.Curve(), adaptor.FirstParameter(), adaptor.LastParameter())
        curve = curve_from(Geom2dConvert.CurveToBSplineCurve_s(part))
        if (np.ptp(curve.points, axis=0) < _ON_LINE * size).any():
            curve = BezierCurve(ends_of(curve))
        curves.append(reverse(curve) if edge.Orientation() == TopAbs_REVERSED else curve)
    return curves
