"""Variations of a run that test its model: finer segments, and the average gain."""

from dataclasses import replace

import numpy as np

from necfold.nec.deck import DIGITS, Angles, Card, card, pattern_card
from necfold.nec.far_field import MOST_DIRECTIONS, lobe_counts
from necfold.nec.feeds import DeckFeed
from necfold.nec.guidelines import SLENDERNESS_EXTENDED
from necfold.nec.overlaps import find_overlaps
from necfold.nec.prepare import PreparedRun, remeshed
from necfold.nec.solving import solve_run

_MOST_REFINED = 3000  # segments


def refined(prepared: PreparedRun) -> PreparedRun | None:
    """The run with each segment cut in three, to test convergence; None if that cannot be done.

    A wire is left as it is if its segments would become too short for their radius.
    """
    run, structure, segments = prepared.run, prepared.structure, prepared.structure.segments
    stubby = structure.lengths / 3 < SLENDERNESS_EXTENDED * segments["radius"]
    uncut = segments["wire"][stubby | prepared.terminals]
    pieces = np.where(np.isin(segments["wire"], uncut), 1, 3)
    at_node = any(source.ints[0] == 5 for source in run.cards("EX"))
    if at_node or not len(segments) < pieces.sum() <= _MOST_REFINED:
        return None
    fine, first = np.repeat(segments, pieces), np.cumsum(pieces) - pieces
    origin = np.repeat(np.arange(len(segments)), pieces)
    shares = ((np.arange(len(fine)) - first[origin])[:, None] + [0, 1]) / pieces[origin, None]
    fine["ends"] = fine["ends"][:, :1] + shares[..., None] * np.diff(fine["ends"], axis=1)
    finer = replace(structure, segments=fine, sections=1)
    overlaps = find_overlaps(finer)
    if len(overlaps) and not len(prepared.overlaps):
        return None
    run, middle = remeshed(prepared, finer, pieces), first + pieces // 2
    feeds = [DeckFeed(middle[fed].tolist(), middle[ex].tolist()) for fed, ex in prepared.feeds]
    return PreparedRun(prepared.number, run, finer, feeds, prepared.terminals[origin], overlaps)


def takes_power(prepared: PreparedRun) -> bool:
    """Whether a line or a network has a conductance: a loss that `average_gain` cannot remove."""
    shunts = [each.floats[2::2] for each in prepared.run.cards("TL")]
    return any(map(any, shunts + [each.floats[::2] for each in prepared.run.cards("NT")]))


def average_gain(prepared: PreparedRun, mhz: float, engine: str | None = None) -> float | None:
    """Radiated over input power with the loads' losses removed, which should be 1.

    A real ground is made perfect. It is None if the pattern has too many lobes to sample.
    """
    run = replace(prepared.run, setup=[one for one in map(_lossless, prepared.run.setup) if one])
    rings, spokes = (int(max(18, 3 * count)) for count in lobe_counts(prepared, mhz))
    span = 1 if run.has_ground else 2
    if span * rings * 4 * spokes > MOST_DIRECTIONS:
        return None
    theta, phi = Angles(45 / rings, 90 / rings, span * rings), Angles(0, 90 / spokes, 4 * spokes)
    request = pattern_card(theta, phi, digits=DIGITS)
    solved = next(solve_run(replace(prepared, run=run), mhz, [request], None, engine))
    (pattern,) = solved.output.patterns
    weights = np.sin(np.radians(pattern["theta_deg"]))
    return float(np.average(10 ** (pattern["gain_dbi"] / 10), weights=weights)) * span / 2


def _lossless(each: Card) -> Card | None:
    """A set-up card without its loss, or None if loss is all that it gives."""
    if each.name == "GN":
        return card("GN", 1)
    if each.name == "LD" and each.ints[0] != 5 and any(each.floats[1:]):
        return replace(each, floats=(0.0, *each.floats[1:]))
    return None if each.name in ("LD", "GD") else each
