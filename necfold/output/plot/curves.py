"""Plots of result tables."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from necfold import theory
from necfold.design.tolerances import Spread
from necfold.errors import NecfoldError
from necfold.files import PathLike
from necfold.output.plot.style import COLOURS, GREY, MARKERS, axes, finish, literal
from necfold.output.series import column_for, distinguishing, label, port, varying
from necfold.output.touchstone import read_measured

if TYPE_CHECKING:
    import skrf

_MOST_CURVES = 200
_MEASURED: dict[str, Any] = {"color": "black", "linestyle": ":", "label": "measured"}


def impedance(table: pd.DataFrame, x: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Input resistance (solid) and reactance (dashed) against a swept key."""
    x = _abscissa(table, x, "zin_re")
    ax = axes(ax)
    for rows, style in _curves(table, x):
        ax.plot(rows[x], rows["zin_re"], **style)
        style |= {"label": None, "linestyle": "--", "markerfacecolor": "white"}
        ax.plot(rows[x], rows["zin_im"], **style)
    if len(ax.lines) == 2:
        for line, name in zip(ax.lines, ("resistance", "reactance"), strict=True):
            line.set_label(name)
    ax.axhline(0, color=GREY, linewidth=0.8)
    return _finish(ax, table, x, "Input R, solid, and X, dashed (Ω)")


def vswr(
    table: pd.DataFrame,
    x: str | None = None,
    *,
    measured: "PathLike | skrf.Network | None" = None,
    ax: Axes | None = None,
) -> Axes:
    """VSWR against a swept key, at the radio if there is a feed.

    `measured` is a one-port Touchstone file or network, shown on the table's reference.
    """
    x = _abscissa(table, "frequency_mhz" if measured is not None and not x else x, "vswr")
    ax = axes(ax)
    for rows, style in _curves(table, x):
        z, reference = port(rows)
        ax.plot(rows[x], theory.vswr(z.to_numpy(), reference.to_numpy()), **style)
    if measured is not None:
        if x != "frequency_mhz":
            raise NecfoldError("a measurement is against frequency; plot against that")
        network = read_measured(measured)
        ax.plot(network.f / 1e6, theory.vswr(network.z[:, 0, 0], _reference(table)), **_MEASURED)
        if len(ax.lines) == 2:
            ax.lines[0].set_label("computed")
    if ax.dataLim.y1 > 10:
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if ax.dataLim.y1 < 1e3 else (1,)))
        ax.yaxis.set_major_formatter(ScalarFormatter())
        ax.yaxis.set_minor_formatter(NullFormatter())
    ax.set_ylim(bottom=1)
    on = f" on {_reference(table):g} Ω" if port(table)[1].nunique() == 1 else ""
    return _finish(ax, table, x, f"VSWR{_where(table)}{on}")


def gain(
    table: pd.DataFrame, x: str | None = None, y: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """Gain against a swept key, or any other column `y`, such as "front_back_db"."""
    y = column_for(table, y or gain_column(table))
    x = _abscissa(table, x, y)
    ax = axes(ax)
    for rows, style in _curves(table, x):
        ax.plot(rows[x], rows[y], **style)
    return _finish(ax, table, x, label(y))


def smith(
    table: pd.DataFrame,
    x: str | None = None,
    *,
    measured: "PathLike | skrf.Network | None" = None,
    ax: Axes | None = None,
) -> Axes:
    """The impedance on a Smith chart, at the radio if there is a feed, with its ends labelled."""
    from skrf.plotting import smith as chart

    x, reference = _abscissa(table, x, "zin_re"), _reference(table)
    ax = axes(ax, (5.4, 5.4))
    chart(ax=ax, draw_labels=True, ref_imm=1.0)
    for number in ax.texts:
        number.set(fontsize="x-small", color=GREY)
    curves = list(_curves(table, x))
    for rows, style in curves:
        gamma = theory.reflection(port(rows)[0].to_numpy(), reference)
        ax.plot(gamma.real, gamma.imag, **style)
        solved = np.flatnonzero(np.isfinite(gamma))
        for end in {*solved[:1], *solved[-1:]} if len(curves) < 4 else ():
            place = (gamma[end].real, gamma[end].imag)
            text = f"{rows[x].iloc[end]:.5g}"
            box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
            ax.plot(*place, "o", color=style["color"], markersize=4)
            ax.annotate(text, place, (5, 5), textcoords="offset points", size="small", bbox=box)
    if measured is not None:
        gamma = theory.reflection(read_measured(measured).z[:, 0, 0], reference)
        ax.plot(gamma.real, gamma.imag, **_MEASURED)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", loc="lower right")
    title = f"Impedance{_where(table)}, normalised to {reference:g} Ω"
    ax.set_title(f"{title}\nEnds marked with {literal(label(x))}", fontsize="medium")
    return ax


def heatmap(
    table: pd.DataFrame,
    x: str | None = None,
    y: str | None = None,
    value: str | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """A column (by default the gain) over two swept keys. Failed points are grey."""
    value = column_for(table, value or gain_column(table))
    _abscissa(table, None, value)
    given = [column_for(table, key) if key else None for key in (x, y)]
    spare = [name for name in varying(table) if name not in given]
    if len(spare) < given.count(None):
        raise NecfoldError("a heat map needs two swept keys; sweep another, or choose a curve")
    x, y = (name or spare.pop(0) for name in given)
    if others := distinguishing(table, x, y):
        raise NecfoldError(f"a heat map has two keys, but {others[0]} varies too; keep one value")
    grid = table.groupby([y, x])[value].first().unstack()
    ax = axes(ax, (6.4, 4.6))
    colours = colormaps["viridis_r" if "vswr" in value else "viridis"].with_extremes(bad="#cccccc")
    mesh = ax.pcolormesh(grid.columns, grid.index, grid, shading="nearest", cmap=colours)
    ax.figure.colorbar(mesh, ax=ax, label=literal(label(value)))
    _finish(ax, table, x, label(y)).grid(False)
    return ax


def tolerance(spread: Spread | pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Each random build's gain against its VSWR, marked by whether it meets the limits."""
    builds = spread.builds if isinstance(spread, Spread) else spread
    passed = builds[column_for(builds, "passed")] == 1
    ax = axes(ax)
    for rows, colour, marker, name in (
        (builds[passed], COLOURS[0], "o", "meets the limits"),
        (builds[~passed], COLOURS[1], "x", "misses"),
    ):
        text = f"{name} ({len(rows) / len(builds):.0%})"
        ax.scatter(rows["vswr"], rows["gain_dbi"], 12, colour, marker=marker, alpha=0.6, label=text)
    if isinstance(spread, Spread):
        ax.plot(*spread.nominal[:2], "*", color="black", markersize=12, label="nominal")
    return finish(ax, "VSWR, worst over the band", "Forward gain, worst over the band (dBi)")


def gain_column(table: pd.DataFrame) -> str:
    return "gain_dbi" if "gain_dbi" in table else "gain_max_dbi"


def _abscissa(table: pd.DataFrame, key: str | None, needed: str) -> str:
    """The column along the x axis: the one asked for, else frequency or the longest sweep."""
    if table[column_for(table, needed)].isna().all():
        raise NecfoldError(f"no row has a value of {needed} to plot; see its error column")
    swept = varying(table)
    if key or not swept or "frequency_mhz" in swept:
        return column_for(table, key or "frequency_mhz")
    return str(table[swept].nunique().idxmax())


def _curves(table: pd.DataFrame, x: str) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """Each curve's rows and style. A failed row stays in, and leaves a gap."""
    table = table[table[x].notna()]
    keys = distinguishing(table, x)
    groups = list(table.groupby(keys, sort=False, dropna=False)) if keys else [((), table)]
    if len(groups) > _MOST_CURVES:
        raise NecfoldError(f"this makes {len(groups):,} curves; keep {_MOST_CURVES} or fewer")
    many = len(groups) > len(COLOURS)
    for index, (values, rows) in enumerate(groups):
        name = ", ".join(
            value if isinstance(value, str) else f"{label(key)} = {value:g}"
            for key, value in zip(keys, values, strict=True)
            if pd.notna(value)
        )
        gaps = "status" in rows and (rows["status"] == "failed").any()
        yield (
            rows.sort_values(x),
            {
                "color": colormaps["viridis"](0.9 * index / len(groups))
                if many
                else COLOURS[index],
                "marker": MARKERS[index % len(MARKERS)] if len(rows) <= 25 or gaps else None,
                "markersize": 4,
                "label": None if many and 0 < index < len(groups) - 1 else literal(name),
            },
        )


def _reference(table: pd.DataFrame) -> float:
    return float(port(table)[1].dropna().iloc[0])


def _where(table: pd.DataFrame) -> str:
    return " at the radio" * ("radio_ohm" in table)


def _finish(ax: Axes, table: pd.DataFrame, x: str, y: str) -> Axes:
    if "status" in table and (failed := table["status"] == "failed").any():
        ax.set_title(f"{failed.sum()} of {len(table)} rows failed", loc="right", fontsize="small")
    ax.ticklabel_format(axis="x", useOffset=False)
    if ax.get_yscale() == "linear":
        ax.ticklabel_format(axis="y", useOffset=False)
    return finish(ax, label(x), y)
