"""Turns Python's and NumPy's values into the plain ones that the native half takes."""

from __future__ import annotations

import datetime
import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Pairs = list[tuple[str, Any]]


def rows_of_doubles(values: Any, what: str) -> Array:
    """A single row may have one dimension. Masked values become NaN."""
    array = np.asanyarray(values)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{what} must hold real numbers, not {array.dtype}")
    if array.ndim not in (1, 2):
        raise ValueError(f"{what} has the shape {array.shape}, but needs a row for each member")
    if isinstance(array, np.ma.MaskedArray):
        array = np.where(array.mask, np.nan, array.data)
    return np.ascontiguousarray(array[np.newaxis] if array.ndim == 1 else array, dtype=np.float64)


def whole_number(value: Any, key: str, lowest: int) -> int:
    if not hasattr(value, "__index__") or not lowest <= operator.index(value) < 2**63:
        raise ValueError(f"'{key}' must be a whole number from {lowest} up, not {value!r}")
    return operator.index(value)


def text_of(value: Any) -> str:
    """As a cell of a CSV file would have it, with all digits. Empty for a missing value."""
    if value is None or str(value) in ("NaT", "<NA>", "nan"):
        return ""
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, np.floating):
        return repr(float(value))
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[us]"))
    return str(value.isoformat() if hasattr(value, "isoformat") else value).strip()


def plain(value: Any, key: str) -> Any:
    if isinstance(value, (datetime.timedelta, np.timedelta64)):
        return f"{np.timedelta64(value) / np.timedelta64(1, 's')}s"
    if isinstance(value, np.datetime64) or hasattr(value, "isoformat"):
        return text_of(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "__array__"):
        array = np.asanyarray(value)
        if array.dtype.kind in "Mm":
            return plain(array[()] if array.ndim == 0 else list(array), key)
        value = array.astype(float).tolist() if array.dtype.kind == "f" else array.tolist()
    if isinstance(value, (float, str)) or (isinstance(value, int) and abs(value) < 2**63):
        return value
    if isinstance(value, (list, tuple, range)):
        return [item if isinstance(item, float) else plain(item, key) for item in value]
    raise ValueError(f"'{key}' is {value!r}; only numbers, text, True, False and lists can be keys")


def pairs_of(keys: Mapping[str, Any], prefix: str = "") -> Pairs:
    """Mappings within give dotted keys, and None leaves a key out."""
    pairs: Pairs = []
    for key, value in keys.items():
        if isinstance(value, Mapping):
            pairs += pairs_of(value, f"{prefix}{key}.")
        elif value is not None:
            pairs.append((f"{prefix}{key}", plain(value, f"{prefix}{key}")))
    return pairs


def names_of(names: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None) -> list[str]:
    if isinstance(names, (str, os.PathLike)):
        return [os.fspath(names)]
    return [os.fspath(name) for name in names or []]


def cell_rows(observations: Any) -> list[tuple[str, ...]]:
    """The header and the rows of a table. A single value stands for a whole column."""
    if hasattr(observations, "data_vars"):
        observations = observations.to_dataframe()
    if hasattr(observations, "reset_index") and hasattr(observations, "columns"):
        if any(name and name not in observations.columns for name in observations.index.names):
            observations = observations.reset_index()
    elif not isinstance(observations, Mapping):
        raise ValueError("observations must be a mapping or a DataFrame with columns such as "
                         "index, value and variance, or the name of a file")
    columns = [(str(name), np.asanyarray(cells)) for name, cells in observations.items()]
    shapes = {cells.shape for _, cells in columns} - {()} or {(1,)}
    if len(shapes) > 1 or any(len(shape) > 1 for shape in shapes):
        found = ", ".join(f"{name} has {cells.shape}" for name, cells in columns)
        raise ValueError(f"the observations' columns need one dimension and one length: {found}")
    count, = shapes.pop()
    texts = [column_texts(cells.reshape(-1)) * (1 if cells.ndim else count) for _, cells in columns]
    return [tuple(name for name, _ in columns), *zip(*texts)]


def column_texts(cells: NDArray[Any]) -> list[str]:
    if cells.dtype.kind in "iuf" and not isinstance(cells, np.ma.MaskedArray):
        return list(map(repr, (cells.astype(float) if cells.dtype.kind == "f" else cells).tolist()))
    return ["" if cell is np.ma.masked else text_of(cell) for cell in cells]
