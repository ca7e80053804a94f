"""Blends, and the match that stays on, as live constructions."""

from collections.abc import Sequence

from ..joints.blending import blended
from ..joints.continuation import LEVELS
from ..joints.matching import matched
from ..joints.sides import EDGES, ENDS, TRIANGLE_EDGES, facing
from ..shapes import BezierTriangle, Curve, Shape, Surface
from .registry import TOLERANCE, Parameter, Source, register

NEAREST = "nearest"
PATCH_EDGES = tuple(dict.fromkeys(EDGES + TRIANGLE_EDGES))


def side_names(*sides: str) -> list[str | None]:
    return [None if side == NEAREST else side for side in sides]


def _side(name: str, description: str, choices: tuple[str, ...]) -> Parameter:
    return Parameter(name, NEAREST, description, "choice", choices=(NEAREST, *choices))


def _blend(
    first: Sequence[Shape],
    second: Sequence[Shape],
    continuity: str,
    first_side: str,
    second_side: str,
    first_tension: float,
    second_tension: float,
    tolerance: float | None = None,
) -> Shape:
    _, ours, _, theirs = facing(first, second, side_names(first_side, second_side))
    return blended(ours, theirs, continuity, (first_tension, second_tension), tolerance)


def _match(
    own: Sequence[Shape], neighbor: Sequence[Shape], continuity: str, side: str, target_side: str, ratio: float
) -> list[Shape]:
    index, ours, _, theirs = facing(own, neighbor, side_names(side, target_side))
    return [*own[:index], matched(ours, theirs, continuity, ratio, None, None), *own[index + 1 :]]


def _blend_parameters(part: str, choices: tuple[str, ...]) -> list[Parameter]:
    tension = "How far the blend follows the {} shape before it turns"
    return [
        Parameter("continuity", "G1", "G1 keeps the tangent, G2 the curvature too", "choice", choices=("G1", "G2")),
        _side("first_side", f"The {part} of the first shape to start from", choices),
        _side("second_side", f"The {part} of the second shape to arrive at", choices),
        Parameter("first_tension", 1.0, tension.format("first"), "float", min=0.01, max=100),
        Parameter("second_tension", 1.0, tension.format("second"), "float", min=0.01, max=100),
    ]


register(
    "blend_curve",
    "Blend Curve",
    "Bridge the gap between the ends of two curves, keeping their tangents or curvature",
    "Blend",
    _blend,
    [Source("First", "a curve"), Source("Second", "another curve")],
    _blend_parameters("end", ENDS),
)
register(
    "blend_surface",
    "Blend Surface",
    "Bridge the gap between the edges of two patches, keeping their tangent planes or curvature",
    "Blend",
    _blend,
    [
        Source("First", "a patch", (Surface, BezierTriangle)),
        Source("Second", "another patch", (Surface, BezierTriangle)),
    ],
    [*_blend_parameters("edge", PATCH_EDGES), TOLERANCE],
)

_MATCHABLE = (Curve, Surface, BezierTriangle)
register(
    "match",
    "Match",
    "Keep a shape continuous with its neighbour while either is edited",
    "Blend",
    _match,
    [Source("Shape", "a curve or patch", _MATCHABLE), Source("Target", "its neighbour", _MATCHABLE)],
    [
        Parameter("continuity", "G1", "The continuity to keep", "choice", choices=LEVELS),
        _side("side", "The end or edge that follows the target", ENDS + PATCH_EDGES),
        _side("target_side", "The end or edge of the target to follow", ENDS + PATCH_EDGES),
        Parameter("ratio", 1.0, "Scale of the derivative across the joint; triangles ignore it", "float", 0.01, 100),
    ],
    own=True,
)
