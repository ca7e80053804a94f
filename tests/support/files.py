"""Small files for the readers, and comparison of what comes back."""

import numpy as np

from cagd import core
from cagd.core.shapes.record import to_record

from .geometry import close, spread
from .trims import disc, dome, polygon


def read_text(folder, name, text, **options):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return core.read(folder / name, **options)


def records(shapes):
    return [to_record(shape) for shape in shapes]


def same_geometry(actual, expected, tolerance=1e-12):
    """Assert equal points at equal parameters."""
    close(actual.domain, expected.domain)
    close(actual.evaluate(*spread(expected, 9)), expected.evaluate(*spread(expected, 9)), tolerance)


def pierced():
    """Two regions of a dome: a frame of four lines with a round hole, and an island in that hole."""
    corners = np.array([(0.1, 0.1), (0.9, 0.1), (0.9, 0.9), (0.1, 0.9), (0.1, 0.1)])
    frame = [core.BezierCurve(corners[i : i + 2]) for i in range(4)]
    return core.TrimmedSurface(dome(), [frame, [polygon((0.4, 0.4), (0.6, 0.4), (0.5, 0.6))]], [disc(0.5, 0.5, 0.3)])
