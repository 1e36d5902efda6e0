"""Reads a column of any type as booleans, numbers or text, for vector tiles and for pictures."""

from datetime import date
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._columns import Column, one_a_row, row_label
from ._errors import refusal
from ._frames import Coded, Table, coded, is_pandas, named_columns, plain
from ._map_base import MapBase
from ._native import lib

# Beyond this a float64 no longer holds every whole number.
_LARGEST_EXACT = 2**53


class Cells:
    """One of the caller's columns, in which any value may be missing."""

    def __init__(self, name: str, values: Any, rows: int | None) -> None:
        self.name, self._given, self._values = name, values, plain(values)
        # NumPy would turn all of a mixed list into text, and large whole numbers into floats.
        self._array = np.asarray(self._values, dtype=None if hasattr(self._values, "dtype") else object)
        one_a_row(name, self._array, rows)

    def __len__(self) -> int:
        return len(self._array)

    def describe(self, row: int) -> str:
        return row_label(self._given, row) + self.name

    def kind(self) -> Literal["boolean", "number", "text"]:
        """Whole numbers that would lose digits as floats, such as 64-bit ids, are text."""
        array = self._array
        if array.dtype == object:
            present = array[~self._missing()]
            if all(isinstance(value, bool | np.bool_) for value in present):
                return "boolean"
            return "number" if all(map(_is_exact_number, present)) else "text"
        if getattr(self._values.dtype, "kind", "") in ("i", "u"):
            return "text" if np.any(np.abs(array.astype(np.float64)) >= _LARGEST_EXACT) else "number"
        return "boolean" if array.dtype.kind == "b" else "number" if array.dtype.kind in "iuf" else "text"

    def numbers(self) -> Column:
        """A copy, with NaN for a missing value."""
        values = self._values
        if self._array.dtype == object and not is_pandas(values):
            values = np.where(self._missing(), np.nan, self._array)
        column = Column(self.name, values)
        column.array = column.array.copy()
        return column

    def texts(self) -> Coded:
        """Each row's index among the distinct texts.

        The first of equally common categories wins. So they are in a categorical's own order, or else sorted,
        and the order of the rows does not matter.
        """
        if own := coded(self._given):
            return Coded(own.codes, [_text(name) for name in own.categories])
        present = ~self._missing()
        cells = self._values.to_numpy(dtype=object) if is_pandas(self._values) else self._array
        texts = [_text(value) for value in cells[present]]
        code_of = {text: code for code, text in enumerate(sorted(set(texts)))}
        codes = np.full(len(self), -1, np.int64)
        codes[present] = [code_of[text] for text in texts]
        return Coded(codes, list(code_of))

    def listed(self, rows: NDArray[np.uint32]) -> list[Any]:
        """These rows' values as JSON has them, which is with no infinity."""
        kind = self.kind()
        if kind == "text":
            texts = self.texts()
            return list(np.array([*texts.categories, None], object)[texts.codes[rows]])
        numbers = self.numbers().array[rows]
        cells = numbers.astype(bool if kind == "boolean" else float).astype(object)
        cells[np.isinf(numbers)] = numbers[np.isinf(numbers)].astype(str)
        cells[np.isnan(numbers)] = None
        return list(cells)

    def _missing(self) -> NDArray[np.bool_]:
        array, values = self._array, self._values
        if is_pandas(values):
            return np.asarray(values.isna())
        if array.dtype == object:
            missing = np.array([_is_missing(value) for value in array], dtype=bool)
        else:
            missing = array != array
        return np.asarray(missing | np.ma.getmask(values))


class Columns:
    """The columns of a map's rows that a picture may name."""

    def __init__(self, data: Table | None, source: MapBase) -> None:
        self._named, self._source = [] if data is None else named_columns(data), source
        self.names = [name for name, _ in self._named]

    def named(self, name: str) -> Cells:
        if not self.names:
            raise refusal(lib.GSQ_ERROR_OUT_OF_RANGE, f"{name!r} names a column, but there is no data")
        check_named_once(str(name), self.names)
        return self._cells(*self._named[self.names.index(str(name))])

    def optional(self, keyword: str, given: Any) -> Cells | None:
        """What was given for a keyword: a column's name, a column, or None."""
        if given is None:
            return None
        if isinstance(given, str):
            return self.named(given)
        return self._cells(str(getattr(given, "name", None) or keyword), given)

    def _cells(self, name: str, values: Any) -> Cells:
        cells = Cells(name, values, None)
        self._source._check_length(name, len(cells))
        return cells


def check_named_once(name: str, names: list[str]) -> None:
    if names.count(name) != 1:
        raise refusal(lib.GSQ_ERROR_OUT_OF_RANGE, f"there must be one column {name!r} among {names}")


def _text(value: object) -> str:
    return value.isoformat() if isinstance(value, date) else str(value)


def _is_missing(value: Any) -> bool:
    """NaN and NaT differ from themselves, and pandas' NA compares as NA."""
    differs = value != value
    return value is None or differs is True or differs is np.True_ or (differs is value and is_pandas(value))


def _is_exact_number(value: object) -> bool:
    if isinstance(value, Integral):
        return abs(int(value)) < _LARGEST_EXACT
    return isinstance(value, Real | Decimal | np.bool_)
