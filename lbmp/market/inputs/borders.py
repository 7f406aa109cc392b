"""The limits on trade across the border, by proxy bus."""

import numpy as np

from lbmp.market.inputs.columns import numbers
from lbmp.market.inputs.system import System
from lbmp.market.model.problem import Interchange


class Borders:
    def __init__(self, system: System) -> None:
        rows, self.groups = system.proxy_rows, system.proxies
        self.limits = Interchange(
            members=np.eye(len(rows)),
            is_control_area=np.zeros(len(rows), dtype=bool),
            import_limit_mw=numbers(rows, "import_limit_mw", np.inf),
            export_limit_mw=numbers(rows, "export_limit_mw", np.inf),
            ramp_limit_mw=numbers(rows, "ramp_limit_mw", np.inf),
            initial_mw=np.full(len(rows), np.nan),
        )
