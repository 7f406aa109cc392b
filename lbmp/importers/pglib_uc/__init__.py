"""Convert a unit commitment case of the Power Grid Library (github.com/power-grid-lib/pglib-uc) to a case."""

from lbmp.importers.pglib_uc.convert import import_pglib_uc

__all__ = ["import_pglib_uc"]
