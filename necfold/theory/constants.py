"""Physical constants, and the numbers or arrays that the closed forms take and return."""

from typing import Any, TypeAlias

import numpy as np

from necfold.units import C

MU0 = 1.25663706127e-6  # H/m
ETA0 = MU0 * C  # the impedance of free space, ohms

Values: TypeAlias = Any  # a number, or anything numpy broadcasts: a list, an array, a Series


def clip(value: Values, low: Values, high: Values) -> Values:
    """`np.clip`, but several times as quick on one number, as in each row of a sweep."""
    if isinstance(value, float) and isinstance(low, float) and isinstance(high, float):
        return min(max(value, low), high)
    return np.clip(value, low, high)
