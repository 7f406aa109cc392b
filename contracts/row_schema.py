"""The part of a contract that a table can still break once its column names and types have passed.

Pandera runs several queries for each column of a schema, and most columns have no rule but to be filled. A column
with no null cannot break that one, so pandera is spared it.
"""

from functools import cache

import pandera.polars as pa


@cache
def row_schema(model: type[pa.DataFrameModel], with_nulls: frozenset[str]) -> pa.DataFrameSchema:
    """The model's own checks and keys, for a table of finite numbers whose nulls are all in the columns named."""
    schema = model.to_schema()
    columns = schema.columns
    changes_rows = schema.coerce or schema.parsers or any(each.coerce or each.parsers for each in columns.values())
    if changes_rows or any(each.regex or not each.required or each.default is not None for each in columns.values()):
        return schema
    unfilled = {name for name, column in columns.items() if name in with_nulls and not column.nullable}
    kept = {
        name: pa.Column(checks=column.checks, unique=column.unique, nullable=name not in unfilled)
        for name, column in columns.items()
        if column.checks or column.unique or name in unfilled
    }
    return pa.DataFrameSchema(kept, checks=schema.checks, unique=schema.unique)
