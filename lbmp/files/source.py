"""The file or sheet that holds a table."""

import hashlib
import re
from dataclasses import dataclass, field
from pathlib import Path

SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".xlsx")


@dataclass(frozen=True)
class Source:
    path: Path
    sheet: str | None = None
    data: bytes | None = field(default=None, compare=False, repr=False)
    """A text file's bytes, if they have been read already."""

    @property
    def suffix(self) -> str:
        return self.path.suffix.strip().lower()

    def __str__(self) -> str:
        return self.path.name if self.sheet is None else f"{self.path.name} [{self.sheet}]"


def normalise(name: str) -> str:
    return re.sub(r"[\s\-]+", "_", name.strip().lower())


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
