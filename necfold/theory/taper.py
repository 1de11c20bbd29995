"""The uniform rod that stands for an element of telescoped tubes.

NEC-2 is wrong at a step in diameter, so a tapered element is never solved as built.
"""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

NEAR_RESONANCE = (0.41, 0.56)  # the uniform rod's length in wavelengths: resonance ± 15%
STOUTEST = 0.02  # the limit of a tube's radius over the element's length
STEEP, STEEPEST = 6, 20  # thickest radius over thinnest: the limits for a warning and a refusal
FURTHER = (1.11, 6.9, 1.32)  # c1 to c3 of `equivalent_rod`, fitted by benchmarks/tapers.py


class Tube(NamedTuple):
    """A straight length of one radius."""

    length: float
    radius: float


def equivalent_rod(half: Sequence[Tube], further: Sequence[float] = FURTHER) -> Tube:
    """The uniform rod to solve: Leeson's, a little shorter and thicker.

    His change of length δ becomes c1 δ + c2 (a − a_tip), as a thin tip holds less charge. The
    real element is longer than the rod, so for the same field it has less current at its centre:
    fed there, its impedance is the rod's times the ratio of their lengths. That steepens the
    reactance's slope, which ln a greater by c3 ln(l/a) δ/l undoes.
    """
    real, rod = 2 * sum(tube.length for tube in half), leeson(half)
    (c1, c2, c3), change = further, real - rod.length
    radius = rod.radius * (real / rod.radius) ** (c3 * change / real)
    return Tube(real - c1 * change - c2 * (rod.radius - half[-1].radius), radius)


def leeson(half: Sequence[Tube]) -> Tube:
    """Leeson's uniform element, tip to tip, for the tubes of one half from the centre outwards.

    It has the tapered element's reactance, and the slope of that with frequency, near half a
    wave (D. Leeson, Physical Design of Yagi Antennas, section 8.4). The element must be straight,
    symmetric, and fed or loaded at its centre only. Any one unit of length will do.
    """
    h = sum(tube.length for tube in half)
    if len({tube.radius for tube in half}) == 1:  # the series below return this 0.3% too thick
        return Tube(2 * h, half[0].radius)
    spans = list(pairwise(accumulate((tube.length / h for tube in half), initial=0.0)))
    logs = [math.log(tube.radius) for tube in half]
    mean = sum(log * (end - start) for log, (start, end) in zip(logs, spans, strict=True))

    def steps(weight: Callable[[float], float]) -> float:
        """The integral along the half of ln a less its mean, against d(weight)."""
        pairs = zip(logs, spans, strict=True)
        return sum((log - mean) * (weight(end) - weight(start)) for log, (start, end) in pairs)

    surge = 120 * (math.log(2 * h) - mean - 1)
    q = 1 + (21.13 + 60 * steps(lambda u: math.cos(math.pi * u))) / surge
    reactance = q * (42.545 - 60 * steps(lambda u: math.sin(math.pi * u)))
    slope = (
        surge * (2 * q - 1)
        - q * (56.93 + 120 * steps(lambda u: u * math.cos(math.pi * u)))
        - reactance / surge * (76.39 + 120 * steps(lambda u: u * math.sin(math.pi * u)))
    )
    ratio = 1 - 2 * (reactance - 42.545 * (1 + 21.13 / surge)) / (math.pi * slope)
    uniform_surge = ratio * slope + 14.67 + 4253 / surge + 68673 / surge**2
    return Tube(2 * h / ratio, 2 * h / ratio * math.exp(-1 - uniform_surge / 120))
