"""Parallel wires: as a transmission line, and as one equivalent conductor.

`separation` is between the wires' axes. `radius` is the fed wire's, and `other_radius` is the
same unless given. Everything holds for a separation much smaller than the wavelength.
"""

from typing import NamedTuple

import numpy as np

from necfold.errors import NecfoldError
from necfold.theory.constants import ETA0, Values


def bipolar_coordinates(
    separation: Values, radius: Values, other_radius: Values = None
) -> tuple[Values, Values]:
    """Each wire's surface in bipolar coordinates: ξ1 = acosh((s² + a1² − a2²) / 2 s a1), and ξ2.

    ξ is the potential of the wire over the neutral plane, in units of charge / 2πε.
    """
    s, a1 = np.float64(separation), np.float64(radius)
    a2 = a1 if other_radius is None else np.float64(other_radius)
    if ((a1 <= 0) | (a2 <= 0) | (s <= a1 + a2)).any():
        raise NecfoldError("the radii must be positive and the separation more than their sum")
    shift = (a1 * a1 - a2 * a2) / s
    return np.arccosh((s + shift) / (2 * a1)), np.arccosh((s - shift) / (2 * a2))


def line_impedance(
    separation: Values, radius: Values, other_radius: Values = None, permittivity: Values = 1.0
) -> Values:
    """The twin line's characteristic impedance Z0, in ohms.

    Z0 = (η/π) acosh(s/2a) for equal wires and (η/2π) acosh((s² − a1² − a2²) / 2 a1 a2) for
    any, with η = η0/√ε_eff.
    """
    fed, other = bipolar_coordinates(separation, radius, other_radius)
    return ETA0 / (2 * np.pi * np.sqrt(permittivity)) * (fed + other)


def current_ratio(separation: Values, radius: Values, other_radius: Values = None) -> Values:
    """α, the antenna-mode current on the other wire over that on the fed wire.

    α = acosh((v² − u² + 1)/2v) / acosh((v² + u² − 1)/2uv), with u = a2/a1 and v = s/a1.
    """
    fed, other = bipolar_coordinates(separation, radius, other_radius)
    return fed / other


def equivalent_radius(
    separation: Values, radius: Values, other_radius: Values = None, alpha: Values = None
) -> Values:
    """a_e, the radius of the one wire that stands for both in the antenna mode.

    ln a_e = (ln a1 + α² ln a2 + 2α ln s) / (1 + α)², which is √(a s) for equal wires. Unless
    `alpha` is given, the current is shared as the textbook shares it, by circumference: a2/a1.
    """
    other_radius = radius if other_radius is None else other_radius
    alpha = np.divide(other_radius, radius) if alpha is None else np.asarray(alpha)
    logs = np.log(radius) + alpha**2 * np.log(other_radius) + 2 * alpha * np.log(separation)
    return np.exp(logs / (1 + alpha) ** 2)


class CrossSection(NamedTuple):
    """What a fed wire and its neighbours make of the two modes."""

    z0: Values  # ohms, of the fed wire against the rest
    alpha: Values  # the antenna-mode current on the rest, over that on the fed wire
    radius: Values  # a_e, with the current so shared


def cross_section(
    separation: Values, radius: Values, other_radius: Values, wires: int = 2
) -> CrossSection:
    """Of two wires in air, or of three in a plane with the centre one fed.

    For three, P_ij = −ln d_ij with d_ii = a_i gives the charges q = P⁻¹ 1, and so the shares.
    With p = ln(s/a1) and r = ln(s/2a2)/2 that is α = p/r, Z0 = (η/2π)(p + r) and
    ln(s/a_e) = p r/(p + r). It holds for wires at least three diameters apart.
    """
    alpha = current_ratio(separation, radius, other_radius)  # which also refuses wires that touch
    if wires == 2:
        z0 = line_impedance(separation, radius, other_radius)
        return CrossSection(z0, alpha, equivalent_radius(separation, radius, other_radius, alpha))
    fed = np.log(np.divide(separation, radius))
    rest = np.log(np.maximum(np.divide(separation, other_radius) / 2, 1.1)) / 2
    a_e = np.multiply(separation, np.exp(-fed * rest / (fed + rest)))
    return CrossSection(ETA0 / (2 * np.pi) * (fed + rest), fed / rest, a_e)


def line_mode_impedance(
    z0: Values, length: Values, wavelength: Values, permittivity: Values = 1.0, series: Values = 0.0
) -> Values:
    """Z_t = j Z0 tan(kl/2), in ohms: one of the two shorted stubs, each half of `length` long.

    k = 2π √ε_eff / λ. `series` is the conductors' own impedance in ohms per metre of line,
    which scales both Z0 and k by √(1 + series / j k Z0).
    """
    k = 2 * np.pi * np.sqrt(permittivity) / np.asarray(wavelength)
    lossy = np.sqrt(1 + np.asarray(series) / np.multiply(1j * k, z0))
    return np.multiply(1j * lossy, z0) * np.tan(np.multiply(k * lossy, length) / 2)


def step_up(alpha: Values = 1.0) -> Values:
    """(1 + α)², the ratio by which folding raises the dipole's impedance."""
    return (1 + alpha if isinstance(alpha, float) else np.add(1, alpha)) ** 2


def half_wave_impedance(z_a: Values, alpha: Values = 1.0) -> Values:
    """Z_in ≈ 4 Z_a, or (1 + α)² Z_a. It is exact at l = λ/2, where the line mode is open."""
    return np.multiply(step_up(alpha), z_a)


def input_admittance(z_a: Values, z_t: Values, alpha: Values = 1.0) -> Values:
    """Y_in = Y_t/2 + Y_a/(1 + α)², in siemens. It is infinite where Z_t = 0, at l = λ."""
    return _reciprocal(z_t, 0.5) + _reciprocal(z_a, 1 / step_up(alpha))


def input_impedance(z_a: Values, z_t: Values, alpha: Values = 1.0) -> Values:
    """Z_in = 1/Y_in, which is 4 Z_a Z_t/(2 Z_a + Z_t) for equal wires. Z_t may be 0 or ∞."""
    return _reciprocal(input_admittance(z_a, z_t, alpha))


def mode_currents(
    z_a: Values, z_t: Values, alpha: Values = 1.0, voltage: Values = 1.0
) -> tuple[Values, Values]:
    """(I_t, I_a) in amperes: I_t = (V/2)/Z_t, and I_a = (V/(1 + α))/Z_a on both wires together.

    The terminal current is I_t + I_a/(1 + α).
    """
    v_t, v_a = np.divide(voltage, 2), np.divide(voltage, np.add(1, alpha))
    return _reciprocal(z_t, v_t), _reciprocal(z_a, v_a)


def _reciprocal(z: Values, scale: Values = 1.0) -> Values:
    """scale/z, taking 0 to ∞ and ∞ to 0 where complex division would give NaN."""
    if isinstance(z, complex) and 0 < abs(z) < np.inf:  # a sweep comes here for every row
        return scale / z
    z = np.asarray(z, dtype=complex)
    short, open_ = z == 0, np.isinf(z)
    if not (short | open_).any():
        return scale / z
    regular = scale / np.where(short | open_, 1, z)
    return np.where(short, np.inf, np.where(open_, 0, regular))[()]
