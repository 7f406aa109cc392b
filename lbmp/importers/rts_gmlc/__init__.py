"""Convert the RTS-GMLC test system (github.com/GridMod/RTS-GMLC) to a case."""

from lbmp.importers.rts_gmlc.convert import import_rts_gmlc

__all__ = ["import_rts_gmlc"]
