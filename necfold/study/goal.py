"""What a design should achieve: the [optimize] table."""

from dataclasses import dataclass
from typing import NamedTuple

from necfold import units
from necfold.antenna.value import Key, Value, instance_of, key, keys_of, one_of
from necfold.errors import NecfoldError, shown
from necfold.models.figures import CRITERIA, FIGURES
from necfold.theory.constants import Values
from necfold.units import Band, Length

OBJECTIVES = [name for name, criterion in CRITERIA.items() if criterion.weight]


class Limit(NamedTuple):
    """A goal's `key`, such as "max_vswr", which bounds a `figure` at this `value`."""

    key: str
    figure: str
    value: float

    def shortfall(self, values: Values) -> Values:
        """How far values of the figure are outside the limit. It is negative inside."""
        return CRITERIA[self.figure].sign * (self.value - values)


def parse_error(value: object) -> Length:
    """Read the size of an error, with or without its ±."""
    return units.parse_length(value.lstrip("±+/- ") if isinstance(value, str) else value)


def _read_side_lobe(value: object) -> float:
    if (level := units.parse_number(value)) > 0:
        raise NecfoldError(f"it is relative to the main lobe, so below zero; write {-level:g}")
    return level


def _read_band(band: object) -> Band:
    if not isinstance(band, list | tuple) or len(band) != 2:
        raise NecfoldError(f'{shown(band)} is not two edges; write ["144 MHz", "146 MHz"]')
    return Band(*sorted(map(units.read_frequency, band)))


def _read_keys(keys: object) -> tuple[str, ...]:
    if not isinstance(keys, list | tuple) or not keys:
        raise NecfoldError(f'{shown(keys)} is not a list of keys; write ["directors.length"]')
    return tuple(map(instance_of(str), keys))


@dataclass(frozen=True)
class Goal(Value):
    """The figure to maximise and the limits to keep, each taken at its worst over a band.

    This is a study file's ``[optimize]`` table.

    Parameters
    ----------
    maximize : {"gain_dbi", "realised_gain_dbi", "front_back_db"}, default "gain_dbi"
        The figure to make as great as the limits allow.
    band : pair of str, optional
        Its edges, such as ``["144 MHz", "146 MHz"]``. Without it, the design frequency alone
        counts.
    max_vswr : float, optional
        The highest VSWR: at the radio if there is a feed, and otherwise at the terminals.
    min_gain_dbi : float, optional
        The least forward gain. [dBi]
    min_front_back_db : float, optional
        The least front-to-back ratio. [dB]
    max_boom : str, optional
        The greatest distance from the rearmost element to the foremost, such as "3 m".
    vary : list of str, optional
        The keys that may change. By default they are every length and spacing, and the parts of a
        match.
    min_front_rear_db : float, optional
        The least ratio of the forward gain to the highest in the rear half of the azimuth cut. [dB]
    max_side_lobe_db : float, optional
        The highest lobe outside the main one in that cut, relative to it, and so below zero. [dB]
    tolerance : str, optional
        A size such as "1 mm". Nine builds in ten must keep the limits with every cut and position
        off by up to that.

    Examples
    --------
    >>> import necfold as nf
    >>> goal = nf.Goal(band=["144 MHz", "146 MHz"], max_vswr=1.5, max_boom="2 m")
    >>> goal.maximize
    'gain_dbi'
    """

    maximize: Key[str] = key(one_of(*OBJECTIVES), "gain_dbi")
    band: Key[Band | None] = key(_read_band, None, swept=False)
    max_vswr: Key[float | None] = key(units.within(1.001), None)
    min_gain_dbi: Key[float | None] = key(units.parse_number, None)
    min_front_back_db: Key[float | None] = key(units.parse_number, None)
    max_boom: Key[Length | None] = key(units.read_length, None)
    vary: Key[tuple[str, ...] | None] = key(_read_keys, None, swept=False)
    min_front_rear_db: Key[float | None] = key(units.parse_number, None)
    max_side_lobe_db: Key[float | None] = key(_read_side_lobe, None)
    tolerance: Key[Length | None] = key(units.positive(parse_error), None)

    @property
    def limits_lobes(self) -> bool:
        """Whether it limits a figure that needs the whole azimuth pattern."""
        return any(FIGURES[limit.figure].of_pattern for limit in limits_of(self))


def limits_of(goal: Goal) -> list[Limit]:
    """The limits that the goal sets: its keys that are "min_" or "max_" and a figure's name."""
    limits = (Limit(name, name[4:], getattr(goal, name)) for name in keys_of(Goal))
    return [limit for limit in limits if limit.figure in CRITERIA and limit.value is not None]
