"""The axes of a sweep: from a list or a range to the values along it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from necfold.antenna.value import Parser
from necfold.errors import NecfoldError, located, shown, suggest
from necfold.units import Length, Quantity, parse_count

MAX_POINTS = 1_000_000
_RANGE_KEYS = ("start", "stop", "points", "step")


@dataclass(frozen=True)
class Axis:
    """A swept key's values. Lengths are all in one unit."""

    values: tuple[Any, ...]

    def __repr__(self) -> str:
        return f"<{len(self.values)} values from {self.values[0]} to {self.values[-1]}>"


def cell(value: object) -> float | str:
    """A swept value as its column holds it."""
    if isinstance(value, Length | Quantity):
        return value.value if isinstance(value, Length) else value.in_unit
    return value if isinstance(value, int | float) else str(value)


def read_axes(
    specs: Mapping[str, Any], parser: Callable[[str], Parser], wavelength: float | None = None
) -> dict[str, Axis]:
    """An axis for each key, from a list or a range. `parser(key)` reads that key's values.

    Every axis is counted before any value is made, so that too large a grid is refused at once.
    """
    counts, values, axes = {}, {}, {}
    for key, spec in specs.items():
        with located(key):
            counts[key], values[key] = _counted(spec, parser(key), wavelength)
    if (size := math.prod(counts.values())) > MAX_POINTS:
        raise NecfoldError(
            f"{', '.join(specs)}: the grid has {size:,} points, over the limit of"
            f" {MAX_POINTS:,}; use fewer, or split the study"
        )
    for key in specs:
        with located(key):
            axes[key] = Axis(tuple(values[key]))
    return axes


def _counted(spec: Any, parse: Parser, wavelength: float | None) -> tuple[int, Iterable[Any]]:
    """How many values an axis has, and the values, which are made only as they are taken."""
    if isinstance(spec, Axis):
        return len(spec.values), spec.values
    if isinstance(spec, Mapping):
        return _range(spec, parse, wavelength)
    if isinstance(spec, str) or not isinstance(spec, Iterable):
        raise NecfoldError(
            f"{shown(spec)} is one value; give a list, or {{ start = ..., stop = ..., points = N }}"
        )
    listed: Any = spec if hasattr(spec, "__len__") else list(spec)
    if not len(listed):
        raise NecfoldError("the sweep is empty; list one or more values, or remove the key")
    return len(listed), _in_one_unit(map(parse, listed), wavelength)


def _range(
    spec: Mapping[str, Any], parse: Parser, wavelength: float | None
) -> tuple[int, Iterable[Any]]:
    """The same for evenly spaced values from `start` to `stop`, by `points` or by `step`."""
    for key in spec:
        if key not in _RANGE_KEYS:
            raise NecfoldError(f"{shown(key)} is not a key of a range; {suggest(key, _RANGE_KEYS)}")
    if not {"start", "stop"} <= set(spec) or ("points" in spec) == ("step" in spec):
        raise NecfoldError("the range is incomplete; give start, stop, and either points or step")
    given = [parse(spec[key]) for key in ("start", "stop", "step") if key in spec]
    first = given[0]
    if isinstance(first, str):
        raise NecfoldError(f"words have no range; list them, as in [{first!r}, ...]")
    start, stop, *step = (getattr(v, "value", v) for v in _in_one_unit(given, wavelength))
    if not math.isfinite(start + stop):
        raise NecfoldError("a range needs two finite ends; give numbers, or a list")
    if step:
        steps = (stop - start) / step[0] if step[0] else -1
        if steps < 0:
            raise NecfoldError("the sweep is empty, as step does not lead to stop; mend its sign")
        count = int(min(steps, 1e15) + 1e-9) + 1
    else:
        with located("points"):
            count = parse_count(spec["points"])
        if count < 1:
            raise NecfoldError("the sweep is empty; make points 1 or more")
        step = [(stop - start) / max(count - 1, 1)]

    def value(index: int) -> Any:
        number = float(f"{start + index * step[0]:.12g}")
        if isinstance(first, Length):
            return Length(number, first.unit)
        return type(first)(number) if isinstance(first, Quantity) else number

    return count, map(value, range(count))


def _in_one_unit(given: Iterable[Any], wavelength: float | None) -> Iterator[Any]:
    """The values, with lengths of mixed units all in the first one's, or in mm beside a gauge."""
    values = list(given)
    units = {value.unit for value in values if isinstance(value, Length)}
    if len(units) > 1:
        if "wl" in units and wavelength is None:
            raise NecfoldError("it mixes wl with other units; give the design frequency")
        unit = "mm" if "awg" in units else values[0].unit
        values = [Length.of(v.metres(wavelength or 1), unit, wavelength or 1) for v in values]
    yield from values
