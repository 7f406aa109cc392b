"""A contract's rules on rows as one polars query, since pandera runs several for each column.

A screen can only pass a table. Pandera judges every table that it does not pass, and the first of each layout.
"""

from dataclasses import dataclass
from typing import Any, cast

import pandera.polars as pa
import polars as pl


@dataclass(frozen=True)
class Screen:
    """For tables with the column names and types of one that pandera has passed."""

    required: tuple[str, ...]
    rules: tuple[pl.Expr, ...]
    passes_if_empty: bool

    def passes(self, frame: pl.DataFrame) -> bool:
        """Whether every row meets the contract and every number is finite."""
        if frame.is_empty():
            return self.passes_if_empty
        return not any(frame.get_column(name).has_nulls() for name in self.required) and _hold(self.rules, frame)


class _NotRowByRow(Exception):
    """The check does more than select one expression."""


@dataclass(frozen=True)
class _Selection:
    """Stands in for the table in a check, to catch the expression that the check selects."""

    schema: pl.Schema

    def collect_schema(self) -> pl.Schema:
        return self.schema

    def select(self, *expressions: object, **named: object) -> object:
        if named or len(expressions) != 1:
            raise _NotRowByRow
        return _Selected(expressions[0])


@dataclass(frozen=True)
class _Selected:
    expression: object


def screen_for(model: type[pa.DataFrameModel], layout: pl.Schema) -> Screen | None:
    """Call it once pandera has judged a table. None if the contract uses anything that a screen does not know."""
    schema = model.to_schema()
    columns = schema.columns
    if any(each.coerce or each.parsers or each.drop_invalid_rows for each in (schema, *columns.values())):
        return None
    if any(name not in layout or column.regex or column.default is not None for name, column in columns.items()):
        return None
    keys = [[name] for name, column in columns.items() if column.unique]
    if schema.unique:
        if not all(isinstance(name, str) for name in schema.unique):
            return None
        keys.append(list(schema.unique))
    try:
        rules = [_rule(check, name, layout) for name, column in columns.items() for check in column.checks]
        rules += [_rule(check, "*", layout) for check in schema.checks]
    except (_NotRowByRow, AttributeError, KeyError, TypeError):
        return None
    rules += [pl.col(name).is_finite().all() for name, dtype in layout.items() if dtype.is_float()]
    rules += [pl.struct(key).n_unique() == pl.len() for key in keys]
    required = tuple(name for name, column in columns.items() if not column.nullable)
    named = tuple(rule.alias(str(number)) for number, rule in enumerate([pl.lit(True), *rules]))
    return Screen(required, named, _hold(named, pl.DataFrame(schema=layout)))


def _hold(rules: tuple[pl.Expr, ...], frame: pl.DataFrame) -> bool:
    try:
        return all(frame.lazy().select(rules).collect(engine="in-memory").row(0))
    except pl.exceptions.PolarsError:
        return False


def _rule(check: Any, column: str, layout: pl.Schema) -> pl.Expr:
    if check.element_wise or check.groupby or not check.ignore_na:
        raise _NotRowByRow
    data = pa.PolarsData(cast("pl.LazyFrame", _Selection(layout)), column)
    function = check._check_fn
    # As in pandera: a built-in check may have been declared before its polars form was registered.
    if check.is_builtin_check(name := getattr(function, "__name__", "")):
        function = check.get_builtin_check_fn(name)
    selected = function(data, **check._check_kwargs)
    if not isinstance(selected, _Selected) or not isinstance(selected.expression, pl.Expr):
        raise _NotRowByRow
    # As in pandera, a rule that comes to null is not broken.
    return selected.expression.all(ignore_nulls=True)
