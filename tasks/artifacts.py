"""Summaries for the Prefect UI, in Markdown."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path

from prefect.artifacts import create_markdown_artifact

from lbmp.sql import read_sql
from lbmp.store.query import open_one_day
from lbmp.store.seals import current_seal

_SECTIONS = {
    "Zonal prices, $/MWh": "posted_zones",
    "Shortages": "shortages",
    "Binding constraints": "constraints",
    "Residual losses, $": "residuals",
    "Notices": "notices",
}


def escape(text: str) -> str:
    """Character references render as the character, and never as markup, a link or a table's edge."""
    return re.sub(r"[^\w ,-]|_", lambda match: f"&#{ord(match[0])};", " ".join(text.split()))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *([_cell(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def publish(key: str, title: str, markdown: str) -> None:
    create_markdown_artifact(f"# {title}\n\n{markdown}", key=key, description=title)


def publish_day(store: Path, day: date) -> None:
    """Runs of one day share a key, so the UI lists them as versions of one artifact."""
    sections = []
    with open_one_day(store, day) as connection:
        for title, name in _SECTIONS.items():
            result = connection.sql(read_sql(f"summary/{name}"))
            if rows := result.fetchall():
                sections.append(f"## {title}\n\n{table([name.replace('_', ' ') for name in result.columns], rows)}")
        if seal := current_seal(connection, day.isoformat()):
            sections.append(f"## Seal\n\n`{seal}`")
    publish(f"market-day-{day}", f"Market day {day}", "\n\n".join(sections))


def _cell(value: object) -> str:
    if isinstance(value, list):
        value = ", ".join(map(str, value))
    if isinstance(value, str):
        return escape(value)
    return "" if value is None else f"{value:.2f}" if isinstance(value, float) else str(value)
