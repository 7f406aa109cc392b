"""Convert a MATPOWER case file (matpower.org) to a case."""

from lbmp.cases.matpower.convert import import_matpower

__all__ = ["import_matpower"]
