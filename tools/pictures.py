"""Make the pictures of the docs anew, from the window tests' screenshots and the gallery example.

Run it through dev.py. It needs what the window tests need: BLENDER names the executable.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
MOST_BYTES = 150_000
Box = tuple[int, int, int, int]
VIEWPORT = 0, 54, 1156, 810
# For each picture: a scenario, its checks, their screenshots, the part of those that is kept, and the width. A .gif
# plays the screenshots to and fro, and a .png has them side by side.
PICTURES: dict[str, tuple[str, str, list[str], Box, int]] = {
    "drag.gif": ("tutorial", "drag", [f"drag-{i}" for i in range(6)], (56, 80, 1156, 720), 760),
    "vase.png": ("tutorial", "vase", ["vase"], VIEWPORT, 860),
    "match.png": ("tutorial", "match", ["match"], VIEWPORT, 860),
    "analysis.png": (
        "analysis",
        "curve_overlays|surface_overlays",
        ["analysis-comb", "analysis-gaussian"],
        (240, 200, 828, 810),
        1000,
    ),
    "teaching.png": ("teach", "its_slider", ["casteljau"], VIEWPORT, 860),
}


def save(frames: list[Image.Image], path: Path) -> None:
    """Write a picture or an animation with as many colors as the size limit allows."""
    for colors in (256, 128, 96, 64, 48, 32):
        # Half of the palette for smooth shading, and half for the rare colors of lines.
        halves = [frames[-1].quantize(colors // 2, m) for m in (Image.Quantize.MEDIANCUT, Image.Quantize.MAXCOVERAGE)]
        palette = Image.new("P", (1, 1))
        palette.putpalette([value for half in halves for value in half.getpalette() or ()])
        first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
        if rest:
            pauses = [500, *[90] * (len(rest) - 1)] * 2
            first.save(path, save_all=True, append_images=rest + rest[-2::-1], duration=pauses, loop=0, optimize=True)
        else:
            first.save(path, optimize=True)
        if path.stat().st_size < MOST_BYTES:
            return print(f"{path.relative_to(ROOT)}: {path.stat().st_size // 1000} kB, {colors} colors")
    sys.exit(f"{path.name} does not fit into {MOST_BYTES:,} bytes")


def side_by_side(parts: list[Image.Image]) -> Image.Image:
    sheet = Image.new("RGB", (parts[0].width * len(parts), parts[0].height))
    for i, part in enumerate(parts):
        sheet.paste(part, (i * part.width, 0))
    return sheet


def frames_of(name: str, folder: Path) -> list[Image.Image]:
    if name == "gallery.png":
        subprocess.run([sys.executable, ROOT / "examples" / "gallery.py"], cwd=folder, check=True)
        return [Image.open(folder / name).convert("RGB")]
    scenario, checks, shots, box, width = PICTURES[name]
    subprocess.run([sys.executable, ROOT / "tools" / "build.py", "--output", folder], check=True)
    launch = [sys.executable, ROOT / "tests" / "gui" / "launch.py", scenario, *folder.glob("*.zip"), folder]
    subprocess.run([*map(str, launch)], env={**os.environ, "CAGD_CHECK": checks}, check=True)
    frames = [Image.open(folder / f"{shot}.png").convert("RGB").crop(box) for shot in shots]
    frames = frames if name.endswith(".gif") else [side_by_side(frames)]
    return [frame.resize((width, frame.height * width // frame.width), Image.Resampling.LANCZOS) for frame in frames]


def main() -> None:
    known = [*PICTURES, "gallery.png"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"by default all: {', '.join(known)}")
    names = parser.parse_args().names or known
    if unknown := set(names) - set(known):
        parser.error(f"there is no picture {', '.join(sorted(unknown))}")
    if set(names) & set(PICTURES) and "BLENDER" not in os.environ:
        parser.error("set BLENDER to the executable of a Blender with a window")
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            save(frames_of(name, Path(folder)), ROOT / "docs" / "images" / name)


if __name__ == "__main__":
    main()
