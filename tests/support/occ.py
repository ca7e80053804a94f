"""Open CASCADE as an independent source and judge of CAD files."""

import numpy as np
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from OCP.BRepGProp import BRepGProp
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeRevol,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Elips, gp_Pnt, gp_Trsf, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.IGESControl import IGESControl_Reader
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Reader, STEPControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_EDGE, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS
from OCP.XCAFDoc import XCAFDoc_DocumentTool


def _rod(radius):
    return BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(-20, 1, 4), gp_Dir(1, 0, 0)), radius, 40).Shape()


def _rounded_box():
    fillet = BRepFilletAPI_MakeFillet(box := BRepPrimAPI_MakeBox(10, 20, 30).Shape())
    explorer = TopExp_Explorer(box, TopAbs_EDGE)
    while explorer.More():
        fillet.Add(2, TopoDS.Edge(explorer.Current()))
        explorer.Next()
    return fillet.Shape()


def _profile():
    ellipse = gp_Elips(gp_Ax2(gp_Pnt(8, 0, 4), gp_Dir(0, 1, 0)), 5, 2)
    return BRepBuilderAPI_MakeFace(BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(ellipse).Edge()).Wire()).Face()


def _ball(radius):
    return BRepPrimAPI_MakeSphere(radius).Shape()


SOLIDS = {
    "cone": lambda: BRepPrimAPI_MakeCone(5, 0, 10).Shape(),
    "torus": lambda: BRepPrimAPI_MakeTorus(10, 3).Shape(),
    "hollow ball": lambda: BRepAlgoAPI_Cut(_ball(10), _ball(5)).Shape(),
    "drilled ball": lambda: BRepAlgoAPI_Cut(_ball(10), _rod(3)).Shape(),
    "crossed rods": lambda: BRepAlgoAPI_Fuse(BRepPrimAPI_MakeCylinder(5, 10).Shape(), _rod(2)).Shape(),
    "vase": lambda: BRepPrimAPI_MakeRevol(_profile(), gp_Ax1(gp_Pnt(), gp_Dir(0, 0, 1))).Shape(),
    "drilled prism": lambda: BRepAlgoAPI_Cut(
        BRepPrimAPI_MakePrism(_profile(), gp_Vec(0, 8, 0)).Shape(), _rod(0.7)
    ).Shape(),
    "rounded box": _rounded_box,
}


def mesh_area(shape):
    BRepMesh_IncrementalMesh(shape, 1e-3, False, 0.05)
    BRepGProp.SurfaceProperties_s(shape, properties := GProp_GProps(), False, True)
    return properties.Mass()


def area(shape):
    BRepGProp.SurfaceProperties_s(shape, properties := GProp_GProps(), 1e-9)
    return properties.Mass()


def volume(shape):
    BRepGProp.VolumePropertiesGK_s(shape, properties := GProp_GProps(), 1e-6, True, True)
    return properties.Mass()


def is_valid_solid(shape):
    return TopExp_Explorer(shape, TopAbs_SOLID).More() and BRepCheck_Analyzer(shape).IsValid()


def load(path):
    reader = STEPControl_Reader() if path.suffix == ".step" else IGESControl_Reader()
    reader.ReadFile(str(path))
    reader.TransferRoots()
    return reader.OneShape()


def save(shape, path):
    writer = STEPControl_Writer()
    writer.Transfer(shape, STEPControl_AsIs)
    writer.Write(str(path))


ASSEMBLY_BOXES = [[(100, 0, 0), (110, 20, 30)], [(80, 0, 50), (100, 10, 80)]]


def save_assembly(path, part_files=None):
    """In inches: a moved assembly of one block as it is and turned, which fill `ASSEMBLY_BOXES` in millimetres."""
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    tool = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    block, pair, top = tool.AddShape(BRepPrimAPI_MakeBox(10, 20, 30).Shape()), tool.NewShape(), tool.NewShape()
    TDataStd_Name.Set_s(block, TCollection_ExtendedString("Block"))
    for parent, child, angle, shift in [
        (pair, block, 0, (0, 0, 0)),
        (pair, block, np.pi / 2, (0, 0, 50)),
        (top, pair, 0, (100, 0, 0)),
    ]:
        placement = gp_Trsf()
        placement.SetRotation(gp_Ax1(gp_Pnt(), gp_Dir(0, 0, 1)), angle)
        placement.SetTranslationPart(gp_Vec(*shift))
        tool.AddComponent(parent, child, TopLoc_Location(placement))
    tool.UpdateAssemblies()
    writer = STEPCAFControl_Writer()
    Interface_Static.SetCVal_s("write.step.unit", "INCH")
    writer.Transfer(document, STEPControl_AsIs, part_files)
    writer.Write(str(path))
    Interface_Static.SetCVal_s("write.step.unit", "MM")
    assert part_files or "INCH" in path.read_text()
