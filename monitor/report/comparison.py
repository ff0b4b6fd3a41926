"""Compares the reports of two groups of patients."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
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
_STATES = ("ictal", "suppression")


@dataclass(frozen=True)
class _Report:
    subject: str
    modality: str
    # Those of _PLACES and of _STATES that it has.
    measures: dict[str, float]
    durations: dict[str, float]


def compare(first: Path, second: Path) -> dict[str, Any]:
    """Each subject counts once, with the mean of their seizures."""
    groups = [_read_group(first), _read_group(second)]
    subjects = [{report.subject for report in group} for group in groups]
    if shared := sorted(subjects[0] & subjects[1]):
        raise InputError(f"{shared[0]} is in both groups; the test needs different subjects")
    return {
        "version": 1,
        "seizures": [*map(len, groups)],
        "subjects": [*map(len, subjects)],
        "modalities": sorted({report.modality for group in groups for report in group}),
        "measures": {
            name: _attempt(compare_groups, *(_by_subject(group, name) for group in groups))
            for name in _PLACES
        },
        "gamma_fits": {
            state: [
                _attempt(fit_gamma, [r.durations[state] for r in group if state in r.durations])
                for group in groups
            ]
            for state in _STATES
        },
    }


def _read_group(folder: Path) -> list[_Report]:
    if not folder.is_dir():
        raise InputError(f"{folder}: not a folder; give one that holds the output of `analyze`")
    reports = []
    for path in sorted(folder.rglob(RESULTS)):
        if results := read_results(path):
            try:
                reports.append(_extract(results))
            except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
                raise InputError(f"{path}: is damaged ({error!r}); run `analyze` again") from None
    if not reports:
        raise InputError(f"{folder}: no {RESULTS} in it; run `analyze` first")
    return reports


def _extract(results: dict[str, Any]) -> _Report:
    recording, analyses = results["recording"], results["analyses"]
    measures, durations = {}, {}
    for name, (analysis, measure, period) in _PLACES.items():
        if (value := analyses.get(analysis, {}).get(measure, {}).get(period)) is not None:
            measures[name] = float(value)
    for state in _STATES:
        channels = analyses["states"].get("durations", {}).get(state, [])
        # The median over channels of the longest run.
        if longest := [max(map(float, lengths)) for lengths in channels if lengths]:
            durations[state] = statistics.median(longest)
    figures = [*measures.values(), *durations.values()]
    if not all(map(math.isfinite, figures)) or min(durations.values(), default=1) <= 0:
        raise ValueError("a figure is out of range")
    return _Report(str(recording["subject"]), str(recording["modality"]), measures, durations)


def _by_subject(reports: Sequence[_Report], name: str) -> list[float]:
    values = defaultdict(list)
    for report in reports:
        if name in report.measures:
            values[report.subject].append(report.measures[name])
    return [float(np.mean(own)) for own in values.values()]


def _attempt(function: Any, *arguments: Any) -> dict[str, Any]:
    try:
        return asdict(function(*arguments))
    except UnsupportedError as error:
        return {"unsupported": str(error)}
