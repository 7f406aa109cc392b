"""Reading a case whose files a feed may be writing meanwhile."""

import codecs
import hashlib
import re
import time
from dataclasses import dataclass, field, replace
from pathlib import Path

from lbmp.contracts.inputs.schema import Table
from lbmp.errors import NotReadyError
from lbmp.files.size_limits import check_size
from lbmp.files.source import Source, sha256

_SETTLED_SECONDS = 600
"""A file that nobody has written for this long was saved without a last line end, and is not being written."""
_START, _HEADER_BYTES = re.compile(rb"interval.?start", re.IGNORECASE), 4096


@dataclass
class Reading:
    """One reading of a case's files, with the hash of the very bytes that it read.

    A text file is read once. Any other is hashed first, and `has_moved` says if it changed before the reading ended.
    One that `waits` takes no row that may be cut short.
    """

    waits: bool = False
    digests: dict[Path, str] = field(default_factory=dict)
    unfinished: dict[str, str] = field(default_factory=dict)
    """By table: what to say of a last line that has no end."""
    _stamps: dict[Path, tuple[int, ...]] = field(default_factory=dict)

    def watch(self, path: Path) -> None:
        if path not in self.digests:
            check_size(path)
            self._stamps[path], self.digests[path] = _stamp(path), sha256(path)

    def has_moved(self) -> bool:
        return any(not path.exists() or _stamp(path) != stamp for path, stamp in self._stamps.items())

    def take(self, table: Table, source: Source) -> Source:
        if source.suffix in (".parquet", ".xlsx"):
            self.watch(source.path)
            return source
        check_size(source.path)
        data = source.path.read_bytes()
        self.digests[source.path] = hashlib.sha256(data).hexdigest()
        whole = _whole_lines(data)
        if whole == data or not _is_timed(table, data):
            return replace(source, data=data)
        row = (whole.count(b"\n") or whole.count(b"\r")) + 1
        said = self.unfinished[table.name] = f"{source}, row {row}: the last line has no line end, and may be cut short"
        if not self.waits:
            return replace(source, data=data)
        if table.series and table.series.covers_day:  # the row is missed if it is needed
            return replace(source, data=whole)
        if time.time() - source.path.stat().st_mtime < _SETTLED_SECONDS:
            raise NotReadyError(said)
        return replace(source, data=data)


def _is_timed(table: Table, data: bytes) -> bool:
    """Feeds append to such files. The rest are saved whole, often with no last line end."""
    if not table.series:
        return False
    return not table.columns["interval_start"].optional or bool(_START.search(data[:_HEADER_BYTES].replace(b"\0", b"")))


def _whole_lines(data: bytes) -> bytes:
    """Without a last line that has no end, unless that is the only one."""
    end = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
    if not end or not data[end:].strip(b"\0 \t\x1a"):
        return data
    return data[: end + data.startswith(codecs.BOM_UTF16_LE)]


def _stamp(path: Path) -> tuple[int, ...]:
    found = path.stat()
    return found.st_ino, found.st_size, found.st_mtime_ns
