"""Shapes made from other shapes. Every module here is imported, so that it can register its constructions."""

import pkgutil
from importlib import import_module

from .deformation import box_cage, deform, tetrahedron_cage
from .lofts import loft, ruled
from .motion import motion_sweep, revolve
from .networks import coons, gordon
from .offsets import offset
from .rails import sweep
from .slides import curve_sum, extrude, translational
from .triangles import curved_triangles

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

__all__ = [
    "box_cage",
    "coons",
    "curve_sum",
    "curved_triangles",
    "deform",
    "extrude",
    "gordon",
    "loft",
    "motion_sweep",
    "offset",
    "revolve",
    "ruled",
    "sweep",
    "tetrahedron_cage",
    "translational",
]
