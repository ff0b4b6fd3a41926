"""Prints the kernels that a ward compiles or loads only after it has started."""

import gc
import json
import sys
from pathlib import Path

from numba.core.dispatcher import Dispatcher

from tests.eeg import simulated
from tests.live import eventually
from tests.served_ward import served_ward


def ready():
    kernels = (thing for thing in gc.get_objects() if type(thing).__base__ is Dispatcher)
    return {f"{kernel.__name__}{types}" for kernel in kernels for types in kernel.signatures}


with served_ward(Path(sys.argv[1])) as served:
    at_start = ready()
    seizing = dict(first_seizure=45, seizure_length=15, suppression=0)
    served.add(simulated(130, **seizing), "scalp")
    for sfreq in 250, 2048:
        eeg = simulated(130, intracranial=True, n_channels=5, sfreq=sfreq, **seizing)
        served.add(eeg, str(sfreq))
    eventually(lambda: len(served.alarms("seizure")) == 3)
    eventually(lambda: all(bed["slow_trends"] for bed in served.get("beds")))
    for stay in served.get("stays"):
        served.get(f"stays/{stay['id']}/trends")
        page = f"/api/v1/stays/{stay['id']}/eeg?start=50&notch=50&montage=average"
        served.http.get(page).raise_for_status()
    print(json.dumps({"at start": len(at_start), "late": sorted(ready() - at_start)}))
