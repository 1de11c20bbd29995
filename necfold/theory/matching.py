"""Reflection, and the two-ports that stand between the antenna and the radio.

A two-port takes its load and returns (input impedance, share of the input power that the load
gets). `gamma_l` is a line's propagation constant times its length: nepers + j radians.
"""

import numpy as np

from necfold.theory.constants import Values


def reflection(z: Values, reference: Values) -> Values:
    """The voltage reflection coefficient Γ of a load on a line.

    Parameters
    ----------
    z : complex or array_like
        Z, the load's impedance, in ohms.
    reference : float or array_like
        Z_ref, the line's characteristic impedance, in ohms. It is real.

    Returns
    -------
    complex or ndarray
        Γ, which is also S11.

    Notes
    -----
    For a passive load, the size of Γ is at most 1::

        Γ = (Z − Z_ref) / (Z + Z_ref)

    Examples
    --------
    >>> import necfold as nf
    >>> print(f"{nf.theory.reflection(200 + 100j, 200):.3f}")
    0.059+0.235j
    """
    return np.subtract(z, reference) / np.add(z, reference)


def vswr(z: Values, reference: Values) -> Values:
    """The voltage standing-wave ratio: the highest voltage on a line over the lowest.

    Parameters
    ----------
    z : complex or array_like
        Z, the load's impedance, in ohms.
    reference : float or array_like
        Z_ref, the line's characteristic impedance, in ohms. It is real.

    Returns
    -------
    float or ndarray
        The VSWR, which is 1 or more. A pure reactance gives infinity.

    Notes
    -----
    With R the real part of Z::

        VSWR = (1 + |Γ|) / |1 − |Γ|| = (|Z + Z_ref| + |Z − Z_ref|)² / (4 |R| Z_ref)

    The second form is used, as it keeps its precision near total reflection.

    Examples
    --------
    >>> import necfold as nf
    >>> nf.theory.vswr([50, 100, 50 + 50j], 50).round(2).tolist()
    [1.0, 2.0, 2.62]
    """
    spread = np.abs(np.add(z, reference)) + np.abs(np.subtract(z, reference))
    with np.errstate(divide="ignore", over="ignore"):
        return spread**2 / np.multiply(4 * np.abs(np.real(z)), reference)


def accepted_power(z: Values, reference: Values) -> Values:
    """1 − |Γ|², the share of a source's available power that the load takes."""
    return 4 * np.real(z) * reference / np.abs(np.add(z, reference)) ** 2


def through_line(load: Values, z0: Values, gamma_l: Values) -> tuple[Values, Values]:
    """The two-port of a transmission line of characteristic impedance `z0`."""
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
