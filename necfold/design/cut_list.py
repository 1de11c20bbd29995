"""The cut list as a table of numbers. `cut_sheet` has it in words, for the workshop."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from necfold.antenna.boom import Mount
from necfold.antenna.layout import Jacket, Rod
from necfold.design.tape import Tape
from necfold.errors import NecfoldError, choose, located
from necfold.models.case import Case
from necfold.models.choice import best_model
from necfold.models.drivers.facts import Part
from necfold.models.solution import solve_case
from necfold.study.file import StudyLike, as_study
from necfold.study.keys import entries
from necfold.study.study import Study, build_case, path_of
from necfold.units import METRES, Length

if TYPE_CHECKING:
    import pandas as pd

_FIRST = ("position", "length", "diameter", "other_diameter", "outside_width", "wire_length")
_DECIMALS = {"mm": 1, "cm": 2, "m": 4, "in": 2, "ft": 3, "wl": 4}
_MICROWAVE = 0.15  # metres of wavelength, below which sizes get one more decimal


class Cut(NamedTuple):
    """One element's sizes in metres, and its other facts, by the names of their columns."""

    sizes: dict[str, float]
    facts: dict[str, object]


def building_unit(study: Study) -> str:
    """The unit of the study's driven length, or of its metal if that is in wavelengths."""
    sizes = [entry.value for entry in entries(study.antenna.driven).values()] + [study.diameter]
    units = [size.unit for size in sizes if isinstance(size, Length) and size.unit in METRES]
    return units[0] if units else "mm" if study.frequency else "wl"


def checked_unit(study: Study, unit: str | None) -> str:
    with located("unit"):
        unit = choose(unit or building_unit(study), (*METRES, "wl"))
    if unit != "wl" and not study.frequency:
        raise NecfoldError('frequency: missing; a cut list needs one, such as "146 MHz"')
    return unit


def cut_list(source: StudyLike, unit: str | None = None, **settings: Any) -> "pd.DataFrame":
    """Each element's position from the back of the boom, its length to cut, and its diameter.

    Lengths are outside sizes, with any boom correction added. Further columns appear for what
    the antenna has: a fold, a match, a taper, insulation, a boom or a balun loop. `unit` defaults
    to the study's own. The model's warnings are in the table's `attrs["warnings"]`.
    """
    import pandas as pd

    study = as_study(source, settings)
    with located(path_of(study)):
        case, unit = build_case(study), checked_unit(study, unit)
    cuts = cuts_of(study, case)
    rows = [
        {"element": name}
        | {f"{key}_{unit}": _number(key, size, unit, case) for key, size in cut.sizes.items()}
        | cut.facts
        for name, cut in cuts.items()
    ]
    table = pd.DataFrame(rows)
    first = ["element", *(name for key in _FIRST if (name := f"{key}_{unit}") in table)]
    table = table[first + [name for name in table if name not in first]]
    table.attrs["warnings"] = list(warnings_of(case))
    return table


def warnings_of(case: Case) -> tuple[str, ...]:
    try:
        return solve_case(case).warnings
    except NecfoldError as error:
        return (f"this antenna cannot be solved: {error}",)


def cuts_of(study: Study, case: Case) -> dict[str, Cut]:
    """The elements by name, from the back of the boom."""
    places = {"driven": 0.0} | {rod.name: rod.x for rod in case.rods}
    cuts = {"driven": _driven(study, case)} | {rod.name: _parasitic(rod, case) for rod in case.rods}
    for name, x in places.items():
        cuts[name].sizes["position"] = x - min(places.values())
    return {name: cuts[name] for name in sorted(places, key=places.__getitem__)}


def as_built(rod: Rod, case: Case) -> Rod:
    """A parasitic element with the boom's correction added at its tips."""
    return rod._replace(length=rod.length + case.boom.correction) if case.boom else rod


def _parasitic(rod: Rod, case: Case) -> Cut:
    cut = _straight(as_built(rod, case))
    if case.boom:
        cut.sizes.update(free_space_length=rod.length, boom_correction=case.boom.correction)
    return cut


def _straight(rod: Rod) -> Cut:
    cut = _insulation(rod.jacket)
    cut.sizes.update(length=rod.length, diameter=2 * rod.radius)
    for number, tube in enumerate(rod.sections, 1):
        cut.sizes[f"section_{number}_length"] = tube.length
        cut.sizes[f"section_{number}_diameter"] = 2 * tube.radius
    if rod.sections:
        cut.sizes["tip_length"] = rod.tubes[-1].length
    return cut


def _insulation(jacket: Jacket | None) -> Cut:
    if not jacket:
        return Cut({}, {})
    return Cut(
        {"insulation_thickness": jacket.thickness}, {"insulation_permittivity": jacket.permittivity}
    )


def _driven(study: Study, case: Case) -> Cut:
    driver, gap = case.driver, case.driver.gap(case.wavelength)
    if driver.element:
        sizes, facts = _straight(driver.element)
        if driver.split:
            sizes["stock_length"] = driver.length - gap
        for mark in driver.marks():
            name = mark.key.removeprefix("driven.").replace(".", "_")
            if mark.key.endswith("capacitor"):
                facts[f"{name}_pf"] = float(f"{mark.value * 1e12:.4g}")
            else:
                sizes[name] = mark.value
    else:
        sizes, facts = _loop(case)
    if gap:
        sizes["feed_gap"] = gap
    if case.feed and case.feed.balun == "half-wave":
        sizes["balun_length"] = case.feed.loop_length(case.wavelength)
    for key, entry in entries(study.antenna.driven).items():
        chosen = entry.value != entry.declared.default or (key == "plane" and case.rods)
        if chosen and type(entry.value) in (str, int, float):
            facts[key] = entry.value
    kind = {"kind": study.antenna.driven.kind} if driver.element else {}
    return Cut(sizes, {**kind, **facts})


def _loop(case: Case) -> Cut:
    """A driver with no straight element, measured over its wires."""
    driver = case.driver
    wires = driver.wires()
    fed, other, end = wires[0], wires[1], wires[-1]
    across = [
        wire.start[0] + wire.start[2] + side * wire.radius
        for wire in wires
        if wire.name != end.name
        for side in (-1, 1)
    ]
    whole, gapped = (driver.parts(gap) for gap in (0.0, driver.gap(case.wavelength)))
    cut = _insulation(driver.jacket)
    cut.sizes.update(
        length=driver.length + 2 * end.radius,
        diameter=2 * fed.radius,
        other_diameter=2 * other.radius,
        outside_width=max(across) - min(across),
        wire_length=sum(part.length * part.number for part in whole),
        stock_length=sum(part.length * part.number for part in gapped),
    )
    if bend := max(part.bend_radius for part in whole):
        cut.sizes["bend_radius"] = bend
    return cut


def is_stock(key: str) -> bool:
    """Whether a size is bought rather than cut."""
    return key.endswith(("diameter", "thickness"))


def _number(key: str, metres: float, unit: str, case: Case) -> float:
    wavelength = case.wavelength
    if is_stock(key):
        return float(f"{Length.of(metres, unit, wavelength).value:.5g}")
    size = Length.of(metres, unit, wavelength).value
    return round(size, _DECIMALS[unit] + (unit != "wl" and wavelength < _MICROWAVE))


_COLUMNS = (
    *("position", "length", "diameter", "other_diameter", "outside_width", "wire_length"),
    "insulation_thickness",
)
_MOUNTINGS = {"bonded": "bonded to it", "insulated": "insulated from it"}


class Table(NamedTuple):
    """Finished text. The first column names each row."""

    title: str
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


class Sheet(NamedTuple):
    tables: tuple[Table, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]  # the model's


def cut_sheet(study: Study, unit: str | None = None) -> Sheet:
    """All that a builder needs, in `unit` or the study's own."""
    with located(path_of(study)):
        case = build_case(study)
        tape = Tape(checked_unit(study, unit), case.wavelength)
    cuts = cuts_of(study, case)
    tables = (
        _elements(cuts, tape),
        _boom_table(case, tape),
        _sections(case, tape),
        _parts_table(case, tape),
    )
    notes = (
        *_heading(study, case, tape),
        *_driver_notes(case, cuts["driven"], tape),
        *_stock_notes(case, cuts),
        *_boom_notes(case, tape),
        *_feed_notes(case, tape),
    )
    return Sheet(tuple(table for table in tables if table.rows), notes, warnings_of(case))


def _headings(first: tuple[str, ...], keys: list[str], tape: Tape) -> tuple[str, ...]:
    return (*first, *(f"{key}_{tape.stock_unit if is_stock(key) else tape.unit}" for key in keys))


def _elements(cuts: dict[str, Cut], tape: Tape) -> Table:
    def cell(key: str, cut: Cut) -> str:
        if key not in cut.sizes:
            return ""
        return (tape.stock if is_stock(key) else tape.text)(cut.sizes[key])

    keys = [key for key in _COLUMNS if any(key in cut.sizes for cut in cuts.values())]
    rows = [(name, *(cell(key, cut) for key in keys)) for name, cut in cuts.items()]
    return Table("Elements", _headings(("element",), keys, tape), tuple(rows))


def _boom_table(case: Case, tape: Tape) -> Table:
    """The first column of sizes is found from the other two, so that each row adds up."""
    rows, added = [], tape.nearest(case.boom.correction) if case.boom else 0.0
    for rod in case.rods if added else ():
        length = tape.nearest(as_built(rod, case).length)
        rows.append((rod.name, *map(tape.text, (length - added, added, length))))
    keys = ["free_space_length", "boom_correction", "length"]
    return Table("Boom correction", _headings(("element",), keys, tape), tuple(rows))


def _straight_elements(case: Case) -> list[Rod]:
    driven = [case.driver.element] if case.driver.element else []
    return sorted([*driven, *(as_built(rod, case) for rod in case.rods)], key=lambda rod: rod.x)


def _sections(case: Case, tape: Tape) -> Table:
    """Each tube's end is rounded, rather than its length, so that the errors do not add up."""
    rows = []
    for rod in (rod for rod in _straight_elements(case) if rod.sections):
        ends = [0.0, *map(tape.nearest, accumulate(tube.length for tube in rod.tubes))]
        names = [*map(str, range(1, len(rod.sections) + 1)), "tip"]
        for name, tube, (start, end) in zip(names, rod.tubes, pairwise(ends), strict=True):
            sizes = tape.stock(2 * tube.radius), tape.text(end - start), tape.text(end)
            rows.append((rod.name, name, *sizes))
    headings = _headings(("element", "section"), ["diameter", "showing", "end_from_centre"], tape)
    return Table("Sections of each half", headings, tuple(rows))


def _parts(case: Case) -> list[Part]:
    driver, gap = case.driver, case.driver.gap(case.wavelength)
    parts, rod = driver.parts(gap), driver.element
    if rod and driver.split and not rod.sections:
        return [Part("half", (rod.length - gap) / 2, rod.radius, 2), *parts]
    return parts


def _parts_table(case: Case, tape: Tape) -> Table:
    rows = [
        (part.name, str(part.number), tape.text(part.length), tape.stock(2 * part.radius))
        for part in _parts(case)
    ]
    headings = _headings(("part", "count"), ["stock_length", "diameter"], tape)
    return Table("Stock for the driven element", headings, tuple(rows))


def _heading(study: Study, case: Case, tape: Tape) -> Iterator[str]:
    design = f"for {case.frequency / 1e6:.9g} MHz " * bool(study.frequency)
    upright = " All the elements stand vertically." * case.vertical
    retuned = " The driven length is the resonant one that retune finds." * study.retune
    yield (
        f"Sizes are {design}by model {case.model}, to the nearest {tape.labelled(tape.step)}."
        f" Positions are to each element's axis, and lengths are overall.{upright}{retuned}"
    )
    if (best := best_model([case])) != case.model:
        yield f"Model {best} is more accurate for this antenna: tune with it before you cut."


def _driver_notes(case: Case, cut: Cut, tape: Tape) -> Iterator[str]:
    driver = case.driver
    yield case.orientation
    if not driver.element:
        yield (
            "The fold's length and width are outside sizes, over the metal. Its wire length and"
            " its stock are along the axis; only the stock leaves out the feed gap."
        )
    if "permittivity" in cut.facts:
        yield (
            "If it is twin lead, cut the overall length and enough more to join its wires at each"
            " end, then open one wire at the centre."
        )
    for part in _parts(case):
        sentences = [f"{part.name.capitalize()}: {part.note}." if part.note else ""]
        if part.marks:
            marks = ", ".join(map(tape.text, part.marks[:-1]))
            sentences.append(f"From one end, mark {marks} and {tape.labelled(part.marks[-1])}.")
        if part.bend_radius:
            sentences.append(
                f"The bend radius is {tape.labelled(part.bend_radius)} at the axis, so bend it"
                f" round a former {tape.labelled(2 * (part.bend_radius - part.radius))} across."
            )
        yield from filter(None, [" ".join(sentences).strip()])
    if driver.element and (sizes := list(_match_sizes(case, cut, tape))):
        yield f"The match: {'; '.join(sizes)}."
    if gap := driver.gap(case.wavelength):
        yield (
            f"The feed gap is {tape.labelled(gap)}, as the model has it. With another, keep the"
            " overall length and change the stock."
        )


def _match_sizes(case: Case, cut: Cut, tape: Tape) -> Iterator[str]:
    marks = case.driver.marks()
    for mark in marks:
        if mark.start != mark.end:
            name = mark.key.removeprefix("driven.").replace(".", " ").replace("_", " ")
            yield f"{name} {tape.labelled(mark.value)} {mark.measured}"
    if count := sum(mark.key.endswith("capacitor") for mark in marks):
        where = "on each side" if count > 1 else "with the rod"
        yield f"a capacitor of {cut.facts['capacitor_pf']:.3g} pF in series {where}"


def _stock_notes(case: Case, cuts: dict[str, Cut]) -> Iterator[str]:
    if any(rod.sections for rod in _straight_elements(case)):
        element = case.driver.element
        split = bool(case.driver.split and element and element.sections)
        yield (
            "A tapered element's diameter is its tip's. Sections are what shows, so add the"
            " overlap inside each joint; the first is measured from the centre."
            + " On the driven element that takes in half of the feed gap."
            * split
        )
    jackets = {cut.facts.get("insulation_permittivity") for cut in cuts.values()} - {None}
    if jackets:
        listed = " or ".join(sorted(f"{each:g}" for each in jackets))
        yield (
            f"Diameters are the metal's. Leave the insulation, of permittivity {listed}, on: the"
            " lengths allow for it."
        )


def _boom_notes(case: Case, tape: Tape) -> Iterator[str]:
    boom = case.boom
    if not case.rods:
        return
    if not boom or (boom.mounting == "clear" and not boom.correction):
        mend = "Elements that touch one or pass through it need a correction: add [boom]."
        yield f"These lengths are for elements clear of a metal boom. {mend * (not boom)}".strip()
        return
    added = Length.of(boom.correction, tape.stock_unit, case.wavelength).value
    yield (
        f"Each parasitic length includes the boom correction, {added:.3g} {tape.stock_unit} before"
        f" rounding, {_source(boom, tape)} The driven element is not corrected, so build it to be"
        " trimmed."
    )
    fed, *_ = case.driver.wires()
    wires = [wire for wire in case.driver.wires() if wire.start[2] == wire.end[2] != 0]
    if any(abs(wire.start[2]) - wire.radius < boom.radius for wire in wires):
        yield "The boom is too thick to pass between the driven element's wires; widen it."
    elif not any((fed.start[2], fed.end[2])):
        yield "As solved, the feed is on the boom's axis; mount the driver just clear of the boom."


def _source(boom: Mount, tape: Tape) -> str:
    if not boom.by_formula:
        return "which is the study's own figure."
    size = f"{tape.stock(2 * boom.radius)} {tape.stock_unit} {'square' if boom.square else 'round'}"
    doubt = (
        "NBS's measurements give 1.2 to 3 times as much"
        if boom.mounting == "bonded"
        else "other published figures differ by 2 or 3 mm at 144 and 432 MHz"
    )
    square = ", and a square boom adds a doubt of 10 to 30%" * boom.square
    return (
        f"by DL6WU's formula, for elements through a {size} boom and {_MOUNTINGS[boom.mounting]}."
        f" It is uncertain: {doubt}{square}."
    )


def _feed_notes(case: Case, tape: Tape) -> Iterator[str]:
    feed = case.feed
    if feed and feed.balun == "half-wave":
        yield (
            f"Balun: a loop of {tape.labelled(feed.loop_length(case.wavelength))} of"
            f" {feed.cable or f'{feed.impedance:g} ohm coax'}, of velocity factor"
            f" {feed.velocity_factor:g}, measured between the ends of its braid."
        )
    elif feed and feed.balun == "ideal":
        yield f"Balun: a transformer of impedance ratio {feed.ratio or 4:g}:1."
