"""The commands `init`, `import`, `tune`, `optimize`, `tolerance` and `cutlist`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

import necfold as nf
from necfold.cli.shared import Jobs, Model, Seed, StudyPath, output_option, say
from necfold.errors import NecfoldError
from necfold.files import check_writable

if TYPE_CHECKING:
    from necfold.design.outcome import Outcome

NewStudy = Annotated[str | None, output_option("The study file to write. [default: print it]")]
ChangedStudy = Annotated[str | None, output_option("The study file to write with the new sizes.")]
Force = Annotated[bool, Option("--force", help="Replace the output if it exists.")]

_INTERRUPTED = 130


def init(
    design: Annotated[
        str,
        Argument(
            metavar="DESIGN",
            help="yagi, dipole, dl6wu, or an NBS Yagi by its boom in wavelengths: nbs-0.4,"
            " nbs-0.8, nbs-1.2, nbs-2.2, nbs-3.2 or nbs-4.2.",
        ),
    ] = "yagi",
    output: NewStudy = None,
    frequency: Annotated[str, Option(metavar="F", help="The design frequency.")] = "146 MHz",
    diameter: Annotated[
        str | None, Option(metavar="SIZE", help="Of the elements, such as 6mm or 1/4in.")
    ] = None,
    elements: Annotated[
        int | None, Option(metavar="N", help="How many, for dl6wu. [default: 10]")
    ] = None,
    force: Force = False,
) -> None:
    """Write a commented study file to start from."""
    _check_study_path(output, force)
    _emit(nf.init(design, frequency, diameter=diameter, elements=elements), output)


def import_(
    file: Annotated[str, Argument(metavar="FILE", help="A Yagi's NEC deck, or a .csv table.")],
    output: NewStudy = None,
    frequency: Annotated[
        str | None, Option(metavar="F", help="The design frequency. A table needs it.")
    ] = None,
    unit: Annotated[
        str | None, Option("--unit", metavar="UNIT", help="Of a table's numbers, if it names none.")
    ] = None,
    diameter: Annotated[
        str | None, Option(metavar="SIZE", help="Of the elements, if a table gives none.")
    ] = None,
    separation: Annotated[
        str | None, Option(metavar="SIZE", help="Of the fold that replaces a straight driver.")
    ] = None,
    force: Force = False,
) -> None:
    """Make a study from a Yagi's deck or table of sizes."""
    _check_study_path(output, force)
    study = nf.import_yagi(file, frequency, unit=unit, diameter=diameter, separation=separation)
    if output:  # its opening comments say what was assumed
        for line in study._text.partition("\n# Every length")[0].split("\n"):
            say(f"note: {line.removeprefix('# ')}")
    _emit(study, output)


def tune(
    study: StudyPath,
    output: ChangedStudy = None,
    match: Annotated[
        str | None,
        Option(
            metavar="HOW", help="Also match the reference, by diameter 'ratio' or 'separation'."
        ),
    ] = None,
    model: Model = None,
) -> None:
    """Cut the driven element to resonance, and match it."""
    _check_study_path(output)
    _conclude(nf.tune(study, match, model=model), output)


def optimize(
    study: StudyPath,
    output: ChangedStudy = None,
    seed: Seed = 0,
    starts: Annotated[int, Option(metavar="N", help="How many times to start the search.")] = 3,
    jobs: Jobs = None,
    model: Model = None,
) -> None:
    """Find the sizes that best meet the [optimize] table.

    Ctrl-C keeps the best design so far. Exits with 1 if a limit is missed.
    """
    _check_study_path(output)
    _conclude(nf.optimize(study, seed=seed, starts=starts, jobs=jobs, model=model), output)


def tolerance(
    study: StudyPath,
    output: Annotated[
        str | None, output_option("A .csv, .json or .parquet of every build.")
    ] = None,
    cut: Annotated[str, Option(metavar="SIZE", help="The most error in each length.")] = "1 mm",
    place: Annotated[
        str, Option(metavar="SIZE", help="The most error in each position and the separation.")
    ] = "1 mm",
    builds: Annotated[int, Option(metavar="N", help="How many random builds to solve.")] = 500,
    max_vswr: Annotated[
        float | None, Option(metavar="X", help="A build's limit. [default: from [optimize], or 2]")
    ] = None,
    min_gain_dbi: Annotated[float | None, Option(metavar="X", help="A build's least gain.")] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    model: Model = None,
) -> None:
    """Show what errors of cutting and placing will do."""
    from necfold.output.terminal import wrapped

    _check_table_path(output)
    spread = nf.tolerance(
        nf.load(study),
        cut,
        place,
        builds=builds,
        seed=seed,
        max_vswr=max_vswr,
        min_gain_dbi=min_gain_dbi,
        jobs=jobs,
        model=model,
    )
    if output:
        nf.write_table(spread.builds, output)
    print(wrapped(repr(spread)))


def cutlist(
    study: StudyPath,
    output: Annotated[str | None, output_option("A .csv, .json or .parquet file.")] = None,
    unit: Annotated[
        str | None,
        Option("--unit", metavar="UNIT", help="mm, cm, m, in or ft. [default: the study's]"),
    ] = None,
) -> None:
    """List the sizes to cut and where each element goes."""
    from necfold.design.cutting import CAVEAT
    from necfold.output.terminal import plain_text, wrapped

    _check_table_path(output)
    table = nf.cut_list(study, unit)
    if output:
        nf.write_table(table, output)
    print(plain_text(table), wrapped(CAVEAT, ""), sep="\n\n")


def _check_table_path(output: str | None) -> None:
    from necfold.output.tables import READABLE, check_table_path

    if output:
        check_table_path(output, READABLE)


def _check_study_path(output: str | None, may_replace: bool = True) -> None:
    if output and Path(output).suffix.lower() != ".toml":
        raise NecfoldError(f"{output}: a study's name must end in .toml; rename the output")
    if output and Path(output).exists() and not may_replace:
        raise NecfoldError(f"{output}: it exists; choose another name, or add --force")
    if output:
        check_writable(output)


def _emit(study: "nf.Study", output: str | None) -> None:
    from necfold.study.writing import study_text

    if output:
        nf.save(study, output)
        say(f"wrote {output}")
    else:
        print(study_text(study), end="")


def _conclude(outcome: "Outcome", output: str | None) -> None:
    from dataclasses import replace

    from necfold.design.cutting import CAVEAT
    from necfold.output.terminal import plain_text, wrapped

    if output:
        _emit(outcome.study, output)
    figures, cuts = wrapped(repr(replace(outcome, missed=()))), nf.cut_list(outcome.study)
    print(figures, plain_text(cuts), wrapped(CAVEAT, ""), sep="\n\n")
    if not output:
        say("note: nothing was saved; add -o FILE.toml to keep this design")
    for aim in outcome.missed:
        say(f"missed {aim}")
    if outcome.interrupted or outcome.missed:
        raise Exit(_INTERRUPTED if outcome.interrupted else 1)
