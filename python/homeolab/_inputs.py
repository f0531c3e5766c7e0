"""Turns Python's values into a link and the bytes of its files."""

import io
import os
import sys
from collections.abc import Iterable, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from . import _native, _units

Argument: TypeAlias = object
"""A number, a word, a switch, a time or a list of them. For a file, also a path, an array or a table."""


def job(link: str, keys: Mapping[str, Argument]) -> _native.Job:
    """The checked link with its files."""
    if "=" not in link:
        link = f"lab={link}"
    takes_file = _native.file_parameters(link)
    texts, files = [], []
    for name, value in ((name.lower(), value) for name, value in keys.items() if value is not None):
        if name in takes_file:
            # It replaces the file that the link may carry.
            texts.append((name, "none"))
            files.append((name, _file(name, value)))
        else:
            texts.append((name, _key(name, value)))
    return _native.Job(link, texts, files)


def _key(name: str, value: Argument) -> str:
    """`("w", 0, 1, 50)` is an axis, and `("w", [0, 0.5])` an overlay."""
    if name in ("sweep_x", "sweep_y", "overlay", "contours") and isinstance(value, tuple | list):
        return ":".join(_text(name, part) for part in value)
    return _text(name, value)


def _text(name: str, value: Argument) -> str:
    if isinstance(value, np.timedelta64):
        return f"{float(value / np.timedelta64(1, 's'))!r}s"
    if _units.has_unit(value):
        numbers, unit = _units.split(name, value)
        return ",".join(f"{float(number)!r}{unit}" for number in numbers.flat)
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "mM":
        # As a list they would be bare nanoseconds.
        if value.dtype.kind == "M":
            raise ValueError(
                f"{name}: a date is no value; allowed: a time, such as the difference of two dates"
            )
        return ",".join(_text(name, time) for time in np.asarray(value).flat)
    if isinstance(value, np.ndarray | np.generic):
        value = np.asarray(value).tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | int | float):
        return str(value)
    if isinstance(value, timedelta):
        return f"{value.total_seconds()!r}s"
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes | pd.DataFrame):
        return ",".join(_text(name, item) for item in value)
    raise ValueError(f"{name}: a {type(value).__name__} is no value; allowed: a number, a word or a list")


def _file(name: str, value: Argument) -> bytes:
    if isinstance(value, bytes):
        return value
    if name == "equations" and isinstance(value, str) and ("=" in value or "\n" in value):
        return value.encode()
    if isinstance(value, str | os.PathLike):
        try:
            return Path(value).expanduser().read_bytes()
        except OSError as cause:
            raise ValueError(f'{name}: cannot read "{value}": {cause.strerror}') from cause
    if isinstance(value, pd.Series):
        value = value.to_frame()
    if isinstance(value, pd.DataFrame) and name == "matrix" and _is_sparse(value):
        return _sparse_table(name, value)
    if isinstance(value, pd.DataFrame) and _has_labels(value):
        return _csv(name, value)
    # Whoever holds a sparse matrix has imported SciPy.
    sparse = sys.modules.get("scipy.sparse")
    return _npz(name, value) if sparse and sparse.issparse(value) else _npy(name, value)


def _real(name: str, array: Any) -> Any:
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name}: it holds values of type {array.dtype}; allowed: real numbers")
    return array.astype(np.float64, copy=False)


def _npy(name: str, value: Argument) -> bytes:
    if _units.has_unit(value):
        value, _ = _units.split(name, value, units=("",))
    if isinstance(value, np.ma.MaskedArray):
        value = _real(name, value).filled(np.nan)
    try:
        array = np.asarray(value, order="C")
    except ValueError as cause:
        raise ValueError(f"{name}: its rows differ in length; allowed: rows of one length") from cause
    file = io.BytesIO()
    np.save(file, _real(name, array))
    return file.getvalue()


def _npz(name: str, matrix: Any, **labels: Any) -> bytes:
    """As SciPy saves a sparse matrix. `labels` may hold the `names` of its neurons, and their `corner`."""
    rows = _real(name, matrix).tocsr()
    arrays = {
        "format": "csr",
        "shape": rows.shape,
        "indptr": rows.indptr,
        "indices": rows.indices,
        "data": rows.data,
    }
    file = io.BytesIO()
    np.savez(file, **arrays, **labels)
    return file.getvalue()


def _is_sparse(table: pd.DataFrame) -> bool:
    return not table.empty and all(isinstance(kind, pd.SparseDtype) for kind in table.dtypes)


def _sparse_table(name: str, table: pd.DataFrame) -> bytes:
    """A DataFrame of sparse columns, whose rows and columns are matched by their labels."""
    from scipy.sparse import coo_array, csc_array

    if any(kind.fill_value != 0 and not pd.isna(kind.fill_value) for kind in table.dtypes):
        raise ValueError(f"{name}: its sparse columns leave out another value than 0; allowed: 0 or NaN")
    columns: list[Any] = [column.array for _, column in table.items()]
    starts = np.cumsum([0, *(column.npoints for column in columns)])
    rows = np.concatenate([column.sp_index.indices for column in columns])
    weights = _real(name, np.concatenate([column.sp_values for column in columns]))
    entries = csc_array((weights, rows, starts), shape=table.shape).tocoo()
    if not _has_labels(table):
        return _npz(name, entries)
    names = table.index.append(table.columns).unique()
    if not (table.index.is_unique and table.columns.is_unique) or len(names) == sum(table.shape):
        raise ValueError(
            f"{name}: its labels repeat or do not match; allowed: the same ones for rows and columns"
        )
    places = names.get_indexer(table.index)[entries.row], names.get_indexer(table.columns)[entries.col]
    matrix = coo_array((entries.data, places), shape=(len(names), len(names)))
    return _npz(name, matrix, names=[str(label) for label in names], corner=[_corner(table)])


def _has_labels(table: pd.DataFrame) -> bool:
    return not all(axis.equals(pd.RangeIndex(len(axis))) and not axis.name for axis in table.axes)


def _corner(table: pd.DataFrame) -> str:
    """Names the rows and then the columns, as in `pre/post`, which tells which way round they are."""
    return "/".join(str(axis.name or "").replace("/", " ") for axis in table.axes)


def _csv(name: str, table: pd.DataFrame) -> bytes:
    # Unnamed row numbers, such as those that a filter leaves, are no data, unless they label a matrix.
    is_matrix = set(table.index) == set(table.columns)
    keeps_index = is_matrix or any(table.index.names) or table.index.dtype.kind not in "iu"
    if name == "matrix" and table.columns.nlevels == 2 and table.columns.get_level_values(0).nunique() == 1:
        # A pivot that was not told its values keeps their name above the labels.
        return _csv(name, table.droplevel(0, axis="columns"))
    if name == "matrix" and table.columns.name and table.index.nlevels == 1:
        table, keeps_index = table.rename_axis(index=_corner(table)), True
    if isinstance(table.index, pd.TimedeltaIndex):
        table, keeps_index = table.reset_index(names=str(table.index.name or "time")), False
    # A float32 would be written with its own few digits, which are another float64.
    table = table.astype(
        {column: np.float64 for column, kind in table.dtypes.items() if kind in (np.float32, bool)}
    )
    for column in table.select_dtypes("timedelta"):
        table[column] = table[column].dt.total_seconds()
        table = table.rename(columns={column: f"{column} (s)"})
    return table.to_csv(index=keeps_index, lineterminator="\n").encode()
