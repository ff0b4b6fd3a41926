"""How finely a report looks. What is not here is as in the papers on both grids."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Grid:
    name: str
    # Zhang's band centres, in Hz: first, last and step.
    phases: tuple[float, float, float]
    amplitudes: tuple[float, float, float]
    # The highest wavelet amplitude, in Hz.
    wavelet_top: float
    # Seconds: SI's average, between two DTFs, and the least for an inflow.
    si_average: float
    dtf_hop: float
    shortest_inflow: float


GRIDS = {
    "default": Grid("default", (0.5, 10, 0.5), (20, 250, 10), 100, 10, 2, 20),
    "papers": Grid("papers", (0.2, 10, 0.1), (11, 400, 1), 200, 60, 0.04, 60),
}


def steps(first: float, last: float, step: float) -> tuple[float, ...]:
    return tuple(np.arange(first, last + 1e-6, step).round(3).tolist())
