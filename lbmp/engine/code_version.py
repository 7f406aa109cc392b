"""The version of everything that can change a result."""

import hashlib
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

_CALCULATION = ("lbmp.market", "lbmp.checker", "lbmp.sql", "lbmp.contracts", "lbmp.settlement", "lbmp.engine")


@cache
def code_version() -> str:
    """The package's version, a hash of the calculation's source, and the solver's version."""
    digest = hashlib.sha256()
    for package in _CALCULATION:
        folder = Path(next(iter(import_module(package).__path__)))
        sources = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
        for name in sorted(name for name in sources if name.endswith((".py", ".sql"))):
            # Read as text, so that a checkout's line endings do not count.
            digest.update(f"{package}/{name}\0{sources[name].read_text(encoding='utf-8')}\0".encode())
    return f"lbmp {version('lbmp')}, source {digest.hexdigest()[:16]}, HiGHS {version('highspy')}"
