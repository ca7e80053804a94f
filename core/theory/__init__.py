"""The classical algorithms, with their intermediate results."""

from .affine import barycentric_coordinates, cross_ratio, multilinear, ratio
from .derived import blossom, hodograph, polar, twist_vectors
from .functions import basis_values, function_graph, function_integral
from .nets import WeightPoints, slide_weight_point, weight_points
from .schemes import Scheme, b_algorithm, de_boor, de_casteljau

__all__ = [
    "Scheme",
    "WeightPoints",
    "b_algorithm",
    "barycentric_coordinates",
    "basis_values",
    "blossom",
    "cross_ratio",
    "de_boor",
    "de_casteljau",
    "function_graph",
    "function_integral",
    "hodograph",
    "multilinear",
    "polar",
    "ratio",
    "slide_weight_point",
    "twist_vectors",
    "weight_points",
]
