"""The kinds of driven element. A new one is a subclass of `case.Driver`, and a line in `_KINDS`."""

from collections.abc import Callable
from functools import lru_cache

from necfold.antenna.drivers import Driven, Hairpin
from necfold.antenna.stock import Stock
from necfold.errors import NecfoldError
from necfold.models.case import Driver
from necfold.models.drivers.dipole import SplitDipole
from necfold.models.drivers.folded import Fold
from necfold.models.drivers.rod_match import Gamma, Tee

_KINDS: dict[str, Callable[..., Driver]] = {
    "folded": Fold.of,
    "dipole": SplitDipole.of,
    "tee": Tee.of,
    "gamma": Gamma.of,
}


@lru_cache(maxsize=256)
def driver_of(
    driven: Driven, wavelength: float, shared: Stock, hairpin: Hairpin | None = None
) -> Driver:
    """The driven element in metres. `shared` has the diameter and insulation that it leaves out."""
    driver = _KINDS[driven.kind](driven, wavelength, shared)
    if not hairpin:
        return driver
    if not isinstance(driver, SplitDipole):
        raise NecfoldError(
            f'hairpin: it does not go on {driver.title}; set driven.kind = "dipole", or remove it'
        )
    return driver.with_hairpin(hairpin, wavelength)
