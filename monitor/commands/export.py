"""The `export` command."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from monitor.commands import common
from monitor.errors import InputError
from monitor.store.database import Database, make_private
from monitor.store.schema import FILE_NAME
from monitor.text_files import replacing


def export(
    data_dir: Annotated[Path, typer.Option(help="The folder that `run` was given.")],
    out: Annotated[Path, typer.Option(help="The folder to write to.")],
    bed: Annotated[str | None, typer.Option(help="Only this bed's stays.")] = None,
) -> None:
    """Write each stay's seizures as SzCORE TSV, and all its events as CSV."""
    if not (data_dir / FILE_NAME).is_file():
        raise InputError(f"{data_dir}: holds no record; give the --data-dir of `run`")
    from monitor.store import reading, stays

    try:
        # A copy, so that a running monitor is not disturbed and a backup is not migrated.
        with closing(Database.copy_to_memory(data_dir / FILE_NAME)) as database:
            found = stays.find(database, "NOT removed AND bed = coalesce(?, bed)", bed)
            if not found:
                raise InputError("no stay can be read from it; check --bed and the permissions")
            out.mkdir(mode=0o700, parents=True, exist_ok=True)
            for stay in found:
                for suffix, write in (("tsv", reading.write_tsv), ("csv", reading.write_csv)):
                    with replacing(path := out / f"sub-{stay.id}_events.{suffix}") as file:
                        write(file, database, stay)
                    make_private(path)
    except (InputError, sqlite3.Error) as error:
        raise InputError(f"{data_dir}: {error}") from None
    rows = [
        [stay.id, stay.bed, f"{stay.admitted_at.astimezone():%Y-%m-%d %H:%M}"] for stay in found
    ]
    common.print_table(["Stay", "Bed", "Admitted"], rows)
