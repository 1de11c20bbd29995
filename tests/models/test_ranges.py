"""Where each model warns, against the manual's limits and the error that it really has."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import necfold as nf
from necfold.models.solution import notices_of
from necfold.study.study import build_case

FOLD = nf.FoldedDipole("0.47 wl", "0.02 wl", "0.002 wl")
DIPOLE = nf.Dipole("0.45 wl", "0.002 wl")
HAIRPIN = nf.Hairpin("0.05 wl", "0.01 wl", "0.001 wl")
TEE = nf.TeeMatch("0.47 wl", "0.02 wl", "0.2 wl", "0.004 wl", "0.002 wl")
GAMMA = nf.GammaMatch("0.47 wl", "0.02 wl", "0.08 wl", "0.004 wl", "0.002 wl")
JACKET = {"insulation_thickness": "0.0005 wl", "insulation_permittivity": 2}


def study(driven, **settings):
    return nf.Study(driven, "146 MHz", **settings)


def said(driven, **settings):
    """The warnings, but for those of NEC-2's segment rules."""
    notices = notices_of(nf.solve(study(driven, **settings)))
    return " | ".join(str(each) for each in notices if each.kind != "segments")


def stated(solution, kind):
    return sum(each.figures["error"] for each in notices_of(solution) if each.kind == kind)


# The table under "Range" in docs/method/models.md.
# Each is a size, its least and its most, in wavelengths.
NEAR_HALF_WAVE = {"separation": (0.02, 0.006, 0.09), "diameter": (0.002, 0, 0.014)}
OTHER_LENGTHS = {"separation": (0.02, 0.006, 0.04), "diameter": (0.002, 0, 0.004)}
MATCH = {
    "length": (0.47, 0.42, 0.52),
    "separation": (0.02, 0.01, 0.045),
    "rod_diameter": (0.002, 0.001, 0.004),
}


@pytest.mark.parametrize(
    ("driven", "hairpin", "expected"),
    [
        *[
            (replace(FOLD, length=f"{length} wl"), None, {"length": (length, 0.25, 0.75), **rest})
            for length, rest in [
                (0.38, OTHER_LENGTHS),
                (0.40, NEAR_HALF_WAVE),
                (0.54, NEAR_HALF_WAVE),
                (0.56, OTHER_LENGTHS),
            ]
        ],
        (replace(FOLD, diameter="0.0002 wl"), None, {"separation": (0.02, 0.0006, 0.04)}),
        (
            replace(FOLD, other_diameter="0.001 wl"),
            None,
            {
                "separation": (0.02, 0.006, 0.06),
                "diameter": (0.002, 0, 0.004),
                "other_diameter": (0.001, 0.0005, 0.004),
            },
        ),
        (
            replace(FOLD, diameter="0.0008 wl", other_diameter="0.00081 wl"),
            None,
            {"other_diameter": (0.00081, 0.0002, 0.0032)},
        ),
        (
            replace(FOLD, wires=3),
            None,
            {**OTHER_LENGTHS, "length": (0.47, 0.4, 0.54), "separation": (0.02, 0.006, 0.035)},
        ),
        (DIPOLE, None, {"length": (0.45, 0.25, 0.75), "diameter": (0.002, 0, 0.014)}),
        (
            DIPOLE,
            HAIRPIN,
            {
                "length": (0.45, 0.41, 0.51),
                "diameter": (0.002, 0, 0.012),
                "hairpin.length": (0.05, 0.007, 0.1),
                "hairpin.separation": (0.01, 0.0025, 0.04),
            },
        ),
        (TEE, None, {**MATCH, "diameter": (0.004, 0, 0.011), "rod_length": (0.2, 0.06, 0.35)}),
        (GAMMA, None, {**MATCH, "diameter": (0.004, 0, 0.009), "rod_length": (0.08, 0.025, 0.15)}),
    ],
)
def test_the_range_of_corrected_is_the_manuals(driven, hairpin, expected):
    case = build_case(study(driven, hairpin=hairpin))
    bounds = case.driver.bounds(case.wavelength)
    for key, sizes in expected.items():
        found = bounds[key if "." in key else f"driven.{key}"]
        assert np.divide(found, case.wavelength) == approx(sizes), key


@pytest.mark.parametrize(
    ("length", "words"),
    [
        (0.236, "(length 0.236 wl is under 0.25)"),
        (0.239, ""),
        (0.786, ""),
        (0.789, "(length 0.789 wl is over 0.75)"),
    ],
)
def test_the_warning_starts_five_per_cent_outside_the_range(length, words):
    text = said(replace(DIPOLE, length=f"{length} wl"), model="corrected")
    assert words in text if words else not text


@pytest.mark.parametrize(
    ("model", "warned", "clear", "words"),
    [
        ("wire", {"other_diameter": "0.0021 wl"}, {}, "unequal diameters; use model corrected"),
        ("wire", {"wires": 3}, {}, "three wires meet"),
        ("wire", {"diameter": "0.0051 wl"}, {"diameter": "0.0049 wl"}, "15%; use model corrected"),
        (
            "wire",
            {"diameter": "0.0051 wl"},
            {"diameter": "0.0051 wl", "plane": "parallel"},
            "; use",
        ),
        ("wire", {"permittivity": 1.2}, {}, "takes permittivity for round jackets"),
        ("wire", {"permittivity": 1.2, **JACKET}, JACKET, "ignores permittivity beside jackets"),
        ("wire", {"separation": "0.0039 wl"}, {"separation": "0.0041 wl"}, "two diameters apart"),
        (
            "wire",
            {"separation": "0.0009 wl", "diameter": "0.0001 wl"},
            {"separation": "0.0011 wl", "diameter": "0.0001 wl"},
            "ends are under NEC-2's shortest segment",
        ),
        (
            "textbook",
            {"separation": "0.051 wl"},
            {"separation": "0.049 wl"},
            "over the transmission-line",
        ),
        ("textbook", {"separation": "0.0039 wl"}, {"separation": "0.0041 wl"}, "two diameters"),
        ("textbook", {"permittivity": 1.2}, {"permittivity": 1.2, **JACKET}, "insulation slows"),
        ("textbook", {"wires": 3}, {}, "classical formula for three wires"),
    ],
)
def test_a_fold_warns_from_each_limit_of_its_model(model, warned, clear, words):
    assert words in said(replace(FOLD, **warned), model=model)
    assert words not in said(replace(FOLD, **clear), model=model)


def test_a_hairpin_always_warns_but_under_corrected():
    assert "classical formula for a hairpin" in said(DIPOLE, hairpin=HAIRPIN)
    assert "hairpin's small loop" in said(DIPOLE, hairpin=HAIRPIN, model="wire")
    assert not said(DIPOLE, hairpin=HAIRPIN, model="corrected")
    assert not said(DIPOLE, model="wire")


@pytest.mark.parametrize(
    ("driven", "hairpin", "sound", "holds"),
    [
        (FOLD, None, True, True),
        (replace(FOLD, diameter="0.0039 wl"), None, True, True),
        (replace(FOLD, diameter="0.0041 wl"), None, True, False),  # 0.85% of its length
        (replace(FOLD, permittivity=1.2), None, False, False),
        (replace(FOLD, wires=3), None, False, False),
        (DIPOLE, None, True, True),
        (DIPOLE, HAIRPIN, False, False),
        (TEE, None, False, False),
    ],
)
def test_real_wires_judge_only_a_dipole_or_a_thin_plain_fold(driven, hairpin, sound, holds):
    driver = build_case(study(driven, hairpin=hairpin)).driver
    assert (driver.wires_sound, driver.wires_hold) == (sound, holds)


@pytest.mark.parametrize(
    ("driven", "settings"),
    [
        (replace(FOLD, separation="0.045 wl"), {}),
        (replace(FOLD, length="0.42 wl", separation="0.03 wl"), {}),
        (replace(FOLD, length="0.6 wl", separation="0.03 wl"), {}),
        (replace(FOLD, length="0.36 wl", diameter="0.001 wl", other_diameter="0.004 wl"), {}),
        (nf.Dipole("0.44 wl", "0.0002 wl"), {"segments": 5}),
        (DIPOLE, {"hairpin": HAIRPIN}),
        (replace(DIPOLE, sections=[nf.Section("0.1 wl", "0.005 wl")]), {"hairpin": HAIRPIN}),
        (TEE, {}),
        (replace(GAMMA, length="0.44 wl"), {}),
    ],
)
def test_textbook_states_its_distance_from_a_real_solve_of_corrected(driven, settings):
    textbook, corrected = (
        nf.solve(study(driven, model=model, **settings)) for model in ("textbook", "corrected")
    )
    assert stated(textbook, "ends") == approx(abs(textbook.z_in / corrected.z_in - 1), rel=0.15)


def test_an_error_is_put_as_a_percentage_unless_it_is_tiny_or_huge():
    quarter_wave = nf.Hairpin("0.24 wl", "0.001 wl", "0.0002 wl")
    assert "off by a few per cent" in said(DIPOLE, hairpin=quarter_wave)
    solution = nf.solve(study(DIPOLE, hairpin=HAIRPIN))
    assert f"about {round(100 * stated(solution, 'ends'))}%" in solution.warnings[0]
    assert "off by over 100%" in said(replace(GAMMA, length="0.4 wl", rod_length="0.1 wl"))
