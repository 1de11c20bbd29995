import numpy as np
import pytest
import skrf
from pytest import approx
from skrf.media import DefinedGammaZ0

import necfold as nf
from tests.helpers import YAGI, complex_column, span

MHZ = np.linspace(120, 170, 6)
WAVELENGTH = 299.792458 / 146


def cable(metres):
    nepers = 6.5 / 100 / 8.685889638 * np.sqrt(MHZ / 146)
    gamma = nepers + 2j * np.pi * MHZ / 299.792458 / 0.66
    return DefinedGammaZ0(skrf.Frequency.from_f(MHZ, unit="MHz"), z0=50, gamma=gamma).line(
        metres, "m"
    )


@pytest.mark.parametrize("balun", ["none", "ideal", "half-wave"])
def test_the_feed_agrees_with_scikit_rf(balun):
    feed = nf.Feed(balun, length="12 m", loss="6.5 dB/100 m")
    table = nf.sweep(YAGI, over={"frequency": span("120 MHz", "170 MHz", 6)}, feed=feed)
    z = complex_column(table) / (4 if balun == "ideal" else 1)
    if balun == "half-wave":  # the antenna bridges the loop's two ends
        y = cable(0.33 * WAVELENGTH).y + np.multiply.outer(1 / z, [[1, -1], [-1, 1]])
        z = np.linalg.inv(y)[:, 0, 0]
    line = cable(12)
    at_radio = line ** skrf.Network(frequency=line.frequency, s=(z - 50) / (z + 50), z0=50)
    assert complex_column(table, "zradio") == approx(at_radio.z[:, 0, 0])
    assert table.vswr_radio.to_numpy() == approx(at_radio.s_vswr[:, 0, 0])
    if balun != "half-wave":
        delivered = abs(line.s[:, 1, 0]) ** 2 * (1 - abs((z - 50) / (z + 50)) ** 2)
        assert (table.realised_gain_dbi - table.gain_dbi).to_numpy() == approx(
            10 * np.log10(delivered)
        )


def test_a_lossless_half_wave_balun_is_four_to_one_only_at_its_frequency():
    feed = nf.Feed("half-wave")
    assert feed.transform(200 + 40j, 146e6, 146e6) == approx((50 + 10j, 1))
    z, share = feed.transform(200 + 40j, 110e6, 146e6)
    assert abs(z - (50 + 10j)) > 10
    assert share == approx(1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"loss": 3}, "loss: .*dB/100 m"),
        ({"velocity_factor": 66}, "from 0.1 to 1$"),
        ({"ratio": 4}, "ratio: .*ideal"),
        ({"balun": "halfwave"}, "half-wave"),
    ],
)
def test_bad_feeds(arguments, message):
    with pytest.raises(nf.NecfoldError, match=message):
        nf.Feed(**arguments)


def test_the_half_wave_balun_loses_what_scikit_rfs_loop_does():
    feed, load = nf.Feed("half-wave", balun_length="0.7 m", loss="6.5 dB/100 m"), 180 - 60j
    y = cable(0.7).y + np.array([[1, -1], [-1, 1]]) / load
    near, far = np.linalg.inv(y)[:, :, 0].T  # the volts at the loop's ends, for 1 A from the feeder
    z, share = feed.through(load, MHZ * 1e6, 146e6)
    assert z == approx(near)
    assert share == approx(abs(near - far) ** 2 * (1 / load).real / near.real)


def test_half_the_power_takes_the_matched_loss_of_the_baluns_loop():
    feed = nf.Feed("half-wave", impedance=100, velocity_factor=1, loss="0.1 dB/m")
    _, share = feed.transform(200, 299.792458e6 / 2, 299.792458e6 / 2)  # a loop of 1 m
    assert 10 * np.log10(share) == approx(-0.1 / 2, rel=0.01)


def test_an_ideal_balun_has_its_ratio_and_no_loss():
    assert nf.Feed("ideal", ratio=9).transform(450 + 90j, 1e8, 1e8) == approx((50 + 10j, 1))
    assert nf.Feed().transform(450 + 90j, 1e8, 1e8) == (450 + 90j, 1)


def test_a_line_repeats_its_impedance_after_one_ripple():
    feed = nf.Feed(length="6 wl", velocity_factor=0.8)
    z, _ = feed.through(100, 146e6 + feed.ripple(146e6) * np.array([0, 0.5, 1]), 146e6)
    assert z == approx([100, 50**2 / 100, 100])  # from 15 half waves in the cable to 16
    both = nf.Feed("half-wave", balun_length="1 wl", length="5 wl", velocity_factor=0.8)
    assert both.ripple(146e6) == approx(feed.ripple(146e6))
    assert nf.Feed("half-wave").ripple(146e6) == approx(146e6)
    assert nf.Feed("ideal").ripple(146e6) == np.inf


@pytest.mark.parametrize("loss", ["1 dB/m", "100 dB/100 m", "30.48 dB per 100 ft"])
def test_a_line_may_lose_200_db_but_not_much_more(loss):
    _, share = nf.Feed(length="200 m", loss=loss).transform(50, 1e8, 1e8)
    assert 10 * np.log10(share) == approx(-200)
    with pytest.raises(nf.NecfoldError, match="over 200 dB"):
        nf.Feed(length="200 m", loss=loss).through(50, np.array([1e8, 1.3e8]), 1e8)
