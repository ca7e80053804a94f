"""Exact transformations of the active object's shapes, given in world space. The controls move; the object does not."""

from abc import abstractmethod
from collections.abc import Collection
from math import pi
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, StringProperty
from bpy.types import Context

from .... import core
from ....core import GeometryError, Shape
from ....core.checks import Array
from ....core.construct.registry import _as_typed
from ....core.transform.flats import line_along
from ...scene import objects, selection
from ...scene.live.evaluation import relative, transformed
from ..base import PATCHES, ObjectOperator, store


def _vector(name: str, description: str, default: tuple[float, float, float], subtype: Any = "XYZ") -> Any:
    return FloatVectorProperty(name=name, description=description, default=default, subtype=subtype)


def _origin(description: str) -> Any:
    return FloatVectorProperty(
        name="Origin",
        description=f"{description}; the 3D cursor unless set",
        subtype="TRANSLATION",
        options={"SKIP_SAVE"},
    )


def _flat(name: str) -> Any:
    items = [
        ("PLANE", "Plane", "The plane through the origin at right angles to the axis"),
        ("LINE", "Line", "The line through the origin along the axis"),
    ]
    return EnumProperty(name=name, description="The kind of flat", items=items)


class TransformOperator(ObjectOperator):
    """Give it `matrix`, in world space."""

    group, edits = "transform", True

    @abstractmethod
    def matrix(self) -> Array:
        """The transformation, in world space."""

    def images(self, context: Context, shapes: list[Shape], world: Array) -> list[Shape]:
        return transformed(shapes, relative(world, self.matrix() @ world))

    def run(self, context: Context) -> None:
        obj = selection.owner(context)
        if hasattr(self, "origin") and not self.properties.is_property_set("origin"):
            self.origin = context.scene.cursor.location
        store(context, obj, self.images(context, objects.own_shapes(obj), objects.world_matrix(obj)), carry=True)

    def flat(self, kind: str) -> Array:
        return line_along(self.origin, self.axis) if kind == "LINE" else core.hyperplane(self.origin, self.axis)


class CAGD_OT_translate_shape(TransformOperator):
    """Move the shape and its controls by a vector"""

    bl_idname, bl_label, order = "cagd.translate_shape", "Translate Shape", 1

    vector: _vector("Vector", "How far to move", (1, 0, 0), "TRANSLATION")

    def matrix(self) -> Array:
        return core.translation(self.vector)


class CAGD_OT_scale_shape(TransformOperator):
    """Scale the shape and its controls about a point"""

    bl_idname, bl_label, order = "cagd.scale_shape", "Scale Shape", 2

    factor: _vector("Factor", "The factor along each axis of the world", (2, 2, 2))
    origin: _origin("The point that stays")

    def matrix(self) -> Array:
        return core.scaling(self.factor, self.origin)


class CAGD_OT_rotate_shape(TransformOperator):
    """Turn the shape and its controls about any line"""

    bl_idname, bl_label, order = "cagd.rotate_shape", "Rotate Shape", 3

    angle: FloatProperty(name="Angle", description="How far to turn", subtype="ANGLE", default=pi / 2)
    axis: _vector("Axis", "The direction of the line", (0, 0, 1))
    origin: _origin("A point on the line")

    def matrix(self) -> Array:
        return core.rotation(_as_typed(self.angle, pi / 180), self.axis, self.origin)


class CAGD_OT_reflect_shape(TransformOperator):
    """Reflect the shape and its controls in any plane or line"""

    bl_idname, bl_label, order = "cagd.reflect_shape", "Reflect Shape", 4

    mirror: _flat("Mirror")
    axis: _vector("Axis", "The normal of the plane, or the direction of the line", (1, 0, 0))
    origin: _origin("A point on the mirror")
    keep_outside: BoolProperty(
        name="Keep Outside",
        description="Reverse surfaces, which a reflection in a plane turns inside out",
        default=True,
    )

    def matrix(self) -> Array:
        return core.reflection(self.flat(self.mirror))

    def run(self, context: Context) -> None:
        super().run(context)
        shapes = objects.own_shapes(obj := selection.owner(context))
        if self.keep_outside and self.mirror == "PLANE" and any(isinstance(shape, PATCHES) for shape in shapes):
            store(context, obj, [core.reverse(shape) if isinstance(shape, PATCHES) else shape for shape in shapes])


class CAGD_OT_shear_shape(TransformOperator):
    """Slide each point along a direction, in proportion to its height above a plane"""

    bl_idname, bl_label, order = "cagd.shear_shape", "Shear Shape", 5

    factor: FloatProperty(name="Factor", description="How far a point moves for each unit of height", default=0.5)
    direction: _vector("Direction", "The direction in which points move, at right angles to the normal", (1, 0, 0))
    normal: _vector("Normal", "The normal of the plane that stays", (0, 1, 0))
    origin: _origin("A point on the plane that stays")

    def matrix(self) -> Array:
        return core.shear(self.factor, self.direction, self.normal, self.origin)


class CAGD_OT_project_shape(TransformOperator):
    """Project the shape onto a plane or line. A perspective image is exact too: it gets weights"""

    bl_idname, bl_label, order = "cagd.project_shape", "Project Shape", 6

    rays: EnumProperty(
        name="Rays",
        description="How the rays run",
        items=[
            ("ORTHOGONAL", "Orthogonal", "At right angles to the plane or line"),
            ("PARALLEL", "Parallel", "Along a direction"),
            ("EYE", "From Eye", "Out of an eye at a given point"),
            ("CAMERA", "From Camera", "As a camera looks, so that it sees no change"),
        ],
    )
    direction: _vector("Direction", "The direction of the rays", (1, 0, -1))
    eye: _vector("Eye", "Where the rays start", (0, 0, 10), "TRANSLATION")
    camera: StringProperty(
        name="Camera", description="The camera's name; by default the scene's", options={"SKIP_SAVE"}
    )
    face_camera: BoolProperty(name="Face Camera", description="Take the plane that is parallel to the camera's picture")
    onto: _flat("Onto")
    axis: _vector("Axis", "The normal of the plane, or the direction of the line", (0, 0, 1))
    origin: _origin("A point on the plane or line")

    def images(self, context: Context, shapes: list[Shape], world: Array) -> list[Shape]:
        eye = self.eye if self.rays == "EYE" else None
        direction = self.direction if self.rays == "PARALLEL" else None
        onto = self.flat(self.onto if self.rays == "ORTHOGONAL" else "PLANE")
        if self.rays == "CAMERA":
            camera = context.scene.objects.get(self.camera) if self.camera else context.scene.camera
            if camera is None:
                raise GeometryError(f"the scene has no camera{f' named {self.camera!r}' if self.camera else ''}")
            self.camera, (back, place) = camera.name, objects.world_matrix(camera)[:3, 2:].T
            eye, direction = (None, back) if camera.type == "CAMERA" and camera.data.type == "ORTHO" else (place, None)
            onto = core.hyperplane(self.origin, back) if self.face_camera else onto
        if eye is not None and selection.owner(context).cagd.construction:
            raise GeometryError("a construction does not follow a perspective; Detach it first")
        images = [core.project(shape, onto, eye, direction) for shape in transformed(shapes, world)]
        return transformed(images, relative(world, np.eye(4)))

    def hidden(self, context: Context) -> Collection[str]:
        modes = {"onto": "ORTHOGONAL", "direction": "PARALLEL", "eye": "EYE", "camera": "CAMERA"}
        unused = [name for name, mode in modes.items() if mode != self.rays]
        return [*unused, "face_camera" if self.rays != "CAMERA" else "axis" if self.face_camera else ""]

    def draw_setting(self, context: Context, name: str) -> None:
        if name == "camera":
            self.layout.prop_search(self, name, context.scene, "objects")
        else:
            super().draw_setting(context, name)
