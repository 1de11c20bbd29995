"""What a table's headings mean."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from necfold.errors import NecfoldError, shown

_PLACE = r"spac|\bgap|\bpos|dist|location|offset|abstand|separation"
_FROM = r"\b(from|to|of|after|vom|zum|ab)\b.*\b"
# A cut list's headings that are spelled as a study's keys.
_KEYS = re.compile(
    r"(section \d+|rod|hairpin) (length|diameter|separation)|insulation (thickness|permittivity)"
    r"|(kind|ends|wires|plane|permittivity)$|capacitor(?=\W*(pf\W*)?$)"
)
# Otherwise the first pattern that a heading matches names its column; "" is a column to pass over.
_KINDS = (
    (r"(wire|boom|stock|balun|cumulative) len|^tip len|boom dia|bend radius|feed gap", ""),
    (r"free.space len", "free_length"),
    (r"correction", "correction"),
    (r"other dia", "other_diameter"),
    (r"outside width", "outside_width"),
    (r"half|1.2 ?(len|el)", "half_length"),
    (r"\bdia|ø|⌀|durchm|\bo\.?d\b", "diameter"),
    (r"radius", "radius"),
    (r"\blen|\bl(ä|ae)nge|tip.to.tip", "length"),
    (_FROM + r"(prev|preced|last|prior|above|vorig)", "gap"),
    (_FROM + r"(next|following|below)", "gap_to_next"),
    (_FROM + r"(driv|dipol|de\b|radiat|feed|strahler)", "from_driver"),
    (_FROM + r"(ref|r\b|rear|back|start|origin|end|front|first|zero)|\bcum|running", "position"),
    (rf"(total|abs).*({_PLACE})|({_PLACE}).*(total|abs|boom)|\bpos|location|^x\b", "position"),
    (r"\bgap|between", "gap"),
    (r"separation", "separation"),
    (r"spac|abstand", "spacing"),
    (r"dist|offset", "distance"),
    (r"element|name|type|role|part", "name"),
)
LENGTHS = ("free_length", "length", "half_length")
PLACES = ("position", "from_driver", "gap", "gap_to_next", "distance", "spacing")
UNITS = r"mm|cm|m|in|inch|inches|ft|feet|wl|λ|wavelengths?|awg|\""
UNIT = re.compile(rf"(?:^|[\s(\[/,])({UNITS})[\s.)\]]*$", re.IGNORECASE)
_BRACKETED_UNIT = re.compile(rf"[(\[]({UNITS})[)\]]")
DRIVER = re.compile(r"driv|dipol|radiat|fold|\bfed\b|feed|strahler|^(de|dr|dri|drv)\b", re.I)
REFLECTOR = re.compile(r"^(r|re|ref|refl|rfl|r[eé]fle[ck]\w*)\b", re.IGNORECASE)
DIRECTOR = re.compile(r"^(d ?\d+|dir(ector|ektor)?)(?![a-z])", re.IGNORECASE)


class TableColumn(NamedTuple):
    """A column's index, its heading, and the unit that the heading names."""

    place: int
    heading: str
    unit: str | None


@lru_cache(maxsize=4096)
def kind_of(heading: str) -> str | None:
    """What a column with this heading holds, or None if that is not known."""
    plain = _plain(heading)
    if key := _KEYS.match(plain):
        return key[0].replace(" ", "_")
    return next((kind for pattern, kind in _KINDS if re.search(pattern, plain)), None)


def is_heading(cells: Sequence[str]) -> bool:
    """Whether these cells head at least a column of lengths and one of places."""
    kinds = {kind_of(cell) for cell in cells}
    return bool(kinds & set(LENGTHS) and kinds & {*PLACES, "separation"})


def columns_of(cells: Sequence[str]) -> dict[str, TableColumn]:
    """The columns by what they hold. Of one size in two units, the first is taken."""
    columns: dict[str, TableColumn] = {}
    for place, cell in enumerate(cells):
        if kind := kind_of(cell):
            unit = UNIT.search(_plain(cell)) or _BRACKETED_UNIT.search(_plain(cell))
            column = TableColumn(place, cell, unit[1] if unit else None)
            first = columns.setdefault(kind, column)
            alike = UNIT.sub("", _plain(first.heading)) == UNIT.sub("", _plain(cell))
            if kind != "name" and first != column and not (alike and first.unit != column.unit):
                raise NecfoldError(
                    f"{shown(first.heading)} and {shown(cell)} both give the"
                    f" {kind.replace('_', ' ')}; remove one"
                )
    if not columns.keys() & set(PLACES) and "separation" in columns:
        columns["spacing"] = columns.pop("separation")
    if "name" not in columns and "kind" in columns:
        columns["name"] = columns.pop("kind")
    if "name" not in columns and kind_of(cells[0]) is None:
        columns["name"] = TableColumn(0, cells[0], None)
    return columns


def _plain(heading: str) -> str:
    """A heading in lower case, with single spaces, and "mm" for "millimetres"."""
    plain = " ".join(unicodedata.normalize("NFKC", heading[:200]).lower().replace("_", " ").split())
    return re.sub(r"\b(?:(m)illi|(c)enti)?(m)et(?:re|er)s?\b", r"\1\2\3", plain)
