"""The words for each result column and study key."""

import os
import re
from collections.abc import Iterable
from typing import NamedTuple

from necfold.antenna.elements import Yagi
from necfold.antenna.value import keys_of
from necfold.models.figures import FIGURES
from necfold.study.study import Study

RESULTS = {
    "source": "Source",
    "run": "Run",
    "frequency_mhz": "Frequency (MHz)",
    "model": "Model",
    "engine": "Engine",
    "method": "Method",
    "tag": "Tag",
    "segment": "Segment",
    "reference_ohm": "Reference impedance (Ω)",
    "status": "Status",
    "warnings": "Warnings",
    "error": "Error",
} | {name: figure.with_unit(figure.label) for name, figure in FIGURES.items()}
_KEYS = {  # those that their own words do not explain
    "diameter": "Element diameter",
    "segments": "Segments per element",
    "reference": "Reference impedance",
    "bandwidth_vswr": "VSWR at the band edges",
    "tuned_length": "Tuned driver length",
    "driven.kind": "Kind of driver",
    "driven.other_diameter": "Unfed wire's diameter",
    "driven.wires": "Wires in the driver",
    "driven.rod_length": "Matching rod's length",
    "driven.rod_diameter": "Matching rod's diameter",
    "driven.capacitor": "Series capacitor",
    "ground.height": "Height above ground",
    "ground.soil": "Soil",
    "ground.polarisation": "Polarisation",
    "feed.length": "Feed line length",
    "feed.impedance": "Feed line impedance",
    "feed.loss": "Feed line loss",
    "feed.velocity_factor": "Velocity factor",
    "feed.balun": "Balun",
    "feed.balun_length": "Balun loop length",
    "feed.ratio": "Balun ratio",
    "feed.radio": "Radio's impedance",
    "feed.cable": "Cable",
}
_PARTS = {"driven": "driver", "directors": "director", "sections": "section"}
_UNITS = {"wl": "λ", "ohm": "Ω", "s_per_m": "S/m", "mhz": "MHz", "awg": "AWG", "deg": "°"}
_UNITS |= {"pf": "pF", "db": "dB", "dbi": "dBi", "db_per_m": "dB/m"}
_WITH_UNIT = re.compile(rf"(.*?)_({'|'.join(_UNITS)}|mm|cm|m|in|ft)")
_STUDY_KEY = re.compile(
    "|".join(
        rf"{name}\..+" if declared.kinds and not declared.many else rf"{name}(\..+)?"
        for name, declared in (keys_of(Study) | keys_of(Yagi)).items()
    )
)


class Heading(NamedTuple):
    """A column's name taken apart. `unit` is as people write it, and may be empty."""

    key: str
    unit: str


def heading(column: str) -> Heading:
    match = _WITH_UNIT.fullmatch(column)
    return Heading(match[1], _UNITS.get(match[2], match[2])) if match else Heading(column, "")


def is_study_key(column: str) -> bool:
    """Whether only a swept key can have given a column this name."""
    return column not in RESULTS and bool(_STUDY_KEY.fullmatch(heading(column).key))


def is_result(column: str) -> bool:
    return column in RESULTS or column.startswith("tuned_")


def words(column: str) -> str:
    """A column or a key in words, without its unit. A deck's symbol stays as it was written."""
    key = heading(column).key
    if column in RESULTS:
        return RESULTS[column].partition(" (")[0]
    if key in _KEYS:
        return _KEYS[key]
    if key == column and not is_study_key(key) and not is_result(key):
        return column.removeprefix("sy.")
    return " ".join(_PARTS.get(word, word) for word in re.split(r"[._]", key)).capitalize()


def label(column: str) -> str:
    """A column or a key in words for an axis, with its unit: "Reflector spacing (λ)"."""
    unit = heading(column).unit
    return RESULTS.get(column) or words(column) + f" ({unit})" * bool(unit)


def quantity(column: str, value: float | str, digits: int = 6) -> str:
    """One of a column's values with its unit: "0.2 λ"."""
    if isinstance(value, str):
        return value
    return f"{value:.{digits}g} {heading(column).unit}".replace(" °", "°").rstrip()


def short_names(paths: Iterable[str]) -> dict[str, str]:
    """Each path without the folder that they all share."""
    paths = list(map(str, paths))
    shared = re.sub(r"[^/\\]*$", "", os.path.commonprefix(paths))  # noqa: RUF071
    return {path: path[len(shared) :] for path in paths}


def element_name(name: str) -> str:
    """An element or one of its wires in words: "directors.2" is "Director 2"."""
    return " ".join(_PARTS.get(word, word) for word in name.split(".")).capitalize()
