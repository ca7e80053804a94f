"""The part of a live object that is stored in double precision, as JSON, and the format's version."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from bpy.types import Object

from ...core import GeometryError, Shape
from ...core.checks import Array, numbers
from ...core.controls.net import ControlNet
from ...core.shapes.record import from_record, to_record

# MIGRATIONS[i] takes an object from format version i + 1 to i + 2. Append only.
MIGRATIONS: list[Callable[[Object], None]] = []


def format_version() -> int:
    return len(MIGRATIONS) + 1


def migrate(obj: Object) -> None:
    for step in MIGRATIONS[obj.cagd.version - 1 :]:
        step(obj)
        obj.cagd.version += 1


@dataclass(frozen=True)
class Definition:
    """An object's own shapes, and what its construction needs besides the keyable properties.

    `parameters` are exact values, which stand until their properties differ from them. The construction works in
    `frame`, which Apply Transform and Set Origin move. `result` is what it gave before it lost a source.
    """

    net: ControlNet
    parameters: dict[str, Any] = field(default_factory=dict)
    frame: Array | None = None
    result: list[Shape] = field(default_factory=list)

    @classmethod
    def read(cls, obj: Object) -> "Definition":
        if (version := obj.cagd.version) != format_version():
            raise GeometryError(
                f"it was saved in format {version}, and this CAGD knows format {format_version()}. "
                "It is shown as it was saved; update the extension to edit it"
            )
        try:
            data = json.loads(obj.cagd.definition)
            shapes = [from_record(record) for record in data["shapes"]]
            if any(shape.dimension != 3 for shape in shapes):
                raise ValueError("its points are not in space")
            return cls(
                ControlNet(shapes, np.array(data["labels"], dtype=np.intp)),
                dict(data.get("parameters", {})),
                numbers(data["frame"], "frame").reshape(4, 4) if "frame" in data else None,
                [from_record(record) for record in data.get("result", [])],
            )
        except (ValueError, KeyError, TypeError, RecursionError, OverflowError) as error:
            raise GeometryError(f"its stored definition is damaged: {error}") from None

    def write(self, obj: Object) -> None:
        data: dict[str, Any] = {"shapes": [to_record(s) for s in self.net.shapes], "labels": self.net.labels.tolist()}
        if self.parameters:
            data["parameters"] = self.parameters
        if self.frame is not None:
            data["frame"] = self.frame.tolist()
        if self.result:
            data["result"] = [to_record(shape) for shape in self.result]
        text = json.dumps(data, separators=(",", ":"))
        revision = hashlib.blake2b(text.encode(), digest_size=8).hexdigest()
        if (obj.cagd.revision, obj.cagd.version) != (revision, format_version()):
            obj.cagd.definition, obj.cagd.revision, obj.cagd.version = text, revision, format_version()
