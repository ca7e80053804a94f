"""Parts of a control net, to select: rows, columns, the boundary, and neighbours."""

import numpy as np

from ..checks import Mask
from ..mesh.density import bases_of
from ..shapes import BezierSimplex
from .net import ControlNet


def lines(net: ControlNet, chosen: Mask, axis: int) -> Mask:
    """The nodes that are in line with a chosen one along `axis`.

    In a triangle the lines run beside the edge that lies across corner `axis`.
    """
    result = np.zeros(len(net), dtype=bool)
    for i, shape in enumerate(net.shapes):
        nodes = net.nodes_of(i)
        if isinstance(shape, BezierSimplex):
            levels = shape.indices[:, min(axis, shape._rank)]
            result[nodes[np.isin(levels, levels[chosen[nodes]])]] = True
        else:
            along = min(axis, nodes.ndim - 1)
            result[nodes[np.broadcast_to(chosen[nodes].any(axis=along, keepdims=True), nodes.shape)]] = True
    return result


def boundary(net: ControlNet) -> Mask:
    """The nodes at the ends of curves and on the edges of patches."""
    result = np.zeros(len(net), dtype=bool)
    for i, shape in enumerate(net.shapes):
        nodes = net.nodes_of(i)
        if isinstance(shape, BezierSimplex):
            result[nodes[shape.indices.min(axis=1) == 0]] = True
        for axis, basis in enumerate(bases_of(shape)):
            if not basis.periodic:
                result[nodes.take([0, -1], axis)] = True
    return result


def more(net: ControlNet, chosen: Mask) -> Mask:
    """The chosen nodes and their neighbours."""
    result = chosen.copy()
    result[net.legs[chosen[net.legs].any(axis=1)]] = True
    return result


def less(net: ControlNet, chosen: Mask) -> Mask:
    """The chosen nodes whose neighbours are all chosen too."""
    return ~more(net, ~chosen)
