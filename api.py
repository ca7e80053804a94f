"""The scripting interface to live objects in Blender. Every refusal is a `core.GeometryError`, and changes nothing."""

from collections.abc import Iterable
from os import PathLike
from typing import Any

from bpy.types import Object

from . import cagd_addon as _addon
from .cagd_addon.scene import exchange as _exchange
from .cagd_addon.scene import inputs as _inputs
from .cagd_addon.scene import objects as _objects
from .core import GeometryError as _GeometryError
from .core import Shape as _Shape

__all__ = ["add", "controls", "derive", "detach", "load", "problem", "save", "set_shapes", "shapes", "weight_slot"]


def add(
    shapes: _Shape | Iterable[_Shape],
    name: str | None = None,
    resolution: int | None = None,
    *,
    tolerance: float | None = None,
    thickness: float = 0.0,
) -> Object:
    """One live mesh object in the active collection, for one shape or many.

    `resolution`, `tolerance` and `thickness` are those of `core.tessellate`, and stay editable under `obj.cagd`.
    Coincident points share one empty. A net of more than 1,000 points starts without empties.
    """
    _addon.register()
    return _objects.create(shapes, name, resolution=resolution, tolerance=tolerance, thickness=thickness)


def controls(obj: Object) -> list[Object]:
    """The object's empties, in order of first use in its shapes' points. Deleted ones are left out."""
    _addon.register()
    _objects.current(obj)
    return _inputs.controls_of(obj)


def weight_slot(obj: Object, control: Object) -> Any:
    """The struct that holds a control's keyable `weight` in this object."""
    if control not in controls(obj):
        raise _GeometryError(f"{getattr(control, 'name', control)} is not a control of {obj.name}")
    return next(slot for slot in obj.cagd.controls if slot.object == control)


def shapes(obj: Object) -> list[_Shape]:
    """The exact shapes as they stand now, in object space."""
    _addon.register()
    return _objects.shapes(obj)


def set_shapes(obj: Object, shapes: _Shape | Iterable[_Shape]) -> None:
    """Give an object other shapes. It keeps its materials, its modifiers and the controls that still have a point."""
    _addon.register()
    _objects.store(obj, shapes)


def derive(name: str, sources: Object | Iterable[Object] = (), **parameters: Any) -> Object:
    """A live construction on the live objects `sources`. Its parameters are keyable under `obj.cagd.parameters`.

    The result is added at the world's origin, so points and vectors among the parameters are in world space.
    """
    _addon.register()
    return _objects.create([], construction=name, sources=_listed(sources), parameters=parameters)


def detach(obj: Object) -> None:
    """Turn the result of a construction into ordinary shapes with their own controls."""
    _addon.register()
    _objects.detach(obj)


def problem(obj: Object) -> str | None:
    """What keeps a live object from being right, as its panel says it."""
    _addon.register()
    found = _objects.current(obj).problem
    return str(found) if found else None


def load(path: str | PathLike[str], **options: Any) -> list[Object]:
    """A live object for each object in a geometry file. The options are those of `core.read`."""
    _addon.register()
    return _exchange.load(path, **options)


def save(path: str | PathLike[str], objects: Object | Iterable[Object], **options: Any) -> list[str]:
    """Write the exact shapes of live objects, in world space, as `core.write` does. Gives the warnings."""
    _addon.register()
    return _exchange.save(path, _listed(objects), **options)


def _listed(objects: Object | Iterable[Object]) -> list[Object]:
    return list(objects) if isinstance(objects, Iterable) else [objects]
