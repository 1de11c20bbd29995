"""Physical constants, and the type that the closed forms take and return."""

from typing import Any, TypeAlias

from necfold.units import C

MU0 = 1.25663706127e-6  # H/m
ETA0 = MU0 * C  # the impedance of free space, ohms

Values: TypeAlias = Any  # a number, or anything numpy broadcasts: a list, an array, a Series
