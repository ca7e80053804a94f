"""Fuzz one text reader with atheris: `python tests/formats/fuzz.py FORMAT CORPUS_FOLDER -max_total_time=180`.

The only exception that a reader may raise is GeometryError, and what it gives must be finite.
"""

import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["cagd"]):
    from cagd import core

    entry = core.formats.registry.named(sys.argv.pop(1))

warnings.simplefilter("error", RuntimeWarning)
folder = tempfile.TemporaryDirectory()


def run(data):
    """The length picks the extension and the options, so that formats that share an extension are told apart too."""
    path = Path(folder.name, "case" + entry.extensions[len(data) % len(entry.extensions)])
    path.write_bytes(data)
    options = {"use": ("through", "controls", "fit")[len(data) % 3]} if entry.name == "points" else {}
    with suppress(core.GeometryError):
        for shape in core.read(path, format=entry.name if len(data) % 5 else None, **options).shapes:
            assert np.isfinite(shape.points).all() and np.isfinite(shape.weights).all()


atheris.Setup(sys.argv, run)
atheris.Fuzz()
