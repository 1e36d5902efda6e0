"""Converts the caller's columns into the properties of vector tiles."""

from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NoReturn, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._columns import Column, is_pandas, one_a_row, row_label
from ._errors import Error, refusal
from ._native import CData, ffi, lib

_Kept = TypeVar("_Kept")
# Beyond this a float64 no longer holds every whole number.
_LARGEST_EXACT = 2**53


class Table(Protocol):
    """Columns by name, such as a data frame or a dict."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


class Properties:
    """Columns for `Map.mvt`, converted once for any number of tiles, maps and threads.

    A lone point gets its own value from each column, unless that is missing. For each of `sums`, every marker
    gets ``sum_NAME``. For the `category`, it gets ``top_category`` and the counts in ``categories``.

    A column of float64 is read where it lies whenever a tile is made. Any other is copied now.
    """

    def __init__(
        self, columns: Table, *, sums: Iterable[str] | str = (), category: str | None = None
    ) -> None:
        named = [(str(name), values) for name, values in columns.items() if not _is_geometry(values)]
        names, sums = [name for name, _ in named], [sums] if isinstance(sums, str) else list(sums)
        for name in [*names, *sums, *([] if category is None else [category])]:
            if names.count(name) != 1:
                raise refusal(lib.GSQ_ERROR_OUT_OF_RANGE, f"there must be one column {name!r} among {names}")
        if category in sums:
            raise refusal(lib.GSQ_ERROR_OUT_OF_RANGE, f"{category!r} cannot be both a sum and the category")

        self.row_count: int | None = None
        """The length of the columns, if there are any."""
        self._sums: list[Column] = []
        self._kept_alive: list[object] = []
        self._properties = ffi.new("gsq_property[]", len(named))
        for target, (name, values) in zip(self._properties, named, strict=True):
            self._convert(target, name, values, name in sums, name == category)
        self._c: CData = ffi.new(
            "gsq_mvt_options *", (ffi.sizeof("gsq_mvt_options"), self._properties, len(named))
        )

    def __reduce__(self) -> NoReturn:
        raise TypeError("Properties cannot be copied or pickled")

    def _convert(self, target: CData, name: str, values: Any, is_sum: bool, is_category: bool) -> None:
        # NumPy would turn all of a mixed list into text, and large whole numbers into floats.
        array = np.asarray(values, dtype=None if hasattr(values, "dtype") else object)
        one_a_row(name, array, self.row_count)
        self.row_count = len(array)
        target.name = self._keep(ffi.new("char[]", _encoded(name)))
        if is_sum or is_category:
            target.kind = lib.GSQ_PROPERTY_SUM if is_sum else lib.GSQ_PROPERTY_CATEGORY
        else:
            target.kind = _kind(array, values)
        if target.kind in (lib.GSQ_PROPERTY_TEXT, lib.GSQ_PROPERTY_CATEGORY):
            codes, texts = _coded(array, values)
            target.codes = self._keep(ffi.from_buffer("uint32_t[]", codes))
            target.label_count = len(texts)
            target.labels = self._strings(texts, lambda code: _first_with(code, codes, name, values))
            return
        if array.dtype == object and not is_pandas(values):
            values = np.where(_missing(array, values), np.nan, array)
        column = self._keep(Column(name, values))
        target.numbers = column.c
        if is_sum:
            self._sums.append(column)

    def _strings(self, texts: list[str], place_of: Callable[[int], tuple[int | None, str]]) -> CData:
        """An array of C strings, which lie in one block."""
        encoded = []
        for code, text in enumerate(texts):
            try:
                encoded.append(_encoded(text))
            except Error as error:
                row, detail = place_of(code)
                raise refusal(lib.GSQ_ERROR_NOT_UTF8, str(error), row=row, detail=detail) from None
        block = self._keep(np.frombuffer(b"\0".join([*encoded, b""]), np.uint8))
        starts = np.concatenate([[0], np.flatnonzero(block == 0) + 1]).astype(np.uintp)
        return self._keep(ffi.from_buffer("char *[]", starts + np.uintp(block.ctypes.data)))

    def _keep(self, memory: _Kept) -> _Kept:
        self._kept_alive.append(memory)
        return memory

    def _describe(self, row: int) -> str:
        """The one fault that the library can still find is an infinite number in a sum."""
        return ", ".join(column.describe(row) for column in self._sums if np.isinf(column.array[row]))


def _is_geometry(values: object) -> bool:
    return getattr(getattr(values, "dtype", None), "name", "") == "geometry"


def _encoded(text: str) -> bytes:
    try:
        if "\0" not in text:
            return text.encode()
    except UnicodeEncodeError:
        pass
    raise refusal(lib.GSQ_ERROR_NOT_UTF8, f"{text!r:.80} has a NUL or a lone surrogate in it")


def _first_with(code: int, codes: NDArray[np.uint32], name: str, values: Any) -> tuple[int | None, str]:
    rows = np.flatnonzero(codes == code)
    return (int(rows[0]), row_label(values, int(rows[0])) + name) if len(rows) else (None, name)


def _missing(array: NDArray[Any], values: Any) -> NDArray[np.bool_]:
    if is_pandas(values):
        return np.asarray(values.isna())
    if array.dtype == object:
        missing = np.array([_is_missing(value) for value in array], dtype=bool)
    else:
        missing = array != array
    return np.asarray(missing | np.ma.getmask(values))


def _is_missing(value: Any) -> bool:
    """NaN and NaT differ from themselves, and pandas' NA compares as NA."""
    differs = value != value
    return value is None or differs is True or differs is np.True_ or (differs is value and is_pandas(value))


def _kind(array: NDArray[Any], values: Any) -> int:
    if _holds_booleans(array, values):
        return int(lib.GSQ_PROPERTY_BOOLEAN)
    return int(lib.GSQ_PROPERTY_NUMBER if _holds_numbers(array, values) else lib.GSQ_PROPERTY_TEXT)


def _holds_booleans(array: NDArray[Any], values: Any) -> bool:
    if array.dtype != object:
        return array.dtype.kind == "b"
    return all(isinstance(value, bool | np.bool_) for value in array[~_missing(array, values)])


def _holds_numbers(array: NDArray[Any], values: Any) -> bool:
    """Whole numbers that would lose digits as floats, such as 64-bit ids, go as text."""
    if getattr(getattr(values, "dtype", None), "kind", "") in ("i", "u"):
        return not np.any(np.abs(np.asarray(array, dtype=np.float64)) >= _LARGEST_EXACT)
    if array.dtype != object:
        return array.dtype.kind in "iuf"
    return all(
        abs(int(value)) < _LARGEST_EXACT
        if isinstance(value, Integral)
        else isinstance(value, Real | Decimal | np.bool_)
        for value in array[~_missing(array, values)]
    )


def _coded(array: NDArray[Any], values: Any) -> tuple[NDArray[np.uint32], list[str]]:
    """Each row's index among the distinct texts.

    The first of equally common categories wins. So they are in a categorical's own order, or else sorted, and
    the order of the rows does not matter.
    """
    categorical = getattr(values, "cat", values)
    if hasattr(categorical, "categories"):
        # The code of a missing value, -1, becomes GSQ_NO_LABEL.
        return np.asarray(categorical.codes).astype(np.uint32), [str(name) for name in categorical.categories]
    present = ~_missing(array, values)
    cells = values.to_numpy(dtype=object) if is_pandas(values) else array
    texts = [value.isoformat() if isinstance(value, date) else str(value) for value in cells[present]]
    code_of = {text: code for code, text in enumerate(sorted(set(texts)))}
    codes = np.full(len(array), lib.GSQ_NO_LABEL, np.uint32)
    codes[present] = [code_of[text] for text in texts]
    return codes, list(code_of)
