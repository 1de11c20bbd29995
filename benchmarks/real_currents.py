"""The currents on three drivers' real wires, which tests/output/test_modes.py holds necfold to.

    python benchmarks/real_currents.py     (needs momwire)

It prints milliamperes towards +y for 1 V, in free space at 146 MHz, with all wires 6 mm thick.
"""

import numpy as np
import pandas as pd
from real_wires import PIECES, current_elements, driver

WAVELENGTH_MM = 299_792.458 / 146
DRIVERS = {  # in mm: the separation, the rod's length, and the y of each sample
    "three": (30, np.nan, (50, 250, 400)),
    "tee": (40, 350, (50, 120, 300)),
    "gamma": (40, 120, (-200, 60, 300)),
}
SERIES_OHMS = {"tee": 2 / (2j * np.pi * 146e6 * 10e-12)}  # 10 pF in each arm


def main() -> None:
    for family, (separation, rod, places) in DRIVERS.items():
        sizes = {"length": 950, "separation": separation, "match_length": rod}
        sizes |= {"diameter": 6, "other_diameter": 6}
        row = {f"{name}_wl": mm / WAVELENGTH_MM for name, mm in sizes.items()}
        runs = driver(pd.Series({"family": family, "ends": "square", **row}))
        admittance, middles, moments = current_elements(runs)
        volts = 1 / (1 + admittance * SERIES_OHMS.get(family, 0))
        if family == "gamma":  # necfold's source drives its rod towards +y, and this one away
            volts = -volts
        dy = np.concatenate([np.diff(run.points[:, 1]).repeat(PIECES) / PIECES for run in runs])
        _, y, z = (middles * WAVELENGTH_MM).round(6).T
        # The current on each conductor that lies along y, by its z.
        on = {}
        for level in np.unique(z[dy != 0]):
            pieces = np.flatnonzero((z == level) & (dy != 0))
            pieces = pieces[np.argsort(y[pieces])]
            milliamperes = 1e3 * volts * moments[pieces, 1] / abs(dy[pieces])
            on[level] = np.interp(places, y[pieces], milliamperes, left=0, right=0)
        fed = on.pop(0 if family == "three" else -separation)
        print(family, "fed", fed.round(2), "others", sum(on.values()).round(2))


if __name__ == "__main__":
    main()
