"""Affine and projective maps as matrices, and the points, lines and planes that define them."""

from .flats import homogeneous_join, homogeneous_meet, hyperplane
from .matrices import project, projection, reflection, rotation, scaling, shear, transform_points, translation

__all__ = [
    "homogeneous_join",
    "homogeneous_meet",
    "hyperplane",
    "project",
    "projection",
    "reflection",
    "rotation",
    "scaling",
    "shear",
    "transform_points",
    "translation",
]
