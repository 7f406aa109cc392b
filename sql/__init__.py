"""Migrations, views and the set arithmetic."""

from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent


@cache
def read_sql(name: str) -> str:
    """The text of a file in this folder, named without its suffix: `prices/hourly`."""
    return (FOLDER / f"{name}.sql").read_text(encoding="utf-8")


def migrations() -> list[str]:
    """The migrations' names in order. A day file's schema version is the number of them that it has had."""
    return sorted(f"migrations/{path.stem}" for path in (FOLDER / "migrations").glob("*.sql"))
