"""The Smith chart."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.text import Annotation
from numpy.typing import NDArray

from necfold import theory
from necfold.output.columns import port, quantity, reference_of, where, words
from necfold.output.measurement import Measured
from necfold.output.plot.curves import Trace, Traces, measured_curves
from necfold.output.plot.style import BACKING, GREY, SHADE, Pen, axes, legend, literal, title

_GRID_VALUES = (0.2, 0.5, 1, 2, 5)  # normalised resistances and reactances
_SMOOTH_POINTS = 200
_LONGEST_STEP = 1.0  # of the chart's radius: between points further apart, the path is unknown
_MOST_LABELLED = 3  # curves
_CROWDED = 0.2  # of the radius: the labels of nearer points would overlap


def smith(
    table: pd.DataFrame,
    x: str | None = None,
    *,
    measured: "Measured | None" = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the impedance on a Smith chart, at the radio if there is a feed.

    The chart is normalised to the first row's reference impedance. Each trace is a spline through
    the solved points, with its ends labelled. A star marks the best match, or the design frequency
    if ``table.attrs["design_mhz"]`` gives it.

    Parameters
    ----------
    table : pandas.DataFrame
        Results from `necfold.run`, `necfold.sweep` or `necfold.read_table`.
    x : str, optional
        The column along each trace, with or without its unit, such as ``"reflector.spacing"``. By
        default it is the frequency if that is swept, or else the key with the most values. Every
        other swept key makes a curve for each of its values.
    measured : str, os.PathLike or skrf.Network, optional
        A one-port Touchstone file or network to overlay, converted to the table's reference
        impedance. If its own reference differs and the study has no feed, it is drawn on both,
        with a warning.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    NecfoldError
        If no row has an impedance, ``x`` names no column, or the measurement cannot be read.

    Examples
    --------
    >>> import necfold as nf
    >>> band = {"frequency": {"start": "143 MHz", "stop": "147 MHz", "points": 9}}
    >>> table = nf.sweep("decks/yagi_2m.toml", over=band)
    >>> nf.write_table(table, "measured.s1p")  # in place of an analyser's file
    >>> ax = nf.plot.smith(table, measured="measured.s1p")
    >>> ax.get_legend_handles_labels()[1]
    ['computed', 'measured']
    """
    traces, reference = Traces(table, x, "zin_re"), reference_of(table)
    ax = axes(ax, (traces.width - 0.8, 5.8))
    _grid(ax)
    design = table.attrs.get("design_mhz") if traces.x == "frequency_mhz" else None
    if design and not table["frequency_mhz"].min() <= design <= table["frequency_mhz"].max():
        design = None
    for trace in traces:
        if measured is not None and len(traces) == 1:
            trace.pen["label"] = "computed"
        _draw_trace(ax, traces, trace, reference, design)
    for curve, pen in reversed(measured_curves(ax, measured, table)):
        gamma = theory.reflection(curve.z, curve.reference)
        ax.plot(np.real(gamma), np.imag(gamma), **pen)
    traces.add_colour_bar(ax)
    legend(ax, traces.legend_title)
    star = f"★ design frequency, {design:.6g} MHz" if design else "★ best match"
    along = "" if traces.x == "frequency_mhz" else f"Along: {words(traces.x).lower()};  "
    key = "shaded: VSWR under 2"
    if not traces.categories and table[traces.x].nunique() > 1:
        key = f"{along}{star};  {key}"
    fixed = table["frequency_mhz"].dropna().unique()
    at = f" at {fixed[0]:.9g} MHz" if len(fixed) == 1 else ""
    title(ax, f"Impedance{where(table)}{at}, normalised to {reference:g} Ω", key)
    return ax


def _grid(ax: Axes) -> None:
    """The circles of constant resistance and reactance, and the disc where the VSWR is under 2.

    `skrf.plotting.smith` has fixed colours and lettering. Its black circles look like the measured
    trace, and its labels are larger than those of the traces.
    """
    rim = Circle((0, 0), 1, fill=False, color="black", linewidth=0.9)
    ax.add_patch(Circle((0, 0), 1 / 3, color=SHADE, linewidth=0, zorder=0))
    ax.add_patch(rim)
    ax.hlines(0, -1, 1, "#bbbbbb", linewidth=0.6, zorder=1)
    for r in _GRID_VALUES:
        rings = [Circle((r / (1 + r), 0), 1 / (1 + r))]
        ax.text((r - 1) / (r + 1) - 0.01, 0.01, f"{r:g}", ha="right", va="bottom", size="x-small")
        for x in (r, -r):
            rings.append(Circle((1, 1 / x), 1 / r))
            edge = 1.08 * (1j * x - 1) / (1j * x + 1)
            text = f"+j{r:g}" if x > 0 else f"−j{r:g}"
            ax.text(edge.real, edge.imag, text, ha="center", va="center", size="x-small")
        for ring in rings:
            ring.set(fill=False, color="#bbbbbb", linewidth=0.6)
            ax.add_patch(ring).set_clip_path(rim)
    for number in ax.texts:
        number.set_color(GREY)
    ax.set(xlim=(-1.15, 1.15), ylim=(-1.15, 1.15), aspect="equal")
    ax.set_axis_off()


def _draw_trace(
    ax: Axes, traces: Traces, trace: Trace, reference: float, design: float | None
) -> None:
    """One curve, with a star at the `design` frequency in MHz, or else at the best match."""
    x = trace.x.to_numpy(float)
    with np.errstate(invalid="ignore"):  # a failed row
        gamma = np.asarray(theory.reflection(port(trace.rows).z.to_numpy(), reference))
    solved = np.flatnonzero(np.isfinite(gamma))
    if not len(solved):
        return
    pen, colour = trace.pen, trace.pen["color"]
    fine, path = (x, gamma) if traces.categories else _smooth(x, gamma)
    if "marker" in pen or not np.isfinite(path).all():
        dots = Pen(color=colour, marker=pen.get("marker", "."), markersize=4, linestyle="none")
        ax.plot(gamma.real, gamma.imag, **dots)
    ax.plot(path.real, path.imag, markevery=[], **pen)
    labelled = {*solved} if traces.categories else {solved[0], solved[-1]}
    if len(solved) > 1 and not traces.categories:
        best = solved[np.abs(gamma[solved]).argmin()]
        star = np.interp(design, fine, path, np.nan, np.nan) if design else gamma[best]
        ax.plot(star.real, star.imag, "*", color=colour, markersize=13, markeredgecolor="white")
        if not design:
            labelled.add(best)
    for index in labelled if len(traces) <= _MOST_LABELLED else ():
        point = gamma[index]
        # Put the label past the end of the trace, or outside its bend.
        away = point - gamma[solved].mean() or 1
        if index in (solved[0], solved[-1]) and len(solved) > 1 and not traces.categories:
            away = point - gamma[solved[1] if index == solved[0] else solved[-2]] or away
        away /= abs(away)
        text = literal(quantity(traces.x, trace.rows[traces.x].iloc[index], 5))
        near = [each for each in ax.texts if isinstance(each, Annotation)]
        near = [each for each in near if abs(complex(*each.xy) - point) < _CROWDED]
        ax.plot(point.real, point.imag, "o", color=colour, markersize=4)
        if any(each.get_text() == text for each in near):
            continue
        if near:  # to the other side from its neighbour's
            away = -complex(*near[0].xyann) / 7
        ax.annotate(
            text,
            (point.real, point.imag),
            (7 * away.real, 7 * away.imag),
            textcoords="offset points",
            ha=("right", "center", "left")[1 + round(away.real)],
            va=("top", "center", "bottom")[1 + round(away.imag)],
            size="small",
            color=colour,
            bbox=BACKING,
        )


def _smooth(
    x: NDArray[np.float64], gamma: NDArray[np.complex128]
) -> tuple[NDArray[np.float64], NDArray[np.complex128]]:
    """A spline through the solved points, broken at failed ones and where they lie far apart."""
    from scipy.interpolate import CubicSpline

    if len(x) < 2 or not (np.diff(x) > 0).all() or not np.isfinite(x).all():
        return x, gamma
    between = np.linspace(x[:-1], x[1:], max(2, _SMOOTH_POINTS // len(x)), endpoint=False)
    fine = np.append(between.T, x[-1])
    path = np.full(len(fine), complex(np.nan, np.nan))
    breaks = np.flatnonzero(~(np.abs(np.diff(gamma)) < _LONGEST_STEP)) + 1
    for run in np.split(np.arange(len(x)), breaks):
        inside = (fine >= x[run[0]]) & (fine <= x[run[-1]])
        path[inside] = CubicSpline(x[run], gamma[run])(fine[inside]) if run[1:].size else gamma[run]
    # A spline may overshoot the rim, which no passive antenna crosses.
    return fine, path * (1 / np.maximum(np.abs(path) / max(1, np.nanmax(np.abs(gamma))), 1))
