"""A map's queries that add up the caller's columns by cluster."""

import json
from collections import defaultdict
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._columns import CategoryCodes, Column
from ._errors import check, check_rows
from ._map_base import MapBase, reading
from ._native import CData, ffi, lib
from ._options import whole
from ._properties import Properties, converted
from ._records import SUMMARIES, WORDS, Records, uncleared
from ._view import QueryOptions, view_of

# The first guess at the room that `properties` needs. With less, it has to be asked twice.
_VALUES_A_MARKER, _TEXT_BYTES = 24, 1 << 18


class SummaryQueries(MapBase):
    def _chosen(self, ids: ArrayLike | None) -> tuple[CData, int, int]:
        """The library's `ids` and `id_count`, and the number of clusters that they stand for."""
        if ids is None:
            self._refuse_if_live()
            return ffi.NULL, lib.GSQ_ALL_IDS, self.id_count
        chosen = self._ids(ids)
        return chosen, len(chosen), len(chosen)

    @reading
    def summarize(
        self, values: ArrayLike, ids: ArrayLike | None = None, *, skip_missing: bool = False
    ) -> Records:
        """Records of a column's ``sum, min, max`` over each of the clusters `ids`, or over every id.

        A missing value is an error unless `skip_missing`. Then, as in pandas, a cluster without any value has
        the sum 0, and NaN as its minimum and maximum.
        """
        column = Column("value", values)
        self._check_length("value", len(column.array))
        handle, (chosen, chosen_count, length) = self._handle, self._chosen(ids)
        if skip_missing:
            handle = view_of(handle, QueryOptions(skip_missing=True))
        (summaries, start), count = SUMMARIES.empty(length), ffi.new("size_t *")
        arguments = ffi.new("gsq_column *", column.c), chosen, chosen_count, start, length, count
        check_rows(lambda bad_row: lib.gsq_map_summarize(handle, *arguments, bad_row), column.describe)
        if skip_missing:
            summaries[summaries["min"] > summaries["max"]] = (0.0, np.nan, np.nan)
        return summaries

    @reading
    def count_categories(
        self, categories: ArrayLike, ids: ArrayLike | None = None, *, count: SupportsIndex | None = None
    ) -> NDArray[np.uint32]:
        """A table of row counts: a line for each of the clusters `ids`, or every id, and a column a category.

        `categories` is a categorical column, or has codes from 0 up to `count`, by default the greatest.
        """
        kinds = CategoryCodes(categories, None if count is None else whole("count", count))
        self._check_length("categories", len(kinds.codes))
        chosen, chosen_count, length = self._chosen(ids)
        (counts, start), codes = WORDS.empty(length * kinds.count), ffi.from_buffer("uint32_t[]", kinds.codes)
        arguments = codes, kinds.count, chosen, chosen_count, start, len(counts), ffi.new("size_t *")
        check_rows(lambda bad: lib.gsq_map_count_categories(self._handle, *arguments, bad), kinds.describe)
        return counts.reshape(length, kinds.count)

    @reading
    def heaviest_rows(self, ids: ArrayLike) -> NDArray[np.uint32]:
        """The heaviest row of each of the clusters `ids`, which is the one to name it by."""
        chosen = self._ids(ids)
        rows, start = WORDS.empty(len(chosen))
        check(lib.gsq_map_heaviest_rows(self._handle, chosen, len(chosen), start))
        return rows

    @reading
    def properties(self, ids: ArrayLike, properties: Properties) -> list[dict[str, Any]]:
        """What a tile would compute for each of the clusters `ids`, or with ``split`` for each part.

        A summary of no values is None.
        """
        chosen, columns = self._ids(ids), converted(properties, self)
        count, size = ffi.new("size_t *", _VALUES_A_MARKER * len(chosen)), ffi.new("size_t *", _TEXT_BYTES)
        values = text = ffi.NULL

        def call(bad_row: CData) -> int:
            nonlocal values, text
            status = lib.GSQ_ERROR_SHORT_BUFFER
            while status == lib.GSQ_ERROR_SHORT_BUFFER:
                values, text = uncleared("gsq_value[]", count[0]), uncleared("char[]", size[0])
                out = values, len(values), count, text, len(text), size, bad_row
                status = lib.gsq_map_properties(self._handle, chosen, len(chosen), columns._c, *out)
            return int(status)

        check_rows(call, columns._describe)
        markers: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        for value in values[0 : count[0]]:
            markers[value.marker][ffi.string(text + value.name).decode()] = _python_value(value, text)
        return list(markers.values())


def _python_value(value: CData, text: CData) -> Any:
    if value.kind == lib.GSQ_VALUE_NULL:
        return None
    if value.kind == lib.GSQ_VALUE_BOOLEAN:
        return bool(value.number)
    if value.kind == lib.GSQ_VALUE_NUMBER:
        return int(value.number) if value.number.is_integer() and abs(value.number) < 2**53 else value.number
    words = ffi.string(text + value.text).decode()
    return json.loads(words) if value.kind == lib.GSQ_VALUE_JSON else words
