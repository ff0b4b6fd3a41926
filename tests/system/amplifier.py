"""A plain pylsl outlet: `amplifier.py SAMPLES.npy OPTIONS_AS_JSON`. It starts at a first reader."""

import json
import sys
import time
import uuid

import numpy as np
import pylsl


def send(frames, *, name, sfreq, labels, unit, speed, kind="float32", true_rate=None, again=False):
    info = pylsl.StreamInfo(name, "EEG", len(labels), sfreq, kind, uuid.uuid4().hex)
    info.set_channel_labels(labels)
    info.set_channel_units(unit)
    outlet = pylsl.StreamOutlet(info)
    outlet.wait_for_consumers(60)
    origin, rate, length = pylsl.local_clock(), true_rate or sfreq, round(sfreq * speed / 60)
    for start in range(0, len(frames) * (1000 if again else 1), length):
        if again:
            outlet.wait_for_consumers(60)
        chunk = np.ascontiguousarray(frames[start % len(frames) :][:length], kind)
        outlet.push_chunk(chunk, list(origin + (start + np.arange(len(chunk))) / rate))
        time.sleep(length / rate / speed)
    sys.stdin.read()


if __name__ == "__main__":
    send(np.load(sys.argv[1]).T, **json.loads(sys.argv[2]))
