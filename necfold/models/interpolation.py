"""Rational interpolation along frequency, which checks itself against fresh NEC solves.

It serves the antennas that the coupled solver does not take, such as real wires. A sweep is split
into windows. In each, the impedance, gains and efficiency are fitted by the AAA algorithm through
a few full solves, and more are added where the fit is least sure until it stops moving.
"""

import math
import warnings
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from necfold.errors import NecfoldError
from necfold.models.case import Case
from necfold.models.decks import build_cards
from necfold.models.full_solve import may_peak_elsewhere, solve_cards
from necfold.models.results import INTERPOLATED, Results
from necfold.nec.geometry import Floats
from necfold.theory.constants import Values

USUAL_SOLVES = 16  # in a window

_FEWEST = 24  # frequencies in a window worth interpolating
_WIDEST = 1.2  # a window's highest frequency over its lowest
_FIRST, _FRESH, _MOST = 7, 3, 60  # solves: at first, in each round, and in all
# What a fit must meet, well inside the error bound of 1.5% and 0.05 dB.
_Z_ERROR, _GAIN_DB, _BACK_DB, _EFFICIENCY, _ELEVATION_DEG = 0.002, 0.01, 0.1, 0.001, 1.0
_BACK_FLOOR = 1e-4  # of the forward gain; a deeper null is not chased


def window_numbers(hertz: Floats) -> NDArray[np.intp]:
    """For rising frequencies, which window each is in, or -1 if that is not worth fitting."""
    logs = np.log(hertz[hertz > 0])
    numbers = np.full(len(hertz), -1)
    if len(logs) >= _FEWEST:
        count = math.ceil((logs[-1] - logs[0]) / math.log(_WIDEST))
        window = np.searchsorted(np.linspace(logs[0], logs[-1], count + 1)[1:-1], logs, "right")
        numbers[hertz > 0] = np.where(np.bincount(window)[window] >= _FEWEST, window, -1)
    return numbers


def interpolate(cases: Sequence[Case]) -> Results:
    """The results that fits give for cases that lie in one window. The rest are left unsolved."""
    results, antennas = Results.unsolved(len(cases)), defaultdict(list)
    for row, case in enumerate(cases):
        antennas[case._replace(frequency=0.0, reference=0.0, feed=None)].append(row)
    for antenna, rows in antennas.items():
        hertz, places = np.unique([cases[row].frequency for row in rows], return_inverse=True)
        if len(hertz) >= _FEWEST:
            with suppress(NecfoldError):  # full solves will say which rows fail
                results.put(rows, _along_band(antenna, hertz.tolist()).take(places))
    for row, (case, result) in enumerate(zip(cases, results.rows(), strict=True)):
        if result.method and may_peak_elsewhere(case, result):  # which only NEC can find
            results.put(row, Results())
    return results


def _along_band(case: Case, frequencies: list[float]) -> Results:
    """Every frequency's results if a fit passes, or else those that were solved on the way."""
    x = np.interp(frequencies, [frequencies[0], frequencies[-1]], [-1, 1])
    samples, known = Results.unsolved(len(x)), list[int]()

    def sample(rows: Sequence[int]) -> Results:
        """Solve at some more frequencies, and fit again."""
        for row in rows:
            cards = build_cards(case._replace(frequency=frequencies[row]))
            samples.put(row, solve_cards(cards, case.engine))
        known.extend(rows)
        return _fit(x, samples, sorted(known))

    fit = sample(sorted({int(np.abs(x - at).argmin()) for at in np.linspace(-1, 1, _FIRST)}))
    doubt, passes = np.zeros(len(x)), 0
    # A fit passes when fresh solves move it by less than the tolerance everywhere. As the
    # new fit goes through them, that tests the old one against them too. It must pass twice.
    while passes < 2 and len(known) + _FRESH <= min(_MOST, 0.75 * len(x)):
        before, fit = fit, sample(_next_samples(x, known, doubt))
        doubt = _disagreement(before, fit)
        passes = passes + 1 if doubt.max() <= 1 else 0
    return fit if passes == 2 else samples


def _next_samples(x: Floats, known: list[int], doubt: Floats) -> list[int]:
    """Where to solve next: where the last two fits differed most, then in the widest gaps."""
    doubt = doubt.copy()
    doubt[known] = 0
    chosen = [int(doubt.argmax())] if doubt.max() > 0 else []
    while len(chosen) < _FRESH:
        gap = np.abs(x[:, None] - x[known + chosen]).min(axis=1)
        chosen.append(int((gap * (1 + doubt.clip(max=3))).argmax()))
    return chosen


def _fit(x: Floats, samples: Results, known: list[int]) -> Results:
    """Results for every x, through the `known` rows of the samples."""
    from scipy.interpolate import AAA

    solved, fit = samples.take(known), Results.unsolved(len(x))

    def rational(values: Values) -> Values:
        terms = (len(known) + 1) // 2
        return AAA(x[known], values, rtol=1e-5, max_terms=terms, clean_up=False)(x)

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # a fit that has not converged fails the check instead
        gain, back = (rational(10 ** (dbi / 10)).real for dbi in (solved.gain_dbi, solved.back_dbi))
        guesses = Results(
            z=rational(solved.z),
            gain_dbi=10 * np.log10(gain),
            back_dbi=10 * np.log10(np.maximum(back, gain * _BACK_FLOOR / 100)),
            efficiency=rational(solved.efficiency).real,
            elevation_deg=np.interp(x, x[known], solved.elevation_deg),
            method=INTERPOLATED,
        )
    fit.put(slice(None), guesses)
    fit.put(known, solved)
    return fit


def _disagreement(old: Results, new: Results) -> Floats:
    """At each frequency, the largest difference between two fits as a multiple of its tolerance."""
    with np.errstate(all="ignore"):
        back = [10 ** (f.back_dbi / 10) + _BACK_FLOOR * 10 ** (f.gain_dbi / 10) for f in (old, new)]
        shares = [
            np.abs(old.z - new.z) / np.abs(new.z) / _Z_ERROR,
            np.abs(old.z.real - new.z.real) / np.maximum(new.z.real, 0) / (5 * _Z_ERROR),
            np.abs(old.gain_dbi - new.gain_dbi) / _GAIN_DB,
            np.abs(10 * np.log10(back[0] / back[1])) / _BACK_DB,
            np.abs(old.efficiency - new.efficiency) / _EFFICIENCY,
            np.abs(old.elevation_deg - new.elevation_deg) / _ELEVATION_DEG,
        ]
    return np.asarray(np.nan_to_num(np.max(shares, axis=0), nan=1e9, posinf=1e9))
