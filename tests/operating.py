"""A one-bus market whose first hour shows how the day before ended, and real processes to run it on."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from pathlib import Path

import httpx
import psutil

import lbmp

DAYS = [date(2026, 7, 15) + timedelta(days=offset) for offset in range(4)]
BIN = Path(sys.executable).parent


def write_case(folder, days=DAYS, *, ramp="0.5", zone="Z", timezone="America/New_York", bad_day=None):
    """Load is 80 MW at midnight, 60 MW at 01:00, then 40 MW. CHEAP ($20) ramps 30 MW an hour; DEAR ($50) does the rest.

    After a day that ended at 40 MW, CHEAP reaches only 70 MW, so the first day-ahead hour is $50. With no state it
    starts anywhere, and the price is $20.
    """
    hours = [(day, hour) for day in days for hour in range(24) if (day, hour) != (bad_day, 12)]
    bids = "".join(f"{day} {hour:02}:00,LSE,{zone},{ {0: 80, 1: 60}.get(hour, 40) }\n" for day, hour in hours)
    files = {
        "case.toml": f'name = "one bus"\ntimezone = "{timezone}"\nreference_bus = "A"\n',
        "buses.csv": f"bus,zone,load_weight\nA,{zone},1\n",
        "resources.csv": "resource,bus,kind,min_mw,max_mw,ramp_mw_per_min\n"
        f"CHEAP,A,dispatchable,0,200,{ramp}\nDEAR,A,dispatchable,0,200,\n",
        "offers.csv": "resource,up_to_mw,price\nCHEAP,200,20\nDEAR,200,50\n",
        "load_bids.csv": "interval_start,lse,zone,mw\n" + bids,
    }
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_text(content)
    return folder


def first_hour_prices(store):
    query = "SELECT day, arg_min(lbmp, interval_start) FROM posted_prices WHERE market = 'DA' GROUP BY day"
    return dict(lbmp.query(query, store=store).rows())


class Patient(httpx.HTTPTransport):
    """Prefect's server answers 503 while its SQLite file is busy, and its own client asks again."""

    def handle_request(self, request):
        for _ in range(20):
            response = super().handle_request(request)
            if response.status_code != httpx.codes.SERVICE_UNAVAILABLE:
                break
            response.read()
            time.sleep(0.25)
        return response


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def listening_hosts(pid):
    hosts = set()
    for process in (parent := psutil.Process(pid), *parent.children(recursive=True)):
        with suppress(psutil.Error):
            hosts |= {each.laddr.ip for each in process.net_connections() if each.status == psutil.CONN_LISTEN}
    return hosts


@contextmanager
def running(command, log, **options):
    """A process in a group of its own, all of which ends with the block."""
    with log.open("a") as output:
        arguments = [BIN / command[0], *map(str, command[1:])]
        process = subprocess.Popen(arguments, stdout=output, stderr=output, start_new_session=True, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def eventually(condition, log):
    deadline = time.monotonic() + 240
    while not (result := condition()):
        assert time.monotonic() < deadline, log.read_text()
        time.sleep(0.3)
    return result
