"""The panels of the active shape: what it is, what is wrong with it, its basis, its controls and its mesh."""

from itertools import zip_longest

from bpy.types import Context, Object, UILayout

from ... import core
from ...core import Shape
from ...core.mesh.density import bases_of
from .. import compat
from ..operators.base import labelled, sentence
from ..operators.editing.basis import active_shape
from ..scene import controls, objects, portable, selection
from ..scene.live.state import State
from ..scene.trees.portable_nodes import weight_socket
from .base import ObjectPanel, Panel, paragraph
from .menus import draw_groups

_NAMES: list[tuple[type, str]] = [
    (core.BezierCurve, "Bézier Curve"),
    (core.CBezierCurve, "C-Bézier Curve"),
    (core.NurbsCurve, "B-spline Curve"),
    (core.Curve, "Trigonometric Curve"),
    (core.BezierSurface, "Bézier Surface"),
    (core.NurbsSurface, "B-spline Surface"),
    (core.Surface, "Trigonometric Surface"),
    (core.TrimmedSurface, "Trimmed Surface"),
    (core.BezierTriangle, "Bézier Triangle"),
    (core.BezierSimplex, "Bézier Simplex"),
    (core.Volume, "Volume"),
]
_MOST_ANGLES = 12  # shown at once


def kind_name(shape: Shape) -> str:
    name = next(name for kind, name in _NAMES if isinstance(shape, kind))
    if shape.rational and not isinstance(shape, core.TrimmedSurface):
        return name.replace("B-spline", "NURBS") if "B-spline" in name else f"Rational {name}"
    return name


class CAGD_PT_shape(Panel):
    bl_label, bl_order = "Shape", 0

    def draw(self, context: Context) -> None:
        layout = self.layout
        if (obj := selection.owner(context)) is None:
            paragraph(layout, context, "Select a live shape or one of its controls, or add one.")
            draw_groups(layout.column(align=True), "add")
            return
        state, shape = objects.cached(obj), active_shape(context, obj)
        layout.use_property_split, layout.use_property_decorate = True, False
        row = layout.row()
        is_curve = isinstance(shape, core.Curve)
        row.label(text=obj.name, icon="OUTLINER_OB_CURVE" if is_curve else "OUTLINER_OB_SURFACE", translate=False)
        row.menu("CAGD_MT_add", text="", icon="ADD")
        _draw_problems(layout, context, obj, state)
        if shape is None:
            return
        index, point = selection.active_place(context, obj)
        if (count := len(state.own or state.shapes)) > 1:
            if point is None:
                layout.prop(obj.cagd, "active_shape", text=f"Shape (of {count})")
            else:
                layout.label(text=f"Shape {index} (of {count})")
        degree = " × ".join(str(basis.degree) for basis in bases_of(shape)) or shape.degree
        column = layout.column(align=True)
        if not obj.name.startswith(kind := kind_name(shape)):
            column.label(text=kind)
        column.label(text=f"Degree {degree}, {' × '.join(map(str, shape.weights.shape))} points")
        if state.own:
            _draw_controls(layout, context, obj, point)
            _draw_angles(layout, obj, state, index)


def _draw_problems(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    if problem := state.problem:
        box = layout.box()
        paragraph(box, context, sentence(f"{problem}."), "ERROR")
        for repair in problem.repairs:
            box.operator(repair)
    if obj.cagd.mode != "LIVE":
        box = layout.box()
        paragraph(box, context, f"{obj.cagd.mode.title()}: it works without the add-on.", "INFO")
        box.operator("cagd.make_live")
    if not context.scene.render.use_lock_interface and obj.cagd.mode == "LIVE":
        box = layout.box()
        paragraph(box, context, "Rendering an animation can crash unless the interface is locked.", "ERROR")
        box.use_property_split = False
        box.prop(context.scene.render, "use_lock_interface")


def _draw_controls(layout: UILayout, context: Context, obj: Object, point: tuple[int, ...] | None) -> None:
    if point is not None and (slot := controls.slot_of(obj, context.active_object)):
        row = layout.row()
        row.use_property_decorate = True
        struct, path = slot, "weight"
        if obj.cagd.mode == "PORTABLE" and (modifier := portable.modifier_of(obj)):
            struct, path = compat.modifier_input_property(modifier, weight_socket(list(obj.cagd.controls).index(slot)))
        row.prop(struct, path, text=f"Weight {', '.join(map(str, point))}")
    column = layout.column(align=True)
    row = column.row(align=True)
    row.operator("cagd.select_controls", text="Select")
    row.operator("cagd.show_controls", text="Show")
    row.operator("cagd.hide_controls", text="Hide")
    if point is not None:
        column.operator_menu_enum("cagd.select_controls", "part", text="Select Part of Net")


def _draw_angles(layout: UILayout, obj: Object, state: State, index: int) -> None:
    counts = [len(shape.alpha) if isinstance(shape, core.CBezierCurve) else 0 for shape in state.own]
    column = layout.column(align=True)
    column.use_property_decorate, column.enabled = True, obj.cagd.mode == "LIVE"
    start = sum(counts[:index])
    for i, entry in enumerate(obj.cagd.angles[start : start + counts[index]]):
        if i == _MOST_ANGLES:
            header, column = layout.panel("cagd_angles", default_closed=True)
            header.label(text="More Angles")
            if column is None:
                break
        column.prop(entry, "alpha", text=f"α {i + 1}" if counts[index] > 1 else "α")


class CAGD_PT_basis(ObjectPanel):
    bl_label, bl_parent_id, bl_order = "Points and Knots", "CAGD_PT_shape", 20
    bl_options: set[str] = set()

    @classmethod
    def applies(cls, obj: Object, state: State) -> bool:
        return objects.edit_refusal(obj) is None and not all(isinstance(s, core.TrimmedSurface) for s in state.own)

    def draw_object(self, context: Context, obj: Object, state: State) -> None:
        layout, shape = self.layout, active_shape(context, obj)
        if state.notice:
            paragraph(layout.box(), context, f"{state.notice}.", "CANCEL")
        bases = bases_of(shape)
        for direction, basis in zip_longest("uvw"[: len(bases) or 1], bases):
            suffix = f" {direction.upper()}" if len(bases) > 1 else ""
            column = layout.column()
            row = labelled(column, f"Points{suffix}" if basis else "Degree")
            row.operator("cagd.add_point", text="Add").direction = direction.upper()
            row.operator("cagd.remove_point", text="Remove").direction = direction.upper()
            if isinstance(basis, core.SplineBasis):
                column.prop(obj.cagd_basis, f"degree_{direction}", text=f"Degree{suffix}")
                if not isinstance(basis, core.BernsteinBasis):
                    knots = column.column(align=True)
                    knots.prop(obj.cagd_basis, f"preset_{direction}")
                    knots.prop(obj.cagd_basis, f"knots_{direction}")
                    column.prop(obj.cagd_basis, f"periodic_{direction}")


class CAGD_PT_mesh(ObjectPanel):
    bl_label, bl_parent_id, bl_order = "Mesh", "CAGD_PT_shape", 30

    def draw_object(self, context: Context, obj: Object, state: State) -> None:
        layout, data = self.layout, obj.cagd
        column = layout.column()
        column.enabled = data.mode == "LIVE"
        column.prop(data, "density")
        column.prop(data, data.density.lower())
        curves = [isinstance(shape, core.Curve) for shape in state.shapes]
        if any(curves):
            column.prop(data, "thickness")
        if data.thickness or not all(curves):
            column.prop(data, "exact_normals")
        column = layout.column(heading="Show", align=True)
        column.prop(data, "show_net")
        if state.slots:
            column.prop(context.space_data.overlay, "show_relationship_lines", text="Lines to Parent")
