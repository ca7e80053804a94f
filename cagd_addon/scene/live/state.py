"""What is remembered of each live object between updates.

States hold arrays and shapes under the object's `session_uid`, never Blender data, and may be dropped at any moment.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from bpy.types import Object
from mathutils import Matrix
from mathutils.geometry import delaunay_2d_cdt

from ....core import GeometryError, Mesh, Shape
from ....core.checks import Indices
from ....core.controls.net import Pose
from ....core.mesh.mesher import Mesher, Quality
from ..definition import Definition

# A mesher needs about 200 bytes a vertex. Beyond this many, those that were used longest ago are dropped.
MOST_KEPT_VERTICES = 2_000_000


class Problem(GeometryError):
    """What is wrong with a live object, and the operators that offer a way out."""

    def __init__(self, message: str, *repairs: str) -> None:
        super().__init__(message)
        self.repairs = repairs


def new_mesher() -> Mesher:
    return Mesher(np.float32, delaunay_2d_cdt)


@dataclass
class State:
    """`own` are the shapes on the object's controls, and `shapes` those that it shows: the last good ones."""

    name: str = ""
    revision: tuple[int, str] = (0, "")
    definition: Definition | None = None
    pose: Pose | None = None
    own: list[Shape] = field(default_factory=list)
    shapes: list[Shape] = field(default_factory=list)
    error: Problem | None = None  # the shapes cannot be computed
    warning: Problem | None = None  # a control or source is missing
    mesh_problem: Problem | None = None  # the mesh is not being written
    reported: str = ""  # the problem that the console last heard of
    notice: str = ""  # why the last edit in the panel was refused

    graph: int = 0  # the dependency graph from which all controls were last read
    slots: dict[int, list[int]] = field(default_factory=dict)  # by the session_uid of their empties
    nodes: Indices = field(default_factory=lambda: np.empty(0, np.intp))  # of each slot
    weights: bytes = b""  # of all slots, as last read
    missing: int = 0  # controls
    riders: set[int] = field(default_factory=set)  # slots whose empties follow a mesh
    strays: set[int] = field(default_factory=set)  # slots whose empties do not simply move with the object
    stray_space: bytes = b""  # the object's world matrix when those were last read
    recipe: Any = None  # all that the construction was last given

    mesher: Mesher = field(default_factory=new_mesher)
    mesh: Mesh | None = None
    meshed: tuple[list[Shape], Quality] | None = None
    used: float = 0.0  # when the mesher last worked
    seam_edges: Indices | None = None  # where the mesh as last written has the seams among its edges
    stamp: str = ""  # of the mesh as last written
    matrix: Matrix | None = None  # the object's, at that time
    extras: dict[str, Hashable] = field(default_factory=dict)
    drawn: dict[str, Any] = field(default_factory=dict)  # the batches of each overlay

    @property
    def problem(self) -> Problem | None:
        return self.error or self.mesh_problem or self.warning


STATES: dict[int, State] = {}
# The session_uid of each control and source that is in no collection, as of the last audit.
ABSENT: set[int] = set()


def state_of(obj: Object) -> State:
    if (state := STATES.get(obj.session_uid)) is None:
        state = STATES[obj.session_uid] = State()
    return state


def drop_idle_meshers(since: float) -> None:
    """Keep the meshers that have worked `since` a moment, and as many of the latest others as the limit allows."""
    total = 0
    for state in sorted((state for state in STATES.values() if state.mesh), key=lambda state: -state.used):
        total += len(state.mesh.vertices)
        if total > MOST_KEPT_VERTICES and state.used < since:
            state.mesher, state.mesh, state.meshed = new_mesher(), None, None


def is_missing(obj: Object | None) -> bool:
    """Whether a pointer leads nowhere, or to an object that was deleted and lives on behind it."""
    return obj is None or obj.session_uid in ABSENT
