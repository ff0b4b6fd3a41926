"""The `seizure-monitor` command: those of `monitor`, and the ones that serve."""

import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.commands import analyze, common, export, info, lsl, replay, validate
from monitor.errors import InputError
from monitor.sources.lsl_config import configure_lsl
from server.access.commands import users
from server.interrupts import plain_ctrl_c
from server.listening import is_loopback, listen

if TYPE_CHECKING:
    from monitor.ward import Ward

app = typer.Typer(
    help="Real-time seizure monitor. Research software, not a certified medical device.",
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.command()
def demo(port: common.Port = 8000) -> None:
    """Show simulated beds, sent over real LSL, on the dashboard."""
    configure_lsl()
    _serve_locally(_simulated_ward, port)


def _simulated_ward() -> "Ward":
    common.warn("Starting simulated beds. The first seizure comes within a minute.")
    from monitor.live import attach_simulated_beds
    from monitor.ward import Ward

    ward = Ward()
    attach_simulated_beds(ward)
    return ward


def _serve_locally(make_ward: Callable[[], "Ward"], port: int) -> None:
    with listen("127.0.0.1", port) as listener:
        ward = make_ward()
        from server.serving import serve

        serve(ward, listener)


@app.command()
def run(
    streams: Annotated[
        list[str] | None,
        typer.Option("--lsl", help="A stream's name. Repeatable. With no bed: every EEG stream."),
    ] = None,
    config: common.Config = None,
    host: Annotated[
        str, typer.Option(help="The address to serve on. All but loopback need accounts.")
    ] = "127.0.0.1",
    port: common.Port = 8000,
    data_dir: Annotated[
        Path | None, typer.Option(help="Where to keep the record. Without it, nothing is kept.")
    ] = None,
    allow_host: Annotated[
        list[str] | None, typer.Option(help="A further name of this server. Repeatable.")
    ] = None,
    tls_cert: Annotated[Path | None, typer.Option(help="A PEM certificate, for HTTPS.")] = None,
    tls_key: Annotated[Path | None, typer.Option(help="The certificate's key.")] = None,
    peer: common.Peer = None,
    discover: common.Discover = None,
    model: common.Model = None,
    sensitivity: common.Sensitivity = None,
    mains: common.Mains = None,
    unit: common.Unit = None,
    modality: common.Modality = None,
    exclude: common.Exclude = None,
) -> None:
    """Monitor LSL streams and serve the dashboard."""
    settings = common.read_settings(
        config,
        model=model,
        sensitivity=sensitivity,
        mains=mains,
        unit=unit,
        modality=modality,
        exclude=exclude,
    )
    reach = common.set_reach(settings, peer, discover)
    from server.access.exposure import check_tls, outside_names

    tls, hosts = check_tls(tls_cert, tls_key), outside_names(host, allow_host or (), data_dir)
    with listen(host, port) as listener:
        from monitor.live import attach_streams
        from monitor.ward import Ward
        from server.escalation import Escalator
        from server.serving import serve

        ward = Ward(data_dir, keep_days=settings.keep_days, reports=settings.reports)
        attach_streams(ward, streams or [], settings)
        if settings.escalation:
            ward.add_job("escalation", Escalator(ward, settings.escalation).run)
        common.warn(reach)
        if not data_dir:
            common.warn("Without --data-dir, the record ends with this run.")
        if not tls and not is_loopback(host):
            common.warn("Without --tls-cert, passwords and EEG cross the network in the clear.")
        if not ward.beds:
            common.warn("No bed is named, so each EEG stream becomes one when it appears.")
        serve(ward, listener, hosts=hosts, tls=tls)


_OF_MONITOR: list[Callable[..., None]] = [
    lsl.streams,
    lsl.play,
    replay.replay,
    info.info,
    validate.validate,
    validate.train,
    analyze.analyze,
    analyze.compare,
    export.export,
]
for command in _OF_MONITOR:
    app.command()(command)
app.add_typer(users, name="users")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # JSON is UTF-8 whatever the locale; a table may lose a character rather than fail.
        sys.stdout.reconfigure(encoding="utf-8" if "--json" in sys.argv else None, errors="replace")
    try:
        with plain_ctrl_c():
            status = app(
                sys.argv[1:] or ["--help"],
                "seizure-monitor",
                standalone_mode=False,
                obj=_serve_locally,
            )
    except InputError as error:
        common.warn(error)
        status = 2
    except typer.TyperException as error:
        message = getattr(error, "format_message", error.__str__)()
        common.warn(f"{message} See --help.")
        status = 2
    except OSError as error:
        common.warn(f"{error}; check the path, its permissions and the free space")
        status = 2
    except (KeyboardInterrupt, typer.Abort):
        status = 130
    sys.exit(status)
