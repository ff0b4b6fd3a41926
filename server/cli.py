"""The `seizure-monitor` command: those of `monitor`, and the ones that serve."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from monitor.commands import common, info, lsl, replay, validate
from monitor.errors import InputError
from monitor.sources.lsl_config import configure_lsl
from server.listening import listen

app = typer.Typer(
    help="Real-time seizure monitor. Research software, not a certified medical device.",
    add_completion=False,
    pretty_exceptions_enable=False,
)

Port = Annotated[int, typer.Option(min=0, max=65535, help="The dashboard's; 0 takes a free one.")]


@app.command()
def demo(port: Port = 8000) -> None:
    """Show simulated beds, sent over real LSL, on the dashboard."""
    configure_lsl()
    with listen("127.0.0.1", port) as listener:
        common.warn("Starting simulated beds. The first seizure comes within a minute.")
        from monitor.live import attach_simulated_beds
        from monitor.ward import Ward
        from server.serving import serve

        ward = Ward()
        attach_simulated_beds(ward)
        serve(ward, listener)


@app.command()
def run(
    streams: Annotated[
        list[str] | None,
        typer.Option("--lsl", help="A stream's name. Repeatable. With no bed: every EEG stream."),
    ] = None,
    config: common.Config = None,
    host: Annotated[str, typer.Option(help="A loopback address to serve on.")] = "127.0.0.1",
    port: Port = 8000,
    data_dir: Annotated[
        Path | None, typer.Option(help="Where to keep events. Without it, they are not kept.")
    ] = None,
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
    with listen(host, port) as listener:
        from monitor.live import attach_streams
        from monitor.ward import Ward
        from server.serving import serve

        ward = Ward(data_dir)
        attach_streams(ward, streams or [], settings)
        common.warn(reach)
        if not ward.beds:
            common.warn("No bed is named, so each EEG stream becomes one when it appears.")
        serve(ward, listener)


for command in (lsl.streams, lsl.play, replay.replay, info.info, validate.validate, validate.train):
    app.command()(command)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # JSON is UTF-8 whatever the locale; a table may lose a character rather than fail.
        sys.stdout.reconfigure(encoding="utf-8" if "--json" in sys.argv else None, errors="replace")
    try:
        status = app(sys.argv[1:] or ["--help"], "seizure-monitor", standalone_mode=False)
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
