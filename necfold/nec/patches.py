"""Surface patches: checking their cards, and undoing chains of SC cards."""

from collections.abc import Sequence

import numpy as np

from necfold.nec.deck import Card

ARBITRARY, RECTANGLE, TRIANGLE, QUADRILATERAL = range(4)


def unchained(cards: Sequence[Card]) -> list[Card]:
    """`cards` with an SP card ahead of each further SC card, as PyNEC builds chains wrongly."""
    result: list[Card] = []
    for each in cards:
        if each.name == "SC" and [c.name for c in result[-2:]] == ["SP", "SC"]:
            head, tail = result[-2:]
            if {head.ints[1], each.ints[1]} - {RECTANGLE, QUADRILATERAL}:
                raise each.fault("only shapes 1 and 3 can be chained; give this patch an SP card")
            first, second, third, fourth = _corners(head, tail)
            if head.ints[1] == RECTANGLE:
                fourth = first + third - second
            edge = tuple(float(f"{x:.10g}") for x in (*fourth, *third))
            result.append(Card("SP", (0, each.ints[1]), edge, each.line))
        result.append(each)
    return result


def patch_count(card: Card, previous: Card | None, following: Card | None) -> int:
    """How many patches an SP, SM or SC card adds. Raises if they cannot be built."""
    if card.name == "SC":
        if not previous or previous.name not in ("SP", "SM") or _is_arbitrary(previous):
            raise card.fault("it must follow an SM card, or an SP card of shape 1 to 3; move it")
        return 0
    if _is_arbitrary(card):
        if card.floats[5] <= 0:
            raise card.fault("the patch has no area; give a positive one as the last field")
        return 1
    if card.name == "SM" and min(card.ints) < 1:
        raise card.fault("it needs one or more patches each way; mend its first two fields")
    if card.name == "SP" and not RECTANGLE <= card.ints[1] <= QUADRILATERAL:
        raise card.fault(f"there is no patch shape {card.ints[1]}; use 0 to 3")
    if not following or following.name != "SC":
        raise card.fault("it lacks its other corners; add an SC card after it")
    first, second, third, fourth = _corners(card, following)
    normal = np.cross(second - first, third - second)
    if not normal.any():
        raise card.fault("the patch has no area; move its corners out of line")
    if card.name == "SM":
        return card.ints[0] * card.ints[1]
    other = np.cross(third - first, fourth - first)
    flat = normal @ other > 0.9998 * np.linalg.norm(normal) * np.linalg.norm(other)
    if card.ints[1] == QUADRILATERAL and not flat:
        raise card.fault("its corners are not in order in one plane; use two triangles")
    return 1


def _is_arbitrary(card: Card) -> bool:
    return card.name == "SP" and card.ints[1] == ARBITRARY


def _corners(head: Card, tail: Card) -> list[np.typing.NDArray[np.float64]]:
    return list(np.reshape(head.floats + tail.floats, (4, 3)))
