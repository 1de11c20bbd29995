"""One design across frequency: which frequencies to show, and the table of them."""

import numpy as np
import pandas as pd

from necfold.errors import NecfoldError
from necfold.output.measurement import Measurement
from necfold.study.study import Study, as_cut, design_frequency
from necfold.units import Band, Frequency

_USUAL = 0.05  # either side of the design frequency
_FURTHEST = 1.5  # the ratio to the design frequency out to which a measurement is followed
_POINTS, _MOST_POINTS = 81, 2001
_PER_RIPPLE = 12


def about(frequency: float, share: float = _USUAL) -> Band:
    return Band(frequency * (1 - share), frequency * (1 + share))


def wanted_band(study: Study) -> Band | None:
    """The band that the study's goal names."""
    return study.optimize.band if study.optimize else None


def swept_band(study: Study) -> Band | None:
    values = study.sweep["frequency"].values if "frequency" in study.sweep else ()
    return Band(min(values), max(values)) if len(values) > 1 else None


def measured_band(study: Study, measurement: Measurement) -> Band:
    """The part of a measurement's range that is worth solving."""
    centre = design_frequency(study)
    first, last = 1e6 * measurement.mhz[0], 1e6 * measurement.mhz[-1]
    reach = _FURTHEST if first <= centre <= last else 4
    band = Band(max(first, centre / reach), min(last, centre * reach))
    if band.low > band.high:
        raise NecfoldError(
            f"the measurement, from {first / 1e6:.6g} to {last / 1e6:.6g} MHz, is far from the"
            f" study's {centre / 1e6:.6g} MHz; check the unit on its option line, and the study's"
            " frequency"
        )
    return band if band.high > band.low else about(band.low).joined(about(centre))


def across(study: Study, band: Band | None, count: int = _POINTS) -> Study:
    """The study's one design swept over a band, or with none over the study's own frequencies."""
    centre = design_frequency(study)
    if band and study.feed:  # a long line makes the VSWR ripple
        ripples = (band.high - band.low) / study.feed.ripple(centre)
        count = min(max(count, round(_PER_RIPPLE * ripples)), _MOST_POINTS)
    points = np.linspace(*band, count) if band else np.array([])
    if band and band.low < centre < band.high:  # in place of its nearest neighbour
        points[1 + np.abs(points[1:-1] - centre).argmin()] = centre
    sweep = {"frequency": list(map(Frequency, points)) or study.sweep["frequency"]}
    return as_cut(study).replace(frequency=Frequency(centre), sweep=sweep, bandwidth_vswr=None)


def marked(table: pd.DataFrame, study: Study, band: Band | None) -> pd.DataFrame:
    """The table, knowing the design frequency and the band that plots should mark."""
    table.attrs["design_mhz"] = design_frequency(study) / 1e6
    table.attrs["band_mhz"] = band and (band.low / 1e6, band.high / 1e6)
    return table
