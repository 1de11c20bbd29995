"""Solving half of a symmetric array, on a perfect ground plane that stands for the other half."""

import math
from collections.abc import Sequence
from itertools import pairwise

from necfold.nec.deck import Card, card
from necfold.units import C

# The half's feed gap has a slightly different capacitance, which matters at high impedances,
# and a gain near a null is too sensitive to be taken from the half.
MOST_OHMS = 150.0
LEAST_GAIN_DBI = 0.0
_LEAST_GAP = 2  # between neighbours, in segments: closer ones need their segments aligned
_FEWEST_SEGMENTS = 15
_LONGEST = 0.6  # wavelengths


def halved(cards: Sequence[Card]) -> list[Card] | None:
    """Half of an array of centred wires along y in free space, fed on the first, stood along z.

    The half has half the impedance and twice the gain. It is None for any other deck. The outer
    segments keep their length, as the tips decide the resonance. The fed wire's inner segments
    are halved, so that one and its image make the same gap. The others' are made longer.
    """
    wires = [each for each in cards if each.name == "GW"]
    rest = [each for each in cards if each.name not in ("GW", "GE")]
    wavelength = C / 1e6 / next(each.floats[0] for each in rest if each.name == "FR")
    if any(each.name in ("GM", "GN") for each in rest):
        return None
    places = sorted(wire.floats[0] for wire in wires)
    gap = min((b - a for a, b in pairwise(places)), default=math.inf)
    half = []
    for wire in wires:
        (tag, count), (x, start, z, x2, tip, z2, radius) = wire.ints, wire.floats
        step = 2 * tip / count
        if (x2, z, z2, start) != (x, 0, 0, -tip) or count < _FEWEST_SEGMENTS:
            return None
        if not 2 * radius <= step <= gap / _LEAST_GAP or 2 * tip > _LONGEST * wavelength:
            return None
        inner = 2 if wire is wires[0] else int(0.3 * count)  # whole segments beside the centre one
        pieces = 2 * inner + 1 if wire is wires[0] else round(0.8 * (inner + 0.5))
        joint = (inner + 0.5) * step
        half.append(card("GW", tag, pieces, x, 0, 0, x, 0, joint, radius))
        half.append(card("GW", tag, count // 2 - inner, x, 0, joint, x, 0, tip, radius))
    feed = card("EX", 0, wires[0].ints[0], 1, 0, 1)
    return [*half, card("GE", 1), card("GN", 1), *(feed if c.name == "EX" else c for c in rest)]
