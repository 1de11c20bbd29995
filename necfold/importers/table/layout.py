"""Finding a table in text: CSV, Markdown or columns of spaces, upright or sideways.

The lines are split into cells in each way that they might be meant, and each result is tried both
upright and transposed. The first that has the needed headings, with numbers below them, is taken.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, takewhile, zip_longest
from typing import NamedTuple

from necfold.antenna.elements import MAX_DIRECTORS
from necfold.errors import NecfoldError
from necfold.importers.table.headings import (
    DIRECTOR,
    DRIVER,
    LENGTHS,
    REFLECTOR,
    UNIT,
    UNITS,
    is_heading,
    kind_of,
)

MOST_ROWS = MAX_DIRECTORS + 2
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
_UNIT_WORD = re.compile(rf"[(\[].*|({UNITS})[.)\]]?|\d+/\d+\D*|[¼-¾⅐-⅞].*", re.IGNORECASE)
_PREPOSITION = re.compile(r"\b(from|to|the|of|on|in|between)$", re.IGNORECASE)
_QUALIFIER = re.compile(r"\b(half|other|outside|wire|boom|total|cum\w*\.?)$", re.IGNORECASE)
_NUMBERED = re.compile(r"\s*(dir\w*|element)\.? \d\d?\s", re.IGNORECASE)  # "Director 1"

Cells = list[str]
Span = tuple[int, int]


class TableRow(NamedTuple):
    """The cells of one line, or of one column of a sideways table."""

    place: str  # for a message: "line 4"
    cells: list[str]


class TableLayout(NamedTuple):
    """A table's headings, the rows below them, and the text at its top."""

    headings: TableRow
    rows: list[TableRow]
    title: str


def find_table(text: str) -> TableLayout:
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
                if is_heading(row.cells):
                    title = " ".join(cell for each in rows[:_MOST_ABOVE] for cell in each.cells)
                    yield _with_units(row, turned[index + 1 :], title)


def _holds_sizes(layout: TableLayout) -> bool:
    """Whether most rows have a number for their length, and no number is without a heading.

    A bad cell is then a fault of the table, to be reported, and no reason to try another split.
    """
    headings = layout.headings.cells
    lengths = {place for place, cell in enumerate(headings) if kind_of(cell) in LENGTHS}
    headed = {0, *(place for place, cell in enumerate(headings) if cell)}
    rows = [row.cells for row in layout.rows if not is_aside(row)]
    numbers = [{place for place, cell in enumerate(cells) if _is_number(cell)} for cells in rows]
    if any(_ENDS_IN_NUMBER.search(cell) for cell in headings if kind_of(cell)):
        return False
    measured = sum(bool(each & lengths) for each in numbers)
    return all(each <= headed for each in numbers) and 2 * measured >= max(1, len(rows))


def is_aside(row: TableRow) -> bool:
    """Whether a row is a footnote, a remark or a total."""
    first, *rest = filter(None, row.cells)
    return (not rest and _is_prose(first)) or bool(_ASIDE.match(first))


def _with_units(headings: TableRow, rows: list[TableRow], title: str) -> TableLayout:
    """Joins a row of units to the headings above it."""
    rows = [row for row in rows if any(row.cells)]
    below = rows[0].cells if rows else []
    if any(map(UNIT.search, below)) and not any(kind_of(c) or _is_number(c) for c in below):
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
    headed = (n for n, i in enumerate(filled) if set(map(kind_of, _words(lines[i]))) & {*LENGTHS})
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
    if _NUMBERED.match(line) or (len(words) > count and kind_of(words[0]) in (None, "name")):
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
    return kind_of(word) is None and not _QUALIFIER.match(word)
