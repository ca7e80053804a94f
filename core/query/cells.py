"""Any shape as a heap of rational Bézier pieces with positive weights: what every search here subdivides.

Arrays keep the axis of the cells last, where numpy is fastest with short vectors.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import comb

import numpy as np

from ..bases import Basis, SplineBasis
from ..checks import Array, GeometryError, Indices, Mask
from ..shapes import BezierTriangle, Shape
from ..shapes.shape import Order, homogeneous, quotient_rule
from ..shapes.simplex import barycentric_of
from ..shapes.tensor import TensorShape

# Polynomials of this degree match cos 2t over this angle to rounding.
FIT_DEGREE = 10
_FIT_ANGLE = np.pi / 8
_NUMBERS = 200_000  # of nets gathered at a time, which keeps them in the cache


@dataclass(frozen=True)
class Cells:
    """Pieces with the homogeneous `nets` (p + 1, …, dimension + 1, n) over boxes from `lows` to `highs` (rank, n)."""

    nets: Array
    lows: Array
    highs: Array

    def __len__(self) -> int:
        return int(self.lows.shape[1])

    @property
    def rank(self) -> int:
        return len(self.lows)

    @cached_property
    def points(self) -> Array:
        """The Euclidean control points (p + 1, …, dimension, n)."""
        return self.nets[..., :-1, :] / self.nets[..., -1:, :]

    @cached_property
    def hulls(self) -> Array:
        """The control points of each cell in one list: (count, dimension, n)."""
        return self.points.reshape(np.prod(self.points.shape[:-2]), *self.points.shape[-2:])

    def take(self, index: Indices | Mask) -> "Cells":
        index = np.flatnonzero(index) if index.dtype == bool else index
        return Cells(self.nets.take(index, -1), self.lows.take(index, -1), self.highs.take(index, -1))

    def used(self, index: Indices) -> tuple["Cells", Indices]:
        """Only the cells that `index` names, and the index into those."""
        used = np.bincount(index, minlength=len(self)) > 0
        return (self, index) if used.all() else (self.take(used), (used.cumsum() - 1)[index])

    def halved(self, axes: Indices) -> "Cells":
        """Each cell cut across its entry of `axes`: cell i becomes cells i and i + n."""
        nets = np.empty((2, *self.nets.shape))
        for axis in np.unique(axes):
            chosen = slice(None) if (axes == axis).all() else np.flatnonzero(axes == axis)
            rows = self.nets[..., chosen].swapaxes(0, axis)
            halves = _halving(len(rows) - 1) @ rows.reshape(len(rows), -1)
            nets[..., chosen] = halves.reshape(2, *rows.shape).swapaxes(1, axis + 1)
        cut, middles = np.arange(self.rank)[:, None] == axes, (self.lows + self.highs) / 2
        return Cells(
            np.concatenate(list(nets), axis=-1),
            np.hstack([self.lows, np.where(cut, middles, self.lows)]),
            np.hstack([np.where(cut, middles, self.highs), self.highs]),
        )

    def parameters(self, index: Indices, local: Array) -> Array:
        """The shape's parameters (rank, m) at `local` ones in [0, 1] of the cells `index`."""
        lows, highs = self.lows.take(index, -1), self.highs.take(index, -1)
        return np.clip(lows * (1 - local) + highs * local, lows, highs)

    def partials(self, index: Indices, local: Array, order: int) -> dict[Order, Array]:
        """The points (dimension, m) of the cells `index` and their derivatives by `local`, up to a total `order`."""
        if len(index) > (most := max(_NUMBERS // int(np.prod(self.nets.shape[:-1])), 16)):
            parts = [
                self.partials(index[k : k + most], local[:, k : k + most], order) for k in range(0, len(index), most)
            ]
            return {key: np.hstack([part[key] for part in parts]) for key in parts[0]}
        values: dict[Order, Array] = {(): self.nets.take(index, -1)}
        for x, size in zip(local, self.nets.shape, strict=False):
            basis = bernstein_rows(size - 1, x, order)
            values = {
                (*done, k): np.einsum("in,i...n->...n", basis[k], net)
                for done, net in values.items()
                for k in range(order + 1 - sum(done))
            }
        if not self._rational:
            return {key: value[:-1] for key, value in values.items()}
        return {key: value.T for key, value in quotient_rule({k: v.T for k, v in values.items()}).items()}

    def at(self, index: Indices, local: Array) -> Array:
        return self.partials(index, local, 0)[(0,) * self.rank]

    @cached_property
    def _rational(self) -> bool:
        return bool(np.abs(self.nets[..., -1, :] - 1).max(initial=0) > 1e-15)


def joined(parts: Sequence[Cells]) -> Cells:
    return Cells(*(np.concatenate([getattr(p, name) for p in parts], axis=-1) for name in ("nets", "lows", "highs")))


def cells_of(shape: Shape, origin: Array) -> Cells:
    """The pieces of a shape, measured from `origin`, whose length is the dimension to work in.

    A triangle becomes a square with one collapsed edge; `public_parameters` leads back from there.
    """
    points = np.pad(shape.points, [(0, 0)] * shape.weights.ndim + [(0, len(origin) - shape.dimension)])
    net = homogeneous(points - (shape.weights != 0)[..., None] * origin, shape.weights)
    if isinstance(shape, BezierTriangle):
        return _positive(Cells(_squared(net, shape.degree)[..., None], np.zeros((2, 1)), np.ones((2, 1))))
    if not isinstance(shape, TensorShape):
        raise GeometryError(f"this needs a curve, a surface or a triangle, got {type(shape).__name__}")
    ends = []
    for axis, basis in enumerate(shape.bases):
        net, lows, highs = _pieces(basis, net, 2 * axis)
        ends.append((lows, highs))
    rank = len(ends)
    nets = net.transpose(*range(1, 2 * rank, 2), 2 * rank, *range(0, 2 * rank, 2))
    lows, highs = (np.reshape(np.meshgrid(*side, indexing="ij"), (rank, -1)) for side in zip(*ends, strict=True))
    return _positive(Cells(np.ascontiguousarray(nets).reshape(*nets.shape[: rank + 1], -1), lows, highs))


def free_parameters(shape: Shape, parameters: Array) -> Array:
    """Parameters of cells (rank, n) as those that the shape's private methods take: (n, rank)."""
    if isinstance(shape, BezierTriangle):
        return np.stack([parameters[0] * (1 - parameters[1]), parameters[1]], axis=1)
    return parameters.T


def public_parameters(shape: Shape, parameters: Array) -> Array:
    """Parameters of cells (rank, n) as rows of t, of (u, v) or of (u, v, w)."""
    free = free_parameters(shape, parameters)
    return barycentric_of(free).clip(0, 1) if isinstance(shape, BezierTriangle) else free


def bernstein_rows(degree: int, x: Array, order: int = 0) -> Array:
    """The Bernstein polynomials at `x` and their derivatives: (order + 1, degree + 1, n)."""
    powers = np.ones((degree + 1, 2, len(x)))
    powers[1:2] = x, 1 - x
    for k in range(1, degree):
        np.multiply(powers[k], powers[1], out=powers[k + 1])
    result: Array = _derivatives(degree, order) @ (powers[:, 0] * powers[::-1, 1])
    return result


def binomials(degree: int) -> Array:
    return np.array([float(comb(degree, i)) for i in range(degree + 1)])


@lru_cache(maxsize=1)
def fitting() -> tuple[Array, Array]:
    """Chebyshev nodes in [0, 1], and the Bernstein matrix to solve for the net that interpolates values there."""
    nodes = (1 - np.cos(np.linspace(0, np.pi, FIT_DEGREE + 1))) / 2
    return nodes, bernstein_rows(FIT_DEGREE, nodes)[0].T


@lru_cache(maxsize=64)
def _derivatives(degree: int, order: int) -> Array:
    """Matrices that take xⁱ (1 - x)ⁿ⁻ⁱ to each derivative of the Bernstein polynomials."""
    i = np.arange(degree + 1.0)
    step = np.diag(2 * i - degree) + np.diag(degree - i[:-1], -1) - np.diag(i[1:], 1)
    return np.array([np.linalg.matrix_power(step, k) * binomials(degree) for k in range(order + 1)])


@lru_cache(maxsize=64)
def _halving(degree: int) -> Array:
    left = np.array([np.pad(binomials(i) / 2.0**i, (0, degree - i)) for i in range(degree + 1)])
    return np.vstack([left, left[::-1, ::-1]])


def _pieces(basis: Basis, net: Array, axis: int) -> tuple[Array, Array, Array]:
    """The net with `axis` split in two, the pieces and the Bézier points of each; and the ends of the pieces."""
    lows, highs = basis.breaks[:-1], basis.breaks[1:]
    if isinstance(basis, SplineBasis):
        p = basis.degree
        span, rank = np.divmod(np.arange(len(lows) * (p + 1)), p + 1)
        arguments = np.where(np.arange(p) < rank[:, None], highs[span, None], lows[span, None])
        net = basis._blossom(span, arguments).apply(net, axis)
        # Where the shape may jump, the knot itself belongs to the next piece.
        repeats = np.searchsorted(basis.knots, highs, "right") - np.searchsorted(basis.knots, highs)
        highs = np.where((repeats > p) & (highs < highs[-1]), np.nextafter(highs, -np.inf), highs)
        return net.reshape(*net.shape[:axis], -1, p + 1, *net.shape[axis + 1 :]), lows, highs
    counts = np.ceil((highs - lows) / _FIT_ANGLE - 1e-9).clip(1).astype(np.intp)
    ends = np.interp(np.arange(counts.sum() + 1), np.append(0, counts.cumsum()), basis.breaks)
    nodes, matrix = fitting()
    values = basis._band((ends[:-1] * (1 - nodes[:, None]) + ends[1:] * nodes[:, None]).ravel()).apply(net, axis)
    rows = np.moveaxis(values, axis, 0)
    fitted = np.linalg.solve(matrix, rows.reshape(len(nodes), -1)).reshape(len(nodes), -1, *rows.shape[1:])
    return np.moveaxis(fitted, (1, 0), (axis, axis + 1)), ends[:-1], ends[1:]


def _squared(net: Array, degree: int) -> Array:
    """A triangle's net as that of a tensor patch: each row raised to the full degree."""
    rows = np.split(net, np.cumsum(np.arange(degree + 1, 1, -1)))
    return np.stack([multiplied(row, np.ones((j + 1, 1))) for j, row in enumerate(rows)], axis=1)


def multiplied(a: Array, b: Array) -> Array:
    """The Bernstein coefficients of the product of two polynomials, which run along the first axis."""
    m, n = len(a) - 1, len(b) - 1
    result = np.zeros((m + n + 1, *np.broadcast_shapes(a.shape[1:], b.shape[1:])))
    scaled = (b.T * binomials(n)).T
    for i, factor in enumerate(binomials(m)):
        result[i : i + n + 1] += factor * a[i] * scaled
    return np.asarray((result.T / binomials(m + n)).T)


def _positive(cells: Cells) -> Cells:
    """The same pieces, halved until all weights are positive, so that each lies in the hull of its net."""
    done: list[Cells] = []
    while len(cells):
        weights = cells.nets[..., -1, :].reshape(-1, len(cells))
        cells = Cells(cells.nets * np.sign(weights[0]), cells.lows, cells.highs)
        good = (weights * np.sign(weights[0])).min(axis=0) > (
            1e-9 * np.abs(weights).max(axis=0) if len(done) < 60 else 0
        )
        done.append(cells.take(good))
        cells = cells.take(~good)
        cells = cells.halved(np.full(len(cells), len(done) % cells.rank))
    return joined(done)
