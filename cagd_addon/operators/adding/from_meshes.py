"""Operators that start from ordinary meshes: free-form deformation, and curved triangles."""

from collections.abc import Collection

from bpy.props import BoolProperty, EnumProperty, IntProperty, IntVectorProperty
from bpy.types import Context, Object

from ....core.construct.deformation import MAX_CAGE_COUNT, MAX_CAGE_DEGREE
from ...scene import cages, objects, selection, sources
from ...scene.properties import is_cage
from ..base import ObjectOperator, Operator


def _selected_meshes(context: Context) -> list[Object]:
    meshes = [obj for obj in context.selected_objects if obj.type == "MESH"]
    return sorted(meshes, key=lambda obj: (obj == context.active_object, obj.name))


class CAGD_OT_add_cage(Operator):
    """Put a cage of empties round the selected meshes, which deforms them through a modifier"""

    bl_idname, bl_label = "cagd.add_cage", "Free-Form Deformation"
    group, order, icon = "add_selected", 80, "MOD_LATTICE"

    kind: EnumProperty(
        name="Cage",
        description="The shape of the cage",
        items=[
            ("BOX", "Box", "A Bézier or B-spline volume"),
            ("TETRAHEDRON", "Tetrahedron", "A Bézier tetrahedron"),
        ],
    )
    counts: IntVectorProperty(
        name="Points",
        description="Controls along each axis. More than the degree plus 1 make a B-spline, which acts locally",
        subtype="XYZ",
        default=(4, 4, 4),
        min=2,
        max=MAX_CAGE_COUNT,
    )
    degree: IntProperty(name="Degree", description="The highest degree", default=3, min=1, max=MAX_CAGE_DEGREE)

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        return cages.refusal(_selected_meshes(context))

    def run(self, context: Context) -> None:
        cage = cages.add_cage(_selected_meshes(context), tuple(self.counts), self.degree, self.kind.lower())
        selection.activate(context, cage)

    def hidden(self, context: Context) -> Collection[str]:
        return ["counts"] * (self.kind != "BOX")


class CAGD_OT_reset_cage(ObjectOperator):
    """Put the cage's controls back to rest, which gives its meshes their own shape again"""

    bl_idname, bl_label = "cagd.reset_cage", "Reset Cage"
    group, order, icon, wanted, edits = "object", 3, "LOOP_BACK", "a cage", True

    @classmethod
    def applies(cls, context: Context) -> bool:
        return is_cage(selection.owner(context))

    def run(self, context: Context) -> None:
        obj = selection.owner(context)
        cages.reset(obj)
        if selection.owner(context) is None:
            selection.activate(context, obj)


class CAGD_OT_add_curved_triangles(Operator):
    """Make a cubic triangular patch for each triangle of the active mesh, from its positions and normals"""

    bl_idname, bl_label = "cagd.add_curved_triangles", "Curved Triangles from Mesh"
    group, order, icon = "add_selected", 70, "MESH_ICOSPHERE"

    hide_original: BoolProperty(
        name="Hide Original", description="Hide the mesh in the viewport and in renders", default=True
    )

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        obj = context.active_object
        return None if obj and obj.type == "MESH" else "Select a mesh"

    def run(self, context: Context) -> str:
        mesh = context.active_object
        obj = sources.curved_triangles(mesh)
        selection.activate(context, obj)
        if self.hide_original and not mesh.library:
            mesh.hide_set(True)
            mesh.hide_render = True
        return f"Made {len(objects.cached(obj).shapes):,} triangular patches"
