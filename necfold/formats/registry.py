"""The file formats that become decks. A new one needs its reader, and a line in `READERS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from necfold.errors import NecfoldError, shown
from necfold.files import PathLike, as_text, read_bytes
from necfold.formats.ez import is_ez, read_ez
from necfold.formats.maa import is_maa, read_maa
from necfold.formats.nec_text import is_nec, read_deck
from necfold.formats.parsed import Parsed

Values = Mapping[str, float | str]


@dataclass(frozen=True)
class Reader:
    """`fits` knows the format by its content. Only a format with symbols can take `values`."""

    read: Callable[[bytes], Parsed]
    fits: Callable[[bytes], bool]
    read_with: Callable[[bytes, Values, float], Parsed] | None = None


def _read_nec(data: bytes, values: Values | None = None, mhz: float = 0) -> Parsed:
    return read_deck(as_text(data), values, mhz)


READERS = {
    ".nec": Reader(_read_nec, is_nec, _read_nec),
    ".ez": Reader(read_ez, is_ez),
    ".maa": Reader(read_maa, is_maa),
}


@dataclass(frozen=True)
class DeckFile:
    """A model's file, as a value that can be sent to a worker."""

    data: bytes
    suffix: str = ".nec"

    def parse(self, values: Values | None = None, mhz: float = 0) -> Parsed:
        """Read it, with `values` in place of its symbols', and `mhz` of its first frequency.

        The content overrules a wrong suffix. What nothing recognises is taken for NEC text.
        """
        named = self.suffix if self.suffix in READERS else ".nec"
        suffix = next((each for each in (named, *READERS) if READERS[each].fits(self.data)), named)
        reader = READERS[suffix]
        if reader.read_with:
            parsed = reader.read_with(self.data, values or {}, mhz)
        elif not values:
            parsed = reader.read(self.data)
        else:
            raise NecfoldError(
                f"{shown(min(values))} cannot be set: a {suffix} file has no symbols"
            )
        if suffix != named:
            parsed.note(
                "suffix", "whatever its name, it was read as a {suffix} file", suffix=suffix
            )
        return parsed


def load_file(path: PathLike) -> DeckFile:
    """The file at `path`. Errors leave the path to the caller."""
    return DeckFile(read_bytes(path), Path(path).suffix.lower())
