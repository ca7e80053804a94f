"""Programs written against a release keep working. `tools/dev.py reference` adds new names to the record."""

import json
import runpy
from pathlib import Path

import pytest

from support.geometry import DATA

RECORDED = json.loads((DATA / "public-surface.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def surface():
    return runpy.run_path(str(Path(__file__).parents[2] / "tools" / "reference.py"))["surface"]()


def test_nothing_public_is_removed_or_changed(surface):
    for name, before in RECORDED.items():
        assert name in surface, f"{name} is gone"
        assert surface[name][: len(before)] == before, f"{name} has changed; new arguments and choices go last"
        if name.startswith(("core.", "api.")):
            added = surface[name][len(before) :]
            assert all("=" in word or word.startswith("*") for word in added), f"{name} needs a new argument"


def test_nothing_is_public_by_accident(surface):
    assert [name for name, now in surface.items() if RECORDED.get(name) != now] == []
