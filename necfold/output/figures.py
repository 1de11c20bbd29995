"""Whole figures for files: the plot that fits an input."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple, TypeAlias

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from necfold.batch.deck_files import is_deck
from necfold.batch.sources import run, solve
from necfold.design.tolerances import Spread, tolerance
from necfold.errors import NecfoldError, choose, located
from necfold.files import PathLike, check_writable, replacing
from necfold.output import band, panels, plot
from necfold.output.measurement import Measurement, read_measured
from necfold.output.panels import blank
from necfold.output.plot.drawing import fit
from necfold.output.plot.polar import Design
from necfold.output.plot.style import warn
from necfold.output.plot.two_modes import SIZE as MODES_SIZE
from necfold.output.series import distinguishing, in_order, varying
from necfold.output.tables import READABLE, read_table
from necfold.study.file import as_study
from necfold.study.study import Study, design_frequency, path_of

Input: TypeAlias = "pd.DataFrame | Study | str"  # text is a deck's path

_OF_TABLES = ("sweep", "impedance", "vswr", "gain", "smith", "heatmap")
KINDS = (*_OF_TABLES, "pattern", "antenna", "currents", "modes", "tolerance")
_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps")
_MARKS = {"passed": "tolerance", "theta_deg": "pattern", "current_mag": "currents"}
_SMOOTH_ENOUGH = 21  # frequencies, for a Smith chart


class Drawn(NamedTuple):
    """A figure, and the table of results behind it if there is one."""

    figure: Figure
    table: pd.DataFrame | None


def check_figure_path(path: PathLike) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise NecfoldError(f"{path}: its suffix names no picture format; use .png, .svg or .pdf")
    check_writable(path)


def save_figure(figure: Figure, path: PathLike) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        write_figure(figure, file, draft.suffix[1:].lower())


def write_figure(figure: Figure, file: BinaryIO, form: str) -> None:
    """The same bytes for the same figure, with fonts of the kind that journals accept."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
    with matplotlib.rc_context({"svg.hashsalt": "necfold", "pdf.fonttype": 42, "ps.fonttype": 42}):
        dpi = min(200, 6000 / max(figure.get_size_inches()))
        figure.savefig(file, format=form, dpi=dpi, metadata=undated, bbox_inches="tight")


def draw(
    inputs: Sequence[str],
    kind: str | None = None,
    x: str | None = None,
    value: str | None = None,
    measured: PathLike | None = None,
    model: str | None = None,
) -> Drawn:
    """A figure of studies, decks or saved tables."""
    with located("--kind"):
        kind = choose(kind, KINDS) if kind else None
    measurement = read_measured(measured) if measured else None
    if measured and kind not in (None, "sweep", "vswr", "smith"):
        raise NecfoldError("--measured goes on a vswr or smith plot; choose one with --kind")
    sources = {path: _opened(path, model) for path in inputs}
    kind = kind or (None if measured or x or value else _kind_without_solving([*sources.values()]))
    if kind and kind not in _OF_TABLES:
        saved = [path for path, each in sources.items() if isinstance(each, pd.DataFrame)]
        with located(", ".join(saved)):
            return Drawn(_picture(kind, sources), None)
    table = _results(sources, measurement, kind)
    if "status" in table and len(table) and (table["status"] == "failed").all():
        raise NecfoldError(table["error"].iloc[0] if "error" in table else "every row failed")
    with located(", ".join(inputs)):
        swept = varying(table)
        if not (kind or measured or x or value) and all(map(is_deck, sources.values())):
            lone = table.groupby("source")["frequency_mhz"].nunique().max() == 1
            if lone and table["gain_max_dbi"].notna().all():
                return Drawn(_picture("pattern", sources), table)
            kind = None if swept else "smith"
        if not kind:
            dense = len(swept) == 2 and min(table[name].nunique() for name in swept) > 2
            grid = dense and not distinguishing(table, *swept)
            kind = "vswr" if measured else "heatmap" if grid else "sweep"
        return Drawn(_chart(kind, table, x, value, measurement), table)


def _opened(path: str, model: str | None) -> Input:
    if Path(path).suffix.lower() in READABLE:
        return read_table(path)
    return path if is_deck(path) else as_study(path, {"model": model})


def _kind_without_solving(sources: list[Input]) -> str | None:
    if all(isinstance(each, Study) and not each.sweep for each in sources):
        return "pattern"
    columns = sources[0].columns if isinstance(sources[0], pd.DataFrame) else ()
    return next((kind for name, kind in _MARKS.items() if name in columns), None)


def _results(
    sources: dict[str, Input], measurement: Measurement | None, kind: str | None
) -> pd.DataFrame:
    """One table of every input. Saved tables that name the same source go by their own names."""
    saved = {path: each for path, each in sources.items() if isinstance(each, pd.DataFrame)}
    unsolved = [each for path, each in sources.items() if path not in saved]
    studies = [each for each in unsolved if isinstance(each, Study)]
    unsolved = [_swept(e, measurement, kind) if isinstance(e, Study) else e for e in unsolved]
    tables = [run(unsolved)] if unsolved else []
    for path, table in saved.items():
        names = table["source"] if "source" in table else pd.Series([""])
        if len(sources) > 1:
            table = table.assign(source=path if names.nunique() == 1 else f"{path}: " + names)
        tables.append(table)
    table = in_order(pd.concat(tables, ignore_index=True))
    table.attrs.clear()
    if len(studies) == len(sources) and len({*map(design_frequency, studies)}) == 1:
        band.marked(table, studies[0], band.wanted_band(studies[0]))
    return table


def _swept(study: Study, measurement: Measurement | None, kind: str | None) -> Study:
    """The study with the sweep that the plot needs."""
    own = band.swept_band(study)
    if measurement:
        _note_unswept(study)
        with located(path_of(study)):
            return band.across(study, None if own else band.measured_band(study, measurement))
    if not study.sweep:
        usual = band.about(design_frequency(study))
        return band.across(study, usual.joined(band.wanted_band(study)))
    few = own and len(study.sweep) == 1 and len(study.sweep["frequency"].values) < _SMOOTH_ENOUGH
    return band.across(study, own) if kind == "smith" and few else study


def _note_unswept(study: Input) -> None:
    if isinstance(study, Study) and (keys := [key for key in study.sweep if key != "frequency"]):
        warn(f"{path_of(study)}: this shows its one design, not its sweep of {', '.join(keys)}")


def _picture(kind: str, sources: dict[str, Input]) -> Figure:
    first, *rest = sources.values()
    is_table = isinstance(first, pd.DataFrame)
    if rest and kind != "pattern":
        raise NecfoldError(f"a plot of the {kind} shows one input; name just one")
    if (kind in ("antenna", "modes") and is_table) or (kind == "tolerance" and is_deck(first)):
        raise NecfoldError(f"a plot of the {kind} needs a study; name the study's file")
    if kind == "tolerance":
        return panels.spread(_spread(first) if isinstance(first, Study) else first)
    if kind == "pattern":
        cuts = ("e",) if isinstance(first, pd.DataFrame) and "angle_deg" in first else ("e", "h")
        return panels.patterns({path: _solved(each) for path, each in sources.items()}, cuts)
    if kind == "antenna" and is_deck(first):
        return panels.wires(first)
    figure = blank(*MODES_SIZE) if kind == "modes" else blank(7.5, 4.5)
    if kind == "antenna":
        _note_unswept(first)
        fit(plot.antenna(first, ax=figure.add_subplot()))
        return figure
    design = _solved(first)
    with located(path_of(first) if isinstance(first, Study) else None):
        getattr(plot, kind)(design, ax=figure.add_subplot())
    return figure


def _spread(study: Study) -> Spread:
    _note_unswept(study)
    spread = tolerance(study)
    for warning in spread.warnings:
        warn(f"{path_of(study)}: {warning}")
    return spread


def _solved(source: Input) -> Design:
    if not isinstance(source, Study):
        return source
    _note_unswept(source)
    solution = solve(source)
    for warning in solution.warnings:
        warn(f"{path_of(source)}: {warning}")
    return solution


def _chart(
    kind: str, table: pd.DataFrame, x: str | None, value: str | None, measured: Measurement | None
) -> Figure:
    if kind == "sweep":
        return panels.sweep(table, x, value, measured)
    if kind == "heatmap":
        figure = blank(7, 4.8)
        plot.heatmap(table, x, value=value, ax=figure.add_subplot())
        return figure
    charts: dict[str, panels.Chart] = {
        "impedance": plot.impedance,
        "gain": partial(plot.gain, y=value),
        "vswr": partial(plot.vswr, measured=measured),
        "smith": partial(plot.smith, measured=measured),
    }
    return panels.one(table, x, charts[kind], square=kind == "smith")
