"""From text to a table of elements and their sizes, knowing nothing of how a Yagi is laid out.

1. `_kind_of` tells from a heading what its column holds.
2. `_find_table` splits the lines into cells in each way that they might be meant: CSV, Markdown or
   columns of spaces, upright or sideways. It takes the first that has numbers under the headings.
3. `ElementTable` reads each cell as a size, and notes whatever it had to assume.
"""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice, pairwise, takewhile, zip_longest
from typing import NamedTuple

from necfold.antenna.elements import MAX_DIRECTORS
from necfold.errors import NecfoldError, Notice, located, shown
from necfold.units import Length, parse_diameter

# Headings, units and elements' names.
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
_UNITS = r"mm|cm|m|in|inch|inches|ft|feet|wl|λ|wavelengths?|awg|\""
_UNIT = re.compile(rf"(?:^|[\s(\[/,])({_UNITS})[\s.)\]]*$", re.IGNORECASE)
_BRACKETED_UNIT = re.compile(rf"[(\[]({_UNITS})[)\]]")
DRIVER = re.compile(r"driv|dipol|radiat|fold|\bfed\b|feed|strahler|^(de|dr|dri|drv)\b", re.I)
REFLECTOR = re.compile(r"^(r|re|ref|refl|rfl|r[eé]fle[ck]\w*)\b", re.IGNORECASE)
DIRECTOR = re.compile(r"^(d ?\d+|dir(ector|ektor)?)(?![a-z])", re.IGNORECASE)

# Splitting lines into cells.
_MOST_ROWS = MAX_DIRECTORS + 2
_MOST_LINES, _MOST_CHARACTERS = 1000, 100_000
_BARS = str.maketrans("│┃║\u201d\u2019", "|||″′")  # with a word processor's inches and feet
_MOST_ABOVE = 100  # rows before the headings
_RULE = re.compile(r"""[\s|:+,;"]*+[=_\-─-╿]{2}[\s|:+=_,;"\-─-╿]*""")
_ENDS_IN_NUMBER = re.compile(r" [\d.,]+( ?[a-z]{1,2})?$")
_ASIDE = re.compile(
    r"#(?!\s*\d|\w+(/\w)?[!?]|n/a)|(total|sum|boom|notes?|remarks?|comments?)\b", re.IGNORECASE
)
_FOOTNOTES = 2  # lines that may touch a table's foot
_WIDEST = 2000  # characters
_REACH = 8  # how many rows of a sideways table may come before its lengths
_UNIT_WORD = re.compile(rf"[(\[].*|({_UNITS})[.)\]]?|\d+/\d+\D*|[¼-¾⅐-⅞].*", re.IGNORECASE)
_PREPOSITION = re.compile(r"\b(from|to|the|of|on|in|between)$", re.IGNORECASE)
_QUALIFIER = re.compile(r"\b(half|other|outside|wire|boom|total|cum\w*\.?)$", re.IGNORECASE)
_NUMBERED = re.compile(r"\s*(dir\w*|element)\.? \d\d?\s", re.IGNORECASE)  # "Director 1"

# Reading the cells.
_GROUPED = r"[1-9]\d{0,2}%s\d{3}(?!\d)"
_BLANK = re.compile(r"[-–—]*|n/?a|nan", re.IGNORECASE)
_IN_UNIT = rf"(?: are|:)?(?: in)? ({_UNITS})\b(?!(?<=in) \w)"  # as in "sizes are in mm"
_TITLE_UNIT = re.compile(rf"\b(?:dimensions|sizes|measurements|units){_IN_UNIT}", re.IGNORECASE)
_DIAMETER_UNIT = re.compile(rf"\bdiameters?{_IN_UNIT}", re.IGNORECASE)

Cells = list[str]
Span = tuple[int, int]


class TableColumn(NamedTuple):
    """A column's index, its heading, and the unit that the heading names."""

    place: int
    heading: str
    unit: str | None


@lru_cache(maxsize=4096)
def _kind_of(heading: str) -> str | None:
    """What a column with this heading holds, or None if that is not known."""
    plain = _plain(heading)
    if key := _KEYS.match(plain):
        return key[0].replace(" ", "_")
    return next((kind for pattern, kind in _KINDS if re.search(pattern, plain)), None)


def _is_heading(cells: Sequence[str]) -> bool:
    """Whether these cells head at least a column of lengths and one of places."""
    kinds = {_kind_of(cell) for cell in cells}
    return bool(kinds & set(LENGTHS) and kinds & {*PLACES, "separation"})


def _columns_of(cells: Sequence[str]) -> dict[str, TableColumn]:
    """The columns by what they hold. Of one size in two units, the first is taken."""
    columns: dict[str, TableColumn] = {}
    for place, cell in enumerate(cells):
        if kind := _kind_of(cell):
            unit = _UNIT.search(_plain(cell)) or _BRACKETED_UNIT.search(_plain(cell))
            column = TableColumn(place, cell, unit[1] if unit else None)
            first = columns.setdefault(kind, column)
            alike = _UNIT.sub("", _plain(first.heading)) == _UNIT.sub("", _plain(cell))
            if kind != "name" and first != column and not (alike and first.unit != column.unit):
                raise NecfoldError(
                    f"{shown(first.heading)} and {shown(cell)} both give the"
                    f" {kind.replace('_', ' ')}; remove one"
                )
    if not columns.keys() & set(PLACES) and "separation" in columns:
        columns["spacing"] = columns.pop("separation")
    if "name" not in columns and "kind" in columns:
        columns["name"] = columns.pop("kind")
    if "name" not in columns and _kind_of(cells[0]) is None:
        columns["name"] = TableColumn(0, cells[0], None)
    return columns


def _plain(heading: str) -> str:
    """A heading in lower case, with single spaces, and "mm" for "millimetres"."""
    plain = " ".join(unicodedata.normalize("NFKC", heading[:200]).lower().replace("_", " ").split())
    return re.sub(r"\b(?:(m)illi|(c)enti)?(m)et(?:re|er)s?\b", r"\1\2\3", plain)


class TableRow(NamedTuple):
    """The cells of one line, or of one column of a sideways table."""

    place: str  # for a message: "line 4"
    cells: list[str]


class TableLayout(NamedTuple):
    """A table's headings, the rows below them, and the text at its top."""

    headings: TableRow
    rows: list[TableRow]
    title: str


def _find_table(text: str) -> TableLayout:
    """The first table in `text` that has headings for lengths and for places on the boom."""
    lines = text.translate(_BARS).rstrip(" \t\n,;").split("\n")
    if len(lines) > _MOST_LINES or sum(map(len, lines)) > _MOST_CHARACTERS:
        raise NecfoldError(
            f"it is over the limit of {_MOST_LINES:,} lines or {_MOST_CHARACTERS:,} characters;"
            " keep only the table"
        )
    numbered = {
        f"line {n}": re.sub(r"\*\*|`", "", line)  # without Markdown's bold and code marks
        for n, line in enumerate(lines, 1)
        if not _RULE.fullmatch(line)
    }
    first = None
    for layout in _layouts(list(numbered), list(numbered.values())):
        if _holds_sizes(layout):
            return layout
        first = first or layout
    if not first:
        raise NecfoldError(
            "no row has the headings position (or spacing) and length; head the table like this:"
            " element, position (mm), length (mm), diameter (mm)"
        )
    return first  # whose faults are reported cell by cell


def _layouts(places: list[str], lines: list[str]) -> Iterator[TableLayout]:
    """Each reading of the lines that has a row of headings. `places` names each line."""
    for rows in _splittings(places, lines):
        for turned in (rows, _transposed(rows)):
            for index, row in enumerate(turned[:_MOST_ABOVE]):
                if _is_heading(row.cells):
                    title = " ".join(cell for each in rows[:_MOST_ABOVE] for cell in each.cells)
                    yield _with_units(row, turned[index + 1 :], title)


def _holds_sizes(layout: TableLayout) -> bool:
    """Whether most rows have a number for their length, and no number is without a heading.

    A bad cell is then a fault of the table, to be reported, and no reason to try another split.
    """
    headings = layout.headings.cells
    lengths = {place for place, cell in enumerate(headings) if _kind_of(cell) in LENGTHS}
    headed = {0, *(place for place, cell in enumerate(headings) if cell)}
    rows = [row.cells for row in layout.rows if not _is_aside(row)]
    numbers = [{place for place, cell in enumerate(cells) if _is_number(cell)} for cells in rows]
    if any(_ENDS_IN_NUMBER.search(cell) for cell in headings if _kind_of(cell)):
        return False
    measured = sum(bool(each & lengths) for each in numbers)
    return all(each <= headed for each in numbers) and 2 * measured >= max(1, len(rows))


def _is_aside(row: TableRow) -> bool:
    """Whether a row is a footnote, a remark or a total."""
    first, *rest = filter(None, row.cells)
    return (not rest and _is_prose(first)) or bool(_ASIDE.match(first))


def _with_units(headings: TableRow, rows: list[TableRow], title: str) -> TableLayout:
    """Joins a row of units to the headings above it."""
    rows = [row for row in rows if any(row.cells)]
    below = rows[0].cells if rows else []
    if any(map(_UNIT.search, below)) and not any(_kind_of(c) or _is_number(c) for c in below):
        pairs = zip_longest(headings.cells, below, fillvalue="")
        cells = [" ".join(pair).strip() for pair in pairs]
        return TableLayout(TableRow(headings.place, cells), rows[1:], title)
    return TableLayout(headings, [row for row in rows if row.cells != headings.cells], title)


def _splittings(places: list[str], lines: list[str]) -> Iterator[list[TableRow]]:
    """The lines as cells, in each way that they might be meant."""
    if any("|" in line for line in lines):  # Markdown: outer bars are optional, quotes are inches
        bare = (re.sub(r"^\s*\||\|\s*$", "", line) for line in lines)
        yield list(map(TableRow, places, ([*map(_unquoted, line.split("|"))] for line in bare)))
    for delimiter in ";\t,":
        if any(delimiter in line for line in lines):
            yield _delimited(places, lines, delimiter)
    for cells in _split_at_spaces(lines):
        yield list(map(TableRow, places, cells))


def _delimited(places: list[str], lines: list[str], delimiter: str) -> list[TableRow]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        return [TableRow(places[reader.line_num - 1], [*map(str.strip, row)]) for row in reader]
    except csv.Error as error:
        raise NecfoldError(
            f"{places[reader.line_num - 1]}: {error}; save it again as CSV"
        ) from None


def _unquoted(cell: str) -> str:
    return re.sub(r'^"(.*)"$', r"\1", cell.strip())


def _transposed(rows: list[TableRow]) -> list[TableRow]:
    """The columns of a table that has its headings down the side."""
    block = [row.cells for row in rows if any(row.cells[1:])]
    columns = [list(cells) for cells in zip_longest(*block, fillvalue="")]
    return [TableRow(f"column {n}", cells) for n, cells in enumerate(columns[:_MOST_LINES], 1)]


def _is_number(text: str) -> bool:
    return bool(re.match(r"[-+#.]?[\d¼-¾⅐-⅞]", text))


def _is_prose(text: str) -> bool:
    """Whether this reads as a remark, and not as an element's name and sizes."""
    words = [each for each in text.split() if each[0].isalpha() and not _UNIT_WORD.fullmatch(each)]
    named = any(role.match(text.strip()) for role in (REFLECTOR, DRIVER, DIRECTOR))
    return len(text.split()) > 2 and len(words) > (2 if named else 0)


def _split_at_spaces(lines: Sequence[str]) -> Iterator[list[Cells]]:
    """Each way to split lines at spaces: first where they line up, and then word by word."""
    if max(map(len, lines), default=0) > _WIDEST:
        return
    lines = [re.sub(r"(?<=\S)\t", " \t", line).expandtabs() for line in lines]
    filled = [index for index, line in enumerate(lines) if line.strip()]
    headed = (n for n, i in enumerate(filled) if set(map(_kind_of, _words(lines[i]))) & {*LENGTHS})
    near = {m for n in islice(headed, 3) for m in range(n - _REACH, n + 1)}
    pairs = [pair for n, pair in enumerate(pairwise(filled)) if n in near]
    for top, second in sorted(pairs, key=lambda pair: pair[1] > pair[0] + 1):  # titles last
        foot = next((i for i in range(second, len(lines)) if not lines[i].strip()), len(lines))
        for end in range(foot, max(second, foot - _FOOTNOTES - 1), -1):
            block = _aligned(lines[top:end])
            count, above = len(block[0]), lines[top - 1].split() if top else []
            bridged = any("  " in cell for cells in block for cell in cells)
            if not bridged and sum(map(_is_number, above)) < max(2, count - 1):
                titles = [[line.strip()] for line in lines[:top]]
                yield [*titles, *block, *(_ragged(line, count) for line in lines[end:])]
    for top, _ in pairs:
        for count in dict.fromkeys([len(_fields(lines[top])), len(_words(lines[top]))]):
            yield [
                [x.strip()] if i < top else _ragged(x, count, i == top) for i, x in enumerate(lines)
            ]


def _aligned(lines: Sequence[str]) -> list[Cells]:
    """Split at the blank columns that run down through every line."""
    downwards = map("".join, zip_longest(*lines, fillvalue=""))
    inked = "".join("x" if characters.strip() else " " for characters in downwards)
    spans = [match.span() for match in re.finditer("x+", inked)]

    def texts(span: Span) -> list[str]:
        return [line[slice(*span)].strip() for line in lines]

    def below(span: Span) -> list[str]:
        return list(filter(None, texts(span)[1:]))

    def belongs(last: Span, span: Span, rest: list[Span]) -> bool:
        """Whether one space between these is inside a heading, a name, or a size and its unit."""
        before, cells = below(last), below(span)
        if before and cells:
            return all(map(_UNIT_WORD.fullmatch, cells)) or not any(map(_is_number, before + cells))
        close = takewhile(lambda pair: pair[1][0] - pair[0][1] == 1, pairwise([span, *rest]))
        leads = any(below(following) for _, following in close)
        if not (before and leads):
            return True
        # Where cells are right-aligned, a heading ends over them, but for its unit.
        flush = all(
            line[last[1] - 1 : last[1]].strip() for line in lines if line[slice(*last)].strip()
        )
        word = texts(span)[0]
        return (
            bool(_UNIT_WORD.fullmatch(word)) if flush else _continues(texts(last)[0] or "0", word)
        )

    columns = spans[:1]
    for index, span in enumerate(spans[1:], 2):
        if span[0] - columns[-1][1] == 1 and belongs(columns[-1], span, spans[index:]):
            span = columns.pop()[0], span[1]
        columns.append(span)
    return [list(cells) for cells in zip(*map(texts, columns), strict=True)]


def _ragged(line: str, count: int, heading: bool = False) -> Cells:
    """A line's cells, `count` of them if it can be cut so."""
    fields, words = _fields(line), _words(line)
    if not any(map(_is_number, words)):  # headings, or names
        ways = [fields, words, line.split()]
        return next(
            (way for way in ways if len(way) == count), words if heading else [line.strip()]
        )
    if _is_prose(line) and sum(map(_is_number, words)) == 1:
        return [line.strip()]
    if len(fields) > 1 and (len(fields) == count or len(words) != count or _NUMBERED.match(line)):
        return fields
    if _NUMBERED.match(line) or (len(words) > count and _kind_of(words[0]) in (None, "name")):
        return [" ".join(words[:2]), *words[2:]] if not _is_number(words[0]) else words
    return words


def _fields(line: str) -> Cells:
    """Cells separated by two or more spaces."""
    return re.findall(r"\S+(?: \S+)*", line)


def _words(line: str) -> Cells:
    """Cells separated by any space. A unit, or the rest of a phrase, stays with its cell."""
    cells: Cells = []
    for field in _fields(line):
        first, *rest = field.split()
        cells.append(first)
        for word in rest:
            if _continues(cells[-1], word):
                cells[-1] += f" {word}"
            else:
                cells.append(word)
    return cells


def _continues(cell: str, word: str) -> bool:
    """Whether `word` belongs to the cell before it, as its unit or the rest of its phrase."""
    if _UNIT_WORD.fullmatch(word):
        return not _is_number(word) or cell[-1].isdigit()
    if not (cell[0].isalpha() and word[0].isalpha()):
        return False
    if _PREPOSITION.search(cell) or _QUALIFIER.search(cell):
        return True
    return _kind_of(word) is None and not _QUALIFIER.match(word)


class ElementTable:
    """The rows of elements in a text. `unit` is that of numbers which have none."""

    def __init__(self, text: str, unit: str | None, wavelength: float) -> None:
        layout = _find_table(text)
        self.unit, self.wavelength, self.headings = unit, wavelength, layout.headings.cells
        self.notes: list[Notice] = []
        self.warnings: list[Notice] = []
        with located(layout.headings.place):
            self.columns = _columns_of(self.headings)
        self.rows = [row for row in layout.rows if self._is_element(row)]
        if not 0 < len(self.rows) <= _MOST_ROWS:
            raise NecfoldError(f"it has {len(self.rows)} rows of elements; give 1 to {_MOST_ROWS}")
        titled = _TITLE_UNIT.search(layout.title[:2000])
        self._title_unit = titled[1] if titled else None
        own, column = _DIAMETER_UNIT.search(layout.title[:2000]), self.columns.get("diameter")
        if own and column and not column.unit:
            self.columns["diameter"] = column._replace(unit=own[1])
            self.note("diameter unit", f"Diameters were read as {own[1]}, as it says.")
        self._read = {"name"}
        kinds = [kind for kind in self.columns if kind != "name"]
        cells = [self.text(row, kind) for row in range(len(self.rows)) for kind in kinds]
        # A mark is the decimal one if some number has it where it cannot group thousands.
        self._decimal_marks = {
            mark
            for mark in ".,"
            for cell in cells
            if re.search(rf"\d[{mark}]\d", cell)
            and not re.match("-?" + _GROUPED % f"[{mark}]", cell)
        }

    def note(self, kind: str, text: str) -> None:
        """Add a note, unless one of its kind is there."""
        if all(each.kind != kind for each in self.notes):
            self.notes.append(Notice(kind, text))

    def note_unread_columns(self) -> None:
        used = {self.columns[kind].place for kind in self._read if kind in self.columns}
        unread = [
            shown(heading)
            for place, heading in enumerate(self.headings)
            if place not in used and any(row.cells[place] for row in self.rows)
        ]
        if unread:
            self.note("unread columns", f"Not used: {', '.join(unread[:12])}.")

    def text(self, row: int, kind: str) -> str:
        """A cell's text: nothing if it is blank, or if there is no such column."""
        text = self.rows[row].cells[self.columns[kind].place] if kind in self.columns else ""
        return "" if _BLANK.fullmatch(text) else text

    def word(self, row: int, kind: str) -> str:
        """A cell's text, whose column then counts as used."""
        self._read.add(kind)
        return self.text(row, kind)

    def metres(self, row: int, kind: str) -> float:
        return self.size(row, kind).metres(self.wavelength)

    def optional(self, row: int, kind: str) -> float | None:
        return self.metres(row, kind) if self.text(row, kind) else None

    def size(self, row: int, kind: str) -> Length:
        """A cell's size. A bare number takes the heading's unit, the caller's, or the title's."""
        if kind not in self.columns:
            raise NecfoldError(f"it has no column for the {kind.replace('_', ' ')}; add one")
        text, column = self.word(row, kind), self.columns[kind]
        with located(f"{self.rows[row].place}, {shown(column.heading)}"):
            if not text:
                raise NecfoldError("the cell is empty; fill it in, or remove the row")
            text = self._ungrouped(re.sub(r"(?<=\d)[ '′](?=\d{3}(?![\d/]))", "", text))
            if re.search(r"[\d¼-¾⅐-⅞.]$", text) and not text.lower().startswith(("#", "awg")):
                text = f"{text} {column.unit or self.unit or self._unit_of_bare(text)}"
            return parse_diameter(text)

    def _unit_of_bare(self, text: str) -> str:
        if re.fullmatch(r"[-+]?0*[.,]?0+", text):
            return "m"
        if not self._title_unit:
            raise NecfoldError(
                f"{shown(text)} has no unit; put one in the heading, as in length (mm), or give"
                " --unit"
            )
        self.note("unit", f"Bare numbers were read as {self._title_unit}, which the title names.")
        return self._title_unit

    def _ungrouped(self, text: str) -> str:
        """`text` with a decimal point, and no mark between thousands."""
        if len(self._decimal_marks) != 1:
            return text
        grouping = "." if "," in self._decimal_marks else ","
        plain = re.sub(_GROUPED % f"[{grouping}]", lambda m: m[0].replace(grouping, ""), text)
        if plain != text:
            why = "since other cells have the other decimal mark"
            self.note("thousands", f"{shown(text)} was read as {plain}, {why}.")
        return plain.replace(",", ".")

    def _is_element(self, row: TableRow) -> bool:
        cells, count = row.cells, len(self.headings)
        if _is_aside(row):
            first = next(filter(None, cells))
            text = f"The text at {row.place}, {shown(first)}, was not taken for an element."
            self.note(f"aside at {row.place}", text)
            return False
        if any(cells[count:]):
            raise NecfoldError(
                f"{row.place}: it has more cells than the headings; give each column a heading,"
                " and put any number with a decimal comma in quotes"
            )
        cells += [""] * (count - len(cells))
        return True
