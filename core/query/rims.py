"""The trim loops of a surface as curves in space, in the cells that the searches take."""

import numpy as np

from ..checks import Array, Mask
from ..shapes import TrimmedSurface
from ..shapes.loops import crossings
from ..vectors import norm, padded
from .cells import Cells, bernstein_rows, fitting

_ACCURACY = 1e-13  # of the surface's size
_MOST_CELLS = 50_000


class Rim:
    """`cells` follow all loops of a trimmed surface, measured from `origin`. Curve k has parameters 2k to 2k + 1."""

    def __init__(self, shape: TrimmedSurface, origin: Array) -> None:
        self.shape, self.curves = shape, [curve for loop in (*shape.outer, *shape.holes) for curve in loop]
        knots, ends = [basis.breaks for basis in shape.bases], []
        for k, curve in enumerate(self.curves):
            t = np.union1d(curve.bases[0].breaks, crossings(curve, knots))
            ends.append(2 * k + (t - t[0]) / np.ptp(t))
        self.breaks = np.concatenate(ends)
        lows, highs = np.concatenate([t[:-1] for t in ends]), np.concatenate([t[1:] for t in ends])
        nodes, matrix = fitting()
        between = (nodes[:-1] + nodes[1:]) / 2
        allowed = _ACCURACY * (shape._extent + np.abs(shape._finite_points).max())
        parts = []
        for remaining in range(10, -1, -1):
            t = lows + np.append(nodes, between)[:, None] * (highs - lows)
            values = (padded(shape._at(self.parameters(t.ravel()).T), len(origin)) - origin).reshape(len(t), -1)
            nets = np.linalg.solve(matrix, values[: len(nodes)])
            errors = bernstein_rows(len(nodes) - 1, between)[0].T @ nets - values[len(nodes) :]
            rough = norm(errors.reshape(len(between), len(lows), -1)).max(axis=0) > allowed
            rough &= remaining > 0 and len(lows) < _MOST_CELLS
            parts.append((nets.reshape(len(nodes), len(lows), -1)[:, ~rough], lows[~rough], highs[~rough]))
            if not rough.any():
                break
            middles = (lows + highs)[rough] / 2
            lows, highs = np.append(lows[rough], middles), np.append(middles, highs[rough])
        nets = np.concatenate([part[0] for part in parts], axis=1).swapaxes(1, 2)
        lows, highs = (np.concatenate([part[k] for part in parts])[None] for k in (1, 2))
        self.cells = Cells(np.pad(nets, [(0, 0), (0, 1), (0, 0)], constant_values=1.0), lows, highs)

    def parameters(self, t: Array) -> Array:
        """The surface's parameters (2, n) at parameters (n,) of the cells."""
        result, which = np.empty((2, len(t))), np.round((t - 0.5) / 2).astype(int)
        for k in np.unique(which):
            rows, curve = np.flatnonzero(which == k), self.curves[k]
            result[:, rows] = self.shape._on_loop(curve, np.interp(t[rows] - 2 * k, [0, 1], curve.domain)).T
        return result

    def encloses(self, parameters: Array) -> Mask:
        """Which of the surface's parameters (2, n) are kept."""
        return self.shape._contains(parameters.T)

    def surrounds(self, parameters: Array) -> Mask:
        """Which are kept beyond doubt: the test for that follows the loops only to a millionth of the domain."""
        margin = 3e-6 * np.ptp(self.shape.domain, axis=1)[:, None]
        around = parameters[:, None] + (margin * np.array([[1, -1, 0, 0], [0, 0, 1, -1]]))[..., None]
        return np.asarray(self.encloses(around.reshape(2, -1)).reshape(4, -1).all(axis=0))
