"""Questions about shapes: frames, bounds, closest points and intersections."""

from .bounds import control_box, tight_box
from .closest import Closest
from .comb import Comb, curvature_comb
from .fields import MeshCurvature, mesh_curvature
from .frenet import FrenetFrame, OsculatingCircle, frenet_frame, osculating_circle, torsion
from .hull import Hull, convex_hull
from .intersections import Intersections, intersect, intersect_line
from .singular import cusps, inflections
from .spacing import equal_length_parameters, parameter_at_length

__all__ = [
    "Closest",
    "Comb",
    "FrenetFrame",
    "Hull",
    "Intersections",
    "MeshCurvature",
    "OsculatingCircle",
    "control_box",
    "convex_hull",
    "curvature_comb",
    "cusps",
    "equal_length_parameters",
    "frenet_frame",
    "inflections",
    "intersect",
    "intersect_line",
    "mesh_curvature",
    "osculating_circle",
    "parameter_at_length",
    "tight_box",
    "torsion",
]
