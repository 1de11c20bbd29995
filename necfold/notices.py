"""Warnings and notes as values: code reads their kind and figures, and people read their text."""

from typing import NamedTuple


class Notice(NamedTuple):
    """Something to tell the user. `wording` is a format string over `figures`."""

    kind: str
    wording: str
    figures: dict[str, float | str]

    def __str__(self) -> str:
        return self.wording.format_map(self.figures)


def notice(kind: str, wording: str, /, **figures: float | str) -> Notice:
    """A notice. Users' text goes in `figures`, never in `wording`."""
    return Notice(kind, wording, figures)
