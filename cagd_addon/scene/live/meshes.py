"""Moving arrays into and out of Blender meshes, by the fast routes."""

import zlib
from typing import Any

import numpy as np
from bpy.types import Attribute, Mesh
from numpy.typing import NDArray

from ....core.checks import Array, Indices, Mask
from ....core.mesh.layout import edge_keys
from ....core.mesh.topology import Topology

UV_MAP = "UVMap"
# data type: the field of its items, how many numbers it has, and their type
LAYOUTS: dict[str, tuple[str, int, type]] = {
    "FLOAT": ("value", 1, np.float32),
    "INT": ("value", 1, np.int32),
    "INT8": ("value", 1, np.int8),
    "BOOLEAN": ("value", 1, np.bool_),
    "FLOAT2": ("vector", 2, np.float32),
    "INT32_2D": ("value", 2, np.int32),
    "FLOAT_VECTOR": ("vector", 3, np.float32),
    "FLOAT_COLOR": ("color", 4, np.float32),
    "BYTE_COLOR": ("color", 4, np.float32),
    "QUATERNION": ("value", 4, np.float32),
    "FLOAT4X4": ("value", 16, np.float32),
}


def read(layer: Attribute) -> NDArray[Any]:
    """An attribute's values, one row for each element."""
    field, width, dtype = LAYOUTS[layer.data_type]
    values: NDArray[Any] = np.empty(len(layer.data) * width, dtype)
    layer.data.foreach_get(field, values)
    return values.reshape(-1, width)


def write(mesh: Mesh, name: str, data_type: Any, domain: Any, values: NDArray[Any]) -> None:
    """Set an attribute, which is made if the mesh lacks it."""
    field, _, dtype = LAYOUTS[data_type]
    layer = mesh.attributes.get(name) or mesh.attributes.new(name, data_type, domain)
    layer.data.foreach_set(field, np.ascontiguousarray(values, dtype).ravel())


def positions(mesh: Mesh) -> Array:
    return read(mesh.attributes["position"]) if len(mesh.vertices) else np.empty((0, 3), np.float32)


def is_local(mesh: Mesh) -> bool:
    """Whether arrays can be written to a mesh. Blender ignores them on a linked or overridden one."""
    return mesh.library is None and mesh.override_library is None


def move_vertices(mesh: Mesh, vertices: Array) -> None:
    layer = mesh.attributes["position"].data
    if is_local(mesh):
        layer.foreach_set("vector", vertices.reshape(-1))
    else:
        for item, vertex in zip(layer, vertices.tolist(), strict=True):
            item.vector = vertex


def checksum(*arrays: NDArray[Any]) -> str:
    total = 0
    for array in arrays:
        total = zlib.crc32(np.ascontiguousarray(array).data, total)
    return f"{total:08x}"


def stamp(mesh: Mesh, vertices: Array) -> str:
    """What tells a mesh as it was written from one that was changed since; cheap enough for every drag."""
    total = np.add.reduce(vertices.reshape(-1).view(np.uint32), dtype=np.uint32)
    # A sum misses a mirror image, and a sample misses one vertex.
    return (
        f"{len(vertices)} {len(mesh.edges)} {len(mesh.loops)} {total}-{checksum(vertices[:: len(vertices) // 100 + 1])}"
    )


def build(mesh: Mesh, topology: Topology, vertices: Array) -> None:
    """Replace the mesh's elements. Its materials stay."""
    mesh.clear_geometry()
    mesh.vertices.add(len(vertices))
    write(mesh, "position", "FLOAT_VECTOR", "POINT", vertices)
    if len(topology.edges):
        mesh.edges.add(len(topology.edges))
        write(mesh, ".edge_verts", "INT32_2D", "EDGE", topology.edges)
    if len(sizes := topology.face_sizes):
        mesh.loops.add(len(topology.corner_vertices))
        mesh.polygons.add(len(sizes))
        write(mesh, ".corner_vert", "INT", "CORNER", topology.corner_vertices)
        mesh.polygons.foreach_set("loop_start", (np.cumsum(sizes) - sizes).astype(np.int32))
    mesh.update(calc_edges=bool(len(sizes)))


def find_edges(mesh: Mesh, wanted: Indices) -> Indices:
    """The index of each of the `wanted` pairs of vertices among the mesh's edges."""
    edges = read(mesh.attributes[".edge_verts"])
    near = np.zeros(len(mesh.vertices), dtype=bool)
    near[wanted] = True
    candidates = np.flatnonzero(near[edges[:, 0]] & near[edges[:, 1]])
    keys = edge_keys(edges[candidates])
    order = np.argsort(keys)
    return np.asarray(candidates[order[np.searchsorted(keys[order], edge_keys(wanted)).clip(0, len(keys) - 1)]])


def mark_sharp(mesh: Mesh, edges: Indices, creases: Mask) -> None:
    """Set which of these `edges` are sharp. Marks on other edges are the user's, and stay."""
    layer = mesh.attributes.get("sharp_edge")
    sharp = read(layer)[:, 0] if layer else np.zeros(len(mesh.edges), dtype=bool)
    sharp[edges] = creases
    write(mesh, "sharp_edge", "BOOLEAN", "EDGE", sharp)
