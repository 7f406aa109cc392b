"""The version of everything that can change a stage's result, and of nothing else."""

import ast
import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

_CALCULATION = ("lbmp.market", "lbmp.checker", "lbmp.sql", "lbmp.contracts", "lbmp.settlement")
# These store results or present them. Listing them means that a file added later counts.
_NO_PART = (
    *(f"lbmp.sql/{name}/" for name in ("audit", "compare", "explain", "export", "migrations", "postings", "report")),
    *("lbmp.sql/store/", "lbmp.sql/summary/", "lbmp.sql/verify/", "lbmp.sql/views.sql", "lbmp.contracts/views.py"),
)
_ENGINE, _PLAN = "lbmp.engine", "stages"
_LIBRARIES = {
    "HiGHS": "highspy",
    "NumPy": "numpy",
    "SciPy": "scipy",
    "Polars": "polars",
    "DuckDB": "duckdb",
    "GX": "great_expectations",
}
_SQL_COMMENT = r"--[^\n]*|/\*.*?\*/"
_SQL_TOKEN = re.compile(rf"""{_SQL_COMMENT}|('(?:[^']|'')*'|"(?:[^"]|"")*"|\w+|\S)""", re.DOTALL)


@cache
def code_version() -> str:
    """The package's version, the calculation's id, and the versions of the libraries that do its arithmetic."""
    libraries = ", ".join(f"{name} {version(package)}" for name, package in _LIBRARIES.items())
    return f"lbmp {version('lbmp')}, calculation {_remembered_id(dict(_sources()))}, {libraries}"


def calculation_id(sources: dict[str, str]) -> str:
    """A hash of what Python and SQL files say. Comments, docstrings and layout do not count."""
    digest = hashlib.sha256()
    for name, text in sorted(sources.items()):
        words: list[str] = []
        if name.endswith(".sql"):
            words += filter(None, _SQL_TOKEN.findall(text))
        else:
            _spell(ast.parse(text), words)
        digest.update(f"{name}\0{' '.join(words)}\0".encode())
    return digest.hexdigest()[:16]


def _remembered_id(sources: dict[str, str]) -> str:
    """Parsing it all would add 0.3 s to every live step, so the id is kept beside the bytecode, if that can be done."""
    this = Path(__file__)
    key = hashlib.sha256(this.read_bytes() + repr(sorted(sources.items())).encode()).hexdigest()
    note = this.parent / "__pycache__" / "calculation_id"
    with suppress(OSError, ValueError):
        if found := re.fullmatch(rf"{key} ([0-9a-f]{{16}})", note.read_text(encoding="ascii")):
            return found[1]
    calculation = calculation_id(sources)
    with suppress(OSError):
        note.write_text(f"{key} {calculation}", encoding="ascii")
    return calculation


def _spell(node: ast.AST, words: list[str]) -> None:
    """`ast.dump` differs between versions of Python, by fields that are empty."""
    if isinstance(node, ast.Name):
        words.append(node.id)
    elif isinstance(node, ast.Constant):
        words.append(ascii(node.value))
    else:
        words.append(f"({type(node).__name__}")
        for field in node._fields:
            value = getattr(node, field, None)
            if not value or field == "ctx":
                continue
            words.append(f"{field}=")
            for part in value if isinstance(value, list) else (value,):
                if not isinstance(part, ast.AST):
                    words.append(ascii(part))
                elif not _says_nothing(part, node):
                    _spell(part, words)
        words.append(")")


def _says_nothing(node: ast.AST, parent: ast.AST) -> bool:
    """A docstring, or the empty text that some versions of Python put in an f-string."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    return isinstance(parent, ast.JoinedStr) and isinstance(node, ast.Constant) and node.value == ""


def _sources() -> Iterator[tuple[str, str]]:
    for package in _CALCULATION:
        folder = _folder(package)
        for path in (*folder.rglob("*.py"), *folder.rglob("*.sql")):
            if not (name := f"{package}/{path.relative_to(folder).as_posix()}").startswith(_NO_PART):
                yield name, path.read_text(encoding="utf-8")
    # Of the engine, only the day's plan and the modules that it draws its stages from.
    modules = [_PLAN]
    for module in modules:
        text = (_folder(_ENGINE) / f"{module}.py").read_text(encoding="utf-8")
        modules += set(re.findall(rf"^\s*from {_ENGINE}\.(\w+) import", text, re.MULTILINE)).difference(modules)
        yield f"{_ENGINE}/{module}.py", text


def _folder(package: str) -> Path:
    return Path(next(iter(import_module(package).__path__)))
