"""The process in which Open CASCADE runs, seen from outside.

A damaged file can make Open CASCADE crash or loop, and it prints as it works. In a process of its own none of that
reaches Blender or a script. Requests and answers are lines of JSON.
"""

import atexit
import contextlib
import importlib.util
import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Any

from ...checks import GeometryError
from ...shapes.record import from_record
from ..jobs import Job

IDLE = 60.0  # seconds after which an unused worker ends, and frees its memory
PATIENCE = 120.0  # seconds that one step may take, and as many again for every 5 MB

# The core is loaded from its folder: the name that it has here may exist inside Blender only.
_START = """
import importlib.util, json, sys
sys.path[:], file = json.loads(sys.stdin.readline())
spec = importlib.util.spec_from_file_location("cagd_core", file)
sys.modules[spec.name] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[spec.name])
importlib.import_module("cagd_core.formats.cad.worker").serve()
"""


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-I" if sys.flags.ignore_environment else "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self.used = time.time()
        self.send([[os.path.abspath(entry) for entry in sys.path], str(Path(__file__).parents[2] / "__init__.py")])

    def send(self, message: Any) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError):  # its end shows when the answer is missing
            self.process.stdin.write(json.dumps(message).encode() + b"\n")
            self.process.stdin.flush()

    def stop(self) -> None:
        with contextlib.suppress(OSError), self.process:
            self.process.kill()


_workers: dict[int, _Worker] = {}  # by process id, so that a forked child starts its own
_lock = threading.Lock()


def require() -> None:
    """Refuse, with the cure, unless Open CASCADE is installed."""
    try:
        found = importlib.util.find_spec("OCP") is not None
    except ImportError:
        found = False
    if not found:
        raise GeometryError(
            "STEP and IGES need Open CASCADE: in Blender, install the CAD edition of this extension "
            "(the zip with 'cad' and your platform in its name); in Python, install this package as cagd[cad]"
        )


def run(job: Job, request: dict[str, Any]) -> None:
    """Have the worker carry out `request`, and pass its shapes, warnings and progress on to `job`."""
    with _lock:
        worker = _workers.get(os.getpid())
        if worker is None or worker.process.poll() is not None or time.time() - worker.used > IDLE / 2:
            stop()
            try:
                worker = _workers[os.getpid()] = _Worker()
            except (OSError, TypeError):
                raise GeometryError(
                    f"Open CASCADE needs a Python to run in, but {sys.executable} does not start"
                ) from None
        try:
            worker.send({**request, "patience": PATIENCE})
            refusal = _listen(worker, job)
        except BaseException:
            stop()
            raise
        worker.used = time.time()
    if refusal:
        raise GeometryError(refusal)


def _listen(worker: _Worker, job: Job) -> str:
    assert worker.process.stdout
    for line in worker.process.stdout:
        if not line.endswith(b"\n"):
            break
        match json.loads(line):
            case ["add", record, name]:
                job.add(from_record(record), name)
            case ["warn", message]:
                job.warn(message)
            case ["skip", things, count]:
                job.skip(things, count)
            case ["progress", share]:
                job.progress(share)
            case ["done", refusal]:
                return str(refusal)
    raise GeometryError("Open CASCADE crashed or got stuck on this model, which is probably damaged; nothing changed")


@atexit.register
def stop() -> None:
    """End the worker, if there is one."""
    if worker := _workers.pop(os.getpid(), None):
        worker.stop()
