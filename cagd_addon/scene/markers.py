"""Plain objects that hold the answer to a query: empties, and meshes. They do not follow later changes."""

from collections.abc import Sequence

import bpy
import numpy as np
from bpy.types import Collection, Context, Object
from mathutils import Matrix

from ...core import GeometryError
from ...core.checks import Array, Indices

MOST_EMPTIES = 1000


def check_count(count: int) -> None:
    if count > MOST_EMPTIES:
        raise GeometryError(f"that would be {count:,} empties, and the limit is {MOST_EMPTIES:,}; mark with vertices")


def add_empties(context: Context, name: str, points: Array, size: float, axes: Array | None = None) -> list[Object]:
    """An empty at each point of the world, turned so that its X, Y and Z are the rows of its `axes` (n, 3, 3)."""
    check_count(len(points))
    empties = []
    for i, point in enumerate(points):
        empty = bpy.data.objects.new(name, None)
        empty.empty_display_type, empty.empty_display_size = "PLAIN_AXES" if axes is None else "ARROWS", size
        empty.location, empty.show_in_front = point, True
        if axes is not None:
            empty.rotation_euler = Matrix(axes[i].T.tolist()).to_euler()
        _home(context).objects.link(empty)
        empties.append(empty)
    return empties


def add_mesh(
    context: Context, name: str, points: Array, edges: Indices | None = None, faces: Indices | None = None
) -> Object:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points.tolist(), *([] if part is None else np.asarray(part).tolist() for part in (edges, faces)))
    obj = bpy.data.objects.new(name, mesh)
    _home(context).objects.link(obj)
    return obj


def select(context: Context, made: Sequence[Object]) -> None:
    """Select what was made, if anything was. The active object stays, ready for the next question."""
    if made:
        context.view_layer.update()
        for obj in {*context.selected_objects, *made}:
            obj.select_set(obj in made and obj.visible_get())


def _home(context: Context) -> Collection:
    collection = context.collection
    return (
        collection
        if collection and not (collection.library or collection.override_library)
        else context.scene.collection
    )
