"""Measure CAGD against its peers, and print the table of docs/performance.md."""

import argparse
import os
import platform
import sys
from importlib import import_module, metadata
from pathlib import Path

import numpy as np
from timing import CASES, Row

MODULES = ["drags", "evaluation", "waits", "growth"]
PACKAGES = ["bpy", "numpy", "scipy", "splipy", "bezier", "cadquery-ocp-novtk"]


def duration(seconds: float) -> str:
    value, unit = next(
        ((seconds * k, u) for k, u in ((1, "s"), (1e3, "ms")) if seconds * k >= 1), (seconds * 1e6, "µs")
    )
    return f"{value:.{0 if value >= 9.95 else 1}f} {unit}"


def line(row: Row) -> str:
    median, tail = np.percentile(row.ours, [50, 99])
    cells = [row.work, duration(median), duration(tail) if len(row.ours) >= 100 else "", "", "", ""]
    if row.theirs is not None:
        ratio = median / np.median(row.theirs)
        cells[3] = f"{row.against}: {duration(np.median(row.theirs))}"
        cells[4] = f"{1 / ratio:.1f}× as fast" if row.faster else f"{ratio:.1f}× as long"
    if row.faster:
        cells[5] = f"{row.faster:g}×" + ("" if ratio * row.faster <= 1 else ", **missed**")
    elif row.within:
        cells[5] = f"{row.within:g}×" + ("" if ratio <= row.within else ", **missed**")
    elif row.budget:
        cells[5] = duration(row.budget) + ("" if tail <= row.budget else ", **missed**")
    return f"| {' | '.join(cells)} |"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    names = [row.split(":")[1] for row in info.read_text().splitlines() if "model name" in row] if info.exists() else []
    versions = {package.name.lower(): package.version for package in metadata.distributions()}
    return (
        f"{(names or [platform.processor()])[0].strip()}, {os.cpu_count()} cores, {platform.system()}; "
        f"Python {platform.python_version()}, "
        + ", ".join(f"{name} {versions[name]}" for name in PACKAGES if name in versions)
    )


def main() -> None:
    for module in MODULES:
        import_module(module)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"some of {', '.join(CASES)}; by default all")
    names = parser.parse_args().cases or list(CASES)
    if unknown := [name for name in names if name not in CASES]:
        parser.error(f"there is no case {unknown[0]}; choose from {', '.join(CASES)}")
    table = ["| Case | Work | Median | 99 % | Against | Ratio | Target |", "|---|---|---|---|---|---|---|"]
    for name in names:
        print(f"Measuring {name}", file=sys.stderr, flush=True)
        try:
            table += [f"| `{name}` {line(row)}" for row in CASES[name]()]
        except ModuleNotFoundError as error:
            print(f"{name} is left out: it needs the package {error.name}", file=sys.stderr)
    print("", machine(), "", *table, sep="\n", flush=True)


if __name__ == "__main__":
    main()
