"""The Blender side: registration of everything that the sub-packages define.

Every module is found by itself. Its Blender classes are registered in order, but for operators and panels without
a `bl_label`, which are bases. A property group with `attach = (type, name)` becomes that property. A module may also
have `register()` and `unregister()`.
"""

import atexit
import pkgutil
from collections.abc import Callable
from contextlib import ExitStack
from importlib import import_module
from types import ModuleType

import bpy

from . import compat

_KINDS = ("PropertyGroup", "Operator", "Menu", "UIList", "Panel", "Gizmo", "GizmoGroup", "FileHandler")

_undo: ExitStack | None = None


def register() -> None:
    global _undo
    if _undo is not None:
        return
    with ExitStack() as undo:
        modules = [import_module(found.name) for found in pkgutil.walk_packages(__path__, f"{__name__}.")]
        for cls in _classes(modules):
            bpy.utils.register_class(cls)
            undo.callback(bpy.utils.unregister_class, cls)
            if attach := getattr(cls, "attach", None):
                setattr(attach[0], attach[1], bpy.props.PointerProperty(type=cls, override={"LIBRARY_OVERRIDABLE"}))
                undo.callback(delattr, *attach)
        for module in modules:
            if _own(module, "register"):
                module.register()
            if _own(module, "unregister"):
                undo.callback(module.unregister)
        atexit.unregister(_at_exit)
        atexit.register(_at_exit)
        _undo = undo.pop_all()


def unregister() -> None:
    global _undo
    undo, _undo = _undo, None
    if undo is not None:
        undo.close()


def _at_exit() -> None:
    """With bpy as a module, classes and handlers that are still registered crash or hang the process as it ends."""
    unregister()
    compat.release_bpy()


def _own(module: ModuleType, name: str) -> bool:
    function: Callable[[], None] | None = getattr(module, name, None)
    return function is not None and function.__module__ == module.__name__


def _classes(modules: list[ModuleType]) -> list[type]:
    """The classes to register: by kind, and panels after their parents."""
    values = [
        value
        for module in modules
        for value in (*vars(module).values(), *getattr(module, "GENERATED", ()))
        if isinstance(value, type)
        and (value.__module__ == module.__name__ or value in getattr(module, "GENERATED", ()))
    ]
    found = [
        cls
        for kind in _KINDS
        for cls in dict.fromkeys(values)
        if issubclass(cls, getattr(bpy.types, kind)) and (kind not in ("Operator", "Panel") or hasattr(cls, "bl_label"))
    ]
    by_name = {getattr(cls, "bl_idname", cls.__name__): cls for cls in found}

    def depth(cls: type) -> int:
        parent = by_name.get(getattr(cls, "bl_parent_id", ""))
        return depth(parent) + 1 if parent else 0

    return sorted(found, key=lambda cls: (depth(cls), getattr(cls, "bl_order", 0) if depth(cls) else 0))
