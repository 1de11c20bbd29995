"""The coupled solver against full NEC solves of the same rods."""

import math
from collections import namedtuple

import numpy as np
import pytest

from necfold.models.coupled.rods import Rods
from necfold.models.coupled.solver import solve_rods
from necfold.models.full_solve import solve_cards
from necfold.models.results import Directions
from necfold.nec import engine
from necfold.nec.deck import Deck, card
from necfold.nec.engine.result import MHZ_METRES

HERTZ = 299.792458e6  # a wavelength of one metre
# In metres. With no height there is no ground, and with no soil (εr, S/m) it is perfect.
Sizes = namedtuple("Sizes", "x length radius series segments height soil", defaults=[None, None])
YAGI = Sizes([0, -0.2, 0.15, 0.4], [0.46, 0.49, 0.44, 0.43], 0.003, 0, 21)


def coupled(sizes, directions=None):
    wavelength, grounded = MHZ_METRES * 1e6 / HERTZ, sizes.height is not None
    x, length, radius, series = np.broadcast_arrays(*np.atleast_2d(*sizes[:4]))
    relative, siemens = sizes.soil or (0, 0)
    rods = Rods(
        x / wavelength,
        length / wavelength,
        radius / wavelength,
        series.astype(complex) * wavelength,
        np.full(len(x), sizes.height if grounded else 0) / wavelength,
        np.full(len(x), relative - 59.96j * siemens * wavelength),
        sizes.segments,
        grounded,
    )
    return solve_rods(rods, directions)


def cards_of(rods):
    sizes = zip(*np.broadcast_arrays(*rods[:4]), strict=True)
    wires, loads, z = [], [], rods.height or 0
    for tag, (x, length, radius, series) in enumerate(sizes, 1):
        wires.append(card("GW", tag, rods.segments, x, -length / 2, z, x, length / 2, z, radius))
        loads.append(card("LD", 2, tag, 0, 0, series.real, series.imag / (2 * math.pi * HERTZ)))
    ground = [card("GE", 1), card("GN", 2, 0, 0, 0, *rods.soil) if rods.soil else card("GN", 1)]
    return [
        *wires,
        *(ground if rods.height else [card("GE", 0)]),
        card("EK", 0),
        *(each for each in loads if any(each.floats)),
        card("EX", 0, 1, rods.segments // 2 + 1, 0, 1),
        card("FR", 0, 1, 0, 0, HERTZ / 1e6, digits=10),
    ]


def full(rods):
    steps, angles = (180, (90, 0, -0.5, 180)) if rods.height else (0, (90, 0, 0, 180))
    requests = [card("RP", 0, steps + 1, n, kind, *angles) for n, kind in ((2, 1000), (1, 1010))]
    return solve_cards([*cards_of(rods), *requests])


def drawn(rng, segments, gaps=(0.05, 0.35), scale=1.0, series=0.0, **ground):
    count = rng.integers(2, 6)
    spacings = np.exp(rng.uniform(*np.log(gaps), count - 1))
    x = np.concatenate([[0, -spacings[0]], np.cumsum(spacings[1:])])
    lengths = scale * np.append(rng.uniform(0.44, 0.52, 2), rng.uniform(0.39, 0.47, count - 2))
    radii = lengths / segments / rng.uniform(6.5, 39 if segments > 9 else 15, count)
    return Sizes(x, lengths, radii, series * rng.random(count), segments, **ground)


@pytest.mark.parametrize(
    "family",
    [
        {"segments": 21},
        {"segments": 21, "gaps": (0.025, 0.08)},
        {"segments": 21, "series": 20 + 150j},
        {"segments": 21, "height": 0.3},
        {"segments": 9, "scale": 1.8, "gaps": (0.15, 0.5)},
        {"segments": 5, "gaps": (0.1, 0.35)},
        {"segments": 27},
    ],
    ids=str,
)
def test_every_row_that_is_accepted_keeps_its_error_estimate(family):
    rng, trusted = np.random.default_rng(1), 0
    for _ in range(12):
        rods = drawn(rng, **family)
        fast = coupled(rods)
        if fast.error_estimate[0] <= 1:
            plain, trusted = full(rods), trusted + 1
            assert fast.z[0] == pytest.approx(plain.z, rel=0.015 * fast.error_estimate[0])
            assert fast.gain_dbi[0] == pytest.approx(plain.gain_dbi, abs=0.05)
            assert fast.efficiency[0] == pytest.approx(plain.efficiency, abs=0.003)
            assert fast.elevation_deg[0] == pytest.approx(plain.elevation_deg, abs=0.5)
    assert trusted >= 8


@pytest.mark.parametrize(
    "lengths", [[0.7, 0.516, 0.443], [0.3, 0.519, 0.443], [0.487, 0.43, 0.88]], ids=str
)
def test_close_rods_of_unlike_lengths_get_the_basis_functions_that_they_need(lengths):
    rods = YAGI._replace(x=[0, -0.042, 0.046], length=lengths, radius=np.divide(lengths, 200))
    fast, plain = coupled(rods), full(rods)
    assert fast.error_estimate[0] <= 1
    assert fast.z[0] == pytest.approx(plain.z, rel=0.003)
    assert fast.gain_dbi[0] == pytest.approx(plain.gain_dbi, abs=0.02)


def test_an_impedance_of_a_few_ohms_keeps_the_error_bound():
    rods = YAGI._replace(x=[0, -0.07, 0.07], length=[0.476, 0.485, 0.465])
    fast, plain = coupled(rods), full(rods)
    assert abs(plain.z) < 8
    assert fast.error_estimate[0] <= 1
    assert fast.z[0] == pytest.approx(plain.z, rel=0.002)
    assert fast.gain_dbi[0] == pytest.approx(plain.gain_dbi, abs=0.01)


@pytest.mark.parametrize("soil", [(5, 0.001), (13, 0.05), (81, 5)])
@pytest.mark.parametrize("height", [0.5, 1.3])
def test_real_soil_keeps_the_error_bound(soil, height):
    rods = YAGI._replace(x=[0, -0.2, 0.15, 2.5], height=height, soil=soil)
    fast, plain = coupled(rods), full(rods)
    assert fast.z[0] == pytest.approx(plain.z, rel=0.001)
    assert (fast.gain_dbi[0], fast.back_dbi[0]) == pytest.approx(plain[1:3], abs=0.02)
    assert fast.elevation_deg[0] == plain.elevation_deg


@pytest.mark.parametrize("ground", [{}, {"height": 0.7}, {"height": 0.7, "soil": (13, 0.005)}])
def test_the_pattern_is_the_engines_in_every_direction(ground):
    rods = YAGI._replace(**ground)
    request = card("RP", 0, 6, 12, 1000, 5, 10, 15, 30)
    (output,) = engine.solve(Deck((*cards_of(rods), request)))
    plain = output.patterns[0]
    fast = coupled(rods, Directions(plain["phi_deg"], 90 - plain["theta_deg"])).pattern[0]
    assert 10 ** (fast / 20) == pytest.approx(10 ** (plain["gain_dbi"] / 20), abs=0.003)


@pytest.mark.parametrize("soil", [None, (13, 0.005)])
def test_a_rows_answer_does_not_depend_on_its_batch(soil):
    rng = np.random.default_rng(2)
    x = np.array(YAGI.x) * rng.choice([0.6, 1.0, 1.2], (900, 4))
    lengths = np.array(YAGI.length) + rng.choice([0, 0.01], (900, 4))
    heights = rng.choice([0.6, 0.8], 900)
    together = coupled(YAGI._replace(x=x, length=lengths, height=heights, soil=soil))
    for row in (0, 1, 2, 400, 899):
        alone = coupled(
            YAGI._replace(x=x[row], length=lengths[row], height=heights[row], soil=soil)
        )
        assert together.z[row] == pytest.approx(alone.z[0], rel=1e-10)


@pytest.mark.parametrize(
    "change",
    [
        {"x": [0, -0.2, 0.005, 0.4]},
        {"x": [0, -0.2, 0.15, 1e6]},
        {"length": [0.46, 0.49, 0.44, 5]},
        {"length": [0.46, 0.49, 0.44, math.nan]},
        {"radius": 0.03},
        {"height": 0.002},
        {"height": 0.4, "soil": (13, 0.005)},
    ],
    ids=str,
)
def test_sizes_out_of_range_are_declined(change):
    fast = coupled(YAGI._replace(**change))
    assert fast.error_estimate[0] == math.inf
    assert np.isnan(fast.z[0])
