"""Converts the caller's columns into the properties of vector tiles."""

from collections.abc import Iterable
from typing import NoReturn, TypeVar

import numpy as np

from ._cells import Cells, check_named_once
from ._columns import Column
from ._errors import Error, refusal
from ._frames import Coded, Table, named_columns
from ._native import CData, ffi, lib

_Kept = TypeVar("_Kept")
_KINDS = {
    "boolean": lib.GSQ_PROPERTY_BOOLEAN,
    "number": lib.GSQ_PROPERTY_NUMBER,
    "text": lib.GSQ_PROPERTY_TEXT,
}


class Properties:
    """Columns for `Map.mvt`, converted once for any number of tiles, maps and threads.

    A lone point gets its own value from each column, unless that is missing. For each of `sums`, every marker
    gets ``sum_NAME``. For the `category`, it gets ``top_category`` and the counts in ``categories``.

    Every column is copied now, so later changes to it do not show.
    """

    def __init__(
        self, columns: Table, *, sums: Iterable[str] | str = (), category: str | None = None
    ) -> None:
        named = named_columns(columns)
        names, sums = [name for name, _ in named], [sums] if isinstance(sums, str) else list(sums)
        for name in [*names, *sums, *([] if category is None else [category])]:
            check_named_once(name, names)
        if category in sums:
            raise refusal(lib.GSQ_ERROR_OUT_OF_RANGE, f"{category!r} cannot be both a sum and the category")

        self.row_count: int | None = None
        """The length of the columns, if there are any."""
        self._sums: list[Column] = []
        self._kept_alive: list[object] = []
        self._properties = ffi.new("gsq_property[]", len(named))
        for target, (name, values) in zip(self._properties, named, strict=True):
            self._convert(target, Cells(name, values, self.row_count), name in sums, name == category)
        self._c: CData = ffi.new(
            "gsq_mvt_options *", (ffi.sizeof("gsq_mvt_options"), self._properties, len(named))
        )

    def __reduce__(self) -> NoReturn:
        raise TypeError("Properties cannot be copied or pickled")

    def _convert(self, target: CData, cells: Cells, is_sum: bool, is_category: bool) -> None:
        self.row_count = len(cells)
        target.name = self._keep(ffi.new("char[]", _encoded(cells.name)))
        if is_sum or is_category:
            target.kind = lib.GSQ_PROPERTY_SUM if is_sum else lib.GSQ_PROPERTY_CATEGORY
        else:
            target.kind = _KINDS[cells.kind()]
        if target.kind in (lib.GSQ_PROPERTY_TEXT, lib.GSQ_PROPERTY_CATEGORY):
            texts = cells.texts()
            # The code of a missing value, -1, becomes GSQ_NO_LABEL.
            target.codes = self._keep(ffi.from_buffer("uint32_t[]", texts.codes.astype(np.uint32)))
            target.labels, target.label_count = self._strings(texts, cells), len(texts.categories)
            return
        column = self._keep(cells.numbers())
        target.numbers = column.c
        if is_sum:
            self._sums.append(column)

    def _strings(self, texts: Coded, cells: Cells) -> CData:
        """An array of C strings, which lie in one block."""
        encoded = []
        for code, text in enumerate(texts.categories):
            try:
                encoded.append(_encoded(text))
            except Error as error:
                row = next(map(int, np.flatnonzero(texts.codes == code)), None)
                detail = cells.name if row is None else cells.describe(row)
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


def _encoded(text: str) -> bytes:
    try:
        if "\0" not in text:
            return text.encode()
    except UnicodeEncodeError:
        pass
    raise refusal(lib.GSQ_ERROR_NOT_UTF8, f"{text!r:.80} has a NUL or a lone surrogate in it")
