"""A mesh's vertices as sums over its controls, so that something else can evaluate it."""

from dataclasses import dataclass

import numpy as np

from ..bases.barycentric import bernstein
from ..checks import Array, GeometryError, Indices
from ..mesh.density import bases_of
from ..mesh.topology import Topology
from ..shapes import BezierSimplex, Shape
from ..shapes.simplex import barycentric_of
from .net import ControlNet

MAX_TERMS = 256
_MAX_ENTRIES = 50_000_000


@dataclass(frozen=True)
class Stencil:
    """Vertex i is the projection of `fixed[i]` + Σₖ `shares[i, k]` · X[`nodes[i, k]`], all homogeneous."""

    nodes: Indices
    shares: Array
    fixed: Array


def stencil(net: ControlNet, topology: Topology, moving: Indices) -> Stencil:
    """The stencil of a mesh of the net's shapes. Only the nodes in `moving` get shares; the rest are summed up."""
    width = max(_terms(shape) for shape in net.shapes)
    if width > MAX_TERMS or width * topology.vertex_count > _MAX_ENTRIES:
        raise GeometryError(
            f"each of its {topology.vertex_count:,} vertices depends on {width} control points; "
            f"the limits are {MAX_TERMS} for each and {_MAX_ENTRIES:,} in all"
        )
    points, values = np.zeros((topology.vertex_count, width), np.intp), np.zeros((topology.vertex_count, width))
    for i, (shape, layout, (run, own)) in enumerate(zip(net.shapes, topology.layouts, topology.runs, strict=True)):
        places, basis = _basis_values(shape, layout.parameters if own is None else layout.parameters[own])
        points[run, : basis.shape[1]], values[run, : basis.shape[1]] = net.starts[i] + places, basis

    nodes, moves = net.labels[points], np.isin(net.labels, moving)
    homogeneous = np.concatenate([shape._net.reshape(-1, 4) for shape in net.shapes]) * ~moves[:, None]
    fixed = sum(values[:, k, None] * homogeneous[points[:, k]] for k in range(width))
    first = net.weights[net.labels]
    ratios = np.divide(net.point_weights, first, out=np.ones(len(first)), where=first != 0)
    return Stencil(nodes, values * (ratios * moves)[points], np.asarray(fixed))


def _terms(shape: Shape) -> int:
    return int(np.prod([basis.degree + 1 for basis in bases_of(shape)])) if bases_of(shape) else shape.weights.size


def _basis_values(shape: Shape, parameters: Array) -> tuple[Indices, Array]:
    """The points that act at each parameter, as places in the flattened net, and their basis functions there."""
    if isinstance(shape, BezierSimplex):
        return np.arange(shape.weights.size)[None], bernstein(shape.degree, barycentric_of(parameters))
    places: Indices = np.zeros((len(parameters), 1), np.intp)
    values: Array = np.ones((len(parameters), 1))
    for basis, t in zip(bases_of(shape), parameters.T, strict=True):
        band, width = basis._band(t), values.shape[1] * (basis.degree + 1)
        places = (places[:, :, None] * basis.size + band.columns[:, None]).reshape(-1, width)
        values = (values[:, :, None] * band.values[:, None]).reshape(-1, width)
    return places, values
