"""Simulated EEG and drawn durations, with hmmlearn as a peer."""

import numpy as np
import pytest
from hmmlearn.hmm import GMMHMM

from detectors.biomarkers import UnsupportedError
from detectors.biomarkers.states import (
    durations,
    fit_gamma,
    likeliest,
    smooth,
    smoothed_states,
    state_shares,
)
from detectors.hmm import ICTAL, SUPPRESSION, StateModel
from tests.eeg import simulated


def test_smoothing_agrees_with_hmmlearn_after_what_was_not_evaluated():
    model, peer = StateModel.default(), GMMHMM(4, 2)
    peer.startprob_, peer.transmat_, peer.weights_ = model.start, model.transitions, model.weights
    peer.means_, peer.covars_ = model.means, model.variances
    points = np.random.default_rng(0).normal(0, 1.5, (3, 200))
    [ours] = smooth(np.hstack([np.full((3, 5), np.nan), points])[:, None], model)
    assert np.isnan(ours[:, :5]).all()
    np.testing.assert_allclose(ours[:, 5:].T, peer.predict_proba(points.T), atol=1e-8)


def test_a_simulated_seizure_and_its_suppression_have_their_planted_lengths_even_in_volts():
    eeg = simulated(220, intracranial=True, n_channels=4, sfreq=256, first_seizure=60)
    states = likeliest(smoothed_states(eeg.data * 1e-6, eeg.sfreq))
    assert durations(states[0], ICTAL) == [pytest.approx(45, abs=5)]
    # It is flat for 35 s, and recovers over 20 s.
    assert durations(states[0], SUPPRESSION) == [pytest.approx(45, abs=10)]
    shares = state_shares(states, onset=60, offset=105)
    assert (shares.suppression_outside_postictal, shares.ictal_in_seizure > 0.8) == (0, True)
    assert state_shares(states, onset=160, offset=170).suppression_outside_postictal > 0.2


def test_noise_is_neither_ictal_nor_suppressed():
    noise = np.random.default_rng(0).standard_normal((4, 120 * 128))
    assert not np.isin(likeliest(smoothed_states(noise, 128)), [ICTAL, SUPPRESSION]).any()


def test_a_run_that_is_cut_off_has_no_duration():
    assert durations([1, 1, 3, 1, 1, 1, 0, 1, -1, 1, 3, 1], 1) == [3]


def test_the_gamma_fit_finds_the_shape_and_its_interval_covers_it():
    random = np.random.default_rng(0)
    fit = fit_gamma(random.gamma(3.54, 10, 5000))
    assert (fit.shape, fit.rate) == pytest.approx((3.54, 0.1), rel=0.05)
    intervals = np.array([fit_gamma(x).shape_interval for x in random.gamma(2.21, 5, (300, 60))])
    assert np.mean((intervals[:, 0] < 2.21) & (intervals[:, 1] > 2.21)) == pytest.approx(
        0.95, abs=0.04
    )
    with pytest.raises(UnsupportedError, match="needs 5 durations"):
        fit_gamma([3, 4])
