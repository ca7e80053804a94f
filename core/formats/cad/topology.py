"""Our splines as Open CASCADE's edges and faces, and faces sewn into shells and solids."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_Sewing
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.BRepLib import BRepLib
from OCP.collections import IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher
from OCP.GeomAbs import GeomAbs_C1
from OCP.gp import gp_Pnt
from OCP.ShapeUpgrade import ShapeUpgrade_ShapeDivideClosed
from OCP.TopAbs import (
    TopAbs_EDGE,
    TopAbs_FACE,
    TopAbs_FORWARD,
    TopAbs_IN,
    TopAbs_REVERSED,
    TopAbs_SHELL,
    TopAbs_SOLID,
    TopAbs_VERTEX,
)
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Edge, TopoDS_Face, TopoDS_Shell, TopoDS_Solid, TopoDS_Vertex, TopoDS_Wire

from ...mesh.stitch import GAP
from ...shapes import Curve, Surface
from ...spans import divided
from ...vectors import norm
from .faces import parts
from .splines import curve_to, surface_to

_CONFUSION = 1e-7  # millimetres: points this close are one to Open CASCADE
_BUILDER = BRep_Builder()


def assembled(kind: Any, members: Sequence[Any]) -> Any:
    """A wire, shell, solid or compound of `members`."""
    whole = kind()
    getattr(_BUILDER, kind.__name__.replace("TopoDS_", "Make"))(whole)
    for member in members:
        _BUILDER.Add(whole, member)
    return whole


def free_edge(curve: Curve) -> Any:
    return BRepBuilderAPI_MakeEdge(curve_to(curve)).Edge()


def whole_face(surface: Surface) -> Any:
    return BRepBuilderAPI_MakeFace(surface_to(surface), _CONFUSION).Face()


def trimmed_face(surface: Surface, loops: Sequence[Sequence[Curve]]) -> Any:
    """The face left of `loops`, whose curves are smooth. Their images in space are fitted, as the formats ask."""
    face, spline, here = TopoDS_Face(), surface_to(surface), TopLoc_Location()
    _BUILDER.MakeFace(face, spline, _CONFUSION)
    low, high = np.transpose(surface.domain)
    tolerance = max(_CONFUSION, 1e-8 * surface._extent)
    for loop in loops:
        images = [surface._at(c._at(divided(c.bases[0].breaks, 4)[:, None]).clip(low, high)) for c in loop]
        collapsed = [norm(np.ptp(image, axis=0)) < tolerance for image in images]
        corners = [TopoDS_Vertex() for _ in loop]
        for i, corner in enumerate(corners):
            gap = float(norm(images[i][0] - images[i - 1][-1]))
            _BUILDER.MakeVertex(corner, gp_Pnt(*images[i][0]), gap + 2 * tolerance)
        for i in np.flatnonzero(collapsed):  # an edge that stays in a pole has one vertex
            old = corners[(i + 1) % len(loop)]
            corners = [corners[i] if corner is old else corner for corner in corners]
        edges = [TopoDS_Edge() for _ in loop]
        for i, (edge, curve) in enumerate(zip(edges, loop, strict=True)):
            _BUILDER.MakeEdge(edge)
            _BUILDER.UpdateEdge(edge, curve_to(curve), spline, here, tolerance)
            _BUILDER.Add(edge, corners[i].Oriented(TopAbs_FORWARD))
            _BUILDER.Add(edge, corners[(i + 1) % len(loop)].Oriented(TopAbs_REVERSED))
            _BUILDER.Range(edge, *curve.domain)
            if collapsed[i]:
                _BUILDER.Degenerated(edge, True)
            else:
                BRepLib.BuildCurve3d_s(edge, tolerance, GeomAbs_C1, 9, 100 + 4 * len(curve.points))
        _BUILDER.Add(face, assembled(TopoDS_Wire, edges))
    BRepLib.UpdateTolerances_s(face, True)
    return face


def sewn(faces: Sequence[Any], size: float) -> tuple[list[Any], list[Any]]:
    """Solids and open shells made of the `faces` of an object of this `size`, and what has become of each face.

    The faces of a shell point the way that most of them did, and those of a solid point out.
    """
    sewing = BRepBuilderAPI_Sewing(tolerance := max(GAP * size, _CONFUSION))
    for face in faces:
        sewing.Add(face)
    sewing.Perform()
    result, order = sewing.SewedShape(), IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher()
    for face in faces:
        order.Add(sewing.Modified(face))
    groups = [sorted(parts(shell, TopAbs_FACE), key=order.FindIndex) for shell in parts(result, TopAbs_SHELL)]
    groups += [[face] for face in parts(result, TopAbs_FACE, TopAbs_SHELL)]
    if sum(map(len, groups)) != len(faces):  # sewing drops faces smaller than its tolerance
        return sewn(faces, size / 30) if tolerance > _CONFUSION else (list(faces), list(faces))
    groups.sort(key=lambda group: order.FindIndex(group[0]))
    shells = [assembled(TopoDS_Shell, group) for group in groups]
    for i, group in enumerate(groups):
        if 2 * sum(face.Orientation() == TopAbs_REVERSED for face in group) > len(group):
            shells[i] = assembled(TopoDS_Shell, [face.Reversed() for face in group])
        shells[i].Closed(BRep_Tool.IsClosed_s(shells[i]))
    bodies = _solids(shells)
    return bodies, sorted((face for body in bodies for face in parts(body, TopAbs_FACE)), key=order.FindIndex)


def sewn_for_step(faces: Sequence[Any], trimmed: Sequence[bool], size: float) -> tuple[list[Any], list[Any]]:
    """As `sewn`, but no `trimmed` face is left with both a seam and a pole, as a pierced ball would be.

    STEP has no edge for a pole, and without it Open CASCADE reads such a face's holes as the face. In a solid it is
    halved; elsewhere it stays unsewn.
    """
    bodies, results = sewn(faces, size)
    risky = [k for k, face in enumerate(results) if trimmed[k] and _has_seam_and_pole(TopoDS.Face(face))]
    for i, body in enumerate(bodies if risky else []):
        members = list(parts(body, TopAbs_FACE))
        if not (places := [k for k in risky if any(map(results[k].IsSame, members))]):
            continue
        if body.ShapeType() == TopAbs_SOLID:
            divider = ShapeUpgrade_ShapeDivideClosed(body)
            divider.Perform()
            bodies[i] = divider.Result()
            continue
        for k in places:
            members = [faces[k] if face.IsSame(results[k]) else face for face in members]
            results[k] = faces[k]
        bodies[i] = assembled(TopoDS_Shell, members)
    return bodies, results


def _has_seam_and_pole(face: Any) -> bool:
    edges = [TopoDS.Edge(edge) for edge in parts(face, TopAbs_EDGE)]
    return any(map(BRep_Tool.Degenerated_s, edges)) and any(BRep_Tool.IsClosed_s(edge, face) for edge in edges)


def _solids(shells: Sequence[Any]) -> list[Any]:
    """Closed shells as solids. One that faces inwards is a cavity of the solid around it, or else is turned over."""
    bodies = [assembled(TopoDS_Solid, [shell]) if shell.Closed() else shell for shell in shells]
    inward = [i for i, shell in enumerate(shells) if shell.Closed() and _holds(bodies[i], None)]
    outward = [i for i, shell in enumerate(shells) if shell.Closed() and i not in inward]
    for i in inward:
        point = BRep_Tool.Pnt_s(TopoDS.Vertex(next(parts(shells[i], TopAbs_VERTEX))))
        host = next((bodies[j] for j in outward if _holds(bodies[j], point)), None)
        if host is not None:
            _BUILDER.Add(host, shells[i])
        bodies[i] = assembled(TopoDS_Solid, [shells[i].Reversed()]) if host is None else None
    return [body for body in bodies if body is not None]


def _holds(solid: Any, point: Any) -> bool:
    """Whether a point, or infinity if it is None, is inside a solid."""
    classifier = BRepClass3d_SolidClassifier(solid)
    if point is None:
        classifier.PerformInfinitePoint(_CONFUSION)
    else:
        classifier.Perform(point, _CONFUSION)
    return bool(classifier.State() == TopAbs_IN)
