"""Rotation-minimising frames along a sampled space curve, for tubes and sweeps."""

import numpy as np

from .checks import Array
from .vectors import cross, dot, norm, perpendicular, rejection, unit


def minimal_frames(points: Array, tangents: Array, closed: bool = False) -> Array:
    """Unit normals (n, 3) that do not spin about the unit `tangents`. The first is as near to +Z as it can be.

    This is the double reflection of Wang, Jüttler, Zheng and Liu (2008). Each step is taken on a reference
    normal, and the angles are summed, so there is no loop. A point may be repeated with a new tangent, at a kink.
    If `closed`, the last point is the first, and the turn that is left over is spread along the length.
    """
    references = perpendicular(tangents)
    upright = rejection(np.array([0.0, 0.0, 1.0]), tangents[0])
    if norm(upright) > 1e-6:
        references[0] = unit(upright)
    binormals = cross(tangents, references)

    following = np.roll(np.arange(len(points)), -1)
    chords = points[following] - points
    lengths = norm(chords)
    # Where the curve does not move on, the two reflections make the least rotation between the tangents.
    halfway = tangents + tangents[following]
    halfway = np.where(norm(halfway)[:, None] > 1e-9, halfway, references)
    first = unit(np.where(lengths[:, None] > 1e-7 * lengths.max(), chords, halfway))
    second = unit(tangents[following] - _reflected(tangents, first))
    carried = _reflected(_reflected(references, first), second)

    turns = np.arctan2(dot(carried, binormals[following]), dot(carried, references[following]))
    angles = np.append(0.0, np.cumsum(turns[:-1]))
    if closed and lengths.any():
        left_over = (turns.sum() + np.pi) % (2 * np.pi) - np.pi
        angles -= left_over * np.append(0.0, np.cumsum(lengths[:-1])) / lengths[:-1].sum()
    return np.asarray(np.cos(angles)[:, None] * references + np.sin(angles)[:, None] * binormals)


def _reflected(vectors: Array, mirrors: Array) -> Array:
    return vectors - 2 * dot(vectors, mirrors)[:, None] * mirrors
