import numpy as np
import pytest

from cagd import core
from support.geometry import sample


@pytest.mark.parametrize(
    ("name", "patches", "points", "area"),
    [
        ("newell_teapot.txt", 32, 290, 52.8833),
        ("newell_teacup.txt", 26, 251, 9.9817),
        ("teapot.bpt", 32, 290, 52.8833),
        ("teapotCGA_comments.bpt", 32, 290, 52.8833),
    ],
)
def test_real_patch_files(name, patches, points, area):
    contents = core.read(sample(f"bpt/{name}"))
    assert (len(contents.shapes), len(contents.objects), contents.warnings) == (patches, 1, [])
    assert len(np.unique(np.reshape([shape.points for shape in contents.shapes], (-1, 3)), axis=0)) == points
    assert sum(shape.area() for shape in contents.shapes) == pytest.approx(area, abs=1e-4)
