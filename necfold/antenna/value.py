"""What the frozen values share: fields that are read from users' text and shown back."""

from collections.abc import Callable
from dataclasses import fields
from html import escape
from typing import Any

from necfold.errors import NecfoldError, shown
from necfold.units import (
    Length,
    parse_diameter,
    parse_frequency,
    parse_length,
    parse_ohms,
    positive,
)

Size = str | Length  # a length with its unit, such as "40 mm"
Parser = Callable[[Any], Any]

read_length = positive(parse_length)
read_diameter = positive(parse_diameter)
read_frequency = positive(parse_frequency)
read_ohms = positive(parse_ohms)


class Value:
    """A frozen dataclass whose `__init__` reads each argument through `_read`."""

    def _read(self, name: str, value: object, parse: Parser, optional: bool = False) -> None:
        try:
            object.__setattr__(self, name, None if optional and value is None else parse(value))
        except NecfoldError as error:
            raise NecfoldError(f"{name}: {error}") from None

    def _given(self) -> list[tuple[str, Any]]:
        pairs = [(each.name, getattr(self, each.name)) for each in fields(self)]  # type: ignore[arg-type]
        return [(name, value) for name, value in pairs if value is not None]

    def _repr_html_(self) -> str:
        return html_table(type(self).__name__, [(name, str(v)) for name, v in self._given()])


def instance_of(*kinds: type) -> Parser:
    """A parser that lets only these classes through."""

    def checked(value: object) -> object:
        if not isinstance(value, kinds):
            names = " or ".join(kind.__name__ for kind in kinds).replace("bool", "true or false")
            raise NecfoldError(f"{shown(value)} does not fit here; give {names}")
        return value

    return checked


def html_table(caption: str, rows: list[tuple[str, ...]]) -> str:
    """A small table for Jupyter. Each row's first cell is its heading."""
    body = "".join(
        f"<tr><th>{escape(head)}</th>{''.join(f'<td>{escape(c)}</td>' for c in cells)}</tr>"
        for head, *cells in rows
    )
    return f"<table><caption>{escape(caption)}</caption>{body}</table>"
