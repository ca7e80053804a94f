"""The keyable place on a live object's active shape, at which constructions, frames and plots are shown."""

from collections.abc import Callable, Sequence
from typing import Any

from bpy.props import FloatProperty
from bpy.types import Object, PropertyGroup

from ....core import Shape
from ....core.theory.places import Place
from ..properties import LIVE

# Each says whether something on the object shows the parameter; its slider is drawn if any does.
USERS: list[Callable[[Object], bool]] = []


def share_property(name: str, default: float, **keywords: Any) -> Any:
    description = f"The parameter {name}, from 0 at the start of its range to 1 at the end"
    return FloatProperty(
        name=name.upper(),
        description=description,
        subtype="FACTOR",
        default=default,
        min=0,
        max=1,
        precision=3,
        **keywords,
    )


class CAGD_PG_parameter(PropertyGroup):
    attach = Object, "cagd_parameter"

    u: share_property("u", 0.4, **LIVE)
    v: share_property("v", 0.3, **LIVE)
    w: share_property("w", 0.2, **LIVE)


def key(obj: Object) -> tuple[int, float, float, float]:
    """All that the place depends on besides the shapes: the active shape's index, and the shares."""
    data = obj.cagd_parameter
    return obj.cagd.active_shape, data.u, data.v, data.w


def current(obj: Object, shapes: Sequence[Shape]) -> Place:
    """The object's place on `shapes`, which are those that it shows."""
    index, *shares = key(obj)
    # Single precision makes 0.4 miss a knot at 0.4.
    return Place.at(shapes, index, [round(share, 7) for share in shares])


def move(obj: Object, index: int, shares: Sequence[float]) -> None:
    obj.cagd.active_shape = index
    for name, share in zip("uvw", shares, strict=False):
        setattr(obj.cagd_parameter, name, share)


def is_shown(obj: Object) -> bool:
    return any(uses(obj) for uses in USERS)
