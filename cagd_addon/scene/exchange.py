"""Between geometry files and live objects: placement, units and warnings. A failed import leaves nothing behind."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ... import core
from ...core import GeometryError, Shape
from ...core.formats import files, registry
from ...core.formats.jobs import Progress, at, part_of
from . import objects
from .live import inputs, updates

_log = logging.getLogger(__name__)
# An assembly of many small parts would otherwise bring tens of thousands of empties.
_MOST_POINTS = 5000


def load(
    path: str | PathLike[str],
    resolution: int | None = None,
    thickness: float = 0.0,
    progress: Progress | None = None,
    **options: Any,
) -> list[Object]:
    contents = read(path, progress=part_of(progress, 0, 0.5), **options)
    made = place(list(contents.objects.items()), resolution, thickness, part_of(progress, 0.5, 1))
    for warning in contents.warnings:
        _log.warning("CAGD: %s: %s", bpy.path.basename(str(path)), warning)
    return made


def read(path: str | PathLike[str], **options: Any) -> core.Contents:
    """What `core.read` gives, in the scene's units if the format has any."""
    contents = core.read(_absolute(path), **options)
    if not registry.named(contents.format).metres:
        return contents
    return replace(contents, shapes=_scaled(contents.shapes, 1 / _metres_per_unit()))


def place(
    groups: Sequence[tuple[str, list[Shape]]],
    resolution: int | None = None,
    thickness: float = 0.0,
    progress: Progress | None = None,
) -> list[Object]:
    """A live object for each name and its shapes, or none at all."""
    made: list[Object] = []
    few = len(groups) == 1 or sum(shape.weights.size for _, shapes in groups for shape in shapes) <= _MOST_POINTS
    with _undone_on_failure():
        for name, shapes in groups:
            with at(name):
                made.append(objects.create(shapes, name, resolution=resolution, thickness=thickness, with_controls=few))
            if progress:
                progress(len(made) / len(groups))
    return made


def save(path: str | PathLike[str], sources: Sequence[Object], **options: Any) -> list[str]:
    """Write what the objects show, in world space, and give the warnings."""
    if "names" in options:
        raise GeometryError("shapes are named after their objects; rename those, or use core.write")
    groups = dict(zip(sources, map(objects.shapes_in, sources), strict=True))
    shapes = [shape for group in groups.values() for shape in group]
    with at(str(path)):
        entry = files.writer(path, options.get("format"))
    # Linked objects may share a name, which the full one tells apart.
    names = [obj.name_full for obj, group in groups.items() for _ in group]
    warnings = core.write(_absolute(path), _scaled(shapes, _metres_per_unit() if entry.metres else 1), names, **options)
    if modified := [obj.name for obj in groups if _is_modified(obj)]:
        more = f" and {len(modified) - 3:,} more" * (len(modified) > 3)
        warnings.append(f"the modifiers of {', '.join(modified[:3])}{more} are not part of the exact shapes")
    return warnings


def as_typed(value: float) -> float:
    """A property's number without the error of single precision: 0.001, and not 0.0010000000475."""
    return float(str(np.float32(value)))


def _absolute(path: Any) -> Any:
    """A path that starts with // lies beside the .blend file."""
    return bpy.path.abspath(path) if isinstance(path, str) and bpy.data.filepath else path


def _metres_per_unit() -> float:
    units = bpy.context.scene.unit_settings
    return 1.0 if units.system == "NONE" else as_typed(units.scale_length)


def _scaled(shapes: list[Shape], factor: float) -> list[Shape]:
    return shapes if factor == 1 else [shape.with_points(shape.points * factor) for shape in shapes]


def _is_modified(obj: Object) -> bool:
    return any(modifier.show_viewport and modifier != inputs.modifier_of(obj) for modifier in obj.modifiers)


@contextmanager
def _undone_on_failure() -> Iterator[None]:
    """Some refusals, such as a mesh past the limit, come only when an object is made: remove the ones before it."""
    tables = bpy.data.objects, bpy.data.meshes, bpy.data.collections, bpy.data.node_groups
    render = bpy.context.scene.render
    before, locked = {block.session_uid for table in tables for block in table}, render.use_lock_interface
    try:
        yield
    except BaseException:
        bpy.data.batch_remove([block for table in tables for block in table if block.session_uid not in before])
        render.use_lock_interface = locked
        updates.distrust()
        raise
