"""What the operators share that change a shape's form and keep the shape."""

from abc import abstractmethod
from collections.abc import Collection, Sequence
from typing import Any, ClassVar

from bpy.props import BoolProperty, EnumProperty, FloatProperty
from bpy.types import Context, Object

from .... import core
from ....core import GeometryError, Shape
from ....core.construct.registry import _as_typed
from ....core.mesh.density import bases_of
from ...scene import objects, selection
from ..base import ObjectOperator, labelled, store

# Empties stand in single precision, so operators allow more than the core does by default.
_DEFAULT_TOLERANCE = 1e-6
_ON_KNOT = 1e-6


def direction_property(description: str = "The parameter direction of a surface or volume") -> Any:
    items = [(name.upper(), name.upper(), f"Along the parameter {name}") for name in "uvw"]
    return EnumProperty(name="Direction", description=description, items=items)


def directions_property() -> Any:
    items = [("ALL", "All", "Along every parameter"), *direction_property().keywords["items"]]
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


class DirectedOperator(ObjectOperator):
    """Edits own shapes. Its `direction`, if it has one, offers only the directions that those have."""

    edits = True
    triangle_directions: ClassVar[bool] = False
    _before: Sequence[Shape] = ()

    def own(self, context: Context) -> Sequence[Shape]:
        """The shapes that the settings are about: in the redo panel, those before the edit."""
        return self._before or (objects.cached(obj).own if (obj := selection.owner(context)) else [])

    def along(self, shape: Shape) -> Any:
        """The `direction` for the core. A curve ignores one that is left over from a surface."""
        return "u" if shape._rank == 1 else None if self.direction == "ALL" else self.direction.lower()

    def hidden(self, context: Context) -> Collection[str]:
        return ["direction"] * (self._rank(context) < 2)

    def draw_setting(self, context: Context, name: str) -> None:
        if name != "direction":
            return super().draw_setting(context, name)
        row, absent = labelled(self.layout, "Direction"), "UVW"[self._rank(context) :]
        for item in self.properties.bl_rna.properties[name].enum_items:
            if item.identifier not in absent:
                row.prop_enum(self, name, item.identifier)
        return None

    def _rank(self, context: Context) -> int:
        return max((len(bases_of(shape)) or 3 * self.triangle_directions for shape in self.own(context)), default=0)


class FormOperator(DirectedOperator):
    """Edits every shape of the active object that it accepts, or the active shape alone. Give it `edit`."""

    only_active: BoolProperty(
        name="Only Active Shape", description="Leave the object's other shapes as they are", options={"SKIP_SAVE"}
    )
    deviations: list[float]

    @abstractmethod
    def edit(self, shape: Any) -> Shape | Sequence[Shape]:
        """The shape in its new form, or its parts."""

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
        self._before = shapes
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

    def unused(self, shapes: Sequence[Shape]) -> dict[str, bool]:
        """For some settings, whether they mean nothing for these shapes."""
        return {"tolerance": getattr(self, "best_fit", False)}

    def hidden(self, context: Context) -> Collection[str]:
        shapes = self.own(context)
        unused = self.unused(shapes) | {"only_active": len(shapes) < 2 and not self.only_active}
        return [*super().hidden(context), *filter(unused.get, unused)]


def _count(shapes: Sequence[Shape]) -> int:
    return sum(shape.weights.size for shape in shapes)
