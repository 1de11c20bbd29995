"""Time `optimize` and `tolerance` as whole processes, in bare solves: python benchmarks/design.py

A bare solve is one of loop.py's, of the 15-element NBS Yagi. It prints the table of
docs/method/performance.md.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import loop

import necfold as nf

GOAL = {"band": ["430 MHz", "434 MHz"], "max_vswr": 1.3, "min_front_back_db": 25}
BARE_SOLVES = 60


def bare_seconds() -> float:
    elements = [(0, loop.LENGTH, 0.0055), (-0.2, loop.REFLECTOR, loop.RADIUS)]
    elements += [(loop.GAP * n, each, loop.RADIUS) for n, each in enumerate(loop.DIRECTORS, 1)]
    loop.pynec(elements, loop.MHZ)
    start = time.perf_counter()
    for _ in range(BARE_SOLVES):
        loop.pynec(elements, loop.MHZ)
    return (time.perf_counter() - start) / BARE_SOLVES


def timed(*arguments: object) -> tuple[float, str]:
    """The seconds that a command takes, and what it prints. It must meet its limits."""
    start, command = time.perf_counter(), [sys.executable, "-m", "necfold", *map(str, arguments)]
    text = subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout
    return time.perf_counter() - start, text


def main(folder: Path) -> None:
    bare = bare_seconds()
    print(f"A bare solve takes {bare * 1e3:.1f} ms.\n")
    print("| Work | Seconds | Bare solves | Result |\n|---|---|---|---|")

    def row(title: str, seconds: float, result: str) -> None:
        print(f"| {title} | {seconds:.1f} | {seconds / bare:,.0f} | {result} |", flush=True)

    def optimised(title: str, elements: int, **more: str) -> Path:
        study = nf.init("dl6wu", elements=elements, frequency="432 MHz", diameter="4 mm")
        path = folder / f"{len(list(folder.iterdir()))}.toml"
        nf.save(study.replace(conductivity="aluminium", optimize=nf.Goal(**GOAL, **more)), path)
        seconds, text = timed("optimize", path, "-o", path)
        (gains,) = (line.split()[2:] for line in text.splitlines() if line.startswith("Gain (dBi)"))
        row(title, seconds, f"{gains[0]} to {gains[1]} dBi")
        return path

    def built(title: str, path: Path) -> None:
        seconds, text = timed("tolerance", path, "--builds", 1000)
        row(title, seconds, f"{text.split()[0]} pass")

    best = optimised("`optimize`, 15 elements on 3 m", 15, max_boom="3 m")
    built("`tolerance`, 1,000 builds of that", best)
    tough = optimised('`optimize`, with `tolerance = "1 mm"`', 15, max_boom="3 m", tolerance="1 mm")
    built("`tolerance`, 1,000 builds of that", tough)
    optimised("`optimize`, 30 elements on 7.2 m", 30, max_boom="7.2 m")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
