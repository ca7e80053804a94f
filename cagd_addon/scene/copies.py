"""Giving a new object the place and the look of the one that it was made from."""

from collections.abc import Iterable
from contextlib import suppress

import bpy
from bpy.types import Collection, Modifier, Object

from . import controls
from .live import inputs


def home(obj: Object) -> Collection | None:
    """The collection for objects that are made from this one."""
    return next(iter(controls.homes(obj)), None)


def take_after(new: Object, old: Object, modifiers: Iterable[Modifier] | None = None) -> None:
    """Give `new` the transform, parent and materials of `old`, and `modifiers`: by default the user's own."""
    new.parent, new.parent_type, new.parent_bone = old.parent, old.parent_type, old.parent_bone
    new.parent_vertices, new.rotation_mode = old.parent_vertices, old.rotation_mode
    new.matrix_parent_inverse, new.matrix_basis = old.matrix_parent_inverse, old.matrix_basis
    if old.constraints:
        new.matrix_world = old.matrix_world
    for slot in old.material_slots:
        new.data.materials.append(slot.material)
    chosen = [m for m in old.modifiers if m != inputs.modifier_of(old)] if modifiers is None else list(modifiers)
    for modifier in chosen:
        _copy_modifier(modifier, new)


def _copy_modifier(modifier: Modifier, obj: Object) -> None:
    """Blender's own operator also copies what no property reaches, such as the inputs of node groups."""
    old = modifier.id_data
    # It declines a modifier that the object's type cannot have.
    with bpy.context.temp_override(object=old, selected_objects=[old, obj]), suppress(RuntimeError):
        bpy.ops.object.modifier_copy_to_selected(modifier=modifier.name)
