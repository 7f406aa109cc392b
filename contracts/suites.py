"""The Great Expectations suites that gate the day-ahead posting and the day's close.

The pandera contracts hold row by row. These look at the day as a whole, through one summary row for each location,
interval or hour.
"""

import json
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import polars as pl

os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")


@dataclass(frozen=True)
class Expectation:
    """A column of a summary lies within bounds. A broken identity blocks; an implausible but lawful value warns."""

    summary: str
    column: str
    low: float | None
    high: float | None
    blocks: bool
    description: str
    market: str | None = None


EXPECTATIONS = (
    Expectation(
        "locations", "unpriced_seconds", 0, 0, True, "every location is priced all the time that its market is"
    ),
    Expectation("locations", "seconds_to_midnight", 0, 0, True, "day-ahead prices reach the end of the day", "DA"),
    Expectation("intervals", "energy_prices", 1, 1, True, "all buses share one energy component"),
    Expectation("intervals", "reference_bus_spread", 0, 0, True, "the reference bus has no losses or congestion"),
    Expectation("intervals", "lowest_lbmp", -1000, None, False, "no LBMP is below -$1,000/MWh"),
    Expectation("intervals", "highest_lbmp", None, 2000, False, "no LBMP is above $2,000/MWh"),
    Expectation(
        "intervals", "largest_loss_share", None, 0.3, False, "marginal losses are under 30% of the energy price"
    ),
    Expectation("hours", "missing_hourly_prices", 0, 0, True, "every finished hour has its hourly prices"),
    Expectation("hours", "hourly_price_error", 0, 0.005001, True, "hourly prices are the time-weighted means"),
    Expectation("hours", "unreconciled", 0, 0, True, "each hour's line items sum to its residual"),
    Expectation("hours", "residual", -1, None, False, "day-ahead loss charges cover the payments", "DA"),
)

_LABELS = ("market", "location", "time")
_SHOWN = 3


def load_great_expectations() -> None:
    """Import it ahead of the first gate, with its analytics off."""
    import_module("great_expectations")


def run_suites(gate: str, summaries: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """One row for each expectation on the given summaries, with Great Expectations' own result as JSON."""
    import great_expectations as gx  # takes seconds, so only when a gate runs

    context = _context()
    source, rows = context.data_sources.add_pandas("day"), []
    for name, summary in summaries.items():
        wanted = [each for each in EXPECTATIONS if each.summary == name]
        # A null passes, which confines an expectation to its market.
        frame = summary.with_columns(
            pl.when(pl.col("market") == each.market).then(each.column) for each in wanted if each.market
        )
        batches = source.add_dataframe_asset(name).add_batch_definition_whole_dataframe(name)
        suite = gx.ExpectationSuite(name=f"{gate}.{name}", expectations=[_expect(each) for each in wanted])
        results = batches.get_batch({"dataframe": frame.to_pandas()}).validate(suite).results
        by_column = {result.expectation_config.kwargs["column"]: result for result in results}
        for each in wanted:
            result = by_column[each.column]
            offending = frame[result.result.get("partial_unexpected_index_list", [])[:_SHOWN]]
            places = offending.select(*(label for label in _LABELS if label in frame.columns), each.column)
            rows.append(
                {
                    "suite": suite.name,
                    "expectation": each.description,
                    "blocks": each.blocks,
                    "success": bool(result.success),
                    "failures": result.result.get("unexpected_count", 0),
                    "examples": "; ".join(" ".join(map(str, place)) for place in places.iter_rows()),
                    "result": json.dumps(_reproducible(result.to_json_dict()), sort_keys=True),
                }
            )
    return pl.DataFrame(rows)


def build_data_docs(results: pl.DataFrame, run_name: str, folder: Path) -> Path:
    """Render stored results as a Data Docs site, and return its front page."""
    import great_expectations as gx
    from great_expectations.core import ExpectationSuiteValidationResult, ExpectationValidationResultSchema
    from great_expectations.data_context.types.resource_identifiers import (
        ExpectationSuiteIdentifier,
        ValidationResultIdentifier,
    )

    context = _context()
    backend = {"class_name": "TupleFilesystemStoreBackend", "base_directory": str(folder.absolute())}
    index = {"class_name": "DefaultSiteIndexBuilder"}
    site = {"class_name": "SiteBuilder", "store_backend": backend, "site_index_builder": index}
    context.add_data_docs_site("day", {**site, "show_how_to_buttons": False})
    run = gx.RunIdentifier(run_name)
    for (name,), rows in results.group_by("suite", maintain_order=True):
        passed, count = int(rows["success"].sum()), len(rows)
        validation = ExpectationSuiteValidationResult(
            success=passed == count,
            results=[ExpectationValidationResultSchema().load(json.loads(text)) for text in rows["result"]],
            suite_name=name,
            statistics={
                "evaluated_expectations": count,
                "successful_expectations": passed,
                "unsuccessful_expectations": count - passed,
                "success_percent": 100 * passed / count,
            },
            meta={"run_id": run, "expectation_suite_name": name, "great_expectations_version": gx.__version__},
        )
        key = ValidationResultIdentifier(ExpectationSuiteIdentifier(name), run, name.partition(".")[2])
        context.validation_results_store.set(key, validation)
    context.build_data_docs(site_names=["day"])
    return folder / "index.html"


def _context() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types.base import DataContextConfig, InMemoryStoreBackendDefaults

    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars={"globally": False},  # type: ignore[arg-type]
    )
    with warnings.catch_warnings(action="ignore"):
        return gx.get_context(config, mode="ephemeral")


def _expect(expectation: Expectation) -> Any:
    from great_expectations.expectations.core.expect_column_values_to_be_between import ExpectColumnValuesToBeBetween
    from great_expectations.expectations.metadata_types import FailureSeverity

    return ExpectColumnValuesToBeBetween(
        column=expectation.column,
        min_value=expectation.low,
        max_value=expectation.high,
        description=expectation.description,
        severity=FailureSeverity.CRITICAL if expectation.blocks else FailureSeverity.WARNING,
    )


def _reproducible(result: dict[str, Any]) -> dict[str, Any]:
    """Without the random identifier, so that a recomputed day has the same results."""
    result["expectation_config"].pop("id", None)
    return result
