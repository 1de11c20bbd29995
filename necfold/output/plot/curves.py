"""Results against a swept key."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter, StrMethodFormatter
from pandas.api.types import is_numeric_dtype

from necfold import theory
from necfold.errors import NecfoldError
from necfold.notices import Notice, notice
from necfold.output.labels import label, quantity, short_names, words
from necfold.output.measurement import Measured, Measurement, read_measured
from necfold.output.plot.style import (
    CAUTION,
    COLOURS,
    DASHES,
    GREY,
    MARKERS,
    SHADE,
    Pen,
    axes,
    caption,
    finish,
    literal,
    ramp,
    warn,
)
from necfold.output.series import (
    column_for,
    distinguishing,
    gain_column,
    port,
    reference_of,
    varying,
    where,
)

_MOST_CURVES = 200
_MOST_NAMED = 16  # more values of one number than this are read off a colour bar
_MOST_MARKED = 25  # points


class Trace(NamedTuple):
    """One curve. A failed row stays in, and leaves a gap."""

    rows: pd.DataFrame
    x: pd.Series
    pen: Pen


class Traces:
    """The curves of a table that has a value of `needed`, along the column that `x` names."""

    def __init__(self, table: pd.DataFrame, x: str | None, needed: str) -> None:
        require(table, needed)
        self.x = abscissa(table, x)
        self.table = table[table[self.x].notna()]
        self.keys = distinguishing(self.table, self.x)
        self.groups = grouped(self.table, self.keys)
        if len(self.groups) > _MOST_CURVES:
            raise NecfoldError(
                f"this makes {len(self.groups):,} curves; keep {_MOST_CURVES} or fewer"
            )
        numeric = all(is_numeric_dtype(table[key]) for key in self.keys)
        self.graded = numeric and len(self.keys) == 1 and len(self.groups) > len(COLOURS)
        self.has_bar = self.graded and len(self.groups) > _MOST_NAMED
        # Values stand alone under the legend's title, unless each curve has keys of its own.
        self.bare = not {"source", "run", "tag", "segment"} & {*self.keys}
        self.names = names_of(self.groups, self.keys, self.bare)
        self.categories = [] if is_numeric_dtype(table[self.x]) else [*self.table[self.x].unique()]

    @property
    def key(self) -> str:
        """The legend's title."""
        return ",\n".join(map(words, self.keys)) if self.bare else ""

    @property
    def size(self) -> tuple[float, float]:
        """A figure's inches, with room for the legend."""
        named = len(self.groups) * (len(self.groups) > len(COLOURS) and not self.has_bar)
        return 6.4 + 1.8 * np.ceil(named / 16), 4.0

    def drawn(self) -> list[Trace]:
        traces = []
        for index, rows in enumerate(self.groups):
            rows = rows if self.categories else rows.sort_values(self.x)
            turn, colour = divmod(index, len(COLOURS))
            pen = Pen(color=COLOURS[colour], linestyle=DASHES[turn % len(DASHES)], markersize=4)
            if self.graded:
                share = self._scale()(rows[self.keys[0]].iloc[0])
                pen |= Pen(color=ramp(float(share)), linestyle="-")
            gaps = "status" in rows and (rows["status"] == "failed").any()
            if gaps or self.categories or len(rows) <= (5 if self.has_bar else _MOST_MARKED):
                pen["marker"] = MARKERS[0 if self.graded else (index + turn) % len(MARKERS)]
            if self.categories:  # nothing lies between two of them
                pen |= Pen(linestyle="none", markersize=6)
            if not self.has_bar:
                pen["label"] = literal(self.names[index])
            x = rows[self.x]
            if self.categories:  # side by side, so that equal values do not hide each other
                aside = (index - (len(self.groups) - 1) / 2) * min(0.1, 0.6 / len(self.groups))
                x = x.map(self.categories.index) + aside * (self.x != "source")
            traces.append(Trace(rows, x, pen))
        return traces

    def add_bar(self, ax: Axes) -> None:
        if self.has_bar:
            colours = ListedColormap([ramp(share) for share in np.linspace(0, 1, 256)])
            bar = ScalarMappable(self._scale(), colours)
            ax.figure.colorbar(bar, ax=ax, label=literal(label(self.keys[0])))

    def _scale(self) -> Normalize:
        values = self.table[self.keys[0]].replace(np.inf, np.nan)
        return Normalize(values.min(), values.max(), clip=True)


def require(table: pd.DataFrame, column: str) -> None:
    if table.empty:
        raise NecfoldError("the table has no rows; write it again with necfold run")
    if table[column_for(table, column)].isna().all():
        raise NecfoldError(f"no row has a value of {column} to plot; see its error column")


def abscissa(table: pd.DataFrame, key: str | None) -> str:
    """The column along the x axis: the one asked for, else frequency or the longest sweep.

    Several inputs that sweep nothing stand side by side.
    """
    if key:
        return column_for(table, key)
    swept = varying(table)
    if "source" in table and table["source"].nunique() > 1:
        within = table.groupby("source", dropna=False)
        swept = [name for name in swept if within[name].nunique().max() > 1] or ["source"]
    if not swept or "frequency_mhz" in swept:
        return "frequency_mhz"
    return max(swept, key=lambda name: (is_numeric_dtype(table[name]), table[name].nunique()))


def grouped(table: pd.DataFrame, keys: list[str]) -> list[pd.DataFrame]:
    return [rows for _, rows in table.groupby(keys, sort=False, dropna=False)] if keys else [table]


def names_of(groups: list[pd.DataFrame], keys: list[str], bare: bool = False) -> list[str]:
    """Each group's values of `keys`, after the key's own name unless `bare`."""
    sources = short_names([rows["source"].iloc[0] for rows in groups if "source" in keys])

    def part(key: str, value: float | str) -> str:
        if key == "source":
            return sources[str(value)]
        return quantity(key, value) if bare else f"{words(key)} {quantity(key, value)}"

    firsts = [rows.iloc[0] for rows in groups]
    return [", ".join(part(key, row[key]) for key in keys if pd.notna(row[key])) for row in firsts]


_MOST_VSWR = 1e4  # the top of the axis; a short or an open circuit runs off it
_LEAST_SPAN = {"_dbi": 0.2, "_db": 0.2, "efficiency": 0.002}  # less would only magnify rounding


def impedance(table: pd.DataFrame, x: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Input resistance (solid) and reactance (dashed) against a swept key."""
    traces = Traces(table, x, "zin_re")
    ax, alone = axes(ax, traces.size), len(traces.groups) == 1
    for trace in traces.drawn():
        solid = trace.pen | (Pen() if traces.categories else Pen(linestyle="-"))
        dashed = solid | Pen(label="", markerfacecolor="white")
        dashed |= Pen() if traces.categories else Pen(linestyle="--")
        if alone:
            solid |= Pen(label="resistance")
            dashed |= Pen(label="reactance", color=COLOURS[1])
        ax.plot(trace.x, trace.rows["zin_re"], **solid)
        ax.plot(trace.x, trace.rows["zin_im"], **dashed)
    ax.axhline(0, color=GREY, linewidth=0.8)
    kinds = "R filled, X open" if traces.categories else "R solid, X dashed"
    return _finish(ax, traces, "Input impedance (Ω)" + f"\n{kinds}" * (not alone))


def vswr(
    table: pd.DataFrame,
    x: str | None = None,
    *,
    measured: "Measured | None" = None,
    ax: Axes | None = None,
) -> Axes:
    """VSWR against a swept key, at the radio if there is a feed.

    `measured` is a one-port Touchstone file or network, shown on the table's reference.
    """
    traces = Traces(table, "frequency_mhz" if measured is not None and not x else x, "vswr")
    if measured is not None and traces.x != "frequency_mhz":
        raise NecfoldError("a measurement is against frequency; plot against that")
    ax, lone_reference = axes(ax, traces.size), port(table).reference.nunique() == 1
    for trace in traces.drawn():
        seen, pen = port(trace.rows), trace.pen
        if measured is not None and len(traces.groups) == 1:
            pen["label"] = "computed"
        if not lone_reference and pen.get("label") and seen.reference.nunique() == 1:
            pen["label"] += f" (on {reference_of(trace.rows):g} Ω)" * ("Ω" not in pen["label"])
        ax.plot(trace.x, theory.vswr(seen.z.to_numpy(), seen.reference.to_numpy()), **pen)
    if measured is not None:
        measurement = read_measured(measured)
        shown = near(measurement, table)
        for reference, pen in pens(ax, measurement, table).items():
            ax.plot(shown.mhz, theory.vswr(shown.z, reference), **pen)
    scale_vswr(ax, ax.dataLim.y1)
    on = f" on {reference_of(table):g} Ω" if lone_reference else " on each one's reference"
    return _finish(ax, traces, f"VSWR{where(table)}{on}")


def scale_vswr(ax: Axes, top: float) -> None:
    """Show VSWRs from 1 to `top`, on a logarithmic scale if that is high."""
    top = min(top, _MOST_VSWR)
    ax.set_yscale("log" if top > 10 else "linear")
    if top > 10:
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if top < 1e3 else (1,)))
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.yaxis.set_minor_formatter(NullFormatter())
    ax.set_ylim(1, top**1.06 if top > 10 else 1 + max(1.08 * (top - 1), 0.1))


def gain(
    table: pd.DataFrame, x: str | None = None, y: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """Gain against a swept key, or any other column `y`, such as "front_back_db"."""
    y = column_for(table, y or gain_column(table), numeric=True)
    traces = Traces(table, x, y)
    ax = axes(ax, traces.size)
    for trace in traces.drawn():
        ax.plot(trace.x, trace.rows[y], **trace.pen)
    low, high = table[y].min(), table[y].max()
    for ending, span in _LEAST_SPAN.items():
        if y.endswith(ending) and high - low < span:
            ax.set_ylim((low + high) / 2 - 0.55 * span, (low + high) / 2 + 0.55 * span)
    _finish(ax, traces, label(y))
    if y == "efficiency":
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    return ax


def _finish(ax: Axes, traces: Traces, y: str) -> Axes:
    table = traces.table
    note_conditions(ax, table)
    ax.ticklabel_format(axis="x", useOffset=False)
    if ax.get_yscale() == "linear":
        ax.ticklabel_format(axis="y", useOffset=False)
    if names := traces.categories:
        names = [*short_names(names).values()] if traces.x == "source" else names
        ax.set_xticks(range(len(names)), [literal(name) for name in names])
        ax.set_xlim(-0.5, len(names) - 0.5)
        if sum(map(len, names)) > 36:
            for text in ax.get_xticklabels():
                text.set(rotation=45, ha="right", rotation_mode="anchor", size="small")
    elif traces.x == "frequency_mhz":
        _mark_frequencies(ax, table)
    traces.add_bar(ax)
    return finish(ax, label(traces.x), y, traces.key)


def _mark_frequencies(ax: Axes, table: pd.DataFrame) -> None:
    """Shade the band and rule the design frequency, if the table knows them."""
    if table["frequency_mhz"].nunique() < 2:
        return
    if not any(line.get_marker() != "None" for line in ax.lines):
        ax.set_xlim(*ax.dataLim.intervalx)
    (left, right), marks = ax.get_xlim(), []
    if (design := table.attrs.get("design_mhz")) and left <= design <= right:
        ax.set_ylim(ax.get_ylim())
        ax.vlines(design, 0, 1, GREY, "dashdot", transform=ax.get_xaxis_transform(), linewidth=0.7)
        marks.append(f"Design {design:.6g} MHz")
    if (band := table.attrs.get("band_mhz")) and band[0] < right and band[1] > left:
        ax.axvspan(*band, color=SHADE, zorder=0, linewidth=0)
        marks.append("band {:.5g} to {:.5g} MHz".format(*band))
    ax.set_xlim(left, right)
    ax.set_title(", ".join(marks), loc="left", fontsize="small")


def note_conditions(ax: Axes, table: pd.DataFrame) -> None:
    """Above the plot: the frequency if it is fixed, any retuning, and how many rows failed."""
    frequencies = table["frequency_mhz"].dropna().unique()
    if len(frequencies) == 1:
        retuned = any(str(name).startswith("tuned_") for name in table)
        text = f"{frequencies[0]:.9g} MHz" + ", driver retuned at each point" * retuned
        ax.set_title(text, loc="left", fontsize="small")
    if "status" in table and (failed := table["status"] == "failed").any():
        ax.set_title(f"{failed.sum()} of {len(table)} rows failed", loc="right", fontsize="small")


_OTHER_REFERENCE = (
    "the measurement is on {measured:g} ohm and the {kind} on {computed:g}, so they compare only"
    " if the analyser was on the antenna's own terminals"
)
_ADD_FEED = (
    "; if it was behind a balun, add [feed] with {balun}radio = {measured:g}, and the length of"
    " any cable"
)


def pens(ax: Axes, measurement: Measurement, table: pd.DataFrame) -> dict[float, Pen]:
    """How to draw the measurement on each reference that it may be meant for.

    Where the two do not plainly compare, this says so under the plot and in a warning.
    """
    computed = reference_of(table)
    pen = Pen(color="black", linestyle=":", label="measured")
    if len(measurement.mhz) < 3:
        pen |= Pen(marker="x")
    doubts = measurement_doubts(measurement, table)
    for doubt in doubts:
        warn(doubt)
    if doubts:
        caption(ax, " ".join(f"{text[0].upper()}{text[1:]}." for text in map(str, doubts)), CAUTION)
    if not any(doubt.kind == "measured reference" for doubt in doubts):
        return {computed: pen}
    own = measurement.reference
    return {
        computed: pen | Pen(label=f"measured, converted to {computed:g} Ω"),
        own: pen | Pen(color=GREY, linestyle="--", label=f"measured, on its own {own:g} Ω"),
    }


def measurement_doubts(measurement: Measurement, table: pd.DataFrame) -> list[Notice]:
    doubts, computed, own = [], reference_of(table), measurement.reference
    fed = "radio_ohm" in table and table["radio_ohm"].notna().all()
    if not fed and not math.isclose(computed, own, rel_tol=0.01):
        kind = "deck" if "tag" in table else "study"
        doubts.append(
            notice(
                "measured reference",
                _OTHER_REFERENCE + _ADD_FEED * (kind == "study"),
                kind=kind,
                measured=own,
                computed=computed,
                balun=f'balun = "ideal", ratio = {computed / own:.3g} and ',
            )
        )
    low, high = table["frequency_mhz"].min(), table["frequency_mhz"].max()
    if measurement.mhz[0] > high or measurement.mhz[-1] < low:
        doubts.append(
            notice(
                "measured range",
                "the measurement, from {first:.6g} to {last:.6g} MHz, shares no frequency with the"
                " results; check the unit on its option line",
                first=measurement.mhz[0],
                last=measurement.mhz[-1],
            )
        )
    return doubts


def near(measurement: Measurement, table: pd.DataFrame) -> Measurement:
    """The part of a measurement that is not far outside the table's frequencies, or else all."""
    low, high = table["frequency_mhz"].min(), table["frequency_mhz"].max()
    room = max(high - low, 0.1 * high)
    kept = (measurement.mhz >= low - room) & (measurement.mhz <= high + room)
    kept |= not kept.any()
    return measurement._replace(mhz=measurement.mhz[kept], z=measurement.z[kept])
