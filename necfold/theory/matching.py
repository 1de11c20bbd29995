"""Reflection, and the two-ports that stand between the antenna and the radio.

A two-port takes its load and returns (input impedance, share of the input power that the load
gets). `gamma_l` is a line's propagation constant times its length: nepers + j radians.
"""

import numpy as np

from necfold.theory.constants import Values


def reflection(z: Values, reference: Values) -> Values:
    """Γ = (Z − Z_ref)/(Z + Z_ref)."""
    return np.subtract(z, reference) / np.add(z, reference)


def vswr(z: Values, reference: Values) -> Values:
    """(1 + |Γ|)/|1 − |Γ||: the highest voltage on the line over the lowest.

    It is computed as (|Z + Z_ref| + |Z − Z_ref|)² / 4|R| Z_ref, which keeps its precision as
    |Γ| nears 1. The reference is real. A pure reactance gives infinity.
    """
    spread = np.abs(np.add(z, reference)) + np.abs(np.subtract(z, reference))
    with np.errstate(divide="ignore", over="ignore"):
        return spread**2 / np.multiply(4 * np.abs(np.real(z)), reference)


def accepted_power(z: Values, reference: Values) -> Values:
    """1 − |Γ|², the share of a source's available power that the load takes."""
    return 4 * np.real(z) * reference / np.abs(np.add(z, reference)) ** 2


def through_line(load: Values, z0: Values, gamma_l: Values) -> tuple[Values, Values]:
    """A length of transmission line."""
    volts = load * np.cosh(gamma_l) + z0 * np.sinh(gamma_l)  # for 1 A in the load
    amperes = np.cosh(gamma_l) + load / z0 * np.sinh(gamma_l)
    return volts / amperes, np.real(load) / np.real(volts * np.conj(amperes))


def through_half_wave_balun(load: Values, z0: Values, gamma_l: Values) -> tuple[Values, Values]:
    """The 4:1 coax balun: the feeder on one terminal, and a loop of coax from it to the other.

    The load floats between the terminals, as a folded dipole near resonance does.
    """
    cosh, sinh = np.cosh(gamma_l), np.sinh(gamma_l)
    far = (load + z0 * sinh) / (load * cosh + z0 * sinh)  # the other terminal, for 1 V on the first
    in_load = (1 - far) / load
    amperes = in_load + far * sinh / z0 - in_load * cosh
    return 1 / amperes, np.abs(in_load) ** 2 * np.real(load) / np.real(amperes)
