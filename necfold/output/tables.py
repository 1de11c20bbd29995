"""Result tables in files, as CSV, JSON, Parquet and Touchstone, and as scikit-rf networks."""

import io
import json
import math
import os
import re
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import numpy as np

from necfold import theory
from necfold.errors import NecfoldError, located, shown
from necfold.files import PathLike, check_writable, read_text, replacing, write_text
from necfold.output import columns

if TYPE_CHECKING:
    import pandas as pd
    import skrf

READABLE = (".csv", ".json", ".parquet")
MAX_TABLE_BYTES = 1_000_000_000

_CSV_ROWS = 20_000  # turned to text at once
# A spreadsheet would run a cell that starts like a formula; an apostrophe makes it text.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])")  # noqa: RUF001
_NUMERIC_COLUMN = re.compile(r"_(re|im|mhz|ohm|dbi|db|deg|m)$|^vswr")


def check_table_path(path: PathLike, suffixes: tuple[str, ...] = (*READABLE, ".s1p")) -> None:
    """Refuse an output that could not be written, before anything is solved."""
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise NecfoldError(f"{path}: its suffix names no format here; use {', '.join(suffixes)}")
    _check_parquet(path)
    check_writable(path)


def write_table(table: "pd.DataFrame", path: PathLike) -> None:
    """Write a table to a file, in the format that its suffix names.

    CSV, JSON and Parquet keep every digit. A missing number is blank in CSV and ``null`` in JSON.
    In CSV, text that starts like a spreadsheet formula gets a leading apostrophe.

    Parameters
    ----------
    table : pandas.DataFrame
        Any of necfold's tables, such as one from `run`, `sweep` or `pattern`.
    path : str or os.PathLike
        A ``.csv``, ``.json``, ``.parquet`` or ``.s1p`` file. Parquet needs pyarrow, and ``.s1p``
        holds the one-port of `to_network`. An old file is replaced only once the new one is
        complete.

    Raises
    ------
    NecfoldError
        If the suffix names no format, or the file cannot be written.

    Examples
    --------
    >>> import necfold as nf
    >>> band = {"frequency": {"start": "143 MHz", "stop": "147 MHz", "points": 9}}
    >>> table = nf.sweep("decks/yagi_2m.toml", over=band)
    >>> nf.write_table(table, "band.csv")
    >>> nf.write_table(table, "band.s1p")
    """
    check_table_path(path)
    suffix = Path(path).suffix.lower()
    if suffix == ".s1p":
        with located(os.fspath(path)):
            network = to_network(table)
        write_text(path, network.write_touchstone(return_string=True, skrf_comment=False))
        return
    with replacing(path) as draft:
        if suffix == ".parquet":
            table.to_parquet(draft, index=False)
            return
        with draft.open("w", encoding="utf-8", errors="replace", newline="") as file:
            (write_csv if suffix == ".csv" else write_json)(table, file)


def write_csv(table: "pd.DataFrame", file: TextIO) -> None:
    """Write CSV, with an apostrophe before any text that a spreadsheet would run as a formula.

    `DataFrame.to_csv` lacks that, and takes over twice as long on a large sweep. Here a column's
    repeated values are formatted only once.
    """
    file.write(",".join(map(_csv_cell, table.columns)) + "\n")
    for start in range(0, len(table), _CSV_ROWS):
        cells = []
        for _, column in table.iloc[start : start + _CSV_ROWS].items():
            codes, values = column.factorize()  # a missing value is -1
            texts = [*map(repr if column.dtype == float else _csv_cell, values.tolist()), ""]
            cells.append([texts[code] for code in codes.tolist()])
        file.write("\n".join(map(",".join, zip(*cells, strict=True))) + "\n")


def _csv_cell(value: object) -> str:
    text = f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else str(value)
    return '"' + text.replace('"', '""') + '"' if re.search('[",\r\n]', text) else text


def write_json(table: "pd.DataFrame", file: TextIO) -> None:
    """Write a list of records, one on each line, with null for a number that is missing.

    `DataFrame.to_json` keeps at most 15 decimals, so its numbers would not read back the same.
    """
    names, joint = list(table.columns), "\n"
    file.write("[")
    for row in table.itertuples(index=False):
        cells = [None if isinstance(x, float) and not math.isfinite(x) else x for x in row]
        file.write(joint + json.dumps(dict(zip(names, cells, strict=True))))
        joint = ",\n"
    file.write("\n]\n")


def to_network(table: "pd.DataFrame") -> "skrf.Network":
    """Turn one antenna's results against frequency into a scikit-rf one-port.

    With a feed, the port is the radio's end of it. Failed rows are left out.

    Parameters
    ----------
    table : pandas.DataFrame
        Results from `run`, `sweep` or `read_table`, in which only the frequency is swept.

    Returns
    -------
    skrf.Network
        S11 at rising frequencies. Its reference impedance is the table's, or with a feed the
        radio's.

    Raises
    ------
    NecfoldError
        If no row has an impedance, or anything but the frequency varies.

    Examples
    --------
    >>> import necfold as nf
    >>> band = {"frequency": {"start": "143 MHz", "stop": "147 MHz", "points": 9}}
    >>> table = nf.sweep("decks/yagi_2m.toml", over=band)
    >>> network = nf.to_network(table)
    >>> print(len(network), network.z0[0, 0].real)
    9 200.0
    """
    import skrf

    solved = table[columns.port(table).z.notna()]
    if solved.empty:
        raise NecfoldError("no row has an impedance, so there is no network; mend the input")
    if others := columns.distinguishing(solved, "frequency_mhz"):
        raise NecfoldError(
            f"a network is one antenna against frequency, but {others[0]} varies too;"
            " keep one value of it"
        )
    seen = columns.port(solved.drop_duplicates("frequency_mhz").sort_values("frequency_mhz"))
    reference = seen.reference.iloc[0]
    frequency = skrf.Frequency.from_f(np.unique(solved["frequency_mhz"]), unit="MHz")
    gamma = theory.reflection(seen.z.to_numpy(), reference)
    return skrf.Network(frequency=frequency, s=gamma, z0=reference, name="necfold")


def read_table(path: PathLike) -> "pd.DataFrame":
    """Read a table that `write_table` wrote, even if a spreadsheet has saved it since.

    Columns may have been moved, added or put in another case. A CSV file may have a title above
    its header, another delimiter, and decimal commas.

    Parameters
    ----------
    path : str or os.PathLike
        A ``.json`` or ``.parquet`` file. Any other is read as CSV. A CSV or JSON file may be up to
        1 GB.

    Returns
    -------
    pandas.DataFrame
        The file's columns, under necfold's own names. In a table of results, the swept keys stand
        between ``source`` and ``frequency_mhz`` again.

    Raises
    ------
    NecfoldError
        If the file is not a table, has a column twice, or has text among a column's numbers.

    Examples
    --------
    >>> import necfold as nf
    >>> nf.write_table(nf.run("decks/yagi_2m.toml"), "results.csv")
    >>> print(nf.read_table("results.csv").frequency_mhz[0])
    145.0
    """
    import pandas as pd

    _check_parquet(path)
    suffix = Path(path).suffix.lower()
    with located(os.fspath(path)):
        text = "" if suffix == ".parquet" else read_text(path, MAX_TABLE_BYTES)
        try:
            if suffix == ".parquet":
                table = _named(pd.read_parquet(path))
            elif suffix == ".json":
                table = _named(pd.DataFrame(json.loads(text)))
            else:
                table = _read_csv(text)
        except NecfoldError:
            raise
        except (ValueError, TypeError, OSError, RecursionError) as error:
            raise NecfoldError(f"it is not a table ({error}); write it with necfold run") from None
        return columns.in_order(_checked(table))


def _named(table: "pd.DataFrame") -> "pd.DataFrame":
    """The table with necfold's columns under their own names, in whatever case they came."""
    names = [str(name).strip() for name in table]
    if not any(columns.is_result(name) for name in names):  # all were changed alike
        names = [name.lower() for name in names]
    given = set(names)  # a deck's symbol may differ from a result only by its case
    for index, name in enumerate(names):
        plain = re.sub(r"[\s-]+", "_", name.lower())
        if (columns.is_result(plain) or columns.is_study_key(plain)) and plain not in given:
            names[index] = plain
    for name in names:
        if names.count(name) > 1 or (name.endswith(".1") and columns.is_result(name[:-2])):
            twice = shown(name.removesuffix(".1"))
            raise NecfoldError(f"it has two columns named {twice}; remove or rename one")
    return table.set_axis(names, axis="columns")


def _checked(table: "pd.DataFrame") -> "pd.DataFrame":
    """The table with its numbers as numbers, if editing has left it fit to plot."""
    import pandas as pd

    again = "mend it, or write the table again with necfold run"
    for name in table:
        if name in columns.TEXT_COLUMNS:
            table[name] = ["" if pd.isna(each) else str(each) for each in table[name]]
            continue
        numbers = pd.to_numeric(table[name], errors="coerce")
        if numbers.notna().any() or table[name].isna().all() or _NUMERIC_COLUMN.search(str(name)):
            for row in table.index[numbers.isna() & table[name].notna()][:1]:
                cell = shown(table[name][row])
                raise NecfoldError(f"row {row + 1}, {name}: {cell} is not a number; {again}")
            table[name] = numbers
    if "status" in table:
        table["status"] = table["status"].map(str.lower)
        for row in table.index[~table["status"].isin(["ok", "failed"])][:1]:
            raise NecfoldError(f"row {row + 1}: its status is neither ok nor failed; {again}")
    return table


def _read_csv(text: str) -> "pd.DataFrame":
    """Read CSV as a spreadsheet may have saved it: under a title, and with any delimiter.

    pandas splits the cells, and `_number` converts them one by one. `read_csv` would leave a whole
    column as text for one bad cell, and with decimal commas that cell could then not be named.
    """
    import pandas as pd

    heading = re.search(r"(?im)^.*\b(frequency.mhz|gain.dbi|status|element)\b.*$", text)
    text = text[heading.start() if heading else 0 :]  # past any title
    text = re.sub(r"\n```\s*$", "", text)  # the end of a block copied from Markdown
    first = text.partition("\n")[0]
    delimiter = max(",;\t|", key=first.count)
    decimal_comma = rf"(?m)(^|[{delimiter}])-?\d+,\d+([{delimiter}]|$)"
    table = pd.read_csv(
        io.StringIO(text),
        sep=delimiter,
        skipinitialspace=True,
        keep_default_na=False,
        na_values=[""],
        index_col=False,
        dtype=object,
    )
    table = _named(table).dropna(how="all").reset_index(drop=True)
    table = table.drop(columns=[name for name in table if name.lower().startswith("unnamed: ")])
    comma = delimiter != "," and bool(re.search(decimal_comma, text))
    for name in table:
        table[name] = table[name].map(_unescaped, na_action="ignore")
        if name not in columns.TEXT_COLUMNS:
            table[name] = [_number(each, comma) for each in table[name]]
    return table


def _number(cell: object, comma: bool) -> object:
    """The cell as a number to the last digit, or as it is if it is none."""
    if isinstance(cell, str):
        for kind in (int, float):
            with suppress(ValueError):
                return kind(cell.replace(",", ".") if comma else cell)
    return cell


def _unescaped(cell: str) -> str:
    """A cell without its padding, or the apostrophe that kept it from being a formula."""
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell.strip()


def _check_parquet(path: PathLike) -> None:
    if Path(path).suffix.lower() == ".parquet" and not find_spec("pyarrow"):
        raise NecfoldError(f"{path}: Parquet needs pyarrow; pip install pyarrow, or use .csv")
