"""Lengths, frequencies, conductivities and plain numbers, read as people type them."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import wraps
from numbers import Real
from typing import ClassVar, NamedTuple, TypeVar

from necfold.errors import NecfoldError, choose, shown

C = 299_792_458.0  # the speed of light, m/s

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
_SPELLINGS = {
    "wl": ("λ", "lambda", "wavelength", "wavelengths"),
    "m": ("metre", "metres", "meter", "meters"),
    "in": ('"', "″", "inch", "inches"),
    "ft": ("'", "′", "foot", "feet"),
    "ohm": ("ohms", "ω"),
}
_UNIT_OF = {spelling: unit for unit, all_ in _SPELLINGS.items() for spelling in all_}
_DECIMAL = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"
_QUANTITY = re.compile(
    rf"(?P<sign>[+-]?)\s*(?:(?P<whole>\d+)[ -](?=\d+\s*/\s*\d))?(?P<number>{_DECIMAL})"
    rf"(?:\s*/\s*(?P<divisor>{_DECIMAL}))?\s*(?P<unit>[^\d\s.,].*)?"
)
_UNIT_FIRST = re.compile(rf"^({_DECIMAL})? ?(?:λ|wl|lambda) ?(/ ?{_DECIMAL})$")  # λ/2.2, 3λ/4
_GAUGE = re.compile(r"(?:#|awg)\s*(\d\d?)(?:\s*awg)?|(\d\d?)\s*awg")
_FEET_AND_INCHES = re.compile(r"""(\d+)\s*(?:ft|'|′)\s*(\d.*(?:in|"|″))""")

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Length:
    """A length in the unit it was given in: m, cm, mm, in, ft, wl (wavelengths) or awg."""

    value: float
    unit: str

    def metres(self, wavelength: float) -> float:
        """The length in metres, where `wavelength` (m) gives "wl" its meaning."""
        if self.unit == "awg":
            return awg_diameter(self.value)
        return self.value * METRES.get(self.unit, wavelength)

    @classmethod
    def of(cls, metres: float, unit: str, wavelength: float) -> "Length":
        """`metres` expressed in `unit`."""
        if unit == "awg":
            return cls(36 - 39 * math.log(metres / awg_diameter(36), 92), unit)
        return cls(metres / METRES.get(unit, wavelength), unit)

    def __str__(self) -> str:
        return f"{self.value:.10g} {'AWG' if self.unit == 'awg' else self.unit}"

    def __repr__(self) -> str:
        return repr(str(self))


def awg_diameter(gauge: float) -> float:
    """The diameter in metres of a wire of American Wire Gauge `gauge` (00 is -1)."""
    return 0.127e-3 * math.pow(92, (36 - gauge) / 39)


def parse_length(value: object) -> Length:
    """Read "40 mm", "λ/2.2", "6,5 mm", "1 1/4 in" or "6 ft 3 in". The sign is not checked."""
    if isinstance(value, Length) and value.unit != "awg":
        return value
    if isinstance(value, str) and (both := _FEET_AND_INCHES.fullmatch(value.strip().lower()[:80])):
        return Length(12 * int(both[1]) + _split(both[2])[0], "in")
    number, unit = _split(str(value) if isinstance(value, Length) else value)
    if not unit:
        raise NecfoldError(f'{shown(value)} has no unit; write "{number:g} mm" (m, cm, in, ft, wl)')
    if unit != "wl" and unit not in METRES:
        raise NecfoldError(
            f"{shown(value)} has an unknown unit; use m, cm, mm, in, ft or wl (AWG for diameters)"
        )
    return Length(number, unit)


def parse_diameter(value: object) -> Length:
    """Read a length, or a wire gauge such as "12 AWG" or "#12"."""
    if isinstance(value, Length):
        return value
    if isinstance(value, str) and (gauge := _GAUGE.fullmatch(value.strip().lower())):
        digits = gauge[1] or gauge[2]
        return Length(-1 if digits == "00" else int(digits), "awg")
    return parse_length(value)


class Quantity(float):
    """An amount in SI units that was read with a unit, and so needs none when it is read again."""

    unit: ClassVar[str]  # in which it is shown
    scales: ClassVar[dict[str, float]]  # of the units that it may be given in

    @classmethod
    def parse(cls, value: object) -> float:
        """Read a number and one of the class's units, in any case: "146 MHz" or "20 pf"."""
        if isinstance(value, cls):
            return value
        number, unit = _split(value)
        scales = {name.lower(): scale for name, scale in cls.scales.items()}
        if unit not in scales:
            fault = "has an unknown unit" if unit else "has no unit"
            others = ", ".join(name for name in cls.scales if name != cls.unit)
            raise NecfoldError(f'{shown(value)} {fault}; write "{number:g} {cls.unit}" ({others})')
        return cls(number * scales[unit])

    @property
    def in_unit(self) -> float:
        return self / self.scales[self.unit]

    def __str__(self) -> str:
        return f"{self.in_unit:.12g} {self.unit}"


class Frequency(Quantity):
    unit = "MHz"
    scales: ClassVar = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}


class Band(NamedTuple):
    """A range of frequencies, by its edges in hertz."""

    low: float
    high: float

    def widened(self, share: float) -> "Band":
        """With `share` of its width added on each side."""
        more = share * (self.high - self.low)
        return Band(max(self.low - more, self.low / 2), self.high + more)

    def joined(self, other: "Band | None") -> "Band":
        """The narrowest band that holds both."""
        return Band(min(self.low, other.low), max(self.high, other.high)) if other else self


class Capacitance(Quantity):
    unit = "pF"
    scales: ClassVar = {"pF": 1e-12, "nF": 1e-9}


def parse_number(value: object, units: Mapping[str, float] | None = None) -> float:
    """Read a finite number, bare or followed by one of `units`, which maps each to its scale."""
    number, unit = _split(value)
    scales = {"": 1.0, **(units or {})}
    if unit not in scales:
        mend = f"a number, bare or in {', '.join(units)}" if units else "a plain number"
        raise NecfoldError(f"{shown(value)} has an unknown unit; write {mend}")
    return number * scales[unit]


def parse_count(value: object) -> int:
    """Read a whole number."""
    number = parse_number(value)
    if number != round(number):
        raise NecfoldError(f"{shown(value)} is not a whole number; write {round(number)}")
    return round(number)


def read_flag(value: object) -> bool:
    """Read true or false, as a bool or as text."""
    if isinstance(value, bool):
        return value
    return choose(value, ("true", "false")) == "true"


def parse_seed(value: object) -> int:
    """Read the seed of a random generator."""
    if not isinstance(value, int) or value < 0:
        raise NecfoldError(f"seed: {shown(value)} cannot be used; give a whole number, 0 or more")
    return value


def positive(parse: Callable[[object], T]) -> Callable[[object], T]:
    """`parse`, refusing zero, negative and absurd amounts."""

    @wraps(parse)
    def checked(value: object) -> T:
        parsed = parse(value)
        amount = parsed.metres(1.0) if isinstance(parsed, Length) else parsed
        amount = amount.in_unit if isinstance(amount, Capacitance) else amount
        assert isinstance(amount, int | float)
        if not 1e-12 <= amount <= 1e15:
            fault = "is not above zero" if amount <= 0 else "is out of all range"
            quoted = str(value) if isinstance(value, Quantity) else value
            raise NecfoldError(f"{shown(quoted)} {fault}; give the real, positive amount")
        return parsed

    return checked


# Readers of the amounts that must be above zero.
read_length = positive(parse_length)
read_diameter = positive(parse_diameter)
read_frequency = positive(Frequency.parse)
read_capacitance = positive(Capacitance.parse)
read_ohms = positive(lambda value: parse_number(value, {"ohm": 1.0}))


@wraps(parse_length)
def read_length_or_zero(value: object) -> Length:
    """Read a length that may be zero, such as the thickness of no insulation."""
    length = parse_length(value)
    return length if length.value == 0 else read_length(value)


def within(low: float, high: float = math.inf) -> Callable[[object], float]:
    """A reader of plain numbers from `low` to `high`."""

    @wraps(parse_number)
    def checked(value: object) -> float:
        number = parse_number(value)
        if not low <= number <= high:
            span = f"of {low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
            raise NecfoldError(f"{shown(value)} is out of range; give a number {span}")
        return number

    return checked


read_permittivity = within(1, 100)

CONDUCTIVITIES = {  # S/m, at room temperature
    "lossless": math.inf,
    "silver": 6.3e7,
    "copper": 5.8e7,
    "aluminium": 3.5e7,
    "aluminum": 3.5e7,
    "aluminium 6061": 2.5e7,
    "aluminum 6061": 2.5e7,
    "brass": 1.5e7,
    "stainless steel": 1.4e6,
}


def parse_siemens(value: object) -> float:
    """Read S/m."""
    return parse_number(value, {"s/m": 1.0})


def parse_conductivity(value: object) -> float:
    """Read a metal's name or S/m. Lossless is infinity."""
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return CONDUCTIVITIES[choose(value, CONDUCTIVITIES)]
    return math.inf if value == math.inf else positive(parse_siemens)(value)


def swept_conductivity(value: object) -> float:
    """`parse_conductivity` without its range check, so a bad swept value fails only its row."""
    return parse_conductivity(value) if str(value)[:1].isalpha() else parse_siemens(value)


def format_ohms(z: complex, digits: int = 1) -> str:
    """An impedance as engineers write it: 267.7 - j119.6."""
    if not math.isfinite(abs(z)):
        return "-"
    spec = f".{digits}f" if abs(z) < 1e6 else ".3g"
    sign = "-" if round(z.imag, digits) < 0 else "+"
    return f"{z.real:z{spec}} {sign} j{abs(z.imag):{spec}}"


def _split(value: object) -> tuple[float, str]:
    """The number and the lower-case unit in `value`."""
    number, unit = math.nan, ""
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            number = float(value)
    elif isinstance(value, str) and len(value) <= 80:
        text = re.sub("([¼-¾⅐-⅞])", r" \1", value).replace("″", '"')
        text = unicodedata.normalize("NFKC", text).replace("⁄", "/").replace("−", "-")
        text = _UNIT_FIRST.sub(_unit_last, " ".join(text.lower().split()))
        if match := _QUANTITY.fullmatch(text):
            divisor = _decimal(match["divisor"] or "1")
            number = _decimal(match["number"]) / divisor if divisor else math.inf
            number = (number + int(match["whole"] or 0)) * (-1 if match["sign"] == "-" else 1)
            unit = (match["unit"] or "").replace(" ", "").removesuffix(".")
    if not math.isfinite(number):
        raise NecfoldError(
            f"{shown(value)} is not a finite number; write digits, such as 6.5, then any unit"
        )
    return number, _UNIT_OF.get(unit, unit)


def _unit_last(match: re.Match[str]) -> str:
    """Rewrite "3λ/4" as "3/4 wl"."""
    return f"{match[1] or 1}{match[2]} wl"


def _decimal(text: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise NecfoldError(
            f"{text!r} is ambiguous, as the comma may mark decimals or thousands;"
            f" write {text.replace(',', '.')} or {text.replace(',', '')}"
        )
    return float(text.replace(",", "."))
