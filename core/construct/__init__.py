"""Shapes made from other shapes. Every module here is imported, so that it can register its constructions."""

import pkgutil
from importlib import import_module

from .translational import extrude

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

__all__ = ["extrude"]
