"""Quantities as text, in the scene's units."""

from math import isinf

from bpy.types import Scene

# Each unit's length in metres, and its symbol.
_UNITS = {
    "KILOMETERS": (1e3, "km"),
    "METERS": (1.0, "m"),
    "CENTIMETERS": (1e-2, "cm"),
    "MILLIMETERS": (1e-3, "mm"),
    "MICROMETERS": (1e-6, "µm"),
    "MILES": (1609.344, "mi"),
    "FEET": (0.3048, "ft"),
    "INCHES": (0.0254, "in"),
    "THOU": (2.54e-5, "thou"),
}
_POWERS = {1: "{}", 2: "{}²", -1: "/{}", -2: "/{}²"}


def quantity(scene: Scene, value: float, power: int = 1, digits: int = 6) -> str:
    """A length in Blender units, or with `power` an area (2), a curvature (-1) or a Gaussian curvature (-2)."""
    settings = scene.unit_settings
    if isinf(value):
        return "infinite"
    if settings.system == "NONE":
        return f"{value + 0.0:.{digits}g}"
    size, symbol = _UNITS.get(settings.length_unit, _UNITS["FEET" if settings.system == "IMPERIAL" else "METERS"])
    return f"{value * (settings.scale_length / size) ** power + 0.0:.{digits}g} {_POWERS[power].format(symbol)}"
