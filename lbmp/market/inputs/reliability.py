"""Local reliability rules (17.1.3)."""

import numpy as np

from lbmp.market.clock import Periods
from lbmp.market.inputs.columns import distinct, positions, texts
from lbmp.market.inputs.fleet import Fleet
from lbmp.market.inputs.series import InForce, Span
from lbmp.market.model.problem import ReliabilityRules
from lbmp.market.stage import Tables


class LocalReliability:
    """Each rule is two for the model: one counts units, and one their capacity."""

    def __init__(self, tables: Tables, fleet: Fleet, span: Span) -> None:
        members, rows = tables["reliability_units"], tables["reliability_rules"]
        rules, rule = distinct(members, "rule")
        self.names = np.tile(texts(rules, "rule"), 2)
        counts = np.zeros((len(rules), len(fleet.names)))
        counts[rule, positions(members["resource"], fleet.names)] = 1
        self._weight = np.vstack([counts, counts * fleet.max_mw])
        force = InForce.of(rows, positions(rows["rule"], texts(rules, "rule")), len(rules), span)
        self._needed = [force.total(column).otherwise(0) for column in ("min_units", "min_capacity_mw")]

    def rules(self, periods: Periods) -> ReliabilityRules:
        return ReliabilityRules(self._weight, np.hstack([needed.at(periods.starts) for needed in self._needed]))
