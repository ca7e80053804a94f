import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from cagd import core
from support.geometry import KINDS, close, random_shape, spread, worked

join, meet, apply = core.homogeneous_join, core.homogeneous_meet, core.transform_points
SCALES = [1e-6, 1, 1e6]


def proportional(actual, expected):
    expected = np.asarray(expected, dtype=float)
    largest = np.abs(expected).argmax()
    close(actual * expected[largest] / actual[largest], expected, 1e-9)


def lifted(points):
    return np.column_stack([points, np.ones(len(points))])


@pytest.mark.parametrize(("given", "expect"), worked("projection"))
def test_worked_projection(given, expect):
    matrix = core.projection(given["line"], given["eye"])
    close(matrix, expect["matrix"])
    close(apply(given["points"], matrix), expect["points"])
    close(core.project(core.BezierCurve(given["points"]), given["line"], given["eye"]).points, expect["points"])


@pytest.mark.parametrize(("given", "expect"), worked("reflection"))
def test_worked_reflection(given, expect):
    close(apply(given["points"], core.reflection(given["plane"])), expect["points"])


@pytest.mark.parametrize(("given", "expect"), worked("rotation"))
def test_worked_rotation(given, expect):
    close(apply(given["points"], core.rotation(given["angle"], given["axis"], given["origin"])), expect["points"])


def test_rotation_agrees_with_scipy():
    axis = np.array([1, -2, 2]) / 3
    close(core.rotation(2.5, 1e-200 * axis)[:3, :3], Rotation.from_rotvec(2.5 * axis).as_matrix())


@pytest.mark.parametrize(
    ("matrix", "point", "image"),
    [
        (core.translation([1, 2]), [3, 4], [4, 6]),
        (core.translation([1, 2, 3]), [3, 4], [4, 6, 3]),
        (core.scaling(2, [1, 1]), [3, 4], [5, 7]),
        (core.scaling([2, -1]), [3, 4], [6, -4]),
        (core.scaling(3), [1, 2, 3], [3, 6, 9]),
        (core.rotation(np.pi / 2, origin=[1, 1]), [3, 1], [1, 3]),
        (core.rotation(np.pi / 2), [1, 0, 5], [0, 1, 5]),
        (core.reflection([1, -1, 1]), [3, 0], [-1, 4]),
        (core.reflection(core.hyperplane([0, 0, 1], [0, 0, 7])), [1, 2, 3], [1, 2, -1]),
        (core.reflection(join([1, 1, 0, 1], [0, 0, 1, 0])), [3, 1, 5], [-1, 1, 5]),
        (core.shear(2, [5, 0], origin=[0, 1]), [1, 4], [7, 4]),
        (core.shear(0.5, [0, 1, 0], [0, 0, 3], [0, 0, 1]), [1, 1, 5], [1, 3, 5]),
        (core.projection([0, 1, -1]), [3, 4], [3, 1]),
        (core.projection([0, 0, 2, 0], direction=[1, 0, -1]), [0, 1, 2], [2, 1, 0]),
        (core.projection([0, 0, 2, 0], eye=[1, 0, -1, 0]), [0, 1, 2], [2, 1, 0]),
        (core.projection([0, 0, 1, 0], eye=[0, 0, 4]), [1, 1, 2], [2, 2, 0]),
        (core.projection(join([0, 1, 0, 1], [1, 1, 0, 1])), [3, 4, 5], [3, 1, 0]),
    ],
)
def test_known_images(matrix, point, image):
    close(apply(point, matrix), image)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", SCALES)
def test_central_projection_follows_the_rays(kind, scale):
    shape, eye = random_shape(kind, rational=True, scale=scale), scale * np.array([1, 2, 20])
    image = core.project(shape, [0, 0, 1, 5 * scale], eye)
    rays = shape.evaluate(*spread(shape, 5)) - eye
    close(image.evaluate(*spread(shape, 5)) / scale, (eye - rays * 25 * scale / rays[..., 2:]) / scale)
    assert image.weights.min() > 0
    close(image.weights.max(), shape.weights.max())


def test_parallel_projection_adds_no_weights():
    assert not core.project(random_shape("bezier curve"), [1, 2, 3, 4], direction=[1, 1, 1]).rational


@pytest.mark.parametrize("scale", SCALES)
def test_join_and_meet_in_space(scale):
    a, b, c, d = lifted(scale * np.random.default_rng(0).normal(size=(4, 3)))
    line, plane = join(a, b), join(a, b, c)
    proportional(line, [*(b - a)[:3], *np.cross(a[:3], b[:3])])
    normal = np.cross((b - a)[:3], (c - a)[:3])
    for same in (plane, join(line, c), join(c, line), join(line, join(a, c))):
        proportional(same, [*normal, -normal @ a[:3]])
    proportional(meet(plane, join(a, b, d)), line)
    for same in (meet(line, join(a, c, d)), meet(plane, join(a, b, d), join(a, c, d)), meet(line, join(a, d))):
        close(same[:3] / same[3] / scale, a[:3] / scale, 1e-9)
    with pytest.raises(core.GeometryError, match="skew"):
        meet(line, join(c, d))


def test_join_and_meet_in_the_plane():
    close(join([1, 0, 1], [0, 1, 1]), [-1, -1, 1])
    proportional(meet([1, 0, -2], [0, 1, -3]), [2, 3, 1])
    proportional(meet([1, 1, 0], [1, 1, 5]), [1, -1, 0])


def test_lines_through_the_origin_and_parallel_lines():
    line = join([0.1, 0.2, 0.3, 1], [0.3, 0.6, 0.9, 1])
    close(apply([1, 2, 3], core.reflection(line)), [1, 2, 3])
    proportional(meet(join([0, 0, 0, 1], [1, 0, 0, 1]), join([0, 1, 0, 1], [1, 1, 0, 1])), [1, 0, 0, 0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: core.rotation(1, [0, 0, 0]), "length 0"),
        (lambda: core.rotation(np.nan), "finite"),
        (lambda: core.scaling([1, 2], [0, 0, 0]), "origin needs 2"),
        (lambda: core.reflection([0, 0, 0, 1]), "infinity"),
        (lambda: core.reflection([1, 0, 0, 1, 0, 0]), "no line"),
        (lambda: core.shear(1, [1, 0, 0]), "normal"),
        (lambda: core.shear(1, [1, 0, 0], [1, 1, 0]), "45°"),
        (lambda: core.projection([0, 0, 1, -1], [5, 5, 1]), "eye lies on the plane"),
        (lambda: core.projection([0, 1, 0], direction=[1, 0]), "parallel to the line"),
        (lambda: core.projection([0, 1, 0], [0, 1], [0, 1]), "not both"),
        (lambda: core.project(core.BezierCurve([[0, 0], [1, 4]]), [0, 1, 0], [5, 2]), "move the eye"),
        (lambda: core.project(core.BezierCurve([[0, 2], [1, 2]]), [0, 1, 0], [5, 2]), "move the eye"),
        (lambda: apply([0, 2], core.projection([0, 1, 0], [5, 2])), "infinity"),
        (lambda: join([1, 2, 1], [2, 4, 2]), "not unique"),
        (lambda: join([0, 0, 0, 1], [0.1, 0.1, 0.1, 1], [0.3, 0.3, 0.3, 1]), "not unique"),
        (lambda: meet([1, 2, 1], [1, 2, 3, 4]), "two lines in the plane"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(core.GeometryError, match=message):
        call()
