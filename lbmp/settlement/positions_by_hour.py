"""One day of a participant's rows: each at a priced location, cut at the hours, and complete in real time."""

import polars as pl

from lbmp.cases.checks.coverage import refuse_overlaps
from lbmp.files.problems import Problems, suggestion
from lbmp.settlement.positions import BILATERAL, METERED, VIRTUAL

START, END, KIND = pl.col("interval_start"), pl.col("interval_end"), pl.col("kind")
ACCOUNT_HOUR = ("party", "role", "place", "hour_start")
_SERIES = ("party", "kind", "place", "source_place", "name")
_REAL_TIME = pl.col("market") == "RT"
# One name may be a bus, a generator and a zone. The first of these that has it is meant.
_SUPPLY, _DEMAND = ("generator", "proxy", "bus", "zone"), ("zone", "proxy", "generator", "bus")
_BORDER = ("proxy", "generator", "zone", "bus")
_PREFERENCES = {"generator": _SUPPLY, "bilateral_sale": _SUPPLY, "import": _BORDER, "export": _BORDER}


def cut_at_hours(rows: pl.DataFrame, hours: pl.DataFrame) -> pl.DataFrame:
    near = rows.filter(START.lt(hours["hour_end"][-1]), END.gt(hours["hour_start"][0]))
    return (
        near.join(hours, how="cross")
        .filter(START.lt(pl.col("hour_end")), END.gt(pl.col("hour_start")))
        .with_columns(pl.max_horizontal(START, "hour_start"), pl.min_horizontal(END, "hour_end"))
    )


def locate(rows: pl.DataFrame, places: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """Add `place` and `source_place`, the numbers in `places` of each row's locations."""
    located = []
    for (kind, location, source), group in rows.group_by("kind", "location", "source", maintain_order=True):
        place = _find(location, _PREFERENCES.get(kind, _DEMAND), places, group, problems)
        receipt = source and _find(source, _SUPPLY, places, group, problems)
        located.append(group.with_columns(place=pl.lit(place, pl.String), source_place=pl.lit(receipt, pl.String)))
    problems.raise_errors()
    rows = pl.concat(located)
    # A location written once by name and once by PTID is still one series.
    for series in rows.partition_by(*_SERIES, "market"):
        refuse_overlaps(series.with_columns(pl.col("location").first()), ("market", "kind", "location"), problems)
    problems.raise_errors()
    return rows


def refuse_gaps(rows: pl.DataFrame, problems: Problems) -> None:
    """A real-time series covers each hour that it touches, and a meter has no hole within the day."""
    real_time = rows.filter(_REAL_TIME).sort(START)
    reached = (
        pl.when(KIND.is_in(METERED)).then(END.shift().over(_SERIES)).otherwise(END.shift().over(*_SERIES, "hour_start"))
    )
    next_start = START.shift(-1).over(_SERIES)
    real_time = real_time.with_columns(_from=reached.fill_null(pl.col("hour_start")), _next=next_start)
    stops = END.lt(pl.col("hour_end")) & (
        pl.col("_next").is_null() | (~KIND.is_in(METERED) & pl.col("_next").ge(pl.col("hour_end")))
    )
    cause = "gap from {_from} to {_to} in the real-time rows for {kind} at {location!r}; write 0 where nothing flowed"
    problems.refuse(real_time.filter(pl.col("_from") < START).with_columns(_to=START), cause)
    problems.refuse(real_time.filter(stops).with_columns(_from=END, _to="hour_end"), cause)
    physical = rows.filter(~KIND.is_in(BILATERAL + VIRTUAL))
    alone = rows.filter(KIND.is_in(BILATERAL)).join(physical, ["party", "role", "place"], "anti")
    cause = "a {kind} comes out of the party's own schedule at {location!r}, which has no rows on this day"
    problems.refuse(alone.unique(_SERIES, keep="first", maintain_order=True), cause)
    problems.raise_errors()


def carried_over(rows: pl.DataFrame) -> pl.DataFrame:
    """The day-ahead rows, virtual ones aside, of each hour in which their series has no real-time row."""
    day_ahead = rows.filter(~_REAL_TIME, ~KIND.is_in(VIRTUAL))
    return day_ahead.join(rows.filter(_REAL_TIME), [*_SERIES, "hour_start"], "anti", nulls_equal=True)


def unmetered(rows: pl.DataFrame) -> pl.DataFrame:
    """The hours in which an account's deviation is unknown: it has a schedule or a bilateral, and no meter reading."""
    meters = rows.filter(KIND.is_in(METERED))
    contracted = rows.filter(KIND.is_in(BILATERAL)).join(meters, ["party", "role", "place"], "semi")
    unread = contracted.join(meters.filter(_REAL_TIME), ACCOUNT_HOUR, "anti")
    return pl.concat([carried_over(meters), unread]).select(ACCOUNT_HOUR).unique()


def _find(
    typed: str, kinds: tuple[str, ...], places: pl.DataFrame, rows: pl.DataFrame, problems: Problems
) -> str | None:
    name = pl.col("location")
    for matches in (name == typed, pl.col("ptid").cast(pl.String) == typed, name.str.to_lowercase() == typed.lower()):
        for kind in kinds:
            found = places.filter(matches, location_kind=kind)["place"]
            if len(found) > 1:
                problems.refuse(rows.head(1).with_columns(_typed=pl.lit(typed)), "{_typed!r} fits several locations")
            if len(found):
                return str(found[0])
    shown = rows.head(1).with_columns(_typed=pl.lit(typed), _hint=pl.lit(suggestion(typed, places["location"])))
    problems.refuse(shown, "the store has no price for {_typed!r} on the day of {interval_start}{_hint}")
    return None
