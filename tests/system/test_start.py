"""Kernels are ready before the first sample, wherever the program is installed."""

import json
import os
import subprocess
import sys

import pytest

from tests.commands import AS_USER

MODULE = """
from detectors.dsp.kernels import kernel

@kernel
def twice(x):
    return 2 * x

print(twice(21), sum(twice.stats.cache_hits.values()))
"""


def test_no_kernel_is_compiled_once_the_ward_has_started(tmp_path):
    command = [sys.executable, "-m", "tests.system.late_kernels", tmp_path]
    kernels = json.loads(subprocess.check_output(command))
    assert kernels["at start"] > 10
    assert kernels["late"] == []


@pytest.mark.parametrize(("home_mode", "cached"), [(0o700, "1"), (0o500, "0")])
def test_kernels_compile_in_a_read_only_installation(tmp_path, home_mode, cached):
    installed, home = tmp_path / "installed", tmp_path / "home"
    installed.mkdir()
    (installed / "module.py").write_text(MODULE)
    installed.chmod(0o500)
    home.mkdir(home_mode)
    env = os.environ | {"HOME": str(home), "XDG_CACHE_HOME": str(home), "NUMBA_CACHE_DIR": ""}
    command = [*AS_USER, sys.executable, installed / "module.py"]
    runs = [subprocess.check_output(command, env=env, text=True).split() for _ in range(2)]
    assert runs == [["42", "0"], ["42", cached]]
    assert [path.name for path in installed.iterdir()] == ["module.py"]
