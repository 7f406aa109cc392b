"""Where each class of result is defined. Their modules bring polars and DuckDB, so none is imported until named."""

from importlib import import_module

_NAMES_BY_MODULE = {
    "lbmp.audit.comparison": ("Comparison",),
    "lbmp.audit.evidence": (
        "AppliedRule",
        "Balance",
        "BusWeight",
        "Constraint",
        "MarginalUnit",
        "Mitigation",
        "ProxyLimit",
        "ProxyRule",
        "ReserveRequirement",
    ),
    "lbmp.audit.explanations": (
        "Charge",
        "Contribution",
        "Explanation",
        "HourExplanation",
        "InputFile",
        "IntervalShare",
        "Price",
        "PriceExplanation",
        "ResidualExplanation",
        "Revision",
        "SourceRow",
        "StageRun",
    ),
    "lbmp.audit.price_audit": ("PriceAudit",),
    "lbmp.audit.sections": ("Citation",),
    "lbmp.cases.summary": ("CaseSummary",),
    "lbmp.engine.backfill_summary": ("BackfillSummary", "DayOutcome"),
    "lbmp.engine.dry_run": ("PlannedStage",),
    "lbmp.market.settings": ("Settings",),
    "lbmp.postings.exporting": ("Export",),
    "lbmp.postings.importing": ("Imported",),
    "lbmp.settlement.participant_bill": ("LossBill",),
    "lbmp.settlement.statements": ("Statement",),
    "lbmp.stage_kind": ("Kind",),
    "lbmp.store.corrections": ("Correction",),
    "lbmp.store.incidents": ("Incident",),
    "lbmp.store.status": ("DayStatus", "StageStatus"),
    "lbmp.store.summary": ("BindingConstraint", "DaySummary", "Notice", "Residual", "Shortage", "ZonePrice"),
}


def load_result_type(name: str) -> object:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'lbmp' has no attribute {name!r}")
