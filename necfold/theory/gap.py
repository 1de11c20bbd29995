"""The feed gap: its capacitance, and the inductance of a source that bridges a hairpin.

The constants come from benchmarks/fit_drivers.py. Lengths are in any one unit.
"""

from typing import NamedTuple

import numpy as np

from necfold.theory.constants import ETA0, Values, clip


class Gap(NamedTuple):
    """The fitted constants c1, c2 and c3 of `gap_susceptance`."""

    segment: float
    width: float
    near: float


FOLD_GAPS = {2: Gap(0.8713, -1.8956, 5.4003), 3: Gap(0.2766, -1.9267, 4.1333)}  # by wires
DIPOLE_GAP = Gap(2.6843, -3.646, 4.7293)


class HairpinFit(NamedTuple):
    """The fitted constants of `hairpin_reactances`."""

    shared: float
    shared_short: float
    ends: float
    ends_long: float
    ends_thick: float


HAIRPIN = HairpinFit(0.1916, -0.8797, -3.5852, 0.8239, 5.3288)


def feed_gap(radius: Values, wavelength: Values) -> Values:
    """The gap that `corrected` assumes at the terminals: 0.01 λ, or two diameters if more."""
    return clip(4 * radius, 0.01 * wavelength, np.inf)


def gap_susceptance(
    length: Values,
    a_e: Values,
    segments: Values,
    radius: Values,
    separation: Values,
    wavelength: Values,
    c: Gap,
) -> Values:
    """The siemens to add across the terminals, to turn NEC's feed segment Δ into the real gap g.

    B = (k/η) (c1 Δ/ln(l/a_e) + c2 g/ln(2 + g/a) + c3 m/ln²(2 + m/a)). A wide source hides the
    capacitance of the wire within it, in NEC's dipole and in the real wire of radius a. The last
    term is the field that fringes as far as m, with 1/m = 1/g + 1/s; s is infinite for one wire.
    """
    gap = clip(feed_gap(radius, wavelength), 0.0, length / 8)
    near = 1 / (1 / gap + 1 / separation)
    hidden = c.segment * length / segments / np.log(2 + length / a_e)
    real = c.width * gap / np.log(2 + gap / radius) + c.near * near / np.log(2 + near / radius) ** 2
    return 2 * np.pi / (ETA0 * wavelength) * (hidden + real)


def hairpin_reactances(
    length: Values,
    separation: Values,
    radius: Values,
    element: Values,
    wavelength: Values,
    c: HairpinFit,
) -> tuple[Values, Values]:
    """The ohms that a hairpin's ends add: (X_b, in series with the source; the rest, in the stub).

    The legs are h long and w apart. The source bridges them, in line with an `element` of radius
    a2. The dipole's current links the loop through X_b ≈ 60 kw ln(h/a2). The loop's short and
    bridge add about 60 kw (ln(w/a) + ln(w/a2) − 3) to its reactance, of which X_b is a part. It
    holds for w up to 0.04 λ and h from 0.7 w to 0.1 λ.
    """
    w, ohms = separation, ETA0 * separation / wavelength  # ohms = 60 kw
    shared = np.log((length + w / 4) / element) + c.shared + c.shared_short * w / (length + w)
    ends = np.log(w * w / (radius * element)) + c.ends + c.ends_long * np.log(1 + length / w)
    return ohms * shared, ohms * (ends + c.ends_thick * radius / w - shared)


def hairpin_impedance(z_a: Values, z_h: Values, bridge: Values) -> Values:
    """Z_in = jX_b + (Z_a − jX_b) ∥ Z_h, of a dipole with a shorted stub Z_h at its terminals."""
    arms = z_a - 1j * bridge
    return 1j * bridge + arms * z_h / (arms + z_h)
