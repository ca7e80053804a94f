"""Exact normals and curvature at every sample of a mesh: what color maps, zebra stripes and attributes show."""

from dataclasses import dataclass

import numpy as np

from ..checks import Array, GeometryError, Indices
from ..mesh import Mesh
from ..mesh.layout import Layout
from ..mesh.topology import Topology
from ..shapes import Curve, Shape
from ..shapes.forms import normal_and_curvatures
from ..shapes.patch import Patch
from ..vectors import cross, dot, norm, padded
from .memory import remembered
from .stretch import Stretch

_ORDERS = [(1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
_INSIDE = 1e-3  # of half a span: how far from a pole or a cusp its values are taken
_FULL = 0.9  # the share of the samples that an automatic color range holds


@dataclass(frozen=True)
class MeshCurvature:
    """For each vertex of a mesh: the `curvature` of its curve, or the `gaussian` and `mean` curvature of its surface.

    Those that do not apply are 0. On a crease a vertex has the values of its first side.
    """

    curvature: Array
    gaussian: Array
    mean: Array


def mesh_curvature(mesh: Mesh) -> MeshCurvature:
    """Curvature at the vertices of a result of `tessellate`, from the exact derivatives of its shapes.

    All values are finite: at a pole or a cusp they are taken a two-thousandth of a knot span away.
    """
    if not isinstance(mesh, Mesh):
        raise GeometryError(f"this needs a mesh from tessellate, got {type(mesh).__name__}")
    return MeshCurvature(*sample_fields(mesh)[3:].take(mesh._topology.vertex_samples, axis=1))


def sample_fields(mesh: Mesh, stretch: Stretch = None) -> Array:
    """For each unwelded sample (6, n), after a linear `stretch`: the normal, a curve's curvature, Gaussian and mean."""
    return np.hstack(
        [_fields(s, layout, stretch) for s, layout in zip(mesh._shapes, mesh._topology.layouts, strict=True)]
    )


@remembered
def patch_triangles(topology: Topology) -> Indices:
    """The faces of surfaces, but not of tubes, as triangles (k, 3) of unwelded samples."""
    parts = [np.empty((0, 3), np.int32)]
    for layout, start in zip(topology.layouts, topology.starts, strict=False):
        if isinstance(layout.shape, Patch):
            parts += [start + layout.cells[:, [0, k - 1, k]] for k in range(2, layout.cells.shape[1])]
    return np.concatenate(parts).astype(np.int32)


def typical_radius(values: Array, power: int, size: float) -> float:
    """The radius whose curvature, to a `power`, most of `values` stay below. Flat shapes get 100 times their `size`."""
    some = np.abs(values[:: 1 + len(values) // 4096])
    limit = float(np.quantile(some, _FULL)) if len(some) else 0.0
    flat = (100 * size or 1.0) ** -power
    if limit < flat:  # mostly flat: show what is not
        limit = float(np.median(some[some >= flat])) if (some >= flat).any() else flat
    return float(limit ** (-1 / power))


@remembered
def _fields(shape: Shape, layout: Layout, stretch: Stretch) -> Array:
    fields = np.zeros((6, len(layout.parameters)))

    def scaled(partials: list[Array]) -> list[Array]:
        return [padded(d) if stretch is None else padded(d) @ np.transpose(stretch) for d in partials]

    if isinstance(shape, Curve):
        t, places = np.unique(layout.parameters, return_inverse=True)
        first, second = scaled(shape._partials(t[:, None], [(1,), (2,)]))
        if (still := norm(first) <= 1e-8 * norm(first).max()).any():
            beside = t[still, None] + _INSIDE * shape._inward(t[still, None])
            first[still], second[still] = scaled(shape._partials(beside, [(1,), (2,)]))
        fields[3] = (norm(cross(first, second)) / np.where(first.any(axis=1), norm(first) ** 3, np.inf))[places.ravel()]
    elif isinstance(shape, Patch):
        partials = scaled(layout.partials(shape, _ORDERS))
        normals, fields[4], fields[5] = normal_and_curvatures(*partials)
        areas = dot(cross(*partials[:2]), normals)
        if (poles := areas <= 1e-8 * areas.max(initial=0)).any():
            beside = layout.parameters[poles] + _INSIDE * shape._inward(layout.parameters[poles])
            normals[poles], fields[4, poles], fields[5, poles] = normal_and_curvatures(
                *scaled(shape._partials(beside, _ORDERS))
            )
        fields[:3] = normals.T
    return fields
