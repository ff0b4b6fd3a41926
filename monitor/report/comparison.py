"""Compares the reports of two groups of patients."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from detectors.biomarkers import UnsupportedError
from detectors.biomarkers.groups import compare_groups
from detectors.biomarkers.states import fit_gamma
from monitor.errors import InputError
from monitor.report.results import RESULTS, read_results

# Where each measure is among a report's analyses.
_PLACES = {
    **{
        f"{measure}_{period}": (analysis, measure, period)
        for analysis, measures in (
            ("directed_graph", ("clustering", "efficiency")),
            ("coherence", ("delta_coherence", "hfo_coherence")),
        )
        for measure in measures
        for period in ("before", "during", "after")
    },
    "suppression_outside_postictal": ("states", "shares", "suppression_outside_postictal"),
    "ictal_in_seizure": ("states", "shares", "ictal_in_seizure"),
}


def compare(first: Path, second: Path) -> dict[str, Any]:
    """Each subject counts once, with the mean of their seizures."""
    groups = [_read_group(first), _read_group(second)]
    try:
        subjects = [{report["recording"]["subject"] for report in group} for group in groups]
        if shared := sorted(subjects[0] & subjects[1]):
            raise InputError(f"{shared[0]} is in both groups; the test needs different subjects")
        measures = {
            name: _attempt(compare_groups, *(_by_subject(group, place) for group in groups))
            for name, place in _PLACES.items()
        }
        gamma_fits = {
            state: [_attempt(fit_gamma, _durations(group, state)) for group in groups]
            for state in ("ictal", "suppression")
        }
        kinds = {report["recording"]["modality"] for group in groups for report in group}
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"a {RESULTS} is damaged ({error!r}); run `analyze` again") from None
    return {
        "version": 1,
        "seizures": [*map(len, groups)],
        "subjects": [*map(len, subjects)],
        "modalities": sorted(kinds),
        "measures": measures,
        "gamma_fits": gamma_fits,
    }


def _read_group(folder: Path) -> list[dict[str, Any]]:
    if not folder.is_dir():
        raise InputError(f"{folder}: not a folder; give one that holds the output of `analyze`")
    reports = [r for path in sorted(folder.rglob(RESULTS)) if (r := read_results(path))]
    if not reports:
        raise InputError(f"{folder}: no {RESULTS} in it; run `analyze` first")
    return reports


def _by_subject(reports: Sequence[dict[str, Any]], place: Sequence[str]) -> list[float]:
    values = defaultdict(list)
    for report in reports:
        value = report["analyses"].get(place[0], {}).get(place[1], {}).get(place[2])
        if value is not None:
            values[report["recording"]["subject"]].append(float(value))
    return [float(np.mean(own)) for own in values.values()]


def _durations(reports: Sequence[dict[str, Any]], state: str) -> list[float]:
    """For each seizure, the median over channels of the longest run."""
    runs = (r["analyses"]["states"].get("durations", {}).get(state, []) for r in reports)
    longest = ([max(lengths) for lengths in channels if lengths] for channels in runs)
    return [float(np.median(lengths)) for lengths in longest if lengths]


def _attempt(function: Any, *arguments: Any) -> dict[str, Any]:
    try:
        return asdict(function(*arguments))
    except UnsupportedError as error:
        return {"unsupported": str(error)}
