"""Matching a shape to its neighbour, joining curves, and reporting continuity."""

from collections import Counter
from typing import Any

import bpy
from bpy.props import BoolProperty, FloatProperty
from bpy.types import Context, Object

from ... import core
from ...core.construct.blend import NEAREST, side_names
from ...core.construct.registry import named
from ...core.joints.measure import measured
from ...core.joints.sides import facing
from ..scene import inputs, joints, objects, selection
from ..scene.properties import is_live, parameter_property
from .base import PATCHES, ObjectOperator, add, store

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
    group, order, icon = "join", 1, "SNAP_MIDPOINT"
    kinds, wanted, edits = _MATCH.takes[0].kinds, "a curve, an untrimmed surface or a triangle", True

    continuity: _of_match("continuity")
    side: _of_match("side", options={"SKIP_SAVE"})
    target_side: _of_match("target_side", options={"SKIP_SAVE"})
    ratio: _of_match("ratio")
    live: BoolProperty(name="Keep Matched", description="Keep the continuity while either shape is edited")

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        if refusal := super().refusal(context):
            return refusal
        if selection.owner(context).cagd.construction:
            return "The object has a construction; change that in its panel, or Detach it"
        return None if len(_chosen(context)) == 2 else "Select the neighbour, then the shape that is to meet it"

    def run(self, context: Context) -> str:
        target, obj = _chosen(context)
        own, theirs = objects.own_shapes(obj), objects.shapes_in(target, obj.matrix_world)
        # Settle the sides now, so that a match that stays on does not jump to another during a drag.
        _, ours, _, other = facing(own, theirs, side_names(self.side, self.target_side))
        sides = [side.name if side.name in _MATCH.parameters[1].choices else NEAREST for side in (ours, other)]
        settings = {"continuity": self.continuity, "side": sides[0], "target_side": sides[1], "ratio": self.ratio}
        if self.live:
            objects.construct(obj, "match", [target], **settings)
        else:
            store(context, obj, _MATCH.build([own, theirs], **settings))
        return f"{obj.name} meets {target.name} with {self.continuity.upper()}"


class CAGD_OT_join(ObjectOperator):
    """Join the curves of the selected objects end to end into one curve"""

    bl_idname, bl_label = "cagd.join", "Join Curves"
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
        chosen = _chosen(context)[::-1]
        plain = [obj for obj in chosen if not obj.cagd.construction and not objects.edit_refusal(obj)]
        home = plain[0] if plain and not self.keep_originals else None
        space = home or chosen[0]
        curves: list[Any] = [
            s for obj in sorted(chosen, key=lambda o: o != space) for s in objects.shapes_in(obj, space.matrix_world)
        ]
        joined = core.join(curves, self.tolerance)
        spent = [] if self.keep_originals else _unneeded([obj for obj in chosen if obj != home])
        if home:
            objects.store(home, joined)
        else:
            home = add(context, joined, "Curve", matrix=space.matrix_world.copy(), thickness=space.cagd.thickness)
        kept = len(chosen) - len(spent) - (home in chosen)
        bpy.data.batch_remove(spent)
        selection.activate(context, home)
        return (
            f"Kept {kept} of the objects, which are linked or still in use"
            if kept and not self.keep_originals
            else None
        )


def _unneeded(candidates: list[Object]) -> list[Object]:
    """Those that may be deleted: nothing that stays is built on them, or is their child."""
    spent = {obj for obj in candidates if not objects.link_refusal(obj)}
    spent -= {
        obj
        for obj in spent
        if any(
            not child.cagd_control and child not in spent and child not in inputs.controls_of(obj)
            for child in obj.children
        )
    }
    staying = [obj for obj in bpy.data.objects if is_live(obj) and obj not in spent]
    return [obj for obj in spent if not any(objects.follows(other, obj) for other in staying)]


class CAGD_OT_report_continuity(ObjectOperator):
    """List in the Info editor how smoothly the selected shapes meet each other and their neighbours"""

    bl_idname, bl_label, bl_options = "cagd.report_continuity", "Report Continuity", {"REGISTER"}
    group, order = "measure", 20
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
