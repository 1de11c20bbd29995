"""The antenna to scale, in true views of the wires that are solved."""

import textwrap
from collections.abc import Iterator
from itertools import pairwise
from typing import cast

import numpy as np
from matplotlib.axes import Axes

from necfold.batch.deck_files import is_deck
from necfold.batch.fields import Source
from necfold.design.cut_list import building_unit
from necfold.design.tape import Tape
from necfold.errors import located
from necfold.models.case import Case
from necfold.models.solution import Solution, case_of
from necfold.output.plot.style import COLOURS, GREY, axes
from necfold.output.plot.views import driver
from necfold.output.plot.views.deck import metal_of
from necfold.output.plot.views.sheet import (
    TEXT,
    WIDTH,
    Sizer,
    View,
    X,
    Y,
    arrow,
    heading,
    write,
    write_row,
)
from necfold.study.file import StudyLike, as_study
from necfold.study.study import build_case, path_of
from necfold.units import C, Length

_TALLEST_PLAN = 230  # points
_SHEET = "sheet"
_MARGIN = 26
_LINE = 1.35 * TEXT


def antenna(source: Source, *, ax: Axes | None = None, **settings: object) -> Axes:
    """The antenna to scale: top, end and side views, with its sizes and how the driver stands.

    `source` is an antenna, a study, a solution or a path. A deck's wires are drawn in the plane
    of its two largest extents. `settings` are those of `Study`.
    """
    if is_deck(source):
        metal = metal_of(source)
        return metal.draw(metal.views()[0], axes(ax))
    if isinstance(source, Solution):
        case, unit = case_of(source), "mm"
    else:
        study = as_study(cast(StudyLike, source), settings)
        with located(path_of(study)):
            case, unit = build_case(study), building_unit(study)

    tape = Tape(unit, C / case.design_frequency)

    def size(key: str, value: float) -> str:
        if key.endswith("capacitor"):
            return f"{value * 1e12:.3g} pF"
        if key.endswith("diameter"):
            return f"⌀{tape.stock(value)}" + f" {tape.stock_unit}" * (tape.stock_unit != unit)
        return tape.text(value)

    notes = [case.orientation, " ".join(_notes(case, tape, size))]
    made = ax is None
    ax = draw(axes(ax), case, tape, size, notes)
    if made:
        fit(ax)
    return ax


def _notes(case: Case, tape: Tape, size: Sizer) -> Iterator[str]:
    names = {"wl": "wavelengths", "ft": "feet and inches", "in": "inches", "m": "metres"}
    yield f"Sizes are in {names.get(tape.unit, tape.unit)}."
    if case.rods or case.driver.element:
        yield "Straight elements are measured tip to tip."
    if len(case.driver.marks()) > 1:
        part = "match" if case.driver.element else "driver"
        yield f"The {part} is measured between its wires' axes, not over the metal."
    if case.rods and case.boom and case.boom.correction:
        added = tape.labelled(case.boom.correction)
        yield f"Parasitic lengths include a boom correction of {added}."
    if case.ground:
        unit = {"mm": "m", "cm": "m", "in": "ft"}.get(tape.unit, tape.unit)
        height = Length.of(case.height, unit, tape.wavelength).value
        yield f"The centre is {height:.4g} {unit} above the ground."
    tapered = any(rod and rod.sections for rod in (case.driver.element, *case.rods))
    if diameters := dict.fromkeys(size("diameter", 2 * rod.radius) for rod in case.rods):
        yield f"The parasitic elements are {', '.join(diameters)}."
    if tapered:
        yield "Ticks are the joints of tapered elements, whose diameters here are their tips'."


def fit(ax: Axes) -> None:
    """Give a figure that holds only this drawing the size that its lettering is made for."""
    if ax.get_gid() == _SHEET and (figure := ax.figure.figure):
        figure.set_size_inches(ax.viewLim.width / 72 + 0.1, ax.viewLim.height / 72 + 0.1)


def draw(ax: Axes, case: Case, tape: Tape, size: Sizer, notes: list[str]) -> Axes:
    """The views from the top of the sheet downwards, and then the notes."""
    level = _plan(ax, case, tape, size) if case.rods else 0
    level = driver.draw(ax, case, size, level)
    lines = [line for note in notes for line in textwrap.wrap(note, 112)]
    write(ax, (0, level), "\n".join(lines), (0, -1), "left")
    top = max(text.get_position()[1] for text in ax.texts)
    ax.set(xlim=(0, WIDTH), ylim=(level - _LINE * len(lines) - 4, top), aspect="equal")
    ax.set_axis_off()
    ax.set_gid(_SHEET)
    return ax


def _plan(ax: Axes, case: Case, tape: Tape, size: Sizer) -> float:
    """The whole antenna, square on to the plane of its elements. Returns the level below it."""
    lengths = {0.0: size("driven.length", case.driver.length)}
    added = case.boom.correction if case.boom else 0.0
    rods = [rod._replace(length=rod.length + added) for rod in case.rods]
    lengths |= {rod.x: size(f"{rod.name}.length", rod.length) for rod in rods}
    xs = sorted(lengths)
    half = max(case.driver.length, *(rod.length for rod in rods)) / 2
    scale = min((WIDTH - 2 * _MARGIN - 50) / (xs[-1] - xs[0]), _TALLEST_PLAN / 2 / half)
    left = (WIDTH - 50 - (xs[-1] + xs[0]) * scale) / 2
    places = [left + x * scale for x in xs]
    top = write_row(ax, places, 0, [lengths[x] for x in xs], 1) + 18
    heading(ax, 0, top, "Side view: the elements stand vertical" if case.vertical else "Top view")
    view = View(ax, X, Y, scale, (left, -half * scale))
    over = 12 / scale
    driver.boom(view, case, xs[0] - over, xs[-1] + over)
    for rod in rods:
        ends = np.cumsum([tube.length for tube in rod.tubes])
        for end, tube in zip(ends, rod.tubes, strict=True):
            view.metal(rod._replace(length=2 * end, radius=tube.radius).wire(), COLOURS[0])
        view.joints(rod, COLOURS[0])
    driver.metal(view, case)
    level = -2 * half * scale - 12
    names = {rod.x: rod.name for rod in case.rods}
    for near, far in pairwise(places):
        arrow(ax, np.array([near, level]), np.array([far, level]))
    ax.vlines(places, level - 3, level + 9, GREY, linewidth=0.4)
    marked = {x: tape.nearest(x - xs[0]) for x in xs}  # as in the cut list, so that gaps add up
    gaps = [size(f"{names[b or a]}.spacing", marked[b] - marked[a]) for a, b in pairwise(xs)]
    level -= write_row(ax, [(a + b) / 2 for a, b in pairwise(places)], level, gaps, -1)
    if len(gaps) > 1 and (whole := size("boom", xs[-1] - xs[0])):
        level -= 8
        arrow(ax, np.array([places[0], level]), np.array([places[-1], level]))
        level -= write_row(ax, [(places[0] + places[-1]) / 2], level, [whole], -1)
    return level - 14
