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
        ({"ratio": 4}, "ratio: .*ideal"),
        ({"balun": "halfwave"}, "half-wave"),
    ],
)
def test_bad_feeds(arguments, message):
    with pytest.raises(nf.NecfoldError, match=message):
        nf.Feed(**arguments)
