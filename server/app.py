"""The HTTP routes."""

import mimetypes
from pathlib import Path
from typing import Annotated

from fastapi import FastAPI, HTTPException, Query, Response, WebSocket
from fastapi.staticfiles import StaticFiles
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from starlette.types import Receive, Scope, Send

from monitor.events import Alarm
from monitor.status import BedStatus
from monitor.ward import Ward
from server.guard import Guard
from server.metrics import WardCollector
from server.sockets import send_events, send_signal

Seq = Annotated[int | None, Query(ge=0, le=2**62)]


def create_app(ward: Ward) -> FastAPI:
    # FastAPI's pages for browsing the API load their scripts from the internet.
    app = FastAPI(title="seizure-monitor", docs_url=None, redoc_url=None)
    app.add_middleware(Guard)
    registry = CollectorRegistry()
    registry.register(WardCollector(ward))

    @app.get("/api/v1/beds")
    def beds() -> list[BedStatus]:
        return [bed.status() for bed in ward.beds.values()]

    @app.post("/api/v1/beds/{bed:path}/restart-baseline", status_code=202)
    def restart_baseline(bed: str) -> BedStatus:
        if bed not in ward.beds:
            raise HTTPException(404, "There is no such bed")
        ward.beds[bed].restart_baseline()
        return ward.beds[bed].status()

    @app.get("/api/v1/alarms", response_model_exclude_none=True)
    def alarms(
        before: Seq = None, limit: Annotated[int, Query(ge=1, le=1000)] = 100
    ) -> list[Alarm]:
        return ward.log.alarms(before=before, limit=limit)

    @app.post("/api/v1/alarms/{alarm_id}/acknowledge", response_model_exclude_none=True)
    def acknowledge(alarm_id: str) -> Alarm:
        alarm = ward.acknowledge(alarm_id)
        if alarm is None:
            raise HTTPException(404, "There is no such alarm")
        return alarm

    @app.websocket("/api/v1/events")
    async def events(socket: WebSocket, after: Seq = None) -> None:
        await send_events(socket, ward, after)

    @app.websocket("/api/v1/beds/{bed:path}/signal")
    async def signal(socket: WebSocket, bed: str) -> None:
        if bed in ward.beds:
            await send_signal(socket, ward.beds[bed])
        else:
            await socket.close(1008, "There is no such bed")

    @app.get("/healthz")
    def health(response: Response) -> dict[str, str]:
        healthy = ward.healthy
        response.status_code = 200 if healthy else 503
        return {"status": "ok" if healthy else "stalled"}

    @app.get("/metrics")
    def metrics() -> Response:
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)

    # Windows' registry may call this plain text, which a browser will not run as a module.
    mimetypes.add_type("text/javascript", ".js")
    app.router.default = _Dashboard(directory=Path(__file__).with_name("static"), html=True)
    return app


class _Dashboard(StaticFiles):
    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            await super().__call__(scope, receive, send)
        else:
            await WebSocket(scope, receive, send).close(1008)
