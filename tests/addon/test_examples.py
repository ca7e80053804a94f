"""The examples run, and make what they say."""

import runpy
from pathlib import Path

import bpy
import numpy as np
import pytest

from cagd import api
from cagd.core.construct.registry import CONSTRUCTIONS
from support.scene import live_objects

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_example(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(script), run_name="__main__")
    assert list(tmp_path.glob(f"{script.stem}.*"))
    assert live_objects()
    assert not any(api.problem(obj) for obj in live_objects())
    if script.stem == "joined_triangles":
        assert names["joint"].parametric >= 1
    if script.stem == "gallery":
        gallery = {name for name, entry in CONSTRUCTIONS.items() if entry.group.startswith("Gallery")}
        assert {obj.cagd.construction for obj in live_objects()} == gallery - {"motion_curve"}
        image = bpy.data.images.load(str(tmp_path / "gallery.png"))
        red, _, blue, _ = np.array(image.pixels).reshape(4, image.size[1] // 4, 6, -1, 4)[::-1].transpose(4, 0, 2, 1, 3)
        assert ((blue - red > 0.2).sum(axis=(2, 3)).ravel()[: len(live_objects())] > 50).all()
