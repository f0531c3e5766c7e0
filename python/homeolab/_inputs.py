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

from . import _native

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
    if isinstance(value, pd.DataFrame) and _has_labels(value):
        return _csv(value)
    # Whoever holds a sparse matrix has imported SciPy.
    sparse = sys.modules.get("scipy.sparse")
    return _matrix_market(name, value) if sparse and sparse.issparse(value) else _npy(name, value)


def _real(name: str, array: Any) -> Any:
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name}: it holds values of type {array.dtype}; allowed: real numbers")
    return array.astype(np.float64)


def _npy(name: str, value: Argument) -> bytes:
    if isinstance(value, np.ma.MaskedArray):
        value = _real(name, value).filled(np.nan)
    try:
        array = np.asarray(value, order="C")
    except ValueError as cause:
        raise ValueError(f"{name}: its rows differ in length; allowed: rows of one length") from cause
    file = io.BytesIO()
    np.save(file, _real(name, array))
    return file.getvalue()


def _matrix_market(name: str, matrix: Any) -> bytes:
    from scipy.io import mmwrite

    entries = _real(name, matrix).tocoo()
    entries.sum_duplicates()
    file = io.BytesIO()
    mmwrite(file, entries, symmetry="general", precision=17)
    return file.getvalue()


def _has_labels(table: pd.DataFrame) -> bool:
    return not all(axis.equals(pd.RangeIndex(len(axis))) and not axis.name for axis in table.axes)


def _csv(table: pd.DataFrame) -> bytes:
    # Unnamed row numbers, such as those that a filter leaves, are no data, unless they label a matrix.
    is_matrix = set(table.index) == set(table.columns)
    keeps_index = is_matrix or any(table.index.names) or table.index.dtype.kind not in "iu"
    if isinstance(table.index, pd.TimedeltaIndex):
        table, keeps_index = table.reset_index(names=str(table.index.name or "time")), False
    # A float32 would be written with its own few digits, which are another float64.
    table = table.astype(
        {name: np.float64 for name, kind in table.dtypes.items() if kind in (np.float32, bool)}
    )
    for name in table.select_dtypes("timedelta"):
        table[name] = table[name].dt.total_seconds()
        table = table.rename(columns={name: f"{name} (s)"})
    return table.to_csv(index=keeps_index, lineterminator="\n").encode()
