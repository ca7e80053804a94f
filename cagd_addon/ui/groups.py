"""The groups into which operators sort themselves. Each is a menu, and most are a sidebar panel too."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from ..operators.base import Operator


@dataclass(frozen=True)
class Group:
    """`place` is "add" for the Add menu, and "object" for the Object menu; with `panel` it is in the sidebar too."""

    label: str
    place: str = "object"
    panel: bool = True
    parted: bool = False  # by a line, from the group before it in the menu


GROUPS = {
    "add_curve": Group("Curve", "add", panel=False),
    "add_conic": Group("Line or Conic", "add", panel=False),
    "add_surface": Group("Surface", "add", panel=False),
    "add_gallery": Group("Gallery", "add", panel=False),
    "add_selected": Group("From Selected", "add", panel=False, parted=True),
    "controls": Group("Controls", panel=False),
    "points": Group("Points and Knots", panel=False),
    "refine": Group("Refine", parted=True),
    "cut": Group("Cut and Extend"),
    "reorient": Group("Direction and Seam"),
    "transform": Group("Transform"),
    "join": Group("Join and Blend", parted=True),
    "build": Group("Build Surface"),
    "derive": Group("Derive"),
    "trim": Group("Trim"),
    "measure": Group("Measure", parted=True),
    "teach": Group("Teach", panel=False),
    "convert": Group("Convert", parted=True),
    "object": Group("Object"),
}


@cache
def members(group: str) -> list[type[Operator]]:
    """The operators of a group, in order."""
    found = {cls for cls in _descendants(Operator) if cls.group == group and cls.is_registered}
    return sorted(found, key=lambda cls: (cls.order, cls.bl_label))


def _descendants(cls: type[Operator]) -> Iterator[type[Operator]]:
    for child in cls.__subclasses__():
        yield child
        yield from _descendants(child)


def unregister() -> None:
    members.cache_clear()
