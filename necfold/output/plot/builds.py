"""The random builds of `tolerance`, against their limits."""

import pandas as pd
from matplotlib.axes import Axes

from necfold.design.tolerances import Spread
from necfold.output.columns import column_for, label, quantity, words
from necfold.output.plot.style import COLOURS, GREY, SHADE, axes, caption, finish


def tolerance(spread: Spread | pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Plot each random build's gain, in dBi, against its VSWR.

    The limits are ruled, the region that meets them is shaded, and a star marks the nominal design.

    Parameters
    ----------
    spread : Spread or pandas.DataFrame
        The result of `necfold.tolerance`, or its table of ``builds``. The table has neither limits
        nor a nominal design, and shows only which builds passed.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    ax = scatter(spread, "gain_dbi", axes(ax))
    if others := [_limit(spread, key) for key in limited(spread) if key != "gain_dbi"]:
        caption(ax, f"Also limited, and not on these axes: {'; '.join(others)}")
    return ax


def limited(spread: Spread | pd.DataFrame) -> list[str]:
    """The figures other than the VSWR that have a limit."""
    limits = spread.limits if isinstance(spread, Spread) else {}
    keys = [limit.partition("_")[2] for limit in limits]  # without the "min_" or "max_"
    return [key for key in keys if key != "vswr" and key in spread.builds]


def scatter(spread: Spread | pd.DataFrame, y: str, ax: Axes) -> Axes:
    """The column `y` of each build against its VSWR."""
    builds = spread.builds if isinstance(spread, Spread) else spread
    passed = builds[column_for(builds, "passed")] == 1
    x, y = column_for(builds, "vswr"), column_for(builds, y)
    for rows, colour, marker, name in (
        (builds[passed], COLOURS[0], "o", "meets the limits"),
        (builds[~passed], COLOURS[1], "x", "misses"),
    ):
        text = f"{name} ({len(rows):,} of {len(builds):,})"
        ax.scatter(rows[x], rows[y], 12, colour, marker=marker, alpha=0.6, lw=0.9, label=text)
    ax.ticklabel_format(useOffset=False)
    if not isinstance(spread, Spread):
        return finish(ax, "VSWR, worst in the band", f"{label(y)}, worst in the band")
    nominal = spread.nominal.vswr, getattr(spread.nominal, y)
    ax.plot(*nominal, "*", color="black", markersize=14, mec="white", label="nominal design")
    _mark_limits(ax, spread, y)
    scope = spread.scope.figures
    when = "Worst from {low:.6g} to {high:.6g}" if scope["low"] != scope["high"] else "At {low:.9g}"
    ax.set_title(f"{when.format_map(scope)} MHz", loc="left", fontsize="small")
    return finish(ax, "VSWR at the {end}, on {ohms:g} Ω".format_map(scope), label(y))


def _mark_limits(ax: Axes, spread: Spread, y: str) -> None:
    """Rule each limit, and shade the side of them that passes."""
    right, low, high = (spread.limits.get(key) for key in ("max_vswr", f"min_{y}", f"max_{y}"))
    if right is not None:
        ax.axvline(right, color=GREY, linestyle="--", label=f"limit: {_limit(spread, 'vswr')}")
    for level in (low, high):
        if level is not None:
            ax.axhline(level, color=GREY, linestyle=":", label=f"limit: {_limit(spread, y)}")
    ax.margins(0.08)
    ax.autoscale_view()
    (left, end), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    ax.set(xlim=(left, end), ylim=(bottom, top))
    bottom, top = bottom if low is None else low, top if high is None else high
    ax.fill_between([left, right or end], bottom, top, color=SHADE, zorder=0, linewidth=0)


def _limit(spread: Spread, key: str) -> str:
    name = words(key) if key == "vswr" else words(key).lower()
    sign, bound = ("≥", f"min_{key}") if f"min_{key}" in spread.limits else ("≤", f"max_{key}")
    return f"{name} {sign} {quantity(key, spread.limits[bound])}"
