"""The `replay` command."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.commands import common


def replay(
    files: Annotated[list[Path], typer.Argument(help="Recordings. Each is a fresh bed.")],
    as_json: common.Json = False,
    events: Annotated[
        Path | None,
        typer.Option(help="Write the seizures as SzCORE TSV; for several files, one each."),
    ] = None,
    trends: Annotated[
        Path | None, typer.Option(help="Write the detectors' values, each second, as CSV.")
    ] = None,
    config: common.Config = None,
    model: common.Model = None,
    sensitivity: common.Sensitivity = None,
    mains: common.Mains = None,
    unit: common.Unit = None,
    modality: common.Modality = None,
    exclude: common.Exclude = None,
) -> None:
    """Run the monitor over recordings at full speed."""
    settings = common.read_settings(
        config,
        model=model,
        sensitivity=sensitivity,
        mains=mains,
        unit=unit,
        modality=modality,
        exclude=exclude,
    )
    from monitor.commands.replay_output import replay_files

    if not replay_files(files, settings, as_json=as_json, events=events, trends=trends):
        raise typer.Exit(2)
