import json
import sqlite3
from contextlib import closing

import pytest

from monitor.announcer import Announcer
from monitor.errors import InputError
from monitor.store.event_log import EventLog


def raise_alarms(log, *kinds):
    announcer = Announcer("bed'); DROP TABLE events; --")
    for kind in kinds:
        announcer.raise_alarm(kind, 1, "Text.")
    log.publish(announcer.take())


def test_after_a_restart_numbers_go_on_and_only_high_alarms_are_still_open(tmp_path):
    with closing(EventLog(tmp_path)) as log:
        raise_alarms(log, "seizure", "poor_signal")
        before = log.after(0)
    with closing(EventLog(tmp_path)) as log:
        log.end_interrupted_alarms()
        assert log.after(0)[:2] == before
        last_seq, [alarm] = log.open_alarms()
        assert (last_seq, alarm.kind, alarm.ended) == (4, "seizure", True)
        log.acknowledge(alarm, 2)
        log.acknowledge(alarm, 3)
        assert log.open_alarms() == (5, [])


def test_what_a_full_disk_refuses_is_served_and_stored_later(tmp_path):
    with closing(EventLog(tmp_path)) as log:
        log._database.execute("PRAGMA max_page_count = 1")
        for _ in range(50):
            raise_alarms(log, "seizure")
        assert "full" in log.failure
        assert [json.loads(text)["seq"] for _, text in log.after(0)] == list(range(1, 51))
        log._database.execute("PRAGMA max_page_count = 9999")
    with closing(EventLog(tmp_path)) as log:
        assert len(log.alarms()) == len(log.after(0)) == 50


def test_a_folder_in_use_is_refused(tmp_path):
    with closing(EventLog(tmp_path)), pytest.raises(InputError, match="another monitor"):
        EventLog(tmp_path)


def test_a_newer_record_is_refused_and_left_as_it_is(tmp_path):
    path = tmp_path / "monitor.sqlite"
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 99")
    content = path.read_bytes()
    with pytest.raises(InputError, match="newer monitor"):
        EventLog(tmp_path)
    assert path.read_bytes() == content
