"""The dashboard in a real browser."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from server.access.accounts import Accounts
from tests.eeg import simulated
from tests.live import eventually
from tests.served_ward import BED

CHROMIUM = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no Chromium on PATH or in $CHROMIUM")

EEG = simulated(170, first_seizure=45, suppression=0)
OFFLINE = ("background-networking", "component-update", "sync", "quic")
# Lets the test hear: every tone that is started, until it is stopped.
EAR = """
window.tones = new Set();
const { start, stop } = AudioBufferSourceNode.prototype;
AudioBufferSourceNode.prototype.start = function () { tones.add(this); start.call(this); };
AudioBufferSourceNode.prototype.stop = function () { tones.delete(this); stop.call(this); };
"""
SOUNDING = """() => [...tones].some((tone) =>
  tone.loop && tone.context.state === "running" &&
  tone.buffer.getChannelData(0).some((x) => x > 0.1))
"""
INKED = """() => {
  const canvas = document.querySelector("canvas");
  const { data } = canvas.getContext("2d").getImageData(canvas.width / 2, 0, 100, canvas.height);
  return new Set(new Uint32Array(data.buffer)).size > 20;
}"""

expect.set_options(timeout=30_000)


@pytest.fixture
def page(served):
    errors = []
    with sync_playwright() as playwright:
        flags = [f"--disable-{feature}" for feature in OFFLINE]
        page = playwright.chromium.launch(executable_path=CHROMIUM, args=flags).new_page()
        page.on("pageerror", errors.append)
        page.add_init_script(EAR)
        page.goto(served.url)
        yield page
    assert not errors


def test_an_alarm_shows_sounds_outlives_its_seizure_and_is_acknowledged(served, page):
    source = served.add(EEG.cut(0, 40))
    tile, bar = page.get_by_role("navigation").get_by_role("button"), page.get_by_label("Alarms")
    expect(tile).to_contain_text("No seizure detected")
    expect(tile).to_contain_text(BED)
    page.wait_for_function(INKED)
    tile.click()
    assert not page.evaluate(SOUNDING)

    source.send(EEG.cut(40, 60))
    expect(bar).to_contain_text(f"{BED}: Seizure")
    expect(tile).to_contain_text("Seizure for 0:1")
    source.send(EEG.cut(60))
    expect(bar).to_contain_text("Ended")
    page.reload()
    tile.click()
    page.wait_for_function(SOUNDING)

    page.get_by_role("button", name="Acknowledge").click()
    expect(bar).to_be_empty()
    assert not page.evaluate(SOUNDING)
    assert served.http.get("/api/v1/alarms").json()[0]["acknowledged"]
    assert page.locator("img").count() == 0


def test_the_page_says_so_and_sounds_when_the_monitor_goes(served, page):
    served.add(EEG.cut(0, 5))
    page.get_by_role("navigation").get_by_role("button").click()
    expect(page.get_by_text("Connection lost")).to_be_hidden()
    served.server.should_exit = True
    expect(page.get_by_text("Connection lost")).to_be_visible()
    page.wait_for_function(SOUNDING)


def test_restarting_the_baseline_takes_two_clicks(served, page):
    source = served.add(EEG.cut(0, 35))
    tile = page.get_by_role("navigation").get_by_role("button")
    expect(tile).to_contain_text("Interictal")
    page.get_by_role("button", name="Restart baseline").click()
    page.get_by_role("button", name="Click again").click()
    eventually(lambda: "restarted" in served.ward.log.after(0)[-1][1])
    source.send(EEG.cut(35, 37))
    expect(tile).to_contain_text("Not evaluated")


def test_a_new_high_alarm_breaks_through_an_audio_pause(served, page):
    served.add(EEG.cut(0, 60))
    page.get_by_role("navigation").get_by_role("button").click()
    page.wait_for_function(SOUNDING)
    page.get_by_role("button", name="Pause audio").click()
    expect(page.get_by_role("button", name="Audio paused for 1:5")).to_be_visible()
    assert not page.evaluate(SOUNDING)
    served.add(EEG.cut(0, 60), "another")
    page.wait_for_function(SOUNDING)


def test_a_suspended_or_vacant_bed_says_that_it_is_not_monitored(served, page):
    served.add(EEG.cut(0, 5))
    tile = page.get_by_role("navigation").get_by_role("button")
    served.act("suspend", seconds=600, reason="<b>shower</b>")
    expect(tile).to_contain_text(re.compile("Suspended.*Not monitored for .* <b>shower</b>"))
    served.act("discharge")
    expect(tile).to_contain_text("VacantNot monitored")


def test_a_screen_signs_in_and_sounds_when_it_is_signed_out(served, page):
    accounts = Accounts(served.ward.folder.path)
    accounts.add("night", "nurse", "a long password")
    served.add(EEG.cut(0, 60))
    page.reload()
    page.get_by_label("Name").fill("night")
    for password in ("a wrong password", "a long password"):
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()
        if "wrong" in password:
            expect(page.get_by_role("alert")).to_have_text("Wrong name or password.")
    page.get_by_role("button", name="Acknowledge").click()
    expect(page.get_by_label("Alarms")).to_contain_text("Acknowledged by night")
    assert not page.evaluate(SOUNDING)
    accounts.revoke("night")
    expect(page.get_by_text("Signed out")).to_be_visible()
    page.wait_for_function(SOUNDING)
