"""The scripting interface to live objects in Blender. Every refusal is a `core.GeometryError`, and changes nothing."""

import logging as _logging
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any

from bpy.types import Object

from . import cagd_addon as _addon
from .cagd_addon.scene import cages as _cages
from .cagd_addon.scene import exchange as _exchange
from .cagd_addon.scene import modes as _modes
from .cagd_addon.scene import objects as _objects
from .cagd_addon.scene import sources as _sources
from .cagd_addon.scene import splines as _splines
from .cagd_addon.scene.live import inputs as _inputs
from .core import GeometryError as _GeometryError
from .core import Shape as _Shape
from .core.construct.registry import CONSTRUCTIONS as _CONSTRUCTIONS

__all__ = [
    "add",
    "add_cage",
    "bake_animation",
    "constructions",
    "controls",
    "curved_triangles",
    "derive",
    "detach",
    "from_blender",
    "load",
    "make_live",
    "make_portable",
    "problem",
    "save",
    "set_shapes",
    "set_sources",
    "shapes",
    "to_blender",
    "weight_slot",
]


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
    if obj.cagd.mode == "PORTABLE":
        raise _GeometryError(f"{obj.name} is portable, and has its weights in its modifier; call make_live first")
    return next(slot for slot in obj.cagd.controls if slot.object == control)


def shapes(obj: Object) -> list[_Shape]:
    """The exact shapes as they stand now, in object space."""
    _addon.register()
    return _objects.shapes(obj)


def set_shapes(obj: Object, shapes: _Shape | Iterable[_Shape]) -> None:
    """Give an object other shapes. It keeps its materials, its modifiers and the controls that still have a point."""
    _addon.register()
    _objects.store(obj, shapes)


def derive(
    name: str,
    sources: Object | Iterable[Object] = (),
    *,
    resolution: int | None = None,
    thickness: float = 0.0,
    **parameters: Any,
) -> Object:
    """A live construction on the live objects `sources`. Its parameters are keyable under `obj.cagd.parameters`.

    The result is added at the world's origin, so points and vectors among the parameters are in world space.
    `resolution` and `thickness` are as in `add`.
    """
    _addon.register()
    return _sources.derive(name, _listed(sources), parameters, resolution=resolution, thickness=thickness)


def constructions() -> dict[str, dict[str, Any]]:
    """The names that `derive` takes, each with its parameters and their defaults."""
    return {name: construction.settings() for name, construction in sorted(_CONSTRUCTIONS.items())}


def detach(obj: Object) -> None:
    """Turn the result of a construction into ordinary shapes with their own controls."""
    _addon.register()
    _objects.detach(obj)


def set_sources(obj: Object, sources: Object | Iterable[Object]) -> None:
    """Give a construction other sources. A loop is refused."""
    _addon.register()
    _sources.set_sources(obj, _listed(sources))


def add_cage(
    objects: Object | Iterable[Object], counts: int | Sequence[int] = 4, degree: int = 3, *, kind: str = "box"
) -> Object:
    """A live cage whose empties deform the mesh `objects` through a modifier: a "box" or a "tetrahedron"."""
    _addon.register()
    return _cages.add_cage(_listed(objects), counts, degree, kind)


def curved_triangles(obj: Object) -> Object:
    """A live object with a cubic triangular patch for each triangle of a mesh object."""
    _addon.register()
    return _sources.curved_triangles(obj)


def from_blender(obj: Object) -> Object:
    """A live object with the shapes of one of Blender's curve, text or NURBS surface objects, in its place."""
    _addon.register()
    (made,), notes = _splines.to_live([obj])
    for note in notes:
        _logging.getLogger(__name__).warning("%s", note)
    return made


def to_blender(obj: Object, tolerance: float | None = None) -> Object:
    """A Blender curve object with the curves of a live object: exact where Blender's splines allow."""
    _addon.register()
    return _splines.to_curve(obj, tolerance)


def make_portable(obj: Object) -> Object:
    """Have Geometry Nodes evaluate the object from the same empties, so that it needs no add-on. Gives the object."""
    _addon.register()
    _modes.make_portable(obj)
    return obj


def bake_animation(obj: Object, start: int | None = None, end: int | None = None, step: int = 1) -> Object:
    """Record the mesh as shape keys, by default over the scene's frames. Gives the object."""
    _addon.register()
    _modes.bake(obj, start, end, step)
    return obj


def make_live(obj: Object) -> Object:
    """Undo `make_portable` or `bake_animation`. Gives the object."""
    _addon.register()
    _modes.make_live(obj)
    return obj


def problem(obj: Object) -> str | None:
    """What keeps a live object from being right, as its panel says it."""
    _addon.register()
    found = _objects.current(obj).problem
    return str(found) if found else None


def load(path: str | PathLike[str], **options: Any) -> list[Object]:
    """A live object for each object in a geometry file.

    The options are those of `core.read`, and `resolution` and `thickness`. STEP and IGES are scaled to the scene's
    units. Warnings go to the log.
    """
    _addon.register()
    return _exchange.load(path, **options)


def save(path: str | PathLike[str], objects: Object | Iterable[Object], **options: Any) -> list[str]:
    """Write the exact shapes of live objects, in world space, as `core.write` does. Gives the warnings."""
    _addon.register()
    return _exchange.save(path, _listed(objects), **options)


def _listed(objects: Object | Iterable[Object]) -> list[Object]:
    return list(objects) if isinstance(objects, Iterable) and not isinstance(objects, str) else [objects]
