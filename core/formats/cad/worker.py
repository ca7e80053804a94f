"""The process in which Open CASCADE runs, seen from inside."""

import faulthandler
import json
import os
import sys
from pathlib import Path
from typing import Any, TextIO

from ...checks import GeometryError
from ...shapes import Shape
from ...shapes.record import from_record, to_record
from ..jobs import Job
from .process import IDLE


class _Relay(Job):
    """A job that hands all it is told to the real one."""

    def __init__(self, path: Path, channel: TextIO, patience: float) -> None:
        super().__init__(path)
        self._channel, self._patience = channel, patience

    def send(self, *message: Any) -> None:
        print(json.dumps(message), file=self._channel, flush=True)
        _end_in(self._patience)

    def add(self, shape: Shape, name: str = "") -> None:
        self.send("add", to_record(shape), name)

    def warn(self, message: str) -> None:
        self.send("warn", message)

    def skip(self, things: str, count: int = 1) -> None:
        self.send("skip", things, count)

    def progress(self, share: float) -> None:
        self.send("progress", share)


def serve() -> None:
    """Answer requests until there are no more."""
    channel = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)  # what Open CASCADE prints must not mix with the answers
    for line in sys.stdin:
        request = json.loads(line)
        path = Path(request["path"])
        job = _Relay(path, channel, request["patience"] * (1 + (len(line) + path.stat().st_size) / 5e6))
        job.progress(0.0)
        job.send("done", _attempt(job, request))
        _end_in(IDLE)


def _attempt(job: Job, request: dict[str, Any]) -> str:
    """Carry out a request; the result is the refusal, or empty."""
    try:
        from . import reading, writing
    except Exception as error:
        return f"Open CASCADE (cadquery-ocp-novtk 8.0) is installed but does not load: {error}"
    try:
        if request["task"] == "read":
            reading.read(job, request["kind"], request["unify_normals"])
        else:
            shapes = [(from_record(record), name) for record, name in request["shapes"]]
            writing.write(job, request["kind"], shapes, request["sew"])
    except GeometryError as error:
        return str(error)
    except Exception as error:  # Open CASCADE's exceptions have no narrower class in common
        return f"Open CASCADE failed on this model ({str(error).strip() or type(error).__name__})"
    return ""


def _end_in(seconds: float) -> None:
    """End this process unless this is called again in time. It works while Open CASCADE holds the interpreter."""
    faulthandler.dump_traceback_later(seconds, exit=True)
