"""Sends states and alarms as an LSL marker stream, so that recorders capture them."""

import json
import socket
import threading

import pylsl

from monitor.events import parse_event
from monitor.sources.lsl_config import configure_lsl
from monitor.store.event_log import EventLog

STREAM_NAME = "seizure-monitor"

_TYPES = ("state", "alarm", "alarm_ended", "alarm_acknowledged")
# LSL has no authentication, so this names no person and carries no free text.
_FIELDS = {"seq", "bed", "time", "type", "state", "id", "kind", "priority", "onset", "simulated"}


def send_markers(log: EventLog, seq: int, identity: str, stop: threading.Event) -> None:
    """Send the events after `seq`. With the same `identity`, recorders resume after a restart."""
    configure_lsl()
    source_id = f"{STREAM_NAME} {socket.gethostname()} {identity}"
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo(STREAM_NAME, "Markers", 1, 0, "string", source_id))
    news = threading.Event()
    stop_listening = log.listen(news.set)
    while not stop.is_set():
        news.clear()
        batch = log.after(seq)
        for number, text in batch:
            seq, event = number, parse_event(text)
            if event.type in _TYPES:
                outlet.push_sample(
                    [json.dumps(event.model_dump(include=_FIELDS, exclude_none=True))]
                )
        if not batch:
            news.wait(0.2)
    stop_listening()
