"""Segments that lie inside one another, which NEC-2 solves and PyNEC refuses.

PyNEC refuses a segment whose midpoint is inside another segment, unless the two share exactly
one node. Where wires only cross, one can be lifted clear of the other, and solving again with
twice the lift estimates the error that this makes. Other overlaps are not repaired, as there is no
such estimate for thinning, resegmenting or dropping a wire.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from necfold.errors import Notice
from necfold.nec.geometry import Floats, Ints, Structure

_CLEARANCE = 1.01  # in radii
_LEAST_CROSSING_SINE = 0.25  # wires at under 15 degrees run together rather than cross
_MOST_LIFTS = 50

_WORDINGS = {
    "stubby": "{wire} has segments shorter than the wire is thick",
    "joint": "{wire} and {other} overlap where they join",
    "crossing": "{wire} meets {other} in mid-segment, where NEC-2 does not join wires",
    "inside": "{wire} runs inside {other}",
}


class Lift(NamedTuple):
    """How far each segment must move to be clear of the wires that it crosses, in metres.

    The error that the shifts make in a result is at most `sensitivity` times the change that comes
    of doubling them.
    """

    shifts: Floats
    sensitivity: float


def find_overlaps(structure: Structure) -> Ints:
    """Rows of (the segment whose midpoint is inside, the segment that it is inside)."""
    ends, radii = structure.segments["ends"], structure.segments["radius"]
    found = [np.zeros((0, 2), int)]
    for outer, inner in structure.near_pairs(structure.lengths / 2 + radii * 1.001):
        shared = (structure.nodes[inner, :, None] == structure.nodes[outer, None, :]).any(axis=2)
        inside = _distance(structure.middles[inner], ends[outer]) <= radii[outer] * (1 + 1e-6)
        clash = inside & (shared.sum(axis=1) != 1) & (inner != outer)
        found.append(np.stack([inner[clash], outer[clash]], axis=1))
        if sum(map(len, found)) > 10_000:  # a bad deck can overlap everywhere
            break
    return np.concatenate(found)


def describe_overlaps(structure: Structure, overlaps: Ints) -> Iterator[Notice]:
    """The first overlap of each kind, the most serious first."""
    kinds = [_kind(structure, *pair) for pair in overlaps[:500]]
    for kind in reversed(_WORDINGS):
        if kind in kinds:
            wire, other = map(structure.describe, overlaps[kinds.index(kind)])
            other = "itself" if wire == other and kind != "joint" else other
            yield Notice(kind, _WORDINGS[kind].format(wire=wire, other=other))


def _kind(structure: Structure, inner: int, outer: int) -> str:
    """How two segments overlap, as a key of `_WORDINGS`."""
    nodes, wires = structure.nodes, structure.segments["wire"]
    sine = np.linalg.norm(np.cross(*structure.directions[[inner, outer]]))
    if structure.straight_runs[inner] == structure.straight_runs[outer]:
        return "stubby"
    neighbours = np.isin(nodes, nodes[inner]).any(axis=1)
    near = np.isin(nodes[neighbours], nodes[outer]).any()
    if structure.parts[inner] == structure.parts[outer]:
        stubby = structure.lengths[[inner, outer]].min() < structure.segments["radius"][outer]
        if stubby and wires[inner] == wires[outer]:
            return "stubby"
        if (stubby or near) and not np.isin(nodes[inner], nodes[outer]).all():
            return "joint"
    return "inside" if sine < _LEAST_CROSSING_SINE else "crossing"


def _distance(points: Floats, ends: Floats) -> Floats:
    """From each point to its segment's axis."""
    axis, offset = ends[..., 1, :] - ends[..., 0, :], points - ends[..., 0, :]
    along = np.clip((offset * axis).sum(axis=-1) / (axis * axis).sum(axis=-1), 0, 1)
    return np.asarray(np.linalg.norm(offset - along[..., None] * axis, axis=-1))


def lift_clear(structure: Structure, overlaps: Ints) -> Lift | None:
    """Shifts of whole, unconnected conductors that leave no overlap, or None if there are none."""
    now, parts, shifts = structure, structure.parts, np.zeros((len(structure.segments), 3))
    radii, sensitivity = structure.segments["radius"], 1.0
    for _ in range(_MOST_LIFTS):
        if not len(overlaps):
            return Lift(shifts, float(sensitivity))
        # Move the part with more overlaps: a boom, rather than each element on it.
        count = np.bincount(parts[overlaps].ravel())
        mover, other = sorted(overlaps[0], key=lambda i: (count[parts[i]], i), reverse=True)
        whole, normal = parts == parts[mover], np.cross(*structure.directions[[mover, other]])
        if whole[other] or structure.patches or np.linalg.norm(normal) < _LEAST_CROSSING_SINE:
            return None
        normal /= np.linalg.norm(normal)
        height = float((now.segments["ends"][mover, 0] - now.segments["ends"][other, 0]) @ normal)
        if height < -1e-12 or (abs(height) <= 1e-12 and normal[2] < 0):
            normal, height = -normal, -height
        lift = _CLEARANCE * radii[[mover, other]].max() - height
        shifts[whole] += lift * normal
        # At worst the coupling goes as 1 / (gap² + radius²), of the thinner wire.
        given, once, twice = 1 / (
            (height + lift * np.arange(3)) ** 2 + radii[[mover, other]].min() ** 2
        )
        sensitivity = max(sensitivity, (given - once) / (once - twice))
        now = shifted(structure, shifts)
        overlaps = find_overlaps(now)
    return None


def shifted(structure: Structure, shifts: Floats) -> Structure:
    """A copy of the structure with each segment moved by its row of `shifts`, in metres."""
    segments = structure.segments.copy()
    segments["ends"] += shifts[:, None]
    return replace(structure, segments=segments)
