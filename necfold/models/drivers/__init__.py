"""The kinds of driven element. Each is a `case.Driver`, and is listed here by its `kind`."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from necfold.antenna.drivers import Driven, Hairpin
from necfold.antenna.stock import Stock
from necfold.models.case import Driver
from necfold.models.drivers import dipole, folded
from necfold.models.drivers.rod_match import Gamma, Tee

_KINDS: dict[str, Callable[[Any, float, Stock], Driver]] = {
    "folded": folded.lay_out,
    "dipole": dipole.lay_out,
    "tee": Tee.of,
    "gamma": Gamma.of,
}


@lru_cache(maxsize=256)
def driver_of(
    driven: Driven, wavelength: float, shared: Stock, hairpin: Hairpin | None = None
) -> Driver:
    """The driven element in metres. `shared` is the stock of what gives none."""
    driver = _KINDS[driven.kind](driven, wavelength, shared)
    return driver.with_hairpin(hairpin, wavelength) if hairpin else driver
