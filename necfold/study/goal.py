"""What a design should achieve: the [optimize] table."""

from collections.abc import Iterable
from dataclasses import dataclass

from necfold.antenna.value import Size, Value, instance_of, read_frequency, read_length
from necfold.errors import NecfoldError, choose, shown
from necfold.units import Length, parse_number, within

OBJECTIVES = ("gain_dbi", "realised_gain_dbi", "front_back_db")


@dataclass(frozen=True, init=False)
class Goal(Value):
    """The figure to maximise and the limits to keep, each taken at its worst over `band`.

    `max_vswr` holds at the radio if there is a feed. `vary` lists the keys that may change; by
    default, every length and spacing.
    """

    maximize: str
    band: tuple[float, float] | None
    max_vswr: float | None
    min_gain_dbi: float | None
    min_front_back_db: float | None
    max_boom: Length | None
    vary: tuple[str, ...] | None

    def __init__(
        self,
        maximize: str = "gain_dbi",
        band: Iterable[str] | None = None,
        max_vswr: float | None = None,
        min_gain_dbi: float | None = None,
        min_front_back_db: float | None = None,
        max_boom: Size | None = None,
        vary: Iterable[str] | None = None,
    ) -> None:
        self._read("maximize", maximize, lambda value: choose(value, OBJECTIVES))
        self._read("band", band, _read_band, optional=True)
        self._read("max_vswr", max_vswr, within(1.001), optional=True)
        self._read("min_gain_dbi", min_gain_dbi, parse_number, optional=True)
        self._read("min_front_back_db", min_front_back_db, parse_number, optional=True)
        self._read("max_boom", max_boom, read_length, optional=True)
        self._read("vary", vary, _read_keys, optional=True)


def _read_band(band: object) -> tuple[float, float]:
    if not isinstance(band, list | tuple) or len(band) != 2:
        raise NecfoldError(f'{shown(band)} is not two edges; write ["144 MHz", "146 MHz"]')
    low, high = sorted(map(read_frequency, band))
    return low, high


def _read_keys(keys: object) -> tuple[str, ...]:
    if not isinstance(keys, list | tuple) or not keys:
        raise NecfoldError(f'{shown(keys)} is not a list of keys; write ["directors.length"]')
    return tuple(map(instance_of(str), keys))
