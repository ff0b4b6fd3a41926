"""Postictal suppression: how widespread it is, and how long it has lasted."""

import math
from dataclasses import dataclass
from typing import Literal

from detectors.arrays import Mask
from detectors.evidence import Evidence
from detectors.hmm import SUPPRESSION
from detectors.quality import Quality

# Staff handle the patient at this time, so a few channels and a few seconds may disagree.
_GENERALISED_SHARE = 0.7
_LONGEST_INTERRUPTION = 3.0
# Some patients' normal EEG is under the microvolt limit, so the power must also have halved.
_LOG_HALF = math.log(0.5)
# Whatever a fitted model calls suppression, the amplitude must have halved.
_LOG_QUARTER = math.log(0.25)


@dataclass(frozen=True)
class Suppression:
    extent: Literal["generalised", "partial"]
    onset: float
    duration: float


class _Spell:
    """A stretch of time over which something holds, but for short interruptions."""

    def __init__(self) -> None:
        self.onset = self.last = -math.inf

    def update(self, holds: bool, time: float) -> bool:
        if holds:
            if time - self.last > _LONGEST_INTERRUPTION + 1:
                self.onset = time - 1
            self.last = time
        return time - self.last <= _LONGEST_INTERRUPTION


class SuppressionTracker:
    """A channel is suppressed if the HMM says so, if it is under the amplitude limit, or flat."""

    def __init__(self) -> None:
        self._generalised = _Spell()
        self._partial = _Spell()

    def update(
        self, evidence: Evidence, time: float, *, microvolts: float | None, scalp: Mask
    ) -> Suppression | None:
        """Take a postictal second. Without trusted units, `microvolts` is None."""
        flat = evidence.armed & (evidence.quality == Quality.FLAT)
        low = (evidence.states[SUPPRESSION] > 0.5) & (evidence.log_power_ratio < _LOG_QUARTER)
        if microvolts is not None:
            # A sine has a mean square of an eighth of its peak-to-peak amplitude squared.
            under = evidence.power < microvolts**2 / 8
            low |= scalp & under & (evidence.log_power_ratio < _LOG_HALF)
        count, judged = (low | flat).sum(), (evidence.evaluated | flat).sum()
        generalised = self._generalised.update(count >= _GENERALISED_SHARE * judged > 0, time)
        partial = self._partial.update(low.sum() >= max(1, 0.2 * judged), time)
        if not (generalised or partial):
            return None
        spell = self._generalised if generalised else self._partial
        extent: Literal["generalised", "partial"] = "generalised" if generalised else "partial"
        return Suppression(extent, spell.onset, spell.last - spell.onset)
