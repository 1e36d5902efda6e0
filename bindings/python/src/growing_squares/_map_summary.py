"""A map's queries that add up the caller's columns by cluster."""

from typing import SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._columns import Categories, Column, words
from ._errors import check_rows, refusal
from ._map_base import MapBase, reading, view_of
from ._native import CData, ffi, lib
from ._options import QueryOptions, whole
from ._records import SUMMARIES, WORDS, Records


class SummaryQueries(MapBase):
    def _chosen(self, ids: ArrayLike | None) -> tuple[CData, int, int]:
        """The library's `ids` and `id_count`, and the number of clusters that they stand for."""
        if ids is None:
            self._refuse_if_live()
            return ffi.NULL, lib.GSQ_ALL_IDS, self.id_count
        chosen = words("ids", ids)
        unknown = np.asarray(ids)[chosen >= self.id_count]
        if len(unknown):
            raise refusal(lib.GSQ_ERROR_UNKNOWN_ID, detail=f"id={unknown[0]}")
        return ffi.from_buffer("gsq_cluster_id[]", chosen), len(chosen), len(chosen)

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
            handle, _storage = view_of(handle, QueryOptions(skip_missing=True))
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
        kinds = Categories(categories, None if count is None else whole("count", count))
        self._check_length("categories", len(kinds.codes))
        chosen, chosen_count, length = self._chosen(ids)
        (counts, start), codes = WORDS.empty(length * kinds.count), ffi.from_buffer("uint32_t[]", kinds.codes)
        arguments = codes, kinds.count, chosen, chosen_count, start, len(counts), ffi.new("size_t *")
        check_rows(lambda bad: lib.gsq_map_count_categories(self._handle, *arguments, bad), kinds.describe)
        return counts.reshape(length, kinds.count)
