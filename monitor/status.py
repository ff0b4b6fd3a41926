"""A bed as it is now, for dashboards and scripts."""

from typing import get_args

from pydantic import BaseModel

from detectors.criteria import State
from detectors.quality import Quality
from monitor.pipeline import Pipeline
from monitor.store.stays import Stay

STATES: tuple[State, ...] = get_args(State)


class SuppressionStatus(BaseModel):
    extent: str
    seconds: float


class BedStatus(BaseModel):
    bed: str
    state: State
    time: float
    simulated: bool
    # Why there is no signal, and what else staff should know.
    remarks: list[str]
    sensitivity: str
    # None while the bed is vacant.
    stay: Stay | None
    # Seconds until monitoring resumes.
    suspended: float | None = None
    sfreq: float | None = None
    modality: str | None = None
    mains: float | None = None
    microvolts: bool = False
    n_channels: int = 0
    # Label: role, for the channels that are not EEG.
    other_channels: dict[str, str] = {}
    # Channel: what is wrong with it.
    bad_channels: dict[str, str] = {}
    # The share of the evidence that a seizure alarm needs.
    score: float | None = None
    seizure_seconds: float | None = None
    suppression: SuppressionStatus | None = None
    burden: float | None = None


def bed_status(pipeline: Pipeline, stay: Stay, *, stalled: bool) -> BedStatus:
    """Safe to call while another thread feeds the pipeline: each value is read once."""
    connected, detector, lost = pipeline.connected, pipeline.detector, pipeline.lost
    assessment, announcer, layout = pipeline.assessment, pipeline.announcer, pipeline.layout
    status = BedStatus(
        bed=announcer.bed,
        state="no_signal" if stalled else announcer.state or "no_signal",
        time=round(pipeline.time, 3),
        simulated=announcer.simulated,
        remarks=[*([lost] if lost else []), *pipeline.remarks],
        sensitivity=pipeline.tuning.criteria.sensitivity,
        stay=None if stay.discharged_at else stay,
    )
    if stay.suspended_until:
        status.suspended = max(0, round((stay.suspended_until - stay.seen_at).total_seconds(), 1))
    if connected is None or detector is None or layout is None:
        return status
    montage = layout.montage
    inside = montage.intracranial
    status.sfreq = connected.sfreq
    status.modality = "intracranial" if inside.all() else "mixed" if inside.any() else "scalp"
    status.mains = detector.measurer.front_end.mains
    status.microvolts = detector.decision.microvolts
    status.n_channels = len(montage)
    status.other_channels = dict(layout.others)
    if assessment is None or lost or stalled:
        return status
    status.bad_channels = {
        name: Quality(quality).name.lower()
        for name, quality in zip(assessment.channels, assessment.evidence.quality, strict=True)
        if quality >= Quality.POPPING
    }
    status.burden = round(assessment.burden, 4)
    if assessment.evidence.evaluated.any():
        status.score = round(assessment.score, 2)
    if assessment.seizure and assessment.state == "ictal":
        status.seizure_seconds = round(assessment.time - assessment.seizure.onset, 3)
    if suppression := assessment.suppression:
        seconds = round(suppression.duration, 3)
        status.suppression = SuppressionStatus(extent=suppression.extent, seconds=seconds)
    return status
