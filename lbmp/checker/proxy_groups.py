"""The groups of proxy buses that can have limits."""

import numpy as np
import polars as pl

from lbmp.checker.arrays import Flags, Floats, Ints, holds, numbers, places, totals
from lbmp.checker.stored import Pass

_WHOLE_BORDER = "NYCA"


class Groups:
    """Each proxy, each interface and the whole border. Arrays are interval by group."""

    def __init__(self, run: Pass) -> None:
        self._run, self._proxies = run, run.market.inputs["proxy_buses"]
        self._rows = run.market.inputs["interchange_limits"]
        proxy, interface = self._proxies["proxy"], self._proxies["interface"]
        shared = pl.concat([interface.drop_nulls(), pl.Series([_WHOLE_BORDER])]).unique(maintain_order=True)
        self.names = pl.concat([proxy, shared])
        inside = (places(interface, shared)[:, None] == np.arange(len(shared))) | (shared == _WHOLE_BORDER).to_numpy()
        self.members: Floats = np.hstack([np.eye(len(proxy)), inside])
        """Proxy by group."""
        self._shared = shared
        self.periods = (
            run.timeline.widened(run.market.terms.commitment_minutes) if run.market.real_time else run.timeline
        )
        # A last row, of zeros, is for the ends that are at no proxy.
        padded, (source, sink) = np.pad(self.members, ((0, 1), (0, 0))), run.bid_ends("proxy")
        self._share = padded[source] - padded[sink]

    def _place(self, names: pl.Series) -> Ints:
        """An interface outranks a proxy of the same name."""
        shared = places(names, self._shared)
        return np.where(shared >= 0, len(self._proxies) + shared, places(names, self._proxies["proxy"]))

    def net(self, bid_mw: Floats) -> Floats:
        return self._by_interval(bid_mw[:, None] * self._share)

    def pressed_by_bilaterals(self, sign: int) -> Flags:
        """Where a bilateral or a wheel asks to import or, with a sign of -1, to export."""
        bids, names = self._run.bids, self._run.market.inputs["bilaterals"]["bilateral"]
        is_bilateral = holds(bids, (pl.col("kind") == "wheel") | pl.col("resource").is_in(names.implode()))
        asked_mw = (numbers(bids, "lower_mw") + numbers(bids, "upper_mw")) * is_bilateral
        return self._by_interval((sign * asked_mw[:, None] * self._share).clip(min=0)) > 0

    def limit(self, column: str) -> Floats:
        """The highest within the period for which each interval's transactions were scheduled."""
        standing = np.append(numbers(self._proxies, column, np.inf), np.full(len(self._shared), np.inf))
        group = self._place(self._rows["interface"])
        timed = numbers(self._rows, column, standing[group])
        return self.periods.profile(self._rows, group, len(self.names), timed, standing).highest()

    def price(self, kind: str) -> Floats:
        """The size of the shadow price of each limit of a kind, where the market stores it."""
        run, shape = self._run, (len(self._run.timeline), len(self.names))
        if "proxy_constraints" not in run.market.results:
            return np.zeros(shape)
        rows = run.rows("proxy_constraints").filter(kind=kind)
        # The results do not say whether a name that both have is the proxy's or the interface's.
        named = rows["facility"].to_numpy()[:, None] == self.names.to_numpy()
        row, group = np.nonzero(named)
        return totals(shape, run.timeline.of(rows)[row], group, np.abs(numbers(rows, "congestion"))[row])

    def _by_interval(self, values: Floats) -> Floats:
        row, group = np.nonzero(values)
        shape, interval = (len(self._run.timeline), len(self.names)), self._run.timeline.of(self._run.bids)
        return totals(shape, interval[row], group, values[row, group])
