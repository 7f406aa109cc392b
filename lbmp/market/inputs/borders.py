"""The limits on trade across the border: at each proxy bus, each interface and the whole control area (17.1.6.1)."""

import numpy as np

from lbmp.market.arrays import Flags, Floats, filled, names
from lbmp.market.clock import Periods
from lbmp.market.inputs.columns import numbers, positions, texts
from lbmp.market.inputs.partial import mean_where_given
from lbmp.market.inputs.series import InForce, Span, for_market
from lbmp.market.inputs.system import System
from lbmp.market.model.problem import Interchange
from lbmp.market.stage import Tables
from lbmp.market.tariffs.new_york import CONTROL_AREA

_LIMITS = ("import_limit_mw", "export_limit_mw", "ramp_limit_mw")


class Borders:
    """Groups of proxies: each one alone, then the interfaces that have limits. An interface outranks a proxy's name."""

    def __init__(self, tables: Tables, system: System, market: str, span: Span) -> None:
        proxies, rows = system.proxy_rows, for_market(tables["interchange_limits"], market)
        interface = texts(proxies, "interface")
        shared = sorted({name for name in rows["interface"] if name == CONTROL_AREA or name in interface})
        self.groups = names([*system.proxies, *shared])
        members = [(interface == name) | (name == CONTROL_AREA) for name in shared]
        self._members = np.vstack([np.eye(len(proxies)), *members])
        self._is_control_area = np.array([False] * len(proxies) + [name == CONTROL_AREA for name in shared], dtype=bool)
        force = InForce.of(rows, positions(rows["interface"], self.groups), len(self.groups), span)
        self._limits = [force.total(name) for name in _LIMITS]
        self._own = [np.append(numbers(proxies, name), np.full(len(shared), np.nan)) for name in _LIMITS]

    def limits(self, periods: Periods, bilateral_mw: Floats | None = None) -> Interchange:
        """A limit is firm where any of `bilateral_mw`, period by bid by proxy, presses on it (2001 text, sheet 472)."""
        limits = (
            mean_where_given(each.otherwise(own), periods) for each, own in zip(self._limits, self._own, strict=True)
        )
        import_mw, export_mw, ramp_mw = (filled(mw, np.inf) for mw in limits)
        unknown = np.full(self._members.shape[1], np.nan)
        firm: Flags | bool = False
        if bilateral_mw is not None:
            across_mw = bilateral_mw @ self._members.T
            firm = np.stack([(across_mw < 0).any(axis=1), (across_mw > 0).any(axis=1)], axis=-1)
        return Interchange(self._members, self._is_control_area, import_mw, export_mw, ramp_mw, unknown, firm)
