"""The currents along the elements."""

from typing import cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from necfold.batch import fields
from necfold.batch.deck_files import is_deck
from necfold.models.solution import Solution, case_of
from necfold.output.labels import element_name
from necfold.output.plot.polar import Design
from necfold.output.plot.style import COLOURS, DASHES, Pen, axes, caption, finish, ramp, title
from necfold.output.series import column_for, middle_solution
from necfold.study.file import StudyLike

_ANTENNA_MODE = (
    "The antenna mode is the net current of the driver's conductors, which radiates. Each"
    " conductor also carries the line mode."
)


def currents(source: Design, *, ax: Axes | None = None) -> Axes:
    """The current's magnitude along each element, or along a deck's segments in order.

    `source` is a solution, a study, a path or a table from `necfold.currents`. Unless the driver
    was solved as real wires, its curve is the antenna mode, and is named so.
    """
    if isinstance(source, pd.DataFrame) or is_deck(source):
        table = middle_solution(
            source if isinstance(source, pd.DataFrame) else fields.currents(source)
        )
        is_mode = "element" in table and not table["element"].str.startswith("driven.").any()
    else:
        solution = fields.solution_of(cast("Solution | StudyLike", source))
        table, case = fields.currents(solution), case_of(solution)
        is_mode = bool(case.driver.span) and not case.real_wires
    table = table.assign(milliamps=1e3 * table[column_for(table, "current_mag", numeric=True)])
    ax = axes(ax, (6.8, 4.2))
    if "frequency_mhz" in table:
        title(ax, f"Currents at {table['frequency_mhz'].iloc[0]:.9g} MHz")
    if "element" in table:
        _along_elements(ax, table, is_mode)
    else:
        _along_segments(ax, table)
    ax.set_ylim(bottom=0)
    return ax


def _along_segments(ax: Axes, table: pd.DataFrame) -> None:
    """One colour a wire, in turn, so that the wires stand apart."""
    table = table.assign(number=np.arange(1, len(table) + 1))
    wires = table.groupby((table["tag"].diff() != 0).cumsum())
    for index, (_, rows) in enumerate(wires if wires.ngroups <= 200 else [(0, table)]):
        name = f"tag {rows['tag'].iloc[0]}" * (1 < wires.ngroups <= 16)
        colour = COLOURS[index % len(COLOURS)]
        ax.plot(rows["number"], rows["milliamps"], ".", color=colour, label=name)
    finish(ax, "Segment, in the deck's order", "Current (mA)")


def _along_elements(ax: Axes, table: pd.DataFrame, is_mode: bool) -> None:
    """Each wire that runs along the elements; ends, straps and a hairpin do not."""
    along, across = sorted(("y_m", "z_m"), key=lambda name: -np.ptp(table[name]))
    centre = (table[along].min() + table[along].max()) / 2
    table = table[~table["element"].isin(["driven.end", "driven.strap", "hairpin"])]
    lines = [table["element"], table["x_m"].round(6), table[across].round(6)]
    groups = [rows for _, rows in table.groupby(lines, sort=False)]
    paired = (table["element"] == "driven.other").any()
    driven = "Driver" + (", antenna mode" if is_mode else ", fed wire" * bool(paired))
    names = {"driven": driven, "driven.other": "Driver, other wire", "driven.rod": "Matching rod"}
    for index, rows in enumerate(groups):
        name, rows = rows["element"].iloc[0], rows.sort_values(along)
        pen = Pen(color=ramp(index / len(groups)), label=names.get(name) or element_name(name))
        if len(groups) <= len(COLOURS) or not name.startswith("directors"):
            shade = index if len(groups) <= len(COLOURS) else (-1, 1, 3, 4)[index % 4]
            pen |= Pen(color=COLOURS[shade], linestyle=DASHES[index % len(DASHES)])
        ax.plot(rows[along] - centre, rows["milliamps"], **pen)
    finish(ax, "Distance from the element's centre (m)", "Current for 1 V at the terminals (mA)")
    if is_mode:
        caption(ax, _ANTENNA_MODE)
