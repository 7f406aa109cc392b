"""What a deployed flow run needs to know: its case, its store and its time."""

import os
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from uuid import UUID
from zoneinfo import ZoneInfo

from prefect import get_client, get_run_logger
from prefect.runtime import flow_run

from lbmp.cases.case_toml import read_settings
from lbmp.errors import InputError


@dataclass(frozen=True)
class Market:
    """A case and the store that it runs into."""

    case: Path
    store: Path
    timezone: str

    @classmethod
    def find(cls, case: Path | None, store: Path | None) -> "Market":
        """Parameters win over the worker's environment. No default store: a worker's folder may be temporary."""
        case, store = given_path(case, "case"), given_path(store, "store")
        return cls(case, store, read_settings(case).timezone)

    def local(self, time: datetime) -> datetime:
        """A time with no offset is market time."""
        zone = ZoneInfo(self.timezone)
        return datetime.fromtimestamp(time.timestamp(), zone) if time.tzinfo else time.replace(tzinfo=zone)

    def scheduled_time(self) -> datetime:
        """When this run was due, however late it started."""
        return self.local(flow_run.get_scheduled_start_time())

    @staticmethod
    def log(line: str) -> None:
        get_run_logger().info("%s", line)


def name_run(name: str) -> None:
    """A scheduled run learns its day only once it has read the case."""
    with get_client(sync_client=True) as client:
        client.set_flow_run_name(UUID(flow_run.get_id()), name)


def given_path(path: Path | None, name: str) -> Path:
    variable = f"LBMP_{name.upper()}"
    if value := path or os.environ.get(variable):
        return Path(value).expanduser().absolute()
    raise InputError(
        f"no {name} was given; set the parameter `{name}`, or {variable} where you deploy or on the worker"
    )
