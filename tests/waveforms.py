"""Artefacts, normal rhythms and seizures to add to EEG. They share no code with the simulator."""

import numpy as np
from scipy import signal

JAW = dict(T7=1, T8=0.9, F7=0.7, F8=0.75, P7=0.5, P8=0.45, C3=0.2, C4=0.2, Fp1=0.3, Fp2=0.3)
EYES = dict(Fp1=1, Fp2=0.95, F7=0.4, F8=0.4, F3=0.35, F4=0.35, Fz=0.3, C3=0.1, C4=0.1, Cz=0.1)
BACK = dict(O1=1, O2=0.9, P3=0.6, P4=0.6, Pz=0.65, P7=0.55, P8=0.5, C3=0.15, C4=0.15, Cz=0.15)
VERTEX = dict(Cz=1, C3=0.7, C4=0.7, Fz=0.6, Pz=0.6, F3=0.4, F4=0.4, P3=0.4, P4=0.4)
LEFT_TEMPLE = dict(T7=1, F7=0.7, P7=0.4, C3=0.35, F3=0.15, Fp1=0.15, P3=0.1)


def muscle(eeg, rng, low=20):
    sos = signal.butter(2, low, "highpass", fs=eeg.sfreq, output="sos")
    noise = signal.sosfilt(sos, rng.standard_normal(eeg.data.shape))
    return noise / noise.std()


def pulses(eeg, rng, rate, width):
    """Gaussian bumps, at `rate` a second give or take a tenth."""
    times = eeg.times
    centres = np.cumsum(rng.normal(1, 0.1, int(times[-1] * rate))) / rate
    return sum(np.exp(-0.5 * ((times - centre) / width) ** 2) for centre in centres)


def chewing(eeg, rng, size=1.0, rate=1.4, low=20):
    bites = pulses(eeg, rng, rate, 0.13 / rate)
    return size * eeg.field(**JAW) * (120 * muscle(eeg, rng, low) + 60) * bites


def blinking(eeg, rng, size=1.0, rate=1.5):
    return size * 200 * eeg.field(**EYES) * pulses(eeg, rng, rate, 0.06)


def popping(eeg, rng, size=1.0, rate=2.0):
    jumps = (rng.random(eeg.times.size) < rate / eeg.sfreq) * 400.0
    return size * eeg.field(C3=1) * signal.lfilter([1], [1, -np.exp(-10 / eeg.sfreq)], jumps)


def loose_lead(eeg, rng, size=1.0):
    noise = 100 * rng.standard_normal(eeg.times.size) + 300 * np.sin(2 * np.pi * 4 * eeg.times)
    return size * eeg.field(T7=1) * noise


def unplugging(eeg, rng, size=1.0):
    """Open inputs pick up hum, drift and noise."""
    hum = rng.uniform(500, 2000, (len(eeg.data), 1)) * np.sin(2 * np.pi * 50 * eeg.times)
    white = rng.standard_normal(eeg.data.shape)
    return size * (hum + 60 * white + 10 * np.cumsum(white[::-1], axis=1)) - eeg.data


def alpha(eeg, rng, size=1.0, frequency=10.0):
    phase = 2 * np.pi * frequency * eeg.times + np.sin(eeg.times + rng.uniform(0, 6))
    return size * 60 * eeg.field(**BACK) * (1 + 0.3 * np.sin(2 * eeg.times)) * np.sin(phase)


def spindles(eeg, rng, size=1.0, frequency=13.0):
    waves = np.sin(2 * np.pi * frequency * eeg.times)
    return size * 50 * eeg.field(**VERTEX) * pulses(eeg, rng, 0.25, 0.4) * waves


def slow_waves(eeg, rng, size=1.0, high=2.0):
    sos = signal.butter(4, (0.5, high), "bandpass", fs=eeg.sfreq, output="sos")
    waves = signal.sosfilt(sos, rng.standard_normal(eeg.data.shape))
    return size * 70 * waves / waves.std()


ARTEFACTS = (chewing, blinking, popping, loose_lead, unplugging, alpha, spindles, slow_waves)


def temporal_seizure(eeg, start):
    """A sharp rhythm that slows from 6.5 Hz towards 4 Hz."""
    since = np.maximum(eeg.times - start, 0)
    phase = 2 * np.pi * (4 * since + 50 * (1 - np.exp(-since / 20)))
    return 120 * eeg.field(**LEFT_TEMPLE) * (np.sin(phase) + 0.3 * np.sin(2 * phase))


def spike_and_wave(eeg):
    within = eeg.times * 3 % 1
    shape = 1.5 * np.exp(-0.5 * ((within - 0.1) / 0.04) ** 2) - np.sin(2 * np.pi * within)
    return 150 * eeg.field(Fz=1, F3=0.9, F4=0.9, Cz=0.6, C3=0.5, C4=0.5, F7=0.5, F8=0.5) * shape


def convulsion(eeg, rng, start):
    """Muscle that hides the brain: tonic for 20 s, then clonic."""
    jerks = np.where(eeg.times < start + 20, 1, pulses(eeg, rng, 2.5, 0.05))
    return 300 * muscle(eeg, rng, 10) * jerks
