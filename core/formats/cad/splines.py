"""Open CASCADE's B-spline curves and surfaces as ours, and ours as its."""

from typing import Any

import numpy as np
from OCP.collections import Array1_double, Array1_gp_Pnt, Array1_gp_Pnt2d, Array1_int, Array2_double, Array2_gp_Pnt
from OCP.Geom import Geom_BSplineCurve, Geom_BSplineSurface
from OCP.Geom2d import Geom2d_BSplineCurve
from OCP.gp import gp_Pnt, gp_Pnt2d

from ...bases import Basis, SplineBasis
from ...checks import Array
from ...edit import clamp
from ...shapes import Curve, Surface

MILLIMETRES = 1000.0  # in a metre: Open CASCADE's tolerances are meant for them
MAX_DEGREE = 25


def curve_from(spline: Any) -> Curve:
    """Our curve for a B-spline curve in the plane or in space."""
    basis, indices = _basis(spline.Degree(), spline.KnotSequence(), spline.NbPoles())
    curve = Curve._of([basis], [spline.Pole(i).Coord() for i in indices], [spline.Weight(i) for i in indices])
    return clamp(curve) if spline.IsPeriodic() else curve


def surface_from(spline: Any) -> Surface:
    along_u, rows = _basis(spline.UDegree(), spline.UKnotSequence(), spline.NbUPoles())
    along_v, columns = _basis(spline.VDegree(), spline.VKnotSequence(), spline.NbVPoles())
    points = [[spline.Pole(i, j).Coord() for j in columns] for i in rows]
    surface = Surface._of([along_u, along_v], points, [[spline.Weight(i, j) for j in columns] for i in rows])
    return clamp(surface) if spline.IsUPeriodic() or spline.IsVPeriodic() else surface


def _basis(degree: int, knots: Any, poles: int) -> tuple[Basis, list[int]]:
    """The open basis, and the number of each function's pole: those of a periodic spline wrap round."""
    basis = SplineBasis(degree, list(knots))
    return basis, [i % poles + 1 for i in range(basis.size)]


def curve_to(curve: Curve) -> Any:
    """Open CASCADE's curve for a clamped spline with positive weights, in the plane or in space."""
    spline, array, point = (
        (Geom2d_BSplineCurve, Array1_gp_Pnt2d, gp_Pnt2d)
        if curve.dimension == 2
        else (Geom_BSplineCurve, Array1_gp_Pnt, gp_Pnt)
    )
    points = _filled(array, [point(*p) for p in curve.points.tolist()])
    return spline(points, _filled(Array1_double, _weights(curve).tolist()), *_knots(curve.bases[0]), curve.degree)


def surface_to(surface: Surface) -> Any:
    rows, columns = surface.weights.shape
    points, weights = Array2_gp_Pnt(1, rows, 1, columns), Array2_double(1, rows, 1, columns)
    for (i, j), weight in np.ndenumerate(_weights(surface)):
        points.SetValue(i + 1, j + 1, gp_Pnt(*surface.points[i, j]))
        weights.SetValue(i + 1, j + 1, weight)
    (u_knots, u_counts), (v_knots, v_counts) = map(_knots, surface.bases)
    return Geom_BSplineSurface(points, weights, u_knots, v_knots, u_counts, v_counts, *surface.degree)


def _weights(shape: Curve | Surface) -> Array:
    """The weights, scaled if they are so small that Open CASCADE would take them for equal."""
    largest = shape.weights.max()
    return shape.weights if largest > 1e-3 else shape.weights / largest


def _knots(basis: Basis) -> tuple[Any, Any]:
    knots, counts = np.unique(basis.knots, return_counts=True)
    return _filled(Array1_double, knots.tolist()), _filled(Array1_int, counts.tolist())


def _filled(kind: Any, values: list[Any]) -> Any:
    array = kind(1, len(values))
    for i, value in enumerate(values, 1):
        array.SetValue(i, value)
    return array
