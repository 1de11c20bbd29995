"""Reading the lobes of a pattern from gains in dB, which lie along an array's last axis."""

import math

import numpy as np

from necfold.theory.constants import Values

EQUAL_LOBES_DB = 0.02

_HALF_POWER_DB = 10 * math.log10(2)


def highest_lobe(gains: Values) -> Values:
    """The index of the top of the highest lobe. Of lobes that are equal, it is the first."""
    falling = np.diff(gains, append=-np.inf) <= 0
    return (falling & (gains >= gains.max(-1, keepdims=True) - EQUAL_LOBES_DB)).argmax(-1)


def outside_main_lobe(gains: Values) -> Values:
    """Gains that start at the top of the main lobe, with −∞ for those ahead of the first null."""
    past = np.logical_or.accumulate(np.diff(gains, append=np.inf) > 0, axis=-1)
    return np.where(past, gains, -np.inf)


def beamwidth(angle: Values, gain: Values, lobe: float) -> float:
    """The half-power width in degrees of the lobe that lies at the angle `lobe`, in one cut.

    If that angle is itself under half of the cut's peak, it is the peak's lobe that is measured.
    """
    centre, span = int(np.abs(angle - lobe).argmin()), float(angle[-1] - angle[0])
    if gain[centre] < gain.max() - _HALF_POWER_DB:
        centre = int(gain.argmax())
    if math.isclose(span, 360):  # a lobe may lie across the ends of a full turn
        centre += len(angle) - 1
        angle = np.concatenate([angle[:-1] - 360, angle, angle[1:] + 360])
        gain = np.concatenate([gain[:-1], gain, gain[1:]])
    power = 10 ** ((gain - gain[centre]) / 10)
    edges = []
    for side in (slice(centre, None, -1), slice(centre, None)):
        below = np.flatnonzero(power[side] < 0.5)
        if len(below):
            pair = [below[0], below[0] - 1]
            edges.append(np.interp(0.5, power[side][pair], angle[side][pair]))
        else:
            edges.append(angle[side][-1])
    return min(float(edges[1] - edges[0]), span)
