"""Reading a Yagi's dimensions from a table.

`_places` decides whether the numbers along the boom are gaps or running totals. The driver's sizes,
and any tapers, insulation and boom correction, are read as a saved cut list gives them.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, count, pairwise, takewhile
from typing import NamedTuple

from necfold.antenna.boom import Boom
from necfold.antenna.elements import DRIVEN, Driven, FoldedDipole, Hairpin
from necfold.antenna.layout import Jacket, Rod
from necfold.antenna.value import Size, keys_of
from necfold.design.sizes import Scale, stock_keys
from necfold.errors import NecfoldError, Notice, choose, located, shown
from necfold.importers.found import FoundYagi, check_apart, check_lengths, facing_beam, fold_of
from necfold.importers.table import reader
from necfold.importers.table.reader import ElementTable
from necfold.theory.taper import Tube
from necfold.units import METRES, C, read_diameter, read_permittivity

_SEVERAL = re.compile(r"\b(d|dir\w*) ?\d+ ?([-\u2013&+/,]|to|and) ?(d|dir\w*)? ?\d+$", re.I)
_TOTALS, _GAPS, _TO_NEXT = "positions on the boom", "gaps from the row before", "gaps to the next"
_FROM_DRIVER, _OUTWARDS = "distances from the driver", "gaps outwards from the driver"
# What each kind of heading can mean, likeliest first.
_MEANINGS = {
    "position": (_TOTALS, _FROM_DRIVER),
    "from_driver": (_TOTALS, _FROM_DRIVER),
    "gap": (_GAPS, _TO_NEXT, _OUTWARDS),
    "gap_to_next": (_TO_NEXT,),
    "distance": (_TOTALS, _GAPS, _TO_NEXT, _FROM_DRIVER, _OUTWARDS),
    "spacing": (_GAPS, _TO_NEXT, _OUTWARDS, _TOTALS, _FROM_DRIVER),
}
# Gaps that Yagis have, in wavelengths. Only the driver's neighbours come closer.
_USUAL_GAPS, _CLOSEST = (0.06, 0.5), 0.01


def yagi_in_table(
    text: str, frequency: float, unit: str | None, diameter: Size | None, keep: bool
) -> FoundYagi:
    """The Yagi in a table with a row, or a column, for each element."""
    with located("unit"):
        unit = choose(unit, (*METRES, "wl")) if unit else None
    table = ElementTable(text, unit, C / frequency)
    rows = range(len(table.rows))
    kinds = [_length_kind(table, row) for row in rows]
    lengths = [table.metres(r, kinds[r]) * (2 if kinds[r] == "half_length" else 1) for r in rows]
    radii = [_radius(table, row, diameter) for row in rows]
    for row in rows:
        place = table.rows[row].place
        if several := _SEVERAL.search(table.text(row, "name")):
            raise NecfoldError(f"{place}: {shown(several[0])} is several; give each its row")
        if min(lengths[row], radii[row]) <= 0:
            raise NecfoldError(f"{place}: each element needs a positive size")
    check_lengths(lengths, frequency)
    how = "centre to tip" if "half_length" in kinds else "tip to tip"
    table.note("lengths", f"Lengths were taken as {how}, for elements clear of a metal boom.")
    named = [row for row in rows if reader.DRIVER.search(table.text(row, "name"))]
    mixed = any(reader.REFLECTOR.match(table.text(row, "name")) for row in named)
    if len(named) > 1 or mixed or (not named and len(rows) == 2):
        raise NecfoldError("it is unclear which is fed; call one row driven in an element column")

    def driver_at(places: Sequence[float]) -> int:
        order = sorted(rows, key=lambda row: places[row])
        order = order if lengths[order[0]] >= lengths[order[-1]] else order[::-1]
        return named[0] if named else order[min(1, len(order) - 1)]

    places = _places(table, driver_at)
    fed = driver_at(places)
    if not named:
        which = f"The element at {table.rows[fed].place}, second from the longer end"
        table.note("driver", f"{which}, was taken for the driver.")
    rods = [
        Rod(table.text(row, "name"), places[row] - places[fed], lengths[row], radii[row])
        for row in rows
    ]
    rods = [_with_stock(table, row, rod) for row, rod in enumerate(rods)]
    driver = rods.pop(fed)
    check_apart([driver, *rods])
    _, rods = facing_beam(driver, rods, frequency)
    _check_names(table, rods)
    scale = Scale(table.size(fed, kinds[fed]).unit, table.wavelength)
    with located(table.rows[fed].place):
        kept = _kept_driver(table, fed, driver, scale, keep)
        hairpin = _hairpin(table, fed) if kept and not isinstance(kept, FoldedDipole) else None
    boom = _boom(table, scale)
    table.note_unread_columns()
    return FoundYagi(scale, kept or driver, rods, table.notes, table.warnings, hairpin, boom)


def _length_kind(table: ElementTable, row: int) -> str:
    """The row's best column of lengths: free-space ones, then whole ones, then halves."""
    kinds = [kind for kind in reader.LENGTHS if kind in table.columns]
    return next((kind for kind in kinds if table.text(row, kind)), kinds[-1])


def _boom(table: ElementTable, scale: Scale) -> Boom | None:
    """The boom, where one correction is given beside free-space lengths."""
    rows = [row for row in range(len(table.rows)) if table.text(row, "free_length")]
    if len({table.text(row, "correction") for row in rows}) != 1:
        return None
    correction = table.optional(rows[0], "correction")
    return Boom(correction=scale.length(correction)) if correction else None


def _radius(table: ElementTable, row: int, diameter: Size | None) -> float:
    """From the row's cell, or else from `diameter`."""
    kind = "diameter" if "diameter" in table.columns else "radius"
    if table.text(row, kind) or (kind in table.columns and not diameter):
        if diameter and all(table.text(each, kind) for each in range(len(table.rows))):
            table.note("diameter", "The table's own diameters were used, and not --diameter.")
        return table.metres(row, kind) / (2 if kind == "diameter" else 1)
    if not diameter:
        raise NecfoldError("it has no diameter column; add one, or give --diameter")
    with located("diameter"):
        return read_diameter(diameter).metres(table.wavelength) / 2


def _check_names(table: ElementTable, rods: list[Rod]) -> None:
    """Warn if the beam does not point the way that the rows' names say."""
    for rod in rods:
        if (reader.REFLECTOR if rod.x > 0 else reader.DIRECTOR).match(rod.name):
            name, role = shown(rod.name), "director" if rod.x > 0 else "reflector"
            text = f"At this frequency {name} acts as a {role}; check the frequency and the sizes."
            table.warnings.append(Notice("role", text))
            return


class _PlaceReading(NamedTuple):
    """The places on the boom, in metres, that a kind of column gives under one meaning."""

    kind: str
    meaning: str
    places: list[float]

    @property
    def gaps(self) -> list[float]:
        return [b - a for a, b in pairwise(sorted(self.places))]

    def agrees(self, other: "_PlaceReading") -> bool:
        pairs = zip(self.gaps, other.gaps, strict=True)
        return all(math.isclose(*pair, rel_tol=0.02) for pair in pairs)


def _places(table: ElementTable, driver_at: Callable[[Sequence[float]], int]) -> list[float]:
    """Each row's place on the boom in metres. `driver_at(places)` is the driver's row."""
    readings = [
        each for kind in reader.PLACES if kind in table.columns for each in _readings(table, kind)
    ]
    if not readings:
        _refuse_places(table)

    def usual(reading: _PlaceReading) -> bool:
        fed = sorted(reading.places).index(reading.places[driver_at(reading.places)])
        low, high = _USUAL_GAPS
        return all(
            (_CLOSEST if n in (fed - 1, fed) else low) <= gap / table.wavelength <= high
            for n, gap in enumerate(reading.gaps)
        )

    def plausibility(reading: _PlaceReading) -> tuple[bool, ...]:
        confirmed = any(each.kind != reading.kind and each.agrees(reading) for each in readings)
        in_order = sorted(reading.places) in (reading.places, reading.places[::-1])
        return confirmed, usual(reading), in_order

    best = max(readings, key=plausibility)
    others = [each for each in readings if not each.agrees(best)]
    rivals = [each for each in others if plausibility(each) == plausibility(best)]
    if len({each.kind for each in readings}) > 1 and not plausibility(best)[0]:
        rivals += [each for each in others if each.kind != best.kind]

    def described(reading: _PlaceReading) -> str:
        gaps = ", ".join(f"{gap * 1e3:.5g}" for gap in reading.gaps[:6])
        more = ", ..." if len(reading.gaps) > 6 else ""
        text = f"{shown(table.columns[reading.kind].heading)} as {reading.meaning}"
        return f"{text} (gaps of {gaps}{more} mm)" if gaps else text

    table.note("places", f"It read {described(best)}.")
    if rivals:
        name = "position" if rivals[0].meaning in (_TOTALS, _FROM_DRIVER) else "gap"
        advice = f"If that is meant, keep one such column, headed {name}."
        text = f"It could also read {described(rivals[0])}. {advice}"
        table.warnings.append(Notice("other places", text))
    elif not usual(best):
        low, high = (pick(best.gaps) / table.wavelength for pick in (min, max))
        text = (
            f"Gaps of {low:.2g} to {high:.2g} wl are unusual for a Yagi. Head the column position"
            " if it has running totals, or gap if not, and check its unit."
        )
        table.warnings.append(Notice("unusual gaps", text))
    return best.places


def _readings(table: ElementTable, kind: str) -> Iterator[_PlaceReading]:
    """Each meaning of a column that gives every element a place of its own."""
    cells = [table.optional(row, kind) for row in range(len(table.rows))]
    sizes = [cell or 0.0 for cell in cells]
    if sizes.count(0) > 1:
        return
    zero = sizes.index(0) if 0 in sizes else None
    places = {}
    if None not in cells[1:] or kind == "from_driver":
        places[_TOTALS] = sizes
    if min(sizes) >= 0:
        # A short first gap is from the end of the boom.
        if zero == 0 or (zero is None and sizes[0] < _USUAL_GAPS[0] * table.wavelength):
            places[_GAPS] = list(accumulate(sizes))
        if zero == len(sizes) - 1:
            places[_TO_NEXT] = [0, *accumulate(sizes[:-1])]
        if zero == 1 and len(sizes) > 2:
            places[_FROM_DRIVER] = [-sizes[0], *sizes[1:]]
            places[_OUTWARDS] = [-sizes[0], *accumulate(sizes[1:])]
    for meaning in _MEANINGS[kind]:
        if len(set(places.get(meaning, ()))) == len(sizes):
            yield _PlaceReading(kind, meaning, places[meaning])


def _refuse_places(table: ElementTable) -> None:
    """Raise an error that says why the column of places has no valid reading."""
    kind = next(kind for kind in reader.PLACES if kind in table.columns)
    sizes = [table.optional(0, kind) or 0.0]
    for row in range(1, len(table.rows)):
        sizes.append(table.metres(row, kind))
        if sizes[-1] in (sizes[:-1] if _MEANINGS[kind][0] == _TOTALS else [0]):
            raise NecfoldError(f"{table.rows[row].place}: each element needs a position of its own")
    raise NecfoldError(
        f"{table.rows[0].place}: gaps are positive, and the first or last must be 0 or blank; mend"
        " that, or give a position column"
    )


def _with_stock(table: ElementTable, row: int, rod: Rod) -> Rod:
    """`rod` with the sections and the insulation of its row."""
    every = (f"section_{n}" for n in count(1))
    names = takewhile(lambda name: table.text(row, f"{name}_length"), every)
    sections = [
        Tube(table.metres(row, f"{name}_length"), table.metres(row, f"{name}_diameter") / 2)
        for name in names
    ]
    jacket = None
    if thickness := table.optional(row, "insulation_thickness"):
        jacket = Jacket(thickness, read_permittivity(table.word(row, "insulation_permittivity")))
    return rod._replace(sections=tuple(sections), jacket=jacket)


def _kept_driver(
    table: ElementTable, row: int, rod: Rod, scale: Scale, keep: bool
) -> Driven | None:
    """The driver of a row, or None if a fold is to replace it. A fold is always kept."""
    kinds = {each.kind: each for each in DRIVEN}
    wide = table.text(row, "separation") or table.text(row, "outside_width")
    folded = wide or (keep and re.search("fold|falt", table.text(row, "name"), re.I))
    named = table.word(row, "kind") or ("folded" if folded else "dipole")
    kind = kinds[choose(named, kinds)]
    if kind is FoldedDipole:
        return _fold(table, row, rod, scale)
    if not keep:
        return None
    keys = {"length": scale.length(rod.length), **stock_keys(rod, scale)}
    for name in {"separation", "rod_length", "rod_diameter"} & keys_of(kind).keys():
        if name != "rod_diameter" or table.text(row, name):
            keys[name] = table.size(row, name)
    if "capacitor" in keys_of(kind) and (farads := table.word(row, "capacitor")):
        keys["capacitor"] = farads if farads[-1].isalpha() else f"{farads} pF"
    return kind(**keys)


def _hairpin(table: ElementTable, row: int) -> Hairpin | None:
    if not table.text(row, "hairpin_length"):
        return None
    own = table.size(row, "hairpin_diameter") if table.text(row, "hairpin_diameter") else None
    return Hairpin(table.size(row, "hairpin_length"), table.size(row, "hairpin_separation"), own)


def _fold(table: ElementTable, row: int, rod: Rod, scale: Scale) -> FoldedDipole:
    """A fold, from the sizes between its wires' axes or else from its outside sizes."""
    keys = {name: table.word(row, name) for name in ("ends", "wires", "plane", "permittivity")}
    other = (table.optional(row, "other_diameter") or 2 * rod.radius) / 2
    length, separation = rod.length, table.optional(row, "separation")
    how = "between its axes" if separation else "outside sizes"
    ends = "" if keys["ends"] else ", with square ends"
    plane = "" if keys["plane"] else ", upright"
    table.note("fold", f"The fold's sizes were taken as {how}{ends}{plane}.")
    if not separation:
        if not (width := table.optional(row, "outside_width")):
            raise NecfoldError("a fold needs its separation; add a column for it")
        three = keys["wires"].startswith("3")
        separation = width / 2 - other if three else width - rod.radius - other
        length -= 2 * min(rod.radius, other)
    given = {name: word for name, word in keys.items() if word}
    return fold_of(rod._replace(length=length), separation, other, scale, **given)
