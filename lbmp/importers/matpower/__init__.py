"""Convert a MATPOWER case file (matpower.org) to a case."""

from lbmp.importers.matpower.convert import import_matpower

__all__ = ["import_matpower"]
