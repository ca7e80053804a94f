"""The continuity at each joint and shared edge."""

from collections.abc import Hashable, Iterator

import bpy
import numpy as np
from bpy.props import BoolProperty
from bpy.types import Object, PropertyGroup

from ..scene import objects
from ..scene.display import joints
from ..scene.display.units import quantity
from ..scene.live.evaluation import relative
from ..scene.live.state import State
from ..scene.properties import SETTING, is_live
from .marks import OVERLAYS, Labels, Lines, Mark, Overlay, Points

_TEXT = (1.0, 1.0, 1.0, 1.0)  # a colored one is lost on a lit surface


class CAGD_PG_joints(PropertyGroup):
    attach = Object, "cagd_joints"

    show: BoolProperty(
        name="Show Joints", description="Mark the continuity where this object's shapes meet others", **SETTING
    )


def _shown(obj: Object) -> bool:
    return obj.is_property_set("cagd_joints") and obj.cagd_joints.show


def _colors() -> tuple[tuple[float, ...], ...]:
    """For a gap, a corner, G1 and G2: the theme's red, orange, blue and green, lightened."""
    theme = bpy.context.preferences.themes[0]
    axes = theme.user_interface
    given = axes.axis_x, theme.view_3d.object_active, axes.axis_z, axes.axis_y
    return tuple((*(0.25 + 0.75 * value for value in color[:3]), 1.0) for color in given)


def _key(obj: Object) -> Hashable:
    if not _shown(obj):
        return None
    return joints.surroundings([obj]), _earlier(obj), _colors(), quantity(bpy.context.scene, 1.0)


def _earlier(obj: Object) -> frozenset[int]:
    """The objects that mark a joint with this one themselves."""
    others = (other for other in bpy.context.visible_objects if is_live(other) and _shown(other))
    return frozenset(other.session_uid for other in others if other.session_uid < obj.session_uid)


def _marks(obj: Object, state: State) -> Iterator[Mark]:
    earlier, inverse = _earlier(obj), relative(objects.world_matrix(obj), np.eye(4))
    found = [joint for joint, a, b in joints.joints_of([obj]) if not {a.session_uid, b.session_uid} & earlier]
    for order, color in enumerate(_colors(), -1):
        if group := [joint for joint in found if joint.geometric == order]:
            lines = [joint.points @ inverse[:3, :3].T + inverse[:3, 3] for joint in group]
            yield Lines(np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines]), color, 3.0)
            yield Points(np.array([line[0] for line in lines if len(line) == 1]).reshape(-1, 3), color, 9.0)
            yield Labels(np.array([line[len(line) // 2] for line in lines]), [*map(joints.summary, group)], _TEXT)


OVERLAYS["joints"] = Overlay(_key, _marks)
