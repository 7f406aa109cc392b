"""Reading case.toml."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from zoneinfo import available_timezones

from pydantic import ValidationError

from lbmp.errors import InputError
from lbmp.files.intervals import is_time_zone
from lbmp.files.problems import Problems, suggestion
from lbmp.files.size_limits import check_size
from lbmp.files.source import normalise
from lbmp.files.text_rows import decode
from lbmp.market.settings import Settings
from lbmp.market.tariffs import TARIFFS


def read_settings(case: Path) -> Settings:
    """Read a case's settings. Raises InputError with all that is wrong with them."""
    problems = Problems()
    settings = salvage_settings(case, None, problems)
    problems.raise_errors()
    return settings


def salvage_settings(case: Path, tariff: str | None, problems: Problems) -> Settings:
    """Report faulty settings and return the rest, so that the tables can still be checked.

    A key that could not be read counts as a damaged table.
    """
    values = _tidied(_load(case), problems)
    try:
        settings = Settings.model_validate(values)
    except ValidationError as error:
        for fault in error.errors():
            problems.errors.append(f"case.toml: {_describe(fault)}")
            problems.damaged.update(map(str, fault["loc"][:1]) if fault["loc"] else values)
        sound = {key: value for key, value in values.items() if problems.intact(key)}
        settings = Settings.model_validate({"name": "", "timezone": "UTC", "reference_bus": ""} | sound)
    if not is_time_zone(settings.timezone):
        hint = suggestion(settings.timezone, available_timezones()) or "; use a name like 'America/New_York'"
        problems.errors.append(f"case.toml: unknown timezone {settings.timezone!r}{hint}")
        problems.damaged.add("timezone")
        settings = settings.model_copy(update={"timezone": "UTC"})
    for where, version in (("case.toml: ", settings.tariff), ("", tariff)):
        if version is not None and version not in TARIFFS:
            problems.errors.append(f"{where}unknown tariff {version!r}; the versions are {', '.join(sorted(TARIFFS))}")
    problems.timezone = settings.timezone
    return settings if tariff is None else settings.model_copy(update={"tariff": tariff})


def settings_file(case: Path) -> Path:
    if not case.is_dir():
        raise InputError(f"{case}: no such folder; a case is a folder that holds case.toml and its tables")
    names = {path: "".join(path.name.lower().split()) for path in sorted(case.iterdir())}
    found = [path for path, name in names.items() if name == "case.toml"]
    if len(found) > 1:
        raise InputError(f"{case}: both {found[0].name!r} and {found[1].name!r} hold settings; keep one")
    if not found:
        near = [path.name for path, name in names.items() if ".toml" in name]
        raise InputError(f"{case}: there is no case.toml here" + (f"; rename {near[0]!r}" if near else ""))
    return found[0]


def _load(case: Path) -> dict[str, Any]:
    lines: list[str] = []
    try:
        path = settings_file(case)
        check_size(path)
        lines = re.split(r"\r\r?\n|\r|\n", decode(path))
        return tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError, OSError) as error:
        at = re.search(r"at line (\d+),", str(error))
        typed = f": {lines[int(at[1]) - 1][:120]!a}" if at else ""
        raise InputError(f"case.toml: {error}{typed}") from error


def _tidied(typed: Mapping[str, Any], problems: Problems) -> dict[str, Any]:
    """Keys in any letter case and text without its surrounding spaces, as in the tables."""
    values: dict[str, Any] = {}
    for spelling, value in typed.items():
        key = normalise(spelling)
        field = Settings.model_fields.get(key)
        if key in values:
            problems.errors.append(f"case.toml: the key {key} appears twice")
        elif isinstance(value, bool) and field and field.annotation in (int, float):
            # pydantic would take true for 1.
            problems.errors.append(f"case.toml: {key} = {str(value).lower()}: it must be a number")
        else:
            values[key] = value.strip() if isinstance(value, str) else value
    return values


def _describe(fault: Mapping[str, Any]) -> str:
    key = ".".join(map(str, fault["loc"]))
    if fault["type"] == "extra_forbidden":
        return f"unknown key {key!r}{suggestion(key.lower(), Settings.model_fields)}"
    if fault["type"] == "missing":
        return f"the key {key} is missing"
    return f"{key} = {fault['input']!r}: {fault['msg']}"
