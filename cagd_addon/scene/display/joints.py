"""The joints of live objects, among themselves and with their visible neighbours, in world space."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import bpy
import numpy as np
from bpy.types import Object

from ....core import GeometryError, Joint, Shape
from ....core.joints.search import JointSearch, neighbors
from .. import objects
from ..properties import is_live
from .units import quantity

# Panels and overlays measure during a drag, so they decline more shapes than this.
MOST_SHAPES = 300
_MOST_SEARCHES = 16

Placed = tuple[int, Shape, bytes]  # an object's session_uid, one of its shapes, and its world matrix


@dataclass
class _Search:
    search: JointSearch = field(default_factory=JointSearch)
    world: dict[Placed, Shape] = field(default_factory=dict)
    found: list[tuple[Joint, int, int]] = field(default_factory=list)


_searches: dict[frozenset[int], _Search] = {}


def surroundings(chosen: Sequence[Object]) -> tuple[Placed, ...]:
    """All shapes on which the joints of these objects may depend, as of the last update."""
    near = {*chosen, *(obj for obj in bpy.context.view_layer.objects if is_live(obj) and obj.visible_get())}
    matrices = {
        obj: objects.world_matrix(obj).astype(float).tobytes() for obj in sorted(near, key=lambda obj: obj.session_uid)
    }
    return tuple((obj.session_uid, s, matrix) for obj, matrix in matrices.items() for s in objects.cached(obj).shapes)


def joints_of(chosen: Sequence[Object], most: int | None = MOST_SHAPES) -> list[tuple[Joint, Object, Object]]:
    """Each joint that one of these objects has, with the two objects whose shapes it names."""
    uids, everything = frozenset(obj.session_uid for obj in chosen), surroundings(chosen)
    _limit(sum(uid in uids for uid, _, _ in everything), most)
    if uids not in _searches and len(_searches) >= _MOST_SEARCHES:
        del _searches[next(iter(_searches))]
    memo = _searches.setdefault(uids, _Search())
    if tuple(memo.world) != everything:
        world = {
            key: memo.world.get(key) or key[1].transformed(np.frombuffer(key[2]).reshape(4, 4)) for key in everything
        }
        keys, shapes = list(world), list(world.values())
        near = neighbors(shapes, [i for i, key in enumerate(keys) if key[0] in uids])
        _limit(len(near), most)
        memo.world, memo.found = world, []
        counts = {uid: count() for uid, _, _ in keys}
        places = [next(counts[uid]) for uid, _, _ in keys]  # of each shape in its object
        for joint in memo.search.run([shapes[i] for i in near]):
            i, j = (near[k] for k in joint.indices)
            if {keys[i][0], keys[j][0]} & uids:
                memo.found.append((replace(joint, indices=(places[i], places[j])), keys[i][0], keys[j][0]))
    by_uid = {obj.session_uid: obj for obj in (*bpy.context.view_layer.objects, *chosen)}
    return [(joint, by_uid[a], by_uid[b]) for joint, a, b in memo.found]


def gaps(joint: Joint) -> tuple[str, str, str]:
    """The jumps in position, angle and curvature as text, in the scene's units. What counts as none reads 0."""
    scene, short = bpy.context.scene, np.arange(3) > joint.geometric
    gap, angle, curvature = np.where(short, (joint.gap, joint.angle, joint.curvature), 0.0).tolist()
    return quantity(scene, gap, 1, 3), f"{np.degrees(angle):.3g}°", quantity(scene, curvature, -1, 3)


def summary(joint: Joint) -> str:
    """The continuity, and the jump that keeps it from the next order."""
    gap, angle, curvature = gaps(joint)
    return joint.label + (f" {gap}", f"  {angle}", f"  Δκ {curvature}", "")[joint.geometric + 1]


def _limit(shapes: int, most: int | None) -> None:
    if most is not None and shapes > most:
        raise GeometryError(f"{shapes:,} shapes are too many to measure live; the limit is {most}")


def unregister() -> None:
    _searches.clear()
