"""Which live objects, shapes and points the user's selection means."""

import bpy
from bpy.types import Context, Object

from . import controls
from .live.state import STATES
from .objects import cached
from .properties import is_live


def owner(context: Context) -> Object | None:
    """The live object that the active object is, or is a control of."""
    return owner_of(getattr(context, "active_object", None))


def owner_of(obj: Object | None) -> Object | None:
    if obj is None or is_live(obj):
        return obj
    if is_live(obj.parent) and obj.session_uid in cached(obj.parent).slots:
        return obj.parent
    for uid, state in STATES.items():
        if obj.session_uid in state.slots:
            found = bpy.data.objects.get(state.name)
            if found and found.session_uid == uid and is_live(found):
                return found
    return None


def selected(context: Context) -> list[Object]:
    """The live objects that are selected, or one of whose controls is: by name, but the active one last."""
    active = owner(context)
    found = {owner_of(obj) for obj in context.selected_objects} - {None}
    return sorted(found, key=lambda obj: (obj == active, obj.name))


def active_place(context: Context, obj: Object) -> tuple[int, tuple[int, ...] | None]:
    """The index of the object's active own shape, and that of the active control's point in it, if there is one."""
    definition, slot = cached(obj).definition, controls.slot_of(obj, context.active_object)
    if definition and slot and 0 <= slot.node < len(definition.net):
        return definition.net.place(slot.node)
    return min(obj.cagd.active_shape, max(len(cached(obj).own or cached(obj).shapes) - 1, 0)), None


def activate(context: Context, *objects: Object) -> None:
    """Select these objects alone, with the last one active."""
    for other in context.selected_objects:
        other.select_set(False)
    context.view_layer.update()
    for obj in objects:
        if obj.visible_get():
            obj.select_set(True)
            context.view_layer.objects.active = obj
