"""The commands `example`, `dipole`, `deck` and `check`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import necfold as nf
from necfold.cli import shared
from necfold.cli.shared import AnyPath, Model, Timeout, Values, assignments, output_option, say
from necfold.errors import NecfoldError
from necfold.files import write_text
from necfold.study.workers import TIMEOUT


def example() -> None:
    """Show the textbook example beside NEC's answer."""
    from necfold.design import example as textbook
    from necfold.output.terminal import side_by_side

    columns = {name: each.steps() for name, each in textbook.worked_example().items()}
    print(
        f"A folded dipole: l = 1/2.2 wl, s = {textbook.SEPARATION} wl,"
        f" 2a = {textbook.DIAMETER} wl, on {textbook.REFERENCE:g} ohm\n"
    )
    print(side_by_side(columns))
    print("", *textbook.EXPLANATION, sep="\n")


def dipole(
    length: Annotated[str, Option(metavar="SIZE", help="Between the end wires' axes: 0.45wl.")],
    separation: Annotated[str, Option(metavar="SIZE", help="Between the long wires' axes: 40mm.")],
    diameter: Annotated[str, Option(metavar="SIZE", help="Of the fed wire: 6mm, 1/4in or 12AWG.")],
    frequency: Annotated[
        str | None, Option(metavar="F", help="Such as 146MHz. Needed unless all sizes are in wl.")
    ] = None,
    other_diameter: Annotated[
        str | None, Option(metavar="SIZE", help="Of the wire that is not fed, if it differs.")
    ] = None,
    permittivity: Annotated[
        float, Option(metavar="E", help="Effective permittivity of the line mode.")
    ] = 1.0,
    conductivity: Annotated[
        str, Option(metavar="METAL", help="A name such as copper, or S/m.")
    ] = "lossless",
    reference: Annotated[str, Option(metavar="OHMS", help="For the VSWR.")] = "300",
    segments: Annotated[
        int | None, Option(metavar="N", help="An odd number. [default: by size]")
    ] = None,
    model: Annotated[
        str | None,
        Option("--model", metavar="MODEL", help="Show only textbook, corrected or wire."),
    ] = None,
) -> None:
    """Solve one folded dipole, step by step, by each model."""
    from necfold.models.case import MODELS
    from necfold.output.terminal import working_text

    fold = nf.FoldedDipole(length, separation, diameter, other_diameter, permittivity)
    study = nf.Study(
        fold, frequency, conductivity=conductivity, reference=reference, segments=segments
    )
    solutions, faults = {}, {}
    for name in [model] if model else MODELS:
        try:
            solutions[name] = nf.solve(study, model=name)
        except NecfoldError as error:
            faults[name] = error
    if not solutions:
        raise next(iter(faults.values()))
    at = f"{study.frequency}" if frequency else "a wavelength of 1 m"
    print(f"A folded dipole at {at}\n\n{working_text(solutions)}")
    for name, solution in solutions.items():
        for warning in solution.warnings:
            say(f"warning: {name}: {warning}")
    for name, fault in faults.items():
        say(f"warning: {name} could not be solved: {fault}")


def deck(
    source: AnyPath,
    output: Annotated[
        str | None, output_option("A .nec file, or a folder for a sweep's decks.", "PATH")
    ] = None,
    model: Model = None,
    values: Values = None,
) -> None:
    """Write a study's deck, or any deck as plain NEC-2."""
    from necfold.study.foreign import is_deck
    from necfold.study.running import varied

    shared.spare_inputs(output, [source])
    given = assignments("--set", values)
    study = None if is_deck(source) else varied(source, {"model": model}, given)
    if study and study.sweep and output and Path(output).suffix.lower() != ".nec":
        _write_sweep(study, Path(output), Path(source).stem)
        return
    text = str(nf.deck(study) if study else nf.deck(source, values=given))
    if study and study.sweep:
        say("note: this is the study's own design; for a deck of each swept point, use -o FOLDER")
    if output and Path(output).is_dir():
        output = str(Path(output, Path(source).stem + ".nec"))
        shared.spare_inputs(output, [source])
    if output:
        write_text(output, text)
    else:
        print(text, end="")


def _write_sweep(study: "nf.Study", folder: Path, stem: str) -> None:
    from necfold.study.exporting import sweep_decks

    decks = {folder / f"{stem}-{number}.nec": each for number, each in sweep_decks(study)}
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise NecfoldError(f"{folder}: cannot be made ({error.strerror}); name another") from None
    written = {path for path, each in decks.items() if isinstance(each, nf.Deck)}
    for path, each in decks.items():
        if path in written:
            write_text(path, str(each))
        else:
            say(f"error: {each}")
    say(f"wrote {len(written)} decks in {folder}")
    if others := set(folder.glob("*.nec")) - written:
        say(f"note: {folder} also holds {len(others)} decks from before")
    if len(written) < len(decks):
        raise Exit(1)


def check(
    source: AnyPath, model: Model = None, values: Values = None, timeout: Timeout = TIMEOUT
) -> None:
    """Say how far a study's or a deck's result can be trusted.

    Exits with 1 if a test fails.
    """
    result = nf.check(source, model=model, values=assignments("--set", values), timeout=timeout)
    print(result)
    if not result.passed:
        raise Exit(1)
