"""What a station makes of pulses and events, on a clock that the test sets."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from monitor.announcer import Announcer
from monitor.bus.address import read_address
from monitor.bus.messages import Envelope, Pulse
from monitor.station.intake import Bookmark
from monitor.station.roster import Roster
from monitor.station.station import Station
from monitor.status import BedStatus
from monitor.store.stays import Stay

STAY = Stay.begin("bed", 0)


def pulse(computer, now, *, ahead=0, stay=STAY, names=("bed",), **fields):
    facts = dict(state="interictal", time=now, simulated=True, remarks=[], sensitivity="normal")
    usual = dict(host=computer, run="run", uptime=now, last_seq=0)
    return Pulse(
        computer=computer,
        at=datetime.now(UTC) + timedelta(seconds=ahead),
        beds=[BedStatus(bed=name, stay=stay, **facts) for name in names],
        **usual | fields,
    )


def run(pulses_at, seconds=12):
    """The roster after so many seconds, and when each alarm began and ended."""
    roster, seen = Roster(), []
    for now in range(seconds):
        for sent in pulses_at(now):
            computer = roster.computer(sent.computer, sent.host)
            if computer.hear(sent, now):
                roster.hear(computer, sent, now)
        seen += [(now, e.type, e.bed) for e in roster.watch(now)[0] if e.type != "notice"]
    return roster, seen


def test_silence_alarms_within_5_s_and_two_lost_pulses_do_not():
    _, seen = run(lambda now: [pulse("a", now)] * (now in (0, 3, 9, 10)))
    assert seen == [(7, "alarm", "bed"), (9, "alarm_ended", "bed")]


def test_a_vacant_bed_may_be_switched_off():
    roster, seen = run(lambda now: [pulse("a", now, stay=None)] * (now == 0))
    assert (seen, roster.statuses(12)[0].link_lost) == ([], True)


@pytest.mark.parametrize("fault", [{"last_seq": 1}, {"names": ()}])
def test_pulses_without_their_events_or_their_bed_are_no_link(fault):
    _, seen = run(lambda now: [pulse("a", now, **(fault if now > 2 else {}))])
    assert seen == [(6, "alarm", "bed")]


def test_a_computer_that_restarts_with_a_new_record_gets_its_name_back():
    roster, seen = run(lambda now: [pulse("a" if now < 3 else "b", now)])
    assert (seen, [(s.bed, s.computer) for s in roster.statuses(11)]) == ([], [("bed", "b")])


def test_a_rival_does_not_hide_the_loss_of_the_first():
    roster, seen = run(lambda now: [pulse("a", now)] * (now < 4) + [pulse("b", now)])
    assert (seen, list(roster.beds)) == ([(7, "alarm", "bed")], ["bed", "bed (b)"])


def test_a_copied_data_folder_alarms():
    def pulses_at(now):
        return [pulse("a", now)] + [pulse("a", now, host="copy", run="other")] * (now < 5)

    assert run(pulses_at)[1] == [(1, "alarm", "copy"), (8, "alarm_ended", "copy")]


def test_a_pulse_that_was_held_up_is_no_wrong_clock():
    roster, _ = run(lambda now: [pulse("a", now, ahead=-3 * (now > 5), uptime=now - 3 * (now > 5))])
    assert roster.computers["a"].skew == 0


@pytest.fixture
def station(tmp_path):
    """It is never started, and so never connects."""
    station = Station(read_address("127.0.0.1:1"), tmp_path)
    yield station
    station.folder.close()


def take(station, *texts):
    sent = [Envelope(computer="a", host="a", seq=1, event=text) for text in texts]
    station.take_events([b"?", *(e.model_dump_json().encode() for e in sent)], Bookmark(1, ""))
    return [json.loads(text) for _, text in station.log.after(0)]


def seizure(ahead=0):
    announcer = Announcer("bed", clock=lambda _: datetime.now(UTC) + timedelta(seconds=ahead))
    announcer.stay = STAY.id
    announcer.raise_alarm("seizure", 5, "Seizure.")
    return announcer.take()[0].to_json()


@pytest.mark.parametrize("ahead", [-7200, 7200])
def test_a_wrong_clock_is_named_and_allowed_for(station, ahead):
    assert station.take_pulse(pulse("a", 0, ahead=ahead).model_dump_json().encode())
    [event] = take(station, seizure(ahead))
    assert abs(datetime.fromisoformat(event["at"]) - datetime.now(UTC)) < timedelta(minutes=1)
    assert ("ahead" if ahead > 0 else "behind") in station.statuses()[0].remarks[0]


def test_what_cannot_be_read_or_stored_holds_up_no_alarm(station):
    good = seizure()
    broken = [
        good.replace('"alarm"', '"later_type"'),
        good.replace('"time":5.0', '"time":NaN'),
        good.replace(STAY.id, "../x"),
        '{"type":"mark","bed":"b","time":1,"at":"2026-01-01T00:00:00Z","id":"m","text":"t"}',
    ]
    assert not station.take_pulse(b"{}")
    assert (
        take(station, *broken, good, good) == take(station, good) == [json.loads(good) | {"seq": 1}]
    )
    assert station.folder.failure is None
