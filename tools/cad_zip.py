"""Build the CAD edition: the extension with Open CASCADE's wheels, as one zip for each platform and Python."""

import argparse
import json
import platform
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

from build import ROOT, build, builder

# Blender's name for each platform, and the tags of the wheels that run there.
PLATFORMS = {
    "linux-x64": ["manylinux_2_28_x86_64"],
    "macos-arm64": ["macosx_11_0_arm64"],
    "macos-x64": ["macosx_11_0_x86_64"],
    "windows-x64": ["win_amd64"],
}


def this_platform() -> str:
    system = {"darwin": "macos", "win32": "windows"}.get(sys.platform, sys.platform)
    return f"{system}-{'arm64' if platform.machine().lower() in ('arm64', 'aarch64') else 'x64'}"


def build_cad(folder: Path, target: str, python: str) -> Path:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    with tempfile.TemporaryDirectory() as scratch:
        source, plain = Path(scratch, "source"), build(Path(scratch))
        with zipfile.ZipFile(plain) as archive:
            archive.extractall(source)
        download = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"]
        download += ["--only-binary=:all:", f"--python-version={python}", f"--dest={source / 'wheels'}"]
        download += [f"--platform={tag}" for tag in PLATFORMS[target]]
        if subprocess.call([*download, *project["optional-dependencies"]["cad"]]):
            sys.exit(f"Open CASCADE's wheels for {target} and Python {python} could not be downloaded.")
        wheels = sorted(f"./wheels/{wheel.name}" for wheel in (source / "wheels").iterdir())
        manifest = source / "blender_manifest.toml"
        entries = f"platforms = {json.dumps([target])}\nwheels = {json.dumps(wheels)}\n"
        manifest.write_text(entries + manifest.read_text(encoding="utf-8"), encoding="utf-8")
        result = folder.resolve() / f"{plain.stem}-cad-{target}-py{python.replace('.', '')}.zip"
        folder.mkdir(parents=True, exist_ok=True)
        builder("build", "--source-dir", source, "--output-filepath", result)
    builder("validate", result)
    return result


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="the folder for the zips")
    parser.add_argument("--platform", nargs="+", choices=[*PLATFORMS, "all"], help="by default this one")
    parser.add_argument(
        "--python",
        nargs="+",
        default=["{}.{}".format(*sys.version_info)],
        help="3.11 for Blender 4.2 to 5.0, 3.13 from 5.1 on; by default this one",
    )
    options = parser.parse_args()
    targets = options.platform or [this_platform()]
    for target in PLATFORMS if "all" in targets else targets:
        if target not in PLATFORMS:
            sys.exit(f"There is no CAD edition for {target}; choose with --platform.")
        for python in options.python:
            print(build_cad(options.output, target, python))
