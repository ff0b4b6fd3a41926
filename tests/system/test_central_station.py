"""Bedside computers, NATS and a station as real processes, with simulated EEG over real LSL."""

import json
import sqlite3
from contextlib import closing

from playwright.sync_api import expect

from tests.browser import HIGH, alarm_bar, channel_labels, hear, press, tiles
from tests.bus import needs_nats
from tests.eeg import simulated
from tests.live import eventually

pytestmark = needs_nats

# At 30 times the speed, a seizure comes every 5 s.
EEG = simulated(
    600,
    intracranial=True,
    n_channels=4,
    sfreq=128,
    first_seizure=60,
    interval=150,
    seizure_length=40,
    suppression=0,
)


def stored(folder, bed):
    """Without their numbers, which differ from record to record."""
    with closing(sqlite3.connect(folder / "monitor.sqlite")) as database:
        texts = database.execute("SELECT json FROM events ORDER BY seq").fetchall()
    return [event | {"seq": 0} for (text,) in texts if (event := json.loads(text))["bed"] == bed]


def kill(run):
    run.process.kill()
    run.process.wait()


def test_every_alarm_arrives_once_and_in_order_whatever_is_killed(
    serve, amplifier, nats, name, tmp_path
):
    folders = {f"{name}.{n}": tmp_path / str(n) for n in range(2)}
    one, other = folders

    def bedside(bed):
        return serve("run", "--lsl", bed, "--nats", nats.url, "--data-dir", folders[bed])

    def central():
        return serve("station", "--nats", nats.url, "--data-dir", tmp_path / "station")

    def next_seizure(run):
        now = run.http.get("/api/v1/alarms").json()
        seq = now[0]["seq"] if now else 0
        return run.until(lambda alarm: alarm["seq"] > seq, type="alarm", kind="seizure")

    station, first, second = central(), bedside(one), bedside(other)
    amplifiers = [amplifier(EEG, name=bed, again=True) for bed in folders]
    station.until(type="alarm", kind="seizure", bed=one)

    kill(station)
    first.until_said("no station answers")
    missed = next_seizure(first)
    station = central()
    station.until(type="alarm", id=missed["id"])

    next_seizure(first)
    nats.kill()
    station.until_said("This station gets no alarms")
    first.until_said("NATS: no connection")
    missed = next_seizure(first)
    nats.start()
    station.until(type="alarm", id=missed["id"])

    next_seizure(first)
    kill(first)
    eventually(lambda: any(bed["link_lost"] for bed in station.http.get("/api/v1/beds").json()))
    first = bedside(one)
    station.until(type="alarm", id=next_seizure(first)["id"])

    for process in amplifiers:
        process.kill()
    for run, (bed, folder) in zip((first, second), folders.items(), strict=True):
        run.http.post(f"/api/v1/beds/{bed}/discharge").raise_for_status()

        def taken(bed=bed):
            events = stored(tmp_path / "station", bed)
            own = {e["id"] for e in events if e.get("message", "").startswith("The computer ")}
            own |= {e["id"] for e in events if "are held up" in e.get("message", "")}
            return [event for event in events if event.get("id") not in own]

        eventually(lambda bed=bed, folder=folder: taken() == stored(folder, bed))
        assert sum(e["type"] == "alarm" and e["kind"] == "seizure" for e in taken()) >= 3


def test_the_stations_dashboard_shows_a_bed_and_says_what_it_cannot_deliver(
    serve, amplifier, screen, nats, name
):
    bedside = serve("run", "--lsl", name, "--nats", nats.url)
    page = screen(serve("station", "--nats", nats.url).url)
    tiles(page).click()
    amplifier(EEG.cut(0, 150), name=name, speed=15)
    expect(alarm_bar(page)).to_contain_text(f"{name}: Seizure")
    hear(page, HIGH)
    expect(channel_labels(page).first).to_be_visible()
    press(page, "Mark event")
    bedside.until(type="mark")

    kill(bedside)
    expect(alarm_bar(page)).to_contain_text("is not heard from")
    expect(page.get_by_text("State not known: check the bedside")).to_be_visible()
    acknowledge = page.locator(f'button[title="{name}: Seizure"]')
    acknowledge.click()
    expect(alarm_bar(page)).to_contain_text("Not delivered")
    press(page, "Remove from station")
    press(page, "Remove bed")
    expect(alarm_bar(page)).not_to_contain_text("is not heard from")
    acknowledge.click()
    expect(alarm_bar(page)).not_to_contain_text(f"{name}: Seizure")
