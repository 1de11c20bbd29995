"""The T and gamma matches: a rod beside an unbroken element, strapped to it at its far end.

Lengths are in any one unit. The constants come from benchmarks/fit_drivers.py.
"""

from typing import NamedTuple

import numpy as np

from necfold.theory.constants import ETA0, Values, clip
from necfold.theory.line import CrossSection

_PER_NEPER = ETA0 / (2 * np.pi)  # ohms of a line for each unit of ln(distance/radius)


class MatchFit(NamedTuple):
    """The constants of `rod_match`."""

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
    """A gamma match (one arm) or a T match (two)."""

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
    """Z_in from the bare element's Z_a, for elements of 0.42 to 0.51 λ and s up to 0.045 λ.

    Each arm is a lossless open line of Z_b, which the rod lowers as far as its strap. The strap
    carries I_t + f I_a and so couples the modes. What Z_a has beyond those lines, its radiation
    above all, acts on the current's moment. Two currents can flow on such an arm, and Galerkin's
    method finds their mixture. The two series impedances are the wires' own, per unit of length.
    """
    k, s, h = 2 * np.pi / wavelength, shape.separation, shape.reach
    z0, f = shape.section.z0, 1 / (1 + shape.section.alpha)
    xi, log = clip(z0 / (2 * _PER_NEPER), 1.0, np.inf), np.log(s / shape.rod_radius)
    slenderness = np.log(shape.length / shape.radius)
    outer = _PER_NEPER * clip(slenderness - c.surge, 1.0, np.inf)
    inner = outer - _PER_NEPER * c.step * np.log(shape.section.radius / shape.beside)
    inner = clip(inner, outer / 10, np.inf)
    strap = 1j * _PER_NEPER * k * (s * (log - c.strap) + c.strap_thick * shape.rod_radius)
    half, near = k * shape.length / 2, k * (h + c.reach * s * xi)
    cos_a, sin_a, cos_t, sin_t = np.cos(near), np.sin(near), np.cos(k * h), np.sin(k * h)
    arm, plain = -1j * outer / np.tan(half), np.tan(half / 2)
    rest = z_a - 2 * arm + 1j * k * (c.rod * h + c.loop * s * f * f * log)

    def basis(i_a: Values, v_tip: Values, i_t: Values, moment: Values) -> _BasisFunction:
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
        """The wires' own impedance over half the rod, less the element's that Z_a holds."""
        rod = (p_t + f * p_a) * (q_t + f * q_a)
        element = ((1 - f) * p_a - p_t) * ((1 - f) * q_a - q_t) - p_a * q_a
        return rod_series * rod * (h / 2 + straps) + element_series * element * h / 2

    def reaction(p: _BasisFunction, q: _BasisFunction) -> Values:
        lines = p.v_a * q.i_a + p.v_t * q.i_t + (2 - shape.arms) * arm * p.i_a * q.i_a
        wires = wire_reaction(p.i_a, p.i_t, q.i_a, q.i_t, (2 - shape.arms) * s)
        wires = wires + wire_reaction(p.far_a, p.far_t, q.far_a, q.far_t, s)
        return lines + wires + rest * p.moment * q.moment / shape.arms

    cos_tip = np.cos(half - near)
    p = basis(np.sin(half - near), -1j * outer * cos_tip, 0.0, 1 - cos_tip)
    q = basis(0.0, 0.0, 1.0, 0.0)
    pp, pq, qq = reaction(p, p), reaction(p, q), reaction(q, q)
    fed_p, fed_q, both = p.i_t + f * p.i_a, q.i_t + f * q.i_a, pp * qq - pq * pq
    of_p, of_q = (qq * fed_p - pq * fed_q) / both, (pp * fed_q - pq * fed_p) / both
    z_arm = 1 / (of_p * fed_p + of_q * fed_q + 1j * k / ETA0 * c.fringe * s / xi**2)
    if shape.arms == 2:
        z = 2 * z_arm
    else:  # a gamma's source sits in a lead from the element to the rod, which is inductive
        z = z_arm + 1j * _PER_NEPER * k * s * clip(log - 1, 0.0, np.inf)
    z_in = 1 / (1 / z + 1j * k / ETA0 * c.offset * shape.length / slenderness)
    volts = z_arm / z
    i_a, moment = of_p * p.i_a + of_q * q.i_a, of_p * p.moment + of_q * q.moment
    return MatchResponse(z_in, volts * i_a, volts, volts * moment)


Shape = MatchGeometry  # moved
