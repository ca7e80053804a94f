"""Surfaces cut to loops in their parameter plane."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Basis
from ..checks import Array, GeometryError, Mask
from ..quadrature import integrate
from ..spans import runs
from .curve import Curve
from .loops import Loop, Trims, bridges, crossings, domain_loop, loop_list, nesting, polygon_of, signed_area
from .patch import Curvature, Patch
from .shape import Order
from .surface import Surface

Loops = Curve | Sequence[Curve | Sequence[Curve]]


class TrimmedSurface(Patch):
    """The part of `surface` inside the `outer` loops and outside the `holes`.

    A loop lies in the (u, v) plane and runs either way round: a closed curve, or a list of curves joined end to
    end. `outer` and `holes` each take one loop or a list of loops; `outer=None` is the edge of the domain.
    Evaluation covers the whole domain, and `contains` tells which parameters are kept.

    This is not a `Surface`, so an operation that knows nothing of trims refuses it. `.surface` is the untrimmed one.
    """

    def __init__(self, surface: Surface, outer: Loops | None = None, holes: Loops = ()) -> None:
        if not isinstance(surface, Surface):
            raise GeometryError(f"only a tensor-product surface can be trimmed, got {type(surface).__name__}")
        loops = [domain_loop(surface.domain)] if outer is None else loop_list(outer, "an outer loop")
        self._trims = Trims(surface.domain, loops, loop_list(holes, "a hole"))
        self._take(surface)

    @cached_property
    def surface(self) -> Surface:
        """The whole surface, without the trims."""
        surface = self._frame._blank()
        surface._points, surface._weights, surface._rational = self._points, self._weights, self._rational
        return surface

    @property
    def outer(self) -> tuple[Loop, ...]:
        """The outer loops, each a tuple of curves: one for each separate region."""
        return self._trims.outer

    @property
    def holes(self) -> tuple[Loop, ...]:
        """The inner loops, each a tuple of curves."""
        return self._trims.holes

    @property
    def bases(self) -> tuple[Basis, ...]:
        return self._frame.bases

    @property
    def degree(self) -> Any:
        return self._frame.degree

    @property
    def domain(self) -> Any:
        return self._frame.domain

    @property
    def knots(self) -> Any:
        return self._frame.knots

    @property
    def periodic(self) -> Any:
        return self._frame.periodic

    def contains(self, u: ArrayLike, v: ArrayLike) -> Mask:
        """Whether each parameter is kept. Within a millionth of the domain from a loop it may go either way."""
        parameters, layout = self._parameters(u, v)
        return self._contains(parameters).reshape(layout)[()]

    def evaluate(self, u: ArrayLike, v: ArrayLike) -> Array:
        """As `Surface.evaluate`, also where the surface is trimmed away."""
        return self.surface.evaluate(u, v)

    def evaluate_grid(self, us: ArrayLike, vs: ArrayLike) -> Array:
        """As `Surface.evaluate_grid`, also where the surface is trimmed away."""
        return self.surface.evaluate_grid(us, vs)

    def derivative(self, u: ArrayLike, v: ArrayLike, order: tuple[int, int] = (1, 0)) -> Array:
        """As `Surface.derivative`, also where the surface is trimmed away."""
        return self.surface.derivative(u, v, order)

    def normal(self, u: ArrayLike, v: ArrayLike) -> Array:
        """As `Surface.normal`, also where the surface is trimmed away."""
        return self.surface.normal(u, v)

    def curvature(self, u: ArrayLike, v: ArrayLike) -> Curvature:
        """As `Surface.curvature`, also where the surface is trimmed away."""
        return self.surface.curvature(u, v)

    def area(self) -> float:
        """The area of the kept part, by Green's theorem along the loops themselves."""
        return sum(
            sense * self._area_beside(curve)
            for loop, sense in zip(self._trims.loops, self._trims.senses, strict=True)
            for curve in (*loop, *bridges(loop))
            if curve is not None
        )

    def elevate(self, times: int = 1, direction: str | None = None) -> Self:
        """The same shape, with the same trims, on a surface of higher degree."""
        return self._with_surface(self.surface.elevate(times, direction))

    def insert_knot(self, t: ArrayLike, times: int = 1, direction: str = "u") -> Self:
        """The same shape, with the same trims, on a surface with more knots."""
        return self._with_surface(self.surface.insert_knot(t, times, direction))

    def remove_knot(self, t: float, times: int = 1, tolerance: float | None = None, direction: str = "u") -> Self:
        """The same trims on the surface with fewer knots, which stays within `tolerance` or is refused."""
        return self._with_surface(self.surface.remove_knot(t, times, tolerance, direction))

    def segment(self, a: float, b: float, direction: str = "u") -> NoReturn:
        """Refused, since it would cut through the loops."""
        raise GeometryError("a trimmed surface cannot be cut into segments; trim it further, or untrim it first")

    def split(self, t: float, direction: str = "u") -> NoReturn:
        """Refused, since it would cut through the loops."""
        raise GeometryError("a trimmed surface cannot be split; trim it further, or untrim it first")

    def __repr__(self) -> str:
        return f"<TrimmedSurface with {len(self._trims.loops)} loops on {self.surface!r}>"

    def _take(self, surface: Surface) -> None:
        # `_frame` lends its bases only: a copy made by `with_points` shares it, and has a net of its own.
        self._frame = surface
        self._points, self._weights, self._rational = surface._points, surface._weights, surface._rational

    def _with_surface(self, surface: Surface, matrix: ArrayLike | None = None) -> Self:
        """These trims on another surface; a 3 × 3 affine `matrix` takes the old (u, v) to the new."""
        if matrix is not None:
            outer, holes = ([[c.transformed(matrix) for c in loop] for loop in s] for s in (self.outer, self.holes))
            return type(self)(surface, outer, holes)
        if not np.allclose(self._trims.scaled(np.transpose(surface.domain)), [[0], [1]], rtol=0, atol=1e-12):
            raise GeometryError("this changes the surface's parameters, which its trims depend on; untrim it first")
        shape = self._blank()
        shape._take(surface)
        return shape

    def _regions(self) -> list[tuple[Loop, list[Loop]]]:
        """Each outer loop with the holes in it."""
        parents = self._trims.parents[len(self.outer) :]
        return [
            (loop, [hole for hole, parent in zip(self.holes, parents, strict=True) if parent == i])
            for i, loop in enumerate(self.outer)
        ]

    def _parameters(self, u: ArrayLike, v: ArrayLike) -> tuple[Array, tuple[int, ...]]:
        return self._frame._parameters(u, v)

    def _contains(self, parameters: Array) -> Mask:
        return self._trims.contains(parameters)

    def _on_loop(self, curve: Curve, t: Array) -> Array:
        """The parameters (n, 2) of the surface at `t` (n,) along a trim curve."""
        return curve._at(t[:, None]).clip(self._trims.low, self._trims.high)

    def _area_beside(self, curve: Curve) -> float:
        """The signed area between a trim curve and the edge u = low, in cells that hold no knot."""
        us, vs = (basis.breaks for basis in self.bases)
        t = np.union1d(curve.bases[0].breaks, crossings(curve, [us, vs]))
        middle = self._on_loop(curve, (t[:-1] + t[1:]) / 2)
        moving = (vs[0] < middle[:, 1]) & (middle[:, 1] < vs[-1]) & (np.ptp(curve.points[:, 1]) > 0)
        piece, span = runs(np.zeros(len(middle), dtype=int), np.searchsorted(us[:-1], middle[:, 0]) * moving)

        def element(cell: Array) -> Array:
            """At (t, k + s): the share s of the way through span k, or through its part left of the curve."""
            along, index = np.unique(cell[:, 0], return_inverse=True)
            u, v = self._on_loop(curve, along)[index].T
            k = cell[:, 1].astype(int)
            width = u.clip(us[k], us[k + 1]) - us[k]
            density = self._area_element(np.stack([us[k] + (cell[:, 1] - k) * width, v], axis=1))
            result: Array = density * width * curve._partials(along[:, None], [(1,)])[0][index, 1]
            return result

        if not len(piece):
            return 0.0
        lows, highs = np.stack([t[piece], span], axis=1), np.stack([t[piece + 1], span + 1], axis=1)
        return float(integrate(element, lows, highs, 1e-9).sum())

    @property
    def _form(self) -> Hashable:
        return self._frame._form, self._trims

    def _blank(self) -> Self:
        shape = object.__new__(type(self))
        shape._frame, shape._trims = self._frame, self._trims
        return shape

    def _combine(self, net: Array, parameters: Array, orders: Sequence[Order]) -> list[Array]:
        return self._frame._combine(net, parameters, orders)

    def _denominator_vanishes(self) -> bool:
        return self.surface._denominator_vanishes()

    def _inward(self, parameters: Array) -> Array:
        return self._frame._inward(parameters)


def trimmed_by(surface: Surface, loops: Sequence[Loop]) -> TrimmedSurface:
    """The part of a surface inside an odd number of `loops`. Those that enclose nothing are left out."""
    polygons = [polygon_of(loop, np.ptp(surface.domain, axis=1)) for loop in loops]
    kept = [i for i, polygon in enumerate(polygons) if abs(signed_area(polygon)) > 1e-13]
    if not kept:
        raise GeometryError("the loops enclose no area")
    parents = nesting([polygons[i] for i in kept])

    def is_hole(i: int) -> bool:
        return parents[i] >= 0 and not is_hole(parents[i])

    outer, holes = ([loops[k] for i, k in enumerate(kept) if is_hole(i) == hole] for hole in (False, True))
    return TrimmedSurface(surface, outer, holes)
