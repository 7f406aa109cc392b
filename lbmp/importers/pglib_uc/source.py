"""A PGLib-UC file, with each fault named by its path in the JSON."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from lbmp.errors import InputError
from lbmp.importers.research import LARGEST_NUMBER, SAME_MW, read_source, refuse

LEAST_HOURS, MOST_HOURS = 24, 168
MOST_UNITS = 50_000
MOST_NAME_LENGTH = 200

Number = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER, strict=True)]
Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER, strict=True)]


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, extra="allow")


class Start(_Record):
    lag: Amount
    cost: Amount


class Point(_Record):
    mw: Number
    cost: Number


class Thermal(_Record):
    must_run: bool
    power_output_minimum: Amount
    power_output_maximum: Amount
    ramp_up_limit: Amount
    ramp_down_limit: Amount
    ramp_startup_limit: Amount
    ramp_shutdown_limit: Amount
    time_up_minimum: Amount
    time_down_minimum: Amount
    power_output_t0: Amount
    unit_on_t0: bool
    time_up_t0: Amount
    time_down_t0: Amount
    startup: list[Start] = Field(min_length=1)
    piecewise_production: list[Point] = Field(min_length=1)


class Renewable(_Record):
    power_output_minimum: list[Amount]
    power_output_maximum: list[Amount]


class Instance(_Record):
    time_periods: int = Field(ge=LEAST_HOURS, le=MOST_HOURS)
    demand: list[Amount]
    reserves: list[Amount]
    thermal_generators: dict[str, Thermal] = Field(min_length=1, max_length=MOST_UNITS)
    renewable_generators: dict[str, Renewable] = Field(max_length=MOST_UNITS)

    @property
    def unread(self) -> list[str]:
        records = [self, *self.thermal_generators.values(), *self.renewable_generators.values()]
        return sorted({key for record in records for key in record.model_extra or ()} - {"name"})


def read_instance(path: Path) -> Instance:
    try:
        instance = Instance.model_validate(_read_json(path))
    except ValidationError as error:
        refuse([f"{path.name}, {_place(each['loc'])}: {each['msg'].lower()}" for each in error.errors()])
        raise
    refuse([f"{path.name}, {fault}" for check in (_names, _series, _thermal_units) for fault in check(instance)])
    return instance


def _read_json(path: Path) -> dict[str, object]:
    def without_duplicates(pairs: list[tuple[str, object]]) -> dict[str, object]:
        counts = Counter(key for key, _ in pairs)
        refuse([f"{path.name}: {key!r} is a duplicate name" for key, count in counts.items() if count > 1])
        return dict(pairs)

    text = read_source(path)
    try:
        data = json.loads(text, object_pairs_hook=without_duplicates)
    except json.JSONDecodeError as error:
        raise InputError(f"{path.name}, row {error.lineno}: not JSON at column {error.colno} ({error.msg})") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path.name}: not a PGLib-UC case; it nests too deeply or has an endless number") from error
    if not isinstance(data, dict) or "thermal_generators" not in data:
        raise InputError(f"{path.name}: not a PGLib-UC case; it has no thermal_generators")
    return data


def _place(path: tuple[int | str, ...]) -> str:
    return " ".join(f"item {part + 1}" if isinstance(part, int) else repr(part[:MOST_NAME_LENGTH]) for part in path)


def _names(instance: Instance) -> Iterator[str]:
    for name in (*instance.thermal_generators, *instance.renewable_generators):
        if not (0 < len(name) <= MOST_NAME_LENGTH and name.isprintable() and name == name.strip()):
            yield f"unit {name[:40]!r}: a name is 1 to {MOST_NAME_LENGTH} printable characters, with no space at an end"
    for name in sorted(instance.thermal_generators.keys() & instance.renewable_generators.keys()):
        yield f"unit {name!r}: a duplicate name, both thermal and renewable"


def _series(instance: Instance) -> Iterator[str]:
    series = {"demand": instance.demand, "reserves": instance.reserves}
    for name, unit in instance.renewable_generators.items():
        low, high = unit.power_output_minimum, unit.power_output_maximum
        series |= {f"unit {name!r} power_output_minimum": low, f"unit {name!r} power_output_maximum": high}
        for hour, (least, most) in enumerate(zip(low, high, strict=False), 1):
            if least > most + SAME_MW:
                yield f"unit {name!r}: its minimum of {least:g} MW is above its maximum of {most:g} in hour {hour}"
    for name, values in series.items():
        if len(values) != instance.time_periods:
            yield f"{name}: {len(values)} values for {instance.time_periods} time_periods"


def _thermal_units(instance: Instance) -> Iterator[str]:
    for name, unit in instance.thermal_generators.items():
        least, most = unit.power_output_minimum, unit.power_output_maximum
        if least > most:
            yield f"unit {name!r}: its minimum of {least:g} MW is above its maximum of {most:g}"
        if unit.power_output_t0 > 0 and not unit.unit_on_t0:
            yield f"unit {name!r}: it opens off (unit_on_t0), yet at {unit.power_output_t0:g} MW"
        for hotter, colder in zip(unit.startup, unit.startup[1:], strict=False):
            if colder.lag <= hotter.lag:
                yield f"unit {name!r}: its start-up lags must rise, but {colder.lag:g} follows {hotter.lag:g}"
            elif colder.cost < hotter.cost:
                yield f"unit {name!r}: its start-up cost falls with time offline, {hotter.cost:g} to {colder.cost:g}"
