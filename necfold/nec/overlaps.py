"""Ways round PyNEC's overlap check, which has no switch.

PyNEC refuses a segment whose midpoint lies inside another segment, unless the two share exactly
one node. Each way round here changes the metal by about a wire's radius at most.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from necfold.errors import NecfoldError
from necfold.nec.structure import Floats, Ints, Structure

_MAX_CHANGES = 400
_CLEARANCE = 1.01  # in radii
_LEAST_CROSSING_SINE = 0.25  # wires at under 15 degrees run together rather than cross
_MOST_THINNING = 0.8


@dataclass
class Repair:
    """A structure with its overlaps removed, where each old segment went, and what was done."""

    structure: Structure
    moved_to: Ints  # -1 for a segment that was dropped
    notes: dict[object, str] = field(default_factory=dict)

    def take(self, segments: NDArray[np.void], places: Ints | None = None) -> None:
        self.structure = replace(self.structure, segments=segments)
        if places is not None:
            self.moved_to = np.where(self.moved_to < 0, -1, places[self.moved_to])


def find_overlaps(structure: Structure) -> Ints:
    """Rows of (the segment whose midpoint is inside, the segment that it is inside)."""
    from scipy.spatial import KDTree

    ends, radii = structure.segments["ends"], structure.segments["radius"]
    middles, found = ends.mean(axis=1), []
    if not len(ends):
        return np.zeros((0, 2), int)
    tree, reach = KDTree(middles), structure.lengths / 2 + radii * 1.001
    for start in range(0, len(ends), 200):  # in blocks, as a bad deck can overlap everywhere
        near = tree.query_ball_point(middles[start : start + 200], reach[start : start + 200])
        outer = start + np.repeat(np.arange(len(near)), [len(each) for each in near])
        inner = np.concatenate(near).astype(int)
        shared = (structure.nodes[inner, :, None] == structure.nodes[outer, None, :]).any(axis=2)
        inside = _distance(middles[inner], ends[outer]) <= radii[outer] * (1 + 1e-6)
        clash = inside & (shared.sum(axis=1) != 1) & (inner != outer)
        found.append(np.stack([inner[clash], outer[clash]], axis=1))
        if sum(map(len, found)) > 10_000:
            break
    return np.concatenate(found)


def repair_overlaps(structure: Structure, attached: Collection[int], grounded: bool) -> Repair:
    """Remove every overlap, or raise naming two wires. `attached` segments carry a card."""
    repair = Repair(structure, np.arange(len(structure.segments)))
    for change in range(_MAX_CHANGES + 1):
        overlaps = find_overlaps(repair.structure)
        if not len(overlaps):
            break
        inner, outer = map(int, overlaps[0])
        pinned = repair.moved_to[list(attached)]
        if change == _MAX_CHANGES or not (
            _drop_duplicate(repair, inner, outer, pinned)
            or _part_crossing(repair, inner, outer, overlaps, grounded)
            or _thin(repair, inner, outer, structure)
            or _recut(repair, inner, outer, pinned)
        ):
            names = repair.structure.describe(inner), repair.structure.describe(outer)
            if len(set(repair.structure.segments["wire"][[inner, outer]])) == 1:
                raise NecfoldError(
                    f"{names[0]} runs into itself; check its radius, which is in metres"
                )
            raise NecfoldError(
                f"{names[0]} runs inside {names[1]}, which NEC-2 cannot model; move them more"
                " than a radius apart, remove one, or use fewer segments where they meet"
            )
    return repair


def _distance(points: Floats, ends: Floats) -> Floats:
    """From each point to its segment's axis."""
    axis, offset = ends[..., 1, :] - ends[..., 0, :], points - ends[..., 0, :]
    along = np.clip((offset * axis).sum(axis=-1) / (axis * axis).sum(axis=-1), 0, 1)
    return np.asarray(np.linalg.norm(offset - along[..., None] * axis, axis=-1))


def _drop_duplicate(repair: Repair, inner: int, outer: int, pinned: Ints) -> bool:
    """Drop a wire that another repeats segment for segment, unless a card needs it."""
    structure = repair.structure
    segments, spans = structure.segments, np.sort(structure.nodes, axis=1)
    for spare, kept in sorted([(inner, outer), (outer, inner)], reverse=True):
        mine = segments["wire"] == segments["wire"][spare]
        others = set(map(tuple, spans[~mine]))
        if (
            (spans[spare] == spans[kept]).all()
            and segments["radius"][spare] <= segments["radius"][kept] * _CLEARANCE
            and all(tuple(span) in others for span in spans[mine])
            and not mine[pinned].any()
        ):
            repair.notes["drop", segments["line"][spare]] = (
                f"{structure.describe(spare)} repeats {structure.describe(kept)} and was dropped"
            )
            repair.take(segments[~mine], np.where(mine, -1, np.cumsum(~mine) - 1))
            return True
    return False


def _part_crossing(repair: Repair, inner: int, outer: int, overlaps: Ints, grounded: bool) -> bool:
    """Lift one of two crossing wires just clear of the other."""
    structure = repair.structure
    segments, parts, nodes = structure.segments.copy(), structure.parts, structure.nodes
    ends, wires = segments["ends"], segments["wire"]
    axes = (ends[[inner, outer], 1] - ends[[inner, outer], 0]) / structure.lengths[
        [inner, outer], None
    ]
    normal = np.cross(*axes)
    neighbours = np.isin(nodes, nodes[inner]).any(axis=1)
    meet = np.isin(nodes[neighbours], nodes[outer]).any() or wires[inner] == wires[outer]
    if np.linalg.norm(normal) < _LEAST_CROSSING_SINE or meet:
        return False
    # Move the part with more overlaps: a boom, rather than each element on it.
    count = np.bincount(parts[overlaps].ravel())
    mover, other = sorted([inner, outer], key=lambda i: (count[parts[i]], i), reverse=True)
    normal /= np.linalg.norm(normal)
    height = float((ends[mover, 0] - ends[other, 0]) @ normal)
    if height < -1e-12 or (abs(height) <= 1e-12 and normal[2] < 0):
        normal, height = -normal, -height
    lift = _CLEARANCE * segments["radius"][[inner, outer]].max() - height
    whole = parts == parts[mover]
    standing = np.asarray(structure.on_ground.any(axis=1)) & grounded
    if parts[inner] != parts[outer] and not structure.patches and not standing[whole].any():
        ends[whole] += lift * normal
    elif lift < structure.lengths[mover] / 4 and not standing[mover]:
        ends[np.isin(nodes, nodes[mover])] += lift * normal
    else:
        return False
    repair.notes["cross", segments["line"][mover]] = (
        f"{structure.describe(mover)} meets {structure.describe(other)} in mid-segment, where"
        f" NEC-2 does not join wires, and was moved {lift * 1e3:.3g} mm clear; to join them, end"
        " a segment of each at that point"
    )
    repair.take(segments)
    return True


def _thin(repair: Repair, inner: int, outer: int, original: Structure) -> bool:
    """Shave one segment where another's midpoint only grazes it, at a junction of two wires."""
    structure = repair.structure
    segments = structure.segments.copy()
    radius = float(_distance(segments["ends"][inner].mean(axis=0), segments["ends"][outer])) / 1.001
    given = original.segments["radius"][segments["origin"][outer]]
    neighbours = np.isin(structure.nodes, structure.nodes[inner]).any(axis=1)
    if (
        radius < _MOST_THINNING * given
        or segments["wire"][inner] == segments["wire"][outer]
        or min(structure.lengths[[inner, outer]]) < given
        or not np.isin(structure.nodes[neighbours], structure.nodes[outer]).any()
    ):
        return False
    segments["radius"][outer] = radius
    repair.notes["thin", segments["line"][outer]] = (
        f"one segment of {structure.describe(outer)} was made {1 - radius / given:.0%} thinner,"
        f" to clear {structure.describe(inner)} where they meet"
    )
    repair.take(segments)
    return True


def _recut(repair: Repair, inner: int, outer: int, pinned: Ints) -> bool:
    """Cut a wire whose segments are shorter than the metal is thick into slightly fewer."""
    structure = repair.structure
    segments, nodes = structure.segments, structure.nodes
    if structure.parts[inner] != structure.parts[outer]:
        return False
    thickness = 2 * segments["radius"][[inner, outer]].max()
    for index in sorted([inner, outer], key=lambda i: structure.lengths[i]):
        mine = np.flatnonzero(segments["wire"] == segments["wire"][index])
        fewer = len(mine) - (2 if np.isin(mine, pinned).any() else 1)  # a centre stays a centre
        branches = (np.bincount(nodes.ravel())[nodes[mine[1:], 0]] > 2).any()
        if fewer < 1 or branches or structure.lengths[index] > thickness:
            continue
        most = int(structure.lengths[mine].sum() * 1.5 / segments["radius"][mine].max())
        fewer = min(fewer, max(most - (fewer - most) % 2, 2 - fewer % 2))
        if fewer < 3 and np.count_nonzero(structure.parts == structure.parts[index]) == len(mine):
            continue  # a wire on its own that is thicker than it is long
        points = np.vstack([segments["ends"][mine, 0], segments["ends"][mine[-1], 1]])
        at = np.linspace(0, len(mine), fewer + 1)
        points = np.stack([np.interp(at, np.arange(len(points)), x) for x in points.T], axis=1)
        block = segments[mine[((at[:-1] + at[1:]) / 2).astype(int)]]
        block["ends"] = np.stack([points[:-1], points[1:]], axis=1)
        places = np.arange(len(segments))
        places[mine] = mine[0] + ((np.arange(len(mine)) + 0.5) * fewer / len(mine)).astype(int)
        places[mine[-1] + 1 :] -= len(mine) - fewer
        repair.notes["recut", segments["line"][index]] = (
            f"{structure.describe(index)} had segments shorter than the wire is thick, and was"
            f" cut into {fewer} instead"
        )
        repair.take(np.concatenate([segments[: mine[0]], block, segments[mine[-1] + 1 :]]), places)
        return True
    return False
