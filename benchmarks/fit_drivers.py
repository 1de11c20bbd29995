"""Regenerate the constants of model `corrected`, by robust least squares on Z_in.

    python benchmarks/fit_drivers.py [tips|two|three|hairpin|tee|gamma ...]

Each fit prints its constants, to be copied into necfold/theory, and the errors that they leave.
The others rest on `tips`. The tables in tests/data, on which the model is judged, take no part.
"""

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from folds import HERE, case_of, errors, spread
from scipy.optimize import least_squares

from necfold.models import rods
from necfold.models.case import Case
from necfold.models.decks import build_cards
from necfold.models.drivers.folded import fold_modes
from necfold.models.full_solve import solve_cards
from necfold.models.solution import solve_case
from necfold.nec.deck import card
from necfold.theory import ends, gap, rod_match

# Most folds are thin, square-ended and near half a wave, so those rows count for more.
WEIGHTS = {"equal, by NEC-2": 6, "unequal, coarser": 3}
OUTLIER = 0.02


class Slot(NamedTuple):
    """Where a set of constants is kept, and those of them that this fit leaves alone."""

    home: dict
    key: str | int
    fixed: tuple[str, ...] = ()

    def free(self) -> list[str]:
        return [name for name in self.home[self.key]._fields if name not in self.fixed]


class Fit(NamedTuple):
    families: tuple[str, ...]
    slots: tuple[Slot, ...]


BENDS = ("antenna_bend", "antenna_bend_round", "line_bend")
FITS = {
    "tips": Fit(("dipole",), (Slot(vars(ends), "TIPS"), Slot(vars(gap), "DIPOLE_GAP"))),
    "two": Fit(
        ("round", "thick", "long", "narrow", "unequal", *WEIGHTS),
        (Slot(ends.ENDS, 2), Slot(gap.FOLD_GAPS, 2)),
    ),
    "three": Fit(
        ("three",),
        (Slot(ends.ENDS, 3, (*BENDS, "girth", "antenna_mesh", "standoff")), Slot(gap.FOLD_GAPS, 3)),
    ),
    "hairpin": Fit(("hairpin",), (Slot(vars(gap), "HAIRPIN"),)),
    "tee": Fit(("tee",), (Slot(rod_match.MATCHES, 2),)),
    "gamma": Fit(("gamma",), (Slot(rod_match.MATCHES, 1),)),
}


def training() -> pd.DataFrame:
    folds = pd.read_csv(HERE / "ends_training.csv").assign(surface=0)
    folds["family"] = folds.family.map(dict(zip(("equal", "unequal"), WEIGHTS, strict=True)))
    return pd.concat([pd.read_csv(HERE / "drivers_training.csv"), folds], ignore_index=True)


def interpolated(case: Case) -> Callable[[], complex]:
    """Z_in under the constants of the moment, from Z_a at three lengths and two standoffs."""
    dipole, *rest = build_cards(case)
    middle = 2 * dipole.floats[4]
    changes = np.array([-1, 0, 1]) * (0.002 + 0.2 * case.driver.reach(2))
    wires = [
        card("GW", *dipole.ints, 0, -y, 0, 0, y, 0, dipole.floats[-1])
        for y in (middle + changes) / 2
    ]
    a, b, c = map(complex, np.polyfit(changes, [solve_cards([each, *rest]).z for each in wires], 2))
    square, wider, slope = case.driver.standoff**2, (case.driver.reach(2) / 2) ** 2, 0j
    if case.rods and square:
        moved = [
            rod._replace(x=math.copysign(math.sqrt(rod.x**2 + wider), rod.x)) for rod in case.rods
        ]
        slope = (solve_cards(build_cards(case._replace(rods=tuple(moved)))).z - c) / wider

    def z_in() -> complex:
        fresh = replace(case.driver)  # which has nothing cached
        change = rods.as_segmented(fresh.equivalent(case.model), case.mesh.element).length - middle
        z_a = (a * change + b) * change + c + slope * (fresh.standoff**2 - square)
        return fresh.terminals(case, z_a).z_in

    return z_in


def forget() -> None:
    """Drop all that was worked out from other constants."""
    for cached in (fold_modes, *vars(rods).values()):
        getattr(cached, "cache_clear", lambda: None)()


def fit(name: str, table: pd.DataFrame) -> None:
    families, slots = FITS[name]
    table = table[table.family.isin(families)].sort_values("surface", kind="stable")
    cases = [case_of(row, "corrected") for _, row in table.iterrows()]
    models = [
        (lambda case=case: solve_case(case).z_in) if name == "tips" else interpolated(case)
        for case in cases
    ]
    truth, by_wires = (table.zin_re + 1j * table.zin_im).to_numpy(), sum(table.surface == 0)
    weights = table.family.map(WEIGHTS).fillna(1).to_numpy()

    def z_in(constants: np.ndarray) -> np.ndarray:
        values = iter(constants.tolist())
        for slot in slots:
            changed = {field: next(values) for field in slot.free()}
            slot.home[slot.key] = slot.home[slot.key]._replace(**changed)
        forget()
        on_surface = [model() for model in models[by_wires:]]
        kept = ends.ENDS[2]  # wire theory does not see current crowd to the inside of a bend
        ends.ENDS[2] = kept._replace(**dict.fromkeys(BENDS, 0.0))
        found = [model() for model in models[:by_wires]] + on_surface
        ends.ENDS[2] = kept
        return np.array(found)

    start = [getattr(slot.home[slot.key], field) for slot in slots for field in slot.free()]

    def residuals(shifted: np.ndarray) -> np.ndarray:
        return (weights * (z_in(shifted - 10) / truth - 1)).view(float)

    # Shifted from zero, each constant takes steps that outweigh the rounding of a deck's cards.
    options = {"loss": "soft_l1", "f_scale": OUTLIER, "x_scale": "jac", "diff_step": 1e-3}
    best = least_squares(residuals, np.add(start, 10), ftol=1e-3, **options).x - 10
    error = errors(table, z_in(best.round(4)))
    print(*(f"{slot.key}: {slot.home[slot.key]}" for slot in slots), sep="\n")
    print(spread(table, error).round(2), end="\n\n", flush=True)


if __name__ == "__main__":
    for each in sys.argv[1:] or FITS:
        fit(each, training())
