"""The files named by a user, with folders and zips opened into theirs."""

import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from lbmp.errors import InputError

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".parquet")
MOST_FILE_BYTES = 200_000_000
MOST_UNZIPPED_BYTES = 4_000_000_000
MOST_MEMBERS = 5_000
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


@dataclass(frozen=True)
class Source:
    """`name` is the file's own, after that of its zip and a slash. `path` lasts until the next source is asked for."""

    name: str
    path: Path


def find_sources(paths: Iterable[Path], warn: Callable[[str], None]) -> Iterator[Source]:
    """In the order given, and by name within a folder or zip."""
    for given in paths:
        if not given.exists():
            raise InputError(f"{given}: there is no such file or folder")
        files = _folder(given, warn) if given.is_dir() else [given]
        for path in files:
            if not path.is_file():
                raise InputError(f"{path}: not a file")
            if path.suffix.lower() == ".zip":
                yield from _members(path, warn)
            else:
                _check_size(path.name, path.stat().st_size)
                yield Source(_printable(path.name), path)


def _folder(folder: Path, warn: Callable[[str], None]) -> list[Path]:
    inside = (path.relative_to(folder).as_posix() for path in sorted(folder.rglob("*")) if not path.is_dir())
    if files := [folder / name for name in inside if _is_wanted(folder.name, name, (*SUFFIXES, ".zip"), warn)]:
        return files
    raise InputError(f"{folder}: the folder holds no CSV, zip, xlsx or Parquet file")


def _members(path: Path, warn: Callable[[str], None]) -> Iterator[Source]:
    try:
        with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory(prefix="lbmp-") as folder:
            for member in _listed(path.name, archive, warn):
                # A member's own name never becomes a path. zipfile stops at the size that the member declares.
                copy = Path(folder, "member" + PurePosixPath(member.filename).suffix.lower())
                with archive.open(member) as packed:
                    copy.write_bytes(packed.read(MOST_FILE_BYTES + 1))
                yield Source(_printable(f"{path.name}/{member.filename}"), copy)
    except _ZIP_FAULTS as error:
        raise InputError(f"{path.name}: the zip is truncated or damaged; download it again ({error})") from error


def _listed(name: str, archive: zipfile.ZipFile, warn: Callable[[str], None]) -> list[zipfile.ZipInfo]:
    members = sorted(archive.infolist(), key=lambda member: member.filename)
    if len(members) > MOST_MEMBERS:
        raise InputError(f"{name}: holds more than the limit of {MOST_MEMBERS:,} files")
    if sum(member.file_size for member in members) > MOST_UNZIPPED_BYTES:
        raise InputError(f"{name}: unzips to more than the limit of {MOST_UNZIPPED_BYTES // 10**6:,} MB")
    for member in members:
        _check_size(f"{name}/{member.filename}", member.file_size)
        # zipfile unpacks the other methods without any bound on memory.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name}: {member.filename} is not packed as NYISO's zips are; unpack it first")
        if member.filename.lower().endswith(".zip"):
            raise InputError(f"{name}: holds another zip, {member.filename}; unpack the outer one first")
    files = (member for member in members if not member.filename.endswith("/"))
    if wanted := [member for member in files if _is_wanted(name, member.filename, SUFFIXES, warn)]:
        return wanted
    raise InputError(f"{name}: the zip holds no CSV, xlsx or Parquet file")


def _is_wanted(within: str, name: str, suffixes: tuple[str, ...], warn: Callable[[str], None]) -> bool:
    if any(part != ".." and part.startswith((".", "~$", "__MACOSX")) for part in PurePosixPath(name).parts):
        return False
    if not (is_table := name.lower().endswith(suffixes)):
        warn(f"{within}/{name}: not a CSV, xlsx or Parquet file, so not read")
    return is_table


def _check_size(name: str, size: int) -> None:
    if size > MOST_FILE_BYTES:
        raise InputError(f"{name}: larger than the limit of {MOST_FILE_BYTES // 10**6:,} MB")


def _printable(name: str) -> str:
    """A name whose bytes are not UTF-8 could not be stored."""
    return name.encode(errors="replace").decode()
