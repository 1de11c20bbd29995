"""Frozen values whose fields are the keys of a study file, each declared once with `key`.

Reading, saving, setting, sweeping and the hint for a misspelt key all follow from that line.
"""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from html import escape
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from necfold.errors import NecfoldError, choose, located, shown, suggest
from necfold.units import Length

T = TypeVar("T")
Size = str | Length  # a length with its unit, such as "40 mm"
Parser = Callable[[Any], Any]  # of whatever a user gave
SPELLINGS = {"polarization": "polarisation", "maximise": "maximize", "optimise": "optimize"}


class Key(Generic[T]):
    """The type of a field: it is given as users write it, and read back as a `T`."""

    if TYPE_CHECKING:

        def __get__(self, instance: object, owner: type) -> T: ...
        def __set__(self, instance: object, value: object) -> None: ...


class Implied(float):
    """A default that follows another key, as a feed's impedance follows its cable. Never saved."""


class Declared(NamedTuple):
    """How one key is read, and what it holds."""

    read: Parser
    default: object  # MISSING if it must be given; None makes it optional
    swept: Parser | None  # reads a swept value with no range check; None if it cannot be swept
    unit: str = ""  # of a plain number, for its column's name
    kinds: tuple[type["Value"], ...] = ()  # the classes of a table
    many: bool = False  # a list of tables

    def kind_named(self, name: object) -> type["Value"]:
        """The class among the table's whose `kind` is `name`."""
        kinds = {kind_of(each): each for each in self.kinds}
        return kinds[choose(name, kinds)]

    def built(self, given: object, name: str) -> object:
        """The table's value from a mapping of its keys. Anything else is left as it is."""
        if not isinstance(given, Mapping):
            return given
        with located(name, "."):
            given, kind = dict(given), self.kinds[0]
            if hasattr(kind, "kind") and "kind" in given:
                with located("kind"):
                    kind = self.kind_named(given.pop("kind"))
            arguments = known_keys(given, keys_of(kind))
            for each, rule in keys_of(kind).items():
                if rule.default is MISSING and each not in arguments:
                    raise NecfoldError(f'{each}: missing; add it, such as {each} = "0.2 wl"')
            return kind(**arguments)


def key(
    read: Parser, default: object = MISSING, *, unit: str = "", swept: Parser | bool = True
) -> Any:
    """Declare a key: a dataclass field, with the function that reads and checks what users give.

    A swept value that is out of range should fail its own row, not the whole sweep. So a sweep
    first reads it without the range check: by the parser that `read` wraps (as `positive` and
    `within` do), or by `swept` if that is a parser. With `swept=False` the key cannot be swept.
    """
    lenient = inspect.unwrap(read) if swept is True else swept or None
    return field(default=default, metadata={"key": Declared(read, default, lenient, unit)})


def table(*kinds: type["Value"], default: object = None, most: int = 0) -> Any:
    """Declare a table, or a list of up to `most`. Its `kind` key chooses among several classes."""
    read = instance_of(*kinds)

    def read_list(given: Any) -> tuple[object, ...]:
        single = isinstance(given, str) or not isinstance(given, Iterable)
        listed = (given,) if single else tuple(given)
        if len(listed) > most:
            raise NecfoldError(f"{len(listed)} is over the limit of {most}; use fewer")
        return tuple(map(read, listed))

    default = () if most else default
    declared = Declared(read_list if most else read, default, None, "", kinds, bool(most))
    return field(default=default, metadata={"key": declared})


@dataclass(frozen=True)
class Value:
    """A frozen dataclass that reads each argument as its key declares, then checks them all."""

    def __post_init__(self) -> None:
        self._read_arguments()
        self.__check__()

    def _read_arguments(self) -> None:
        """Replace each argument, as it was given, with its value."""
        for name in keys_of(type(self)):
            assign(self, name, getattr(self, name))

    def __check__(self) -> None:
        """Refuse keys that contradict each other."""

    def _repr_html_(self) -> str:
        rows = [(name, getattr(self, name)) for name in keys_of(type(self))]
        given = [(name, str(each)) for name, each in rows if each not in (None, ())]
        return html_table(type(self).__name__, given)


_DECLARED: dict[type, dict[str, Declared]] = {}  # mypy refuses these classes to `functools.cache`


def keys_of(kind: type[Value]) -> dict[str, Declared]:
    """The declaration of each of a class's keys, by name and in order."""
    if kind not in _DECLARED:
        _DECLARED[kind] = {
            each.name: each.metadata["key"] for each in fields(kind) if "key" in each.metadata
        }
    return _DECLARED[kind]


def assign(value: Value, name: str, given: object) -> None:
    """Read one key into a value that is still being made."""
    declared = keys_of(type(value))[name]
    if declared.many and isinstance(given, Mapping | list | tuple):
        listed = [given] if isinstance(given, Mapping) else given
        given = [declared.built(each, f"{name}.{n}") for n, each in enumerate(listed, 1)]
    elif declared.kinds:
        given = declared.built(given, name)
    try:
        unset = given is None and declared.default is None
        object.__setattr__(value, name, None if unset else declared.read(given))
    except NecfoldError as error:
        raise NecfoldError(f"{name}: {error}") from None


def kind_of(value: object) -> str:
    """The `kind` key of a value or its class, or nothing if its table has one class."""
    return getattr(value, "kind", "")


def known_keys(given: Mapping[str, T], known: Collection[str]) -> dict[str, T]:
    """`given` under the usual spellings. Raises for a key that is unknown or given twice."""
    spelled: dict[str, T] = {}
    for written, value in given.items():
        name = SPELLINGS.get(written, str(written))
        if name in spelled:
            raise NecfoldError(f"{name}: it is given in two spellings; remove one")
        if name not in known and "radius" in name.lower():
            mend = name.lower().replace("radius", "diameter")
            raise NecfoldError(f"{name}: sizes are diameters; write {mend}, with twice the value")
        if name not in known:
            raise NecfoldError(f"{name[:60]}: unknown key; {suggest(name, known)}")
        spelled[name] = value
    return spelled


def one_of(*names: str) -> Callable[[object], str]:
    """A parser of one of these words."""
    return lambda value: choose(value, names)


def instance_of(*kinds: type) -> Parser:
    """A parser that lets only these classes through."""

    def checked(value: object) -> object:
        if not isinstance(value, kinds):
            names = " or ".join(kind.__name__ for kind in kinds)
            keys = ", or a table of its keys" if issubclass(kinds[0], Value) else ""
            raise NecfoldError(f"{shown(value)} does not fit here; give {names}{keys}")
        return value

    return checked


def html_table(caption: str, rows: Iterable[tuple[str, ...]]) -> str:
    """A small table for Jupyter. Each row's first cell is its heading."""
    body = "".join(
        f"<tr><th>{escape(head)}</th>{''.join(f'<td>{escape(c)}</td>' for c in cells)}</tr>"
        for head, *cells in rows
    )
    return f"<table><caption>{escape(caption)}</caption>{body}</table>"
