import random
import struct
from contextlib import suppress

import pytest
from pytest import approx

import necfold as nf
from necfold import NecfoldError
from necfold.formats.registry import DeckFile
from necfold.nec.prepare import prepare
from tests.formats.samples import DIPOLE, block, ez, maa, parse, read_deck, sweep, virtual
from tests.helpers import DIPOLE_DECK, DIPOLE_Z, complex_column

EZ = ez(
    [DIPOLE, (0.5, -0.49, 0, 0.5, 0.49, 0, 0.004, 10), virtual(2)],
    [(3, 25, 1, 0, b"I"), (2, 50, 1, 90, b"J")],
    loads=[(1, 20, 149, "cc4f", b"S", b"T", 1, 1e-7, 1e-12, 100)],
    lines=[(1, 50, 3, 75, 50, 2, 0.66)],
    header=[(117, "c", b"R")],
    blocks=sweep(144, 146, 1)
    + block(12, "I9f", 3, 2, 0.001, 0.01, *[0] * 6)
    + block(13, "I6f", 3, 1e-7, 100, 2e-8, 1, 0, 0)
    + block(14, "I2f", 1, 0.1, 100)
    + block(15, "I8x2i8x2f8x2f", 1, 3, 3, 25, 75, 50, 200)
    + block(17, "I8x2i8x2f16x4fI", 1, 3, 1, 25, 10, 3, 40, 0, -100, 0)
    + block(18, "4I", 2, 3, 1, 2),
)
MAA = maa(
    "0 0 0 0 0.49 0 -0.001 -1; 0 0 0 0 -0.49 0 0.002 7",
    "w1b 0 1",
    "w2c1 0 0.1 2 100; w1e2 2 4 1 1e-7 0",
    "2 3 5 50 120 60 0",
    tapers="-0.001 0 0.2 0.003 99999.9 0.002",
    stack="1 2 0 2 0",
)
NEC = (
    "SY r=1/16in\nGW 1 5 0 -.5 0 0 .5 0 r\nGW 2 5 1 -.5 0 1 .5 0 #12\nGM 2 1 0 0 0 0 0 1 1.001\n"
    "GE 0\nLD 6 1 1 1 100 1uH 2pF 146\nLD 7 0 0 0 3 .004\nEX 6 1 50% 0 1 0\nEX 6 2 3 0 0 1\n"
    "MP 0 0 0 0 8.854e-12 1.257e-6\nTL 1 3 3 50% 50 1\nFR 0 1 0 0 146\nXQ\n"
)
EXTREMES = (0, -1, 1, 2, 6, 7, 0.5, 100, 1e4, 1e-9, 1e9, -1e9, 1e-38, 1e29, 3e38)


def mangled(data, suffix, rng):
    """`data` with a few fields or bytes changed, or cut short."""
    if rng.random() < 0.1:
        return data[: rng.randrange(len(data))]
    if suffix == ".ez":
        data = bytearray(data)
        for _ in range(rng.randint(1, 3)):
            place = rng.choice([n for n, byte in enumerate(data) if byte]) - rng.randrange(4)
            new = rng.choice([struct.pack("<f", rng.choice(EXTREMES)), rng.randbytes(1)])
            data[place : place + len(new)] = new
        return bytes(data)
    lines = [line.split() for line in data.splitlines() if line.strip()]
    for _ in range(rng.randint(1, 3)):
        words = rng.choice(lines)
        index, new = rng.randrange(len(words)), rng.choice([*EXTREMES, "", "50%", "w1e9", "*"])
        words[index] = f"{new}".encode() + b"," * words[index].endswith(b",")
    return b"\n".join(map(b"\t".join, lines))


@pytest.mark.parametrize(
    ("data", "suffix"), [(EZ, ".ez"), (MAA.encode(), ".maa"), (NEC.encode(), ".nec")], ids=range(3)
)
def test_a_mangled_file_is_refused_or_becomes_plain_nec2(data, suffix):
    rng, read = random.Random(1), 0
    prepare(DeckFile(data, suffix).parse().deck)
    for _ in range(120):
        deck = None
        with suppress(NecfoldError):
            deck = DeckFile(mangled(data, suffix, rng), suffix).parse().deck
        if deck and deck.cards:
            assert read_deck(str(deck)).deck == deck
            read += 1
    assert 10 < read < 110


def test_the_content_overrules_the_name():
    for content, suffix in ((DIPOLE_DECK, ".maa"), (maa(), ".txt"), (ez(), ".nec")):
        parsed = parse(content, suffix)
        assert parsed.deck.cards[0] == read_deck(DIPOLE_DECK).deck.cards[0]
        assert "whatever its name" in parsed.notices[-1].text


def test_only_nec_text_has_symbols():
    with pytest.raises(NecfoldError, match=r"'h' cannot be set: a \.ez file has no symbols"):
        DeckFile(ez(), ".ez").parse({"h": 1})


def test_a_folder_of_every_format(tmp_path):
    (tmp_path / "a.EZ").write_bytes(ez())
    (tmp_path / "b.maa").write_bytes(maa().encode())
    (tmp_path / "c.nec").write_text(DIPOLE_DECK)
    table = nf.run(tmp_path, jobs=1, progress=False)
    assert complex_column(table) == approx([DIPOLE_Z] * 3, abs=0.1)
    assert ["MININEC" in each for each in table["warnings"]] == [False, True, False]
