"""Points, lines and planes in homogeneous coordinates, with their join and meet.

The number of coordinates tells them apart: 3 in the plane, 4 in space, and 6 for a line in space.
"""

from itertools import permutations

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, GeometryError, coordinates, heading, numbers, vector
from ..vectors import cross, norm, unit

# A sum this small beside its terms is zero but for rounding. No length enters, so every scale behaves alike.
CANCELLED = 1e-13
_SKEW = 1e-9
_ROWS, _COLUMNS = [3, 3, 3, 1, 2, 0], [0, 1, 2, 2, 0, 1]  # where Plücker coordinates lie in p qᵀ - q pᵀ


def hyperplane(point: ArrayLike, normal: ArrayLike) -> Array:
    """The line (a, b, c) or plane (a, b, c, d) through `point` at right angles to `normal`.

    Its product with (x, y, 1) or (x, y, z, 1) is the signed distance from it.
    """
    point = coordinates(point, "point")
    normal = heading(normal, "normal", len(point))
    return np.append(normal, -normal @ point)


def homogeneous_join(a: ArrayLike, b: ArrayLike, c: ArrayLike | None = None) -> Array:
    """The line or plane through homogeneous points, up to a factor. A last coordinate of 0 makes a direction.

    Two points (x, y, w) give the line (a, b, c). Two points (x, y, z, w) give a line in space as its six Plücker
    coordinates, direction then moment. Three points, a line and a point, or two coplanar lines give a plane.
    """
    return _product([a, b] if c is None else [a, b, c], dual=False)


def homogeneous_meet(a: ArrayLike, b: ArrayLike, c: ArrayLike | None = None) -> Array:
    """The homogeneous point or line that lines or planes share, up to a factor. Parallels meet at infinity.

    Two lines (a, b, c) give the point (x, y, w). Two planes give a line in space, in Plücker coordinates.
    Three planes, a line and a plane, or two coplanar lines give the point (x, y, z, w).
    """
    return _product([a, b] if c is None else [a, b, c], dual=True)


def line_along(point: ArrayLike, direction: ArrayLike) -> Array:
    """The Plücker coordinates of the line in space through `point` along `direction`."""
    return homogeneous_join([*vector(point, "point", 3), 1.0], [*heading(direction, "the line's direction", 3), 0.0])


def checked_flat(values: ArrayLike, name: str) -> Array:
    """`values` as the checked homogeneous coordinates of a point, line or plane."""
    array = numbers(values, name)
    if array.shape not in ((3,), (4,), (6,)):
        raise GeometryError(
            f"{name} needs 3 homogeneous coordinates in the plane, 4 in space or 6 for a line in space, "
            f"got an array of shape {array.shape}"
        )
    if not array.any():
        raise GeometryError(f"the coordinates of {name} are all 0, which is no point, line or plane")
    if len(array) == 6 and abs(array[:3] @ array[3:]) > _SKEW * norm(array[:3]) * norm(array[3:]):
        raise GeometryError(f"{name} is no line: its direction and moment must be at right angles")
    return array


def _product(given: list[ArrayLike], dual: bool) -> Array:
    """The join; by duality also the meet, with planes for points and the halves of each line swapped."""
    parts = [checked_flat(part, name) for part, name in zip(given, "abc", strict=False)]
    parts = [_swapped(part) if dual else part for part in sorted(parts, key=len, reverse=True)]
    match [len(part) for part in parts]:
        case [3, 3] | [4, 4, 4]:
            result, size = _cofactors(np.array(parts))
        case [4, 4]:
            terms = np.outer(*parts)
            result, size = (terms - terms.T)[_ROWS, _COLUMNS], (np.abs(terms) + np.abs(terms.T))[_ROWS, _COLUMNS]
        case [6, 4]:
            planes = _matrix(_swapped(parts[0]))
            result, size = planes @ parts[1], np.abs(planes) @ np.abs(parts[1])
        case [6, 6]:
            result, size = _plane_of_lines(*parts)
        case sizes:
            raise GeometryError(
                f"expected two {'lines' if dual else 'points'} in the plane; or in space two or three "
                f"{'planes' if dual else 'points'}, a line and one, or two lines; got {sizes} coordinates"
            )
    if (np.abs(result) <= CANCELLED * size).all():
        raise GeometryError(
            f"the {'meet' if dual else 'join'} is not unique: they coincide, one lies on the other, "
            "or all three share a line"
        )
    if len(result) == 6 and result[:3].any():
        # The moment of a line through the origin is all rounding, and must still be at right angles.
        result[3:] -= unit(result[:3]) * (unit(result[:3]) @ result[3:])
    return (_swapped(result) if dual else result) + 0.0


def _cofactors(rows: Array) -> tuple[Array, Array]:
    """The vector at right angles to n - 1 rows of n numbers, and the size of the terms that each entry sums."""
    orders = np.array(list(permutations(range(rows.shape[1]))))
    signs = (-1) ** np.triu(orders[:, :, None] > orders[:, None]).sum(axis=(1, 2))
    terms = signs * rows[np.arange(len(rows)), orders[:, :-1]].prod(axis=1)
    return np.bincount(orders[:, -1], terms).astype(float), np.bincount(orders[:, -1], np.abs(terms)).astype(float)


def _plane_of_lines(first: Array, second: Array) -> tuple[Array, Array]:
    terms = first * _swapped(second)
    if abs(terms.sum()) > _SKEW * np.abs(terms).sum():
        raise GeometryError("the lines are skew: they share no point and no plane")
    # Each column joins the first line with a point of the second; take the one that cancels least.
    planes, points = _matrix(_swapped(first)), _matrix(second)
    joins, sizes = planes @ points, np.abs(planes) @ np.abs(points)
    best = (norm(joins.T) / norm(sizes.T).clip(np.finfo(float).tiny)).argmax()
    return joins[:, best], sizes[:, best]


def _swapped(part: Array) -> Array:
    return np.roll(part, 3) if len(part) == 6 else part


def _matrix(line: Array) -> Array:
    """The antisymmetric matrix of a line, whose columns are points on it."""
    matrix = np.zeros((4, 4))
    matrix[_ROWS, _COLUMNS] = line
    return matrix - matrix.T


def foot_map(values: ArrayLike, name: str) -> Array:
    """The matrix that takes each point to the nearest one on a line or plane."""
    given = checked_flat(values, name)
    leading = given[:3] if len(given) == 6 else given[:-1]
    if np.abs(leading).max() <= 1e-60 * np.abs(given).max():
        raise GeometryError(f"{name} lies at infinity: its first {len(leading)} coordinates are 0")
    given = given / np.abs(leading).max()
    given = given / norm(given[: len(leading)])
    matrix = np.eye(len(leading) + 1)
    if len(given) == 6:
        matrix[:3, :3], matrix[:3, 3] = np.outer(given[:3], given[:3]), cross(given[:3], given[3:])
    else:
        matrix[:-1] -= np.outer(given[:-1], given)
    return matrix
