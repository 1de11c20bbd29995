"""Time necfold beside a hand-written loop, as whole processes: python benchmarks/speed.py

It prints the Markdown tables of docs/method/performance.md.
"""

import argparse
import compileall
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import loop
import pandas as pd
import psutil

import necfold
from necfold.pool.workers import core_count

NECFOLD = (sys.executable, "-m", "necfold")
FOLD = f"""
frequency = "{loop.MHZ} MHz"
diameter = "{2 * loop.RADIUS} wl"
segments = {loop.SEGMENTS}
[driven]
length = "{loop.LENGTH} wl"
separation = "{loop.SEPARATION} wl"
diameter = "{2 * loop.FOLD_RADIUS} wl"
"""
YAGI = f'{FOLD}[reflector]\nlength = "{loop.REFLECTOR} wl"\nspacing = "0.2 wl"\n' + "".join(
    f'[[directors]]\nlength = "{length} wl"\nspacing = "{loop.GAP} wl"\n'
    for length in loop.DIRECTORS
)
KEYS = {  # necfold's key for each field of `loop.Design`
    "behind": "reflector.spacing",
    "ahead": "directors.1.spacing",
    "director": "directors.1.length",
    "length": "driven.length",
    "mhz": "frequency",
}


class Trial(NamedTuple):
    """The loop solves every `every`th row of `work`, whose swept sizes each take `points`."""

    title: str
    work: str
    points: int
    every: int
    fast: bool = True
    solver: str = "pynec"

    @property
    def rows(self) -> int:
        return self.points ** len(loop.WORK[self.work])


TRIALS = [
    Trial("101 × 101 spacings, `--fast`", "grid", 101, 25),
    Trial("1,001 spacings, `--fast`", "spacing", 1001, 4),
    Trial("The same with `retune`", "retune", 1001, 20),
    Trial("1,001 lengths of one director, `--fast`", "director", 1001, 4),
    Trial("1,001 frequencies, `--fast`", "frequency", 1001, 4),
    Trial("1,001 spacings, plain", "spacing", 1001, 4, fast=False),
    Trial("100,000 lone dipoles, plain", "dipoles", 100_000, 1, fast=False),
]
MILLION = Trial("1,000 × 1,000 spacings, `--fast`", "grid", 1000, 4001)
OTHER_LOOPS = {"nec2c": shutil.which("nec2c"), "momwire": find_spec("momwire")}


class Run(NamedTuple):
    seconds: float
    megabytes: float  # the most that it and its workers held together
    printed: str


def timed(*command: object) -> Run:
    start, most = time.perf_counter(), 0
    process = psutil.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )
    while True:
        try:
            printed, complaint = process.communicate(timeout=0.25)
            break
        except subprocess.TimeoutExpired:
            with suppress(psutil.Error):
                family = [process, *process.children()]
                most = max(most, sum(each.memory_info().rss for each in family))
    if process.returncode:
        raise SystemExit(f"{command} failed:\n{complaint}")
    return Run(time.perf_counter() - start, most / 1e6, printed)


def run_loop(trial: Trial, table: Path) -> float:
    """Its seconds for the whole work: its start-up once, and its sample's time scaled up."""
    arguments = trial.solver, trial.work, trial.points, table, trial.every
    run = timed(sys.executable, loop.__file__, *arguments)
    looping = float(run.printed)
    return run.seconds - looping + looping * trial.rows / len(range(0, trial.rows, trial.every))


def run_necfold(trial: Trial, table: Path) -> Run:
    study, flags = table.with_suffix(".toml"), ["--fast"] * trial.fast
    text = FOLD if trial.work == "dipoles" else YAGI
    study.write_text(text + "[sweep]\nretune = true\n" * (trial.work == "retune"))
    for name, (start, stop) in loop.WORK[trial.work].items():
        unit = "MHz" if name == "mhz" else "wl"
        flags += ["--sweep", f"{KEYS[name]}={start}{unit}:{stop}{unit}:{trial.points}"]
    return timed(*NECFOLD, "run", study, "-o", table, *flags)


def compare(trial: Trial, folder: Path) -> list[str]:
    """A row of the table. The differences show that both did the same work."""
    ours, theirs = folder / "ours.csv", folder / "theirs.csv"
    run, seconds = run_necfold(trial, ours), run_loop(trial, theirs)
    a = pd.read_csv(ours, usecols=loop.Row._fields)[:: trial.every].reset_index()
    b = pd.read_csv(theirs)
    z, truth = (each.za_re + 1j * each.za_im for each in (a, b))
    return [
        trial.title,
        f"{run.seconds:.1f} s",
        f"{seconds:,.0f} s",
        f"**{times(seconds / run.seconds)}**",
        f"{run.megabytes:,.0f} MB",
        f"{len(b):,}",
        f"{(z / truth - 1).abs().max(skipna=False):.2%}",
        f"{(a.gain_dbi - b.gain_dbi).abs().max(skipna=False):.3f} dB",
    ]


def times(ratio: float) -> str:
    return f"{ratio:.{int(ratio < 10)}f}×"


def show(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    show(*cells)
    show("---", *["--:"] * (len(cells) - 1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", nargs="*", help=f"only these of {', '.join(loop.WORK)}")
    parser.add_argument("--million", action="store_true", help="add a million-point grid")
    options = parser.parse_args()
    compileall.compile_dir(necfold.__path__[0], quiet=2)  # as installing it does
    trials = [each for each in TRIALS if each.work in (options.work or loop.WORK)]
    print(
        f"Measured on {core_count()} cores ({platform.system()}, {platform.machine()}), with Python"
        f" {platform.python_version()}, PyNEC {version('PyNEC')} and numpy {version('numpy')}."
    )
    heading(
        *("Work", "necfold", "PyNEC loop", "Times as fast", "necfold's memory"),
        *("Rows that the loop solved", "Worst Z_a difference", "Worst gain difference"),
    )
    with tempfile.TemporaryDirectory() as name:
        for trial in trials + [MILLION] * options.million:
            show(*compare(trial, Path(name)))
        if options.work:
            return
        heading("Other work", "Time")
        for solver in (each for each, installed in OTHER_LOOPS.items() if installed):
            seconds = run_loop(Trial("", "spacing", 1001, 10, solver=solver), Path(name, "out.csv"))
            show(f"1,001 spacings by the same loop round {solver}", f"{seconds:.0f} s")
    sizes = ("--length", "0.45wl", "--separation", "0.00613wl", "--diameter", "0.001wl")
    for command in (["--help"], ["dipole", *sizes]):
        best = min(timed(*NECFOLD, *command).seconds for _ in range(5))
        show(f"`necfold {command[0]}`", f"{best:.2f} s")


if __name__ == "__main__":
    main()
