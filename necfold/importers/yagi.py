"""Making a study from someone's Yagi: a model's file, or a table of dimensions."""

import os
from pathlib import Path
from typing import NamedTuple

from necfold.antenna.elements import Driven
from necfold.antenna.layout import Rod
from necfold.antenna.value import Size
from necfold.batch.sources import solve
from necfold.design.sizes import commented, draft, new_fold, usual_reference
from necfold.design.tuner import matched, range_of, resonant, solve_trial, within_range
from necfold.errors import NecfoldError, Notice, located
from necfold.files import PathLike, read_text
from necfold.importers.deck.yagi import compare, yagi_in_deck
from necfold.importers.found import FoundYagi
from necfold.importers.table.yagi import yagi_in_table
from necfold.study.study import Study, written_case
from necfold.units import read_frequency, read_length

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".md")
_THICKEST = 0.008  # wavelengths: about the thickest stock that a new fold is given


class Imported(NamedTuple):
    """A new study, with the notes and warnings that its opening comments repeat."""

    study: Study
    notes: list[Notice]
    warnings: list[Notice]


def import_yagi(
    path: PathLike,
    frequency: str | None = None,
    *,
    unit: str | None = None,
    diameter: Size | None = None,
    separation: Size | None = None,
    keep_driver: bool = False,
) -> Study:
    """Make a study of the Yagi in another program's model, or in a table of sizes.

    A folded driver is kept. Any other is replaced by a resonant folded dipole, unless you ask to
    keep it. A model is solved beside the new study, and is refused if the two differ widely.

    Parameters
    ----------
    path : str or path-like
        A NEC-2 deck (``.nec``), an EZNEC model (``.ez``) or an MMANA model (``.maa``). A ``.csv``,
        ``.tsv``, ``.txt`` or ``.md`` file is read as a table, with a row or a column for each
        element.
    frequency : str, optional
        The design frequency with its unit, such as ``"146 MHz"``. A table needs it. For a model,
        the default is its own frequency, or the middle of its first sweep.
    unit : str, optional
        The unit of a table's numbers where the table gives none: ``"m"``, ``"cm"``, ``"mm"``,
        ``"in"``, ``"ft"`` or ``"wl"``. It has no effect on a model.
    diameter : str, optional
        The diameter of the elements for which a table gives none, such as ``"6 mm"`` or
        ``"12 AWG"``. It has no effect on a model.
    separation : str, optional
        The distance between the wires' axes in the fold that replaces a straight driver, such as
        ``"40 mm"``. The default is about 0.02 wavelengths.
    keep_driver : bool, default False
        Keep a straight driver, with any hairpin, T or gamma match.

    Returns
    -------
    Study
        The antenna, with ``model="auto"``. Its opening comments, which `save` writes, say what was
        assumed, left out or replaced, and hold any warnings.

    Raises
    ------
    NecfoldError
        If the file cannot be read, if it is not a Yagi that a study can describe, or if the study
        and the model give widely different gains or impedances.

    Examples
    --------
    >>> import necfold as nf
    >>> study = nf.import_yagi("decks/yagi_2m_wire.nec")
    >>> study["driven.kind"], len(study.antenna.directors)
    ('folded', 4)

    A table needs its frequency, and here the elements' diameter too.

    >>> from pathlib import Path
    >>> _ = Path("sizes.csv").write_text(
    ...     "element, length (mm), position (mm)\\n"
    ...     "reflector, 1020, 0\\n"
    ...     "driven, 950, 320\\n"
    ...     "director, 930, 760\\n"
    ... )
    >>> study = nf.import_yagi("sizes.csv", "144.3 MHz", diameter="4 mm", keep_driver=True)
    >>> print(study["directors.1.spacing"])
    440 mm
    """
    return imported(path, frequency, unit, diameter, separation, keep_driver).study


def imported(
    path: PathLike,
    frequency: str | None,
    unit: str | None,
    diameter: Size | None,
    separation: Size | None,
    keep_driver: bool = False,
) -> Imported:
    """The study of `import_yagi`, with what its opening comments say."""
    with located("frequency"):
        hertz = None if frequency is None else read_frequency(frequency)
    suffix = Path(path).suffix.lower()
    with located(os.fspath(path)):
        if suffix in (".xlsx", ".xls", ".ods"):
            raise NecfoldError("workbooks are not read; save the sheet as CSV")
        if suffix not in _TABLE_SUFFIXES:
            found = yagi_in_deck(path, hertz, keep_driver)
        elif hertz:
            found = yagi_in_table(read_text(path), hertz, unit, diameter, keep_driver)
        else:
            raise NecfoldError("a table has no frequency; give one, as in --frequency '146 MHz'")
        if isinstance(found.driver, Rod):
            study = _with_fold(found, found.driver, separation)
        else:
            study = _with_own_driver(found, found.driver, separation)
        solution = solve(study)
        if found.deck_beam:
            compare(found, found.deck_beam, solution)
    notes, warnings = found.notes, found.warnings
    warnings += [Notice("model", f"In the study, {each}.") for each in solution.warnings]
    name = f"Imported from {Path(path).name}."
    heading = [name, *map(str, notes), *(f"Warning: {each}" for each in warnings)]
    own_reference = None if isinstance(found.driver, Rod) else found.reference
    study = study.replace(reference=own_reference or usual_reference(solution.z_in))
    return Imported(commented(study, heading), notes, warnings)


def _drafted(found: FoundYagi, driven: Driven) -> Study:
    return draft(driven, found.rods, found.scale).replace(
        conductivity=found.conductivity, ground=found.ground, hairpin=found.hairpin, boom=found.boom
    )


def _with_own_driver(found: FoundYagi, driven: Driven, separation: Size | None) -> Study:
    """The study with the file's own driver, and a hairpin that acts as its stub did."""
    if separation:
        found.notes.append(Notice("unused", "Its driver was kept, so --separation was not used."))
    study = _drafted(found, driven)
    if not found.stub:
        return study
    bare = solve_trial(written_case(study.replace(hairpin=None))).z_in
    # A hairpin of wire also shortens its dipole, which a stub does not.
    lengths = {key: range_of(study, key) for key in ("driven.length", "hairpin.length")}
    return matched(study, lengths, target=1 / (1 / bare + found.stub), local=True)


def _with_fold(found: FoundYagi, driver: Rod, separation: Size | None) -> Study:
    """The study with a resonant fold in place of a straight driver."""
    scale = found.scale
    with located("separation"):
        width = read_length(separation).metres(scale.wavelength) if separation else None
    radius = min(driver.radius, scale.stock(_THICKEST * scale.wavelength) / 2)
    study, fold = _drafted(found, new_fold(driver._replace(radius=radius), scale, width)), "fold"
    try:
        study, fold = resonant(study if width else within_range(study)), "resonant fold"
    except NecfoldError as error:
        found.warnings.append(Notice("untuned", f"The driven element could not be tuned. {error}"))
    text = (
        f"Its driver, {driver.length * 1e3:.1f} mm long, was replaced by a {fold}; --keep-driver"
        " (keep_driver=True) keeps it."
    )
    found.notes.append(Notice("replaced", text))
    return study
