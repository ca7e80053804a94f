"""Between geometry files and live objects."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

from bpy.types import Object

from ... import core
from . import objects


def load(path: str | PathLike[str], **options: Any) -> list[Object]:
    return [objects.create(shapes, name) for name, shapes in core.read(path, **options).objects.items()]


def save(path: str | PathLike[str], sources: Sequence[Object], **options: Any) -> list[str]:
    named = [(obj.name, shape) for obj in sources for shape in objects.shapes_in(obj)]
    return core.write(path, [shape for _, shape in named], [name for name, _ in named], **options)
