"""What a detector knows of its patient, in a form that another detector can take over."""

from dataclasses import dataclass

from detectors.arrays import Floats, Indices
from detectors.history import Seizure


@dataclass(frozen=True)
class Memory:
    time: float
    # The baseline: centre and spread × features × channels, and the seconds behind each channel.
    channels: tuple[str, ...]
    estimates: Floats
    count: Indices
    seizures: tuple[Seizure, ...]
    # Whether the last of those may still be going on.
    in_seizure: bool
    postictal_until: float
