"""Bringing a live object's mesh up to its shapes, without overwriting what a user did to it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np
from bpy.types import Mesh, Object

from .... import core
from ....core.mesh.mesher import Quality
from ... import compat
from . import meshes
from .layers import Layers
from .state import Problem, State

# ID properties of the mesh. They are stored with it, so they stay true through undo, copying and saving.
STAMP, TOPOLOGY, UVS, FLOOR, PLACE = "_cagd_stamp", "_cagd_topology", "_cagd_uvs", "_cagd_floor", "_cagd_place"


@dataclass(frozen=True)
class Extra:
    """Something more that is kept on live meshes, in the named `attributes`.

    `key(evaluated object)` sums up its settings, and is None while it is off. `write(object, mesh, key)` runs when
    the mesh or the key has changed; with the key None it removes what it wrote.
    """

    attributes: tuple[str, ...]
    key: Callable[[Object], Hashable]
    write: Callable[[Object, core.Mesh, Hashable], None]


def _write_normals(obj: Object, mesh: core.Mesh, key: Hashable) -> None:
    if len(obj.data.loops):
        compat.set_corner_normals(obj.data, mesh._corner_normals(np.float32) if key else None)


EXTRAS = {"normals": Extra(("custom_normal",), lambda obj: obj.cagd.exact_normals or None, _write_normals)}


def quality_of(obj: Object) -> Quality:
    data = obj.cagd
    thickness = 0.0 if data.mode == "PORTABLE" else data.thickness  # which the node tree adds
    if data.density == "TOLERANCE":
        return Quality(None, data.tolerance, thickness)
    return Quality(data.resolution, None, thickness)


def is_untouched(mesh: Mesh) -> bool:
    """Whether a mesh is as it was last written, or empty."""
    return STAMP not in mesh or not len(mesh.vertices) or mesh[STAMP] == meshes.stamp(mesh, meshes.positions(mesh))


def disown(mesh: Mesh) -> None:
    """Forget what was written to a mesh, so that the next update rebuilds it whatever it holds."""
    for key in (STAMP, TOPOLOGY, FLOOR, PLACE):
        mesh.pop(key, None)


def tessellate(obj: Object, state: State, quality: Quality) -> core.Mesh:
    """The mesh of the state's shapes."""
    if state.mesh is not None and state.meshed == (state.shapes, quality):
        return state.mesh
    if quality.tolerance is not None:
        floor = obj.data.get(FLOOR)
        current = floor is not None and floor["for"] == _floor_key(state, quality)
        state.mesher.floor = np.array(floor["counts"]) if current else None
    at_rest = state.pose.stand_ins() if state.pose and state.shapes is state.own else None
    state.mesh = None
    state.mesh = state.mesher.update(state.shapes, quality, at_rest)
    state.meshed, state.used = (state.shapes, quality), perf_counter()
    return state.mesh


def write(obj: Object, evaluated: Object, state: State, suspect: bool) -> bool:
    """Write what differs, and say whether anything did. `suspect` says that others may have changed the mesh."""
    mesh, before, quality = obj.data, state.mesh, quality_of(evaluated)
    if mesh.shape_keys:
        raise Problem("its shape keys hide the live shape; delete them to go on", "cagd.convert_to_mesh")
    if not state.shapes:  # such as the intersections of curves that have parted
        if before is not None or len(mesh.vertices):
            mesh.clear_geometry()
            disown(mesh)
        state.mesh = None
        return before is not None
    result = tessellate(obj, state, quality)
    if suspect and not is_untouched(mesh) and not _agrees(mesh, result):
        state.stamp = ""
        raise Problem(
            "its mesh was edited, so it no longer follows. Rebuild discards that edit",
            "cagd.rebuild_mesh",
            "cagd.convert_to_mesh",
        )
    known = state.stamp == mesh.get(STAMP) and not suspect
    changed = False
    if result is not before or not known:
        same = known and before is not None and before._topology is result._topology
        if not same:
            state.seam_edges = None
        rebuilt = not same and _fit_topology(obj, result)
        stamp = meshes.stamp(mesh, result.vertices)
        changed = known or rebuilt or stamp != mesh.get(STAMP) or (meshes.positions(mesh) != result.vertices).any()
        if changed:
            meshes.move_vertices(mesh, result.vertices)
            bent = not (same and before and before._creases.tobytes() == result._creases.tobytes())
            if bent and meshes.is_local(mesh):
                _mark_creases(mesh, result, state)
            mesh[STAMP] = stamp
            if quality.tolerance is not None and not same:
                mesh[FLOOR] = {"for": _floor_key(state, quality), "counts": state.mesher.floor.tolist()}
        state.stamp = stamp
    if meshes.is_local(mesh):
        changed |= _write_extras(obj, evaluated, state, result, changed)
    if changed:
        mesh.update_tag()
    return changed


def _mark_creases(mesh: Mesh, result: core.Mesh, state: State) -> None:
    if len(result._creases) and (result._creases.any() or "sharp_edge" in mesh.attributes):
        if state.seam_edges is None:
            state.seam_edges = meshes.find_edges(mesh, result._topology.seams)
        meshes.mark_sharp(mesh, state.seam_edges, result._creases)


def _floor_key(state: State, quality: Quality) -> str:
    return f"{state.revision[1]} {replace(quality, thickness=0.0)}"


def _agrees(mesh: Mesh, result: core.Mesh) -> bool:
    """Whether an edited mesh is the right one but for rounding, as after Apply Transform."""
    points = meshes.positions(mesh)
    if points.shape != result.vertices.shape or len(mesh.loops) != len(result._topology.corner_samples):
        return False
    return bool(np.abs(points - result.vertices).max() <= 1e-5 * np.abs(points).max())


def _fit_topology(obj: Object, result: core.Mesh) -> bool:
    """Give the mesh the result's faces unless it has them, and say whether it did."""
    mesh, topology = obj.data, result._topology
    digest = f"{topology.vertex_count} " + meshes.checksum(
        *(part.astype(np.int32) for part in (topology.corner_vertices, topology.face_sizes, topology.edges))
    )
    if mesh.get(TOPOLOGY) == digest and len(mesh.vertices) == topology.vertex_count:
        return False
    if not meshes.is_local(mesh):
        raise Problem("its linked mesh cannot take other faces; make a library override of the object")
    ours = {"position", "sharp_edge", *(name for extra in EXTRAS.values() for name in extra.attributes)}
    uv_map = mesh.attributes.get(meshes.UV_MAP)
    if uv_map is None or meshes.checksum(meshes.read(uv_map)) == mesh.get(UVS):
        ours.add(meshes.UV_MAP)
    layers = Layers(obj, ours)
    meshes.build(mesh, topology, result.vertices)
    if len(topology.face_sizes):
        uvs = result.corner_uvs.astype(np.float32)
        mesh.uv_layers.new(name=meshes.UV_MAP, do_init=False)
        meshes.write(mesh, meshes.UV_MAP, "FLOAT2", "CORNER", uvs)
        mesh[UVS] = meshes.checksum(uvs)
    layers.restore(obj, topology)
    mesh[TOPOLOGY] = digest
    return True


def _write_extras(obj: Object, evaluated: Object, state: State, result: core.Mesh, moved: bool) -> bool:
    changed, live = False, obj.cagd.mode == "LIVE"
    for name, extra in EXTRAS.items():
        key = extra.key(evaluated) if live else None
        if key != state.extras.get(name) or (moved and key is not None):
            extra.write(obj, result, key)
            state.extras[name], changed = key, True
    return changed
