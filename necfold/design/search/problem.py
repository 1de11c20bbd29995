"""A goal as smooth constraints, and a descent that meets them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from necfold.design.builds import Errors
from necfold.design.outcome import band_frequencies
from necfold.design.readings import Readings, over, read
from necfold.design.search.variables import Space
from necfold.errors import NecfoldError
from necfold.models.case import Case
from necfold.models.coupled.cases import estimate_all, stand_in
from necfold.models.coupled.rods import Floats
from necfold.models.lobes import AZIMUTHS, REAR, outside
from necfold.pool.progress import ProgressBar
from necfold.pool.runner import Runner
from necfold.study.goal import Goal, Limit, limits_of
from necfold.study.study import Study, wavelength_of, written_case

# The room inside each limit is scaled so that this much is 0.0005 in |Γ|, 0.005 dB of gain,
# 0.012 dB of a lobe or 0.0002 wl of boom. A search keeps it, so that rounding cannot cross a limit.
MARGIN = 0.01
_SECTOR = 10  # degrees that share a constraint, so that each lobe has its own
_UNBUILDABLE = -100.0
# SLSQP first takes the curvature for 1, so a flat objective is weighted to lengthen its steps.
_WEIGHTS = {"gain_dbi": 15.0, "realised_gain_dbi": 4.0, "front_back_db": 1.0}
_STEP, _WHOLE_STEP = 0.0005, 0.005  # of a finite difference; a deck has only seven digits


class Task(NamedTuple):
    """What all stages of one optimisation share. `errors` are those of the goal's `tolerance`."""

    space: Space
    goal: Goal
    errors: Errors | None
    runner: Runner
    bar: ProgressBar

    def frequencies(self, fineness: float = 1) -> list[float | None]:
        return band_frequencies(self.space.study, self.goal.band, fineness)


class Probe(NamedTuple):
    """A frequency, and the limits held there: by its key, the room that each must leave.

    Room for a builder's errors is that at some `touchiness`, and grows or shrinks with it.
    """

    frequency: float | None
    allowances: dict[str, float]
    touchiness: float = math.nan


class Merit(NamedTuple):
    """The lesser is the better."""

    shortfall: float
    loss: float


def rooms(readings: Readings, limit: Limit) -> Floats:
    """How far each row is inside a limit, in one or more columns."""
    figure = readings.figures[limit.figure][:, None]
    if limit.figure == "vswr":  # as |Γ|
        return 40 * (1 / (figure + 1) - 1 / (limit.value + 1))
    if limit.figure == "gain_dbi":
        return 2 * (figure - limit.value)
    below = figure
    if limit.figure != "front_back_db":
        rear = limit.figure == "front_rear_db"
        lobes = readings.cuts if rear else outside(readings.cuts)
        starts = np.arange(REAR if rear else 0, len(AZIMUTHS) - 1, _SECTOR)
        below = readings.cuts[:, :1] - np.maximum.reduceat(lobes, starts, axis=1)
    # As a field, which is smooth through a null.
    return np.asarray(7 * (1 - 10 ** ((limit.sign * limit.value - below) / 20)))


def is_quick(case: Case) -> bool:
    """Whether the coupled solver takes the case."""
    return estimate_all([case], rough=True) != [None]


def boom_of(case: Case) -> float:
    places = [0.0, *(rod.x for rod in case.rods)]
    return max(places) - min(places)


class Problem:
    """Maximise the goal's worst figure over some probes, and remember the best point seen.

    With `nearly`, a case that would need whole solves is replaced by one like it that does not.
    A point may lack `slack` of the room that is asked, and still count as inside.
    """

    def __init__(
        self,
        task: Task,
        probes: Sequence[Probe],
        start: Floats,
        *,
        nearly: bool = False,
        slack: float = MARGIN / 2,
    ) -> None:
        self.space, self.goal, self._runner, self._bar = (
            task.space,
            task.goal,
            task.runner,
            task.bar,
        )
        self.probes, self._nearly, self._slack = probes, nearly, slack
        self.best, self.merit = start, Merit(math.inf, math.inf)
        case = written_case(self.space.study_at(start))
        self._like, self.quick = case, is_quick(stand_in(case) if nearly else case)
        self._latest: tuple[bytes, Floats] = b"", np.zeros(0)
        self._at(start)

    def descend(
        self, start: Floats, iterations: int, precision: float = 1e-4, within: float = math.inf
    ) -> Floats:
        """Run SLSQP, no further than `within` in any variable, and give the point that it ends at.

        It raises a floor, which is one more variable, and holds the objective above that.
        """
        from scipy.optimize import minimize

        # Where no point is inside the limits, SLSQP would spend ten trials on every step.
        count, trials = len(self.probes), iter(range(3 * iterations))

        def constraints(point: Floats) -> Floats:
            next(trials)
            values = self._at(point[:-1]).copy()
            values[:count] -= point[-1]
            return values

        def jacobian(point: Floats) -> Floats:
            here = self._at(point[:-1])
            self._bar.update()
            moves, studies = self.space.around(point[:-1], _STEP if self.quick else _WHOLE_STEP)
            slopes = np.linalg.solve(moves, self._measure(studies) - here).T
            return np.column_stack([slopes, -1.0 * (np.arange(len(here)) < count)])

        weight, start = (
            _WEIGHTS[self.goal.maximize],
            np.clip(start, self.space.low, self.space.high),
        )
        low = np.maximum(self.space.low, start - within)
        high = np.minimum(self.space.high, start + within)
        with suppress(StopIteration, NecfoldError):  # or it met a design that cannot be built
            minimize(
                lambda point: (-weight * point[-1], -weight * np.eye(len(point))[-1]),
                np.append(start, self._at(start)[:count].min()),
                jac=True,
                method="SLSQP",
                bounds=[*zip(low, high, strict=True), (None, None)],
                constraints={"type": "ineq", "fun": constraints, "jac": jacobian},
                options={"maxiter": iterations, "ftol": weight * precision},
            )
        return np.frombuffer(self._latest[0])

    def readings(self, frequencies: Sequence[float | None]) -> Readings:
        """The best point's, as the search sees them."""
        return self._read(over(frequencies, [self._case(self.space.study_at(self.best))]))

    def _case(self, study: Study) -> Case:
        case = written_case(study, mesh=self._like.mesh)._replace(model=self._like.model)
        return stand_in(case) if self._nearly else case

    def _read(self, cases: Sequence[Case]) -> Readings:
        return read(cases, self._runner, "rough", self.goal.limits_lobes)

    def _at(self, x: Floats) -> Floats:
        point, values = self._latest
        if x.tobytes() == point:
            return values
        try:
            values = self._measure([self.space.study_at(x)]).ravel()
        except NecfoldError:
            if not point:
                raise
            return np.full_like(values, _UNBUILDABLE)
        self._latest, count = (x.tobytes(), values), len(self.probes)
        shortfall = np.maximum(-self._slack - values[count:], 0).sum()
        if (merit := Merit(float(shortfall), -values[:count].min())) < self.merit:
            self.merit, self.best = merit, x.copy()
        return values

    def _measure(self, studies: Sequence[Study]) -> Floats:
        """For each study, the objective at each probe, then the room inside each limit."""
        designs = list(map(self._case, studies))
        frequencies = [probe.frequency for probe in self.probes] + [None] * self.space.study.retune
        readings, rows = self._read(over(frequencies, designs)), len(studies)
        objective = readings.figures[self.goal.maximize].reshape(rows, -1)[:, : len(self.probes)]
        parts: list[Floats] = [np.zeros((rows, 0))]
        touchiness = readings.touchiness.reshape(rows, -1)[:, : len(self.probes)]
        growth: Floats = np.nan_to_num(
            touchiness / [probe.touchiness for probe in self.probes], nan=1.0
        )
        for limit in limits_of(self.goal):
            # The match moves as the square of the currents, and the pattern as their first power.
            scale = growth if limit.figure == "vswr" else np.sqrt(growth)
            room = rooms(readings, limit).reshape(rows, len(frequencies), -1)
            held = [(n, p) for n, p in enumerate(self.probes) if limit.key in p.allowances]
            parts += [room[:, n] - p.allowances[limit.key] * scale[:, n, None] for n, p in held]
        if self.goal.max_boom:
            wavelength = wavelength_of(self.space.study)
            spare = self.goal.max_boom.metres(wavelength) - np.array(list(map(boom_of, designs)))
            parts.append(50 * spare[:, None] / wavelength)
        if self.space.study.retune:  # no reactance at the design frequency
            parts.append(20 * readings.phase.reshape(rows, -1)[:, -1:] * [1, -1] + 1.25 * MARGIN)
        return np.hstack([objective, np.hstack(parts) - MARGIN])


def plain_probes(goal: Goal, frequencies: Sequence[float | None]) -> list[Probe]:
    return [Probe(each, {limit.key: 0.0 for limit in limits_of(goal)}) for each in frequencies]
