"""The step of prefect.yaml that finds the market."""

import os
from pathlib import Path

from lbmp.cases.case_toml import read_settings


def describe_market() -> dict[str, str | None]:
    """The case and store of LBMP_CASE and LBMP_STORE, as absolute paths, and the schedules' time zone."""
    case, store = (_absolute(os.environ.get(name)) for name in ("LBMP_CASE", "LBMP_STORE"))
    timezone = read_settings(Path(case)).timezone if case else os.environ.get("LBMP_TIMEZONE") or "America/New_York"
    return {"case": case, "store": store, "timezone": timezone}


def _absolute(path: str | None) -> str | None:
    return str(Path(path).expanduser().absolute()) if path else None
