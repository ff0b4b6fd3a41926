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


def _to_text(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


Moment = Annotated[datetime, PlainSerializer(_to_text, when_used="json")]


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


class AlarmRaised(_AlarmFacts):
    type: Literal["alarm"] = "alarm"


class AlarmEnded(_AboutAlarm):
    type: Literal["alarm_ended"] = "alarm_ended"
    # When a seizure or a suppression last showed.
    offset: float | None = None


class AlarmAcknowledged(_AboutAlarm):
    type: Literal["alarm_acknowledged"] = "alarm_acknowledged"


class Notice(_Event):
    type: Literal["notice"] = "notice"
    text: str


Event = StateChanged | AlarmRaised | AlarmEnded | AlarmAcknowledged | Notice

parse_event = TypeAdapter[Event](Annotated[Event, Field(discriminator="type")]).validate_json


class Alarm(_AlarmFacts):
    """An alarm with what has become of it."""

    ended: bool = False
    offset: float | None = None
    acknowledged: bool = False

    @classmethod
    def raised_by(cls, event: AlarmRaised) -> "Alarm":
        return cls(**event.model_dump(exclude={"type"}))

    def after(self, event: AlarmEnded | AlarmAcknowledged) -> "Alarm":
        if isinstance(event, AlarmEnded):
            return self.model_copy(update={"ended": True, "offset": event.offset})
        return self.model_copy(update={"acknowledged": True})

    @property
    def is_open(self) -> bool:
        """Its cause goes on, or it has high priority and nobody has acknowledged it."""
        return not self.ended or (self.priority == "high" and not self.acknowledged)
