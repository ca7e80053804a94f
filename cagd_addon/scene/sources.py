"""Making a construction, changing what it is made from, and making curved triangles from a mesh."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bpy.types import Object

from ... import core
from ...core import GeometryError
from ...core.construct.registry import named
from . import objects
from .live import inputs, meshes, updates
from .live.state import is_missing
from .properties import is_live


def derive(name: str, sources: Sequence[Object], parameters: dict[str, Any], **quality: Any) -> Object:
    """A construction at the world's origin."""
    return objects.create([], construction=named(name).name, sources=sources, parameters=parameters, **quality)


def set_sources(obj: Object, sources: Sequence[Object | None]) -> None:
    """Give a construction other sources. A loop is refused, and so are kinds or a number that it does not take."""
    objects.current(obj)
    if refusal := objects.edit_refusal(obj, own=False):
        raise GeometryError(refusal)
    present = [source for source in sources if source and not is_missing(source) and is_live(source)]
    for source in present:
        if objects.follows(source, obj):
            raise GeometryError(f"{source.name} is built on {obj.name}, so it cannot be its source")
    construction = named(obj.cagd.construction)
    own = [objects.current(obj).own] * construction.own
    if len(present) == len(sources):
        construction.check([*own, *map(objects.shapes, present)])
    obj.cagd.sources.clear()
    for entry in sources:
        obj.cagd.sources.add().object = entry
    inputs.connect(obj)


def curved_triangles(obj: Object) -> Object:
    """A live object with a cubic triangle for each triangle of a mesh as it shows, from its shading normals."""
    if not isinstance(obj, Object) or obj.type != "MESH":
        raise GeometryError(f"{getattr(obj, 'name', None) or repr(obj)[:40]} is not a mesh object")
    mesh = obj.evaluated_get(updates.settle()).data
    corners, faces = np.empty((2, len(mesh.loop_triangles), 3), np.int32)
    mesh.loop_triangles.foreach_get("loops", corners.ravel())
    mesh.loop_triangles.foreach_get("vertices", faces.ravel())
    # A mesh that is flat all over would give flat patches, so it is taken as if it were shaded smooth.
    flat = not any(face.use_smooth for face in mesh.polygons)
    layer = mesh.vertex_normals if flat else mesh.corner_normals
    normals = np.empty((len(layer), 3), np.float32)
    layer.foreach_get("vector", normals.ravel())
    patches = core.curved_triangles(meshes.positions(mesh), faces, normals if flat else normals[corners])
    return objects.create(patches, f"{obj.name} Triangles", matrix=obj.matrix_world.copy())
