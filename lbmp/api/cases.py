"""Checking and importing cases."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lbmp.api.arguments import DayLike, PathLike, as_optional_day, as_path

if TYPE_CHECKING:
    from lbmp.cases.summary import CaseSummary


def check(case: PathLike, day: DayLike | None = None) -> CaseSummary:
    """Validate a case, or one day of it, without running it. Raises InputError with every problem found."""
    from lbmp.cases.summary import check_case

    return check_case(as_path(case), as_optional_day(day))


def import_rts_gmlc(
    source: PathLike, case: PathLike, *, day: DayLike | None = None, lossless: bool = False, contingencies: bool = False
) -> list[str]:
    """Convert RTS-GMLC's whole year, or one day, to a case. Returns notes on what is approximated or left out."""
    from lbmp.importers import rts_gmlc

    return rts_gmlc.import_rts_gmlc(
        as_path(source), as_path(case), day=as_optional_day(day), lossless=lossless, contingencies=contingencies
    )


def import_matpower(
    source: PathLike, case: PathLike, *, day: DayLike | None = None, lossless: bool = False
) -> list[str]:
    """Convert a MATPOWER .m file to a case for one day. Returns notes on what is approximated or left out."""
    from lbmp.importers import matpower

    return matpower.import_matpower(as_path(source), as_path(case), day=as_optional_day(day), lossless=lossless)


def import_pglib_uc(source: PathLike, case: PathLike, *, day: DayLike | None = None) -> list[str]:
    """Convert a PGLib-UC file to a case that starts on the day. Returns notes on what is approximated or left out."""
    from lbmp.importers import pglib_uc

    return pglib_uc.import_pglib_uc(as_path(source), as_path(case), day=as_optional_day(day))


def import_nygrid(source: PathLike, case: PathLike, *, nyiso: PathLike, neighbour_prices: bool = False) -> list[str]:
    """Convert the NYgrid model to a case for the months whose bid, forecast and actual load are in the folder `nyiso`.

    With `neighbour_prices`, imports and exports are bid at the external zones' posted prices. Returns notes on what is
    approximated or left out.
    """
    from lbmp.importers.nygrid import convert

    return convert.import_nygrid(as_path(source), as_path(case), as_path(nyiso), neighbour_prices=neighbour_prices)
