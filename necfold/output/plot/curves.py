"""Results against a swept key: impedance, VSWR and gain, with any measurement laid over them.

`Traces` splits a table into named curves and chooses their pens, for the Smith chart as well.
"""

import math
from collections.abc import Iterator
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
from necfold.output import columns
from necfold.output.measurement import Measured, Measurement, read_measured
from necfold.output.plot import style
from necfold.output.plot.style import COLOURS, DASHES, GREY, MARKERS, Pen

_MOST_CURVES = 200
_MOST_NAMED = 16  # more values of one number than this are read off a colour bar
_MOST_MARKED = 25  # a curve of more points than this has no markers
_MOST_VSWR = 1e4  # the top of the axis; a short or an open circuit runs off it
_LEAST_SPAN = {"_dbi": 0.2, "_db": 0.2, "efficiency": 0.002}  # less would only magnify rounding


def impedance(table: pd.DataFrame, x: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Plot the input resistance (solid) and reactance (dashed), in ohms, against a swept key.

    The impedance is that at the antenna's terminals, even if there is a feed.

    Parameters
    ----------
    table : pandas.DataFrame
        Results from `necfold.run`, `necfold.sweep` or `necfold.read_table`.
    x : str, optional
        The column along the x axis, with or without its unit, such as ``"reflector.spacing"``. By
        default it is the frequency if that is swept, or else the key with the most values. Every
        other swept key makes a curve for each of its values.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    NecfoldError
        If no row has an impedance, ``x`` names no column, or there would be over 200 curves.
    """
    traces = Traces(table, x, "zin_re")
    ax = style.axes(ax, (traces.width, 4))
    for rows, points, pen in traces:
        resistance, reactance = pen, pen | Pen(label="", markerfacecolor="white")
        if not traces.categories:
            resistance["linestyle"], reactance["linestyle"] = "-", "--"
        if len(traces) == 1:
            resistance |= Pen(label="resistance")
            reactance |= Pen(label="reactance", color=COLOURS[1])
        ax.plot(points, rows["zin_re"], **resistance)
        ax.plot(points, rows["zin_im"], **reactance)
    ax.axhline(0, color=GREY, linewidth=0.8)
    kinds = "\nR filled, X open" if traces.categories else "\nR solid, X dashed"
    return _finish(ax, traces, "Input impedance (Ω)" + (kinds if len(traces) > 1 else ""))


def vswr(
    table: pd.DataFrame,
    x: str | None = None,
    *,
    measured: "Measured | None" = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the VSWR against a swept key, at the radio if there is a feed.

    The scale is logarithmic if the VSWR passes 10. A failed row leaves a gap.

    Parameters
    ----------
    table : pandas.DataFrame
        Results from `necfold.run`, `necfold.sweep` or `necfold.read_table`.
    x : str, optional
        The column along the x axis, with or without its unit, such as ``"reflector.spacing"``. By
        default it is the frequency if that is swept, or else the key with the most values. Every
        other swept key makes a curve for each of its values.
    measured : str, os.PathLike or skrf.Network, optional
        A one-port Touchstone file or network to overlay, converted to the table's reference
        impedance. If its own reference differs and the study has no feed, it is drawn on both,
        with a warning. The x axis must then be the frequency.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    NecfoldError
        If no row has a VSWR, ``x`` names no column, or the measurement cannot be read.

    Examples
    --------
    >>> import necfold as nf
    >>> band = {"frequency": {"start": "143 MHz", "stop": "147 MHz", "points": 9}}
    >>> table = nf.sweep("decks/yagi_2m.toml", over=band)
    >>> ax = nf.plot.vswr(table)
    >>> ax.get_ylabel()
    'VSWR on 200 Ω'
    >>> ax.figure.savefig("vswr.png")
    """
    traces = Traces(table, "frequency_mhz" if measured is not None and not x else x, "vswr")
    if measured is not None and traces.x != "frequency_mhz":
        raise NecfoldError("a measurement is against frequency; plot against that")
    ax = style.axes(ax, (traces.width, 4))
    one_reference = columns.port(table).reference.nunique() == 1
    for rows, points, pen in traces:
        z, reference = columns.port(rows)
        if measured is not None and len(traces) == 1:
            pen["label"] = "computed"
        name = pen.get("label")
        if name and "Ω" not in name and not one_reference and reference.nunique() == 1:
            pen["label"] += f" (on {columns.reference_of(rows):g} Ω)"
        ax.plot(points, theory.vswr(z.to_numpy(), reference.to_numpy()), **pen)
    for curve, pen in measured_curves(ax, measured, table):
        ax.plot(curve.mhz, theory.vswr(curve.z, curve.reference), **pen)
    scale_vswr(ax, ax.dataLim.y1)
    on = f" on {columns.reference_of(table):g} Ω" if one_reference else " on each one's reference"
    return _finish(ax, traces, f"VSWR{columns.where(table)}{on}")


def gain(
    table: pd.DataFrame, x: str | None = None, y: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """Plot the gain, or any other numeric column, against a swept key.

    Parameters
    ----------
    table : pandas.DataFrame
        Results from `necfold.run`, `necfold.sweep` or `necfold.read_table`.
    x : str, optional
        The column along the x axis, with or without its unit, such as ``"reflector.spacing"``. By
        default it is the frequency if that is swept, or else the key with the most values. Every
        other swept key makes a curve for each of its values.
    y : str, optional
        The column to plot, such as ``"front_back_db"``. By default it is the first that the table
        has of ``gain_dbi``, ``gain_max_dbi`` and ``vswr``.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    NecfoldError
        If ``x`` or ``y`` names no column, or ``y`` holds no numbers.

    Examples
    --------
    >>> import necfold as nf
    >>> band = {"frequency": {"start": "143 MHz", "stop": "147 MHz", "points": 9}}
    >>> table = nf.sweep("decks/yagi_2m.toml", over=band)
    >>> nf.plot.gain(table, y="front_back_db").get_ylabel()
    'Front-to-back ratio (dB)'
    """
    y = columns.column_for(table, y or columns.gain_column(table), numeric=True)
    traces = Traces(table, x, y)
    ax = style.axes(ax, (traces.width, 4))
    for rows, points, pen in traces:
        ax.plot(points, rows[y], **pen)
    low, high = table[y].min(), table[y].max()
    for ending, span in _LEAST_SPAN.items():
        if y.endswith(ending) and high - low < span:
            ax.set_ylim((low + high) / 2 - 0.55 * span, (low + high) / 2 + 0.55 * span)
    _finish(ax, traces, columns.label(y))
    if y == "efficiency":
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    return ax


class Trace(NamedTuple):
    """One curve. A failed row stays in, and leaves a gap."""

    rows: pd.DataFrame
    x: pd.Series
    pen: Pen


class Traces:
    """A table split into curves along the column `x`, one for each value of its other swept keys.

    The table must have a value in the column `needed`. Iterating gives each `Trace`.
    """

    def __init__(self, table: pd.DataFrame, x: str | None, needed: str = "frequency_mhz") -> None:
        require(table, needed)
        self.x = abscissa(table, x)
        self.table = table[table[self.x].notna()]
        self.keys = columns.distinguishing(self.table, self.x)
        self.groups = grouped(self.table, self.keys)
        count = len(self.groups)
        if count > _MOST_CURVES:
            raise NecfoldError(f"this makes {count:,} curves; keep {_MOST_CURVES} or fewer")
        # Many values of one number get graded colours, and still more get a colour bar.
        numeric = all(is_numeric_dtype(table[key]) for key in self.keys)
        self.graded = numeric and len(self.keys) == 1 and count > len(COLOURS)
        self.has_bar = self.graded and count > _MOST_NAMED
        # Values stand alone under the legend's title, unless each curve has keys of its own.
        bare = not {"source", "run", "tag", "segment"} & {*self.keys}
        self.names = names_of(self.groups, self.keys, bare)
        self.legend_title = ",\n".join(map(columns.words, self.keys)) if bare else ""
        # The figure's width in inches, with room for a long legend beside the plot.
        legend_beside = count > len(COLOURS) and not self.has_bar
        self.width = 6.4 + (1.8 * math.ceil(count / style.LEGEND_ROWS) if legend_beside else 0)
        # The values of x if they are text, such as the names of models.
        self.categories = [] if is_numeric_dtype(table[self.x]) else [*self.table[self.x].unique()]

    def __len__(self) -> int:
        return len(self.groups)

    def __iter__(self) -> Iterator[Trace]:
        for index, rows in enumerate(self.groups):
            if self.categories:  # side by side, so that equal values do not hide each other
                aside = (index - (len(self) - 1) / 2) * min(0.1, 0.6 / len(self))
                x = rows[self.x].map(self.categories.index) + (0.0 if self.x == "source" else aside)
            else:
                rows = rows.sort_values(self.x)
                x = rows[self.x]
            yield Trace(rows, x, self._pen(index, rows))

    def _pen(self, index: int, rows: pd.DataFrame) -> Pen:
        turn, colour = divmod(index, len(COLOURS))
        pen = Pen(color=COLOURS[colour], linestyle=DASHES[turn % len(DASHES)], markersize=4)
        if self.graded:
            share = self._scale()(rows[self.keys[0]].iloc[0])
            pen |= Pen(color=style.ramp(float(share)), linestyle="-")
        gaps = "status" in rows and (rows["status"] == "failed").any()
        if gaps or self.categories or len(rows) <= (5 if self.has_bar else _MOST_MARKED):
            pen["marker"] = MARKERS[0 if self.graded else (index + turn) % len(MARKERS)]
        if self.categories:  # nothing lies between two of them
            pen |= Pen(linestyle="none", markersize=6)
        if not self.has_bar:
            pen["label"] = style.literal(self.names[index])
        return pen

    def add_colour_bar(self, ax: Axes) -> None:
        if self.has_bar:
            colours = ListedColormap([style.ramp(share) for share in np.linspace(0, 1, 256)])
            bar = ScalarMappable(self._scale(), colours)
            ax.figure.colorbar(bar, ax=ax, label=style.literal(columns.label(self.keys[0])))

    def _scale(self) -> Normalize:
        values = self.table[self.keys[0]].replace(np.inf, np.nan)
        return Normalize(values.min(), values.max(), clip=True)


def require(table: pd.DataFrame, column: str) -> None:
    """Refuse a table in which no row has a value in `column`."""
    if table.empty:
        raise NecfoldError("the table has no rows; write it again with necfold run")
    if table[columns.column_for(table, column)].isna().all():
        raise NecfoldError(f"no row has a value of {column} to plot; see its error column")


def abscissa(table: pd.DataFrame, key: str | None) -> str:
    """The column along the x axis: the one asked for, else frequency or the longest sweep.

    Several inputs that sweep nothing stand side by side.
    """
    if key:
        return columns.column_for(table, key)
    swept = columns.varying(table)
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
    sources = columns.short_names([rows["source"].iloc[0] for rows in groups if "source" in keys])

    def part(key: str, value: float | str) -> str:
        if key == "source":
            return sources[str(value)]
        text = columns.quantity(key, value)
        return text if bare else f"{columns.words(key)} {text}"

    firsts = [rows.iloc[0] for rows in groups]
    return [", ".join(part(key, row[key]) for key in keys if pd.notna(row[key])) for row in firsts]


def _finish(ax: Axes, traces: Traces, y: str) -> Axes:
    """Add what every plot of curves has: notes, ticks, labels, and a legend or colour bar."""
    table = traces.table
    note_conditions(ax, table)
    ax.ticklabel_format(axis="x", useOffset=False)
    if ax.get_yscale() == "linear":
        ax.ticklabel_format(axis="y", useOffset=False)
    if names := traces.categories:
        names = [*columns.short_names(names).values()] if traces.x == "source" else names
        ax.set_xticks(range(len(names)), [style.literal(name) for name in names])
        ax.set_xlim(-0.5, len(names) - 0.5)
        if sum(map(len, names)) > 36:
            for text in ax.get_xticklabels():
                text.set(rotation=45, ha="right", rotation_mode="anchor", size="small")
    elif traces.x == "frequency_mhz":
        _mark_frequencies(ax, table)
    traces.add_colour_bar(ax)
    return style.finish(ax, columns.label(traces.x), y, traces.legend_title)


def scale_vswr(ax: Axes, top: float) -> None:
    """Show VSWRs from 1 to `top`, on a logarithmic scale if that is high."""
    top = min(top, _MOST_VSWR)
    ax.set_yscale("log" if top > 10 else "linear")
    if top > 10:
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if top < 1e3 else (1,)))
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.yaxis.set_minor_formatter(NullFormatter())
    ax.set_ylim(1, top**1.06 if top > 10 else 1 + max(1.08 * (top - 1), 0.1))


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
        ax.axvspan(*band, color=style.SHADE, zorder=0, linewidth=0)
        marks.append("band {:.5g} to {:.5g} MHz".format(*band))
    ax.set_xlim(left, right)
    ax.set_title(", ".join(marks), loc="left", fontsize="small")


def note_conditions(ax: Axes, table: pd.DataFrame) -> None:
    """Above the plot: the frequency if it is fixed, any retuning, and how many rows failed."""
    frequencies = table["frequency_mhz"].dropna().unique()
    if len(frequencies) == 1:
        retuned = any(str(name).startswith("tuned_") for name in table)
        note = ", driver retuned at each point" if retuned else ""
        ax.set_title(f"{frequencies[0]:.9g} MHz{note}", loc="left", fontsize="small")
    if "status" in table and (failed := table["status"] == "failed").any():
        ax.set_title(f"{failed.sum()} of {len(table)} rows failed", loc="right", fontsize="small")


def measured_curves(
    ax: Axes, measured: "Measured | None", table: pd.DataFrame
) -> list[tuple[Measurement, Pen]]:
    """The curves that show a measurement, each with the reference impedance to draw it on.

    Where the measurement and the table do not plainly compare, this says so under the plot and in
    a warning. If their references differ, there is a curve for each.
    """
    if measured is None:
        return []
    measurement = read_measured(measured)
    pen = Pen(color="black", linestyle=":", label="measured")
    if len(measurement.mhz) < 3:
        pen |= Pen(marker="x")
    if texts := measurement_warnings(measurement, table):
        for text in texts:
            style.warn(text)
        style.caption(ax, " ".join(f"{t[0].upper()}{t[1:]}." for t in texts), style.CAUTION)
    own = _cropped(measurement, table)
    converted = own._replace(reference=columns.reference_of(table))
    if not _references_differ(measurement, table):
        return [(converted, pen)]
    grey = pen | Pen(color=GREY, linestyle="--")
    return [
        (converted, pen | Pen(label=f"measured, converted to {converted.reference:g} Ω")),
        (own, grey | Pen(label=f"measured, on its own {own.reference:g} Ω")),
    ]


def measurement_warnings(measurement: Measurement, table: pd.DataFrame) -> list[str]:
    """The reasons why a measurement may not compare with the table's results."""
    texts, computed, own = [], columns.reference_of(table), measurement.reference
    if _references_differ(measurement, table):
        kind = "deck" if "tag" in table else "study"
        texts.append(
            f"the measurement is on {own:g} ohm and the {kind} on {computed:g}, so they compare"
            " only if the analyser was on the antenna's own terminals"
        )
        if kind == "study":
            texts[-1] += (
                '; if it was behind a balun, add [feed] with balun = "ideal",'
                f" ratio = {computed / own:.3g} and radio = {own:g}, and the length of any cable"
            )
    first, last = measurement.mhz[[0, -1]]
    if first > table["frequency_mhz"].max() or last < table["frequency_mhz"].min():
        texts.append(
            f"the measurement, from {first:.6g} to {last:.6g} MHz, shares no frequency with the"
            " results; check the unit on its option line"
        )
    return texts


def _references_differ(measurement: Measurement, table: pd.DataFrame) -> bool:
    """Whether they have different reference impedances, and no feed accounts for that."""
    fed = "radio_ohm" in table and table["radio_ohm"].notna().all()
    same = math.isclose(columns.reference_of(table), measurement.reference, rel_tol=0.01)
    return not fed and not same


def _cropped(measurement: Measurement, table: pd.DataFrame) -> Measurement:
    """The part of a measurement that is not far outside the table's frequencies, or else all."""
    low, high = table["frequency_mhz"].min(), table["frequency_mhz"].max()
    margin = max(high - low, 0.1 * high)
    kept = (measurement.mhz >= low - margin) & (measurement.mhz <= high + margin)
    kept |= not kept.any()
    return measurement._replace(mhz=measurement.mhz[kept], z=measurement.z[kept])
