"""A study's table: a row for each point of its grid.

`solve_cases` decides which method solves which rows. The sweep cuts those rows into blocks for its
workers, and keeps what comes back packed as tightly as the finished table.
"""

import logging
import math
from collections.abc import Iterator
from statistics import fmean
from typing import TYPE_CHECKING

import numpy as np

from necfold.batch.blocks import Block, TextCells, number_columns, sweep_point
from necfold.batch.points import solve_points
from necfold.batch.solver import Accuracy, Batch, solve_cases, solve_seconds
from necfold.errors import located
from necfold.models.decks import build_cards
from necfold.models.interpolation import USUAL_SOLVES, window_numbers
from necfold.models.results import COUPLED, FULL, INTERPOLATED, Results
from necfold.nec import engine
from necfold.nec.geometry import Floats
from necfold.pool.jobs import Failure, attempt
from necfold.pool.runner import Runner
from necfold.study.grid import Grid, Indices
from necfold.study.study import Study, design_frequency, path_of

if TYPE_CHECKING:
    import pandas as pd

_BLOCK_SECONDS = 0.15
_LEAST_COUPLED, _MOST_ROWS = 125, 4000  # in a block
_PER_TUNING = 25  # rows along a band that are kept together, to share one retuning
_RETUNE_SOLVES, _BAND_SOLVES = 9, 20  # that those searches usually take
_ROW_SECONDS = 2e-4  # to build a case and fill in its row
_LONG = 10.0  # seconds, beyond which a plain run mentions the fast one

_log = logging.getLogger("necfold")


class Sweep(Batch):
    """A study's grid, ready to solve. A point that cannot be built or solved is a failed row."""

    def __init__(self, study: Study, runner: Runner, lobes: bool = False) -> None:
        with located(path_of(study)):
            self._grid = grid = Grid(study)
            names = grid.values_of("engine") or [study.engine]
            engines = [engine.require(str(name)) for name in names]
        self._runner = runner
        self._versions = ", ".join(map(engine.version, engines)) if runner.resuming else ""
        self._samples = [sweep_point(grid.template, point) for point in grid.samples]
        self._lobes = lobes or bool(study.optimize and study.optimize.limits_lobes)
        band = any(each.max_vswr for each in self._samples)
        has = {"feed": study.feed, "band": band, "lobes": self._lobes}
        tuned_unit = study.antenna.driven.length.unit if study.retune else ""
        self._columns = number_columns({need for need in has if has[need]}, tuned_unit)

        # What each row costs, and which rows share work and so belong side by side.
        self._per_tuning = min(len(grid.values_of("frequency")) * study.retune, _PER_TUNING) or 1
        searches = _RETUNE_SOLVES * study.retune / self._per_tuning + _BAND_SOLVES * band
        self._solves_per_row = 1 + self._lobes + searches
        self._solve_seconds = fmean(solve_seconds(each.case) for each in self._samples)
        idle = [key for key in grid.keys if key != "frequency" and self._leaves_deck_alone(key)]
        self._order = grid.order(last=["frequency", *idle])
        self._per_deck = math.prod(len(grid.values_of(key)) for key in idle)

        self.results = Results.unsolved(grid.size)
        self._numbers = np.empty((len(self._columns), grid.size))
        self._texts: dict[TextCells | None, int] = {None: -1}  # each with its code
        self._text_codes = np.zeros(grid.size, np.int32)

    def suggest_fast(self) -> bool:
        """Say so if a plain run will be long and `fast` would help. Return whether it was said."""
        seconds = self._grid.size * self._full_seconds(self._order) / self._runner.cores
        if seconds < _LONG:
            return False
        coupled = solve_points(self._samples, COUPLED, self._lobes)
        if not ([*self._windows(self._order)] or any(each.result.method for each in coupled)):
            return False
        _log.warning(
            "this will take roughly %s; --fast (fast=True) is far quicker, and keeps Z_a within"
            " 1.5%% and the gain within 0.05 dB",
            f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:,.0f} minutes",
        )
        return True

    def table(self, fast: bool = False) -> "pd.DataFrame":
        """Solve every row: within the error bound if `fast`, or else by a full NEC solve."""
        solve_cases(self, accuracy=Accuracy.CHECKED if fast else Accuracy.FULL)

        import pandas as pd

        study, swept = self._grid.study, self._grid.columns()
        design = design_frequency(study) / 1e6
        distinct = pd.DataFrame(list(self._texts)[1:])
        texts = {name: distinct[name].array.take(self._text_codes) for name in distinct}
        columns: dict[str, object] = {"source": path_of(study), **swept}
        columns["frequency_mhz"] = columns.pop("frequency_mhz", design)
        columns["model"] = texts.pop("model")
        columns |= zip(self._columns, self._numbers, strict=True)
        columns.setdefault("reference_ohm", study.reference)
        if not fast:
            del texts["method"]
        frame = pd.DataFrame(columns | texts, copy=False)
        frame.attrs["design_mhz"] = design
        return frame

    def solve(self, method: str, rows: Indices) -> None:
        rows = self._order[np.isin(self._order, rows)]
        if method == COUPLED:
            each = self._solves_per_row * (
                _ROW_SECONDS + solve_seconds(self._samples[0].case, method)
            )
            self._run(method, self._blocks(rows, each, _LEAST_COUPLED), each)
        elif method == INTERPOLATED:
            self._run(
                method, [*self._windows(rows)], _ROW_SECONDS, USUAL_SOLVES * self._solve_seconds
            )
        else:
            each = self._full_seconds(rows)
            self._run(method, self._blocks(rows, each, self._per_tuning), each)
            # What a crash left goes again row by row, so that only its cause fails.
            self._run(method, [*rows[self.results.pending[rows], None]], each)

    def _run(
        self, method: str, blocks: list[Indices], row_seconds: float, block_seconds: float = 0.0
    ) -> None:
        """Have the runner solve blocks of rows, which cost so much a row and so much a block."""

        def job(rows: Indices) -> tuple[tuple[Indices, Block], Block]:
            points, seconds = self._grid.points_at(rows), block_seconds + len(rows) * row_seconds
            common = self._grid.template, self._columns, self._lobes
            block = Block(*common, points, method, self._versions, seconds)
            return (rows, block), block

        total = sum(map(len, blocks))
        done = self._runner.map(map(job, blocks), total, size=lambda each: len(each[0]))
        for (rows, block), result in done:
            import pandas  # noqa: F401  (it loads while the workers are busy)

            if not isinstance(result, Failure):
                self._keep(rows, *result)
            elif len(rows) == 1 and method == FULL:
                self._keep(rows, *block.rows([result], []))
            else:
                self.results.put(rows, Results())

    def _keep(
        self, rows: Indices, results: Results, numbers: Floats, texts: list[TextCells | None]
    ) -> None:
        self.results.put(rows, results)
        self._numbers[:, rows] = numbers.T
        self._text_codes[rows] = [self._texts.setdefault(t, len(self._texts) - 1) for t in texts]

    def _shares_decks(self, rows: Indices) -> bool:
        return self._solves_per_row == 1 and len(rows) == self._grid.size

    def _full_seconds(self, rows: Indices) -> float:
        """For each of these rows, by full solves."""
        sharing = self._per_deck if self._shares_decks(rows) else 1
        return self._solves_per_row * (_ROW_SECONDS + self._solve_seconds / sharing)

    def _blocks(self, rows: Indices, seconds: float, least: int = 1) -> list[Indices]:
        """Runs of rows that do not depend on the number of cores, so that results cannot."""
        size = max(least, round(_BLOCK_SECONDS / seconds))
        if self._shares_decks(rows):
            size = math.ceil(size / self._per_deck) * self._per_deck
        size = min(size, _MOST_ROWS)
        return [rows[start : start + size] for start in range(0, len(rows), size)]

    def _windows(self, rows: Indices) -> Iterator[Indices]:
        """Runs of rows with one antenna, over frequencies that are worth interpolating."""
        hertz = np.array(self._grid.values_of("frequency"), float)
        if len(hertz) and len(rows) and self._solves_per_row == 1:
            place = np.argsort(self._order)[rows] // self._per_deck
            windows = window_numbers(np.sort(hertz))[place % len(hertz)]
            cuts = np.flatnonzero(np.diff(windows) | np.diff(place // len(hertz))) + 1
            for start, group in zip([0, *cuts], np.split(rows, cuts), strict=True):
                if windows[start] >= 0:
                    yield from np.array_split(group, math.ceil(len(group) / _MOST_ROWS))

    def _leaves_deck_alone(self, key: str) -> bool:
        """Whether a key seems not to change the deck. Only speed rests on it."""
        point, at = self._grid.samples[0], self._grid.keys.index(key)
        values = self._grid.values_of(key)
        ends = [(*point[:at], value, *point[at + 1 :]) for value in (values[0], values[-1])]
        first, last = (attempt(self._grid.case, end) for end in ends)
        if isinstance(first, Failure) or isinstance(last, Failure) or values[0] == values[-1]:
            return False
        return first.engine == last.engine and build_cards(first) == build_cards(last)
