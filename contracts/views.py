"""What each column of the public views means. sql/views.sql has the views, and what a row of each is."""

from collections.abc import Mapping
from typing import NamedTuple

from lbmp.choices import LOCATION_KINDS
from lbmp.contracts.settlement import PAYMENT_TYPES


class Meaning(NamedTuple):
    text: str
    unit: str = ""


def _one_of(*words: str) -> str:
    return f"One of {', '.join(f'`{word}`' for word in words)}."


SHARED: Mapping[str, Meaning] = {
    "day": Meaning("The market day."),
    "market": Meaning("`DA` or `RT`."),
    "interval_start": Meaning("When the interval begins."),
    "interval_end": Meaning("When it ends."),
    "location_kind": Meaning(_one_of(*LOCATION_KINDS)),
    "location": Meaning("The location's name, which is unique within its kind."),
    "ptid": Meaning("NYISO's number for the location, if it has one."),
    "zone": Meaning("The zone's name."),
    "resource": Meaning("The resource's name."),
    "party": Meaning("Who pays or is paid."),
    "lbmp": Meaning("The price: `energy + losses + congestion`.", "$/MWh"),
    "energy": Meaning("The energy component: the price at the reference bus.", "$/MWh"),
    "losses": Meaning("The marginal losses component.", "$/MWh"),
    "congestion": Meaning("The congestion component, which raises the price when positive.", "$/MWh"),
    "revision": Meaning("1 as first posted, and one more for each correction."),
    "source": Meaning("`computed` or `imported`."),
    "source_file": Meaning("The file that it was imported from; null if computed."),
    "source_row": Meaning("Its row in that file."),
    "facility": Meaning("The branch or interface."),
    "contingency": Meaning("The contingency after which the limit holds; null in the base case."),
    "limit_mw": Meaning("The limit, less its margin and before it was raised.", "MW"),
    "relaxed_mw": Meaning("How far the limit was raised.", "MW"),
    "program": Meaning("`RTC` or `RTD`; under a tariff that has those instead, `BME` or `SCD`."),
    "posted_at": Meaning("When in the market day the run posted its results."),
    "stage": Meaning("The stage's name."),
}
"""The columns that mean the same in every view that does not say otherwise."""

OWN: Mapping[str, Mapping[str, Meaning]] = {
    "price_history": {
        "posted_at": Meaning("When this revision was written to the store."),
        "reason": Meaning("Why the price was corrected."),
    },
    "imported_loads": {
        "kind": Meaning("[Which load](nyiso-files.md#what-is-read) this is, such as `actual` or `forecast`."),
        "mw": Meaning("The load, in its file's sign.", "MW"),
    },
    "schedules": {
        "mw": Meaning("The schedule or base point; negative while storage charges.", "MW"),
        "signal_mw": Meaning("The output that the resource is told to follow.", "MW"),
    },
    "bid_schedules": {
        "bid": Meaning("The name of the LSE, trader, transaction or wheel."),
        "kind": Meaning(_one_of("load", "virtual_supply", "virtual_load", "import", "export", "wheel")),
        "mw": Meaning("The injection at the location. A wheel has a row at each end.", "MW"),
    },
    "shadow_prices": {
        "shadow_price": Meaning("What one more MW of the limit would save. Always positive.", "$/MWh"),
        "flow_mw": Meaning("The flow, in the direction in which the limit binds.", "MW"),
    },
    "mitigations": {
        "bid": Meaning(_one_of("energy", "min_gen", "startup")),
        "up_to_mw": Meaning("The top of the energy step; null for the other bids.", "MW"),
        "offered": Meaning("The bid as it was made.", "$/MWh, $/h or $"),
        "mitigated": Meaning("The bid that replaced it.", "$/MWh, $/h or $"),
        "lbmp_as_offered": Meaning("The zone's price with the bids as made.", "$/MWh"),
        "lbmp_as_mitigated": Meaning("The zone's price with the bids replaced.", "$/MWh"),
    },
    "cam_intervals": {"mode": Meaning("The mode of the [operator's event](#operator_events).")},
    "applied_rules": {
        "rule": Meaning("The rule's name, such as `scarcity_a` or `ex_post`."),
        "detail": Meaning("What it did, with the figures that it acted on."),
    },
    "advisory_schedules": {
        "resource": Meaning("The name of the resource or bid."),
        "mw": Meaning("Its schedule.", "MW"),
        "lbmp": Meaning("The price where it injects, less the price where it withdraws.", "$/MWh"),
    },
    "reserve_prices": {
        "product": Meaning("A product of [`reserve_offers`](#reserve_offers), or NYISO's `regulation_movement`."),
        "price": Meaning("The price of a MW held for an hour; for movement, of a MW moved.", "$/MWh"),
    },
    "loss_settlements": {
        "charge_type": Meaning("Which of [the payments and charges](settlement.md) this is."),
        "mwh": Meaning("The energy injected, for a payment, or withdrawn, for a charge.", "MWh"),
        "amount": Meaning("If positive, the ISO pays a `_payment` and the party pays a `_charge`.", "$"),
    },
    "residual_losses": {
        "charges": Meaning("The hour's loss charges.", "$"),
        "payments": Meaning("The hour's loss payments.", "$"),
        "residual": Meaning("`charges - payments`.", "$"),
        "loss_energy_cost": Meaning("The energy component times the modelled losses; in real time, their change.", "$"),
        "over_collection": Meaning("`residual - loss_energy_cost`.", "$"),
    },
    "supplemental_payments": {
        "payment": Meaning(_one_of(*PAYMENT_TYPES)),
        "mwh": Meaning("The energy or reduction that the payment covers.", "MWh"),
        "bid_cost": Meaning("Its cost as bid; null for an incentive.", "$"),
        "revenue": Meaning("Its value at posted LBMPs; null for an incentive.", "$"),
        "amount": Meaning("What the ISO pays.", "$"),
        "formula": Meaning("`tariff`, or `our reading` where the tariff's text gives none."),
    },
    "shortages": {
        "unserved_mw": Meaning("Load that was shed.", "MW"),
        "excess_mw": Meaning("Supply that had nowhere to go.", "MW"),
    },
    "corrections": {
        "source": Meaning("The file of the case that changed."),
        "state": Meaning(_one_of("pending", "dropped")),
        "since": Meaning("When a run first saw the change."),
        "dropped_at": Meaning("When it was dropped."),
        "reason": Meaning("Why it was dropped."),
    },
    "stage_runs": {
        "status": Meaning(_one_of("finished", "failed", "interrupted")),
        "fingerprint": Meaning("A hash of the stage's inputs, settings and code."),
        "started_at": Meaning("When the attempt began."),
        "finished_at": Meaning("When it ended."),
        "objective": Meaning("The cost of the solution, for a stage that reports one.", "$"),
        "bound": Meaning("A cost below which there is proven to be no solution.", "$"),
        "error": Meaning("Why the attempt failed."),
        "run_id": Meaning("The attempt's number within its day."),
        "is_current": Meaning("Whether this is the run whose results stand."),
        "solver_status": Meaning("How the solve ended, or why none was needed."),
        "code_version": Meaning("The version of `lbmp`, its calculation id, and its libraries' versions."),
        "flow_run_id": Meaning("Prefect's id for the flow run."),
        "task_run_id": Meaning("Prefect's id for the task run."),
    },
    "notices": {"notice": Meaning("The text.")},
    "checks": {
        "suite": Meaning("The [suite](checks.md) that the check belongs to."),
        "expectation": Meaning("What must hold."),
        "blocks": Meaning("Whether a failure stops the run, rather than warns."),
        "success": Meaning("Whether it held."),
        "failures": Meaning("How many times it did not."),
        "examples": Meaning("The first few of those."),
    },
}
"""By view: its other columns, and those that mean something else there."""


def meaning_of(view: str, column: str) -> Meaning | None:
    return OWN.get(view, {}).get(column) or SHARED.get(column)
