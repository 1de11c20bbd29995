"""What an element is made of: its metal, telescoped tubes and insulation."""

import math
from dataclasses import dataclass
from functools import wraps
from typing import NamedTuple

from necfold.antenna.value import Key, Value, key
from necfold.errors import choose
from necfold.units import (
    Length,
    parse_length,
    parse_number,
    positive,
    read_diameter,
    read_length,
    within,
)

MAX_SECTIONS = 20

read_permittivity = within(1, 100)

CONDUCTIVITIES = {  # S/m, at room temperature
    "lossless": math.inf,
    "silver": 6.3e7,
    "copper": 5.8e7,
    "aluminium": 3.5e7,
    "aluminum": 3.5e7,
    "aluminium 6061": 2.5e7,
    "aluminum 6061": 2.5e7,
    "brass": 1.5e7,
    "stainless steel": 1.4e6,
}


def parse_siemens(value: object) -> float:
    """Read S/m."""
    return parse_number(value, {"s/m": 1.0})


def parse_conductivity(value: object) -> float:
    """Read a metal's name or S/m. Lossless is infinity."""
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return CONDUCTIVITIES[choose(value, CONDUCTIVITIES)]
    return math.inf if value == math.inf else positive(parse_siemens)(value)


def swept_conductivity(value: object) -> float:
    """`parse_conductivity` without its range check, so a bad swept value fails only its row."""
    return parse_conductivity(value) if str(value)[:1].isalpha() else parse_siemens(value)


@dataclass(frozen=True)
class Section(Value):
    """One tube in one half of a tapered element.

    Parameters
    ----------
    length : str
        The length that shows, without any overlap, with its unit: ``"1.8 m"``.
    diameter : str
        Its outside diameter, with its unit: ``"25 mm"``.

    Raises
    ------
    NecfoldError
        If a size cannot be read or is not above zero.
    """

    length: Key[Length] = key(read_length)
    diameter: Key[Length] = key(read_diameter)


class Stock(NamedTuple):
    """What a study gives for every element that does not give its own."""

    diameter: Length | None = None
    insulation_thickness: Length | None = None
    insulation_permittivity: float | None = None


@wraps(parse_length)
def read_length_or_zero(value: object) -> Length:
    """Read a length that may be zero, such as the thickness of no insulation."""
    length = parse_length(value)
    return length if length.value == 0 else read_length(value)
