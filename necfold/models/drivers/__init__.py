"""The kinds of driven element.

To add one, subclass `case.Driver` and list it in `_KINDS` under its `kind` in `antenna.elements`.
Its class method `of(driven, wavelength, shared)` turns those keys into sizes in metres.
"""

from functools import lru_cache
from typing import Any

from necfold.antenna.elements import Driven, Hairpin, Stock
from necfold.errors import NecfoldError
from necfold.models.case import Driver
from necfold.models.drivers.dipole import SplitDipole
from necfold.models.drivers.folded import Fold
from necfold.models.drivers.rod_match import Gamma, Tee

_KINDS: dict[str, Any] = {"folded": Fold, "dipole": SplitDipole, "tee": Tee, "gamma": Gamma}


@lru_cache(maxsize=256)
def driver_of(
    driven: Driven, wavelength: float, shared: Stock, hairpin: Hairpin | None = None
) -> Driver:
    """The driven element in metres. `shared` has the diameter and insulation that it leaves out."""
    driver: Driver = _KINDS[driven.kind].of(driven, wavelength, shared)
    if not hairpin:
        return driver
    if not isinstance(driver, SplitDipole):
        raise NecfoldError(
            f'hairpin: it does not go on {driver.title}; set driven.kind = "dipole", or remove it'
        )
    return driver.with_hairpin(hairpin, wavelength)
