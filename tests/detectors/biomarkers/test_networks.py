"""Planted networks in synthetic signals, and statsmodels and bctpy as peers."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal, stats

from detectors.biomarkers import UnsupportedError, graphs
from detectors.biomarkers.adaptive import adaptive_autoregression, adaptive_dtf, dtf
from detectors.biomarkers.autoregression import (
    Autoregression,
    fit_autoregression,
    independent_channels,
)
from detectors.biomarkers.coherence import (
    DELTA,
    HFO,
    directed_graph,
    global_coherence,
    phase_coherence,
)
from detectors.biomarkers.groups import compare_groups
from detectors.biomarkers.inflow import effective_inflow, gpdc, teager_global

with warnings.catch_warnings(action="ignore"):
    import bct

# 0 drives 1 and 2, and 1 drives 2. 3 is alone.
NETWORK = np.zeros((2, 4, 4))
NETWORK[0] = [[0.5, 0, 0, 0], [0.6, 0.3, 0, 0], [0, 0.5, 0.2, 0], [0, 0, 0, 0.4]]
NETWORK[1] = [[-0.3, 0, 0, 0], [0, -0.2, 0, 0], [-0.7, 0, 0, 0], [0, 0, 0, 0]]


def noise(channels, n_times, seed=0):
    return np.random.default_rng(seed).standard_normal((channels, n_times))


def driven(n_times, coefficients=NETWORK, seed=0):
    x = noise(4, n_times, seed).T.copy()
    for t in range(2, n_times):
        x[t] += coefficients[0] @ x[t - 1] + coefficients[1] @ x[t - 2]
    return x.T


def test_the_autoregression_recovers_the_network_and_agrees_with_statsmodels():
    from statsmodels.tsa.vector_ar.var_model import VAR

    data = driven(20000) + 1000
    ours, theirs = fit_autoregression(data, 7), VAR(data.T).fit(7)
    np.testing.assert_allclose(ours.coefficients, theirs.coefs, atol=1e-3)
    np.testing.assert_allclose(ours.noise, theirs.sigma_u_mle, atol=2e-3)
    np.testing.assert_allclose(
        ours.coefficients, np.vstack([NETWORK, np.zeros((5, 4, 4))]), atol=0.04
    )


@settings(max_examples=10)
@given(st.integers(1, 4), st.integers(1, 5), st.sampled_from([70, 4097, 4101, 9000]))
def test_the_fit_is_the_vieira_morf_lattice(n, order, n_times):
    data = signal.lfilter([1], [1, -0.9], noise(n, n_times))
    ahead = behind = data - data.mean(axis=1, keepdims=True)
    root, inverse = np.linalg.cholesky, np.linalg.inv
    power = back_power = ahead @ ahead.T / n_times
    for _ in range(order):
        f, b = ahead[:, 1:], behind[:, :-1]
        rho = inverse(root(f @ f.T)) @ f @ b.T @ inverse(root(b @ b.T)).T
        a = root(power) @ rho @ inverse(root(back_power))
        c = root(back_power) @ rho.T @ inverse(root(power))
        ahead, behind = f - a @ b, b - c @ f
        power, back_power = power - a @ c @ power, back_power - c @ a @ back_power
    model = fit_autoregression(data, order)
    np.testing.assert_allclose(model.coefficients[-1], a, atol=1e-9)
    np.testing.assert_allclose(model.noise, power, atol=1e-9)


def test_gpdc_has_its_closed_form_and_ignores_a_channels_gain():
    model = Autoregression(np.array([[[0, 0], [0.5, 0]]]), np.diag([1.0, 4.0]))
    expected = [[1 / np.hypot(1, 0.25), 0], [0.25 / np.hypot(1, 0.25), 1]]
    np.testing.assert_allclose(gpdc(model, [10], 100)[0], expected)
    data = driven(4000)
    plain, scaled = (
        effective_inflow(x, 400)["low"].tei for x in (data, data * [[1], [1e-6], [9], [1]])
    )
    np.testing.assert_allclose(plain, scaled, rtol=1e-6)


def test_inflow_ranks_the_sink_first_and_is_small_in_noise():
    inflows = effective_inflow(driven(24000), 400)
    for inflow in inflows.values():
        assert inflow.rank[[2, 1]].tolist() == [1, 2]
        assert inflow.tei[[0, 3]].max() < 0.1 < 0.3 < inflow.tei[1]
        assert (inflow.normalised.mean(), inflow.sd) == pytest.approx((1, inflow.tei.std(ddof=1)))
    assert [*inflows] == ["low", "high", "ultra"]
    quiet = effective_inflow(noise(4, 15000), 250)
    assert ([*quiet], quiet["low"].mean < 0.08) == (["low", "high"], True)


def test_flat_repeated_and_averaged_channels_are_left_out_even_when_rounded():
    data = noise(8, 6000) * 30
    assert independent_channels(data + 2000 * noise(1, 6000, 1)).tolist() == [*range(8)]
    assert len(independent_channels((data - data.mean(axis=0)).round(1))) == 7
    data[2], data[5] = 7, data[1]
    assert independent_channels(data).tolist() == [0, 1, 3, 4, 6, 7]
    assert np.flatnonzero(np.isnan(effective_inflow(data, 100)["low"].rank)).tolist() == [2, 5]
    with pytest.raises(UnsupportedError, match="not independent"):
        fit_autoregression(data)
    with pytest.raises(UnsupportedError, match="2 independent channels"):
        effective_inflow(data[[1, 5]], 100)


@pytest.mark.parametrize("sfreq", [250, 1000])
def test_te_global_of_sines_is_their_mean_squared_speed(sfreq):
    sines = np.outer(np.arange(1, 21), np.sin(2 * np.pi * 9 * np.arange(120 * sfreq) / sfreq))
    expected = np.mean(np.arange(1, 21) ** 2) * (2 * np.pi * 9) ** 2
    np.testing.assert_allclose(teager_global(sines, sfreq), [expected] * 2, rtol=0.03)


def test_the_kalman_filter_without_drift_is_ridge_regression():
    data = stats.zscore(driven(402), axis=1)
    past = np.vstack([data[:, 1:-1], data[:, :-2]])
    expected = np.linalg.solve(past @ past.T + np.eye(8), past @ data[:, 2:].T).T
    *_, (seen, coefficients) = adaptive_autoregression(data, order=2, update=0)
    assert seen == 402
    np.testing.assert_allclose(np.hstack(coefficients), expected, atol=1e-9)


def test_the_adaptive_dtf_follows_a_change_of_driver():
    bands = [[0.5, 1, 1.5], [30, 40, 50]]
    data = np.hstack([driven(8000), driven(8000, seed=1)[::-1], noise(4, 8000, 2)])
    times, flows = adaptive_dtf(data, 200, bands=bands)
    first, second, none = (
        flows[(times > t - 10) & (times < t)].mean(axis=0) for t in (40, 80, 120)
    )
    scale = data.std(axis=1)
    true = dtf(NETWORK * scale / scale[:, None], np.ravel(bands), 200).mean(axis=0)
    np.testing.assert_allclose(first, true, atol=0.08)
    assert [graphs.closeness(flow.T).argmax() for flow in (first, second)] == [0, 3]
    assert np.abs(none - np.eye(4)).max() < 0.06


@settings(max_examples=25)
@given(st.integers(2, 12), st.floats(0.1, 1), st.integers(0, 99))
def test_the_graph_measures_agree_with_bctpy(n, density, seed):
    random = np.random.default_rng(seed)
    weights = random.random((n, n)) * (random.random((n, n)) < density) * (1 - np.eye(n))
    np.testing.assert_allclose(graphs.clustering(weights), bct.clustering_coef_wd(weights))
    assert graphs.global_efficiency(weights) == pytest.approx(bct.efficiency_wei(weights))
    distances = bct.distance_wei(bct.invert(weights))[0]
    np.testing.assert_allclose(graphs.closeness(weights), (n - 1) / distances.sum(axis=1))


def test_tufas_simulation_gives_the_edge_from_p7_to_f8():
    names = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()  # noqa: SIM905
    # The delta hub's degree stands 0.015 above the rest. Chance gives ±0.002 over 5 min.
    data = noise(19, 332 * 400)
    plain = phase_coherence(data, 400, HFO, span=(16, 44)).mean(axis=0)
    assert np.abs(plain[~np.eye(19, dtype=bool)] - 0.5).max() < 0.04
    pairs = {0.7: "P7 P3", 1.5: "P7 O1", 85: "F8 Fp2", 115: "F8 C4"}
    for (frequency, pair), source in zip(pairs.items(), noise(4, 332 * 400, 1), strict=True):
        band = signal.butter(
            2, (0.8 * frequency, 1.2 * frequency), "bandpass", fs=400, output="sos"
        )
        data[[names.index(name) for name in pair.split()]] += 3 * signal.sosfilt(band, source)
    delta, hfo = (phase_coherence(data, 400, band, span=(16, 316)) for band in (DELTA, HFO))
    source, sink = np.divmod(directed_graph(delta, hfo).mean(axis=0).argmax(), 19)
    assert (len(delta), names[source], names[sink]) == (300, "P7", "F8")


def test_phase_coherence_is_that_of_mnes_wavelet_and_ignores_a_lag():
    from mne.time_frequency import tfr_array_morlet

    data = noise(3, 60 * 100)
    data[2] = np.roll(data[0], 1)
    [waves] = tfr_array_morlet(data[None], 100, [2], n_cycles=8.07, verbose=False)[:, :, 0]
    turns = np.exp(1j * np.angle(waves[0] * waves[1].conj()))
    expected = [abs(turns[centre - 200 : centre + 200].mean()) for centre in range(1050, 5000, 100)]
    coherence = phase_coherence(data, 100, (2, 2), span=(10, 50))
    assert np.abs(coherence[:, 0, 1] - expected).mean() < 0.04
    assert coherence[:, 0, 2].min() > 0.99
    np.testing.assert_allclose(global_coherence(np.array([np.eye(4), np.ones((4, 4))])), [0.25, 1])


def test_two_groups_differ_by_what_was_planted_and_not_by_chance():
    first, second = noise(2, 40)
    found = compare_groups([*first, np.nan], second + 2)
    error = np.sqrt((first.var() + second.var()) / 40)
    expected = second.mean() + 2 - first.mean() + 1.96 * error * np.array([-1, 1])
    assert (found.sizes, found.interval) == ((40, 40), pytest.approx(expected, abs=0.03))
    # The chance that four values all lie above, or all below, four others.
    assert compare_groups([1, 2, 3, 4], [5, 6, 7, 8]).p == pytest.approx(2 / 70)
    alike = [compare_groups(*np.split(row, [8])).p for row in noise(200, 22)]
    assert 0.01 <= np.mean(np.less(alike, 0.05)) <= 0.095
