"""Which side each channel is on: from a BIDS table beside the recording, or else from its name."""

import csv
import glob
import re
from pathlib import Path

import numpy as np

from detectors.arrays import Mask
from monitor.channels.labels import parse_label
from monitor.channels.layout import Layout
from monitor.channels.sides import by_side
from monitor.errors import InputError
from monitor.text_files import read_text

_SIDES = {"l": "left", "left": "left", "r": "right", "right": "right", "n/a": "", "": ""}


def find_sides(path: Path, layout: Layout) -> tuple[Mask, Mask]:
    """The montage's derivations on the left, and on the right."""
    montage = layout.montage
    for table in _tables(path):
        if told := _hemispheres(table):
            sides = np.array([told.get(label.electrodes[0], "") for label in layout.labels])
            if not (sides != "").any():
                raise InputError(f"{table.name} names none of the channels; correct its names")
            plus, minus = sides[montage.plus], np.append(sides, "")[montage.minus]
            left, right = ((plus == side) | (minus == side) for side in ("left", "right"))
            return left & ~right, right & ~left
    named = by_side(montage)
    return named.get("left", montage.left), named.get("right", montage.right)


def _tables(path: Path) -> list[Path]:
    """BIDS names the electrodes after the subject and session, and the channels after the run."""
    base = re.sub(r"_i?eeg$", "", path.stem)
    owner = re.match(r"sub-[^_]+(?:_ses-[^_]+)?", base)
    electrodes = path.parent.glob(f"{glob.escape(owner[0] if owner else base)}_*electrodes.tsv")
    return [p for p in (path.with_name(f"{base}_channels.tsv"), *sorted(electrodes)) if p.exists()]


def _hemispheres(table: Path) -> dict[str, str]:
    """Empty if it has no such column."""
    lines = csv.reader(read_text(table).split("\n"), delimiter="\t")
    try:
        rows = [(lines.line_num, [cell.strip() for cell in row]) for row in lines]
    except csv.Error as error:
        raise InputError(f"{table.name}, line {lines.line_num}: {error}") from None
    rows = [(n, row) for n, row in rows if any(row) and not row[0].startswith("#")]
    header = [name.lower() for name in rows[0][1]] if rows else []
    if not any("hemisphere" in name for name in header):
        return {}
    if not {"name", "hemisphere"} <= set(header):
        raise InputError(f"{table.name} needs tab-separated columns name and hemisphere")
    told = {}
    for number, row in rows[1:]:
        cells = dict(zip(header, row, strict=False))
        if (side := _SIDES.get(cells.get("hemisphere", "").lower())) is None:
            raise InputError(f"{table.name}, line {number}: hemisphere must be L, R or n/a")
        if side:
            told[parse_label(cells.get("name", "")).electrodes[0]] = side
    return told
