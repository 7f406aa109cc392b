"""Results: a file with a line of JSON for each row, and Markdown tables of it."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

VERDICTS = {True: "met", False: "**missed**", None: "not measured"}


@dataclass(frozen=True)
class Row:
    """A row of a table. `met` is None where there is no target, or nothing was run to compare with."""

    table: str
    cells: dict[str, str]
    target: str = ""
    met: bool | None = None

    def shown(self) -> dict[str, str]:
        return self.cells | ({"Target": self.target, "Verdict": VERDICTS[self.met]} if self.target else {})


def append(file: Path, part: str, started: str, row: Row) -> None:
    with file.open("a", encoding="utf-8") as output:
        output.write(json.dumps({"part": part, "started": started, "row": asdict(row)}) + "\n")


def latest_rows(file: Path) -> list[Row]:
    """Each part's rows from the last run that included it."""
    records = [json.loads(line) for line in file.read_text("utf-8").splitlines()]
    last = {record["part"]: record["started"] for record in records}
    return [Row(**record["row"]) for record in records if record["started"] == last[record["part"]]]


def markdown(rows: list[Row]) -> Iterator[str]:
    for table in dict.fromkeys(row.table for row in rows):
        shown = [row.shown() for row in rows if row.table == table]
        columns = list(dict.fromkeys(column for cells in shown for column in cells))
        yield f"\n### {table}\n"
        yield "| " + " | ".join(columns) + " |"
        yield "|" + "---|" * len(columns)
        for cells in shown:
            yield "| " + " | ".join(cells.get(column, "").replace("|", "/") for column in columns) + " |"
