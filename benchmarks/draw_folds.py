"""Draw random square-ended folds, and solve them as the lone ones of folded_impedance.csv were.

    python benchmarks/draw_folds.py     (needs momwire)

It writes ends_training.csv, which fit_drivers.py reads. Sizes are in wavelengths.
"""

import numpy as np
import pandas as pd
from draw_drivers import log_uniform
from folds import HERE, case_of

from necfold.models.case import Mesh
from necfold.models.decks import build_cards
from necfold.models.drivers.folded import Fold
from necfold.models.full_solve import solve_cards

PER_FAMILY = 300


def draw(rng: np.random.Generator, family: str) -> pd.Series:
    while True:
        separation, diameter = log_uniform(rng, 0.003, 0.04), log_uniform(rng, 0.0002, 0.004)
        other = diameter * (log_uniform(rng, 0.25, 4) if family == "unequal" else 1)
        if other <= 0.004 and separation >= 4 * max(diameter, other):
            break
    row = {
        "family": family,
        "length_wl": rng.uniform(0.40, 0.52),
        "separation_wl": separation,
        "diameter_wl": diameter,
        "other_diameter_wl": other,
    }
    return pd.Series({k: round(v, 6) if isinstance(v, float) else v for k, v in row.items()})


def real_wires(row: pd.Series) -> complex:
    """Z_in of the loop, with 41 to 61 segments a side: as near the separation as that allows."""
    case = case_of(row, "wire")
    fold = case.driver
    side = int(np.clip(fold.length / fold.separation, 41, 61)) | 1
    end = max(1, round(side * fold.separation / fold.length))
    if row.family == "unequal":
        return galerkin(fold, side, end)
    return solve_cards(build_cards(case._replace(mesh=Mesh(21, side)))).z


def galerkin(fold: Fold, side: int, end: int) -> complex:
    """By momwire's B-spline solver, as NEC-2 is wrong for close wires of unequal radius."""
    from momwire import BSplineSolver

    y, s = fold.length / 2, fold.separation
    corners = np.array([(0, -y, 0), (0, y, 0), (0, y, s), (0, -y, s), (0, -y, 0)])
    solver = BSplineSolver(
        wires=[corners[i : i + 2] for i in range(4)],
        n_per_edge_per_wire=[side, end, side, end],
        wire_radius=[fold.radius, fold.end_radius, fold.other_radius, fold.end_radius],
        junctions=[[(i, "end"), ((i + 1) % 4, "start")] for i in range(4)],
        feeds=[(0, y, 1.0)],
        feed_model="segment",  # a gap one segment wide, as in NEC-2
        wavelength=1.0,
    )
    return complex(1 / solver.compute_y_matrix()[0, 0])


def main() -> None:
    rng = np.random.default_rng(1)
    rows = [draw(rng, family) for family in ("equal", "unequal") for _ in range(PER_FAMILY)]
    z = np.round([real_wires(row) for row in rows], 2)
    table = pd.DataFrame(rows).assign(zin_re=z.real, zin_im=z.imag)
    table.to_csv(HERE / "ends_training.csv", index=False)


if __name__ == "__main__":
    main()
