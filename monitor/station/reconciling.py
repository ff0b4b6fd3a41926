"""Brings a station's alarms into line with a computer's, where its events alone have not.

They differ after a backup is restored, a stream is purged, or a removed bed comes back.
"""

from monitor.events import Alarm, AlarmAcknowledged, AlarmEnded, AlarmRaised, Event


def is_missed(reported: Alarm, copy: Alarm | None) -> bool:
    return copy is None or (copy.ended and not reported.ended)


def retold(alarm: Alarm) -> list[Event]:
    """The events that lead to it."""
    facts = dict(alarm)
    events: list[Event] = [AlarmRaised(**facts)]
    if alarm.acknowledged:
        facts["at"] = alarm.acknowledged_at or alarm.at
        events.append(AlarmAcknowledged(**facts, by=alarm.acknowledged_by))
    if alarm.ended:
        events.append(AlarmEnded(**facts))
    return events
