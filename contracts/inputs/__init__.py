"""The tables of a case. To add one, write one model and decorate it with `case_table`."""

from collections.abc import Mapping

import pandera.polars as pa

from lbmp.contracts.inputs import demand, interchange, network, operations, reliability, reserves, supply
from lbmp.contracts.inputs.schema import Table, tables_in

_MODULES = (network, supply, demand, interchange, reserves, reliability, operations)
TABLES: Mapping[str, Table] = {table.name: table for table in tables_in(*_MODULES)}
INPUTS: Mapping[str, type[pa.DataFrameModel]] = {name: table.model for name, table in TABLES.items()}
