"""A block of a sweep's points as one job, from their values to their finished rows."""

import json
import marshal
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from necfold.antenna.value import Implied
from necfold.batch.points import SolvedPoint, SweepPoint, solve_points
from necfold.models.decks import build_cards
from necfold.models.figures import FIGURES
from necfold.models.results import FULL, Results
from necfold.models.solution import at_terminals
from necfold.nec.geometry import Floats
from necfold.pool.jobs import Failure, Job, Stored, attempt, key_of
from necfold.study.grid import Point, Template
from necfold.study.keys import entries
from necfold.study.study import path_of
from necfold.units import C, Length

BETWEEN_WARNINGS = " | "

# The order that released tables have. The retuned length and any other figures come after these.
_FIRST_COLUMNS = (
    *("za_re", "za_im", "zt_re", "zt_im", "zin_re", "zin_im", "z0_ohm", "ae_m"),
    *("gamma_mag", "gamma_deg", "vswr", "gain_dbi", "front_back_db"),
    *("step_up", "efficiency", "elevation_deg", "realised_gain_dbi"),
    *("zradio_re", "zradio_im", "vswr_radio", "radio_ohm", "tuned_length"),
    *("band_low_mhz", "band_high_mhz", "bandwidth_mhz"),
)
_READERS = {name: figure.of for name, figure in FIGURES.items()}
_NO_EDGE = "the VSWR band has no edge within 60% of this frequency"


class TextCells(NamedTuple):
    """A row's text columns."""

    model: str
    engine: str
    method: str
    status: str
    warnings: str
    error: str


def number_columns(has: set[str], tuned_unit: str) -> tuple[str, ...]:
    """The columns of a table that `has` these of the figures' needs, and any retuned length."""
    names = [name for name, figure in FIGURES.items() if figure.needs in ("", *has)]
    names += ["tuned_length"] if tuned_unit else []
    ordered = dict.fromkeys([*filter(names.__contains__, _FIRST_COLUMNS), *names])
    return tuple(f"{name}_{tuned_unit}" if name == "tuned_length" else name for name in ordered)


def sweep_point(template: Template, point: Point) -> SweepPoint:
    """Raises if it cannot be built."""
    limit = template.setting(point, "bandwidth_vswr")
    max_vswr = limit if isinstance(limit, float) else None
    return SweepPoint(template.case(point), template.study.retune, max_vswr)


# A block's results, its numbers by row and column, and its text. An unsolved row has no text.
BlockRows = tuple[Results, Floats, list[TextCells | None]]


@dataclass(frozen=True)
class Block(Job[BlockRows]):
    """Some points of a grid, to be built, solved by one `method` and written as rows.

    A full solve is stored by its deck, so that an edited study can reuse it. The other methods'
    results are stored all together. `engine_versions` goes into the keys of both.
    """

    template: Template
    columns: tuple[str, ...]
    lobes: bool
    points: list[Point]
    method: str
    engine_versions: str
    cost: float

    def seconds(self) -> float:
        return self.cost

    def resume_keys(self) -> set[bytes]:
        if self.method != FULL:
            return {self._block_key()}
        return {self._point_key(each) for each in self._built() if isinstance(each, SweepPoint)}

    def run(self, stored: Stored | None = None) -> BlockRows:
        built = self._built()
        points = [each for each in built if isinstance(each, SweepPoint)]
        if stored is None:
            solved = solve_points(points, self.method, self.lobes)
        else:
            solved = (self._resume_each if self.method == FULL else self._resume_all)(
                points, stored
            )
        return self.rows(built, solved)

    def _built(self) -> list[SweepPoint | Failure]:
        return [attempt(sweep_point, self.template, point) for point in self.points]

    def _point_key(self, point: SweepPoint) -> bytes:
        asked: object = point
        if not point.has_searches:
            # Version 2 of marshal is as exact and as repeatable as `repr`, and far quicker.
            cards = [(each.name, each.ints, each.floats) for each in build_cards(point.case)]
            asked = marshal.dumps(cards, 2).hex()
        return key_of(self.engine_versions, point.case.engine, self.lobes, asked)

    def _block_key(self) -> bytes:
        # A number that follows a swept cable looks the same as one that was given, and does not.
        found = entries(self.template.study).items()
        implied = [key for key, each in found if isinstance(each.value, Implied)]
        asked = self.template, implied, self.columns, self.points
        return key_of(self.engine_versions, self.method, *asked)

    def _resume_each(self, points: list[SweepPoint], stored: Stored) -> list[SolvedPoint]:
        keys = list(map(self._point_key, points))
        new = {key: point for key, point in zip(keys, points, strict=True) if key not in stored}
        solved = dict(zip(new, solve_points([*new.values()], FULL, self.lobes), strict=True))
        stored |= {key: each.as_json() for key, each in solved.items() if each.result.method}
        return [solved.get(key) or SolvedPoint.from_json(stored[key]) for key in keys]

    def _resume_all(self, points: list[SweepPoint], stored: Stored) -> list[SolvedPoint]:
        if text := stored.get(key := self._block_key()):
            return list(map(SolvedPoint.from_json, json.loads(text)))
        solved = solve_points(points, self.method, self.lobes)
        if any(each.result.method for each in solved):
            stored[key] = json.dumps([each.as_json() for each in solved])
        return solved

    def rows(
        self, built: Sequence[SweepPoint | Failure], solved: Sequence[SolvedPoint]
    ) -> BlockRows:
        """The rows of the points as `built`. There is one of `solved` for each that could be."""
        results, remaining = Results.unsolved(len(built)), iter(solved)
        numbers = np.full((len(built), len(self.columns)), np.nan)
        texts: list[TextCells | None] = [None] * len(built)
        shared: dict[TextCells, TextCells] = {}  # so that each is pickled once
        for row, point in enumerate(built):
            if isinstance(point, Failure):
                cells: tuple[list[float], TextCells] | Failure = point
            elif (own := next(remaining)).result.pending:
                continue
            else:
                cells = attempt(self._cells, point, own)
            if isinstance(cells, Failure):
                results.failure[row], text = cells.message, self._failed(self.points[row], cells)
            else:
                results.put(row, own.result)
                numbers[row], text = cells
            texts[row] = shared.setdefault(text, text)
        return results, numbers, texts

    def _cells(self, point: SweepPoint, solved: SolvedPoint) -> tuple[list[float], TextCells]:
        case = point.case.with_length(solved.length) if solved.length else point.case
        solution = at_terminals(case, solved.result)
        found, warnings = dict(solved.lobes or {}), solution.warnings
        if solved.length:
            unit, wavelength = (
                self.template.study.antenna.driven.length.unit,
                C / case.design_frequency,
            )
            found[f"tuned_length_{unit}"] = Length.of(solved.length, unit, wavelength).value
        if solved.band:
            low, high = solved.band.low / 1e6, solved.band.high / 1e6
            found["bandwidth_mhz"] = high - low
            found["band_low_mhz"], found["band_high_mhz"] = (
                (math.nan,) * 2 if low == high else (low, high)
            )
            warnings += (_NO_EDGE,) if math.isnan(high - low) else ()
        numbers = [
            read(solution, case) if (read := _READERS.get(name)) else found[name]
            for name in self.columns
        ]
        text = BETWEEN_WARNINGS.join(warnings)
        return numbers, TextCells(case.model, case.engine, solved.result.method, "ok", text, "")

    def _failed(self, point: Point, failure: Failure) -> TextCells:
        model, engine = (str(self.template.setting(point, key)) for key in ("model", "engine"))
        error = ": ".join(filter(None, (path_of(self.template.study), failure.message)))
        return TextCells(model, engine, "", "failed", "", error)
