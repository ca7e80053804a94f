"""Scenes to measure in. Each rival has its own, so that it pays for no other's objects."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import cycle
from time import perf_counter
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene
from timing import Trial

import cagd


def empty_file() -> None:
    bpy.ops.wm.read_homefile(use_empty=True)
    cagd.register()


@contextmanager
def new_scene() -> Iterator[Scene]:
    """A scene that is the context's for now, and is evaluated at the end."""
    scene = bpy.data.scenes.new("Stage")
    with within(scene):
        yield scene
        scene.view_layers[0].update()
        scene.view_layers[0].update()


def within(scene: Scene) -> Any:
    return bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0], collection=scene.collection)


def dragging(scene: Scene, vector: Any) -> Callable[[], None]:
    """What moves a location a little further, to and fro, and brings the evaluated scene up to date."""
    heights, update = cycle((vector.z + np.linspace(0.01, 0.1, 10)).tolist()), scene.view_layers[0].update

    def step() -> None:
        vector.z = next(heights)
        update()

    return step


def in_handlers(work: Callable[[], None]) -> Trial:
    """The time that `work` spends in the handlers of the dependency graph, which are the add-on's alone."""
    handlers, moments = bpy.app.handlers.depsgraph_update_post, []

    def clock(*_: object) -> None:
        moments.append(perf_counter())

    def trial() -> float:
        moments.clear()
        handlers[:] = [clock, *handlers, clock]
        work()
        handlers[:] = handlers[1:-1]
        return moments[-1] - moments[0]

    return trial


def shown(obj: Object) -> np.ndarray:
    """The vertices of the evaluated object."""
    evaluated = obj.evaluated_get(obj.users_scene[0].view_layers[0].depsgraph)
    mesh = evaluated.to_mesh()
    points = np.empty((len(mesh.vertices), 3), np.float32)
    mesh.attributes["position"].data.foreach_get("vector", points.ravel())
    evaluated.to_mesh_clear()
    return points
