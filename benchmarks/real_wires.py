"""A table's row solved as real wires by momwire's Galerkin method, at a wavelength of one metre.

Quadratic B-splines, the exact kernel on straight runs, and cells that shrink towards tips, corners
and the source. The source is a uniform field over a gap, and its current is the mean there.
"""

import warnings
from collections import defaultdict
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import pandas as pd

LONGEST_CELL = 0.035
CAP = 0.1  # radii of tube that stand for a solid end
ETA0 = 376.730313
PIECES = 4  # into which each cell's current is divided


class Run(NamedTuple):
    """A wire through `points`, each pair of which bounds one cell."""

    points: np.ndarray
    radius: float


def straight(a, b, radius: float, first: float, last: float, longest: float = LONGEST_CELL) -> Run:
    """A wire whose cells double in length from `first` and `last` at its ends."""
    a, b = np.array(a, float), np.array(b, float)
    length = np.linalg.norm(b - a)
    along = (1 - np.cos(np.linspace(0, np.pi, 400))) * length / 2
    size = np.minimum(longest, 0.7 * np.minimum(first + along, last + length - along))
    cells = np.append(0, np.cumsum(np.diff(along) * 2 / (size[1:] + size[:-1])))
    cuts = np.interp(np.linspace(0, cells[-1], int(cells[-1]) + 2), cells, along)
    return Run(a + np.outer(cuts / length, b - a), radius)


def bend(y: float, reach: float, start: float, stop: float, radius: float) -> Run:
    """An arc about (0, y, 0) that bulges outwards, between two angles from its apex.

    Its chords have the arc's total length.
    """
    arc = reach * abs(stop - start)
    angles = np.linspace(start, stop, int(np.clip(arc / (2.5 * radius), 4, 10)) + 1)
    z, out = reach * np.sin(angles), reach * np.cos(angles)
    stretches = np.linspace(1, 1.1, 50)
    lengths = [np.hypot(np.diff(z), np.diff(out) * each).sum() for each in stretches]
    out *= np.sign(y) * np.interp(arc, lengths, stretches)
    return Run(np.column_stack([0 * z, y + out, z]), radius)


def fed(a, b, radius: float, gap: float, corner: float, longest: float) -> list[Run]:
    """A wire with a gap at its middle. The gap comes first."""
    a, b = np.array(a, float), np.array(b, float)
    low, high = (a + b) / 2 + np.outer([-1, 1], b - a) * gap / 2 / np.linalg.norm(b - a)
    return [
        Run(np.linspace(low, high, 5), radius),
        straight(a, low, radius, corner, gap / 4, longest),
        straight(high, b, radius, gap / 4, corner, longest),
    ]


def element(x: float, length: float, radius: float) -> Run:
    y = length / 2 + CAP * radius
    return straight((x, -y, 0), (x, y, 0), radius, radius / 2, radius / 2)


def driver(row: pd.Series) -> list[Run]:
    """The driver's wires, with the gap first. A `gap_wl` in the row replaces the usual width."""
    y, s, a = row.length_wl / 2, row.separation_wl, row.diameter_wl / 2
    gap, longest = row.get("gap_wl", max(0.01, 4 * a)), min(LONGEST_CELL, 3 * s)
    corner = min(s / 4, 3 * a)
    if row.family in ("tee", "gamma", "dipole", "hairpin"):
        return _matched(row, gap, corner, longest)
    other, thinner = row.other_diameter_wl / 2, min(a, row.other_diameter_wl / 2)
    fed_at, *levels = (0, -s, s) if row.family == "three" else (-s / 2, s / 2)
    reach = levels[-1]
    side = y - reach * (row.ends == "round")
    runs = [straight((0, -side, z), (0, side, z), other, corner, corner, longest) for z in levels]
    for z, end in product(levels, (-side, side)):
        if row.ends == "round":
            runs.append(bend(end, reach, *np.arcsin([fed_at / reach, z / reach]), thinner))
        else:
            runs.append(straight((0, end, fed_at), (0, end, z), thinner, corner, corner))
    tip = runs[-1].points[0]
    runs = fed(tip * (1, -1, 1), tip, a, gap, corner, longest) + runs
    if row.get("plane") == "parallel":
        return [Run(run.points[:, ::-1], run.radius) for run in runs]
    return runs


def _matched(row: pd.Series, gap: float, corner: float, longest: float) -> list[Run]:
    s, a, m = row.separation_wl, row.diameter_wl / 2, row.match_length_wl
    thick = row.other_diameter_wl / 2
    tip = row.length_wl / 2 + CAP * thick
    if row.family == "dipole":
        return fed((0, -tip, 0), (0, tip, 0), thick, gap, thick / 2, LONGEST_CELL)
    left, right = (0, m) if row.family == "gamma" else (-m / 2, m / 2)
    if row.family == "hairpin":  # the source bridges the legs, which hang `m` below the element
        left, right, s = -s / 2, s / 2, m
    runs = [
        straight((0, -tip, 0), (0, left, 0), thick, thick / 2, corner),
        straight((0, right, 0), (0, tip, 0), thick, corner, thick / 2),
        straight((0, right, -s), (0, right, 0), a, corner, corner, longest),
    ]
    rod, beside = (((0, left, z), (0, right, z)) for z in (-s, 0))
    strap = ((0, left, -s), (0, left, 0))
    wires = {"tee": (rod, a), "gamma": (strap, a), "hairpin": (beside, thick)}
    width = {"tee": gap, "gamma": s / 2, "hairpin": (right - left) / 2}[row.family]
    (start, end), radius = wires.pop(row.family)
    rest = [straight(*ends, each, corner, corner, longest) for ends, each in wires.values()]
    return fed(start, end, radius, width, corner, longest) + runs + rest


def solve(row: pd.Series) -> tuple[complex, float]:
    """Z_in in ohms, and the gain along +x in dBi."""
    runs = driver(row)
    for each in row.elements_wl.split() if isinstance(row.elements_wl, str) else []:
        runs.append(element(*map(float, each.split(":")), row.element_diameter_wl / 2))
    return solve_runs(runs)


def solve_runs(runs: list[Run], **options) -> tuple[complex, float]:
    """The same for any wires, of which the first is the gap. `options` go to the solver."""
    admittance, middles, moments = current_elements(runs, **options)
    across = np.exp(2j * np.pi * middles[:, 0]) @ moments[:, 1:]
    gain = np.pi * ETA0 * np.sum(np.abs(across) ** 2) / admittance.real
    return complex(1 / admittance), float(10 * np.log10(gain))


def current_elements(runs: list[Run], **options) -> tuple[complex, np.ndarray, np.ndarray]:
    """For 1 V: the source's current, and the middle and the moment I dl of each piece of wire."""
    from momwire import BSplineSolver

    ends = defaultdict(list)
    for index, run in enumerate(runs):
        for name, point in (("start", run.points[0]), ("end", run.points[-1])):
            ends[tuple(point.round(9) + 0.0)].append((index, name))
    cuts = np.linalg.norm(runs[0].points - runs[0].points[0], axis=1)
    with warnings.catch_warnings(action="ignore"):  # of short cells, which this kernel allows
        solver = BSplineSolver(
            wires=[run.points for run in runs],
            n_per_edge_per_wire=[1] * len(runs),
            wire_radius=[run.radius for run in runs],
            junctions=[joined for joined in ends.values() if len(joined) > 1],
            feeds=[(0, (low + high) / 2, 1.0) for low, high in pairwise(cuts)],
            feed_model="segment",
            extended_kernel=True,
            exact_kernel=True,
            wavelength=1.0,
            **options,
        )
        ports = solver.compute_port_solution()
    volts = np.diff(cuts) / cuts[-1]
    middles, moments, *_ = solver.element_currents(ports.coeffs @ volts, subdiv=PIECES)
    return volts @ ports.y @ volts, middles, moments
