"""What tuning and optimising return, and the figures that a design is judged by."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from necfold.antenna.value import html_table
from necfold.errors import NecfoldError
from necfold.models.solution import Solution
from necfold.notices import Notice, notice
from necfold.study.goal import Goal, limits_of
from necfold.study.study import Study, design_frequency
from necfold.units import Band

_MOST_RIPPLES = 100
_NAMES = {
    "gain_dbi": "Gain (dBi)",
    "realised_gain_dbi": "Realised gain (dBi)",
    "front_back_db": "Front to back (dB)",
    "front_rear_db": "Front to rear (dB)",
    "side_lobe_db": "Side lobe (dB)",
}


class _Always(NamedTuple):
    vswr: float
    gain_dbi: float
    realised_gain_dbi: float
    front_back_db: float


class Figures(_Always):
    """Each is the worst over a band. The VSWR is at the radio if there is a feed.

    The figures of the lobes are there only where the goal limits them. They are no part of the
    tuple, which programs unpack into four names.
    """

    front_rear_db: float | None = None
    side_lobe_db: float | None = None

    @classmethod
    def of(cls, named: Mapping[str, float]) -> "Figures":
        figures = cls(*(named[name] for name in cls._fields))
        vars(figures).update({name: named[name] for name in named.keys() - cls._fields})
        return figures

    @classmethod
    def worst(cls, solutions: Sequence[Solution]) -> "Figures":
        return cls(
            max(each.vswr_radio for each in solutions),
            min(each.gain_dbi for each in solutions),
            min(each.realised_gain_dbi for each in solutions),
            min(each.front_back_db for each in solutions),
        )

    def misses(self, goal: Goal) -> list[Notice]:
        """The goal's limits that these figures break."""
        wording = "{key} = {limit:g}: the design has {value:.4g}"
        return [
            notice("missed", wording, key=limit.key, limit=limit.value, value=value)
            for limit in limits_of(goal)
            if (value := getattr(self, limit.figure)) is not None
            and limit.sign * value < limit.sign * limit.value
        ]

    def missed(self, goal: Goal) -> list[str]:
        return list(map(str, self.misses(goal)))


@dataclass(frozen=True, repr=False)
class Outcome:
    """A new study, with its figures before and after, and the aims that it missed.

    `misses`, `remarks` and `cautions` are notices; `missed` and `notes` are their text.
    """

    study: Study
    before: Figures
    after: Figures
    misses: tuple[Notice, ...] = ()
    remarks: tuple[Notice, ...] = ()
    wire: Figures | None = None  # after, by the `wire` model, where that was a fair check
    interrupted: bool = False
    cautions: tuple[Notice, ...] = ()  # the model's warnings about the new study
    band: Band | None = None

    @property
    def missed(self) -> tuple[str, ...]:
        return tuple(map(str, self.misses))

    @property
    def notes(self) -> tuple[str, ...]:
        return (*map(str, self.remarks), *(f"Warning: {each}" for each in self.cautions))

    def _rows(self) -> list[tuple[str, ...]]:
        columns = {"before": self.before, "after": self.after, "wire model": self.wire}
        shown = {name: figures for name, figures in columns.items() if figures}
        names = {"vswr": "VSWR at the radio" if self.study.feed else "VSWR"} | _NAMES
        rows = [
            (name, *(f"{getattr(figures, key):z.2f}" for figures in shown.values()))
            for key, name in names.items()
            if getattr(self.after, key) is not None
        ]
        return [("", *shown), *rows]

    def _lines(self) -> list[str]:
        missed = (f"Missed {each}" for each in self.missed)
        return [str(scope(self.study, self.band)), *self.notes, *missed]

    def __repr__(self) -> str:
        table = [f"{name:<20}" + "".join(f"{c:>12}" for c in row) for name, *row in self._rows()]
        return "\n".join([*table, *self._lines()])

    def _repr_html_(self) -> str:
        return html_table(". ".join(self._lines()) + ".", self._rows())


def scope(study: Study, band: Band | None) -> Notice:
    """Over which frequencies some `Figures` hold, and where their VSWR is taken."""
    low, high = band or (design_frequency(study),) * 2
    when = (
        "Figures are at {low:.9g} MHz"
        if band or study.frequency
        else "Figures are at one frequency"
    )
    if low < high:
        when = "Figures are the worst from {low:.9g} to {high:.9g} MHz"
    return notice(
        "scope",
        when + "; VSWR is at the {end}, on {ohms:g} ohm",
        low=low / 1e6,
        high=high / 1e6,
        end="radio" if study.feed else "antenna",
        ohms=study.feed.radio if study.feed else study.reference,
    )


def band_frequencies(study: Study, band: Band | None, fineness: float = 1) -> list[float | None]:
    """Both edges of a band and points between them. None stands for the design frequency.

    At a `fineness` of 1 there is about a point for each per cent, and 8 in a feed line's ripple.
    """
    if not band:
        return [None]
    low, high = band
    ripples = (high - low) / study.feed.ripple(design_frequency(study)) if study.feed else 0
    if ripples > _MOST_RIPPLES:
        raise NecfoldError(
            f"optimize.band: the feed line's VSWR ripples {ripples:.0f} times in it, over the limit"
            f" of {_MOST_RIPPLES}; narrow the band, or leave out feed.length"
        )
    gaps = min(max(2, math.ceil(100 * (high / low - 1))), 12) * fineness
    gaps = max(round(gaps), math.ceil(8 * ripples * min(fineness, 2)))
    return list(map(float, np.unique(np.linspace(low, high, gaps + 1))))
