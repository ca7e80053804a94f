"""Conversions that go through a Blender scene."""

from functools import reduce
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object

from .. import api, core, register
from ..cagd_addon.operators.base import THICKNESS
from ..cagd_addon.scene import objects
from ..cagd_addon.scene.properties import is_live
from ..core.mesh.mesher import Quality
from . import MESH_FORMATS, studio


def convert(
    source: Path,
    target: Path,
    resolution: int | None,
    thickness: float | None,
    reading: dict[str, Any],
    writing: dict[str, Any] | None,
) -> None:
    """`writing` has the options of a geometry format, and is None for one of Blender's."""
    Quality.checked(resolution, None, thickness or 0.0)
    suffix = target.suffix.lower()
    with studio.quiet():
        register()
        if source.suffix.lower() == ".blend":
            found = _opened(source)
        else:
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
            found = api.load(source, resolution=resolution, **reading)
            size = max(shape._extent for obj in found for shape in objects.cached(obj).shapes)
            thickness = THICKNESS * size if thickness is None else thickness
        for obj in found:
            if resolution is not None:
                obj.cagd.density, obj.cagd.resolution = "RESOLUTION", resolution
            if thickness is not None:
                obj.cagd.thickness = thickness
        for obj in found:
            if problem := objects.current(obj).error or objects.current(obj).mesh_problem:
                raise core.GeometryError(f"{obj.name}: {problem}")
        if writing is not None:
            api.save(target, found, **writing)
        elif suffix in MESH_FORMATS:
            name, settings = MESH_FORMATS[suffix]
            studio.write(target, lambda path: reduce(getattr, name.split("."), bpy.ops)(filepath=path, **settings))
        else:
            if bpy.context.scene.camera is None:
                studio.stage(found)
            (studio.save if suffix == ".blend" else studio.render)(target)


def _opened(path: Path) -> list[Object]:
    try:
        bpy.ops.wm.open_mainfile(filepath=str(path.resolve()), use_scripts=False)
    except RuntimeError as error:
        raise core.GeometryError(str(error).removeprefix("Error: ").strip()) from None
    if not (found := [obj for obj in bpy.context.scene.objects if is_live(obj)]):
        raise core.GeometryError(f"{path.name} has no live objects in its scene")
    return found
