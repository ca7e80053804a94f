"""Normals, curvature and area, shared by tensor-product surfaces and triangles."""

from dataclasses import dataclass
from math import factorial

import numpy as np

from ..checks import Array, GeometryError, Mask
from ..vectors import cross, norm, padded, rejection, unit
from .forms import normal_and_curvatures
from .limits import VANISHING, curvature_limit
from .shape import Shape

_HIGHEST_TERM = 6  # of the normal's Taylor series at a singular point


@dataclass(frozen=True)
class Curvature:
    """Curvatures of a surface, positive where it bends towards its normal.

    `principal` has one more axis than the others: the smaller value, then the larger.
    """

    gaussian: Array
    mean: Array
    principal: Array


class Patch(Shape):
    """A shape of two parameters. All methods take trusted parameters (n, 2)."""

    _rank = 2

    def _area_element(self, parameters: Array) -> Array:
        du, dv = self._partials(parameters, [(1, 0), (0, 1)])
        return norm(du) * norm(rejection(dv, unit(du)))

    def _normals(self, parameters: Array) -> Array:
        """Unit normals; at a singular point the limit from inside, and zero where the patch has no area."""
        du, dv = map(padded, self._partials(parameters, [(1, 0), (0, 1)]))
        normals = cross(du, dv)
        if (singular := self._singular(parameters, du, dv)).any():
            normals[singular] = self._leading_normals(parameters[singular])
        return unit(normals)

    def _checked_normals(self, parameters: Array, layout: tuple[int, ...]) -> Array:
        normals = self._normals(parameters)
        if not (found := normals.any(axis=1)).all():
            u, v = parameters[~found][0]
            raise GeometryError(f"there is no normal at u = {u:g}, v = {v:g}: the patch has no area there")
        return normals.reshape(*layout, 3)

    def _singular(self, parameters: Array, du: Array, dv: Array) -> Mask:
        """Where a partial derivative vanishes, or the two are parallel."""
        step = np.abs(self._inward(parameters))
        du, dv = du * step[:, :1], dv * step[:, 1:]
        floor = VANISHING * self._extent
        return np.asarray(norm(cross(du, dv)) <= floor * np.maximum(norm(du), norm(dv)).clip(floor))

    def _leading_normals(self, parameters: Array) -> Array:
        """The first term of Su × Sv that does not vanish, along a ray into the domain."""
        normals, step = np.zeros((len(parameters), 3)), self._inward(parameters) * np.array([1.0, 0.75])
        scale = np.abs(step.prod(axis=1, keepdims=True))
        du: list[Array] = []
        dv: list[Array] = []
        for k in range(_HIGHEST_TERM + 1):
            partials = [padded(d) for d in self._partials(parameters, [(i, k + 1 - i) for i in range(k + 2)])]
            factors = [
                step[:, :1] ** i * step[:, 1:] ** (k - i) / factorial(i) / factorial(k - i) for i in range(k + 1)
            ]
            du.append(np.sum([f * d for f, d in zip(factors, partials[1:], strict=True)], axis=0))
            dv.append(np.sum([f * d for f, d in zip(factors, partials[:-1], strict=True)], axis=0))
            term = scale * np.sum([cross(du[i], dv[k - i]) for i in range(k + 1)], axis=0)
            found = (k > 0) & ~normals.any(axis=1) & (norm(term) > VANISHING * self._extent**2)
            normals[found] = term[found]
            if normals.any(axis=1).all():
                break
        return normals

    def _regular_curvatures(self, parameters: Array) -> tuple[Array, Array, Mask]:
        """Gaussian and mean curvature from the fundamental forms, and where those break down."""
        du, dv, *second = map(padded, self._partials(parameters, [(1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]))
        _, gaussian, mean = normal_and_curvatures(du, dv, *second)
        return gaussian, mean, self._singular(parameters, du, dv)

    def _curvatures(self, parameters: Array, layout: tuple[int, ...]) -> Curvature:
        gaussian, mean, singular = self._regular_curvatures(parameters)
        if singular.any():
            poles = parameters[singular]
            gaussian[singular] = curvature_limit(self, poles, lambda p: self._regular_curvatures(p)[0], 2)
            mean[singular] = curvature_limit(self, poles, lambda p: self._regular_curvatures(p)[1])
        with np.errstate(invalid="ignore"):  # inf - inf, at the tip of a cone
            spread = np.sqrt(np.fmax(mean * mean - gaussian, 0))
            principal = np.stack([mean - spread, mean + spread], axis=-1)
        principal[np.isnan(principal)] = 0.0
        return Curvature(gaussian.reshape(layout)[()], mean.reshape(layout)[()], principal.reshape(*layout, 2))
