"""Transformations as matrices on columns of homogeneous coordinates: 3 × 3 in the plane, 4 × 4 in space.

The arguments decide the dimension; where they leave it open it is space. `b @ a` is a, then b.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, GeometryError, coordinates, heading, number, numbers, vector
from ..shapes.shape import S, checked_shape, homogeneous
from ..vectors import cross, padded, rejection, unit
from .flats import CANCELLED, checked_flat, foot_map


def translation(vector: ArrayLike) -> Array:
    """The matrix that moves by `vector`."""
    vector = coordinates(vector, "vector")
    matrix = np.eye(len(vector) + 1)
    matrix[:-1, -1] = vector
    return matrix


def scaling(factor: ArrayLike, origin: ArrayLike | None = None) -> Array:
    """The matrix that scales about the point `origin` by one factor, or by one for each axis."""
    factor = numbers(factor, "factor")
    if not factor.ndim:
        factor = np.full(3 if origin is None else len(coordinates(origin, "origin")), factor)
    return _about(origin, np.diag(coordinates(factor, "factor")))


def rotation(angle: float, axis: ArrayLike | None = None, origin: ArrayLike | None = None) -> Array:
    """The matrix that turns by `angle` about the line through `origin` along `axis`, by the right-hand rule.

    Without an axis it turns about Z, or in the plane if `origin` has two coordinates.
    """
    angle = number(angle, "angle")
    planar = axis is None and origin is not None and len(coordinates(origin, "origin")) == 2
    along = heading((0, 0, 1) if axis is None else axis, "axis", 3)
    fixed = np.outer(along, along)
    linear = fixed + np.cos(angle) * (np.eye(3) - fixed) + np.sin(angle) * cross(np.eye(3), along)
    return _about(origin, linear[:2, :2] if planar else linear)


def reflection(flat: ArrayLike) -> Array:
    """The matrix that reflects in the line ax + by + c = 0, the plane ax + by + cz + d = 0, or a line in space.

    `flat` is (a, b, c), (a, b, c, d) or Plücker coordinates; `hyperplane` and `homogeneous_join` make them.
    """
    foot = foot_map(flat, "the mirror")
    return 2 * foot - np.eye(len(foot))


def shear(
    factor: float, direction: ArrayLike, normal: ArrayLike | None = None, origin: ArrayLike | None = None
) -> Array:
    """The matrix that moves each point along `direction` by `factor` times its height above `origin`.

    Height is measured along `normal`, at right angles to `direction`. In the plane it defaults to the left.
    """
    dimension = len(coordinates(direction, "direction"))
    along = heading(direction, "direction", dimension)
    if normal is None and dimension != 2:
        raise GeometryError("a shear in space needs the normal of the plane that stays fixed")
    up = heading([-along[1], along[0]] if normal is None else normal, "normal", dimension)
    if abs(up @ along) > 1e-6:
        apart = np.degrees(np.arccos(np.clip(up @ along, -1, 1)))
        raise GeometryError(f"a shear's direction and normal must be at right angles, got {apart:.6g}°")
    return _about(origin, np.eye(dimension) + number(factor, "factor") * np.outer(along, unit(rejection(up, along))))


def projection(flat: ArrayLike, eye: ArrayLike | None = None, direction: ArrayLike | None = None) -> Array:
    """The matrix that projects onto the line or plane N, a `flat` given as for `reflection`.

    From an `eye` V, Euclidean or homogeneous, it is the central projection V Nᵀ - (N·V) I. Along a `direction`
    it is parallel. With neither it is at right angles, the only kind that there is onto a line in space.
    """
    foot, target = foot_map(flat, "the target"), checked_flat(flat, "the target")
    if eye is None and direction is None:
        return foot
    if eye is not None and direction is not None:
        raise GeometryError("give an eye for a central projection or a direction for a parallel one, not both")
    if len(target) == 6:
        raise GeometryError("rays from an eye or along a direction miss a line in space; project onto a plane")
    if eye is None:
        assert direction is not None
        source = np.append(heading(direction, "direction", len(target) - 1), 0.0)
    else:
        source = coordinates(eye, "eye")
        if len(source) != len(target):
            source = np.append(vector(source, "eye", len(target) - 1), 1.0)
    height = target @ source
    if abs(height) <= CANCELLED * (np.abs(target) @ np.abs(source)):
        cause = "the eye lies on" if source[-1] else "the direction is parallel to"
        raise GeometryError(f"{cause} the {'line' if len(target) == 3 else 'plane'} to project onto")
    matrix: Array = np.outer(source, target) - height * np.eye(len(target))
    return matrix if source[-1] else matrix / -height + 0.0


def project(shape: S, flat: ArrayLike, eye: ArrayLike | None = None, direction: ArrayLike | None = None) -> S:
    """The exact image of a shape under `projection`. From an eye it is rational, with weights of the old size."""
    matrix = projection(flat, eye, direction)
    if checked_shape(shape).dimension >= len(matrix) or not matrix[-1, :-1].any():
        return shape.transformed(matrix)
    weights = (homogeneous(padded(shape.points, len(matrix) - 1), shape.weights) @ matrix[-1]).ravel()
    try:
        largest = weights[np.abs(weights).argmax()] or 1.0
        return shape.transformed(matrix * (np.abs(shape.weights).max() / largest))
    except GeometryError:
        raise GeometryError(
            "the shape reaches the eye's own level, where its image is at infinity; move the eye further away"
        ) from None


def transform_points(points: ArrayLike, matrix: ArrayLike) -> Array:
    """The images of Euclidean `points` (…, dimension). A larger matrix lifts them first, as it does a shape."""
    points, matrix = np.atleast_1d(numbers(points, "points")), numbers(matrix, "matrix")
    size = points.shape[-1] + 1
    if matrix.ndim != 2 or len(matrix) < 2 or matrix.shape[1] < size:
        raise GeometryError(f"points of {size - 1} coordinates need a {size} × {size} matrix, got shape {matrix.shape}")
    lifted = homogeneous(padded(points, matrix.shape[1] - 1), np.ones(points.shape[:-1]))
    images = lifted @ matrix.T
    if (lost := np.abs(images[..., -1]) <= CANCELLED * (np.abs(lifted) @ np.abs(matrix[-1]))).any():
        raise GeometryError(f"the image of the point {points[lost][0].tolist()} is at infinity")
    return images[..., :-1] / images[..., -1:]


def _about(origin: ArrayLike | None, linear: Array) -> Array:
    """The matrix that applies `linear` and keeps `origin` in place."""
    matrix = np.eye(len(linear) + 1)
    matrix[:-1, :-1] = linear
    if origin is not None:
        fixed = vector(origin, "origin", len(linear))
        matrix[:-1, -1] = fixed - linear @ fixed
    return matrix
