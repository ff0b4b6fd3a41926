"""Planted answers in synthetic signals, and tensorpac and MNE as peers."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from detectors.biomarkers import UnsupportedError
from detectors.biomarkers.coupling import (
    comodulogram,
    modulation_index,
    modulogram,
    surrogate_test,
)
from detectors.biomarkers.dynamics import dominant_phase, fit_beta
from detectors.biomarkers.filter_bank import FilterBank, Transform, band_pass, morlet
from detectors.biomarkers.localisation import (
    amplitude_bands,
    five_epochs,
    kruskal_wallis,
    laterality,
    peaks,
    phase_bands,
    rank_channels,
)
from detectors.biomarkers.postictal import (
    AMPLITUDES,
    PHASES,
    area_of_coupling,
    binned,
    global_pac,
    marker_test,
)
from detectors.biomarkers.synchronisation import (
    AMPLITUDE_BANDS,
    PHASE_BANDS,
    si_grid,
    si_over_time,
    si_z_scores,
)

SFREQ = 400
GRID = dict(phases=phase_bands([2, 4, 6, 8]), amplitudes=amplitude_bands([40, 80, 120]))


def noise(channels, seconds, seed=0, sfreq=SFREQ):
    return np.random.default_rng(seed).standard_normal((channels, seconds * sfreq))


def coupled(slow, fast, seconds, *, at=0.0, seed=0, sfreq=SFREQ):
    """A rhythm in the band `slow`, with `fast` strongest at its phase `at`, in noise."""
    source, background = noise(2, seconds, seed, sfreq)
    sos = signal.butter(3, slow, "bandpass", fs=sfreq, output="sos")
    phase = np.angle(signal.hilbert(signal.sosfiltfilt(sos, source)))
    carrier = np.cos(2 * np.pi * fast * np.arange(phase.size) / sfreq)
    return 3 * np.cos(phase) + (1 + np.cos(phase - at)) * carrier + 0.5 * background


def holds_five_percent(p):
    """Within three standard errors."""
    return abs(np.mean(np.asarray(p) <= 0.05) - 0.05) <= 3 * np.sqrt(0.05 * 0.95 / len(p))


@settings(max_examples=20)
@given(st.floats(6, 150), st.floats(-3, 3), st.floats(1, 300), st.booleans())
def test_a_filter_keeps_a_sines_amplitude_and_phase_at_any_rate(frequency, phase, rate, wavelet):
    one = morlet(frequency) if wavelet else band_pass((frequency - 3, frequency + 1))
    transform = Transform(20 * SFREQ, SFREQ, [one])
    bank = FilterBank([one], transform, rate)
    wave = np.cos(2 * np.pi * frequency * np.arange(20 * SFREQ) / SFREQ + phase)
    kept = bank.samples((8, 12))
    times = np.arange(kept.start, kept.stop) / bank.rate - transform.lead
    expected = np.exp(1j * (2 * np.pi * frequency * times + phase)) / wave.std()
    np.testing.assert_allclose(bank(transform(wave))[0, kept], expected, atol=0.005)


def test_the_wavelet_is_the_papers():
    times = np.arange(-4 * SFREQ, 4 * SFREQ + 1) / SFREQ * 5 / 0.8125
    wavelet = np.exp(-(times**2) / 5 + 2j * np.pi * 0.8125 * times)
    response = np.abs(np.fft.fft(wavelet))
    frequencies = np.fft.fftfreq(len(times), 1 / SFREQ)
    np.testing.assert_allclose(morlet(5).gain(frequencies), response / response.max(), atol=1e-3)


def test_torts_index_agrees_with_tensorpac():
    with warnings.catch_warnings(action="ignore"):
        from tensorpac.methods import modulation_index as theirs
    random = np.random.default_rng(0)
    phases = random.uniform(-np.pi, np.pi, (3, 4000))
    amplitudes = random.rayleigh(size=(4, 4000)) * (
        1 + np.outer([0, 0.1, 0.5, 1], np.cos(phases[0]))
    )
    expected = [theirs(phase[None], amplitudes).ravel() for phase in phases]
    np.testing.assert_allclose(modulation_index(phases, amplitudes), expected, rtol=1e-4, atol=2e-7)


def test_the_index_runs_from_0_to_1_and_needs_every_bin():
    phase = np.linspace(-3.14, 3.14, 1800)
    amplitudes = [np.ones(1800), phase < -2.8]
    np.testing.assert_allclose(modulation_index(phase, amplitudes), [[0, 1]], atol=1e-6)
    assert np.isnan(modulation_index(phase / 2, amplitudes)).all()


@pytest.mark.parametrize("scale", [1e-6, 1e4])
def test_the_comodulogram_finds_the_planted_bands_in_any_unit(scale):
    data = np.vstack([coupled((5.5, 6.5), 80, 14), noise(1, 14, 5), np.ones(14 * SFREQ)]) * scale
    test = surrogate_test(data, SFREQ, span=(2, 12), **GRID)
    np.testing.assert_array_equal(test.mi, comodulogram(data, SFREQ, span=(2, 12), **GRID))
    strength, phase, amplitude = peaks(test.mi)
    assert (phase[0], amplitude[0]) == (2, 1)
    # 1 + cos φ has an index of (1 − log 2) / log 18, and noise lowers that.
    assert 0.06 < strength[0] < (1 - np.log(2)) / np.log(18)
    assert (test.p_of_peak[0] < 0.05 < test.p_of_peak[1], strength[1] < 0.005) == (True, True)
    assert rank_channels(strength).tolist() == [0, 1]
    sides = np.array([[0, 1, 0], [1, 0, 1]], bool)
    assert laterality(strength, left=sides[0], right=sides[1]) < -0.9


@pytest.mark.parametrize("at", [-2.5, -1, 0, 1.3, 3])
def test_the_modulogram_finds_the_planted_phase(at):
    found = modulogram(
        [coupled((5.5, 6.5), 80, 14, at=at)], SFREQ, phase=(5, 7), amplitude=(70, 90)
    )
    assert found.times.tolist() == [5, 6, 7, 8, 9]
    assert np.abs(np.angle(np.exp(1j * (found.preferred_phase - at)))).max() < 0.1
    assert found.mi.min() > 0.06


@pytest.mark.parametrize("edge", [-1, 1])
def test_fall_max_is_ripple_where_the_waveform_falls(edge):
    times = np.arange(10 * SFREQ) / SFREQ
    wave = np.sin(2 * np.pi * 3.1 * times)
    ripple = 0.2 * (edge * np.gradient(wave) > 0) * np.sin(2 * np.pi * 90 * times)
    found = modulogram([wave + ripple], SFREQ, phase=(2, 4), amplitude=(70, 110))
    assert found.preferred_phase.item() == pytest.approx(-edge * np.pi / 2, abs=0.1)
    assert found.falling_share.item() == pytest.approx((1 - edge) / 2, abs=0.1)


def test_the_surrogate_tests_hold_their_level():
    brown = signal.lfilter([1], [1, -0.95], noise(400, 14, sfreq=200))
    small = dict(phases=phase_bands([1, 4]), amplitudes=amplitude_bands([30, 60]), span=(2, 12))
    # A seed for each channel, since channels that share their shifts share those shifts' luck.
    tests = [
        surrogate_test(rows, 200, n_surrogates=99, seed=n, **small)
        for n, rows in enumerate(np.split(brown, 40))
    ]
    assert holds_five_percent(np.concatenate([test.p_of_peak for test in tests]))
    assert holds_five_percent(np.concatenate([test.p[:, 1, 0] for test in tests]))
    pairs = np.split(brown, 200)
    assert holds_five_percent(
        [marker_test(x, 200, n_surrogates=19, seed=n)[1] for n, x in enumerate(pairs)]
    )


def test_kruskal_wallis_tells_the_coupled_epoch_and_holds_its_level():
    data = noise(6, 110)
    epochs = five_epochs(40, 70)
    assert [*epochs.values()] == [(5, 15), (40, 50), (50, 60), (60, 70), (95, 105)]
    data[:, 50 * SFREQ : 60 * SFREQ] = [coupled((5.5, 6.5), 80, 10, seed=n) for n in range(6)]
    test = kruskal_wallis(
        [peaks(comodulogram(data, SFREQ, span=s, **GRID))[0] for s in epochs.values()]
    )
    assert (test.p < 0.01, test.mean_ranks[2]) == (True, 27.5)
    random = np.random.default_rng(0)
    assert holds_five_percent([kruskal_wallis(random.random((5, 20))).p for _ in range(400)])


def test_the_si_grid_finds_beta_with_high_gamma_and_nothing_in_noise():
    data = np.vstack([coupled((16, 20), 115, 30, sfreq=600), noise(12, 30, 1, sfreq=600)])
    grid = si_grid(data, 600, span=(1, 29))
    _, phase, amplitude = peaks(grid.t)
    assert PHASE_BANDS[phase[0]][0] <= 18 <= PHASE_BANDS[phase[0]][1]
    assert AMPLITUDE_BANDS[amplitude[0]][0] <= 115 <= AMPLITUDE_BANDS[amplitude[0]][1]
    assert (grid.si[0, 7, 7] > 0.95, grid.p[0, 7, 7] < 1e-6) == (True, True)
    assert (grid.p[1:] < 0.05).any(axis=(1, 2)).sum() <= 2
    one = si_grid(noise(400, 20), SFREQ, phase_bands=[(16, 20)], amplitude_bands=[(80, 150)])
    assert holds_five_percent(one.p.ravel())


def test_si_over_time_rises_on_the_coupled_contact_and_is_a_z_score_on_the_others():
    data = noise(40, 100)
    data[0, 60 * SFREQ : 80 * SFREQ] = coupled((14, 24), 115, 20)
    times, values = si_over_time(data, SFREQ)
    z = si_z_scores(values, times < 50, average=10)
    assert z[0, (times > 64) & (times < 76)].min() > 8 > 4 > np.abs(z[0, times < 54]).max()
    assert z[1:, times > 55].std() == pytest.approx(1, abs=0.15)


def test_postictal_coupling_shows_in_the_area_the_bins_and_the_marker():
    baseline = noise(3, 40, 9)
    after = np.array([coupled((0.8, 1.2), 40, 40, seed=seed) for seed in range(3)])
    before_map, after_map = (global_pac(x, SFREQ, span=(5, 35)) for x in (baseline, after))
    _, phase, amplitude = peaks(after_map)
    assert (PHASES[phase], AMPLITUDES[amplitude]) == (
        pytest.approx(1, abs=0.2),
        pytest.approx(40, abs=3),
    )
    area = area_of_coupling(before_map, after_map)
    assert (area.baseline, area.postictal > 20) == (0, True)
    assert binned(after_map).shape == (9, 7)
    assert binned(after_map)[1, 0] == np.median(after_map[5:10, :10])
    assert marker_test(after, SFREQ, span=(5, 35))[1] < 0.05 < marker_test(baseline, SFREQ)[1]


@pytest.mark.parametrize("beta", [1 / 12, 1 / 20])
def test_a_planted_beta_is_recovered_from_the_signal(beta):
    times = np.arange(100 * SFREQ) / SFREQ
    phase = 2 * np.pi * np.cumsum(1 + 8 * beta * times * np.exp(-beta * times)) / SFREQ
    wave = np.cos(phase) + 0.5 * (1 + np.cos(phase)) * np.cos(2 * np.pi * 80 * times)
    centres, [track] = dominant_phase(wave + 0.3 * noise(1, 100), SFREQ)
    fit = fit_beta(centres, track, duration=100, suppression=10)
    assert fit.beta == pytest.approx(beta, rel=0.15)
    assert fit.curve(1 / beta) == pytest.approx(1 + 8 / np.e, abs=0.5)
    for change, why in [({"suppression": 20}, "20%"), ({"suppression": None}, "not known")]:
        with pytest.raises(UnsupportedError, match=f"No valid fit.*{why}"):
            fit_beta(centres, track, duration=100, **change)
    with pytest.raises(UnsupportedError, match="under 2 Hz"):
        fit_beta(centres, track / 3, duration=100, suppression=0)


def test_noise_has_no_valid_beta():
    centres, tracks = dominant_phase(noise(20, 60), SFREQ, amplitudes=AMPLITUDES[::5])
    for track in tracks:
        with pytest.raises(UnsupportedError, match="No valid fit"):
            fit_beta(centres, track, duration=60, suppression=0)


@pytest.mark.parametrize(
    ("data", "options", "error", "words"),
    [
        (noise(1, 10)[0], {}, ValueError, "channels × times"),
        (noise(1, 10) * np.nan, {}, ValueError, "NaN"),
        (noise(1, 10), {"span": (5, 11)}, ValueError, "not within"),
        (noise(1, 10), {"phases": [(4, 2)]}, ValueError, "not a band"),
        (noise(1, 10), {"amplitudes": [190]}, UnsupportedError, "rate of 400 Hz lacks"),
        (noise(1, 10)[:, :99], {}, UnsupportedError, "needs 1 s"),
    ],
)
def test_bad_input_is_refused_in_words(data, options, error, words):
    with pytest.raises(error, match=words):
        comodulogram(data, SFREQ, **GRID | options)
