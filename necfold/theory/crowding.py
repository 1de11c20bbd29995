"""Estimates of the error in Z_in that close spacing causes, for the warning that gives its size.

1. The driver and its nearest two parasitic elements are a circuit of rough self and mutual
   impedances, which gives the parasitic currents for 1 A in the driver.
2. Those currents say how sensitive Z_a is to the elements' lengths, and how quickly their field
   varies across a fold. The two-mode models take that field to be uniform.

It runs on every row of a sweep, so it takes plain numbers, in wavelengths and ohms. Its constants
are fitted by benchmarks/crowding.py, except that for three wires, which is a round figure.
"""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

_K = 2 * math.pi
_HALF_WAVE = 73.0  # a half-wave dipole's radiation resistance, in ohms
SLOPE, NEAR = 0.6 + 0.01j, 0.41 - 0.17j  # of `line_coupling`
# By the number of wires: Z_a's error is this × `Crowding.curve` × the fold's width squared. For
# three it scatters widely, so it is set high enough that every fitted case 6% off gets a warning.
WIDTH = {2: 0.43, 3: 2.4}


class Neighbour(NamedTuple):
    """A parasitic element at `x` along the boom from the driver, in wavelengths."""

    x: float
    length: float
    radius: float
    lacking: float  # how much too short it acts in NEC-2: `ends.tip_lengthening`


class Crowding(NamedTuple):
    """What the neighbours' currents do to a driver, in ohms."""

    tips: complex  # the change in Z_a if each gained the length that it lacks
    slope: complex  # per wavelength: how their coupling changes across the driver, along the boom
    near: complex  # the part of that which grows as one over the distance
    curve: float  # per square wavelength: the size of its second derivative


def mutual_impedance(distance: float) -> complex:
    """Z_12 of two half-wave dipoles side by side: a fit to the induced-EMF result, to 3 ohms."""
    square = distance * distance
    phase = _K * math.sqrt(square + 0.2 * distance / (1 + 3 * distance) + 0.0276)
    return cmath.rect(19.1 / math.sqrt(square + 0.17 * distance + 0.051), math.pi / 2 - phase)


def _reactance_slope(length: float, radius: float) -> float:
    """The ohms of reactance that a rod near resonance gains for each wavelength of length."""
    return 377 * max(math.log(length / radius) - 1.7, 1.0)


def rough_impedance(length: float, radius: float) -> complex:
    """A lone rod's impedance: to about 10 ohms near resonance, of the right order to 0.75 λ."""
    slope = _reactance_slope(length, radius)
    resonant = 0.5 - 49 / slope
    return complex(72 * (min(length, 0.75) / resonant) ** 3, slope * (length - resonant))


def crowding(resistance: float, neighbours: Sequence[Neighbour]) -> Crowding:
    """The effect of one or two neighbours on a driver whose own radiation resistance is given."""
    own = [rough_impedance(each.length, each.radius) for each in neighbours]
    mutual = [
        mutual_impedance(abs(each.x)) * math.sqrt(z.real * resistance) / _HALF_WAVE
        for each, z in zip(neighbours, own, strict=True)
    ]
    currents = [-mutual[0] / own[0]]
    if len(neighbours) == 2:
        (z1, z2), (m1, m2) = own, mutual
        between = mutual_impedance(abs(neighbours[0].x - neighbours[1].x))
        between *= math.sqrt(z1.real * z2.real) / _HALF_WAVE
        determinant = z1 * z2 - between * between
        currents = [(between * m2 - z2 * m1) / determinant, (between * m1 - z1 * m2) / determinant]
    tips = slope = near = 0j
    curve = 0.0
    for (x, length, radius, lacking), current, z in zip(neighbours, currents, mutual, strict=True):
        tips += 1j * current * current * _reactance_slope(length, radius) * lacking
        slope += current * z * math.copysign(_K, x)
        near += current * z / x
        curve += abs(current * z / x)
    return Crowding(tips, slope, near, curve)


def image(distance: float) -> Crowding:
    """`crowding` by a dipole's image in a good ground, with the slope taken upwards."""
    z = -mutual_impedance(distance)
    return Crowding(0j, _K * z, z / distance, abs(z) / distance)


def line_coupling(found: Crowding, separation: float, z0: float) -> complex:
    """The relative error of Z_in, over Z_in/Z_a, where the slope drives a fold's line mode."""
    return separation / z0 * (SLOPE * found.slope + NEAR * found.near)
