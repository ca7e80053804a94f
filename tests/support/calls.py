"""A valid call of every public function, class and method of the core, and awkward values to put in its place."""

import dataclasses
import inspect

import numpy as np

from cagd import core

from .trims import disc, dome

POINTS = np.array([(0, 0, 0), (1, 2, 0), (3, 2, 1), (4, 0, 0), (5, 1, 2), (7, 0, 0)], dtype=float)
GRID = np.array([[(i, j, (i * j) % 3) for j in range(4)] for i in range(4)], dtype=float)
BEZIER, SPLINE = core.BezierCurve(POINTS[:4], [1, 2, 1, 1]), core.NurbsCurve(POINTS)
NEXT, LOOP = core.BezierCurve(POINTS[:4] + POINTS[3]), core.NurbsCurve(POINTS, periodic=True)
PATCH, SHEET, TRIANGLE = core.BezierSurface(GRID), core.NurbsSurface(GRID, 2), core.BezierTriangle(POINTS)
TRIMMED, CAGE = core.TrimmedSurface(dome(), None, disc(0.5, 0.5, 0.2)), core.box_cage(POINTS)
SIDES = [
    core.line(a, b) for a, b in zip(GRID[[0, 0, 3, 3], [0, 3, 3, 0]], GRID[[0, 3, 3, 0], [3, 3, 0, 0]], strict=True)
]
MIDDLE, PLANE, X, Z = (0.2, 0.3, 0.5), (0, 0, 1, 3), (1, 0, 0), (0, 0, 1)

FUNCTIONS = {
    "BernsteinBasis": (3,),
    "BezierCurve": (POINTS, np.ones(6)),
    "BezierSimplex": (POINTS[:4], 4, np.ones(4)),
    "BezierSurface": (GRID, np.ones((4, 4))),
    "BezierTriangle": (POINTS, np.ones(6)),
    "CBezierCurve": (POINTS[:4], 1.0),
    "Curve": (SPLINE.bases, POINTS),
    "NurbsCurve": (POINTS, 3, SPLINE.knots),
    "NurbsSurface": (GRID, (2, 2), SHEET.knots),
    "SplineBasis": (3, SPLINE.knots),
    "Surface": (SHEET.bases, GRID),
    "TrigonometricBasis": ((1.0, 2.0),),
    "TrimmedSurface": (PATCH, disc(0.5, 0.5, 0.4), disc(0.5, 0.5, 0.2)),
    "Volume": (CAGE.bases, CAGE.points),
    "curve_sum": (BEZIER, SPLINE),
    "arc": (1, 0, 1, X, Z, X),
    "arc_through": POINTS[:3],
    "b_algorithm": (SPLINE, 0.3),
    "barycentric_coordinates": (X, POINTS[:3]),
    "basis_values": (SPLINE, 0.3),
    "blend": (BEZIER, core.line((5, 0, 0), (6, 0, 0)), "G2", ("end", "start")),
    "blossom": (BEZIER, MIDDLE),
    "boundary_curves": (PATCH,),
    "box_cage": (POINTS,),
    "circle": (1, X, Z, X),
    "clamp": (LOOP,),
    "close_seam": (core.circle(),),
    "compatible": ([BEZIER, SPLINE],),
    "conic": POINTS[:3],
    "conic_type": (core.circle(),),
    "continuity": (BEZIER, NEXT, ("end", "start")),
    "control_box": (SPLINE,),
    "convex_hull": (SPLINE,),
    "coons": (SIDES,),
    "cross_ratio": (0, 1, 2, 4),
    "curvature_comb": (SPLINE,),
    "curved_triangles": (POINTS, [(0, 1, 2)]),
    "cusps": (BEZIER,),
    "de_boor": (SPLINE, 0.3),
    "de_casteljau": (BEZIER, 0.3),
    "deform": (POINTS, CAGE, CAGE),
    "ellipse": ((2, 1), 0, 1, X, Z, X),
    "equal_length_parameters": (BEZIER, 4),
    "extend": (SPLINE, -0.1, 1.1),
    "extrude": (SPLINE, Z),
    "find_joints": ([BEZIER, NEXT],),
    "fit": (POINTS,),
    "frenet_frame": (BEZIER, 0.3),
    "from_bezier": ([BEZIER, NEXT],),
    "from_edge_vectors": (POINTS, np.ones(6)),
    "from_hermite": (POINTS[:4], (1, 1, 0, 0)),
    "from_power": (POINTS, np.ones(6)),
    "function_graph": (MIDDLE, (0, 2)),
    "function_integral": (MIDDLE, (0, 2)),
    "gordon": (SIDES,),
    "hermite_spline": (POINTS, POINTS + 1),
    "hodograph": (BEZIER,),
    "homogeneous_join": (X, Z),
    "homogeneous_meet": (X, Z),
    "hyperbola": ((1, 2), -1, 1, X, Z, X),
    "hyperplane": (X, Z),
    "inflections": (BEZIER,),
    "interpolate": (POINTS, 3, False, np.arange(6), (X, Z)),
    "interpolate_bezier": (POINTS, "chord", {0: X}),
    "intersect": (BEZIER, core.line((0, 1, 0), (4, 1, 0))),
    "intersect_line": (BEZIER, (0, 1, 0), X),
    "iso_curve": (SHEET, 0.3),
    "join": ([BEZIER, NEXT],),
    "line": (X, Z),
    "loft": ([BEZIER, NEXT],),
    "match": (NEXT, BEZIER, "G2", ("start", "end")),
    "mesh_curvature": (core.tessellate(PATCH, 2),),
    "motion_sweep": (BEZIER, 1.0),
    "multilinear": (GRID[:2, :2], 0.3, 0.4),
    "offset": (core.circle(), 0.1),
    "open_seam": (LOOP, 0.3),
    "osculating_circle": (BEZIER, 0.3),
    "parabola": (1, -1, 1, X, Z, X),
    "parameter_at_length": (BEZIER, 1.0),
    "polar": (SPLINE, 0.3),
    "project": (BEZIER, PLANE, (0, 0, 9)),
    "projection": (PLANE, None, Z),
    "ratio": (0, 1, 3),
    "reduce_degree": (SPLINE.elevate(),),
    "reflection": (PLANE,),
    "remove_knots": (SPLINE.insert_knot(0.5), [0.5]),
    "reparametrize": (SPLINE, (1, 3)),
    "reverse": (SPLINE,),
    "revolve": (BEZIER,),
    "rotation": (1.0, Z, X),
    "ruled": (BEZIER, SPLINE),
    "scaling": (2, X),
    "shear": (1, X, Z, X),
    "simplify": (SPLINE.insert_knot(0.5),),
    "slide_weight_point": (BEZIER, 1, 0.3),
    "sub_simplex": (TRIANGLE, [X, Z, MIDDLE]),
    "subdivide": (SPLINE, 0.3),
    "swap_directions": (SHEET,),
    "sweep": (core.circle(0.1), core.line(X, Z)),
    "tessellate": (PATCH,),
    "tetrahedron_cage": (POINTS,),
    "tight_box": (SPLINE,),
    "to_bezier": (SPLINE,),
    "to_edge_vectors": (BEZIER,),
    "to_hermite": (BEZIER,),
    "to_nurbs": (core.CBezierCurve(POINTS[:4], 1.0),),
    "to_power": (BEZIER,),
    "to_surface": (TRIANGLE,),
    "to_triangles": (PATCH,),
    "torsion": (BEZIER, 0.3),
    "transform_points": (POINTS, np.eye(4)),
    "translation": (X,),
    "translational": (BEZIER, SPLINE),
    "trim": (dome(), core.circle(0.3), Z),
    "twist_vectors": (PATCH,),
    "untrim": (TRIMMED,),
    "weight_points": (BEZIER,),
}

# The value of each argument of a method that has no default.
_BY_NAME = dict.fromkeys("atuvw", 0.5) | {
    "b": 0.8,
    "us": MIDDLE,
    "vs": MIDDLE,
    "uvw": MIDDLE,
    "direction": (1, 0, -1),
    "point": X,
    "matrix": np.eye(4),
}
_OWNERS = {
    "basis": SPLINE.bases[0],
    "curve": SPLINE.insert_knot(0.5),
    "surface": core.to_nurbs(dome()).insert_knot(0.5),
    "triangle": TRIANGLE,
    "trimmed": TRIMMED.insert_knot(0.5),
    "volume": CAGE.insert_knot(0.5),
}


def methods(owner):
    """(name, method, arguments) for each public method."""
    for name, method in inspect.getmembers(type(owner), inspect.isfunction):
        if not name.startswith("_"):
            needed = [p.name for p in inspect.signature(method).parameters.values() if p.default is p.empty][1:]
            yield name, getattr(owner, name), [owner.points if key == "points" else _BY_NAME[key] for key in needed]


CALLS = {name: (getattr(core, name), list(arguments)) for name, arguments in FUNCTIONS.items()} | {
    f"{kind}.{name}": (method, arguments)
    for kind, owner in _OWNERS.items()
    for name, method, arguments in methods(owner)
    if (kind, name) not in {("trimmed", "segment"), ("trimmed", "split"), ("volume", "closest")}
}


def variations(function, arguments):
    """For each argument, given or not: its name, its value, and a function that calls with another in its place."""
    signature = inspect.signature(function)
    bound = signature.bind(*arguments)
    bound.apply_defaults()
    for name, value in bound.arguments.items():
        spread = signature.parameters[name].kind is inspect.Parameter.VAR_POSITIONAL

        def call(other, name=name, rest=value[1:] if spread else None):
            changed = bound.arguments | {name: other if rest is None else (other, *rest)}
            varied = inspect.BoundArguments(signature, changed)
            return function(*varied.args, **varied.kwargs)

        yield name, value[0] if spread else value, call


def has_nan(result):
    if isinstance(result, core.Shape):
        return has_nan([result.points, result.weights])
    if isinstance(result, core.Mesh):
        return has_nan([result.vertices, result.normals, result.uvs])
    if dataclasses.is_dataclass(result):
        return has_nan(list(vars(result).values()))
    if isinstance(result, list | tuple):
        return any(map(has_nan, result))
    return isinstance(result, float | np.ndarray) and bool(np.isnan(result).any())


def awkward_shapes():
    """Valid shapes that are rare or degenerate, by name."""
    rng = np.random.default_rng(0)
    chain, jump = core.TrigonometricBasis(1.0), [0, 0, 0, 0.5, 0.5, 0.5, 1, 1, 1]
    return {
        "point": core.BezierCurve(np.ones((4, 3))),
        "origin": core.BezierCurve(np.zeros((2, 3))),
        "line": core.line(X, Z),
        "there and back": core.BezierCurve([X, Z, X]),
        "cusp": core.BezierCurve([(0, 0), (1, 1), (0, 1), (1, 0)]),
        "one coordinate": core.BezierCurve([[0], [2], [1]]),
        "five coordinates": core.BezierCurve(rng.normal(size=(4, 5))),
        "zero weight": core.BezierCurve([X, Z, (-1, 0, 0)], [1, 0, 1]),
        "negative weight": core.BezierCurve(POINTS[:3], [1, -0.5, 1]),
        "negative weights": core.BezierCurve(POINTS[:3], [-1, -2, -1]),
        "jump": core.NurbsCurve(POINTS, 2, jump),
        "unclamped": core.NurbsCurve(POINTS, 3, np.arange(10) - 3),
        "periodic": LOOP,
        "tiny angle": core.CBezierCurve(POINTS[:4], 1e-8),
        "half turn": core.CBezierCurve(POINTS[:4], np.pi, [1, 2, 1, 1]),
        "far": core.BezierCurve(POINTS + 1e8),
        "point patch": core.BezierSurface(np.ones((2, 2, 3))),
        "line patch": core.BezierSurface(np.stack([POINTS[:3]] * 2)),
        "plane patch": core.BezierSurface(GRID[:2, :3, :2]),
        "patch of one coordinate": core.BezierSurface(GRID[:2, :2, 2:] + 9),
        "patch of five coordinates": core.BezierSurface(rng.normal(size=(2, 3, 5))),
        "mixed bases": core.Surface([chain, core.BernsteinBasis(1)], GRID[:, :2]),
        "point triangle": core.BezierTriangle(np.ones((3, 3))),
        "triangle": TRIANGLE,
        "segment": core.BezierSimplex(POINTS, 2),
        "tetrahedron": core.BezierSimplex(POINTS[:4], 4),
        "trimmed": TRIMMED,
        "volume": core.box_cage(POINTS, 2, 1),
    }
