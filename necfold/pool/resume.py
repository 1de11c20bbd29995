"""The resume file: finished solves in SQLite, so that a killed run can carry on.

Format 1 (SQLite's `user_version`) is one table, solves(key, result, checksum). The key is a hash
of all that a solve depends on, necfold's version included, and the result is JSON. The file's
`application_id` is "necf", or 0 if release 0.1.0 made it.
"""

import hashlib
import logging
import os
import sqlite3
import zlib
from collections.abc import Mapping
from pathlib import Path

from necfold.errors import NecfoldError
from necfold.files import PathLike, check_writable
from necfold.version import __version__

FORMAT = 1

_SQLITE, _MARK = b"SQLite format 3\0", b"necf"
_TABLE = "solves (key BLOB PRIMARY KEY, result TEXT, checksum INTEGER) WITHOUT ROWID"

_log = logging.getLogger("necfold")


def objection(path: PathLike) -> str:
    """Why necfold may not write over the file at `path`, or nothing if it may.

    It is told from the first page's bytes, as SQLite can change a database just by opening it.
    """
    if not Path(path).exists():
        return ""
    if not Path(path).is_file():
        return "this is a folder or a device"
    try:
        with Path(path).open("rb") as file:
            page = file.read(65536)
    except OSError as error:
        return f"it cannot be read ({error.strerror})"
    if not page.startswith(_SQLITE):
        return "this is not a resume file" if page else ""
    version, mark, entries = int.from_bytes(page[60:64]), page[68:72], page[103:105]
    ours = mark == _MARK or (not any(mark) and f"CREATE TABLE {_TABLE}".encode() in page)
    if ours and version <= FORMAT and int.from_bytes(entries) <= 1:
        return ""
    return "this is another program's database, or a newer necfold's resume file"


def discard(path: PathLike) -> None:
    """Delete a resume file. Any other file is left as it is."""
    if Path(path).exists() and not objection(path):
        Path(path).unlink(missing_ok=True)
        Path(f"{os.fspath(path)}-journal").unlink(missing_ok=True)


class ResumeFile:
    """JSON texts by key. `held` is how many it had when it was opened."""

    def __init__(self, path: PathLike) -> None:
        if reason := objection(path):
            raise NecfoldError(f"{path}: {reason}, so it is left alone; give resume another name")
        check_writable(path)
        self._path, self._new, self._used = path, not Path(path).exists(), False
        try:
            self.held = self._open()
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            self._database.close()
            if "locked" in str(error):
                raise NecfoldError(f"{path}: another run is using it; let that one end") from None
            _log.warning("%s: the resume file is damaged (%s); rebuilding it", path, error)
            discard(path)
            self.held = self._open()

    def get(self, key: bytes) -> str | None:
        query = "SELECT result FROM solves WHERE key = ?"
        for (text,) in self._database.execute(query, (_versioned(key),)):
            if not self._used:
                _log.warning("%s: resuming, with the solves that are already done", self._path)
                self._used = True
            return str(text)
        return None

    def put(self, texts: Mapping[bytes, str]) -> None:
        """Store results in one transaction."""
        rows = [(_versioned(key), text) for key, text in texts.items()]
        try:
            with self._database:
                self._database.executemany(
                    "INSERT OR REPLACE INTO solves VALUES (?, ?, ?)",
                    [(key, text, _checksum(key, text)) for key, text in rows],
                )
        except sqlite3.Error as error:
            raise NecfoldError(
                f"{self._path}: cannot be written ({error}); free some space and run again"
            ) from None

    def close(self) -> None:
        """Close the file, and delete it if this run made it and it holds nothing."""
        filled = self._database.execute("SELECT 1 FROM solves LIMIT 1").fetchone()
        self._database.close()
        if self._new and not filled:
            discard(self._path)

    def _open(self) -> int:
        """Connect, check every row, and say how many there are."""
        database = self._database = sqlite3.connect(Path(self._path).absolute())
        database.execute("PRAGMA synchronous = OFF")  # the checksums catch what a power cut spoils
        if database.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("its pages do not agree")
        database.execute(f"PRAGMA application_id = {int.from_bytes(_MARK)}")
        database.execute(f"PRAGMA user_version = {FORMAT}")
        database.execute(f"CREATE TABLE IF NOT EXISTS {_TABLE}")
        count = 0
        for key, text, checksum in database.execute("SELECT key, result, checksum FROM solves"):
            if not (isinstance(key, bytes) and _checksum(key, str(text)) == checksum):
                raise sqlite3.DatabaseError("a checksum is wrong")
            count += 1
        return count


def _versioned(key: bytes) -> bytes:
    return hashlib.blake2b(f"necfold {__version__}".encode() + key, digest_size=16).digest()


def _checksum(key: bytes, text: str) -> int:
    return zlib.crc32(key + text.encode())
