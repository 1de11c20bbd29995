"""Putting computed sizes back into a study, in its own units and to a sensible precision."""

import math
from collections.abc import Mapping

from necfold.study.study import Study, wavelength_of
from necfold.units import Length


def rounded(metres: float, unit: str, wavelength: float, finest: float = 2e-5) -> Length:
    """`metres` in `unit`, with just enough decimals to show `finest` of a wavelength."""
    unit = "mm" if unit == "awg" else unit
    decimals = math.ceil(-math.log10(Length.of(finest * wavelength, unit, wavelength).value))
    return Length(round(Length.of(metres, unit, wavelength).value, decimals), unit)


def size_of(study: Study, key: str) -> Length:
    """A key's size, or the one that it inherits."""
    inherited = study.antenna.driven.diameter if key == "driven.other_diameter" else None
    size = study[key] or inherited or study.diameter
    assert size
    return size


def resized(study: Study, metres: Mapping[str, float], finest: float = 2e-5) -> Study:
    """The study with new sizes for some keys, each in the unit that it had."""
    wavelength = wavelength_of(study)
    return study.with_values(
        {
            key: rounded(size, size_of(study, key).unit, wavelength, finest)
            for key, size in metres.items()
        }
    )
