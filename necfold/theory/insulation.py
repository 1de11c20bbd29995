"""Insulated wire, as a thicker bare wire with an inductance in series.

A jacket adds capacitance and leaves the inductance alone. One number describes it, its `factor`
P. The bare wire of radius a e^P has the right capacitance, and μ0 P / 2π henry per metre puts back
the inductance that so thick a wire lacks (Popović and Nešić). Loss comes from the real radius.
It holds for jackets much thinner than the wavelength, and leaves out the dielectric's own loss.
"""

import numpy as np

from necfold.theory.constants import MU0, Values
from necfold.theory.line import bipolar_coordinates

# κ against the velocity factor, from the electrostatics of polyethylene ribbons. A slower line
# has more of its plastic in the web, where the antenna mode has little field.
_VELOCITIES = (0.83, 0.87, 0.925, 1.0)
_KAPPAS = (0.65, 0.8, 0.9, 1.0)


def jacket_factor(radius: Values, thickness: Values, permittivity: Values) -> Values:
    """P = (1 − 1/ε) ln(b/a), for a wire of radius a in a round jacket of radius b."""
    return (1 - np.divide(1, permittivity)) * np.log1p(np.divide(thickness, radius))


def bare_radius(radius: Values, factor: Values) -> Values:
    """a e^P, the radius of the bare wire with the insulated wire's capacitance."""
    return np.multiply(radius, np.exp(factor))


def jacket_inductance(factor: Values) -> Values:
    """μ0 P / 2π, in henries per metre, in series with the wire of `bare_radius`."""
    return np.multiply(MU0 / (2 * np.pi), factor)


def twin_lead_factor(
    separation: Values, radius: Values, other_radius: Values, permittivity: Values
) -> Values:
    """Each wire's P in the antenna mode of twin lead, of which only the line's ε_eff is known.

    Round jackets that gave this ε_eff = 1/v² would have P = (1 − v²) acosh(s/2a). A ribbon acts
    as κ times that, with κ from 0.65 to 1. Two equal wires together act as one with half of P.
    """
    fed, other = bipolar_coordinates(separation, radius, other_radius)
    kappa = np.interp(np.power(permittivity, -0.5), _VELOCITIES, _KAPPAS)
    return kappa * (1 - np.divide(1, permittivity)) * (fed + other) / 2
