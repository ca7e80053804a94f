"""Which teaching aids a live object shows, as `Object.cagd_teach`, and their colors."""

import bpy
from bpy.props import BoolProperty
from bpy.types import Object, PropertyGroup

from ..properties import LIVE
from . import parameter

# The theme's collection colors, in an order in which neighbours differ from each other and from the yellow net.
_HUES = (4, 3, 6, 1, 5, 2, 0, 7)


class CAGD_PG_teach(PropertyGroup):
    attach = Object, "cagd_teach"

    show_construction: BoolProperty(
        name="Construction",
        description="Draw every level of de Casteljau's, de Boor's or the B-algorithm at the parameter",
        **LIVE,
    )
    show_basis: BoolProperty(
        name="Basis Plot", description="Plot the basis functions, with that of the active control marked", **LIVE
    )
    show_weight_points: BoolProperty(
        name="Weight Points", description="Draw the weight point of each leg. Drag one to set the weights", **LIVE
    )
    show_labels: BoolProperty(name="Labels", description="Write the index and weight of each control point", **LIVE)
    show_hull: BoolProperty(name="Convex Hull", description="Draw the convex hull of the control points", **LIVE)
    show_box: BoolProperty(name="Control Box", description="Draw the box around the control points", **LIVE)


parameter.USERS.append(lambda obj: obj.cagd_teach.show_construction or obj.cagd_teach.show_basis)


def palette() -> tuple[tuple[float, ...], ...]:
    colors = bpy.context.preferences.themes[0].collection_color
    return tuple((*colors[i].color, 1.0) for i in _HUES)


def text_color() -> tuple[float, ...]:
    return (*bpy.context.preferences.themes[0].view_3d.space.text_hi, 1.0)


def level_color(level: int, last: int) -> tuple[float, ...]:
    """The color of a level of the construction, from 1 on. The last, which is the point on the shape, is red."""
    colors = palette()
    return colors[6] if level == last else colors[(level - 1) % 6]
