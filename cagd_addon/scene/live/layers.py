"""Carrying what a user put on a mesh over to new faces: attributes, UV maps, material slots and vertex groups."""

from collections.abc import Collection
from typing import Any

import numpy as np
from bpy.types import Object
from mathutils.bvhtree import BVHTree
from mathutils.kdtree import KDTree
from numpy.typing import NDArray

from ....core.checks import Array, Indices
from ....core.mesh.topology import Topology
from ....core.mesh.transfer import blend, face_centers, triangle_weights
from . import meshes


class Layers:
    """A copy of the user's data on an object's mesh, but for the attributes named in `ours`."""

    def __init__(self, obj: Object, ours: Collection[str]) -> None:
        mesh = obj.data
        self._layers = [
            (layer.name, layer.data_type, layer.domain, meshes.read(layer))
            for layer in mesh.attributes
            if layer.name not in ours and not layer.is_internal and layer.data_type in meshes.LAYOUTS
        ]
        self._groups = [(group.name, group.lock_weight) for group in obj.vertex_groups]
        if not (self._layers or self._groups):
            return
        self._active_group = obj.vertex_groups.active_index
        self._active_uv = mesh.uv_layers.active.name if mesh.uv_layers.active else ""
        self._render_uv = next((layer.name for layer in mesh.uv_layers if layer.active_render), "")
        self._colors = mesh.attributes.active_color_name, mesh.attributes.default_color_name
        self._weights = np.zeros((len(mesh.vertices), len(self._groups)), np.float32)
        for vertex in mesh.vertices if self._groups else ():
            for member in vertex.groups:
                self._weights[vertex.index, member.group] = member.weight
        self._points = meshes.positions(mesh).astype(np.float64)
        self._edges = meshes.read(mesh.attributes[".edge_verts"]) if len(mesh.edges) else np.empty((0, 2), np.int32)
        self._triangles = {}
        for name, width in (("vertices", 3), ("loops", 3), ("polygon_index", 1)):
            self._triangles[name] = np.empty((len(mesh.loop_triangles), width), np.int32)
            mesh.loop_triangles.foreach_get(name, self._triangles[name].ravel())

    def restore(self, obj: Object, topology: Topology) -> None:
        """Give each element of the object's new mesh the values that the old one had nearest to it."""
        if not (self._layers or self._groups):
            return
        mesh = obj.data
        origins = self._origins(obj, topology)
        for name, data_type, domain, values in self._layers:
            if domain in origins:
                meshes.write(mesh, name, data_type, domain, blend(values, *origins[domain]))
        weights = blend(self._weights, *origins["POINT"]) if "POINT" in origins else self._weights[:0]
        for (name, locked), column in zip(self._groups, weights.T, strict=True):
            group = obj.vertex_groups.get(name) or obj.vertex_groups.new(name=name)
            for vertex in np.flatnonzero(column > 0).tolist():
                group.add([vertex], column[vertex], "REPLACE")
            group.lock_weight = locked
        if self._groups:
            obj.vertex_groups.active_index = self._active_group
        if self._active_uv in mesh.uv_layers:
            mesh.uv_layers.active = mesh.uv_layers[self._active_uv]
        if self._render_uv in mesh.uv_layers:
            mesh.uv_layers[self._render_uv].active_render = True
        mesh.attributes.active_color_name, mesh.attributes.default_color_name = self._colors

    def _origins(self, obj: Object, topology: Topology) -> dict[str, tuple[Indices, Array]]:
        """For each domain, the old elements (n, k) from which each new one takes its values, and their shares."""
        points = meshes.positions(obj.data).astype(np.float64)
        origins: dict[str, tuple[Indices, Array]] = {}
        if len(self._edges) and len(obj.data.edges) and any(layer[2] == "EDGE" for layer in self._layers):
            edges = meshes.read(obj.data.attributes[".edge_verts"])
            origins["EDGE"] = _nearest(self._points[self._edges].mean(axis=1), points[edges].mean(axis=1))
        if len(self._points):
            origins["POINT"] = _nearest(self._points, points)
        triangles, corners = self._triangles["vertices"], topology.corner_vertices
        if len(triangles) and len(corners):
            tree = BVHTree.FromPolygons(self._points.tolist(), triangles.tolist(), all_triangles=True)
            centers = face_centers(points[corners], topology.face_sizes)
            # A corner looks from just inside its face, so that it finds its own side of a seam.
            inside = points[corners] + 0.05 * (np.repeat(centers, topology.face_sizes, axis=0) - points[corners])
            faces, at_corners, at_points = (
                np.array([tree.find_nearest(place)[2] or 0 for place in places.tolist()])
                for places in (centers, inside, points)
            )
            origins["FACE"] = self._triangles["polygon_index"][faces], np.ones((len(faces), 1))
            shares = triangle_weights(self._points[triangles[at_corners]], points[corners])
            origins["CORNER"] = self._triangles["loops"][at_corners], shares
            shares = triangle_weights(self._points[triangles[at_points]], points).clip(0)
            sources, loose = triangles[at_points], np.bincount(corners, minlength=len(points)) == 0
            sources[loose] = origins["POINT"][0][loose]
            origins["POINT"] = sources, shares / shares.sum(axis=1, keepdims=True)
        return origins


def _nearest(old: Array, new: Array) -> tuple[NDArray[Any], Array]:
    tree = KDTree(len(old))
    for i, point in enumerate(old.tolist()):
        tree.insert(point, i)
    tree.balance()
    return np.array([tree.find(point)[1] for point in new.tolist()]).reshape(-1, 1), np.ones((len(new), 1))
