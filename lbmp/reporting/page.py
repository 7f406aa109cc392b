"""Gather a day, fill in the templates, and write the file."""

import tempfile
from datetime import UTC, date, datetime
from pathlib import Path

import jinja2
from plotly.offline import get_plotlyjs  # type: ignore[import-untyped, unused-ignore]

from lbmp.audit.reader import open_day
from lbmp.errors import InputError
from lbmp.reporting.cards import Pool
from lbmp.reporting.costs import read_costs
from lbmp.reporting.day import MARKETS, ReportedDay
from lbmp.reporting.drawing import draw
from lbmp.reporting.events import read_events
from lbmp.reporting.lineage import Attempt, steps_of
from lbmp.reporting.prices import ZoneMean, read_zones
from lbmp.reporting.series import read_reserves, read_series
from lbmp.reporting.verdict import Check, computed_verdict, imported_verdict
from lbmp.store.query import day_files, open_views
from lbmp.store.status import DayStatus, day_status
from lbmp.store.summary import Notice, Residual

MOST_CONSTRAINTS = 12
_FOLDER = Path(__file__).parent
_SCRIPTS = ("common", "explanation", "spikes", "prices", "system", "main")


def write_report(store: Path, day: date, output: Path) -> None:
    """A failure leaves any earlier file as it was."""
    page, target = render(store, day), output.resolve()
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".lbmp-") as folder:
            draft = Path(folder, target.name)
            draft.write_text(page, encoding="utf-8")
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{output}: cannot be written ({error.strerror})") from error


def render(store: Path, day: date) -> str:
    # This refuses an absent or unreadable day in the words that every other command uses.
    with open_views(store, day, for_query=""):
        path = day_files(store)[day]
    status = day_status(store, day)
    with open_day(path) as reader:
        contents = _contents(ReportedDay(day, reader), status)
    scripts = [get_plotlyjs(), "\n".join(_static(f"{name}.js") for name in _SCRIPTS)]
    return _environment().get_template("page.html").render(contents, style=_static("report.css"), scripts=scripts)


def _contents(day: ReportedDay, status: DayStatus) -> dict[str, object]:
    pool = Pool()
    zones, checks = read_zones(day, pool), day.read("report/checks", Check)
    attempts, constraints = day.read("report/attempts", Attempt), read_series(day, "constraints")
    by_market = [[each for each in constraints if each.market == market] for market in MARKETS]
    return {
        "day": day,
        "status": status,
        "case": next(iter(day.read("report/case", lambda name, tariff: {"name": name, "tariff": tariff})), None),
        "written_at": datetime.now(UTC).astimezone(day.zone),
        "verdict": imported_verdict(day, zones) if status.is_imported else computed_verdict(day, status, checks),
        "costs": read_costs(day, zones),
        "events": read_events(day, is_imported=status.is_imported),
        "means": {(each.market, each.zone): each for each in day.read("report/zone_means", ZoneMean)},
        "constraints": constraints,
        "residuals": day.read("summary/residuals", Residual),
        "notices": day.read("summary/notices", Notice),
        "checks": checks,
        "attempts": attempts,
        "graph": None if status.is_imported else draw(steps_of(status, attempts, checks)),
        "charts": {
            "timezone": day.zone_name,
            "length": day.length_seconds,
            "quarters": day.quarters(),
            "zones": zones,
            "constraints": [each for listed in by_market for each in listed[:MOST_CONSTRAINTS]],
            "supply": read_series(day, "supply"),
            "loads": read_series(day, "imported_loads"),
            "reserves": read_reserves(day),
            "losses": read_series(day, "losses"),
        },
        "cards": pool.nodes(),
    }


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # Jinja's `tojson` writes <, >, & and ' as escapes, so no name can close the script element that holds it.
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False, "default": vars}
    environment.filters["figure"] = lambda value, places=2: f"{value:z,.{places}f}"
    environment.globals["MARKETS"] = MARKETS
    return environment


def _static(name: str) -> str:
    return (_FOLDER / "static" / name).read_text(encoding="utf-8")
