"""A study's table: a row for each point of its grid.

A plain run solves every row whole. A fast one first offers them to each short cut in turn.
"""

import logging
import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from necfold.batch.guard import agrees, guard
from necfold.batch.sweeps.answers import attempt, solve_seconds
from necfold.batch.sweeps.blocks import Block, ShortCut, ask_at
from necfold.batch.sweeps.columns import Columns
from necfold.batch.sweeps.coupling import COUPLED, couple, coupling_seconds
from necfold.batch.sweeps.interpolation import USUAL_SOLVES, interpolate, window_numbers
from necfold.batch.sweeps.table import Table
from necfold.errors import located
from necfold.models.decks import build_cards
from necfold.nec import engine
from necfold.pool.jobs import Failure
from necfold.pool.runner import Runner
from necfold.study.grid import Grid, Indices
from necfold.study.study import Study, path_of

if TYPE_CHECKING:
    import pandas as pd

_BLOCK_SECONDS = 0.15
_LEAST_COUPLED, _MOST_ROWS = 125, 4000  # in a block
_PER_TUNING = 25  # rows along a band that are kept together, to share one retuning
_ROW_SECONDS = 2e-4  # to build a case and fill in its row
_LONG = 10.0  # seconds, beyond which a plain run mentions the fast one

_log = logging.getLogger("necfold")


class Sweep:
    """A study's grid, ready to solve. A point that cannot be built or solved is a failed row."""

    def __init__(self, study: Study, runner: Runner, lobes: bool = False) -> None:
        lobes = lobes or bool(study.optimize and study.optimize.limits_lobes)
        with located(path_of(study)):
            self._grid = grid = Grid(study)
            names = grid.values_of("engine") or [study.engine]
            self._engines = [engine.require(str(name)) for name in names]
        self._runner = runner
        self._asks = [ask_at(grid.template, point, lobes) for point in grid.samples]
        self._per_tuning = min(len(grid.values_of("frequency")) * study.retune, _PER_TUNING) or 1
        self._solves = max(ask.solves(self._per_tuning) for ask in self._asks)
        self._solve_seconds = sum(solve_seconds(ask.case) for ask in self._asks) / len(self._asks)
        self._columns = Columns(
            feed=bool(study.feed),
            tuned_unit=study.antenna.driven.length.unit * study.retune,
            band=any(ask.max_vswr for ask in self._asks),
            lobes=lobes,
        )
        idle = [key for key in grid.keys if key != "frequency" and self._leaves_deck_alone(key)]
        self._order = grid.order(last=["frequency", *idle])
        self._per_deck = math.prod(len(grid.values_of(key)) for key in idle)  # rows, side by side

    def hint(self) -> bool:
        """Say so if a plain run will be long and a short cut applies, and whether it was said."""
        seconds = self._grid.size * self._plain_seconds() / self._runner.cores
        if seconds < _LONG or not ([*self._windows(self._order)] or any(couple(self._asks))):
            return False
        _log.warning(
            "this will take roughly %s; --fast (fast=True) is far quicker, and keeps Z_a within"
            " 1.5%% and the gain within 0.05 dB",
            f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:,.0f} minutes",
        )
        return True

    def table(self, fast: bool = False) -> "pd.DataFrame":
        table = Table(self._grid, self._columns, fast)
        if fast:
            self._couple(table)
            windows = self._windows(table.missing(self._order))
            seconds = _ROW_SECONDS, USUAL_SOLVES * self._solve_seconds
            self._fill(table, list(windows), interpolate, *seconds)
        self._solve(table, table.missing(self._order))
        return table.frame()

    def _couple(self, table: Table) -> None:
        def recheck(places: list[int]) -> Iterable[bool]:
            before = table.responses(rows[places])
            self._solve(table, rows[places])
            return map(agrees, before, table.responses(rows[places]))

        each = self._solves * (_ROW_SECONDS + coupling_seconds(self._asks[0].case))
        self._fill(table, self._blocks(self._order, each, _LEAST_COUPLED), couple, each)
        rows = table.rows_by(COUPLED)
        guard(table.risks[rows], recheck)

    def _solve(self, table: Table, rows: Indices) -> None:
        each = self._plain_seconds(shared=len(rows) == self._grid.size)
        self._fill(table, self._blocks(rows, each, self._per_tuning), None, each)
        # What a crash left goes again row by row, so that only its cause fails.
        self._fill(table, [*table.missing(rows)[:, None]], None, each)

    def _fill(
        self,
        table: Table,
        groups: list[Indices],
        short_cut: ShortCut | None,
        row_seconds: float,
        block_seconds: float = 0.0,
    ) -> None:
        engines = ", ".join(map(engine.version, self._engines)) if self._runner.resuming else ""
        template, columns = self._grid.template, self._columns

        def job(rows: Indices) -> tuple[tuple[Indices, Block], Block]:
            seconds = block_seconds + len(rows) * row_seconds
            block = Block(
                template, columns, self._grid.points_at(rows), short_cut, seconds, engines
            )
            return (rows, block), block

        total = sum(map(len, groups))
        results = self._runner.map(map(job, groups), total, size=lambda each: len(each[0]))
        for (rows, block), result in results:
            import pandas  # noqa: F401  (it loads while the workers are busy)

            if not isinstance(result, Failure):
                table.add(rows, result)
            elif len(rows) == 1 and not short_cut:
                table.add(rows, block.failed(result))
            else:
                table.clear(rows)

    def _plain_seconds(self, shared: bool = True) -> float:
        """For each row."""
        sharing = self._per_deck if shared and self._solves == 1 else 1
        return self._solves * (_ROW_SECONDS + self._solve_seconds / sharing)

    def _blocks(self, rows: Indices, seconds: float, least: int = 1) -> list[Indices]:
        """Runs of rows that do not depend on the number of cores, so that results cannot."""
        size = max(least, round(_BLOCK_SECONDS / seconds))
        if self._solves == 1 and len(rows) == self._grid.size:
            size = math.ceil(size / self._per_deck) * self._per_deck
        size = min(size, _MOST_ROWS)
        return [rows[start : start + size] for start in range(0, len(rows), size)]

    def _windows(self, rows: Indices) -> Iterator[Indices]:
        """Runs of rows with one antenna, over frequencies that are worth interpolating."""
        hertz = np.array(self._grid.values_of("frequency"), float)
        if len(hertz) and len(rows) and self._solves == 1:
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
