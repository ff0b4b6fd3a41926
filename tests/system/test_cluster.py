"""`validate --scheduler` on a real Dask scheduler and real workers, all on loopback."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dask
import pytest
from distributed import Client

from tests.commands import COMMAND, command
from tests.eeg import simulated
from tests.live import PATIENCE, eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs signals and /proc")

ROOT = Path(__file__).parents[2]
EEG = simulated(120, intracranial=True, n_channels=2, sfreq=128, first_seizure=60, suppression=0)

# `dask scheduler` would also open an HTTP port.
SCHEDULER = """
import asyncio, sys
from distributed import Scheduler
Scheduler.start_http_server = lambda self, *_, **__: setattr(self, "http_server", None)
async def main():
    async with Scheduler(host="127.0.0.1", port=0, dashboard=False, allowed_failures=1) as s:
        print(s.address, flush=True)
        await s.finished()
asyncio.run(main())
"""
WORKER = """
import asyncio, sys
from distributed import Worker
Worker.start_http_server = lambda self, *_, **__: None
async def main():
    async with Worker(sys.argv[1], host="127.0.0.1", nthreads=1, dashboard=False) as worker:
        print(worker.address, flush=True)
        await worker.finished()
asyncio.run(main())
"""


@contextmanager
def process(*arguments, **options):
    with subprocess.Popen([*map(str, arguments)], stdout=-1, text=True, **options) as child:
        try:
            yield child
        finally:
            child.kill()


class Cluster:
    def __init__(self, stack, folder):
        self._stack, self._folder = stack, folder
        # The scheduler needs no seizure-monitor.
        self.scheduler, self.address = self._start(SCHEDULER, without_package(folder))
        self.client = stack.enter_context(Client(self.address, set_as_default=False))
        self.workers = {}

    def _start(self, script, packages, *arguments):
        env = {**os.environ, "PYTHONPATH": str(packages), "TMPDIR": str(self._folder)}
        child = self._stack.enter_context(
            process(sys.executable, "-c", script, *arguments, cwd=self._folder, env=env)
        )
        return child, child.stdout.readline().strip()

    def add_worker(self, packages=ROOT):
        child, address = self._start(WORKER, packages, self.address)
        self.workers[address] = child
        return address

    def kill(self, address):
        self.workers.pop(address).kill()
        eventually(lambda: address not in self.client.nthreads())

    def busy(self):
        running = self.client.run(lambda dask_worker: len(dask_worker.active_keys))
        return [address for address, count in running.items() if count]

    def validating(self, folder, cache, **options):
        arguments = ["validate", folder, "--json", "--cache", cache, "--scheduler", self.address]
        env = {**os.environ, "PYTHONPATH": str(ROOT)}
        return process(*COMMAND, *arguments, stderr=-1, env=env, **options)

    def refusal(self, folder, cache):
        return command("validate", folder, "--cache", cache, "--scheduler", self.address).refusal


def without_package(folder):
    (folder / "bare").mkdir(exist_ok=True)
    (folder / "bare/monitor.py").write_text("raise ModuleNotFoundError('No module named monitor')")
    return folder / "bare"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path_factory.mktemp("cluster"))


@pytest.fixture
def working(cluster):
    if not cluster.workers:
        cluster.add_worker()
    return cluster


@pytest.fixture
def impatient():
    with dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
        yield


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    for number, onset in enumerate([60, 60, 5, 60]):
        path = EEG.cut(number).save(folder / f"sub-{number % 2}/{number}.edf")
        path.with_suffix(".tsv").write_text(f"onset\tduration\teventType\n{onset - 3}\t40\tsz")
    slow = EEG.but(sfreq=64).save(folder / "sub-1/slow.edf")
    slow.with_suffix(".tsv").write_text("onset\tduration\teventType\n0\t1\tbckg")
    return folder


@pytest.fixture(scope="module")
def long_archive(tmp_path_factory):
    """A day, which would take far longer than a test waits."""
    folder = tmp_path_factory.mktemp("long")
    data = EEG.cut(0, 50).save(folder / "a.edf").read_bytes()
    header, records = data[:768], data[768:]
    (folder / "a.edf").write_bytes(header[:236] + b"86400   " + header[244:] + records * 1728)
    (folder / "a.tsv").write_text("onset\tduration\teventType\n0\t1\tbckg")
    return folder


def test_the_figures_are_those_of_a_local_run_though_a_worker_dies(working, archive, tmp_path):
    local = command("validate", archive, "--json", "--jobs", 1, "--cache", tmp_path / "local").json
    assert (local["overall"]["strict"]["detected"], len(local["skipped"])) == (3, 1)
    doomed = working.add_worker()
    # By a relative path, from a folder that is not the workers'.
    with working.validating(archive.name, tmp_path / "cache", cwd=archive.parent) as run:
        eventually(lambda: doomed in working.busy())
        working.kill(doomed)
        out, err = run.communicate(timeout=PATIENCE)
    assert (run.returncode, "Traceback" in err) == (0, False)
    assert json.loads(out) == json.loads(json.dumps(local).replace(f"{archive.parent}/", ""))
    options = ["--json", "--cache", tmp_path / "cache", "--scheduler", working.address]
    again = command("validate", archive, *options)
    assert (again.json, "Resumed: 4 of 5" in again.err) == (local, True)


def test_ctrl_c_stops_the_running_task_too(working, long_archive, tmp_path):
    def listen():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with working.validating(long_archive, tmp_path, preexec_fn=listen) as run:
        eventually(working.busy)
        run.send_signal(signal.SIGINT)
        assert (*run.communicate(timeout=PATIENCE), run.returncode) == ("", "", 130)
    eventually(lambda: not working.busy())
    assert not any(working.client.processing().values())


def test_a_file_that_a_worker_lacks_ends_the_run(working, archive, tmp_path, monkeypatch):
    # Each process sees its own working folder there.
    monkeypatch.chdir(archive)
    path = "/proc/self/cwd/sub-0/0.edf"
    assert f"cannot read {path} (No such file" in working.refusal(path, tmp_path)
    [folder] = working.client.run(os.getcwd).values()
    EEG.cut(1).save(Path(folder, "sub-0/0.edf"))
    assert f"has another file as {path}" in working.refusal(path, tmp_path)


def test_a_worker_without_this_very_package_is_refused(cluster, archive, tmp_path):
    for package in ("monitor", "detectors"):
        shutil.copytree(ROOT / package, tmp_path / "other" / package)
    with (tmp_path / "other/detectors/criteria.py").open("a") as file:
        file.write("# Another release.\n")
    for packages, words in [
        (without_package(tmp_path), "lacks seizure-monitor"),
        (tmp_path / "other", "has another version"),
    ]:
        worker = cluster.add_worker(packages)
        refusal = cluster.refusal(archive, tmp_path)
        cluster.kill(worker)
        assert f"a worker on {socket.gethostname()} {words}" in refusal


def test_a_cluster_that_loses_its_last_worker_is_given_up(
    working, long_archive, tmp_path, impatient
):
    with ThreadPoolExecutor() as pool:
        killing = pool.submit(lambda: working.kill(*eventually(working.busy)))
        assert "no workers for 1 s" in working.refusal(long_archive, tmp_path)
        killing.result()


def test_an_empty_cluster_is_refused(cluster, archive, tmp_path, impatient):
    for worker in [*cluster.workers]:
        cluster.kill(worker)
    assert "no workers for 1 s" in cluster.refusal(archive, tmp_path)


def test_a_scheduler_that_is_not_there_is_refused(archive, impatient, monkeypatch):
    def refusal(address):
        return command("validate", archive, "--scheduler", address).refusal

    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        assert f"no Dask scheduler answers at {address}" in refusal(address)
        assert "no Dask scheduler answers" in refusal(address.replace("tcp", "tpc"))
        unheard.listen()
        assert "(silence)" in refusal(address)
        assert "is empty" in refusal("")
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "seizure-monitor[dask]" in refusal(address)
