"""Run an electricity market day as the New York ISO's tariff prescribes.

The names below are the public API. Each function loads its libraries when it is first called.
"""

from lbmp.api.cases import check, import_matpower, import_nygrid, import_pglib_uc, import_rts_gmlc
from lbmp.api.comparing import compare
from lbmp.api.explaining import explain
from lbmp.api.operating import backfill, serve
from lbmp.api.posted_prices import audit_prices, export, settle
from lbmp.api.postings import import_nyiso
from lbmp.api.queries import query
from lbmp.api.reports import report
from lbmp.api.runs import demo, dry_run, run, status
from lbmp.api.statements import statement
from lbmp.api.verifying import data_docs, verify
from lbmp.errors import InputError, LbmpError

__all__ = [
    "InputError",
    "LbmpError",
    "audit_prices",
    "backfill",
    "check",
    "compare",
    "data_docs",
    "demo",
    "dry_run",
    "explain",
    "export",
    "import_matpower",
    "import_nygrid",
    "import_nyiso",
    "import_pglib_uc",
    "import_rts_gmlc",
    "query",
    "report",
    "run",
    "serve",
    "settle",
    "statement",
    "status",
    "verify",
]
