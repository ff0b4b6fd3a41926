"""A real NATS server on loopback."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest

from tests.live import eventually

# Debian puts it where only root looks.
NATS_SERVER = shutil.which("nats-server", path=os.environ["PATH"] + os.pathsep + "/usr/sbin")

needs_nats = pytest.mark.skipif(not NATS_SERVER, reason="no nats-server on PATH")


class Nats:
    """It keeps its port and its store when it is started again."""

    def __init__(self, folder, *flags):
        self.store, self._folder, self._flags = folder / "store", folder, flags
        self._port = -1

    def start(self):
        where = ["-a", "127.0.0.1", "-p", self._port, "--ports_file_dir", self._folder]
        command = [NATS_SERVER, *where, "-js", "-sd", self.store, *self._flags]
        self.process = subprocess.Popen([*map(str, command)], stderr=subprocess.DEVNULL)
        ports = self._folder / f"nats-server_{self.process.pid}.ports"
        [self.url] = json.loads(eventually(lambda: ports.exists() and ports.read_text()))["nats"]
        self._port = self.url.rpartition(":")[2]

    def kill(self):
        self.process.kill()
        self.process.wait()


@contextmanager
def running_nats(folder, *flags):
    folder.mkdir(exist_ok=True)
    server = Nats(folder, *flags)
    try:
        server.start()
        yield server
    finally:
        server.kill()
