"""Random user actions. After each, every live mesh must be a fresh tessellation of its definition."""

import random

import bpy
import pytest

from cagd import api, core
from cagd.cagd_addon.scene.live import updates
from cagd.core.construct.registry import CONSTRUCTIONS
from support.geometry import KINDS, close, random_shape
from support.scene import assert_current, live_objects, push, reopen, select, vertices

DERIVED = ["extrude", "revolve", "motion_sweep", "ruled", "loft", "translational", "curve_sum", "blend_curve"]
DERIVED += ["mirror", "project", "iso_curve", "boundary_curves", "polar", "curve_through"]


class User:
    def __init__(self, seed, folder):
        self.random, self.folder = random.Random(seed), folder

    def act(self):
        found = sorted(live_objects(), key=lambda obj: obj.name)
        names = [name for name in vars(User) if name.startswith("do_")]
        name = "do_add" if not found else "do_delete" if len(found) > 6 else self.random.choice(names)
        try:
            getattr(self, name)(self.random.choice(found) if found else None)
        except core.GeometryError:
            return f"{name}, refused"
        return name

    def operate(self, operator, **properties):
        """Run an operator as the interface does, which pushes the undo step before any handler runs."""
        try:
            if operator.poll():
                operator("EXEC_DEFAULT", True, **properties)
        except RuntimeError as error:
            assert "Traceback" not in str(error)

    def control(self, obj):
        return self.random.choice(api.controls(obj) or [obj])

    def other(self):
        return self.random.choice(sorted(live_objects(), key=lambda obj: obj.name))

    def vector(self):
        return [self.random.uniform(-2, 2) for _ in range(3)]

    def do_add(self, _):
        shape = random_shape(self.random.choice(KINDS), self.random.randrange(99), self.random.random() < 0.5)
        api.add(shape, resolution=2, thickness=self.random.choice([0, 0.1]))
        push()

    def do_derive(self, obj):
        sources = [obj, self.other()][: self.random.randint(1, 2)]
        shapes = [*map(api.shapes, sources)]
        if names := [name for name in DERIVED if not CONSTRUCTIONS[name].refusal(shapes)]:
            api.derive(self.random.choice(names), sources, resolution=2)
            push()

    do_derive_more = do_derive

    def do_add_from_gallery(self, _):
        api.derive(self.random.choice(["helix", "cardioid", "torus", "mobius_band"]), resolution=2)
        push()

    def do_tune(self, obj):
        recipe = CONSTRUCTIONS.get(obj.cagd.construction)
        if names := recipe and [p.name for p in recipe.parameters if p.kind in ("angle", "float")]:
            group, name = getattr(obj.cagd.parameters, recipe.name), self.random.choice(names)
            setattr(group, name, self.random.uniform(0.1, 1))
            if self.random.random() < 0.5:
                group.keyframe_insert(name, frame=self.random.randrange(10))
            push()

    def do_change_a_source(self, obj):
        if sources := [entry.object for entry in obj.cagd.sources]:
            api.set_sources(obj, [*sources[:-1], self.other()])
            push()

    def do_export_and_import(self, obj):
        api.save(self.folder / "stress.json", obj)
        api.load(self.folder / "stress.json", resolution=2)
        push()

    def do_move_control(self, obj):
        self.control(obj).location = self.vector()
        push()

    def do_move_object(self, obj):
        obj.location, obj.rotation_euler, obj.scale = self.vector(), self.vector(), (1, -1.5, 0.7)
        push()

    def do_key(self, obj):
        control = self.control(obj)
        control.location = self.vector()
        control.keyframe_insert("location", frame=self.random.randrange(10))
        push()

    def do_weigh(self, obj):
        if controls := api.controls(obj):
            api.weight_slot(obj, self.random.choice(controls)).weight = self.random.uniform(0.3, 3)
            push()

    def do_set_resolution(self, obj):
        obj.cagd.resolution = self.random.randint(1, 3)
        push()

    def do_edit(self, obj):
        select(self.control(obj))
        name = self.random.choice(
            ["add_point", "remove_point", "set_weight", "detach", "restore_missing", "rebuild_mesh"]
        )
        self.operate(getattr(bpy.ops.cagd, name))

    def do_duplicate(self, obj):
        select(*api.controls(obj) * self.random.randrange(2), obj)
        self.operate(bpy.ops.object.duplicate, linked=self.random.random() < 0.5)

    def do_apply_transform(self, obj):
        select(obj)
        self.operate(bpy.ops.object.transform_apply)

    def do_delete(self, obj):
        select(obj)
        self.operate(bpy.ops.object.delete)

    def do_delete_control(self, obj):
        select(self.control(obj))
        self.operate(bpy.ops.object.delete)

    def do_undo(self, _):
        for _ in range(self.random.randint(1, 3)):
            self.operate(bpy.ops.ed.undo)

    def do_undo_and_redo(self, obj):
        self.do_undo(obj)
        self.operate(bpy.ops.ed.redo)

    def do_change_frame(self, _):
        bpy.context.scene.frame_set(self.random.randrange(10))

    def do_drop_caches(self, _):
        """What is built anew must be what was kept."""
        kept = {obj: vertices(obj) for obj in live_objects() if not api.problem(obj)}
        updates.forget()
        for obj, points in kept.items():
            assert api.problem(obj) is None
            close(vertices(obj), points, 1e-5)

    def do_reopen(self, _):
        if self.random.random() < 0.3:
            reopen(self.folder / "stress.blend")
            push()


@pytest.mark.parametrize(("seed", "steps"), [(1, 150), (2, 150), pytest.param(3, 2000, marks=pytest.mark.slow)])
def test_random_actions(seed, steps, tmp_path):
    user, history = User(seed, tmp_path), []
    push()
    for _ in range(steps):
        history.append(user.act())
        try:
            for obj in live_objects():
                problem = api.problem(obj)
                if problem is None or "missing" in problem or "keeps its last shape" in problem:
                    assert_current(obj)
                else:  # sources may stop giving a shape, but only for a reason that is told
                    assert obj.cagd.construction and "could not be updated" not in problem, problem
            in_use = {control for obj in live_objects() for control in api.controls(obj)}
            assert {obj for obj in bpy.context.scene.objects if obj.type == "EMPTY"} == in_use
        except (AssertionError, core.GeometryError) as error:
            raise AssertionError(f"step {len(history)}, after {history[-6:]}") from error
