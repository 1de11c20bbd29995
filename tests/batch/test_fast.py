import numpy as np
import pandas as pd
import pytest
from pytest import approx

import necfold as nf
from necfold.batch import points, study_rows
from necfold.models import interpolation
from necfold.models.results import Results
from tests.helpers import FOLD, YAGI, complex_column, span

SPACINGS = {"reflector.spacing": span("0.1 wl", "0.3 wl", 12)}
HIGH_Q = nf.Study(
    nf.Yagi(
        nf.FoldedDipole("0.46 wl", "0.004 wl", "0.0002 wl"),
        nf.Element("0.49 wl", "0.02 wl", "0.0001 wl"),
        [nf.Element("0.48 wl", "0.015 wl", "0.0001 wl")],
    ),
    "146 MHz",
)


def within_the_bound(study, over):
    """The plain table and the fast one."""
    plain, fast = (nf.sweep(study, over=over, fast=each, jobs=1) for each in (False, True))
    assert list(fast.drop(columns="method")) == list(plain)
    assert list(fast.error) == list(plain.error)
    name = "zin" if plain.za_re.isna().all() else "za"
    z, truth = complex_column(fast, name), complex_column(plain, name)
    assert z == approx(truth, rel=0.015, nan_ok=True)
    assert fast.gain_dbi.to_numpy() == approx(plain.gain_dbi.to_numpy(), abs=0.05, nan_ok=True)
    return plain, fast


def methods(study, over):
    return within_the_bound(study, over)[1].method.value_counts()


def random_sweep(draw):
    """A Yagi of unequal rods, often so close that Z_a is a few ohms, with one key swept."""

    def wl(low, high):
        return f"{low * (high / low) ** draw.random():.5f} wl"

    def element(shortest, longest):
        return nf.Element(wl(shortest, longest), wl(0.035, 0.35), wl(0.001, 0.006))

    fold = nf.FoldedDipole(wl(0.42, 0.5), wl(0.008, 0.02), wl(0.001, 0.003))
    directors = [element(0.41, 0.47) for _ in range(draw.integers(1, 3))]
    study = nf.Study(
        nf.Yagi(fold, element(0.47, 0.52), directors),
        "146 MHz",
        model=str(draw.choice(["textbook", "corrected"])),
        conductivity=str(draw.choice(["lossless", "aluminium", "stainless steel"])),
        segments=int(draw.choice([11, 11, 21])),
    )
    key, start, stop = [
        ("reflector.spacing", "0.03 wl", "0.3 wl"),
        ("directors.1.spacing", "0.03 wl", "0.15 wl"),
        ("directors.1.length", "0.42 wl", "0.5 wl"),
        ("driven.length", "0.35 wl", "0.6 wl"),
        ("frequency", "135 MHz", "160 MHz"),
    ][draw.integers(5)]
    return study, {key: span(start, stop, 10)}


def test_the_error_bound_holds_on_random_sweeps():
    draw = np.random.default_rng(0)
    fast = pd.concat(within_the_bound(*random_sweep(draw))[1] for _ in range(24))
    coupled = fast[fast.method == "coupled"]
    assert len(coupled) > 0.6 * len(fast)
    assert (np.abs(complex_column(fast, "za")) < 8).sum() >= 3


def test_a_fast_row_has_the_plain_rows_warnings():
    over = {"driven.separation": ["5 mm", "15 mm", "120 mm", "220 mm"], **SPACINGS}
    plain, fast = within_the_bound(YAGI, over)
    assert plain.warnings.nunique() > 2
    assert list(fast.warnings) == list(plain.warnings)
    assert (fast.method == "coupled").sum() > 20


def test_retuning_and_the_band_are_fast_too(solves):
    study = YAGI.replace(retune=True, bandwidth_vswr=2, reference=150, segments=11)
    plain, fast = within_the_bound(study, SPACINGS)
    assert (fast.method == "coupled").sum() >= 8
    assert fast.zin_im.abs().max(skipna=False) < 0.05
    for name, within in (("tuned_length_wl", 1e-3), ("bandwidth_mhz", 0.02)):
        assert fast[name].to_numpy() == approx(plain[name].to_numpy(), rel=within)


@pytest.mark.parametrize("error", [{"z": 1.0}, {"gain_dbi": 0.04}])
def test_a_coupled_solver_that_is_wrong_is_caught_and_dropped(monkeypatch, error):
    solve_coupled = points.solve_coupled

    def spoilt(*given, **options):
        true = solve_coupled(*given, **options)
        return true._replace(**{name: getattr(true, name) + by for name, by in error.items()})

    monkeypatch.setattr(points, "solve_coupled", spoilt)
    plain, fast = within_the_bound(YAGI, SPACINGS)
    assert set(fast.method) == {"solved"}
    pd.testing.assert_frame_equal(fast.drop(columns="method"), plain, check_exact=True)


def test_a_ground_keeps_the_error_bound():
    study = YAGI.replace(ground=nf.Ground("perfect", "1 wl"), segments=11)
    assert methods(study, {"ground.height": span("0.3 wl", "2 wl", 12)})["coupled"] > 6


def test_real_wires_are_solved_in_full():
    assert set(methods(YAGI.replace(model="wire", segments=11), SPACINGS).index) == {"solved"}


@pytest.fixture
def uncoupled(monkeypatch):
    monkeypatch.setattr(
        points, "solve_coupled", lambda cases, *_, **__: Results.unsolved(len(cases))
    )


@pytest.mark.parametrize(
    ("study", "band"),
    [(HIGH_Q, span("135 MHz", "160 MHz", 201)), (YAGI, span("200 MHz", "100 MHz", 301))],
    ids=["narrow resonance", "2:1 band"],
)
def test_interpolation(uncoupled, study, band):
    found = methods(study.replace(segments=11), {"frequency": band})
    assert found["interpolated"] > found["solved"]


def test_real_wires_are_interpolated_whatever_the_key_order():
    over = {"frequency": span("140 MHz", "150 MHz", 40), "reference": [50, 300]}
    over |= {"reflector.spacing": ["0.1 wl", "0.3 wl"]}
    study = YAGI.replace(model="wire", conductivity=1e5, segments=11)
    assert methods(study, over)["interpolated"] > 80


def test_a_fit_that_fails_its_check_falls_back(uncoupled, monkeypatch):
    rng, solve_cards = np.random.default_rng(0), interpolation.solve_cards

    def rough(*given):
        true = solve_cards(*given)
        return true._replace(z=complex(true.z.real * rng.uniform(0.99, 1.01), true.z.imag))

    monkeypatch.setattr(interpolation, "solve_cards", rough)
    study = nf.Study(FOLD, "146 MHz")
    assert "interpolated" not in methods(study, {"frequency": span("140 MHz", "150 MHz", 60)})


def test_a_long_plain_run_mentions_fast_once_where_it_applies(monkeypatch, caplog):
    def hints(*studies, **options):
        caplog.clear()
        nf.run(studies, over={"reflector.spacing": ["0.1 wl", "0.2 wl"]}, **options)
        return caplog.text.count("--fast")

    assert hints(YAGI) == 0
    monkeypatch.setattr(study_rows, "_LONG", 0)
    assert hints(YAGI, YAGI) == 1
    assert hints(YAGI, fast=True) == 0
    assert hints(YAGI, model="wire") == 0
    band = {"frequency": span("144 MHz", "148 MHz", 24)}
    assert hints(YAGI.replace(sweep=band, segments=5), model="wire") == 1


def test_the_lobes_are_those_of_the_pattern():
    plain, fast = (nf.sweep(YAGI, over=SPACINGS, fast=each, lobes=True) for each in (False, True))
    cut = nf.pattern(YAGI.with_values({"reflector.spacing": "0.3 wl"}), "e").set_index("angle_deg")
    rear = cut.gain_dbi[abs(cut.index) >= 90].max()
    assert plain.front_rear_db.iloc[-1] == approx(cut.gain_dbi[0] - rear, abs=0.01)
    for name in ("front_rear_db", "side_lobe_db"):
        assert fast[name].to_numpy() == approx(plain[name].to_numpy(), abs=0.2)
