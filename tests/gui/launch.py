"""Runs one scenario in a real window, with a zip installed in a clean profile: launch.py SCENARIO ZIP FOLDER.

BLENDER names the executable. The screenshots land in FOLDER. The status is 0 only if every check has passed and the
console shows no error.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def launch(scenario, archive, folder):
    shutil.copy(HERE / "driver.py", folder)
    shutil.copy(HERE / "scenarios" / f"{scenario}.py", folder / "scenario.py")
    screen = [] if sys.platform != "linux" else ["xvfb-run", "-a", "-s", "-screen 0 1400x900x24"]
    window = ["--factory-startup", "--enable-event-simulate", "-p", "0", "0", "1400", "900"]
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(
        [*screen, os.environ["BLENDER"], *window, "--python", folder / "driver.py", "--", archive],
        cwd=folder,
        env={**environment, "BLENDER_USER_RESOURCES": str(folder / "profile")},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
    )
    print(done.stdout)
    if not (folder / "results.json").exists():
        sys.exit("Blender has crashed")
    results = json.loads((folder / "results.json").read_text())
    if failures := [f"{name}\n{text}" for name, text in results.items() if text]:
        sys.exit("\n".join(failures))
    if not results:
        sys.exit("No check ran")
    if done.returncode or re.search("Traceback|rna_uiItem|uiItem|not found", done.stdout):
        sys.exit("Blender has reported an error")


if __name__ == "__main__":
    launch(sys.argv[1], Path(sys.argv[2]).resolve(), Path(sys.argv[3]).resolve())
