"""One browser tab's page: its widgets, and what each change does.

When a size is moved, the page is redrawn at once from the coupled solver. When the sizes have
been still for a moment, a full NEC solve confirms the result, or replaces it.
"""

import base64
import math
from collections.abc import Callable
from functools import partial
from html import escape
from pathlib import Path

from bokeh.document import Document
from bokeh.models import Button, Column, Div, Row, Slider, Spinner

from necfold.design.tuner import tune
from necfold.errors import NecfoldError
from necfold.models.solution import case_of, summary
from necfold.output.columns import label
from necfold.page.charts import PINNED, charts
from necfold.page.snapshot import Snapshot, band_of, coupled_snapshot, full_snapshot
from necfold.study.axes import cell
from necfold.study.file import study_text
from necfold.study.keys import column_name, entries
from necfold.study.study import Study, path_of
from necfold.units import Band, Length, Quantity

_FIXED = ("feed.", "optimize.", "boom.")  # tables whose sizes get no slider
_STEPS = 300  # along a slider, at least
_REST_MS = 350  # without a change, before the full NEC solve
_ESTIMATED, _CONFIRMED = "From the coupled solver…", "Confirmed by a full NEC solve."
_RED, _AMBER = "#b00020", "#8a4b00"  # for errors and for warnings

# Text, rows and columns that take the width that they are given.
_text = partial(Div, disable_math=True, sizing_mode="stretch_width")
_row = partial(Row, sizing_mode="stretch_width")
_column = partial(Column, sizing_mode="stretch_width")


def movable(study: Study) -> dict[str, Length | Quantity]:
    """The study's lengths, spacings and capacitor, from the back of the boom. Not its diameters."""
    sizes = {
        key: entry.value
        for key, entry in entries(study).items()
        if isinstance(entry.value, Length | Quantity) and "." in key and not entry.shared
        if not key.startswith(_FIXED) and not any(s in key for s in ("diameter", "thickness"))
    }
    order = ("reflector", "driven", "hairpin", "directors", "ground")
    return dict(sorted(sizes.items(), key=lambda pair: order.index(pair[0].partition(".")[0])))


class Control:
    """A number box and a slider for one size. `moved` is called when the user changes it."""

    def __init__(
        self, study: Study, key: str, size: Length | Quantity, moved: Callable[[], None]
    ) -> None:
        self.unit, self.value, self._moved = size.unit, float(cell(size)), moved
        # An element's length is of use only near resonance, but a spacing needs a wide range.
        tuned = key.endswith(".length") and not key.startswith("hairpin") and "sections" not in key
        low, high = (share * self.value for share in ((0.85, 1.15) if tuned else (0.2, 2.5)))
        step = 10 ** math.floor(math.log10((high - low) / _STEPS))
        low, high = (round(end / step) * step for end in (low, high))
        title = label(column_name(study, key, size))
        self.box = Spinner(title=title, value=self.value, step=step, width=170, name=key)
        self.slider = Slider(
            start=low,
            end=high,
            step=step,
            value=self.value,
            show_value=False,
            sizing_mode="stretch_width",
            align="end",
            margin=(5, 14, 14, 8),
            name=f"{key} slider",
        )
        self.row = _row(children=[self.box, self.slider])
        for widget in (self.box, self.slider):
            widget.on_change("value", self._changed)

    @property
    def text(self) -> str:
        return f"{self.value:.10g} {self.unit}"

    def show(self, value: float) -> None:
        """Put both widgets at `value`, with the slider widened to reach it if it is positive."""
        self.value = value
        if value > 0:
            self.slider.start = min(self.slider.start, value)
            self.slider.end = max(self.slider.end, value)
            self.slider.value = value
        self.box.value = value

    def _changed(self, attr: str, old: float | None, new: float | None) -> None:
        if new is None:  # the box was emptied
            self.box.value = self.value
        elif not math.isclose(new, self.value, rel_tol=1e-9):
            self.show(float(f"{new:.10g}"))
            self._moved()


class Session:
    """The page in one tab, which starts at the design `first` with a `note` under its heading.

    `keep` is called with each design that is shown.
    """

    def __init__(
        self, document: Document, first: Snapshot, note: str, keep: Callable[[Study], None]
    ) -> None:
        self._document, self._first, self._keep = document, first, keep
        self._name = Path(path_of(first.study)).name or "study.toml"
        self._band, self._shown = band_of(first.study), first
        self._pins: list[Snapshot] = []
        self._moves = 0  # so that work planned for an earlier move is dropped
        self._start = movable(first.study)
        self._controls = {
            key: Control(first.study, key, size, self._moved) for key, size in self._start.items()
        }
        self._figures, self._status = _text(name="figures"), _text(name="status")
        self._pin_list, self._warnings = _text(name="pins"), _text(name="messages")
        self._download = Div(name="download", disable_math=True, align="center")
        self._charts = charts(first)
        document.title = f"{self._name} - necfold"
        styles = {"flex-wrap": "wrap", "padding": "8px", "box-sizing": "border-box"}
        document.add_root(_row(children=[self._inputs(note), self._results()], styles=styles))
        self._show(first)

    def _inputs(self, note: str) -> Column:
        """The left of the page: the heading, the buttons and the sliders."""
        actions = {
            "Retune driver": self._retune,
            "Pin": self._pin,
            "Clear pins": lambda: self._set_pins([]),
            "Reset": lambda: self._adopt(self._first.study),
        }
        buttons = [Button(label=name, name=name) for name in actions]
        for button, action in zip(buttons, actions.values(), strict=True):
            button.on_event("button_click", action)
        orientation = case_of(self._first.solution).orientation
        heading = f"<h2 style='margin:0'>{escape(self._name)}</h2>{escape(orientation)} {note}"
        scrolling = {"max-height": "calc(100vh - 150px)", "overflow": "hidden auto"}
        sizes = _column(children=[each.row for each in self._controls.values()], styles=scrolling)
        toolbar = Row(children=[*buttons, self._download])
        return Column(children=[_text(text=heading), toolbar, sizes], width=450)

    def _results(self) -> Column:
        """The right of the page: the figures, the charts and the warnings."""
        plan, driver, e_plane, h_plane, *curves = (chart.figure for chart in self._charts)
        pictures = _row(children=[_column(children=[plan, driver]), e_plane, h_plane])
        rows = [self._figures, self._status, pictures, _row(children=curves)]
        rows += [self._pin_list, self._warnings]
        return _column(children=rows, min_width=760, styles={"flex": "1 1 760px"})

    def _wanted(self) -> Study:
        """The study that the controls describe. A size that is untouched keeps its spelling."""
        moved = {k: c.text for k, c in self._controls.items() if c.value != cell(self._start[k])}
        return self._first.study.with_values(moved)

    def _moved(self) -> None:
        self._moves += 1
        move = self._moves
        self._document.add_next_tick_callback(lambda: self._redraw(move))

    def _redraw(self, move: int) -> None:
        if move == self._moves and self._attempt(coupled_snapshot):
            self._document.add_timeout_callback(lambda: self._confirm(move), _REST_MS)

    def _confirm(self, move: int) -> None:
        if move == self._moves:
            self._attempt(full_snapshot)

    def _attempt(self, make: Callable[[Study, Band], Snapshot | None]) -> bool:
        """Solve the wanted design by `make`, and show it. Returns whether it can be built."""
        try:
            snapshot = make(self._wanted(), self._band)
        except NecfoldError as error:
            self._refuse(f"{error}. The figures and pictures are of the last good design.")
            return False
        if snapshot:
            self._show(snapshot)
        else:
            self._status.text = "The coupled solver does not apply here; making a full NEC solve…"
        return True

    def _refuse(self, message: str) -> None:
        self._status.text = f"<b role='alert' style='color:{_RED}'>{escape(message)}</b>"

    def _show(self, snapshot: Snapshot) -> None:
        self._shown = snapshot
        self._keep(snapshot.study)
        self._document.hold("combine")
        try:
            for chart in self._charts:
                chart.show(snapshot)
            self._figures.text = _figures_html(snapshot)
            self._warnings.text = "".join(
                f"<p role='status' style='color:{_AMBER}'><b>Warning:</b> {escape(each)}</p>"
                for each in snapshot.solution.warnings
            )
            self._status.text = _CONFIRMED if snapshot.confirmed else _ESTIMATED
            data = base64.b64encode(study_text(snapshot.study).encode()).decode()
            self._download.text = (
                f'<a download="{escape(self._name)}" href="data:application/toml;base64,{data}">'
                "Download study</a>"
            )
        finally:
            self._document.unhold()

    def _adopt(self, study: Study) -> None:
        """Move every control to the size that it has in `study`."""
        for key, size in movable(study).items():
            if key in self._controls:
                self._controls[key].show(float(cell(size)))
        self._moved()

    def _retune(self) -> None:
        try:
            # A capacitor that tune added would have no control, and be lost.
            keys = self._controls
            bare = "driven.rod_length" in keys and "driven.capacitor" not in keys
            outcome = tune(self._wanted(), "rod" if bare else None)
        except NecfoldError as error:
            self._refuse(f"It could not be retuned: {error}.")
            return
        if outcome.missed:
            self._refuse(f"Nothing was changed, as retuning missed {outcome.missed[0]}.")
        else:
            self._adopt(outcome.study)

    def _pin(self) -> None:
        self._set_pins([*self._pins, self._shown][-len(PINNED) :])

    def _set_pins(self, pins: list[Snapshot]) -> None:
        self._pins = pins
        for chart in self._charts:
            chart.pin(pins)
        lines = []
        for pin, colour in zip(pins, PINNED, strict=False):
            sizes, solution = movable(pin.study), pin.solution
            moved = [f"{key} = {size}" for key, size in sizes.items() if size != self._start[key]]
            text = (
                f"{solution.gain_dbi:.2f} dBi, {solution.front_back_db:.1f} dB front to back,"
                f" VSWR {solution.vswr_radio:.3g}, with {', '.join(moved) or 'the starting sizes'}"
            )
            lines.append(f"<b style='color:{colour}'>╍╍ Pinned:</b> {escape(text)}")
        self._pin_list.text = "<br>".join(lines)


def _figures_html(snapshot: Snapshot) -> str:
    """A tile for each headline figure."""
    cells = "".join(
        f"<div style='background:#f1f5f8;padding:4px 10px;border-radius:4px'>{escape(name)}<br>"
        f"<b style='font-size:15px'>{escape(value)}</b></div>"
        for name, value in summary(snapshot.solution)
        if name != "Warning"
    )
    return f"<div style='display:flex;flex-wrap:wrap;gap:6px'>{cells}</div>"
