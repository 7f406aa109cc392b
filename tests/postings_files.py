"""Files in NYISO's layout, small enough to work by hand."""

from datetime import datetime, timedelta

HEADER = (
    '"Time Stamp","Name","PTID","LBMP ($/MWHr)","Marginal Cost Losses ($/MWHr)","Marginal Cost Congestion ($/MWHr)"'
)
DAY_AHEAD, REAL_TIME, HOURLY = (f"20240715{word}_zone.csv" for word in ("damlbmp", "realtime", "rtlbmp"))


def row(time, lbmp=30, *, day="07/15/2024", name="WEST", ptid=61752, losses=1, congestion=-4):
    return f'"{day} {time}","{name}",{ptid},{lbmp},{losses},{congestion}'


def times(first, last, minutes=5):
    moment, end = (datetime.strptime(each, "%H:%M") for each in (first, last))
    steps = (end - moment) // timedelta(minutes=minutes)
    return [f"{moment + timedelta(minutes=minutes * step):%H:%M:%S}" for step in range(steps + 1)]


def write(folder, name, rows, header=HEADER):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text("".join(f"{line}\r\n" for line in [*([header] if header else []), *rows]), "utf-8")
    return folder / name
