"""How each stage's time and memory grow from RTS-GMLC to ten times its size."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from measuring import TIMED_RUN, measure
from results import Row
from tiled_rts import write_tiled_rts

DAY = "2020-07-15"
TIMEOUT = 1500


def growth(options: Namespace, scratch: Path) -> Iterator[Row]:
    sizes, stages = sorted({1, *options.tiles}), {}
    for tiles in sizes:
        case, store = scratch / f"case{tiles}", scratch / f"store{tiles}"
        write_tiled_rts(options.rts, case, tiles, DAY)
        run = measure([*TIMED_RUN, case, DAY, "--hours", 1, "--store", store], TIMEOUT)
        stages[tiles] = {record["stage"]: record for record in run.records if "stage" in record}
        yield Row("Growth", {"Size": f"{tiles} x", "Time": str(run), "Peak memory": f"{run.peak_mb:,.0f} MB"})
    for stage, first in stages[1].items():
        cells = {"Stage": stage}
        for tiles in sizes:
            record = stages[tiles].get(stage)
            cells[f"{tiles} x"] = f"{record['seconds']:.2f} s, {record['peak_mb']:,.0f} MB" if record else "unfinished"
        last = stages[sizes[-1]].get(stage)
        ratios = [last[key] / first[key] for key in ("seconds", "peak_mb")] if last else []
        cells["Growth in time, memory"] = ", ".join(f"{ratio:.1f}" for ratio in ratios)
        yield Row("Growth by stage", cells, f"at most {sizes[-1]}", bool(ratios) and max(ratios) <= sizes[-1])
