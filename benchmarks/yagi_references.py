"""Solve the `yagi` rows of tests/data/folded_impedance.csv as real wires, and check the mesh.

    python benchmarks/yagi_references.py     (needs nec2c and momwire; about seven minutes)

It rewrites those rows' impedance and gain, and prints how far other meshes and momwire lie from
them. It uses no part of necfold. Sizes are in wavelengths.

NEC-2 has no limit as its segments shrink. The answer settles, and then drifts away once they are
too short for the kernel. So each wire is cut as finely as the kernel allows:

- A parasitic element has segments of 2 radii, the limit of the extended kernel.
- The fold has 41 to 61 segments a side, as in the `equal` rows, each split into as many as four
  while they stay 8 radii long. That is the limit of the thin-wire kernel, which NEC-2 uses at a
  corner. The end wires have segments of about the same length.
- The source is a uniform field over one unsplit segment, and its current is the mean there. A gap
  that shrank with the mesh would add capacitance, and so be another antenna.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import real_wires

TABLE = Path(__file__).parents[1] / "tests" / "data" / "folded_impedance.csv"
ONE_METRE_MHZ = 299.8  # by NEC-2's speed of light
SAMPLE = slice(None, None, 4)  # the rows that are solved on the other meshes too
OTHER_MESHES = {
    "elements of 21 segments, fold unsplit": {"element_radii": None, "most_splits": 1},
    "elements of 21 segments": {"element_radii": None},
    "element segments of 16 radii": {"element_radii": 16},
    "element segments of 8 radii": {"element_radii": 8},
    "element segments of 4 radii": {"element_radii": 4},
    "element segments of 1 radius": {"element_radii": 1},
    "fold unsplit": {"most_splits": 1},
    "fold split in at most 2": {"most_splits": 2},
    "fold split in at most 8": {"most_splits": 8},
}


def gaps_per_side(row: pd.Series) -> int:
    """The fold's length over the width of its feed gap."""
    return int(np.clip(row.length_wl / row.separation_wl, 41, 61)) | 1


def deck(row: pd.Series, element_radii: float | None = 2, most_splits: int = 4) -> str:
    """The cards. With no `element_radii`, a parasitic element has 21 segments."""
    y, z, radius = row.length_wl / 2, row.separation_wl / 2, row.diameter_wl / 2
    gaps = gaps_per_side(row)
    splits = int(np.clip(row.length_wl / gaps / (8 * radius), 1, most_splits))
    side = gaps * splits
    end = max(1, round(side * z / y))
    wires = [
        (side, 0, -y, -z, 0, y, -z, radius),
        (end, 0, y, -z, 0, y, z, radius),
        (side, 0, y, z, 0, -y, z, radius),
        (end, 0, -y, z, 0, -y, -z, radius),
    ]
    radius = row.element_diameter_wl / 2
    for element in row.elements_wl.split():
        x, length = map(float, element.split(":"))
        segments = int(length / (element_radii * radius)) if element_radii else 21
        wires.append((segments, x, -length / 2, 0, x, length / 2, 0, radius))
    cards = ["CE"]
    for tag, wire in enumerate(wires, 1):
        cards.append(f"GW {tag} " + " ".join(f"{value:.8g}" for value in wire))
    cards += ["GE 0", "EK"]
    first_fed = gaps // 2 * splits + 1
    cards += [f"EX 0 1 {first_fed + n} 0 {1 / splits:.8f} 0" for n in range(splits)]
    cards += [f"FR 0 1 0 0 {ONE_METRE_MHZ} 0", "RP 0 1 1 1000 90 0 0 0", "EN"]
    return "\n".join(cards) + "\n"


def nec2c(cards: str) -> tuple[complex, float]:
    """Z_in in ohms, and the gain along +x in dBi."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text(cards)
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        printout = Path(folder, "out").read_text()
    sources = printout.partition("ANTENNA INPUT PARAMETERS")[2].splitlines()[3:]
    amperes = [complex(*map(float, line.split()[4:6])) for line in sources[: cards.count("EX")]]
    forward = printout.partition("RADIATION PATTERNS")[2].splitlines()[5]
    return complex(1 / np.mean(amperes)), float(forward.split()[4])


def momwire(row: pd.Series) -> tuple[complex, float]:
    """The same by a Galerkin method, with the same gap."""
    shape = pd.Series({"ends": "square", "gap_wl": row.length_wl / gaps_per_side(row)})
    return real_wires.solve(pd.concat([row, shape]))


def print_difference(name: str, answers: list, references: list) -> None:
    (z, gain), (reference_z, reference_gain) = np.transpose(answers), np.transpose(references)
    percent = np.percentile(100 * abs(z / reference_z - 1), [50, 95, 100])
    cells = " / ".join(f"{each:.2f}" for each in percent)
    print(f"| {name} | {len(z)} | {cells} | {max(abs(gain - reference_gain)):.2f} |", flush=True)


def main() -> None:
    table = pd.read_csv(TABLE)
    is_yagi = table.family == "yagi"
    rows = [row for _, row in table[is_yagi].iterrows()]
    references = [nec2c(deck(row)) for row in rows]
    figures = [(z.real, z.imag, gain) for z, gain in references]
    table.loc[is_yagi, ["zin_re", "zin_im", "gain_dbi"]] = np.round(figures, 2)
    table.to_csv(TABLE, index=False)

    print("| Against the references | Rows | Z_in, %: median / 95th / worst | Gain, dB: worst |")
    print("|---|---|---|---|")
    print_difference("momwire", [momwire(row) for row in rows], references)
    for name, mesh in OTHER_MESHES.items():
        answers = [nec2c(deck(row, **mesh)) for row in rows[SAMPLE]]
        print_difference(name, answers, references[SAMPLE])


if __name__ == "__main__":
    main()
