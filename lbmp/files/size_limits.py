"""How large an input may be. Each limit is checked before the work that it guards."""

from pathlib import Path

from lbmp.errors import InputError

MOST_SETTINGS_BYTES = 1_000_000
MOST_TEXT_BYTES = 500_000_000
MOST_PARQUET_BYTES = 4_000_000_000
MOST_UNZIPPED_PARQUET_BYTES = 8_000_000_000
MOST_ROWS = 5_000_000
MOST_TIMED_PARQUET_ROWS = 100_000_000
MOST_COLUMNS = 1_000
MOST_SHEET_CELLS = 20_000_000


def check_size(path: Path) -> None:
    limits = {".parquet": MOST_PARQUET_BYTES, ".toml": MOST_SETTINGS_BYTES}
    limit = limits.get(path.suffix.strip().lower(), MOST_TEXT_BYTES)
    if path.stat().st_size > limit:
        raise InputError(f"{path.name}: larger than the limit of {limit // 10**6:,} MB")


def check_unzipped(name: str, size_bytes: int, limit_bytes: int) -> None:
    if size_bytes > limit_bytes:
        raise InputError(f"{name}: unzips to more than the limit of {limit_bytes // 10**6:,} MB")


def check_count(where: str, count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"{where}: {count:,} {things} are more than the limit of {limit:,}")
