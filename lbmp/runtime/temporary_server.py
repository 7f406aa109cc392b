"""Prefect's temporary server, for runs with no PREFECT_API_URL.

Prefect would start one itself, but only once it has been imported, and on the user's own database. This one starts
while the case loads, keeps its database in a folder of its own, and ends with its parent, even one that is killed.
"""

import atexit
import os
import subprocess
import sys
from functools import cache, cached_property

from lbmp.errors import LbmpError


class TemporaryServer:
    """Starts in the background when made. With `scheduling` it also runs the services that turn schedules into runs."""

    def __init__(self, *, scheduling: bool = False) -> None:
        # The user's Prefect settings are for their own server and database.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "lbmp.runtime.server_process", *["scheduling"] * scheduling],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            text=True,
            start_new_session=True,  # Ctrl-C is for the run, which needs the server to record it.
        )

    @cached_property
    def api_url(self) -> str:
        """Waits until the server answers."""
        assert self._process.stdout
        report: str = self._process.stdout.readline().strip()
        if not report.startswith("http://"):
            raise LbmpError(f"Prefect's temporary server did not start: {report or 'it gave no reason'}")
        return report

    def stop(self) -> None:
        """Closing its input tells the server to remove its folder and exit."""
        if self._process.returncode is None:
            self._process.communicate()


@cache
def shared_server() -> TemporaryServer:
    """One server for the life of this process."""
    server = TemporaryServer()
    atexit.register(server.stop)
    return server
