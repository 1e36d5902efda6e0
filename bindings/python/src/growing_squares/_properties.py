"""Converts the caller's columns into the properties of vector tiles."""

from collections.abc import Iterable
from itertools import chain
from typing import NoReturn, TypeVar

import numpy as np

from ._cells import Cells, check_named_once
from ._columns import Column
from ._errors import Error, refusal
from ._frames import Coded, Table, named_columns
from ._map_base import MapBase
from ._native import CData, ffi, lib, new_options

_Kept = TypeVar("_Kept")
_Names = Iterable[str] | str
_OWN_KINDS = {
    "boolean": lib.GSQ_PROPERTY_BOOLEAN,
    "number": lib.GSQ_PROPERTY_NUMBER,
    "text": lib.GSQ_PROPERTY_TEXT,
}
_TEXT_KINDS = lib.GSQ_PROPERTY_TEXT, lib.GSQ_PROPERTY_CATEGORY, lib.GSQ_PROPERTY_LABEL


class Properties:
    """Columns for `Map.mvt` and `Map.properties`, converted once for any number of tiles, maps and threads.

    A lone point gets its own value from each column, unless that is missing. Every marker gets ``sum_NAME``
    for each of `sums`, and likewise for `mins`, `maxes` and `means`; and as ``label`` its heaviest row's
    value of `label`. For the `category` it gets ``top_category``, and the counts as ``count_VALUE`` and
    together in ``categories``. With `split`, a mixed cluster is one marker for each category. `compact` tiles
    leave out what styles seldom read.

    Every column is copied now, so later changes to it do not show.
    """

    def __init__(
        self,
        columns: Table,
        *,
        sums: _Names = (),
        mins: _Names = (),
        maxes: _Names = (),
        means: _Names = (),
        label: str | None = None,
        category: str | None = None,
        split: bool = False,
        compact: bool = False,
    ) -> None:
        named = named_columns(columns)
        summaries = {
            lib.GSQ_PROPERTY_SUM: _name_list(sums),
            lib.GSQ_PROPERTY_MIN: _name_list(mins),
            lib.GSQ_PROPERTY_MAX: _name_list(maxes),
            lib.GSQ_PROPERTY_MEAN: _name_list(means),
            lib.GSQ_PROPERTY_LABEL: _name_list(label),
            lib.GSQ_PROPERTY_CATEGORY: _name_list(category),
        }
        names = [name for name, _ in named]
        for name in chain(names, *summaries.values()):
            check_named_once(name, names)
        if category in summaries[lib.GSQ_PROPERTY_SUM]:
            raise refusal(lib.GSQ_ERROR_OUT_OF_RANGE, f"{category!r} cannot be both a sum and the category")
        if split and category is None:
            raise TypeError("split needs a category")

        self.row_count: int | None = None
        """The length of the columns, if there are any."""
        self._summarized: dict[str, Column] = {}
        self._kept_alive: list[object] = []
        fields = []
        for name, values in named:
            cells = Cells(name, values, self.row_count)
            self.row_count = len(cells)
            kinds = [kind for kind, chosen in summaries.items() if name in chosen]
            fields += [self._fields(cells, kind) for kind in kinds or [_OWN_KINDS[cells.kind()]]]
        self._c: CData = new_options("gsq_mvt_options")
        self._c.properties = self._keep(ffi.new("gsq_property[]", fields))
        self._c.property_count = len(fields)
        self._c.flags = (lib.GSQ_MVT_SPLIT if split else 0) | (lib.GSQ_MVT_COMPACT if compact else 0)

    def __reduce__(self) -> NoReturn:
        raise TypeError("Properties cannot be copied or pickled")

    def _fields(self, cells: Cells, kind: int) -> dict[str, CData]:
        """Those of a `gsq_property`."""
        fields = {"name": self._keep(ffi.new("char[]", _encoded(cells.name))), "kind": kind}
        if kind in _TEXT_KINDS:
            texts = cells.texts()
            # The code of a missing value, -1, becomes GSQ_NO_LABEL.
            codes = self._keep(ffi.from_buffer("uint32_t[]", texts.codes.astype(np.uint32)))
            labels = self._strings(texts, cells)
            return {**fields, "codes": codes, "labels": labels, "label_count": len(texts.categories)}
        column = self._summarized.get(cells.name) or self._keep(cells.numbers())
        if kind not in _OWN_KINDS.values():
            self._summarized[cells.name] = column
        return {**fields, "numbers": column.c}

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
        """The one fault that the library can still find is an infinite number in a summary."""
        columns = self._summarized.values()
        return ", ".join(column.describe(row) for column in columns if np.isinf(column.array[row]))


def _name_list(names: _Names | None) -> list[str]:
    return [] if names is None else [names] if isinstance(names, str) else list(names)


def converted(properties: Properties | Table, source: MapBase) -> Properties:
    if not isinstance(properties, Properties):
        properties = Properties(properties)
    if properties.row_count is not None:
        source._check_length("properties", properties.row_count)
    return properties


def _encoded(text: str) -> bytes:
    try:
        if "\0" not in text:
            return text.encode()
    except UnicodeEncodeError:
        pass
    raise refusal(lib.GSQ_ERROR_NOT_UTF8, f"{text!r:.80} has a NUL or a lone surrogate in it")
