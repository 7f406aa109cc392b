"""The matrices of a MATPOWER case file, in format version 1 or 2, with their faults named by file and row."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lbmp.errors import InputError
from lbmp.importers.matpower.matlab import Statement, statements
from lbmp.importers.research import LARGEST_NUMBER, read_source, refuse
from lbmp.market.arrays import Flags, Floats, Ints

MOST_ROWS = 500_000
COLUMNS = {
    "bus": {"BUS_I": 0, "BUS_TYPE": 1, "PD": 2, "GS": 4, "BUS_AREA": 6},
    "gen": {"GEN_BUS": 0, "GEN_STATUS": 7, "PMAX": 8, "PMIN": 9},
    "branch": {"F_BUS": 0, "T_BUS": 1, "BR_R": 2, "BR_X": 3, "RATE_A": 5, "TAP": 8, "SHIFT": 9, "BR_STATUS": 10},
    "gencost": {"MODEL": 0, "NCOST": 3},
    "dcline": {"F_BUS": 0, "T_BUS": 1, "BR_STATUS": 2, "PMIN": 9, "PMAX": 10},
    "baseMVA": {"baseMVA": 0},
}
"""The columns that are read, under MATPOWER's names."""
_UNLIMITED = {"PMAX": 1, "RATE_A": 1, "PMIN": -1}
_NUMBER = re.compile(r"[+-]?(?:(?:\d++\.?\d*+|\.\d++)(?:[ed][+-]?\d++)?|inf|nan)", re.IGNORECASE | re.ASCII)
_HEADER = re.compile(r"function\b\s*+(?:\[?\s*+(\w++)\s*+\]?\s*+=|(\[))?")
_TARGET = re.compile(r"(\w++)(?:\.(\w++))?\s*+(=(?!=))?\s*+")
_CONTROL = {"if", "for", "parfor", "while", "switch", "try", "do"}


@dataclass(frozen=True)
class Matrix:
    file: str
    name: str
    values: Floats
    lines: Ints
    numbers: Ints
    """Each row's place in the matrix as written, from 1."""

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, column: str) -> Floats:
        """A column, refused unless it is finite. A limit may be infinite on its open side."""
        values = self.values[:, COLUMNS[self.name][column]]
        usable = (np.abs(values) <= LARGEST_NUMBER) | (np.sign(values) == _UNLIMITED.get(column, 0))
        refuse([f"{self.where(at)} has {column} {values[at]:g}, which is no usable number" for at in _at(~usable)])
        return values

    def keep(self, rows: Flags | Ints) -> "Matrix":
        return Matrix(self.file, self.name, self.values[rows], self.lines[rows], self.numbers[rows])

    def where(self, at: int) -> str:
        """The start of a message. A bus goes by its own number, and anything else by its place."""
        item = f"{self.values[at, 0]:.12g}" if self.name == "bus" else self.numbers[at]
        if self.name in ("branch", "dcline"):
            item = f"{item} (bus {self.values[at, 0]:.12g} to {self.values[at, 1]:.12g})"
        return f"{self.file}, row {self.lines[at]}: {self.name} {item}"

    def faults(self, rows: Flags, cause: str) -> list[str]:
        """`cause` may name columns in braces."""
        columns = COLUMNS[self.name].items()
        return [
            f"{self.where(at)} " + cause.format_map({name: f"{self.values[at, i]:.12g}" for name, i in columns})
            for at in _at(rows)
        ]


@dataclass(frozen=True)
class Source:
    matrices: Mapping[str, Matrix]
    base_mva: float
    unread: list[str]


def read_case(path: Path) -> Source:
    file = path.name
    found, unread = _assignments(read_source(path), file)
    if "bus" not in found:
        raise InputError(f"{file}: not a MATPOWER case; it sets no mpc.bus")
    matrices = {name: _matrix(file, name, found.get(name, [])) for name in COLUMNS}
    missing = [name for name in ("baseMVA", "bus", "gen", "gencost") if not len(matrices[name])]
    refuse([f"{file}: mpc.{name} is missing or empty, and prices cannot be found without it" for name in missing])
    base = matrices["baseMVA"]
    if base.values.size != 1 or not 0 < base.values.item() <= LARGEST_NUMBER:
        raise InputError(f"{file}, row {base.lines[0]}: baseMVA must be one number above zero")
    return Source(matrices, base.values.item(), unread)


def _assignments(text: str, file: str) -> tuple[dict[str, list[tuple[int, str]]], list[str]]:
    """The rows of each matrix that is read, and the names of the other fields. Code that could alter one is refused."""
    struct: str | None = "mpc"
    found, unread = {}, []
    for at, statement in enumerate(statements(text, file)):
        opening = statement.pieces[0][1]
        if header := _HEADER.match(opening):
            if at:
                break  # a local function, which nothing that is accepted can call
            struct = None if header[2] else header[1] or struct
        elif opening == "return":
            break
        elif not _is_inert(opening):
            target = _TARGET.match(opening)
            if not target or target[1] in _CONTROL or not (target[2] or target[3]):
                raise _not_data(file, statement)
            if struct and target[1] != struct:
                continue
            name = target[2] if struct else target[1]
            if name is None or (name in COLUMNS and not target[3]):
                raise _not_data(file, statement)
            if name in COLUMNS:
                found[name] = _rows(file, statement, target.end())
            elif name != "version":
                unread.append(name)
    return found, list(dict.fromkeys(unread))


def _is_inert(text: str) -> bool:
    return text in ("end", "endfunction", "define_constants") or bool(
        re.fullmatch(r"\[[\w\s,~]*+\]\s*=\s*idx_\w+", text)
    )


def _not_data(file: str, statement: Statement) -> InputError:
    return InputError(
        f"{file}, row {statement.line}: {statement.pieces[0][1][:60]!r} is code, which is not run here; "
        "write the case out with MATPOWER's savecase and import that"
    )


def _rows(file: str, statement: Statement, start: int) -> list[tuple[int, str]]:
    (line, first), *rest = statement.pieces
    rows = [(line, first[start:].removeprefix("[")), *rest]
    if first[start:].startswith("[") and rows[-1][1].endswith("]"):
        rows[-1] = rows[-1][0], rows[-1][1][:-1]
    elif not _NUMBER.fullmatch(first[start:]):
        raise _not_data(file, statement)
    return [(line, text) for line, text in rows if text.strip()]


def _matrix(file: str, name: str, rows: list[tuple[int, str]]) -> Matrix:
    if len(rows) > MOST_ROWS:
        raise InputError(f"{file}, row {rows[0][0]}: {name} has more than the limit of {MOST_ROWS:,} rows")
    needed, problems = max(COLUMNS[name].values()) + 1, []
    values: list[list[float]] = []
    for line, text in rows:
        cells, where = text.replace(",", " ").split(), f"{file}, row {line}: {name}"
        if re.search(r"(?:^|,)\s*+,", text):
            problems.append(f"{where} has a comma with no number before it")
        elif (bad := next((cell for cell in cells if not _NUMBER.fullmatch(cell)), None)) is not None:
            problems.append(f"{where} has {bad[:40]!r}, which is not a number")
        elif len(cells) < needed:
            problems.append(f"{where} has {len(cells)} columns; it needs at least {needed}")
        elif values and len(cells) != len(values[0]):
            problems.append(f"{where} has {len(cells)} columns, where its first row has {len(values[0])}")
        else:
            values.append([float(cell.lower().replace("d", "e")) for cell in cells])
    refuse(problems)
    lines = np.array([line for line, _ in rows], dtype=np.int64)
    return Matrix(file, name, np.array(values) if values else np.zeros((0, needed)), lines, np.arange(len(rows)) + 1)


def _at(rows: Flags) -> list[int]:
    return [int(at) for at in np.flatnonzero(rows)]
