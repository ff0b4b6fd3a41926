"""Real EEG, default settings, the strict view. When a figure improves, tighten it here."""

import pytest

from tests.commands import command
from tests.eeg import RECORDINGS, needs_shared


@needs_shared
@pytest.mark.parametrize(
    ("folder", "seizures", "longest_median_delay"),
    [
        ("scalp", 21, 15),
        ("seizure-free", 0, None),
        ("intracranial", 2, 10),
        ("few-channels", 2, 15),
    ],
)
def test_every_seizure_is_found_in_time_with_no_false_alarm(folder, seizures, longest_median_delay):
    results = command("validate", RECORDINGS / folder, "--json", "--jobs", 1).json
    strict = results["overall"]["strict"]
    assert not results["skipped"]
    assert (strict["seizures"], strict["detected"], strict["false_alarms"]) == (
        seizures,
        seizures,
        0,
    )
    assert not seizures or strict["median_delay"] <= longest_median_delay
    assert strict["seconds_not_evaluated"] <= 45 * results["overall"]["recordings"]
