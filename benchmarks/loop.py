"""The hand-written loop that necfold is measured against: python loop.py SOLVER SWEEP POINTS CSV

It solves the 15-element NBS Yagi for its impedance and its forward and back gain, and combines
the modes as the textbook does. It imports nothing that it does not need.
"""

import csv
import math
import subprocess
import sys
import tempfile
from pathlib import Path

DIRECTORS = [0.424, 0.424, 0.420, 0.407, 0.403, 0.398, 0.394, *[0.390] * 6]
REFLECTOR, GAP, RADIUS, SEGMENTS = 0.475, 0.308, 0.00425, 21
LENGTH, SEPARATION, FOLD_RADIUS = 0.45, 0.02, 0.0015
MHZ = 299.792458  # a wavelength of one metre
SWEEPS = {"spacing": (0.1, 0.3), "frequency": (0.965 * MHZ, 1.035 * MHZ)}

Elements = list[tuple[float, float, float]]  # position, length and radius
Answer = tuple[complex, float, float]  # Z_a, and the gains forwards and backwards


def pynec(elements: Elements, mhz: float) -> Answer:
    import PyNEC

    context = PyNEC.nec_context()
    geometry = context.get_geometry()
    for tag, (x, length, radius) in enumerate(elements, 1):
        geometry.wire(tag, SEGMENTS, x, -length / 2, 0, x, length / 2, 0, radius, 1.0, 1.0)
    context.geometry_complete(0)
    context.set_extended_thin_wire_kernel(True)
    context.ex_card(0, 1, SEGMENTS // 2 + 1, 0, 1.0, 0, 0, 0, 0, 0)
    context.fr_card(0, 1, mhz, 0)
    context.rp_card(0, 1, 2, 0, 0, 0, 0, 90, 0, 0, 180, 0, 0)
    forward, back = context.get_radiation_pattern(0).get_gain_tot()
    return context.get_input_parameters(0).get_impedance()[0], forward, back


def nec2c(elements: Elements, mhz: float) -> Answer:
    cards = [
        f"GW {tag} {SEGMENTS} {x:.7g} {-length / 2} 0 {x:.7g} {length / 2} 0 {radius:.7g}"
        for tag, (x, length, radius) in enumerate(elements, 1)
    ]
    cards += ["GE 0", "EK", f"EX 0 1 {SEGMENTS // 2 + 1} 0 1", f"FR 0 1 0 0 {mhz}", "PT -1"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join(["CE", *cards, "RP 0 1 2 1000 90 0 0 180", "EN\n"]))
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        text = Path(folder, "out").read_text()
    feed = text.partition("ANTENNA INPUT PARAMETERS")[2].splitlines()[3].split()
    forward, back = text.partition("RADIATION PATTERNS")[2].splitlines()[5:7]
    z_a = complex(float(feed[6]), float(feed[7]))
    return z_a, float(forward.split()[4]), float(back.split()[4])


def momwire(elements: Elements, mhz: float) -> Answer:
    """The impedance alone, by its default solver."""
    import numpy as np
    from momwire import BSplineSolver

    solver = BSplineSolver(
        wires=[np.array([(x, -length / 2, 0), (x, length / 2, 0)]) for x, length, _ in elements],
        nsegs=SEGMENTS,
        wire_radius=[radius for *_, radius in elements],
        feeds=[(0, LENGTH / 2, 1.0)],
        wavelength=MHZ / mhz,
    )
    return 1 / solver.compute_y_matrix()[0, 0], math.nan, math.nan


def main(solver: str, sweep: str, points: str, output: str) -> None:
    solve = {"pynec": pynec, "nec2c": nec2c, "momwire": momwire}[solver]
    start, stop = SWEEPS[sweep]
    z0 = 376.730313 / math.pi * math.acosh(SEPARATION / (2 * FOLD_RADIUS))
    with Path(output).open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["za_re", "za_im", "zin_re", "zin_im", "gain_dbi", "front_back_db"])
        for index in range(int(points)):
            value = start + (stop - start) * index / (int(points) - 1)
            spacing, mhz = (value, MHZ) if sweep == "spacing" else (0.2, value)
            elements = [(0, LENGTH, math.sqrt(FOLD_RADIUS * SEPARATION))]
            elements.append((-spacing, REFLECTOR, RADIUS))
            elements += [(GAP * n, length, RADIUS) for n, length in enumerate(DIRECTORS, 1)]
            z_a, forward, back = solve(elements, mhz)
            z_t = 1j * z0 * math.tan(math.pi * LENGTH * mhz / MHZ)
            z_in = 4 * z_a * z_t / (2 * z_a + z_t)
            table.writerow([z_a.real, z_a.imag, z_in.real, z_in.imag, forward, forward - back])


if __name__ == "__main__":
    main(*sys.argv[1:])
