"""Reads the frames and columns of pandas, Polars and Arrow, without importing any of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray


class _HasItems(Protocol):
    def items(self) -> Iterable[tuple[Any, Any]]: ...


class _HasColumns(Protocol):
    @property
    def columns(self) -> Any: ...


Table = _HasItems | _HasColumns
"""Columns by name: a dict, a frame of pandas, GeoPandas or Polars, or a table or record batch of Arrow."""


@dataclass(frozen=True)
class Coded:
    """A categorical column, under the names that pandas gives its parts. A missing value has the code -1."""

    codes: NDArray[np.int64]
    categories: list[Any]


def _library(values: object) -> str:
    """The first library among the value's classes, so that a subclass is read like its base."""
    names = (kind.__module__.partition(".")[0] for kind in type(values).__mro__)
    return next((name for name in names if name in ("pandas", "polars", "pyarrow")), "")


def is_pandas(values: object) -> bool:
    return _library(values) == "pandas"


def named_columns(table: Any) -> list[tuple[str, Any]]:
    """All columns but those of GeoPandas' geometry."""
    if hasattr(table, "column_names"):
        pairs = zip(table.column_names, table.columns, strict=True)
    elif hasattr(table, "get_columns"):
        pairs = zip(table.columns, table.get_columns(), strict=True)
    elif hasattr(table, "items") and not hasattr(table, "dtype"):
        pairs = table.items()
    else:
        advice = ": call collect() first" if _library(table) == "polars" and hasattr(table, "collect") else ""
        raise TypeError(f"columns must be a data frame or a dict, not a {type(table).__name__}{advice}")
    return [(str(name), values) for name, values in pairs if not _is_geometry(values)]


def _is_geometry(values: object) -> bool:
    return getattr(getattr(values, "dtype", None), "name", "") == "geometry"


def plain(values: Any) -> Any:
    """A column of Polars or Arrow as a NumPy array that is masked where it is null. Any other as it is.

    Their own conversion would make floats of whole numbers that have a null among them, and drop time zones.
    """
    library = _library(values)
    if library == "polars" and hasattr(values, "to_list"):
        nulls, present = values.is_null(), values.drop_nulls()
        is_number = values.dtype.is_integer() or values.dtype.is_float()
        listed = present.to_list
    elif library == "pyarrow" and hasattr(values, "null_count"):
        nulls, present = values.is_null(), values.drop_null()
        is_number = str(values.type).startswith(("int", "uint", "float", "double"))
        listed = present.to_pylist
    else:
        return values
    if is_number or str(getattr(values, "type", None) or values.dtype) in ("bool", "Boolean"):
        known = np.asarray(present)
    else:
        known = np.fromiter(listed(), object, len(present))
    if len(known) == len(values):
        return known
    missing = np.asarray(nulls, dtype=bool)
    cells = np.empty(len(values), object) if known.dtype == object else np.zeros(len(values), known.dtype)
    cells[~missing] = known
    return np.ma.array(cells, mask=missing)


def coded(values: Any) -> Coded | None:
    """The codes of a column that has categories in an order of its own: a categorical, enum or dictionary."""
    if isinstance(values, Coded):
        return values
    library = _library(values)
    if library == "pandas":
        categorical = getattr(values, "cat", values)
        if hasattr(categorical, "categories"):
            return Coded(np.asarray(categorical.codes, np.int64), list(categorical.categories))
    elif library == "polars" and hasattr(values.dtype, "categories"):
        # Only an Enum lists its categories. A Categorical shares its codes with other columns.
        listed = values.dtype.categories
        names = listed if hasattr(listed, "to_list") else values.drop_nulls().unique().cast(str).sort()
        return _coded_as(values.to_list(), names.to_list())
    elif library == "pyarrow" and hasattr(values.type, "index_type"):
        chunks = getattr(values, "chunks", [values])
        names = dict.fromkeys(name for chunk in chunks for name in chunk.dictionary.drop_null().to_pylist())
        return _coded_as(values.to_pylist(), list(names))
    return None


def _coded_as(cells: list[Any], categories: list[Any]) -> Coded:
    code_of = {name: code for code, name in enumerate(categories)}
    return Coded(np.array([code_of.get(cell, -1) for cell in cells], np.int64), categories)
