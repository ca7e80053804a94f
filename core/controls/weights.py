"""Sliding a weight point in a net that several patches share."""

import numpy as np

from ..shapes import Curve, Shape
from ..theory.nets import slide_weight_point, weight_points
from .net import ControlNet


def with_weight_point(net: ControlNet, index: int, leg: int, fraction: float) -> list[Shape]:
    """The net's shapes after `slide_weight_point` on one. Patches that share the point follow, so seams stay shut."""
    shape = net.shapes[index]
    slid = slide_weight_point(shape, leg, fraction)
    if isinstance(shape, Curve):
        return [*net.shapes[:index], slid, *net.shapes[index + 1 :]]
    point = weight_points(shape).legs[leg, 1]
    node, factor = net.nodes_of(index).flat[point], slid.weights.flat[point] / shape.weights.flat[point]
    shared = [net.nodes_of(i) == node for i in range(len(net.shapes))]
    return [
        other.with_points(other.points, other.weights * np.where(there, factor, 1.0)) if there.any() else other
        for other, there in zip(net.shapes, shared, strict=True)
    ]
