"""Time necfold beside a hand-written loop, as whole processes: python benchmarks/speed.py"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import loop
import pandas as pd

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
SWEEPS = {"spacing": ("reflector.spacing", "wl"), "frequency": ("frequency", "MHz")}


def timed(*command: object, repeat: int = 1) -> tuple[float, float]:
    """The best time in seconds, and where the system tells it, the largest process's MB."""
    best, megabytes = float("inf"), float("nan")
    for _ in range(repeat):
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        if hasattr(os, "wait4"):
            _, process.returncode, usage = os.wait4(process.pid, 0)
            megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        if process.wait():
            raise SystemExit(f"failed: {command}")
        best = min(best, time.perf_counter() - start)
    return best, megabytes


def differences(ours: Path, theirs: Path) -> dict[str, float]:
    """The worst difference between two tables, so that both are seen to do the same work."""
    a, b = pd.read_csv(ours), pd.read_csv(theirs)
    z, truth = (each.za_re + 1j * each.za_im for each in (a, b))
    return {
        "Z_a off, %": 100 * (z / truth - 1).abs().max(),
        "gain off, dB": (a.gain_dbi - b.gain_dbi).abs().max(),
    }


def yagi_table(folder: Path, points: int, solvers: list[str]) -> pd.DataFrame:
    study, ours, rows = folder / "yagi.toml", folder / "ours.csv", {}
    study.write_text(YAGI)
    for sweep, (key, unit) in SWEEPS.items():
        seconds = {
            name: timed(sys.executable, loop.__file__, name, sweep, points, folder / name)[0]
            for name in solvers
        }
        start, stop = loop.SWEEPS[sweep]
        for flags in ([], ["--fast"]):
            axis = f"{key}={start}{unit}:{stop}{unit}:{points}"
            took, _ = timed(*NECFOLD, "run", study, "--sweep", axis, "-o", ours, *flags)
            row = {"necfold, s": took, "loop, s": seconds["pynec"]}
            row |= {f"x {name}": each / took for name, each in seconds.items()}
            rows[" ".join([sweep, *flags])] = row | differences(ours, folder / "pynec")
    return pd.DataFrame(rows).T.rename(columns={"x pynec": "x loop"})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=1001, help="in each Yagi sweep")
    parser.add_argument("--dipoles", type=int, default=100_000, help="in the largest study")
    parser.add_argument("--only-pynec", action="store_true", help="leave out nec2c and momwire")
    options = parser.parse_args()
    others = ["nec2c"] * bool(shutil.which("nec2c")) + ["momwire"] * bool(find_spec("momwire"))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        table = yagi_table(folder, options.points, ["pynec", *others * (not options.only_pynec)])
        print(table.to_string(float_format="{:.3g}".format), flush=True)
        study, times = folder / "dipole.toml", []
        study.write_text(FOLD)
        for count in (options.dipoles // 10, options.dipoles):
            axis = f"driven.length=0.4wl:0.5wl:{count}"
            took, size = timed(*NECFOLD, "run", study, "--sweep", axis, "-o", folder / "out.csv")
            times.append(took)
            print(f"{count:,} dipoles: {took:.1f} s, {size:.0f} MB", flush=True)
        print(f"Ten times the dipoles take {times[1] / times[0]:.1f} times as long")
    sizes = ("--length", "0.45wl", "--separation", "0.00613wl", "--diameter", "0.001wl")
    for command in (["--help"], ["dipole", *sizes]):
        print(f"necfold {command[0]}: {timed(*NECFOLD, *command, repeat=5)[0]:.2f} s")


if __name__ == "__main__":
    main()
