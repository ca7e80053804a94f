"""Runs each module of scenarios/ in a real window, with the built zip installed in a clean profile.

BLENDER names the executable. Screenshots are kept in CAGD_SCREENSHOTS, if that names a folder.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
pytestmark = [pytest.mark.gui, pytest.mark.skipif("BLENDER" not in os.environ, reason="BLENDER names no executable")]


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip")
    subprocess.run([sys.executable, HERE.parents[1] / "tools" / "build.py", "--output", folder], check=True)
    return next(folder.glob("*.zip"))


@pytest.mark.parametrize("scenario", sorted(path.stem for path in (HERE / "scenarios").glob("*.py")))
def test_in_a_window(scenario, archive, tmp_path):
    status = subprocess.call([sys.executable, HERE / "launch.py", scenario, archive, tmp_path])
    if folder := os.environ.get("CAGD_SCREENSHOTS"):
        Path(folder).mkdir(parents=True, exist_ok=True)
        for picture in tmp_path.glob("*.png"):
            shutil.copy(picture, folder)
    assert status == 0
