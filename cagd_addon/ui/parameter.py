"""The fields of an object's parameter, for every panel that shows something there."""

from bpy.types import Object, UILayout

from ..scene.display import parameter
from ..scene.live.state import State


def draw_parameter(layout: UILayout, obj: Object, state: State) -> None:
    place = parameter.current(obj, state.shapes)
    column = layout.column(align=True)
    column.use_property_decorate = True
    for name in "uvw"[: len(place.parameter)]:
        column.prop(
            obj.cagd_parameter, name, text=f"Parameter {name.upper()}" if len(place.parameter) > 1 else "Parameter"
        )
    row = column.row()
    row.alignment, row.active = "RIGHT", False
    row.label(text=str(place), translate=False)
