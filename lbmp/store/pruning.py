"""Which days a query can read, judged from DuckDB's own parse of it. In any doubt, it reads them all.

A day is left out only if every table in the query stands alone in a FROM whose WHERE rules that day out.
"""

import json
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

import duckdb

Node = dict[str, Any]

_COMPARISONS: dict[str, Callable[[date, date], bool]] = {
    "COMPARE_EQUAL": operator.eq,
    "COMPARE_LESSTHAN": operator.lt,
    "COMPARE_LESSTHANOREQUALTO": operator.le,
    "COMPARE_GREATERTHAN": operator.gt,
    "COMPARE_GREATERTHANOREQUALTO": operator.ge,
}
# Anything else, such as a sample or new names for the columns, could change what the WHERE means.
_PLAIN_TABLE = {"type", "alias", "table_name", "qualified_name", "query_location", "query_location_length"}
_PLAIN_SOURCES = ("BASE_TABLE", "JOIN", "SUBQUERY", "EMPTY", "EXPRESSION_LIST")


@dataclass(frozen=True)
class Reach:
    """`days` are enough for the query, provided that each of `tables` is a view of the store and none of `ctes` is."""

    days: set[date]
    tables: set[str]
    ctes: set[str]


def reach(
    connection: duckdb.DuckDBPyConnection, query: str, parameters: Mapping[str, object] | None, days: set[date]
) -> Reach | None:
    """The part of `days` that the query needs, or None if that cannot be shown."""
    try:
        [(text,)] = connection.execute(
            "SELECT json_serialize_sql(?::VARCHAR, skip_empty := true, skip_null := true)", [query]
        ).fetchall()
        nodes = list(_nodes(json.loads(text)))
        return _reach(nodes, parameters or {}, days)
    except (duckdb.Error, KeyError, RecursionError):
        return None


def _reach(nodes: list[Node], parameters: Mapping[str, object], days: set[date]) -> Reach | None:
    sources = [node["from_table"] for node in nodes if "from_table" in node]
    sources += [node[side] for node in nodes if node.get("type") == "JOIN" for side in ("left", "right")]
    if any(source["type"] not in _PLAIN_SOURCES for source in sources):
        return None
    if any(len(node["qualified_name"]["path"]) > 1 for node in nodes if "qualified_name" in node):
        return None
    ctes = {each["key"].lower() for node in nodes for each in node.get("cte_map", {}).get("map", ())}
    selects = {id(node["from_table"]): node for node in nodes if node.get("type") == "SELECT_NODE"}
    needed, tables = set(), set()
    for table in (node for node in nodes if node.get("type") == "BASE_TABLE"):
        name, select = table["table_name"].lower(), selects.get(id(table))
        if name in ctes:
            continue
        if select is None or "sample" in select or not table.keys() <= _PLAIN_TABLE:
            return None
        tables.add(name)
        needed |= _Where(table.get("alias", name).lower(), parameters, days).allows(select.get("where_clause", {}))
    return Reach(needed, tables, ctes) if tables else None


@dataclass(frozen=True)
class _Where:
    table: str
    parameters: Mapping[str, object]
    days: set[date]

    def allows(self, node: Node) -> set[date]:
        """The days on which the condition may be true."""
        kind = node.get("type")
        if kind == "CONJUNCTION_AND":
            return self.days.intersection(*map(self.allows, node["children"]))
        if kind == "CONJUNCTION_OR":
            return set[date]().union(*map(self.allows, node["children"]))
        if kind == "COMPARE_IN":
            column, *values = node["children"]
            return set[date]().union(*(self._compare(operator.eq, column, value) for value in values))
        if kind == "COMPARE_BETWEEN":
            since = self._compare(operator.ge, node["input"], node["lower"])
            return since & self._compare(operator.le, node["input"], node["upper"])
        if kind in _COMPARISONS and node["class"] == "COMPARISON":
            return self._compare(_COMPARISONS[kind], node["left"], node["right"])
        return self.days

    def _compare(self, holds: Callable[[date, date], bool], left: Node, right: Node) -> set[date]:
        if self._is_day(left) and (value := self._date(right)):
            return {day for day in self.days if holds(day, value)}
        if self._is_day(right) and (value := self._date(left)):
            return {day for day in self.days if holds(value, day)}
        return self.days

    def _is_day(self, node: Node) -> bool:
        names = [name.lower() for name in node["column_names"]] if node["type"] == "COLUMN_REF" else None
        return names in (["day"], [self.table, "day"])

    def _date(self, node: Node) -> date | None:
        if node["type"] == "OPERATOR_CAST" and node["type_expr"]["type_name"].lower() == "date":
            node = node["child"]
        value = None
        if node["type"] == "VALUE_PARAMETER":
            value = self.parameters.get(node["identifier"])
        elif node["type"] == "VALUE_CONSTANT" and node["literal"]["kind"] == "STRING":
            value = node["literal"].get("text")
        if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value, re.ASCII):
            with suppress(ValueError):
                return date.fromisoformat(value)
        # A datetime is a date too, but compares as an instant.
        return value if type(value) is date else None


def _nodes(tree: object) -> Iterator[Node]:
    if isinstance(tree, dict):
        yield tree
    for child in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ():
        yield from _nodes(child)
