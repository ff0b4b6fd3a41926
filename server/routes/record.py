import io
from collections.abc import Callable
from typing import Annotated, Literal, TextIO

from fastapi import APIRouter, Query, Response
from fastapi.responses import FileResponse

from monitor.errors import NotFoundError
from monitor.events import Event, Verdict
from monitor.store import episodes, reading, stays
from monitor.store.database import Database, Row
from monitor.store.episodes import Episode
from monitor.store.stays import Stay
from monitor.ward import Ward
from server.routes.common import Body, By, Limit, Seq, TheWard

router = APIRouter(prefix="/api/v1")

Time = Annotated[float | None, Query(ge=0, le=1e10)]


class Finding(Body):
    verdict: Verdict
    onset: float | None = None
    offset: float | None = None


@router.get("/stays")
def list_stays(ward: TheWard, bed: str | None = None, limit: Limit = 100) -> list[Stay]:
    return stays.find(
        ward.folder.database, "NOT removed AND bed = coalesce(?, bed)", bed, limit=limit
    )


@router.get("/stays/{stay}/trends")
def trends(
    ward: TheWard,
    stay: str,
    start: Time = None,
    end: Time = None,
    points: Annotated[int, Query(ge=1, le=5000)] = 1000,
) -> list[Row]:
    found = stays.get(ward.folder.database, stay)
    start, end = found.start if start is None else start, found.time if end is None else end
    return reading.trends(ward.folder.database, found, start, end, points)


@router.get("/stays/{stay}/events", response_model_exclude_none=True)
def stay_events(ward: TheWard, stay: str, after: Seq = None, limit: Limit = 100) -> list[Event]:
    database = ward.folder.database
    return reading.events(database, stays.get(database, stay), after or 0, limit)


@router.get("/stays/{stay}/events.csv")
def export_csv(ward: TheWard, stay: str) -> Response:
    return _download(ward, stay, reading.write_csv, "csv", "text/csv")


@router.get("/stays/{stay}/events.tsv")
def export_tsv(ward: TheWard, stay: str) -> Response:
    return _download(ward, stay, reading.write_tsv, "tsv", "text/tab-separated-values")


@router.get("/episodes")
def list_episodes(
    ward: TheWard,
    bed: str | None = None,
    stay: str | None = None,
    verdict: Verdict | Literal["none"] | None = None,
    before: Seq = None,
    limit: Limit = 100,
) -> list[Episode]:
    filters = {
        "bed =": bed,
        "stay =": stay,
        "coalesce(verdict, 'none') =": verdict,
        "seq <": before,
    }
    given = {test: value for test, value in filters.items() if value is not None}
    condition = " AND ".join(f"{test} ?" for test in given) or "1"
    return episodes.find(ward.folder.database, condition, *given.values(), limit=limit)


@router.post("/episodes/{episode}/review")
def review(ward: TheWard, episode: str, by: By, body: Finding) -> Episode:
    return ward.desk.review(episode, body.verdict, by, onset=body.onset, offset=body.offset)


@router.get("/episodes/{episode}/clip")
def clip(ward: TheWard, episode: str, part: Annotated[int, Query(ge=0)] = 0) -> FileResponse:
    found = episodes.get(ward.folder.database, episode)
    paths = [ward.clips.edf_path(found.stay, clip) for clip in found.clips]
    if part >= len(paths) or not (path := paths[part]).is_file():
        raise NotFoundError("It has no saved EEG. That is saved 3 min after the episode's end.")
    return FileResponse(path, filename=path.name, media_type="application/octet-stream")


def _download(
    ward: Ward, stay: str, write: Callable[[TextIO, Database, Stay], None], suffix: str, kind: str
) -> Response:
    found, text = stays.get(ward.folder.database, stay), io.StringIO()
    write(text, ward.folder.database, found)
    disposition = f'attachment; filename="sub-{found.id}_events.{suffix}"'
    return Response(text.getvalue(), media_type=kind, headers={"Content-Disposition": disposition})
