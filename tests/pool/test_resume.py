import shutil
import sqlite3
import subprocess
from contextlib import closing, suppress

import pandas as pd
import pytest

import necfold as nf
from necfold.batch import points
from necfold.nec import engine
from tests.helpers import DIPOLE_DECK, ROOT, STUDY, YAGI, span

OVER = {"reflector.spacing": span("0.1 wl", "0.3 wl", 5)}


def stored(path):
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as db,
    ):
        return db.execute("SELECT count(*) FROM solves").fetchone()[0]
    return 0


def test_solves_are_keyed_by_deck_and_engine(tmp_path, solves, monkeypatch):
    def count(study, **options):
        solves.clear()
        nf.sweep(study, over=OVER, resume=tmp_path / "r", **options)
        return len(solves)

    assert count(YAGI) == 5
    assert count(YAGI, reference=50) == 0
    assert count(YAGI.with_values({"directors.1.length": "0.431 wl"})) == 5
    monkeypatch.setattr(engine, "version", lambda _: "PyNEC 99")
    assert count(YAGI) == 5


def test_a_stored_deck_starts_no_process(tmp_path, write, monkeypatch):
    deck = write("a.nec", DIPOLE_DECK)
    first = nf.run(deck, engine="pynec", resume=tmp_path / "r")
    monkeypatch.delattr(subprocess, "Popen")
    pd.testing.assert_frame_equal(nf.run(deck, engine="pynec", resume=tmp_path / "r"), first)


def test_searches_and_fast_rows_are_kept_apart_from_plain_solves(tmp_path, solves, monkeypatch):
    study = YAGI.replace(retune=True, bandwidth_vswr=2, reference=150, segments=11)
    options = [{"over": OVER, "resume": tmp_path / "r", "fast": fast} for fast in (True, False)]
    first = [nf.sweep(study, **each) for each in options]
    assert "coupled" in set(first[0].method)
    pd.testing.assert_frame_equal(first[1], nf.sweep(study, over=OVER), check_exact=True)
    solves.clear()
    monkeypatch.delattr(points, "solve_coupled")
    for table, each in zip(first, options, strict=True):
        pd.testing.assert_frame_equal(nf.sweep(study, **each), table, check_exact=True)
    assert not solves


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:200],
        lambda data: data[:5000],
        lambda data: data.replace(b"1.0, 0.0", b"0.5, 0.0"),
    ],
    ids=["only its header", "cut short", "a changed number"],
)
def test_a_damaged_file_is_reported_and_rebuilt(tmp_path, caplog, damage):
    path = tmp_path / "r"
    first = nf.sweep(YAGI, over=OVER, resume=path)
    path.write_bytes(damage(path.read_bytes()))
    pd.testing.assert_frame_equal(nf.sweep(YAGI, over=OVER, resume=path), first)
    assert "damaged" in caplog.text
    assert stored(path) == 5


def test_a_released_file_opens_and_its_results_are_not_reused(tmp_path, caplog, solves):
    release = ROOT / "tests" / "released" / "f4ab56a"
    path = shutil.copy(release / "solves.resume", tmp_path / "r")
    before = stored(path)
    nf.run(release / "worked_example.toml", resume=path)
    assert (len(solves), stored(path), caplog.text) == (1, before + 1, "")


@pytest.mark.parametrize(
    ("ours_first", "script"),
    [
        (False, "CREATE TABLE logbook (callsign TEXT)"),
        (False, "PRAGMA user_version = 1; CREATE TABLE solves (key, result, checksum)"),
        (False, "PRAGMA journal_mode = WAL; CREATE TABLE logbook (callsign TEXT)"),
        (False, "PRAGMA user_version = 20240101"),
        (True, "PRAGMA user_version = 2"),
        (True, "CREATE TABLE logbook (callsign TEXT)"),
    ],
)
def test_any_other_database_is_left_alone(tmp_path, ours_first, script):
    path = tmp_path / "r"
    if ours_first:
        nf.run(YAGI, resume=path)
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    before = path.read_bytes()
    with pytest.raises(nf.NecfoldError, match="another program's database, or a newer necfold"):
        nf.run(YAGI, resume=path)
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == {path: before}


@pytest.mark.parametrize("content", [b"a,b\n1,2\n", b"\n", bytes(4096), STUDY.encode()])
def test_any_other_file_is_left_alone(tmp_path, content):
    (path := tmp_path / "r").write_bytes(content)
    with pytest.raises(nf.NecfoldError, match="not a resume file"):
        nf.run(YAGI, resume=path)
    assert path.read_bytes() == content


def test_an_empty_file_may_be_used(tmp_path):
    (path := tmp_path / "r").touch()
    nf.run(YAGI, resume=path)
    assert stored(path) == 1


def test_a_given_number_is_kept_apart_from_one_that_follows_the_cable(tmp_path):
    def edges(resume, **given):
        feed = nf.Feed("ideal", length="3 m", **given)
        over = {"feed.cable": ["RG-6"], "reflector.spacing": span("0.2 wl", "0.25 wl", 8)}
        options = {"feed": feed, "bandwidth_vswr": 3, "fast": True, "jobs": 1, "resume": resume}
        return nf.sweep(YAGI, over=over, **options).band_low_mhz.tolist()

    implied = edges(tmp_path / "a.resume")
    assert edges(tmp_path / "a.resume", impedance=50) == edges(None, impedance=50) != implied
