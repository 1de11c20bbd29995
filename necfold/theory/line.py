"""The transmission-line model of the folded dipole (Balanis, Antenna Theory, section 9.5).

A voltage at the terminals drives two modes. In the line mode the wires carry opposite currents,
and are two shorted stubs that do not radiate. In the antenna mode they carry currents in step,
and radiate as one thicker dipole.

1. The cross-section gives the line's Z0, the current ratio α and the equivalent radius a_e.
2. The stubs give Z_t = j Z0 tan(kl/2). NEC gives Z_a, for a dipole of radius a_e.
3. At the terminals, Y_in = Y_t/2 + Y_a/(1 + α)².

It holds for a separation much smaller than the wavelength. `ends.py` corrects for the fold's ends.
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
    """The characteristic impedance Z0 of a line of two parallel wires.

    Parameters
    ----------
    separation : float or array_like
        s, between the wires' axes, in metres or any other unit of length.
    radius : float or array_like
        a1, the fed wire's radius, in the same unit.
    other_radius : float or array_like, optional
        a2, the other wire's radius, in the same unit. The default is ``radius``.
    permittivity : float or array_like, default 1
        ε_eff, the line's effective relative permittivity: 1/v² for a velocity factor v.

    Returns
    -------
    float or ndarray
        Z0, in ohms.

    Raises
    ------
    NecfoldError
        If a radius is not positive, or the wires touch.

    Notes
    -----
    With η = η0/√ε_eff::

        Z0 = (η/2π) acosh((s² − a1² − a2²) / (2 a1 a2))

    For equal wires that is (η/π) acosh(s/2a).

    Examples
    --------
    >>> import necfold as nf
    >>> print(f"{nf.theory.line_impedance(separation=0.00613, radius=0.0005):.0f}")
    300
    """
    fed, other = bipolar_coordinates(separation, radius, other_radius)
    return ETA0 / (2 * np.pi * np.sqrt(permittivity)) * (fed + other)


def current_ratio(separation: Values, radius: Values, other_radius: Values = None) -> Values:
    """The antenna-mode current on the other wire over that on the fed wire, α.

    Parameters
    ----------
    separation : float or array_like
        s, between the wires' axes, in metres or any other unit of length.
    radius : float or array_like
        a1, the fed wire's radius, in the same unit.
    other_radius : float or array_like, optional
        a2, the other wire's radius, in the same unit. The default is ``radius``.

    Returns
    -------
    float or ndarray
        α. It is 1 for equal wires, and more where the fed wire is the thinner.

    Raises
    ------
    NecfoldError
        If a radius is not positive, or the wires touch.

    Notes
    -----
    With u = a2/a1 and v = s/a1::

        α = acosh((v² − u² + 1) / 2v) / acosh((v² + u² − 1) / 2uv)

    Examples
    --------
    >>> import necfold as nf
    >>> alpha = nf.theory.current_ratio(separation=20, radius=0.5, other_radius=2)
    >>> print(f"{alpha:.2f}, {nf.theory.step_up(alpha):.2f}")
    1.60, 6.75
    """
    fed, other = bipolar_coordinates(separation, radius, other_radius)
    return fed / other


def equivalent_radius(
    separation: Values, radius: Values, other_radius: Values = None, alpha: Values = None
) -> Values:
    """The radius a_e of the one wire that stands for both in the antenna mode.

    Parameters
    ----------
    separation : float or array_like
        s, between the wires' axes, in metres or any other unit of length.
    radius : float or array_like
        a1, the fed wire's radius, in the same unit.
    other_radius : float or array_like, optional
        a2, the other wire's radius, in the same unit. The default is ``radius``.
    alpha : float or array_like, optional
        α, the current ratio. The default is the textbook's, which shares the current by
        circumference: a2/a1.

    Returns
    -------
    float or ndarray
        a_e, in the unit of the arguments.

    Notes
    -----
    The logarithm of a_e is a mean, weighted by the wires' currents::

        ln a_e = (ln a1 + α² ln a2 + 2α ln s) / (1 + α)²

    For equal wires that is a_e = √(a s).

    Examples
    --------
    >>> import necfold as nf
    >>> print(f"{nf.theory.equivalent_radius(separation=0.00613, radius=0.0005):.5f}")
    0.00175
    """
    other_radius = radius if other_radius is None else other_radius
    alpha = np.divide(other_radius, radius) if alpha is None else np.asarray(alpha)
    logs = np.log(radius) + alpha**2 * np.log(other_radius) + 2 * alpha * np.log(separation)
    return np.exp(logs / (1 + alpha) ** 2)


class CrossSection(NamedTuple):
    """The constants of the two modes that depend on the wires' cross-section alone."""

    z0: Values  # ohms, of the fed wire against the rest
    alpha: Values  # the antenna-mode current on the rest, over that on the fed wire
    radius: Values  # the equivalent radius a_e, for that α


def cross_section(
    separation: Values, radius: Values, other_radius: Values, wires: int = 2
) -> CrossSection:
    """Z0, α and a_e of two wires in air, or of three in a plane with the centre one fed.

    For three, the potential coefficients P_ij = −ln d_ij, with d_ii = a_i, give the charges
    q = P⁻¹ 1, and the current is shared as they are.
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
    """The line mode's impedance Z_t: one of the two shorted stubs, each half the fold long.

    Parameters
    ----------
    z0 : float or array_like
        The line's characteristic impedance in ohms, as from `line_impedance`.
    length : float or array_like
        l, the whole fold's length, in metres.
    wavelength : float or array_like
        λ in free space, in metres.
    permittivity : float or array_like, default 1
        ε_eff, the line's effective relative permittivity: 1/v² for a velocity factor v.
    series : complex or array_like, default 0
        z, the conductors' own impedance, in ohms per metre of line. Any other unit of length will
        do, if it is the same in ``length`` and ``wavelength``.

    Returns
    -------
    complex or ndarray
        Z_t, in ohms.

    Notes
    -----
    With k = 2π √ε_eff / λ::

        Z_t = j Z0 tan(kl/2)

    A series impedance scales both Z0 and k by √(1 + z / (j k Z0)).

    Examples
    --------
    >>> import necfold as nf
    >>> z_t = nf.theory.line_mode_impedance(300, length=1 / 2.2, wavelength=1)
    >>> print(f"{z_t.imag:.1f}")
    2086.5
    """
    k = 2 * np.pi * np.sqrt(permittivity) / np.asarray(wavelength)
    lossy = np.sqrt(1 + np.asarray(series) / np.multiply(1j * k, z0))
    return np.multiply(1j * lossy, z0) * np.tan(np.multiply(k * lossy, length) / 2)


def step_up(alpha: Values = 1.0) -> Values:
    """The ratio (1 + α)² by which folding raises a dipole's impedance.

    Parameters
    ----------
    alpha : float or array_like, default 1
        α, the current ratio, as from `current_ratio`. It is 1 for equal wires.

    Returns
    -------
    float or ndarray
        The ratio, which is 4 for equal wires.

    Notes
    -----
    The fed wire has 1/(1 + α) of the antenna mode's current, so for the same power::

        Z_in / Z_a = (1 + α)²
    """
    return (1 + alpha if isinstance(alpha, float) else np.add(1, alpha)) ** 2


def half_wave_impedance(z_a: Values, alpha: Values = 1.0) -> Values:
    """A folded dipole's input impedance, leaving out the line mode.

    Parameters
    ----------
    z_a : complex or array_like
        Z_a, the impedance of the antenna mode's equivalent dipole, in ohms.
    alpha : float or array_like, default 1
        α, the current ratio, as from `current_ratio`. It is 1 for equal wires.

    Returns
    -------
    complex or ndarray
        Z_in, in ohms.

    Notes
    -----
    This is the rule that Z_in = 4 Z_a, for any wires::

        Z_in = (1 + α)² Z_a

    It equals `input_impedance` at l = λ/2, where the line mode is an open circuit.
    """
    return np.multiply(step_up(alpha), z_a)


def input_admittance(z_a: Values, z_t: Values, alpha: Values = 1.0) -> Values:
    """A folded dipole's input admittance, from its two modes.

    Parameters
    ----------
    z_a : complex or array_like
        Z_a, the impedance of the antenna mode's equivalent dipole, in ohms.
    z_t : complex or array_like
        Z_t, the line mode's impedance in ohms, as from `line_mode_impedance`. It may be zero or
        infinite.
    alpha : float or array_like, default 1
        α, the current ratio, as from `current_ratio`. It is 1 for equal wires.

    Returns
    -------
    complex or ndarray
        Y_in, in siemens. It is infinite where Z_t = 0, as at l = λ.

    Notes
    -----
    The modes are in parallel at the terminals::

        Y_in = 1 / (2 Z_t) + 1 / ((1 + α)² Z_a)
    """
    return _reciprocal(z_t, 0.5) + _reciprocal(z_a, 1 / step_up(alpha))


def input_impedance(z_a: Values, z_t: Values, alpha: Values = 1.0) -> Values:
    """A folded dipole's input impedance, from its two modes.

    Parameters
    ----------
    z_a : complex or array_like
        Z_a, the impedance of the antenna mode's equivalent dipole, in ohms.
    z_t : complex or array_like
        Z_t, the line mode's impedance in ohms, as from `line_mode_impedance`. It may be zero or
        infinite.
    alpha : float or array_like, default 1
        α, the current ratio, as from `current_ratio`. It is 1 for equal wires.

    Returns
    -------
    complex or ndarray
        Z_in, in ohms.

    Notes
    -----
    It is the reciprocal of `input_admittance`. For equal wires::

        Z_in = 4 Z_a Z_t / (2 Z_a + Z_t)

    Examples
    --------
    >>> import necfold as nf
    >>> z_t = nf.theory.line_mode_impedance(300, length=1 / 2.2, wavelength=1)
    >>> print(f"{nf.theory.input_impedance(63 - 33j, z_t):.1f}")
    267.7-119.6j
    """
    return _reciprocal(input_admittance(z_a, z_t, alpha))


def mode_currents(
    z_a: Values, z_t: Values, alpha: Values = 1.0, voltage: Values = 1.0
) -> tuple[Values, Values]:
    """The current in each of a folded dipole's two modes, at its centre.

    Parameters
    ----------
    z_a : complex or array_like
        Z_a, the impedance of the antenna mode's equivalent dipole, in ohms.
    z_t : complex or array_like
        Z_t, the line mode's impedance in ohms, as from `line_mode_impedance`. It may be zero or
        infinite.
    alpha : float or array_like, default 1
        α, the current ratio, as from `current_ratio`. It is 1 for equal wires.
    voltage : complex or array_like, default 1
        V, across the terminals, in volts.

    Returns
    -------
    i_t : complex or ndarray
        The line mode's current in each wire, in amperes.
    i_a : complex or ndarray
        The antenna mode's current in both wires together, in amperes.

    Notes
    -----
    The two currents, and the current at the terminals, are::

        I_t = (V/2) / Z_t
        I_a = (V / (1 + α)) / Z_a
        I_in = I_t + I_a / (1 + α)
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
