"""Reads arrays, lists, the columns of data frames and GeoPandas geometry as the library's columns."""

from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import refusal
from ._frames import coded, is_pandas, plain
from ._native import CData, ffi, lib

WGS84 = "EPSG:4326"
_LARGEST_WORD = 2**32 - 1


def one_a_row(name: str, array: NDArray[Any], rows: int | None) -> None:
    if array.ndim != 1:
        raise refusal(lib.GSQ_ERROR_LENGTH_MISMATCH, f"{name} must be one column, not of shape {array.shape}")
    if rows is not None and len(array) != rows:
        raise refusal(lib.GSQ_ERROR_LENGTH_MISMATCH, f"{name} has {len(array)} rows, not {rows}")


def row_label(values: Any, row: int) -> str:
    """A pandas row's name, which is what its owner will look for."""
    if is_pandas(values) and hasattr(values, "iloc"):
        return f"index {values.index[row : row + 1].tolist()[0]!r}: "
    return ""


def _floats(name: str, values: Any) -> NDArray[np.float64]:
    """Missing values become NaN, which the library refuses in the rows that it reads."""
    array = np.asarray(values)
    if array.dtype.kind in "cmMV":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if array.dtype == object and is_pandas(values):
        array = np.where(values.isna(), np.nan, array)
    try:
        numbers = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        for position, value in enumerate(array.astype(object).flat):
            try:
                np.array([value], dtype=np.float64).item()
            except (TypeError, ValueError, OverflowError):
                row = position * len(array) // array.size if array.ndim else 0
                detail = f"{row_label(values, row)}{name}={value!r:.80}"
                raise refusal(lib.GSQ_ERROR_NOT_FINITE, "not a number", row=row, detail=detail) from None
        raise
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, numbers)
    return numbers


class Column:
    """One number a row. An array of float64 is read where it lies, also with a stride."""

    def __init__(self, name: str, values: ArrayLike, rows: int | None = None) -> None:
        self._name, self._given = name, values
        array = _floats(name, values)
        one_a_row(name, array, rows)
        self.array = array if array.strides[0] > 0 else array.copy()

    @property
    def c(self) -> dict[str, CData]:
        """The fields of a `gsq_column`, which hold while this object lives."""
        return {"values": ffi.cast("double *", self.array.ctypes.data), "stride": self.array.strides[0]}

    def quote(self, row: int) -> str:
        return f"{self._name}={self.array[row]}"

    def describe(self, row: int) -> str:
        return row_label(self._given, row) + self.quote(row)


class Points:
    """Positions and weights. `c` is their `gsq_points`, which holds while this object lives."""

    def __init__(
        self,
        x: Any,
        y: ArrayLike | None,
        weight: ArrayLike | None,
        *,
        degrees: bool,
        min_weight: float | None = None,
    ) -> None:
        self._given, self._shapes = x, None
        if y is None and hasattr(x, "to_crs"):
            self._shapes = x.to_crs(WGS84) if degrees and x.crs not in (None, WGS84) else x
            x, y = _coordinates(self._shapes)
        elif y is None:
            x, y = _pairs(x)
        x_name, y_name = ("lon", "lat") if degrees else ("x", "y")
        first = Column(x_name, x)
        self.count = len(first.array)
        self._columns = {"x": first, "y": Column(y_name, y, self.count)}
        if weight is None and min_weight is not None:
            weight = np.ones(self.count)
        if weight is not None:
            weights = self._columns["weight"] = Column("weight", weight, self.count)
            if min_weight is not None:
                weights.array = lifted(weights.array, min_weight)
        fields = {name: column.c for name, column in self._columns.items()}
        self.c: CData = ffi.new("gsq_points *", {"count": self.count, **fields})

    def describe(self, row: int) -> str:
        label = row_label(self._given, row)
        if self._shapes is not None:
            shape = np.asarray(getattr(self._shapes, "geometry", self._shapes))[row]
            if shape is None or shape.is_empty or shape.geom_type != "Point":
                return f"{label}the geometry must be a point, not {shape!s:.40}"
        quoted = label + ", ".join(column.quote(row) for column in self._columns.values())
        weighs_nothing = "weight" in self._columns and self._columns["weight"].array[row] == 0
        return f"{quoted}; min_weight=1 lifts a weight of 0" if weighs_nothing else quoted


def lifted(weights: ArrayLike, min_weight: float) -> NDArray[np.float64]:
    """Negative and missing weights stay as they are, for the library to refuse."""
    return np.where(np.less(weights, 0), weights, np.maximum(weights, min_weight))


def _coordinates(shapes: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """NaN for whatever is not a point, so that it is refused unless a mask leaves it out."""
    shapely = import_module("shapely")
    geometry = np.asarray(getattr(shapes, "geometry", shapes))
    points = (shapely.get_type_id(geometry) == shapely.GeometryType.POINT) & ~shapely.is_empty(geometry)
    pairs = np.full((len(geometry), 2), np.nan)
    pairs[points] = shapely.get_coordinates(geometry[points])
    return pairs[:, 0], pairs[:, 1]


def _pairs(values: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    pairs = _floats("position", values)
    if pairs.shape == (0,):
        return pairs, pairs
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        message = f"without y, the positions must be geometry or of shape (n, 2), not {pairs.shape}"
        raise refusal(lib.GSQ_ERROR_LENGTH_MISMATCH, message)
    return pairs[:, 0], pairs[:, 1]


def mask(keep: Any, rows: int) -> CData:
    """A copy, since the library reads it more than once. A missing value leaves its row out, as in pandas."""
    if is_pandas(keep) and getattr(getattr(keep, "dtype", None), "kind", "") == "b":
        keep = keep.to_numpy(dtype=bool, na_value=False)
    array = np.array(np.ma.filled(plain(keep), False))
    if array.size and array.dtype != np.bool_:
        raise TypeError(f"keep must hold booleans, not {array.dtype}")
    one_a_row("keep", array, rows)
    return ffi.from_buffer("uint8_t[]", array)


def words(name: str, values: Any, rows: int | None = None) -> NDArray[np.uint32]:
    """Whole numbers. One that does not fit 32 bits becomes one that the library refuses."""
    values = plain(values)
    array = np.asarray(values)
    if array.size and array.dtype.kind not in "biu":
        raise TypeError(f"{name} must hold whole numbers, not {array.dtype}")
    one_a_row(name, array, rows)
    wide = np.where(np.ma.getmaskarray(values), -1, array.astype(np.int64)).view(np.uint64)
    return np.minimum(wide, np.uint64(_LARGEST_WORD)).astype(np.uint32)


class CategoryCodes:
    """Codes from 0 up, or a categorical column."""

    def __init__(self, values: Any, count: int | None) -> None:
        self._given = values
        categorical = coded(values)
        if categorical is None and np.asarray(values).dtype.kind in "OUST":
            raise TypeError('categories must be codes or categorical: try pandas\' astype("category")')
        self.codes = words("categories", values if categorical is None else categorical.codes)
        if count is None and categorical is not None:
            count = len(categorical.categories)
        if count is None:
            count = int(self.codes.max(initial=0, where=self.codes != _LARGEST_WORD)) + 1
        self.count = count

    def describe(self, row: int) -> str:
        return f"{row_label(self._given, row)}category={np.asarray(self._given)[row]}, of {self.count}"
