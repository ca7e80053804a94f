"""The surface that a face is cut from as a NURBS surface, and the face's trims on that."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepTools import BRepTools
from OCP.Geom import (
    Geom_BSplineSurface,
    Geom_ElementarySurface,
    Geom_OffsetSurface,
    Geom_RectangularTrimmedSurface,
    Geom_SphericalSurface,
)
from OCP.GeomConvert import GeomConvert

from ...bases import Basis, SplineBasis
from ...checks import Array, GeometryError
from ...edit import reparametrize
from ...make.approximate import approximate
from ...shapes import Curve, Surface
from ...shapes.loops import crossings
from .splines import surface_from

_FIT = 1e-7  # of trims whose parameters change, as a share of the domain
_PROBES = np.array([(0.13, 0.29), (0.41, 0.83), (0.91, 0.57)])


@dataclass(frozen=True)
class Carrier:
    """A surface with the face's parameters; in an `angular` direction they agree only at the knots."""

    surface: Surface
    angular: Sequence[bool] = (False, False)

    def trim(self, curve: Curve) -> Curve:
        """A curve in the face's parameters, in those of `surface`."""
        if not any(self.angular):
            return curve
        size = np.ptp(self.surface.domain, axis=1)
        if curve.weights.size == 2 and (np.ptp(curve.points, axis=0) < _FIT * size).any():
            return curve.with_points(self.parameters(curve.points))
        basis = curve.bases[0]
        while basis.degree < 5:
            basis = basis._elevated()
        # The change of parameters is only C¹ at the knots.
        joints = crossings(curve, [b.breaks[1:-1] for b in self.surface.bases])
        for t in joints:
            if np.abs(basis.breaks - t).min() > 1e-4 * np.ptp(basis.breaks):
                basis = basis._refined(np.full(basis.degree - 1, t))
        fitted: Curve = approximate(lambda t: self.parameters(curve._at(t[:, None])) / size, [basis], _FIT)
        return fitted.with_points(fitted.points * size)

    def parameters(self, given: Array) -> Array:
        """The face's parameters (n, 2) as the surface's: a rational quadratic arc runs by the half angle's tangent."""
        result = given.copy()
        for axis in np.flatnonzero(self.angular):
            basis = self.surface.bases[axis]
            span = basis._span(given[:, axis])
            middle, half = (basis.breaks[span] + basis.breaks[span + 1]) / 2, np.diff(basis.breaks)[span] / 2
            result[:, axis] = middle + half * np.tan((given[:, axis] - middle) / 2) / np.tan(half / 2)
        return result


def underlying(face: Any) -> Any:
    surface = BRep_Tool.Surface_s(face)
    return surface.BasisSurface() if isinstance(surface, Geom_RectangularTrimmedSurface) else surface


def carrier_of(face: Any) -> Carrier | None:
    """The exact surface under a face, on a domain that holds its trims; None if that cannot be had."""
    whole, bounds = underlying(face), np.reshape(BRepTools.UVBounds_s(face), (2, 2))
    if np.ptp(bounds, axis=1).max() > 1e20:
        raise GeometryError("it has no bounds")
    if isinstance(whole, Geom_OffsetSurface):
        return None
    periodic, natural = (whole.IsUPeriodic(), whole.IsVPeriodic()), np.reshape(whole.Bounds(), (2, 2))
    for axis, (low, high) in enumerate(natural):
        if periodic[axis]:
            bounds[axis, 1] = min(bounds[axis, 1], bounds[axis, 0] + high - low)
        else:
            bounds[axis] = bounds[axis].clip(low, high)
    if isinstance(whole, Geom_ElementarySurface):
        return _elementary(whole, bounds, (periodic[0], periodic[1] or isinstance(whole, Geom_SphericalSurface)))
    if isinstance(whole, Geom_BSplineSurface):
        slack = 1e-6 * np.ptp(natural, axis=1)
        beyond = (bounds[:, 0] < natural[:, 0] - slack) | (bounds[:, 1] > natural[:, 1] + slack)
        if beyond.any():  # across the seam
            whole = whole.Copy()
            whole.Segment(*np.where(beyond[:, None], bounds, natural).ravel())
        return Carrier(surface_from(whole))
    surface = surface_from(
        GeomConvert.SurfaceToBSplineSurface_s(Geom_RectangularTrimmedSurface(whole, *bounds.ravel()))
    )
    surface = reparametrize(reparametrize(surface, bounds[0], "u"), bounds[1], "v")
    probes = bounds[:, 0] + _PROBES * np.ptp(bounds, axis=1)
    points = np.array([whole.Value(u, v).Coord() for u, v in probes])
    for angular in product((False, True), repeat=2):
        carrier = Carrier(surface, angular)
        found = surface._at(carrier.parameters(probes).clip(*bounds.T))
        if np.abs(found - points).max() <= 1e-9 * surface._extent + 1e-13 * np.abs(points).max():
            return carrier
    return None


def _elementary(whole: Any, bounds: Array, angular: Sequence[bool]) -> Carrier:
    """A plane, cylinder, cone, sphere or torus: lines or circles in each direction."""
    bases, sites, matrices, weights = zip(*map(_direction, bounds, angular), strict=True)
    values = np.array([[whole.Value(u, v).Coord() for v in sites[1]] for u in sites[0]])
    points = np.einsum("ia,jb,abk->ijk", *matrices, values, optimize=True)
    return Carrier(Surface._of(bases, points, np.outer(*weights)), angular)


def _direction(domain: Array, angular: bool) -> tuple[Basis, Array, Array, Array]:
    """The basis of a line or arc, some parameters, the matrix from its points there to its net, and its weights."""
    if not angular:
        return SplineBasis(1, np.repeat(domain, 2)), domain, np.eye(2), np.ones(2)
    spans = max(int(np.ceil(np.ptp(domain) / (np.pi / 2) - 1e-6)), 1)
    sites, matrix, weights = (
        np.linspace(domain[0], domain[1], 2 * spans + 1),
        np.eye(2 * spans + 1),
        np.ones(2 * spans + 1),
    )
    weights[1::2] = weight = np.cos(np.ptp(domain) / spans / 2)
    for i in range(1, 2 * spans, 2):
        matrix[i, i - 1 : i + 2] = np.array([-0.5, 1 + weight, -0.5]) / weight
    return SplineBasis(2, np.pad(np.repeat(sites[::2], 2), 1, mode="edge")), sites, matrix, weights
