"""What a design should achieve: the [optimize] table."""

from dataclasses import dataclass
from typing import NamedTuple

from necfold.antenna.value import Key, Value, instance_of, key, one_of, read_frequency, read_length
from necfold.errors import NecfoldError, shown
from necfold.units import Band, Length, parse_length, parse_number, positive, within

OBJECTIVES = ("gain_dbi", "realised_gain_dbi", "front_back_db")
_LIMITS = ("max_vswr", "min_gain_dbi", "min_front_back_db", "min_front_rear_db", "max_side_lobe_db")


class Limit(NamedTuple):
    """A key that bounds a figure from below (`sign` 1) or from above (−1)."""

    key: str
    figure: str
    sign: int
    value: float


def parse_error(value: object) -> Length:
    """Read the size of an error, with or without its ±."""
    return parse_length(value.lstrip("±+/- ") if isinstance(value, str) else value)


def _read_side_lobe(value: object) -> float:
    if (level := parse_number(value)) > 0:
        raise NecfoldError(f"it is relative to the main lobe, so below zero; write {-level:g}")
    return level


def _read_band(band: object) -> Band:
    if not isinstance(band, list | tuple) or len(band) != 2:
        raise NecfoldError(f'{shown(band)} is not two edges; write ["144 MHz", "146 MHz"]')
    return Band(*sorted(map(read_frequency, band)))


def _read_keys(keys: object) -> tuple[str, ...]:
    if not isinstance(keys, list | tuple) or not keys:
        raise NecfoldError(f'{shown(keys)} is not a list of keys; write ["directors.length"]')
    return tuple(map(instance_of(str), keys))


@dataclass(frozen=True)
class Goal(Value):
    """The figure to maximise and the limits to keep, each taken at its worst over `band`.

    `max_vswr` holds at the radio if there is a feed. `vary` lists the keys that may change; by
    default, every length and spacing. With a `tolerance`, nine builds in ten must keep the limits
    with every cut and position off by up to that.
    """

    maximize: Key[str] = key(one_of(*OBJECTIVES), "gain_dbi")
    band: Key[Band | None] = key(_read_band, None, swept=False)
    max_vswr: Key[float | None] = key(within(1.001), None)
    min_gain_dbi: Key[float | None] = key(parse_number, None)
    min_front_back_db: Key[float | None] = key(parse_number, None)
    max_boom: Key[Length | None] = key(read_length, None)
    vary: Key[tuple[str, ...] | None] = key(_read_keys, None, swept=False)
    min_front_rear_db: Key[float | None] = key(parse_number, None)
    max_side_lobe_db: Key[float | None] = key(_read_side_lobe, None)
    tolerance: Key[Length | None] = key(positive(parse_error), None)

    @property
    def limits_lobes(self) -> bool:
        return self.min_front_rear_db is not None or self.max_side_lobe_db is not None


def limits_of(goal: Goal) -> list[Limit]:
    """The limits that the goal sets on the antenna's figures."""
    return [
        Limit(name, name[4:], 1 if name.startswith("min") else -1, value)
        for name in _LIMITS
        if (value := getattr(goal, name)) is not None
    ]
