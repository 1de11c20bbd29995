"""What the two short end wires add to each mode."""

from operator import mul

import numpy as np

from necfold.theory.constants import Values
from necfold.theory.line import bipolar_coordinates

# The range that the constants were fitted over.
SPAN = (0.006, 0.1)  # separation over length
SLENDERNESS = (8.0, 400.0)  # separation over the thicker wire's radius
RATIO = (0.25, 4.0)  # the other wire's radius over the fed one's

# One constant for each of `end_terms`, from benchmarks/fit_ends.py.
ANTENNA_MODE = (-0.1929, 0.1198, 0.0021, -0.004, -0.0886)
LINE_MODE = (1.3434, -0.1049, 0.0009, -0.1588, -0.0538)


def end_terms(length: Values, separation: Values, radius: Values, other_radius: Values) -> Values:
    """1, ξ, l/s, ln u and ln² u.

    ξ = π Z0/η0 is about ln(s/a): the thinner the wires, the more an end counts beside them.
    l/s makes a fixed share of the length, about 0.2%, by which a dipole of 21 segments falls
    short of a finely cut one. u = a2/a1 allows for unequal wires. Each ratio is held within the
    fitted range, so the terms are bounded.
    """
    u = _held(np.divide(other_radius, radius), RATIO)
    thickest = 1 / _held(np.divide(separation, np.maximum(radius, other_radius)), SLENDERNESS)
    fed, other = bipolar_coordinates(1, thickest / np.maximum(u, 1), thickest * np.minimum(u, 1))
    span, log_u = _held(np.divide(separation, length), SPAN), np.log(u)
    return 1.0, (fed + other) / 2, 1 / span, log_u, log_u**2


def end_lengthening(
    length: Values, separation: Values, radius: Values, other_radius: Values = None
) -> tuple[Values, Values]:
    """How much longer than the fold (the antenna mode, the line mode) are, in its own unit.

    Each is the separation times a sum of `end_terms`. It depends on shape alone, so one
    equivalent dipole serves at every frequency.
    """
    terms = end_terms(length, separation, radius, radius if other_radius is None else other_radius)
    antenna, line = (sum(map(mul, terms, constants)) for constants in (ANTENNA_MODE, LINE_MODE))
    return np.multiply(separation, antenna), np.multiply(separation, line)


def _held(value: Values, limits: tuple[float, float]) -> Values:
    return np.minimum(np.maximum(value, limits[0]), limits[1])
