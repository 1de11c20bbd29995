import pytest

from necfold import NecfoldError
from necfold.units import parse_diameter, parse_length, read_frequency


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("40 mm", 0.04),
        ("40MM", 0.04),
        ("6,5 mm", 0.0065),
        ("0,455 wl", 0.91),
        ("1/2.2 λ", 2 / 2.2),
        ("1/4 in", 0.00635),
        ('1 1/4"', 0.03175),
        ("1-1/4 inches", 0.03175),
        ("1¼ in", 0.03175),
        ("6 ft 3 in", 1.905),
        ("1.5e-1\u00a0m", 0.15),
        ("12 AWG", 0.0020525),
        ("#20", 0.00081182),
    ],
)
def test_sizes_as_people_type_them(text, metres):
    assert parse_diameter(text).metres(wavelength=2) == pytest.approx(metres, rel=1e-4)


@pytest.mark.parametrize("text", ["146mhz", "146 MHz", "0.146 GHz", "146000 kHz", "1.46e8 Hz"])
def test_frequencies(text):
    assert read_frequency(text) == pytest.approx(146e6)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("1,250 mm", "ambiguous.*1.250 or 1250"),
        (0.45, "no unit"),
        ("0.45", "no unit"),
        ("3 furlongs", "unknown unit"),
        ("12 AWG", "unknown unit"),
        ("nan mm", "not a finite"),
        ("1e999 mm", "not a finite"),
        ("1/0 in", "not a finite"),
        ("1 250 mm", "not a finite"),
        (10**400, "not a finite"),
        (True, "not a finite"),
    ],
)
def test_unreadable_lengths_name_the_cause(value, cause):
    with pytest.raises(NecfoldError, match=cause):
        parse_length(value)


@pytest.mark.parametrize(
    ("text", "size"), [("λ/2.2", 1 / 2.2), ("3λ/4", 0.75), ("wl / 4", 0.25), ("0.5 Lambda/2", 0.25)]
)
def test_a_fraction_of_a_wavelength_as_books_write_it(text, size):
    assert parse_length(text).metres(1.0) == pytest.approx(size)
