"""Places on shapes as shares of the domain, which outlast a change of knots; and the place under a point of a view."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..checks import Array, GeometryError
from ..shapes import BezierSimplex, Shape, TrimmedSurface
from ..shapes.simplex import barycentric_of
from ..vectors import dot, norm, padded
from .nets import carrier

_SEEDS = 48
_TIE = 4.0  # pixels by which two places may differ and still both be under the pointer


@dataclass(frozen=True)
class Place:
    """A point on shape number `index` of a list. `parameter` (rank,) is free: a simplex's lacks its last coordinate."""

    index: int
    shape: Shape
    parameter: Array

    @classmethod
    def at(cls, shapes: Sequence[Shape], index: int, shares: Sequence[float]) -> "Place":
        """The place at these shares of a shape's domain. Whatever is out of range is taken to its end."""
        if not shapes:
            raise GeometryError("there is no shape to take a parameter on")
        index = min(max(index, 0), len(shapes) - 1)
        shape = shapes[index]
        inside = _inside(shape, np.append(shares, np.zeros(shape._rank))[: shape._rank])
        return cls(index, shape, _parameters(shape, inside))

    @property
    def shares(self) -> Array:
        low, high = _bounds(self.shape)
        return np.asarray((self.parameter - low) / (high - low))

    @property
    def arguments(self) -> tuple[Array, ...]:
        """The parameter as `shape.evaluate` takes it."""
        if isinstance(self.shape, BezierSimplex):
            return (barycentric_of(self.parameter).clip(0),)
        return tuple(self.parameter)

    @property
    def point(self) -> Array:
        return padded(self.shape._at(self.parameter[None])[0])

    def __str__(self) -> str:
        values = np.hstack(self.arguments)
        names = "t" if len(values) == 1 else ", ".join("uvwx"[: len(values)])
        return f"{names} = " + ", ".join(f"{value:.4g}" for value in values.round(12) + 0.0)


def pick(
    shapes: Sequence[Shape], view: Array, pixel: Array, reach: float = np.inf, last: Place | None = None
) -> Place | None:
    """The place that `view` shows nearest to `pixel`, if one is within `reach` pixels.

    `view` (4, 4) takes points to homogeneous (x, y, depth). Of several places under the pixel the front one wins,
    or in a drag the one that continues from the `last`.
    """
    found: list[tuple[float, float, Place]] = []
    best = reach
    for gap, index in sorted((_least_gap(shape, view, pixel), i) for i, shape in enumerate(shapes)):
        if gap > best + _TIE:
            break
        shape = shapes[index]
        shares = _descend(shape, view, pixel, _seeds(shape, view, pixel))
        for row, miss, depth in zip(shares, *_misses(shape, view, pixel, shares), strict=True):
            rank = depth
            if last is not None:
                rank = norm(row - last.shares) if index == last.index else 10 + norm(last.point - _points(shape, row))
            if np.isfinite(miss) and miss <= reach:
                found.append((miss, float(rank), Place(index, shape, _parameters(shape, row))))
                best = min(best, miss)
    # Beside a surface's edge its neighbour is within the tie too; only true hits compete there.
    tie = 0.01 if any(place.shape._rank > 1 for *_, place in found) else _TIE
    close = [(rank, place) for miss, rank, place in found if miss <= best + tie]
    return min(close, key=lambda entry: entry[0])[1] if close else None


def snapped(place: Place, view: Array, reach: float) -> Place:
    """The place, moved onto each knot, or edge of a simplex, that `view` shows within `reach` pixels of it."""
    shape, parameter = carrier(place.shape), place.parameter
    pixel = _seen(place.point, view)[0][:2]
    for axis in range(shape._rank + isinstance(shape, BezierSimplex)):
        if isinstance(shape, BezierSimplex):
            others = barycentric_of(parameter) * (1 - shape.domain[axis])
            trial = others[:-1] / others.sum() if others.any() else parameter
        else:
            breaks, trial = shape.bases[axis].breaks, parameter.copy()
            trial[axis] = breaks[np.abs(breaks - trial[axis]).argmin()]
        if nearest_point(padded(shape._at(trial[None])), view, pixel, reach) is not None:
            parameter = trial
    return Place(place.index, place.shape, parameter)


def nearest_point(points: Array, view: Array, pixel: Array, reach: float = np.inf) -> int | None:
    """The index of the point (n, 3) that `view` shows nearest to `pixel`, if one is within `reach` pixels."""
    image, divisor = _seen(points, view)
    misses = np.where(divisor > 0, norm(image[:, :2] - pixel), np.inf)
    return int(misses.argmin()) if misses.min(initial=np.inf) < reach else None


def _bounds(shape: Shape) -> Array:
    """The lowest and the highest parameters: (2, rank)."""
    source = carrier(shape)
    if isinstance(source, BezierSimplex):
        return np.repeat([[0.0], [1.0]], shape._rank, axis=1)
    return np.array([basis.domain for basis in source.bases]).T


def _parameters(shape: Shape, shares: Array) -> Array:
    low, high = _bounds(shape)
    return np.asarray(np.clip(low + shares * (high - low), low, high))


def _inside(shape: Shape, shares: Array) -> Array:
    shares = shares.clip(0, 1)
    return shares / shares.sum(axis=-1, keepdims=True).clip(1) if isinstance(shape, BezierSimplex) else shares


def _points(shape: Shape, shares: Array) -> Array:
    return padded(shape._at(_parameters(shape, shares).reshape(-1, shape._rank))).reshape(*shares.shape[:-1], 3)


def _seen(points: Array, view: Array) -> tuple[Array, Array]:
    """(x, y, depth) of each point, and its divisor, which is not above 0 behind the eye."""
    image = points @ view[:, :3].T + view[:, 3]
    return image[..., :3] / np.where(image[..., 3:] > 0, image[..., 3:], 1.0), image[..., 3]


def _misses(shape: Shape, view: Array, pixel: Array, shares: Array) -> tuple[Array, Array]:
    """The distance from the pixel, infinite where nothing shows, and the depth."""
    image, divisor = _seen(_points(shape, shares), view)
    shown = divisor > 0
    if isinstance(shape, TrimmedSurface):
        shown &= shape._contains(_parameters(shape, shares).reshape(-1, 2)).reshape(shown.shape)
    return np.where(shown, norm(image[..., :2] - pixel), np.inf), image[..., 2]


def _least_gap(shape: Shape, view: Array, pixel: Array) -> float:
    """A distance that the shape's image keeps from the pixel, by the convex hull property."""
    image, divisor = _seen(padded(shape.points.reshape(-1, shape.dimension)), view)
    if shape.weights.min() <= 0 or divisor.min() <= 0:
        return 0.0
    return float(norm(pixel - pixel.clip(image[:, :2].min(axis=0), image[:, :2].max(axis=0))))


def _seeds(shape: Shape, view: Array, pixel: Array) -> Array:
    source, (low, high) = carrier(shape), _bounds(shape)
    axes = []
    for axis in range(shape._rank):
        breaks = np.array([0.0, 1.0]) if isinstance(source, BezierSimplex) else source.bases[axis].breaks
        count = min((len(breaks) - 1) * (64 if shape._rank == 1 else 16), int(20_000 ** (1 / shape._rank)))
        even = np.interp(np.linspace(0, len(breaks) - 1, count + 1), np.arange(len(breaks)), breaks)
        axes.append((even - low[axis]) / (high[axis] - low[axis]))
    shares = _inside(shape, np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, shape._rank))
    return shares[np.argsort(_misses(shape, view, pixel, shares)[0])[:_SEEDS]]


def _descend(shape: Shape, view: Array, pixel: Array, shares: Array) -> Array:
    """Gauss–Newton in the image. Steps along the domain's edges are tried too, so that none stalls on one."""
    axes, (low, high) = np.eye(shape._rank), _bounds(shape)
    edges = np.array([*axes, *(a - b for a, b in combinations(axes, 2))])
    orders = [tuple(map(int, row)) for row in (0 * axes[0], *axes)]
    for _ in range(30):
        points, *partials = map(padded, shape._partials(_parameters(shape, shares), orders))
        image, divisor = _seen(points, view)
        rates = np.stack(partials, axis=1) * (high - low)[:, None] @ view[:, :3].T
        slopes = (rates[..., :2] - image[:, None, :2] * rates[..., 3:]) / divisor.clip(1e-30)[:, None, None]
        wanted, along = (pixel - image[:, :2])[:, None], edges @ slopes
        single = (dot(along, wanted) / dot(along, along).clip(1e-30))[..., None] * edges
        steps = np.concatenate([wanted @ np.linalg.pinv(slopes), single], axis=1)
        scaled = [np.zeros_like(steps[:, :1]), *(steps * factor for factor in (4, 1, 0.3, 0.03))]
        trials = _inside(shape, shares[:, None] + np.concatenate(scaled, axis=1))
        misses = _misses(shape, view, pixel, trials)[0]
        shares = trials[np.arange(len(shares)), misses.argmin(axis=1)]
        if (misses.min(axis=1) >= misses[:, 0] - 1e-4).all():
            break
    return shares
