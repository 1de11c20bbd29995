"""Closed forms for the folded dipole, on numbers or numpy arrays, in metres, hertz and ohms.

With a Z_a from anywhere:

>>> from necfold.theory import input_impedance, line_mode_impedance, vswr
>>> z_t = line_mode_impedance(300, length=1 / 2.2, wavelength=1)
>>> z_in = input_impedance(63 - 33j, z_t)
>>> print(f"{z_in:.1f}, VSWR {vswr(z_in, 300):.3f}")
267.7-119.6j, VSWR 1.543
"""

from necfold.theory.ends import end_lengthening
from necfold.theory.line import (
    current_ratio,
    equivalent_radius,
    half_wave_impedance,
    input_admittance,
    input_impedance,
    line_impedance,
    line_mode_impedance,
    mode_currents,
    step_up,
)
from necfold.theory.matching import reflection, vswr

__all__ = [
    "current_ratio",
    "end_lengthening",
    "equivalent_radius",
    "half_wave_impedance",
    "input_admittance",
    "input_impedance",
    "line_impedance",
    "line_mode_impedance",
    "mode_currents",
    "reflection",
    "step_up",
    "vswr",
]
