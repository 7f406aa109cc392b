"""Prefect's temporary server, for runs with no PREFECT_API_URL.

Prefect would start one itself, but only once it has been imported, and on the user's own database. This one starts
while the case loads, keeps its database in a folder of its own, and ends with its parent, even one that is killed.
"""

import atexit
import os
import subprocess
import sys
from functools import cache, cached_property
from importlib.metadata import version

from lbmp.errors import LbmpError

# The versions of Prefect that `database_shortcut` is tested with. Any other makes its own database, which is slower.
SHORTCUT_VERSIONS = ("3.9.8",)


class TemporaryServer:
    """Starts in the background when made. With `scheduling` it also runs the services that turn schedules into runs."""

    def __init__(self, *, scheduling: bool = False) -> None:
        self._is_scheduling = scheduling
        self.takes_shortcut = version("prefect") in SHORTCUT_VERSIONS
        self._process = self._start()

    @cached_property
    def api_url(self) -> str:
        """Waits until the server answers. If the shortcut fails, a new process starts without it."""
        report = self._read_report()
        if self.takes_shortcut and not report.startswith("http://"):
            self.stop()
            self.takes_shortcut = False
            self._process = self._start()
            report = self._read_report()
        if not report.startswith("http://"):
            raise LbmpError(f"Prefect's temporary server did not start: {report or 'it gave no reason'}")
        return report

    @property
    def pid(self) -> int:
        return self._process.pid

    def has_ended(self) -> bool:
        """Whether it once answered and is now gone."""
        return "api_url" in vars(self) and self._process.poll() is not None

    def stop(self) -> None:
        """Closing its input tells the server to remove its folder and exit."""
        if self._process.stdin and not self._process.stdin.closed:
            self._process.communicate()

    def _start(self) -> subprocess.Popen[str]:
        # The user's Prefect settings are for their own server and database.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
        options = ["scheduling"] * self._is_scheduling + ["shortcut"] * self.takes_shortcut
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "lbmp.runtime.server_process", *options],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            text=True,
            start_new_session=True,  # Ctrl-C is for the run, which needs the server to record it.
        )

    def _read_report(self) -> str:
        assert self._process.stdout
        report: str = self._process.stdout.readline()
        return report.strip()


def shared_server() -> TemporaryServer:
    """One server for the life of this process, unless it dies."""
    if _shared_server().has_ended():
        _shared_server.cache_clear()
    return _shared_server()


@cache
def _shared_server() -> TemporaryServer:
    server = TemporaryServer()
    atexit.register(server.stop)
    return server
