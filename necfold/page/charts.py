"""The page's pictures. Each shows the present design, and any pinned ones behind it."""

import math
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np
from bokeh.models import BoxAnnotation, ColumnDataSource, DataRange1d, Range1d, Span
from bokeh.plotting import figure

from necfold.models.solution import case_of
from necfold.output.columns import label
from necfold.output.plot.style import COLOURS, GREY
from necfold.page.snapshot import Snapshot

PINNED = COLOURS[1:5]
_RANGE_DB, _RING_DB = 40, 10  # of a polar pattern: from its centre to its rim, and between rings
_Trace = tuple[Sequence[float] | np.ndarray, Sequence[float] | np.ndarray]


class Chart:
    """A figure with a line for the present design, and a dashed one for each pinned design."""

    def __init__(self, title: str, height: int, **options: object) -> None:
        self.figure = figure(
            title=title, height=height, toolbar_location=None, tools="", sizing_mode="stretch_width"
        )
        self.figure.update(**options)
        self._pins: Sequence[Snapshot] = ()
        self._present = ColumnDataSource({"x": [], "y": []})
        self._pinned = [ColumnDataSource({"x": [], "y": []}) for _ in PINNED]
        for source, colour in zip(self._pinned, PINNED, strict=True):
            self.figure.line(source=source, color=colour, line_width=2, line_dash="dashed")
        self.figure.line(source=self._present, color=COLOURS[0], line_width=2.5)

    def trace(self, snapshot: Snapshot) -> _Trace:
        """The x and y of one design's line."""
        raise NotImplementedError

    def show(self, snapshot: Snapshot) -> None:
        self._draw(self._present, snapshot)

    def pin(self, pins: Sequence[Snapshot]) -> None:
        self._pins = pins
        for source, snapshot in zip_longest(self._pinned, pins):
            self._draw(source, snapshot)

    def _draw(self, source: ColumnDataSource, snapshot: Snapshot | None) -> None:
        x, y = self.trace(snapshot) if snapshot else ((), ())
        source.data = {"x": np.array(x), "y": np.array(y)}


class WireChart(Chart):
    """The wires to scale, with the axes `across` and `up` of x, y and z (0, 1 and 2)."""

    def __init__(self, title: str, height: int, across: int, up: int) -> None:
        super().__init__(title, height, match_aspect=True, min_border_left=45)
        self._axes, self._feed = [across, up], ColumnDataSource({"x": [], "y": []})
        self.figure.scatter(source=self._feed, color="black", fill_color="white", size=7)
        self.figure.grid.visible = False
        self.figure.yaxis.ticker.desired_num_ticks = 3

    def show(self, snapshot: Snapshot) -> None:
        super().show(snapshot)
        fed = case_of(snapshot.solution).driver.wires()[0]
        x, y = np.mean([fed.start, fed.end], axis=0)[self._axes]
        self._feed.data = {"x": [x], "y": [y]}

    def trace(self, snapshot: Snapshot) -> _Trace:
        case = case_of(snapshot.solution)
        rods = case.rods if 0 in self._axes else ()  # along the boom they would hide the driver
        wires = [*case.driver.wires(), *(rod.wire() for rod in rods)]
        points = np.array([(wire.start, wire.end, (np.nan,) * 3) for wire in wires]).reshape(-1, 3)
        return points[:, self._axes[0]], points[:, self._axes[1]]


class PatternChart(Chart):
    """A polar cut, whose outer ring follows the highest gain on it."""

    def __init__(self, cut: str) -> None:
        super().__init__("", 300, match_aspect=True, sizing_mode="fixed", width=270)
        self._cut, self._top = cut, 0.0  # "e" or "h", and the outer ring's gain in dBi
        self.figure.axis.visible = self.figure.grid.visible = False
        self.figure.outline_line_color = None
        self._radii = np.arange(_RING_DB, _RANGE_DB + 1, _RING_DB)
        turn, grid = np.linspace(0, 2 * np.pi, 121), {"color": "#cccccc", "level": "underlay"}
        rings = self._radii[:, None] * np.exp(1j * turn)
        spokes = np.outer(np.exp(1j * turn[:60:10]), [-_RANGE_DB, _RANGE_DB])
        for lines in (rings, spokes):
            self.figure.multi_line(lines.real.tolist(), lines.imag.tolist(), **grid)
        self._rings = ColumnDataSource({"x": [], "y": [], "text": []})
        self.figure.text(
            source=self._rings,
            text_font_size="11px",
            color=GREY,
            text_align="center",
            text_baseline="middle",
        )

    def trace(self, snapshot: Snapshot) -> _Trace:
        angle, gain = snapshot.cuts[self._cut]
        points = (gain - self._top + _RANGE_DB).clip(min=0) * np.exp(1j * np.radians(angle))
        return points.real, points.imag

    def show(self, snapshot: Snapshot) -> None:
        highest = max(each.cuts[self._cut].gain_dbi.max() for each in (snapshot, *self._pins))
        if (top := 5 * np.ceil(highest / 5)) != self._top or not self._rings.data["text"]:
            self._top, places = top, (self._radii - 2) * np.exp(2.2j)
            texts = [f"{top - _RANGE_DB + radius:z.0f}" for radius in self._radii]
            self._rings.data = {"x": places.real, "y": places.imag, "text": texts}
            self.pin(self._pins)  # on the new scale
        solution = snapshot.solution
        case = case_of(solution)
        # Over ground, the azimuth cut is a cone at the main lobe's elevation.
        cone = case.ground and (self._cut == "e") != case.vertical
        where = f", {solution.elevation_deg:.0f}° up" if cone else ""
        self.figure.title.text = (
            f"{self._cut.upper()}-plane (dBi), {solution.frequency / 1e6:.6g} MHz{where}"
        )
        super().show(snapshot)


class BandChart(Chart):
    """A figure across the band, with a dot for its value at the design frequency."""

    def __init__(self, name: str, title: str, first: Snapshot, least_span: float) -> None:
        edges = (first.band[0].frequency / 1e6, first.band[-1].frequency / 1e6)
        y_range = DataRange1d(default_span=least_span, min_interval=least_span)
        super().__init__(title, 240, x_range=Range1d(*edges), y_range=y_range)
        self._name, self._dot = name, ColumnDataSource({"x": [], "y": []})
        self.figure.xaxis.axis_label = label("frequency_mhz")
        self.figure.xaxis.ticker.desired_num_ticks = 4
        self.figure.scatter(source=self._dot, color=COLOURS[0], size=8)
        centre = first.solution.frequency / 1e6
        self.figure.add_layout(Span(location=centre, dimension="height", line_color="#999999"))
        if (goal := first.study.optimize) and goal.band:
            low, high = (edge / 1e6 for edge in goal.band)
            shade = {"fill_color": COLOURS[0], "fill_alpha": 0.07, "line_alpha": 0}
            self.figure.add_layout(BoxAnnotation(left=low, right=high, **shade))

    def trace(self, snapshot: Snapshot) -> _Trace:
        band = snapshot.band
        return [each.frequency / 1e6 for each in band], [getattr(each, self._name) for each in band]

    def show(self, snapshot: Snapshot) -> None:
        super().show(snapshot)
        solution = snapshot.solution
        self._dot.data = {"x": [solution.frequency / 1e6], "y": [getattr(solution, self._name)]}


class VswrChart(BandChart):
    """The VSWR, on a scale that shows the match rather than the band's edges."""

    def __init__(self, first: Snapshot) -> None:
        case = case_of(first.solution)
        where, ohms = (" at the radio", case.feed.radio) if case.feed else ("", case.reference)
        super().__init__("vswr_radio", f"VSWR{where} on {ohms:g} Ω", first, 1)
        self.figure.y_range = Range1d(1, 3)

    def show(self, snapshot: Snapshot) -> None:
        super().show(snapshot)
        self.figure.y_range.end = max(3, math.ceil(min(1.3 * snapshot.solution.vswr_radio, 100)))


def charts(first: Snapshot) -> list[Chart]:
    """The two drawings, the two patterns, and then the curves across the band."""
    view = "the side" if case_of(first.solution).vertical else "above"
    return [
        WireChart(f"From {view} (m), forward →", 195, 0, 1),
        WireChart("The driver, seen along the boom (m)", 105, 1, 2),
        PatternChart("e"),
        PatternChart("h"),
        BandChart("gain_dbi", label("gain_dbi"), first, 0.5),
        BandChart("front_back_db", label("front_back_db"), first, 2),
        VswrChart(first),
    ]
