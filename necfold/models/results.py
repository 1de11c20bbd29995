"""The one record that every solver fills in: what an antenna's deck gives."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from necfold.theory.constants import Values

# How a row was solved, as the `method` column says it.
FULL, COUPLED, INTERPOLATED = "solved", "coupled", "interpolated"

# The error bound: how far any other method may be from a full NEC solve.
IMPEDANCE_BOUND, GAIN_BOUND_DB = 0.015, 0.05


class Directions(NamedTuple):
    """Where gains are wanted, in degrees: along one arc, evenly spaced. Azimuth 0 is forward.

    With no `elevation` they are at that of each antenna's main lobe. With `either_side`, each gain
    is the higher of those to the left and to the right.
    """

    azimuth: Values
    elevation: Values = None
    either_side: bool = False


class Peak(NamedTuple):
    """The highest gain that a deck gives, and its direction. Azimuth 0 is forward."""

    gain_dbi: float
    azimuth_deg: float
    elevation_deg: float


class Results(NamedTuple):
    """The impedance and far field of some cases' decks.

    Each field is an array with a row for each case, or for a single case that row alone. The
    defaults are those of a case that has not been solved. A `Solution` is one row as it is seen
    from the driver's terminals.

    Attributes
    ----------
    z
        The impedance at the deck's source in ohms: Z_a, or Z_in under the `wire` model.
    gain_dbi, back_dbi, elevation_deg
        The gains forwards and backwards, at this elevation, which is the main lobe's.
    efficiency
        The share of the accepted power that the conductors do not turn into heat.
    method
        `FULL`, `COUPLED` or `INTERPOLATED`.
    error_estimate
        The coupled solver's estimate of its own error, as a share of the error bound.
    sensitivity
        The coupled solver's measure of how far the match moves for a random ohm in each element,
        such as a bad cut makes. Only its ratios have a meaning.
    peak
        Where the gain is highest, if that was asked for and may be neither forwards nor backwards.
    failure
        Why the case cannot be solved.
    pattern
        The gain in dBi in each of the `Directions` that were asked for.
    """

    z: Values = complex(math.nan, math.nan)
    gain_dbi: Values = math.nan
    back_dbi: Values = math.nan
    efficiency: Values = math.nan
    elevation_deg: Values = math.nan
    method: Values = ""
    error_estimate: Values = 0.0
    sensitivity: Values = math.nan
    peak: Values = None
    failure: Values = ""
    pattern: Values = math.nan

    @classmethod
    def unsolved(cls, count: int, directions: Directions | None = None) -> "Results":
        """Arrays for `count` cases, to be filled in with `put`."""
        arrays = cls._make(
            np.full(count, each, type(each) if isinstance(each, float | complex) else object)
            for each in cls()
        )
        width = len(directions.azimuth) if directions else 0
        return arrays._replace(pattern=np.full((count, width), math.nan))

    @classmethod
    def of_rows(cls, rows: Sequence["Results"], directions: Directions | None = None) -> "Results":
        """Single cases' results, as arrays."""
        results = cls.unsolved(len(rows), directions)
        for number, row in enumerate(rows):
            results.put(number, row)
        return results

    def rows(self) -> list["Results"]:
        """Each case's own results."""
        columns = [each.tolist() for each in self[:-1]]
        return list(map(Results._make, zip(*columns, self.pattern, strict=True)))

    def take(self, rows: Values) -> "Results":
        """The rows at some indices."""
        return Results._make(each[rows] for each in self)

    def put(self, rows: Values, other: "Results") -> None:
        """Fill in the rows at some indices."""
        for mine, theirs in zip(self, other, strict=True):
            mine[rows] = theirs

    @property
    def pending(self) -> Values:
        """Whether each case is still to be solved."""
        return (self.method == "") & (self.failure == "")

    def error_from(self, other: "Results") -> Values:
        """How far each row is from another solver's, as a share of the error bound."""
        return np.maximum(
            np.abs(self.z / other.z - 1) / IMPEDANCE_BOUND,
            np.abs(self.gain_dbi - other.gain_dbi) / GAIN_BOUND_DB,
        )
