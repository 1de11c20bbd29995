"""The file formats that become decks. A new one needs its reader, and a line in `READERS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from necfold.errors import NecfoldError, shown
from necfold.files import PathLike, read_bytes
from necfold.formats.ez import is_ez, read_ez
from necfold.formats.maa import is_maa, read_maa
from necfold.formats.nec_text import is_nec, read_nec
from necfold.formats.wire_model import Parsed


class FileFormat(NamedTuple):
    """A format's reader, and the test that recognises the format by a file's content."""

    read: Callable[[bytes], Parsed]
    fits: Callable[[bytes], bool]


READERS = {
    ".nec": FileFormat(read_nec, is_nec),
    ".ez": FileFormat(read_ez, is_ez),
    ".maa": FileFormat(read_maa, is_maa),
}


@dataclass(frozen=True)
class DeckFile:
    """A model's file, as a value that can be sent to a worker."""

    data: bytes
    suffix: str = ".nec"

    def parse(self, values: Mapping[str, float | str] | None = None, mhz: float = 0) -> Parsed:
        """Read the file. In NEC text, `values` sets symbols and `mhz` the first frequency.

        The content overrules a wrong suffix. What nothing recognises is taken for NEC text.
        """
        named = self.suffix if self.suffix in READERS else ".nec"
        suffix = next((each for each in (named, *READERS) if READERS[each].fits(self.data)), named)
        if suffix == ".nec":
            parsed = read_nec(self.data, values, mhz)
        elif values:
            name = shown(min(values))
            raise NecfoldError(f"{name} cannot be set: a {suffix} file has no symbols")
        else:
            parsed = READERS[suffix].read(self.data)
        if suffix != named:
            parsed.note("suffix", f"whatever its name, it was read as a {suffix} file")
        return parsed


def load_file(path: PathLike) -> DeckFile:
    """The file at `path`. Errors leave the path to the caller."""
    return DeckFile(read_bytes(path), Path(path).suffix.lower())
