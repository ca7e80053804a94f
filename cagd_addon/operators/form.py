"""What the operators share that change a shape's form and keep the shape."""

import textwrap
from collections.abc import Sequence
from typing import Any, ClassVar

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty
from bpy.types import Context, Event, Object

from ... import core
from ...core import GeometryError, Shape
from ...core.construct.registry import _as_typed
from ...core.mesh.density import bases_of
from ..scene import objects, selection
from .base import EditOperator, sentence, store

# Empties stand in single precision, so operators allow more than the core does by default.
_DEFAULT_TOLERANCE = 1e-6
_ON_KNOT = 1e-6


def directions_property() -> Any:
    items = [("all", "All", "Along every parameter"), *((n, n.upper(), f"Along the parameter {n}") for n in "uvw")]
    return EnumProperty(name="Direction", description="The parameter direction of a surface or volume", items=items)


def share_property(name: str, description: str, default: float) -> Any:
    description += ", as a share of the parameter's range"
    return FloatProperty(name=name, description=description, subtype="FACTOR", default=default, min=0.0, max=1.0)


def tolerance_property(description: str = "How far the shape may move") -> Any:
    description += "; 0 stands for a millionth of its size"
    return FloatProperty(name="Tolerance", description=description, subtype="DISTANCE", min=0.0, step=0.1, precision=5)


def typed(value: float) -> float:
    """The decimal number that a single-precision field shows."""
    return _as_typed(value, 1.0)


def parameter(basis: core.Basis, share: float) -> float:
    """The parameter at a share of the domain; a knot, if a field could not be told from it."""
    low, high = basis.domain
    t = low + typed(share) * (high - low)
    knot = float(basis.breaks[abs(basis.breaks - t).argmin()])
    return knot if abs(knot - t) <= _ON_KNOT * (high - low) else t


def has_spline(shape: Shape) -> bool:
    return any(isinstance(basis, core.SplineBasis) for basis in bases_of(shape))


def has_knots(shape: Shape) -> bool:
    return any(len(basis.breaks) > 2 for basis in bases_of(shape))


class FormOperator(EditOperator):
    """Edits every shape of the active object that it accepts, or the active shape alone. Give it `edit`.

    A refused operator gets no redo panel, so from the interface it asks for other settings instead.
    """

    only_active: BoolProperty(
        name="Only Active Shape", description="Leave the object's other shapes as they are", options={"SKIP_SAVE"}
    )
    triangle_directions: ClassVar[bool] = False
    deviations: list[float]
    question = ""

    def along(self, shape: Shape) -> Any:
        """The `direction` for the core. A curve ignores one that is left over from a surface."""
        return "u" if shape._rank == 1 else None if self.direction == "all" else self.direction

    def basis(self, shape: Any) -> core.Basis:
        whole = shape.surface if isinstance(shape, core.TrimmedSurface) else shape
        return whole.bases[whole._axis(self.along(shape))]

    def allowed(self, shape: Shape) -> float | None:
        return self.tolerance or _DEFAULT_TOLERANCE * shape._extent or None

    def reduced(self, reduction: "core.Reduction[Any]") -> Shape:
        self.deviations.append(reduction.deviation)
        return reduction.shape

    def results(self, context: Context) -> list[list[Shape]]:
        """What each of the object's shapes becomes."""
        obj = selection.owner(context)
        shapes, active = objects.own_shapes(obj), selection.active_place(context, obj)[0]
        alone = self.only_active and len(shapes) > 1
        if alone and not self.accepts(shapes[active]):
            raise GeometryError(f"the active shape is not {self.wanted}")
        self.deviations, results = [], []
        for i, shape in enumerate(shapes):
            try:
                result = self.edit(shape) if (i == active if alone else self.accepts(shape)) else shape
            except GeometryError as error:
                raise GeometryError(f"shape {i}: {error}") if len(shapes) > 1 else error from None
            results.append([result] if isinstance(result, Shape) else list(result))
        return results

    def commit(self, context: Context, obj: Object, results: list[list[Shape]]) -> None:
        store(context, obj, [shape for parts in results for shape in parts])

    def run(self, context: Context) -> str | None:
        obj, results = selection.owner(context), self.results(context)
        before, after = _count(objects.own_shapes(obj)), _count([shape for parts in results for shape in parts])
        self.commit(context, obj, results)
        if self.deviations:
            return f"{before} points became {after}, with a deviation of {max(self.deviations):.3g}"
        return None

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if bpy.app.background or not self.shown(context):
            return self.execute(context)
        try:
            message = self.run(context)
        except GeometryError as error:
            self.question = sentence(str(error))
            return context.window_manager.invoke_props_dialog(self, width=380)
        if message:
            self.report({"INFO"}, message)
        return {"FINISHED"}

    def execute(self, context: Context) -> set[Any]:
        self.question = ""
        return super().execute(context)

    def hides(self, name: str, shapes: Sequence[Shape]) -> bool:
        """Whether a setting means nothing for these shapes."""
        return False

    def shown(self, context: Context) -> list[str]:
        shapes = _own(context)
        hidden = {"direction": self._rank(shapes) < 2, "only_active": len(shapes) < 2 and not self.only_active}
        names = [p.identifier for p in self.properties.bl_rna.properties[1:]]
        names.sort(key=lambda name: (name != "direction", name == "only_active"))
        return [name for name in names if not hidden.get(name) and not self.hides(name, shapes)]

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        if self.question:
            column = layout.column(align=True)
            for i, line in enumerate(textwrap.wrap(self.question, 60)):
                column.label(text=line, icon="BLANK1" if i else "INFO")
        for name in self.shown(context):
            if name != "direction":
                layout.prop(self, name)
                continue
            split = layout.split(factor=0.4)
            split.alignment = "RIGHT"
            split.label(text="Direction")
            row, absent = split.row(align=True), "uvw"[self._rank(_own(context)) :]
            row.use_property_split = False
            for item in self.properties.bl_rna.properties[name].enum_items:
                if item.identifier not in absent:
                    row.prop_enum(self, name, item.identifier)

    def _rank(self, shapes: Sequence[Shape]) -> int:
        ranks = [len(bases_of(shape)) or 3 * self.triangle_directions for shape in shapes]
        return max(ranks, default=0)


def _own(context: Context) -> list[Shape]:
    return objects.cached(obj).own if (obj := selection.owner(context)) else []


def _count(shapes: Sequence[Shape]) -> int:
    return sum(shape.weights.size for shape in shapes)
