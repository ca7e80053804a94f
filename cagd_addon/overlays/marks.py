"""What an overlay consists of, in the object's own space, and the table of overlays. Nothing here needs a window."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass

from bpy.types import Object

from ...core.checks import Array, Indices
from ..scene.live.state import State

Color = Sequence[float]  # red, green, blue and alpha, as displayed


@dataclass(frozen=True)
class Lines:
    """Segments (n, 2, 3). `width` is in pixels before the interface scale; `xray` is their opacity when hidden."""

    segments: Array
    color: Color
    width: float = 1.5
    xray: float = 0.3


@dataclass(frozen=True)
class Points:
    points: Array
    color: Color
    size: float = 6.0
    xray: float = 1.0


@dataclass(frozen=True)
class Triangles:
    """`triangles` (k, 3) on `points` (n, 3), in one color or one for each point (n, 4). They win over a mesh there."""

    points: Array
    triangles: Indices
    color: Color | Array
    xray: float = 0.0


@dataclass(frozen=True)
class Labels:
    points: Array
    texts: Sequence[str]
    color: Color


@dataclass(frozen=True)
class Custom:
    """`draw(context, object)` does its own drawing: in the object's space, or with `pixels` in the region's."""

    draw: Callable[..., None]
    pixels: bool = False


Mark = Lines | Points | Triangles | Labels | Custom


@dataclass(frozen=True)
class Overlay:
    """`key(object)` sums up the overlay's settings, colors included, and is None while it is off.

    `marks(object, state)` is asked again only when the key or the shapes have changed. A GeometryError draws nothing.
    """

    key: Callable[[Object], Hashable]
    marks: Callable[[Object, State], Iterable[Mark]]


# Drawn in order of their names.
OVERLAYS: dict[str, Overlay] = {}
