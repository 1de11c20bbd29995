"""Making the driven element resonant, and matching it."""

import math
from collections.abc import Iterator

from necfold.design.matching import (
    MATCHED_VSWR,
    matched,
    matched_fold,
    matched_rod,
    new_hairpin,
    range_of,
    resonant,
    unequal_wires,
)
from necfold.design.outcome import Figures, Outcome
from necfold.design.sizes import Scale, resized
from necfold.errors import NecfoldError, choose, located
from necfold.models.searches import band_edges
from necfold.models.solution import Solution, notices_of, solve_case
from necfold.notices import Notice, notice
from necfold.study.file import StudyLike, as_study
from necfold.study.keys import entries
from necfold.study.study import Study, path_of, wavelength_of, written_case
from necfold.study.variation import lists_settings
from necfold.units import format_ohms

_LENGTH, _ROD, _HAIRPIN = "driven.length", "driven.rod_length", "hairpin.length"
_OTHER, _SEPARATION = "driven.other_diameter", "driven.separation"
# What each match may change beside the driven length.
_MATCHES = {
    "none": (),
    "ratio": (_OTHER,),
    "separation": (_SEPARATION,),
    "capacitor": (_ROD, "driven.capacitor"),
    "rod": (_ROD,),
    "hairpin": (_HAIRPIN,),
}
_SYNONYMS = {"other_diameter": "ratio", "gamma": "capacitor", "tee": "capacitor"}
_FEED_SUITS = 1.3  # the most that a feed made for the reference multiplies the VSWR by


@lists_settings
def tune(source: StudyLike, match: str | None = None, **settings: object) -> Outcome:
    """Cut the driven element to resonance at the design frequency, and match it if it has a match.

    Parameters
    ----------
    source : Study, antenna or path
        A study, an antenna such as a `Yagi` or a `FoldedDipole`, or a study file's path.
    match : {"none", "ratio", "separation", "capacitor", "rod", "hairpin"}, optional
        How to match it to the study's ``reference``. A fold takes "ratio", which is the diameter of
        its unfed wire, or "separation". A T or gamma takes "capacitor", which sets its rod and its
        capacitor, or "rod", which sets its rod and its element. A dipole takes "hairpin", which
        adds one if need be. "none" only finds the resonance. By default a T or gamma gets
        "capacitor", a dipole with a hairpin "hairpin", and any other driver "none".
    **settings
        Arguments of `Study`, which override the source's.

    Returns
    -------
    Outcome
        The new ``study``, with its figures ``before`` and ``after``. If a match is out of reach, it
        has the nearest design, and ``missed`` says so.

    Examples
    --------
    >>> import necfold as nf
    >>> driven = nf.FoldedDipole(length="900 mm", separation="40 mm", diameter="6 mm")
    >>> tuned = nf.tune(driven, frequency="146 MHz", model="auto").study
    >>> abs(nf.solve(tuned).z_in.imag) < 0.5
    True
    """
    study = as_study(source, settings)
    with located(path_of(study)):
        before = solve_case(written_case(study))
        with located("match"):
            match = _chosen(study, match)
        tuned, limit = matched_by(study, match)
        after = solve_case(written_case(tuned))
    remarks = [*_changes(study, tuned, match), *_impedances(before, after, tuned)]
    remarks.append(notice("band", "{words}", words=band_note(tuned)))
    misses = (limit,) if limit and after.vswr > MATCHED_VSWR else ()
    figures = Figures.worst([before]), Figures.worst([after])
    return Outcome(tuned, *figures, misses, tuple(remarks), cautions=tuple(notices_of(after)))


def _changes(study: Study, tuned: Study, match: str) -> Iterator[Notice]:
    keys = [key for key in (_LENGTH, *_MATCHES[match]) if study[key] != tuned[key]] or [_LENGTH]
    if tuned.hairpin and not study.hairpin:
        keys += ["hairpin.separation", "hairpin.diameter"]
    for key in keys:
        old, new = str(study[key] or "unset"), str(tuned[key])
        yield notice("changed", "{key}: {old} -> {new}", key=key, old=old, new=new)


def _impedances(before: Solution, after: Solution, tuned: Study) -> Iterator[Notice]:
    old, new = format_ohms(before.z_in), format_ohms(after.z_in)
    yield notice("impedance", "Z_in: {old} -> {new} ohm", old=old, new=new)
    if tuned.feed:
        wording = "VSWR at the antenna is {vswr:.2f}, on the reference of {ohms:g} ohm"
        if after.vswr * _FEED_SUITS < after.vswr_radio:
            wording += "; set reference to what the feed needs, for a match at the radio"
        yield notice("antenna vswr", wording, vswr=after.vswr, ohms=tuned.reference)


def _chosen(study: Study, match: str | None) -> str:
    """The match asked for, if the driver can take it; or else the one that it has."""
    keys, driver = entries(study), written_case(study).driver
    if _ROD in keys:
        takes = ["capacitor", "rod"]
    else:
        takes = ["ratio", "separation"] if _OTHER in keys else ["hairpin"]
    if not match:
        return takes[0] if _ROD in keys or study.hairpin else "none"
    match = choose(match, (*_MATCHES, *_SYNONYMS))
    if (match := _SYNONYMS.get(match, match)) not in (*takes, "none"):
        raise NecfoldError(f"{match} is no match for {driver.title}; use {' or '.join(takes)}")
    return match


def matched_by(study: Study, match: str) -> tuple[Study, Notice | None]:
    """The study nearest to its reference by one of the matches that its driver takes.

    With it comes what to say if that turns out to be no match.
    """
    if match == "none":
        return resonant(study), None
    if match in ("ratio", "separation"):
        return _fold(study, *_MATCHES[match])
    if match == "hairpin":
        return _hairpin(study)
    reach = range_of(study, _ROD)
    low, high = (str(resized(study, {_ROD: size}, 1e-3)[_ROD]) for size in reach)
    why = "no rod from {low} to {high} reaches it; change driven.separation or driven.rod_diameter"
    if match == "capacitor":
        return (matched_rod(study), _missed(study, why, low=low, high=high))
    nearest = matched(study, {_LENGTH: range_of(study, _LENGTH), _ROD: reach})
    return (nearest, _missed(study, why + ", or use --match capacitor", low=low, high=high))


def _missed(study: Study, why: str, **figures: float | str) -> Notice:
    return notice("missed", "the match to {ohms:g} ohm: " + why, ohms=study.reference, **figures)


def _fold(study: Study, key: str) -> tuple[Study, Notice | None]:
    if key == _OTHER:
        unequal = written_case(unequal_wires(study))
        if unequal.real_wires and not unequal.driver.wires_hold:
            raise NecfoldError("match: model wire is unreliable for unequal wires; use auto")
    nearest, first, last, ohms = matched_fold(study, key)
    why = (
        "{key} from {first} to {last} reaches only {low:.0f} to {high:.0f} ohm; try the other kind"
        " of match, another reference, or other spacings"
    )
    ends = {"first": str(first[key]), "last": str(last[key])}
    return (nearest, _missed(study, why, key=key, **ends, **ohms._asdict()))


def _hairpin(study: Study) -> tuple[Study, Notice | None]:
    if not study.hairpin:
        scale = Scale(study.antenna.driven.length.unit, wavelength_of(study))
        study = study.replace(hairpin=new_hairpin(study.reference, scale))
    why = (
        "a hairpin only raises the resistance, and not without limit; choose a reference above the"
        " bare dipole's, or change hairpin.separation or the spacings"
    )
    ranges = {key: range_of(study, key) for key in (_LENGTH, _HAIRPIN)}
    return (matched(study, ranges), _missed(study, why))


def band_note(study: Study) -> str:
    """The VSWR bandwidth about the design frequency, in words."""
    limit = study.bandwidth_vswr or 2.0
    low, high = (edge / 1e6 for edge in band_edges(written_case(study), limit))
    vswr = "VSWR at the radio" if study.feed else "VSWR"
    if low == high:
        return f"{vswr} is over {limit:g} at the design frequency, so there is no such band"
    if math.isnan(high - low):
        return f"{vswr} stays under {limit:g} for over 60% of the design frequency"
    return f"{vswr} is under {limit:g} from {low:.5g} to {high:.5g} MHz ({high - low:.3g} MHz wide)"
