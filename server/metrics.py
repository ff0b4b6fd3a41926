"""The ward's figures, for Prometheus."""

from collections import Counter
from collections.abc import Iterator
from typing import get_args

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from monitor.events import Kind
from monitor.status import STATES
from monitor.ward import Ward

_PREFIX = "seizure_monitor_"


class WardCollector(Collector):
    def __init__(self, ward: Ward) -> None:
        self._ward = ward

    def collect(self) -> Iterator[Metric]:
        samples = CounterMetricFamily(f"{_PREFIX}samples", "Samples received", labels=["bed"])
        overruns = CounterMetricFamily(
            f"{_PREFIX}overrun_samples", "Samples lost to a full buffer", labels=["bed"]
        )
        lag = GaugeMetricFamily(
            f"{_PREFIX}lag_seconds", "Time since the detectors last caught up", labels=["bed"]
        )
        states = GaugeMetricFamily(
            f"{_PREFIX}state", "1 for a bed's state", labels=["bed", "state"]
        )
        unrecorded = CounterMetricFamily(
            f"{_PREFIX}unrecorded_samples",
            "Samples that a slow disk kept from clips",
            labels=["bed"],
        )
        for name, bed in self._ward.beds.items():
            samples.add_metric([name], bed.n_samples)
            overruns.add_metric([name], bed.feed.overrun_samples)
            lag.add_metric([name], bed.lag)
            unrecorded.add_metric([name], bed.care.recorder.dropped_samples)
            current = bed.status().state
            for state in STATES:
                states.add_metric([name, state], state == current)
        last_seq, alarms = self._ward.log.open_alarms()
        counts = Counter(alarm.kind for alarm in alarms)
        open_alarms = GaugeMetricFamily(f"{_PREFIX}open_alarms", "Open alarms", labels=["kind"])
        for kind in get_args(Kind):
            open_alarms.add_metric([kind], counts[kind])
        raised = CounterMetricFamily(f"{_PREFIX}alarms", "Alarms raised", labels=["bed", "kind"])
        for labels, count in self._ward.log.raised.copy().items():
            raised.add_metric(labels, count)
        events = CounterMetricFamily(f"{_PREFIX}events", "Events so far", value=last_seq)
        yield CounterMetricFamily(
            f"{_PREFIX}skipped_minutes",
            "Minutes whose slow trends gave way to the detectors",
            value=self._ward.slow_trends.skipped,
        )
        yield from (samples, overruns, unrecorded, lag, states, open_alarms, raised, events)
