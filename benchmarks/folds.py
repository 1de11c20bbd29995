"""Tables of drivers solved as real wires, and the error of a model against them."""

from pathlib import Path

import numpy as np
import pandas as pd

from necfold.antenna.layout import Rod
from necfold.models.case import Case, Driver
from necfold.models.drivers.dipole import SplitDipole, Stub
from necfold.models.drivers.folded import Fold
from necfold.models.drivers.rod_match import Gamma, Tee
from necfold.models.limits import AUTO, best_model, choose_mesh
from necfold.units import C

HERE = Path(__file__).parent
REFERENCES = HERE.parent / "tests" / "data"


def driver_of(row: pd.Series) -> Driver:
    length, s, match = row.length_wl, row.separation_wl, row.get("match_length_wl")
    fed, other = row.diameter_wl / 2, row.other_diameter_wl / 2
    if row.family in ("tee", "gamma"):
        return (Tee if row.family == "tee" else Gamma)(length, other, None, (), s, match, fed)
    if row.family in ("dipole", "hairpin"):
        return SplitDipole(length, other, None, (), Stub(match, s, fed) if match > 0 else None)
    flat, bent = row.get("plane") == "parallel", "round" in (row.family, row.get("ends"))
    return Fold(length, fed, None, s, other, 1.0, flat, bent, 3 if row.family == "three" else 2)


def case_of(row: pd.Series, model: str) -> Case:
    """A row of a table, at a wavelength of one metre."""
    elements = row.elements_wl.split() if isinstance(row.get("elements_wl"), str) else []
    rods = tuple(
        Rod(f"element {number}", *map(float, each.split(":")), row.element_diameter_wl / 2)
        for number, each in enumerate(elements)
    )
    case = Case(model, driver_of(row), rods, C, C)
    case = case._replace(model=best_model([case]) if model == AUTO else model)
    return case._replace(mesh=choose_mesh([case]))


def errors(table: pd.DataFrame, z_in: np.ndarray) -> pd.Series:
    """|ΔZ_in| / |Z_in| for each row, in per cent."""
    truth = table.zin_re + 1j * table.zin_im
    return 100 * (z_in - truth).abs() / truth.abs()


def spread(table: pd.DataFrame, error: pd.Series) -> pd.DataFrame:
    """The median, 95th percentile and worst error of each family."""
    return error.groupby(table.family, sort=False).quantile([0.5, 0.95, 1]).unstack()
