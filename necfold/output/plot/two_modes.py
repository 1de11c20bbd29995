"""The picture of the model: the antenna mode, the line mode, and their sum."""

import numpy as np
from matplotlib.axes import Axes

from necfold.batch.deck_files import is_deck
from necfold.batch.fields import solution_of
from necfold.errors import NecfoldError
from necfold.models.radiation import ModeCurrents, mode_currents
from necfold.models.solution import Solution, case_of
from necfold.output.plot.style import COLOURS, GREY, axes, title
from necfold.study.file import StudyLike

SIZE = (9.0, 5.6)  # inches

_COLUMNS = {
    "antenna": "Antenna mode: radiates",
    "line": "Line mode: does not",
    "total": "Their sum",
}
_LEFTS = (0.0, 0.35, 0.70)  # of the columns, as shares of the whole
_WIDTH, _HEIGHT = 0.30, 0.355
_FILL = "#E4E4E4"


def modes(source: Solution | StudyLike, *, ax: Axes | None = None) -> Axes:
    """The two modes' currents on the driver's two conductors, and their sum, for 1 V.

    Each panel shows the parts in phase and in quadrature with the voltage, which add from left
    to right. The panels are insets of the axes that are returned.
    """
    if is_deck(source):
        raise NecfoldError("a plot of the modes needs a study; name the study's file")
    solution = solution_of(source)
    currents, ax = mode_currents(solution), axes(ax, SIZE)
    whole = not case_of(solution).driver.element
    other = "Other wire" if currents.other_count == 1 else "Other wires together"
    rows = {
        other if whole else "Element": currents.others,
        "Fed wire" if whole else "Matching rod": currents.fed,
    }
    most = 1.12e3 * max(np.nanmax(np.abs([*each, each.total])) for each in rows.values())
    for left, (part, name) in zip(_LEFTS, _COLUMNS.items(), strict=True):
        ax.text(left + _WIDTH / 2, 0.93, name, ha="center", va="bottom", weight="bold")
        _sketch(ax, currents, left, part)
        for bottom, (wire, conductor) in zip((_HEIGHT + 0.035, 0), rows.items(), strict=True):
            panel = ax.inset_axes((left, bottom, _WIDTH, _HEIGHT))
            milliamps = 1e3 * getattr(conductor, part)
            size = np.abs(milliamps)
            panel.fill_between(currents.y, -size, size, color=_FILL, lw=0, label="± magnitude")
            panel.plot(currents.y, milliamps.real, color=COLOURS[0], label="in phase with V")
            panel.plot(currents.y, milliamps.imag, "--", color=COLOURS[1], label="leading by 90°")
            panel.axhline(0, color=GREY, linewidth=0.6)
            panel.set(xlim=1.04 * currents.y[[0, -1]], ylim=(-most, most))
            panel.tick_params(labelleft=not left, labelbottom=not bottom, labelsize="small")
            panel.set_ylabel(f"{wire} (mA)" * (not left))
            panel.set_xlabel("Distance from the centre (m)" * (not bottom))
            if part != "total":
                sign, x = "+="[part == "line"], left + (_LEFTS[1] + _WIDTH) / 2
                ax.text(x, bottom + _HEIGHT / 2, sign, ha="center", va="center", size="xx-large")
    handles, names = panel.get_legend_handles_labels()
    place = (0.5, -0.1)
    ax.legend(handles, names, loc="upper center", bbox_to_anchor=place, ncols=3, frameon=False)
    how = ", from the real wires" * case_of(solution).real_wires
    title(ax, f"The driver's currents for 1 V at {solution.frequency / 1e6:.9g} MHz{how}")
    ax.set(xlim=(0, 1), ylim=(0, 1))
    ax.set_axis_off()
    return ax


def _sketch(ax: Axes, currents: ModeCurrents, left: float, part: str) -> None:
    """The two conductors over a column, with arrows for the way that its mode flows."""
    x = left + _WIDTH * (0.5 + currents.y / currents.y[-1] / 2 / 1.04)
    fed, other = (x[np.isfinite(each.line)] for each in (currents.fed, currents.others))
    low, high, middle = 0.795, 0.875, left + _WIDTH / 2
    ax.plot(other[[0, -1]], [high, high], color=GREY, linewidth=2)
    ax.plot(fed[[0, 0, -1, -1]], [high, low, low, high], color=GREY, linewidth=2)
    ax.plot(middle, low, "o", color="black", markerfacecolor="white", markersize=6)
    if part == "total":
        return
    centres = [(end + middle) / 2 for end in fed[[0, -1]] if abs(end - middle) > 0.005]
    for centre in centres:
        for level, sense in ((low - 0.022, 1), (high + 0.022, -1 if part == "line" else 1)):
            head, tail = centre + 0.025 * sense, centre - 0.025 * sense
            ax.annotate(
                "", (head, level), (tail, level), arrowprops={"arrowstyle": "-|>", "color": "black"}
            )
