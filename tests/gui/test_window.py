"""Runs each module of scenarios/ in a real window, with the built zip installed in a clean profile.

BLENDER names the executable. Screenshots are kept in CAGD_SCREENSHOTS, if that names a folder.
"""

import json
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
    shutil.copy(HERE / "driver.py", tmp_path)
    shutil.copy(HERE / "scenarios" / f"{scenario}.py", tmp_path / "scenario.py")
    screen = [] if sys.platform != "linux" else ["xvfb-run", "-a", "-s", "-screen 0 1400x900x24"]
    window = ["--factory-startup", "--enable-event-simulate", "-p", "0", "0", "1400", "900"]
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(
        [*screen, os.environ["BLENDER"], *window, "--python", tmp_path / "driver.py", "--", archive],
        cwd=tmp_path,
        env={**environment, "BLENDER_USER_RESOURCES": str(tmp_path / "profile")},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
    )
    if folder := os.environ.get("CAGD_SCREENSHOTS"):
        Path(folder).mkdir(parents=True, exist_ok=True)
        for picture in tmp_path.glob("*.png"):
            shutil.copy(picture, folder)
    print(done.stdout)
    results = json.loads((tmp_path / "results.json").read_text())
    if failures := [f"{name}\n{text}" for name, text in results.items() if text]:
        pytest.fail("\n".join(failures), pytrace=False)
    assert results
    assert "Traceback" not in done.stdout and "rna_uiItem" not in done.stdout and done.returncode == 0
