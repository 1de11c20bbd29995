import os
import shutil
import socket
from contextlib import closing

import numpy as np
import psutil
import pytest
from bokeh.document import Document
from playwright.sync_api import expect, sync_playwright

import necfold as nf
from necfold.page.session import Session
from necfold.page.snapshot import band_of, coupled_snapshot, full_snapshot
from tests.helpers import STUDY, YAGI

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
NAME = "a&amp;b $$x$$"


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not installed")
def test_the_page_in_a_browser(write, tmp_path):
    path = write(f"{NAME}.toml", STUDY)
    expect.set_options(timeout=60_000)
    with closing(nf.explore(path)) as served, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(served.url)

        def shows(study):
            solution = nf.solve(study)
            for text in (f"{solution.gain_dbi:.2f} dBi", f"{solution.vswr:.2f} on 300 Ω"):
                expect(page.get_by_text(text, exact=True).first).to_be_visible()
            expect(page.get_by_text("Confirmed by a full NEC solve.")).to_be_visible()

        def press(name):
            page.get_by_role("button", name=name, exact=True).click()

        shows(YAGI)
        expect(page.get_by_role("heading", name=f"{NAME}.toml")).to_be_visible()
        press("Pin")
        expect(page.get_by_text("with the starting sizes")).to_be_visible()

        box = page.get_by_label("spacing").first  # the reflector's
        page.get_by_role("slider").nth(1).press("End")
        expect(box).to_have_value("0.5")
        moved = YAGI.with_values({"reflector.spacing": "0.5 wl"})
        shows(moved)

        box.fill("0.001")
        box.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text("reflector.spacing: it collides")
        expect(page.get_by_text(f"{nf.solve(moved).gain_dbi:.2f} dBi").first).to_be_visible()

        box.fill("0.025")
        box.press("Enter")
        expect(page.get_by_role("status").first).to_contain_text("Warning:")

        press("Reset")
        shows(YAGI)
        press("Retune driver")
        tuned = nf.tune(YAGI).study
        shows(tuned)
        with page.expect_download() as download:
            page.get_by_role("link", name="Download study").click()
        assert nf.load(download.value.path()) == tuned == served.study
        assert "# cut last" in download.value.path().read_text()

        assert all(url.startswith((served.url, "data:")) for url in requests)
        assert [each.name for each in tmp_path.iterdir()] == [f"{NAME}.toml"]


def test_it_listens_on_loopback_until_it_is_closed():
    def listening(port):
        connections = psutil.Process().net_connections()
        return [
            each.laddr.ip
            for each in connections
            if each.status == "LISTEN" and each.laddr.port == port
        ]

    with closing(nf.explore(YAGI)) as page:
        port = int(page.url.rstrip("/").rpartition(":")[2])
        assert listening(port) == ["127.0.0.1"]
        assert f'<iframe src="{page.url}"' in page._repr_html_()
    assert listening(port) == []


def test_a_port_in_use_is_named():
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        pytest.raises(nf.NecfoldError, match="choose another"),
    ):
        nf.explore(YAGI, port=taken.getsockname()[1])


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr("necfold.page.server.find_spec", lambda name: None)
    with pytest.raises(nf.NecfoldError, match=r"pip install .*explore"):
        nf.explore(YAGI)


@pytest.mark.parametrize("ground", [None, nf.Ground("perfect", "3 m")])
def test_the_coupled_solvers_picture_agrees_with_a_full_nec_solve(ground):
    study = YAGI.replace(ground=ground, conductivity="brass")
    snapshot = coupled_snapshot(study, band_of(study))
    edge = snapshot.band[-1]
    plain = nf.sweep(study, over={"frequency": [f"{edge.frequency} Hz"]})
    assert edge.gain_dbi == pytest.approx(plain.gain_dbi[0], abs=0.05)
    assert edge.vswr == pytest.approx(plain.vswr[0], rel=0.02)
    for plane, (angles, gains) in snapshot.cuts.items():
        table = nf.pattern(study, plane).query("gain_dbi > -5")
        assert np.interp(table.angle_deg, angles, gains, period=360) == pytest.approx(
            table.gain_dbi, abs=0.15
        )


def test_the_coupled_solvers_cut_has_the_drivers_own_loss():
    study = YAGI.replace(conductivity="stainless steel")
    for plane, (angles, gains) in coupled_snapshot(study, band_of(study)).cuts.items():
        table = nf.pattern(study, plane, step=15).query("gain_dbi > -30")
        assert np.interp(table.angle_deg, angles, gains) == pytest.approx(table.gain_dbi, abs=0.02)


def test_retune_matches_a_rod_that_has_no_capacitor():
    tee = nf.TeeMatch("960 mm", "35 mm", "300 mm", "6 mm", "4 mm")
    study = nf.Study(tee, "145 MHz", model="auto", reference=400)
    session = Session(Document(), full_snapshot(study, band_of(study)), "", lambda _: None)
    session._retune()
    assert nf.solve(session._wanted()).vswr < 1.05
