"""Matching a shape to its neighbor, joining curves, and reporting continuity."""

from collections import Counter
from typing import Any

import bpy
from bpy.props import BoolProperty, FloatProperty
from bpy.types import Context, Object

from .... import core
from ....core import GeometryError
from ....core.construct.blend import NEAREST, PATCH_EDGES, side_names
from ....core.construct.registry import named
from ....core.joints.measure import measured
from ....core.joints.sides import ENDS, facing
from ...scene import objects, selection
from ...scene.display import joints
from ...scene.properties import is_live, parameter_property
from ..base import PATCHES, ObjectOperator, add, store

_MATCH = named("match")
_MOST_LINES = 200


def _of_match(name: str, **keywords: Any) -> Any:
    return parameter_property(next(p for p in _MATCH.parameters if p.name == name), **keywords)


def _chosen(context: Context) -> list[Object]:
    """The selected live objects and, last, the active one even if it is not selected."""
    active = selection.owner(context)
    return [*(obj for obj in selection.selected(context) if obj != active), *([active] if active else [])]


class CAGD_OT_match(ObjectOperator):
    """Move the nearest points of the active shape so that it meets the other selected shape smoothly"""

    bl_idname, bl_label = "cagd.match", "Match"
    group, order, icon, variants = "join", 1, "SNAP_MIDPOINT", "continuity"
    kinds, wanted, edits = _MATCH.takes[0].kinds, "a curve, an untrimmed surface or a triangle", True

    continuity: _of_match("continuity")
    side: _of_match("side", options={"SKIP_SAVE"})
    target_side: _of_match("target_side", options={"SKIP_SAVE"})
    ratio: _of_match("ratio")
    keep_matched: BoolProperty(
        name="Keep Matched", description="Keep the continuity while either shape is edited", options={"SKIP_SAVE"}
    )

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        if refusal := super().refusal(context):
            return refusal
        if selection.owner(context).cagd.construction:
            return "The object has a construction; change that in its panel, or Detach it"
        chosen = _chosen(context)
        if len(chosen) == 2 or (len(chosen) == 1 and len(objects.cached(chosen[0]).own) > 1):
            return None
        return "Select the neighbor, then the shape that is to meet it"

    def run(self, context: Context) -> str:
        *targets, obj = _chosen(context)
        own, before, after = objects.own_shapes(obj), [], []
        if targets:
            theirs = objects.shapes_in(targets[0], obj.matrix_world)
        elif self.keep_matched:
            raise GeometryError("a match can only stay on between two objects; turn Keep Matched off")
        else:  # within one object, the active shape meets the nearest of the others
            i = selection.active_place(context, obj)[0]
            before, own, after = own[:i], own[i : i + 1], own[i + 1 :]
            theirs = before + after
        # Settle the sides now, so that a match that stays on does not jump to another during a drag.
        _, ours, _, other = facing(own, theirs, side_names(self.side.lower(), self.target_side.lower()))
        side, target_side = (s.name if s.name in ENDS + PATCH_EDGES else NEAREST for s in (ours, other))
        settings = {"continuity": self.continuity, "side": side, "target_side": target_side, "ratio": self.ratio}
        if self.keep_matched:
            objects.construct(obj, "match", targets, **settings)
        else:
            store(context, obj, [*before, *_MATCH.build([own, theirs], **settings), *after])
        return f"Matched {ours.name} to the neighbor's {other.name} with {self.continuity}"


class CAGD_OT_join_curves(ObjectOperator):
    """Join the curves of the selected objects end to end into one curve"""

    bl_idname, bl_label = "cagd.join_curves", "Join Curves"
    group, order, icon = "join", 2, "AUTOMERGE_ON"
    kinds, wanted = core.Curve, "curves that meet end to end"

    tolerance: FloatProperty(
        name="Tolerance",
        description="Ends that are this near are drawn together",
        subtype="DISTANCE",
        default=1e-3,
        min=1e-12,
        precision=5,
        step=0.1,
    )
    keep_originals: BoolProperty(name="Keep Originals", description="Put the result in a new object")

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        shapes = [shape for obj in _chosen(context) for shape in objects.cached(obj).shapes]
        if len(shapes) < 2 or not all(map(cls.accepts, shapes)):
            return f"Select two or more {cls.wanted}"
        return None

    def run(self, context: Context) -> str | None:
        # The result goes to the active object or, failing that, to any that is free to take it.
        first, *rest = chosen = sorted(_chosen(context), key=_is_plain)[::-1]
        curves: list[Any] = [shape for obj in chosen for shape in objects.shapes_in(obj, first.matrix_world)]
        joined, in_place = core.join(curves, self.tolerance), _is_plain(first) and not self.keep_originals
        replaced = [] if self.keep_originals else rest if in_place else chosen
        spent = _unneeded(replaced)
        if in_place:
            objects.store(first, joined)
        else:
            first = add(context, joined, "Curve", matrix=first.matrix_world.copy(), thickness=first.cagd.thickness)
        kept = [obj.name for obj in replaced if obj not in spent]
        bpy.data.batch_remove(spent)
        selection.activate(context, first)
        return f"Kept what is linked or still in use: {', '.join(kept)}" if kept else None


def _is_plain(obj: Object) -> bool:
    return not obj.cagd.construction and not objects.edit_refusal(obj)


def _unneeded(candidates: list[Object]) -> list[Object]:
    """Those that may be deleted: nothing that stays is built on them, or would be moved by losing its parent."""
    free = [obj for obj in candidates if not objects.link_refusal(obj)]
    free = [obj for obj in free if all(child.cagd_control for child in obj.children)]
    staying = [obj for obj in bpy.data.objects if is_live(obj) and obj not in free]
    return [obj for obj in free if not any(objects.follows(other, obj) for other in staying)]


class CAGD_OT_measure_continuity(ObjectOperator):
    """List in the Info editor how smoothly the selected shapes meet each other and their neighbors"""

    bl_idname, bl_label, bl_options = "cagd.measure_continuity", "Measure Continuity", {"REGISTER"}
    group, order = "measure", 125
    kinds = (core.Curve, *PATCHES)

    def run(self, context: Context) -> str:
        chosen = _chosen(context)
        shapes = [objects.shapes_in(obj) for obj in chosen]
        found = joints.joints_of(chosen, most=None)
        if len(chosen) == 2 and not any({a, b} == set(chosen) for _, a, b in found):
            i, ours, j, theirs = facing(*shapes)
            found = [(measured((i, j), ours, theirs, None), chosen[0], chosen[1])]
        lines = [
            "{} {} and {} {}: {}; gap {}, angle {}, curvature {}".format(
                a.name, joint.sides[0], b.name, joint.sides[1], joint.label, *joints.gaps(joint)
            )
            for joint, a, b in found[:_MOST_LINES]
        ]
        if len(lines) < 2:
            return lines[0] if lines else "No joints: nothing meets the selected shapes"
        for line in lines:
            self.report({"INFO"}, line)
        counts = Counter(joint.label for joint, _, _ in found)
        return f"{len(found)} joints: " + ", ".join(f"{count} {label}" for label, count in sorted(counts.items()))
