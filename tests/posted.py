"""Small price files in NYISO's layout, and stores made from them."""

from datetime import date, timedelta
from zoneinfo import ZoneInfo

import lbmp
from lbmp.market.clock import day_bounds

HEADER = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)"
DAY = "2024-07-15"
NEW_YORK = "America/New_York"


def posting(folder, report, prices, *, day=DAY, timezone=NEW_YORK, hours=None, extra=()):
    """`prices` maps "name,ptid" to (lbmp, losses, congestion as posted), or to a function of the minute that gives it.

    `extra` adds five-minute stamps at these seconds of the day.
    """
    start, end = day_bounds(date.fromisoformat(day), timezone)
    length = hours * 3600 if hours else int((end - start).total_seconds())
    by_end = report.startswith("realtime")
    lines = [HEADER]
    for second in sorted([*range(300, length + 1, 300), *extra]) if by_end else range(0, length, 3600):
        stamp = (start + timedelta(seconds=second)).astimezone(ZoneInfo(timezone))
        for place, price in prices.items():
            figures = price(second / 60) if callable(price) else price
            lines.append(f"{stamp:%m/%d/%Y %H:%M:%S},{place}," + ",".join(f"{figure:.2f}" for figure in figures))
    folder.mkdir(exist_ok=True)
    path = folder / f"{day.replace('-', '')}{report}.csv"
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def store_of(folder, *files, **options):
    lbmp.import_nyiso(list(files), store=folder / "store", **options)
    return folder / "store"
