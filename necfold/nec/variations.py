"""Variations of a run that test its model: finer segments, and the average gain."""

from dataclasses import replace

import numpy as np

from necfold.nec.deck import DIGITS, GEOMETRY, Card, card
from necfold.nec.far_field import MOST_DIRECTIONS, lobe_counts
from necfold.nec.guidelines import SLENDERNESS_EXTENDED
from necfold.nec.overlaps import find_overlaps
from necfold.nec.prepare import PreparedRun, flatten
from necfold.nec.solving import answer

_MOST_REFINED = 3000  # segments


def refined(each: PreparedRun) -> PreparedRun | None:
    """The run with each segment cut in three where that leaves it slender; None if none can be."""
    run, structure, segments = each.run, each.structure, each.structure.segments
    stubby = each.terminals | (structure.lengths / 3 < SLENDERNESS_EXTENDED * segments["radius"])
    pieces = np.where(np.isin(segments["wire"], segments["wire"][stubby]), 1, 3)
    at_node = any(source.ints[0] == 5 for source in run.cards("EX"))
    if at_node or not len(segments) < pieces.sum() <= _MOST_REFINED:
        return None
    fine, first = np.repeat(segments, pieces), np.cumsum(pieces) - pieces
    origin = np.repeat(np.arange(len(segments)), pieces)
    shares = ((np.arange(len(fine)) - first[origin])[:, None] + [0, 1]) / pieces[origin, None]
    fine["ends"] = fine["ends"][:, :1] + shares[..., None] * np.diff(fine["ends"], axis=1)
    finer = replace(structure, segments=fine, sections=1)
    overlaps = find_overlaps(finer)
    if len(overlaps) and not len(each.overlaps):
        return None
    cards = flatten(run.geometry, run.setup, structure, finer, pieces)
    geometry = [one for one in cards if one.name in GEOMETRY]
    run = replace(run, geometry=geometry, setup=cards[len(geometry) :])
    feeds = [feed.moved(first + pieces // 2) for feed in each.feeds]
    return PreparedRun(each.number, run, finer, feeds, each.terminals[origin], overlaps)


def takes_power(each: PreparedRun) -> bool:
    """Whether a line or a network has a loss, which cannot be taken out of it."""
    return any(any(c.floats[2 if c.name == "TL" else 0 :: 2]) for c in each.run.cards("TL", "NT"))


def average_gain(each: PreparedRun, mhz: float, engine: str | None = None) -> float | None:
    """Radiated over input power with the loads' losses removed, which should be 1.

    A real ground is made perfect. It is None if the pattern has too many lobes to sample.
    """
    run = replace(each.run, setup=[one for one in map(_lossless, each.run.setup) if one])
    rings, spokes = (int(max(18, 3 * count)) for count in lobe_counts(each, mhz))
    span = 1 if run.has_ground else 2
    if span * rings * 4 * spokes > MOST_DIRECTIONS:
        return None
    angles = (45 / rings, 0, 90 / rings, 90 / spokes)
    sphere = card("RP", 0, span * rings, 4 * spokes, 1000, *angles, digits=DIGITS)
    (pattern,) = next(answer(replace(each, run=run), mhz, [sphere], None, engine)).output.patterns
    weights = np.sin(np.radians(pattern["theta_deg"]))
    return float(np.average(10 ** (pattern["gain_dbi"] / 10), weights=weights)) * span / 2


def _lossless(each: Card) -> Card | None:
    if each.name == "GN":
        return card("GN", 1)
    if each.name == "LD" and each.ints[0] != 5 and any(each.floats[1:]):
        return replace(each, floats=(0.0, *each.floats[1:]))
    return None if each.name in ("LD", "GD") else each
