"""Episodes are what awaits a review: seizure alarms, and the events that staff marked."""

from typing import Literal

from pydantic import BaseModel

from monitor.errors import NotFoundError
from monitor.events import (
    AlarmEnded,
    AlarmRaised,
    ClipSaved,
    Event,
    Mark,
    Moment,
    ReportMade,
    Review,
    Verdict,
    to_text,
)
from monitor.store.database import Database, Statement, insert


class Episode(BaseModel):
    seq: int
    id: str
    stay: str
    bed: str
    origin: Literal["alarm", "mark"]
    time: float
    at: Moment
    text: str
    simulated: bool
    # The monitor's estimates, until a review corrects them.
    onset: float
    offset: float | None
    verdict: Verdict | None
    reviewed_by: str | None
    # Its saved EEG, in order. A restart or a change of channels makes it several.
    clips: list[str]
    # None until one has been made for these times.
    report: Literal["ready", "failed"] | None = None


def changes(event: Event) -> list[Statement]:
    """What an event does to the episodes."""
    if isinstance(event, ClipSaved):
        return [insert("clips", event.model_dump(include={"id", "stay", "start", "end"}))]
    if isinstance(event, ReportMade):
        fields = {"id", "stay", "onset", "offset", "status"}
        return [insert("reports", event.model_dump(include=fields))]
    if isinstance(event, Review):
        query = (
            'UPDATE episodes SET verdict = ?, reviewed_by = ?, onset = coalesce(?, onset), "offset"'
            ' = coalesce(?, "offset") WHERE id = ?'
        )
        return [(query, (event.verdict, event.by, event.onset, event.offset, event.id))]
    if isinstance(event, AlarmEnded) and event.kind == "seizure":
        query = 'UPDATE episodes SET "offset" = coalesce("offset", ?) WHERE id = ?'
        return [(query, (event.offset, event.id))]
    if isinstance(event, Mark):
        facts = dict(origin="mark", text=event.text, onset=event.time)
    elif isinstance(event, AlarmRaised) and event.kind == "seizure" and event.stay:
        facts = dict(origin="alarm", text=event.message, onset=event.onset or 0.0)
    else:
        return []
    facts |= event.model_dump(include={"seq", "id", "stay", "bed", "time"})
    return [insert("episodes", dict(facts, at=to_text(event.at), simulated=bool(event.simulated)))]


def find(database: Database, condition: str, *values: object, limit: int = -1) -> list[Episode]:
    """Newest first."""
    query = f"""
        SELECT *, (
            SELECT group_concat(id) FROM (
                SELECT id FROM clips WHERE stay = e.stay AND "end" + 1 >= min(e.onset, e.time)
                AND start <= max(coalesce(e."offset", 0), e.time) ORDER BY start
            )
        ) clips, (
            SELECT status FROM reports WHERE id = e.id AND onset = e.onset AND "offset" = e."offset"
        ) report
        FROM episodes e WHERE {condition} ORDER BY seq DESC LIMIT ?
    """
    rows = database.read(query, *values, limit)
    return [
        Episode(**{**row, "clips": row["clips"].split(",") if row["clips"] else []}) for row in rows
    ]


def get(database: Database, episode_id: str) -> Episode:
    if found := find(database, "id = ?", episode_id):
        return found[0]
    raise NotFoundError("There is no such seizure alarm or mark.")
