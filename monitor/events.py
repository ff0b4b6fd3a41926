"""What the monitor tells the world. `replay --json` and the websocket send these as JSON."""

from datetime import UTC, datetime
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, TypeAdapter

from detectors.criteria import State

Kind = Literal[
    "seizure",
    "status_epilepticus",
    "suppression",
    "cluster",
    "signal_lost",
    "poor_signal",
    "falling_behind",
    "storage_failed",
    "link_lost",
]
Priority = Literal["high", "medium", "low"]
Sensitivity = Literal["low", "normal", "high"]
Verdict = Literal["seizure", "false_alarm"]


def to_text(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


Moment = Annotated[datetime, PlainSerializer(to_text, when_used="json")]


class _Event(BaseModel):
    model_config = ConfigDict(frozen=True)

    # Given by whoever puts the events of all beds in order.
    seq: int = 0
    bed: str
    # When the monitor decided, in seconds since the bed's first sample, gaps included.
    time: float
    at: Moment
    # Left out unless it is true.
    simulated: Literal[True] | None = None
    # The patient's stay in this bed. A recording and the ward itself have none.
    stay: str | None = None

    def to_json(self) -> str:
        return self.model_dump_json(exclude_none=True)


class StateChanged(_Event):
    type: Literal["state"] = "state"
    state: State


class _AboutAlarm(_Event):
    id: str
    kind: Kind


class _AlarmFacts(_AboutAlarm):
    priority: Priority
    message: str
    onset: float | None = None
    channels: tuple[str, ...] | None = None
    # Detector: its seconds of evidence.
    evidence: dict[str, float] | None = None
    # Detector: the seconds with which it would alarm by itself, if it has a vote.
    thresholds: dict[str, float] | None = None
    # Channel: when its evidence began, earliest first.
    channel_onsets: dict[str, float] | None = None


class AlarmRaised(_AlarmFacts):
    type: Literal["alarm"] = "alarm"


class AlarmEnded(_AboutAlarm):
    type: Literal["alarm_ended"] = "alarm_ended"
    # When a seizure or a suppression last showed.
    offset: float | None = None


class AlarmEscalated(_AboutAlarm):
    type: Literal["alarm_escalated"] = "alarm_escalated"


class _ByStaff(_Event):
    # The account's name. None while there are no accounts, and for what the monitor does itself.
    by: str | None = None


class AlarmAcknowledged(_AboutAlarm, _ByStaff):
    type: Literal["alarm_acknowledged"] = "alarm_acknowledged"


class Note(_ByStaff):
    type: Literal["note"] = "note"
    text: str


class Mark(_ByStaff):
    """Something that staff saw. Like a seizure alarm, it gets a clip and a review."""

    type: Literal["mark"] = "mark"
    id: str
    text: str


class Review(_ByStaff):
    type: Literal["review"] = "review"
    id: str
    verdict: Verdict
    onset: float | None = None
    offset: float | None = None


class StayChanged(_ByStaff):
    type: Literal["admitted", "discharged", "resumed"]


class Suspended(_ByStaff):
    type: Literal["suspended"] = "suspended"
    seconds: float
    text: str


class SensitivityChanged(_ByStaff):
    type: Literal["sensitivity"] = "sensitivity"
    sensitivity: Sensitivity


class AudioPaused(_ByStaff):
    """0 seconds ends a pause."""

    type: Literal["audio_paused"] = "audio_paused"
    seconds: float


class Outage(_Event):
    """The monitor was not running for the `seconds` before `time`."""

    type: Literal["outage"] = "outage"
    seconds: float


class ClipSaved(_Event):
    type: Literal["clip_saved"] = "clip_saved"
    id: str
    start: float
    end: float


class ReportMade(_Event):
    """For the episode `id`, as long as it keeps these times."""

    type: Literal["report"] = "report"
    id: str
    onset: float
    offset: float
    status: Literal["ready", "failed"]


class Notice(_Event):
    type: Literal["notice"] = "notice"
    text: str


AlarmChanged = AlarmEnded | AlarmAcknowledged | AlarmEscalated
StaffEvent = Note | Mark | Review | StayChanged | Suspended | SensitivityChanged | AudioPaused
FileMade = ClipSaved | ReportMade
Event = StateChanged | AlarmRaised | AlarmChanged | StaffEvent | FileMade | Outage | Notice

parse_event = TypeAdapter[Event](Annotated[Event, Field(discriminator="type")]).validate_json


class Alarm(_AlarmFacts):
    """An alarm with what has become of it."""

    ended: bool = False
    offset: float | None = None
    acknowledged: bool = False
    acknowledged_by: str | None = None
    acknowledged_at: Moment | None = None
    escalated: bool = False

    @classmethod
    def raised_by(cls, event: AlarmRaised) -> "Alarm":
        return cls(**event.model_dump(exclude={"type"}))

    def after(self, event: AlarmChanged) -> "Alarm":
        if isinstance(event, AlarmEnded):
            return self.model_copy(update={"ended": True, "offset": event.offset})
        if isinstance(event, AlarmEscalated):
            return self.model_copy(update={"escalated": True})
        facts = {"acknowledged": True, "acknowledged_by": event.by, "acknowledged_at": event.at}
        return self.model_copy(update=facts)

    @property
    def is_open(self) -> bool:
        """Its cause goes on, or it has high priority and nobody has acknowledged it."""
        return not self.ended or (self.priority == "high" and not self.acknowledged)
