import cmath
import math

import pytest
from pytest import approx

from necfold import NecfoldError
from necfold.formats import circuits
from necfold.nec.deck import card
from tests.formats.samples import DIPOLE, block, ez, impedances, named, parse, rows, sweep, virtual
from tests.helpers import DIPOLE_Z

S = 2j * math.pi * 146e6
WAVELENGTH = 299.8 / 146
RLC, LAPLACE = (117, "c", b"R"), (117, "c", b"L")
REAL = (54, "c", b"R")
HIGH = (0, -0.49, 1, 0, 0.49, 1, 0.004, 21)


def z_in(*args, **parts):
    return impedances(parse(ez(*args, **parts)).deck)[0]


def behind(blocks=b"", **parts):
    """The impedance at a virtual segment, which `parts` join to the dipole."""
    blocks += block(18, "3I", 1, 2, 1)
    return z_in([DIPOLE, virtual(1)], [(2, 50, 1, 0, b"I")], blocks=blocks, **parts)


def parallel(*ohms):
    return 1 / sum(1 / each for each in ohms)


def test_a_dipole():
    parsed = parse(ez())
    (row,) = rows(parsed.deck)
    assert complex(row["zin_re"], row["zin_im"]) == approx(DIPOLE_Z, abs=0.1)
    assert row["gain_max_dbi"] == approx(2.15, abs=0.05)
    assert (row["reference_ohm"], row["segment"], parsed.deck.comments) == (75, 11, ("A test",))
    assert not parsed.notices


@pytest.mark.parametrize(("percent", "segment"), [(0, 1), (50, 5), (50.1, 6), (34, 4), (100, 10)])
def test_a_percentage_is_the_segment_that_holds_it(percent, segment):
    deck = parse(ez([(*DIPOLE[:7], 10)], [(1, percent, 1, 90, b"V")])).deck
    assert named(deck, "EX") == [card("EX", 0, 1, segment, 0, 0, math.sqrt(2))]


@pytest.mark.parametrize(
    ("kind", "tail", "ohms"),
    [
        ((), (69, "2f", 10, -30), 10 - 30j),
        ([RLC], (149, "cc4f", b"S", b"S", 5, 1e-7, 2e-11, 0), 5 + S * 1e-7 + 1 / (S * 2e-11)),
        ([RLC], (149, "cc4f", b"S", b"P", 90, 1e-7, 0, 0), parallel(90, S * 1e-7)),
        ([RLC], (149, "cc4f", b"S", b"T", 9, 1e-7, 2e-12, 0), parallel(9 + S * 1e-7, 5e11 / S)),
        ([RLC], (149, "cc4f", b"S", b"S", 10, 0, 0, 36.5), 20),
        ([RLC], (149, "cc4f", b"S", b"S", 0, 0, 0, 0), 0),
        ([LAPLACE], (77, "2f16x2f", 4, 1e-7, 1, 1e-9), (4 + S * 1e-7) / (1 + S * 1e-9)),
        ([(114, "hxc", 31, b" "), (80, "c", b"S")], (77, "f20xf", 50, 2), 25),
    ],
)
def test_a_load_at_the_feed_adds_its_impedance(kind, tail, ohms):
    assert z_in(loads=[(1, 50, *tail)], header=kind) == approx(DIPOLE_Z + ohms, abs=0.1)


def test_a_load_may_be_across_the_feed():
    load = (1, 50, 149, "cc4f", b"P", b"S", 0, 1e-7, 0, 0)
    assert z_in(loads=[load], header=[RLC]) == approx(parallel(DIPOLE_Z, S * 1e-7), abs=0.1)


@pytest.mark.parametrize(
    ("length", "db", "angle"),
    [
        (0.3, 0, 2j * math.pi * 0.3 / 0.66 / WAVELENGTH),
        (-70, 0, 1j * math.radians(70)),
        (3, 0.05, 0.3 / 8.686 + 2j * math.pi * 3 / 0.66 / WAVELENGTH),  # twice that at 4 f
    ],
)
def test_lines_and_stubs_follow_the_telegraph_equation(length, db, angle):
    loss = block(14, "I2f", 1, db, 36.5)
    z0, tanh = 50 * complex(1, -angle.real / angle.imag), cmath.tanh(angle)
    through = z0 * (DIPOLE_Z + z0 * tanh) / (z0 + DIPOLE_Z * tanh)
    assert behind(loss, lines=[(1, 50, 2, 50, -50, length, 0.66)]) == approx(through, rel=3e-3)
    for end, stub in ((-1, z0 * tanh), (-2, z0 / tanh)):
        z = z_in(lines=[(end, 0, 1, 50, 50, length, 0.66)], blocks=loss)
        assert z == approx(parallel(DIPOLE_Z, stub), rel=3e-3)


def test_a_lossy_line_has_the_admittances_that_eznec_exports():
    # 100 ft of 50 ohm line at 14.175 MHz. The loss and the velocity are those that fit Y11.
    port = circuits.NecPort(1, 1)
    y = circuits.line(port, port, 50, 30.48 / 0.66, 0.5, 14.175).floats
    assert y[:4] == approx((1.4119e-3, -0.0088203, -6.476e-4, 0.0218219), rel=0.02)
    assert circuits.line(port, port, -50, 30.48 / 0.66, 0.5, 14.175).floats[2:4] == (-y[2], -y[3])


def test_a_line_of_no_length_spans_its_ends():
    other = (0.4, -0.49, 0.3, 0.4, 0.49, 0.3, 0.004, 21)
    deck = parse(ez([DIPOLE, other], lines=[(1, 50, 2, 50, -300, 0, 0.8)])).deck
    assert named(deck, "TL") == [card("TL", 1, 11, 2, 11, -300, 0.625)]


@pytest.mark.parametrize(("near", "far"), [(200, 50), (50, -450)])
def test_a_transformer_scales_the_impedance(near, far):
    transformer = block(15, "I8x2i8x2f8x2f", 1, 1, 2, 50, 50, near, far)
    assert behind(transformer) == approx(DIPOLE_Z * abs(far) / near, rel=2e-3)


def test_an_l_network_has_its_series_branch_at_port_one():
    head = (1, 2, 1, 50, 50, 3, 40, 0, -100)
    fixed = block(17, "I8x2i8x2f16x4fI", *head, 0)
    assert behind(fixed) == approx(3 + 40j + parallel(DIPOLE_Z, -100j), abs=0.1)
    values = (1, 0, 0, 5e-8, 0, 0, 1e-11, 0, 0, b"S", b"S")
    rlc = block(17, "I8x2i8x2f16x4fI32x8f2x2c", *head, *values)
    expected = S * 5e-8 + parallel(DIPOLE_Z, 1e11 / S)
    assert behind(rlc, header=[(89, "c", b"R")]) == approx(expected, abs=0.1)


def test_current_sources_force_their_currents():
    # Z1 = Z11 + Z12 I2/I1, and the even and odd modes give Z11 ± Z12.
    pair = [DIPOLE, (0.5, -0.49, 0, 0.5, 0.49, 0, 0.004, 21)]
    even, odd = (z_in(pair, [(1, 50, 1, 0, b"V"), (2, 50, 1, a, b"V")]) for a in (0, 180))
    found = rows(parse(ez(pair, [(1, 50, 1, 0, b"I"), (2, 50, 2, -90, b"I")])).deck)
    assert [(row["tag"], row["segment"]) for row in found] == [(1, 11), (2, 11)]
    for row, ratio in zip(found, (-2j, 0.5j), strict=True):
        expected = (even + odd) / 2 + (even - odd) / 2 * ratio
        assert complex(row["zin_re"], row["zin_im"]) == approx(expected, abs=0.05)


@pytest.mark.parametrize("kind", [b"W", b"J"])
@pytest.mark.parametrize(
    ("wires", "percent"),
    [
        ([(*DIPOLE[:7], 22)], 51),
        ([(0, -0.49, 0, 0, 0, 0, 0.004, 11), (0, 0, 0, 0, 0.49, 0, 0.004, 11)], 100),
        ([(0, 0, 0, 0, -0.49, 0, 0.004, 11), (0, 0, 0, 0, 0.49, 0, 0.004, 11)], 0),
    ],
)
def test_a_split_source_is_one_feed_at_the_joint(kind, wires, percent):
    (z,) = impedances(parse(ez(wires, [(1, percent, 1, 0, kind)])).deck)
    assert z == approx(DIPOLE_Z, abs=1)


def test_wire_loss_follows_the_surface_resistance():
    def added(**parts):
        return (z_in(**parts) - z_in()).real

    # A half wave's current gives it the resistance of a quarter wavelength of its wire.
    expected = math.sqrt(math.pi * 146e6 * 4e-7 * math.pi * 1e-6) / (math.pi * 0.004) * 0.51
    assert added(header=[(98, "2f", 1e-6, 1)]) == approx(expected, rel=0.15)
    assert added(blocks=block(13, "I2f", 1, 1e-8, 100)) == approx(
        added(header=[(98, "2f", 1e-6, 1)]), rel=0.02
    )


def test_insulation_is_a_thicker_wire_with_an_inductance_and_the_real_loss():
    parsed = parse(ez(blocks=block(12, "I3f", 1, 2, 0.002, 0.01), header=[(98, "2f", 2e-8, 1)]))
    factor = 0.5 * math.log(2)
    metal, jacket = named(parsed.deck, "LD")
    assert named(parsed.deck, "GW")[0].floats[6] == approx(0.002 * math.sqrt(2))
    assert metal.floats[0] == approx(2.5e7)
    assert jacket.floats[:2] == approx((S.imag * 2e-7 * factor * 0.01, 2e-7 * factor), rel=1e-5)
    assert parsed.jackets == [(tuple(range(21)), 0.002, 0.002, 2)]


@pytest.mark.parametrize(("method", "kind"), [(b"H", 2), (b"F", 0), (b"M", 3)])
def test_real_grounds(method, kind):
    deck = parse(ez([HIGH], media=[(0.005, 13, 0, 0)], header=[REAL, (123, "c", method)])).deck
    assert named(deck, "GN") == [card("GN", kind, 0, 0, 0, 13, 0.005)]


def test_a_monopole_on_perfect_ground_is_half_a_dipole():
    z = z_in([(0, 0, 0, 0, 0, 0.49, 0.004, 11)], [(1, 0, 1, 0, b"I")], header=[(54, "c", b"P")])
    assert z == approx(DIPOLE_Z / 2, abs=0.6)


def test_a_second_soil_is_a_cliff_where_nec2_has_one():
    media = [(0.005, 13, 0, 0), (5, 81, 20, -3)]
    deck = parse(ez([HIGH], media=media, header=[REAL, (123, "c", b"H")])).deck
    assert named(deck, "GD") == [card("GD", 0, 0, 0, 0, 81, 5, 20, 3)]
    assert named(deck, "RP")[0].ints[0] == 2
    parsed = parse(ez([HIGH], media=media, header=[REAL, (123, "c", b"M")]))
    assert not named(parsed.deck, "RP")
    assert "outer soil" in parsed.notices[0].text


def test_the_stored_sweep_follows_the_design_frequency():
    found = rows(parse(ez(blocks=sweep(144, 145, 0.5))).deck)
    assert [row["frequency_mhz"] for row in found] == [146, 144, 144.5, 145]
    assert "is long" in parse(ez(blocks=sweep(1, 500, 0.001))).notices[0].text
    assert "another file" in parse(ez(blocks=sweep(144, 145, 0.5, 32))).notices[0].text


def test_a_load_is_worked_out_again_at_each_frequency():
    coil = ez(loads=[(1, 50, 77, "2f16xf", 0, 1e-7, 1)], header=[LAPLACE])
    mhz = [100, 150, 200]
    loaded, bare = (impedances(parse(each).at(mhz)) for each in (coil, ez()))
    added = [a - b for a, b in zip(loaded, bare, strict=True)]
    assert added == approx([0.2j * math.pi * each for each in mhz], abs=0.01)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "cut short"),
        (ez()[:400], "cut short: its 1 records need 680 bytes"),
        (ez(blocks=sweep(1, 2, 1))[:-5], "cut short, in block 11"),
        (ez(header=[(0, "h", 30_000)]), "cut short"),
        (ez(header=[(48, "h", 30_000)]), "30000 wires in 1 records"),
        (ez(header=[(152, "h", 1)]), "lacks block 15"),
        (ez(blocks=block(12, "I", 4_000_000_000)), "too short for 4,000,000,000"),
        (b"vti_encoding:SR|utf8-nl\r\n" * 9, "web server's note"),
        (b"%PDF-1.4" * 99, "not an EZNEC model"),
        (ez(blocks=block(16, "I", 1)), "Y-parameter networks"),
        (ez(sources=()), "no source"),
        (ez(sources=[(2, 50, 1, 0, b"V")]), "source 1: there is no point at 50% of wire 2"),
        (ez(sources=[(1, 50, 1, 0, b"Q")]), "source 1: its kind"),
        (ez(sources=[(1, 50, math.nan, 0, b"V")]), "not finite"),
        (ez(lines=[(1, 50, -1, 0, 50, 0, 1)]), "transmission line 1: it needs a length"),
        (ez([(*DIPOLE[:7], 32_000)]), "limit"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_refusals_name_the_cause(data, message):
    with pytest.raises(NecfoldError, match=message):
        parse(data)


def test_an_unknown_block_is_not_skipped_in_silence():
    assert "block of type 44" in parse(ez(blocks=block(44, "f", 1))).notices[0].text
