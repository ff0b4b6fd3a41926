"""What version 1 of results.json looked like, from simulated EEG. Never change that file."""

import json
from pathlib import Path

import pytest

from tests.commands import command

SAMPLE = Path(__file__).with_name("report-1") / "results.json"


def test_compare_opens_it(tmp_path):
    text = SAMPLE.read_text(encoding="utf-8")
    for group in "ab":
        for subject in (f"{group}{number}" for number in range(4)):
            (folder := tmp_path / group / subject).mkdir(parents=True)
            own = text.replace('"subject": "simulated"', f'"subject": "{subject}"')
            (folder / "results.json").write_text(own, encoding="utf-8")
    results = command("compare", tmp_path / "a", tmp_path / "b", "--json").json
    clustering = json.loads(text)["analyses"]["directed_graph"]["clustering"]["during"]
    assert (results["subjects"], results["modalities"]) == ([4, 4], ["intracranial"])
    assert results["measures"]["clustering_during"]["means"] == pytest.approx([clustering] * 2)
    assert all(measure["sizes"] == [4, 4] for measure in results["measures"].values())
