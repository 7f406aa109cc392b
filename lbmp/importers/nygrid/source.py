"""The files of the NYgrid model."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from lbmp.errors import InputError
from lbmp.files.text_rows import read_sheet
from lbmp.importers.source_tables import read_text, typed
from lbmp.market.tariffs.new_york import ZONE_PTIDS

ZONES = dict(zip("ABCDEFGHIJK", ZONE_PTIDS, strict=True))


@dataclass(frozen=True)
class Model:
    folder: Path

    def __post_init__(self) -> None:
        if not (self.folder / "grid" / "gen_prop.csv").is_file():
            raise InputError(f"{self.folder}: not a folder of the NYgrid model; grid/gen_prop.csv is missing")

    def grid(self, name: str, text: Sequence[str], numbers: Sequence[str] = ()) -> pl.DataFrame:
        path = self.folder / "grid" / f"{name}.csv"
        return typed(path, read_text(path), text, numbers)

    def series(self, stem: str, year: int, text: Sequence[str] = (), numbers: Sequence[str] = ()) -> pl.DataFrame:
        """A table of from_nyiso, with its stamps as `wall` on New York's clock."""
        path = self.folder / "from_nyiso" / f"{stem}_{year}.csv"
        rows = typed(path, read_text(path), ["TimeStamp", *text], numbers)
        forms = (pl.col("TimeStamp").str.to_datetime(form, strict=False) for form in ("%m/%d/%Y %T", "%m/%d/%Y"))
        rows = rows.with_columns(wall=pl.coalesce(forms))
        if len(unread := rows["wall"].is_null().arg_true()):
            raise InputError(f"{path}, row {unread[0] + 2}: {rows['TimeStamp'][unread[0]]!r} is not a time")
        return rows

    def heat_rates(self) -> pl.DataFrame:
        """Each thermal unit's fuels, and its heat input in MMBtu/h as heat_0 + heat_1 x MW."""
        path = self.folder / "thermal" / "gen_params_2018.xlsx"
        if not path.is_file():
            raise InputError(f"{path}: the file is missing")
        header, *rows = [cells for _, cells in read_sheet(path, None, lambda name: True).rows] or [[]]
        columns = {name: [row[at] if at < len(row) else "" for row in rows] for at, name in enumerate(header)}
        text = ["ID", "PTID", "Fuel_Type_Primary", "Fuel_Type_Secondary"]
        return typed(path, pl.DataFrame(columns, dict.fromkeys(columns, pl.String)), text, ["heat_0", "heat_1"])
