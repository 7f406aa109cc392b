"""Run an electricity market day as the New York ISO's tariff prescribes.

The names below are the public API. Each function loads its libraries when it is first called.
"""

from lbmp.api.cases import check, import_rts_gmlc
from lbmp.api.explaining import explain
from lbmp.api.operating import backfill, serve
from lbmp.api.queries import query
from lbmp.api.runs import demo, dry_run, run, status
from lbmp.api.statements import statement
from lbmp.api.verifying import data_docs, verify
from lbmp.errors import InputError, LbmpError

__all__ = [
    "InputError",
    "LbmpError",
    "backfill",
    "check",
    "data_docs",
    "demo",
    "dry_run",
    "explain",
    "import_rts_gmlc",
    "query",
    "run",
    "serve",
    "statement",
    "status",
    "verify",
]
