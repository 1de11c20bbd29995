"""The T and gamma matches: a rod beside an unbroken element, strapped to it at its far end.

`classical_match` is the textbooks' formula. `rod_match` is that of model `corrected`:

1. Each arm of the element is a lossless open line for the antenna mode. The rod lowers that line's
   impedance as far as its strap, and forms a second line with the element, for the line mode.
2. With f = 1/(1 + α), the strap carries I_t + f I_a, so its inductance couples the two modes.
3. What the bare element's Z_a has beyond those lines, its radiation above all, acts on the moment
   of the current.
4. Two currents can flow on such an arm. With them as basis functions, Galerkin's method gives two
   equations for their amplitudes, and so the current in the rod.

Lengths are in any one unit. The constants are fitted by benchmarks/fit_drivers.py.
"""

from typing import NamedTuple

import numpy as np

from necfold.theory.constants import ETA0, Values, clip
from necfold.theory.line import CrossSection

_PER_NEPER = ETA0 / (2 * np.pi)  # ohms of a line for each unit of ln(distance/radius)


class MatchFit(NamedTuple):
    """The fitted constants of `rod_match`."""

    surge: float  # an arm is a line of 60 (ln(l/a2) − this) ohms
    step: float  # the share of 60 ln(a_e/a2) by which the rod lowers that
    reach: float  # how far beyond its strap the rod does so, in separations for each unit of ξ
    strap: float  # the strap is 60 ks (ln(s/a1) − this) ohms
    strap_thick: float  # and more for each unit of a1/s
    rod: float  # ohms that the antenna mode gains for each radian of rod
    loop: float  # and for each unit of ks f² ln(s/a1), in the straps
    fringe: float  # the capacitance at the rod's feed, in ε s/ξ²
    offset: float  # and across the terminals, in ε l/ln(l/a2)


MATCHES = {  # by the number of arms with a rod
    1: MatchFit(2.2926, 0.9056, 0.0656, 1.8796, 5.7224, -6.2155, 18.9363, 3.5821, 0.0786),
    2: MatchFit(2.0537, 0.9365, 0.0388, 1.4024, 4.4704, -9.8738, 41.0959, 4.0103, -0.0064),
}


class MatchGeometry(NamedTuple):
    """The sizes of a gamma match (one arm with a rod) or a T match (two)."""

    arms: int
    length: Values  # the element's, tip to tip
    radius: Values  # the element's, a2
    reach: Values  # from its centre to a strap, h
    separation: Values
    rod_radius: Values  # a1
    section: CrossSection  # of the rod and the element beside it
    beside: Values  # the element's radius there, which differs if it is tapered


class MatchResponse(NamedTuple):
    """A match's input impedance, and its state at the element's centre for 1 V there."""

    z_in: Values
    i_a: Values  # the antenna mode's current
    v_t: Values  # the line mode's voltage
    moment: Values  # the centre current of a plain dipole that radiates as much


def classical_match(arms: int, z_a: Values, z_t: Values, alpha: Values) -> Values:
    """Z_in of the textbooks' T and gamma matches, in ohms. It is often wrong by half.

    With f = 1/(1 + α), a T has Y_in = Y_t/2 + f² Y_a, and a gamma twice that. Z_t = j Z0 tan(kh)
    is one rod's shorted line, and Z_a is that of the whole element at the equivalent radius.
    """
    stepped = z_a * (1 + alpha) ** 2
    return arms * z_t * stepped / (stepped + 2 * z_t)


class _BasisFunction(NamedTuple):
    """A current that can flow on the lossless arm, mostly as seen at the element's centre."""

    v_a: Values
    i_a: Values
    v_t: Values
    i_t: Values
    moment: Values
    far_a: Values  # the two modes' currents at the strap
    far_t: Values


def rod_match(
    shape: MatchGeometry,
    z_a: Values,
    wavelength: Values,
    c: MatchFit,
    rod_series: Values = 0.0,
    element_series: Values = 0.0,
) -> MatchResponse:
    """A T or gamma match's Z_in and currents, from the bare element's Z_a.

    It holds for elements of 0.42 to 0.51 λ and s up to 0.045 λ. The two series impedances are the
    wires' own, in ohms per unit of length.
    """
    k, s, h = 2 * np.pi / wavelength, shape.separation, shape.reach
    z0, f = shape.section.z0, 1 / (1 + shape.section.alpha)
    xi, log = clip(z0 / (2 * _PER_NEPER), 1.0, np.inf), np.log(s / shape.rod_radius)
    slenderness = np.log(shape.length / shape.radius)
    # The antenna mode's characteristic impedance beyond the strap, and beside the rod.
    outer = _PER_NEPER * clip(slenderness - c.surge, 1.0, np.inf)
    inner = outer - _PER_NEPER * c.step * np.log(shape.section.radius / shape.beside)
    inner = clip(inner, outer / 10, np.inf)
    strap = 1j * _PER_NEPER * k * (s * (log - c.strap) + c.strap_thick * shape.rod_radius)
    # Electrical lengths: of an arm, and of its part that the rod loads.
    half, near = k * shape.length / 2, k * (h + c.reach * s * xi)
    cos_a, sin_a, cos_t, sin_t = np.cos(near), np.sin(near), np.cos(k * h), np.sin(k * h)
    # One bare arm's reactance, a plain dipole's moment, and the part of Z_a that the lines lack.
    arm, plain = -1j * outer / np.tan(half), np.tan(half / 2)
    rest = z_a - 2 * arm + 1j * k * (c.rod * h + c.loop * s * f * f * log)

    def basis(i_a: Values, v_tip: Values, i_t: Values, moment: Values) -> _BasisFunction:
        """Carry the two modes' currents at the strap along their lines to the centre."""
        v_t = strap * (i_t + f * i_a)
        v_a = v_tip + f * v_t
        centre = cos_a * i_a + 1j * sin_a * v_a / inner
        moment = (moment + sin_a * i_a + 1j * (1 - cos_a) * v_a / inner) / plain
        return _BasisFunction(
            cos_a * v_a + 1j * inner * sin_a * i_a,
            centre,
            cos_t * v_t + 1j * z0 * sin_t * i_t,
            cos_t * i_t + 1j * sin_t * v_t / z0,
            moment if shape.arms == 2 else (moment + centre) / 2,
            i_a,
            i_t,
        )

    def wire_reaction(p_a: Values, p_t: Values, q_a: Values, q_t: Values, straps: Values) -> Values:
        """The wires' own impedance over half the rod, less what Z_a has for the element."""
        rod = (p_t + f * p_a) * (q_t + f * q_a)
        element = ((1 - f) * p_a - p_t) * ((1 - f) * q_a - q_t) - p_a * q_a
        return rod_series * rod * (h / 2 + straps) + element_series * element * h / 2

    def reaction(p: _BasisFunction, q: _BasisFunction) -> Values:
        """The element of Galerkin's impedance matrix between two basis functions."""
        lines = p.v_a * q.i_a + p.v_t * q.i_t + (2 - shape.arms) * arm * p.i_a * q.i_a
        wires = wire_reaction(p.i_a, p.i_t, q.i_a, q.i_t, (2 - shape.arms) * s)
        wires = wires + wire_reaction(p.far_a, p.far_t, q.far_a, q.far_t, s)
        return lines + wires + rest * p.moment * q.moment / shape.arms

    # p is a sinusoid from the tip, with no line mode at the strap; q is that line mode alone.
    cos_tip = np.cos(half - near)
    p = basis(np.sin(half - near), -1j * outer * cos_tip, 0.0, 1 - cos_tip)
    q = basis(0.0, 0.0, 1.0, 0.0)
    pp, pq, qq = reaction(p, p), reaction(p, q), reaction(q, q)
    # Solve for their amplitudes with 1 V on the rod, whose current is I_t + f I_a.
    fed_p, fed_q, det = p.i_t + f * p.i_a, q.i_t + f * q.i_a, pp * qq - pq * pq
    of_p, of_q = (qq * fed_p - pq * fed_q) / det, (pp * fed_q - pq * fed_p) / det
    z_arm = 1 / (of_p * fed_p + of_q * fed_q + 1j * k / ETA0 * c.fringe * s / xi**2)
    if shape.arms == 2:
        z = 2 * z_arm
    else:  # a gamma's source sits in a lead from the element to the rod, which is inductive
        z = z_arm + 1j * _PER_NEPER * k * s * clip(log - 1, 0.0, np.inf)
    z_in = 1 / (1 / z + 1j * k / ETA0 * c.offset * shape.length / slenderness)
    volts = z_arm / z
    i_a, moment = of_p * p.i_a + of_q * q.i_a, of_p * p.moment + of_q * q.moment
    return MatchResponse(z_in, volts * i_a, volts, volts * moment)
