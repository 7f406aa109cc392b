"""Content hashes that depend on a table's values alone, not on the process or the memory layout that holds them."""

import hashlib
import json
from collections.abc import Iterator
from functools import cache

import numpy as np
import polars as pl


def storable(frame: pl.DataFrame) -> pl.DataFrame:
    """The frame in the types that DuckDB gives back, so that a stage sees the same table from memory or from disk."""
    casts = {name: kind for name, dtype in layout(frame) if (kind := _stored_type(dtype)) != dtype}
    return frame.cast(casts) if casts else frame  # type: ignore[arg-type]


def content_hash(frame: pl.DataFrame) -> str:
    """SHA-256 of the column names, types and values. Row order counts, because it steers the solver."""
    frame = storable(frame)
    digest = hashlib.sha256(json.dumps([frame.height, [(k, _type_name(v)) for k, v in layout(frame)]]).encode())
    if frame.height:
        for column in frame.iter_columns():
            for part in _bytes_of(column):
                digest.update(len(part).to_bytes(8, "little"))
                digest.update(part)
    return digest.hexdigest()


def layout(frame: pl.DataFrame) -> tuple[tuple[str, pl.DataType], ...]:
    """Each column's name and type. `frame.schema` takes several times as long."""
    return tuple(zip(frame.columns, frame.dtypes, strict=True))


def digest_of(*parts: object) -> str:
    """SHA-256 of values that JSON can hold, dates included."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


@cache
def _stored_type(dtype: pl.DataType) -> pl.DataType:
    if dtype.is_integer():
        return pl.Int64()
    if dtype.is_float():
        return pl.Float64()
    if isinstance(dtype, pl.Datetime):
        return pl.Datetime("us", "UTC" if dtype.time_zone else None)
    if isinstance(dtype, pl.List):
        return pl.List(_stored_type(dtype.inner))
    return pl.String() if isinstance(dtype, pl.Categorical | pl.Enum | pl.Null) else dtype


def _type_name(dtype: pl.DataType) -> str:
    return type(dtype).__name__


def _bytes_of(column: pl.Series) -> Iterator[bytes]:
    if column.null_count():
        yield np.packbits(column.is_null().to_numpy()).tobytes()
        column = column.drop_nulls()
    else:
        yield b""
    if column.is_empty():
        return
    dtype = column.dtype
    if dtype.is_float():
        # DuckDB's compression need not keep the sign of a zero or the bits of a NaN.
        values = column.to_numpy()
        yield np.where(np.isnan(values), np.nan, values + 0.0).astype("<f8").tobytes()
    elif isinstance(dtype, pl.Int64 | pl.Boolean | pl.Datetime):
        yield column.to_numpy().astype("<i8").tobytes()
    elif dtype.is_temporal():
        yield column.to_physical().to_numpy().astype("<i8").tobytes()
    elif dtype == pl.String or dtype.is_decimal():
        text = (column.cast(pl.String) if dtype.is_decimal() else column).to_arrow(compat_level=pl.CompatLevel.oldest())
        _, offsets, characters = text.buffers()
        ends = np.frombuffer(offsets, np.int64)[text.offset : text.offset + len(text) + 1]
        yield np.diff(ends).astype("<i8").tobytes()
        yield bytes(memoryview(characters or b"")[ends[0] : ends[-1]])
    else:
        yield json.dumps(column.to_list(), default=str).encode()
