"""Compares a measure between two groups of patients, as Tufa et al. 2022 do."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from detectors.biomarkers.segments import UnsupportedError

_FEWEST = 3
_RESAMPLES = 5000


@dataclass(frozen=True)
class Comparison:
    sizes: tuple[int, int]
    means: tuple[float, float]
    # The second mean less the first, and its 95% percentile bootstrap interval.
    difference: float
    interval: tuple[float, float]
    # Of the two-sided Wilcoxon rank-sum test.
    p: float


def compare_groups(first: ArrayLike, second: ArrayLike, *, seed: int = 0) -> Comparison:
    """Give one value for each patient. NaN is left out.

    With under 10 in a group the interval is too narrow, so trust `p` then.
    """
    a, b = (v[np.isfinite(v)] for v in (np.asarray(group, float) for group in (first, second)))
    if min(len(a), len(b)) < _FEWEST:
        raise UnsupportedError(f"It needs {_FEWEST} in each group, and has {len(a)} and {len(b)}.")
    random = np.random.default_rng(seed)
    of_a, of_b = (random.choice(v, (_RESAMPLES, len(v))).mean(axis=1) for v in (a, b))
    low, high = np.quantile(of_b - of_a, [0.025, 0.975]).tolist()
    return Comparison(
        (len(a), len(b)),
        (float(a.mean()), float(b.mean())),
        float(b.mean() - a.mean()),
        (low, high),
        float(stats.mannwhitneyu(a, b).pvalue),
    )
