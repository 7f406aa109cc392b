"""Run an electricity market day as the New York ISO's tariff prescribes.

The names below are the public API. Each function loads its libraries when first called, and each result's class when
first named.
"""

from typing import TYPE_CHECKING

from lbmp.api.cases import check, import_matpower, import_nygrid, import_pglib_uc, import_rts_gmlc
from lbmp.api.comparing import compare
from lbmp.api.corrections import drop_correction
from lbmp.api.explaining import explain
from lbmp.api.operating import backfill, serve
from lbmp.api.posted_prices import audit_prices, export, settle
from lbmp.api.postings import import_nyiso
from lbmp.api.queries import query
from lbmp.api.reports import report
from lbmp.api.result_types import load_result_type
from lbmp.api.runs import demo, dry_run, run, status
from lbmp.api.statements import statement
from lbmp.api.verifying import ReplayedPrice, Verification, data_docs, verify
from lbmp.errors import InputError, LbmpError

if TYPE_CHECKING:
    from lbmp.audit.comparison import Comparison
    from lbmp.audit.evidence import (
        AppliedRule,
        Balance,
        BusWeight,
        Constraint,
        MarginalUnit,
        Mitigation,
        ProxyLimit,
        ProxyRule,
        ReserveRequirement,
    )
    from lbmp.audit.explanations import (
        Charge,
        Contribution,
        Explanation,
        HourExplanation,
        InputFile,
        IntervalShare,
        Price,
        PriceExplanation,
        ResidualExplanation,
        Revision,
        SourceRow,
        StageRun,
    )
    from lbmp.audit.price_audit import PriceAudit
    from lbmp.audit.sections import Citation
    from lbmp.cases.summary import CaseSummary
    from lbmp.engine.backfill_summary import BackfillSummary, DayOutcome
    from lbmp.engine.dry_run import PlannedStage
    from lbmp.market.settings import Settings
    from lbmp.postings.exporting import Export
    from lbmp.postings.importing import Imported
    from lbmp.settlement.participant_bill import LossBill
    from lbmp.settlement.statements import Statement
    from lbmp.stage_kind import Kind
    from lbmp.store.corrections import Correction
    from lbmp.store.incidents import Incident
    from lbmp.store.status import DayStatus, StageStatus
    from lbmp.store.summary import BindingConstraint, DaySummary, Notice, Residual, Shortage, ZonePrice
else:
    # Hidden from type checkers, which would take any misspelt name for one that it gives.
    __getattr__ = load_result_type

__all__ = [
    "AppliedRule",
    "BackfillSummary",
    "Balance",
    "BindingConstraint",
    "BusWeight",
    "CaseSummary",
    "Charge",
    "Citation",
    "Comparison",
    "Constraint",
    "Contribution",
    "Correction",
    "DayOutcome",
    "DayStatus",
    "DaySummary",
    "Explanation",
    "Export",
    "HourExplanation",
    "Imported",
    "Incident",
    "InputError",
    "InputFile",
    "IntervalShare",
    "Kind",
    "LbmpError",
    "LossBill",
    "MarginalUnit",
    "Mitigation",
    "Notice",
    "PlannedStage",
    "Price",
    "PriceAudit",
    "PriceExplanation",
    "ProxyLimit",
    "ProxyRule",
    "ReplayedPrice",
    "ReserveRequirement",
    "Residual",
    "ResidualExplanation",
    "Revision",
    "Settings",
    "Shortage",
    "SourceRow",
    "StageRun",
    "StageStatus",
    "Statement",
    "Verification",
    "ZonePrice",
    "audit_prices",
    "backfill",
    "check",
    "compare",
    "data_docs",
    "demo",
    "drop_correction",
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


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
