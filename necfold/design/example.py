"""The textbook's worked example, beside NEC's answers."""

import cmath
import math
from typing import NamedTuple

from necfold import theory
from necfold.antenna.elements import FoldedDipole
from necfold.batch.sources import solve
from necfold.units import format_ohms

# The published inputs, in wavelengths and ohms.
LENGTH, SEPARATION, DIAMETER = 1 / 2.2, 0.00613, 0.001
PUBLISHED_Z_A, PUBLISHED_Z0, REFERENCE = 63 - 33j, 300.0, 300.0

EXPLANATION = (
    "The published Z_a is what NEC-2 gives at 0.45 wl, not at the stated 1/2.2 wl.",
    "We infer that the length was rounded before the moment-method program was run.",
)


class Working(NamedTuple):
    """One column of the example: a fold's length, and what the two-mode model finds at it."""

    length: float  # wavelengths
    z0: float  # the two wires' line impedance, in ohms
    a_e: float  # their equivalent radius, in wavelengths
    z_t: complex  # the line mode's impedance, in ohms
    z_a: complex  # the antenna mode's

    def steps(self) -> dict[str, str]:
        """Each step from the length to the VSWR, as text under its label."""
        z_in = complex(theory.input_impedance(self.z_a, self.z_t))
        gamma = complex(theory.reflection(z_in, REFERENCE))
        return {
            "l (wl)": f"{self.length:.4f}",
            "Z0 (ohm)": f"{self.z0:.1f}",
            "a_e (wl)": f"{self.a_e:.5f}",
            "Z_t (ohm)": f"j{self.z_t.imag:.1f}",
            "Z_a (ohm)": format_ohms(self.z_a),
            "4 Z_a (ohm)": format_ohms(complex(theory.half_wave_impedance(self.z_a))),
            "Z_in (ohm)": format_ohms(z_in),
            "|Gamma|": f"{abs(gamma):.5f}",
            "angle (deg)": f"{math.degrees(cmath.phase(gamma)):.3f}",
            "VSWR": f"{theory.vswr(z_in, REFERENCE):.3f}",
        }


def worked_example() -> dict[str, Working]:
    """The published Z_a carried through, then NEC at the rounded and at the stated length."""
    z_t = complex(theory.line_mode_impedance(PUBLISHED_Z0, LENGTH, 1.0))
    a_e = float(theory.equivalent_radius(SEPARATION, DIAMETER / 2))
    columns = {"Published Z_a": Working(LENGTH, PUBLISHED_Z0, a_e, z_t, PUBLISHED_Z_A)}
    for length in ("0.45 wl", "1/2.2 wl"):
        fold = FoldedDipole(length, f"{SEPARATION} wl", f"{DIAMETER} wl")
        found = solve(fold)  # at a wavelength of one metre
        working = Working(fold.length.value, found.z0, found.a_e, found.z_t, found.z_a)
        columns[f"NEC at {length}"] = working
    return columns
