"""What a user waits for between drags: enabling the add-on, adding a shape and opening a file."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import bpy
import numpy as np
from models import coil, hills
from staging import empty_file, in_handlers
from timing import Row, case, race, timed

import cagd
from cagd import api

_ENABLE = """
import time, bpy, numpy
start = time.perf_counter()
import cagd
cagd.register()
print("seconds", time.perf_counter() - start)
"""


@case
def enable() -> Iterator[Row]:
    """Each time in a new process, with Blender and numpy loaded."""

    def trial() -> float:
        done = subprocess.run([sys.executable, "-c", _ENABLE], capture_output=True, text=True, check=True, timeout=120)
        return float(done.stdout.partition("seconds")[2].split()[0])

    yield Row("Import and enable the add-on", *race(trial, blocks=5))


@case
def add() -> Iterator[Row]:
    def trial() -> float:
        empty_file()
        return timed(lambda: (api.add(patch), bpy.context.view_layer.update()))()

    patch = hills(4)
    yield Row("Add a bicubic patch to an empty scene", *race(trial, calls=100))


@case
def thousand() -> Iterator[Row]:
    empty_file()
    curves = [coil(4, height) for height in range(1000)]
    times = np.array([timed(lambda curve=curve: api.add(curve))() for curve in curves])
    yield Row("`api.add`, the last 100 of 1,000 curves", times[-100:], "the first 100", times[:100])

    def add_object() -> None:
        bpy.context.scene.collection.objects.link(bpy.data.objects.new("Other", None))
        bpy.context.view_layer.update()

    ours, whole = race(in_handlers(add_object), timed(add_object), blocks=3)
    yield Row("Our handler, adding an object to those 1,000", ours, "the whole update", whole)

    with TemporaryDirectory() as folder:
        path = str(Path(folder, "thousand.blend"))
        bpy.ops.wm.save_as_mainfile(filepath=path)

        def opening(enabled: bool) -> float:
            empty_file()
            if not enabled:
                cagd.unregister()
            return timed(lambda: (bpy.ops.wm.open_mainfile(filepath=path), bpy.context.view_layer.update()))()

        ours, without = race(lambda: opening(True), lambda: opening(False), blocks=3)
    yield Row("Open a file of 1,000 live curves", ours, "without the add-on", without)
