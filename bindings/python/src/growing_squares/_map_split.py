"""A map's queries that keep categories apart: a mixed cluster as one marker for each."""

from typing import Any, NamedTuple, NoReturn, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._cells import Cells
from ._errors import check, refusal
from ._frames import Coded, coded
from ._map_base import ID_BITS, MapBase, reading
from ._native import CData, ffi, lib, new_options
from ._options import an_id, page
from ._records import PARTS, SHARES, WORDS, Part, Records, part_from

NO_CATEGORY: int = lib.GSQ_NO_LABEL
"""In place of a category's code: a missing one, or a part that several categories share."""

_MOST_PARTS = 4


class _Index(NamedTuple):
    """With the owner of the map that it was made for, and that map's number of commits."""

    handle: CData
    owner: object
    commits: int


class Split:
    """A column of categories, converted once for any number of queries, maps and threads.

    It may hold values of any type. Results name a category by its index in `categories`.
    """

    def __init__(self, categories: ArrayLike | Coded) -> None:
        texts = coded(categories) or Cells("categories", categories, None).texts()
        self.categories: list[Any] = texts.categories
        """A categorical's own, or else the distinct values as text, sorted."""
        # The code of a missing value, -1, becomes NO_CATEGORY.
        self._codes = texts.codes.astype(np.uint32)
        self._index: _Index | None = None

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Split cannot be copied or pickled")


class SplitQueries(MapBase):
    def _split(self, categories: Split | ArrayLike) -> CData:
        """A `gsq_split`, which keeps alive what it points to."""
        split = categories if isinstance(categories, Split) else Split(categories)
        self._check_length("categories", len(split._codes))
        options = new_options("gsq_split")
        options.categories = ffi.cast("uint32_t *", split._codes.ctypes.data)
        if (index := split._index) and index.owner is self._owner and index.commits == self._commits:
            options.index = index.handle
        return ffi.gc(options, lambda _options: split)

    @reading
    def split_index(self, categories: ArrayLike) -> Split:
        """A `Split` that need not read a large cluster's rows, for a map that is drawn frame after frame.

        It reads this map once, and serves its views too. On any other map or commit it is a plain `Split`.
        """
        split, index = Split(categories), ffi.new("gsq_split_index **")
        check(lib.gsq_split_index_create(self._handle, self._split(split), index))
        split._index = _Index(ffi.gc(index[0], lib.gsq_split_index_destroy), self._owner, self._commits)
        return split

    @reading
    def split(
        self,
        categories: Split | ArrayLike,
        ids: ArrayLike,
        zoom: float | None = None,
        *,
        time: float | None = None,
    ) -> Records:
        """The clusters `ids`, each as up to four parts inside its own outline at that zoom.

        A part has the fields of `Cluster`, where the id is the whole cluster's, and its ``category``, its
        offset ``dx, dy`` in pixels, its ``padding``, and the ``index`` of its cluster among the ids.
        """
        split, chosen, moment = self._split(categories), self._ids(ids), self._moment(zoom, time)
        return self._layout(PARTS).listed(
            lambda *out: lib.gsq_map_split(self._at(moment), split, chosen, len(chosen), moment, 0, *out),
            _MOST_PARTS * len(chosen),
            **self._named(moment),
        )

    @reading
    def pick_part(
        self,
        categories: Split | ArrayLike,
        x: float,
        y: float,
        zoom: float | None = None,
        *,
        time: float | None = None,
        tolerance: float = 0.0,
    ) -> Part | None:
        """As `pick`, among the parts that `split` gives."""
        split, moment, part = self._split(categories), self._moment(zoom, time), ffi.new("gsq_part *")
        status = lib.gsq_map_pick_part(self._at(moment), split, x, y, moment, tolerance, part)
        if check(status, x=x, y=y, tolerance=tolerance, **self._named(moment)) == lib.GSQ_NONE:
            return None
        return part_from(part)

    @reading
    def part_rows(
        self,
        categories: Split | ArrayLike,
        part: Part | np.void,
        *,
        offset: SupportsIndex = 0,
        limit: SupportsIndex | None = None,
    ) -> NDArray[np.uint32]:
        """The `rows` of a part, which is from `pick_part` or a record from `split`."""
        id, category = (part.id, part.category) if isinstance(part, Part) else (part["id"], part["category"])
        split, chosen = self._split(categories), self._ids([an_id(id, ID_BITS)])
        parts, count = ffi.new("gsq_part[]", _MOST_PARTS), ffi.new("size_t *")
        # The library's own part has private fields, so it is asked for again. The zoom only places it.
        check(lib.gsq_map_split(self._handle, split, chosen, 1, 1.0, 0, parts, len(parts), count), id=id)
        found = next((parts + at for at in range(count[0]) if parts[at].category == category), None)
        if found is None:
            raise refusal(lib.GSQ_ERROR_UNKNOWN_ID, f"cluster {id} has no part of category {category}")
        start, length = page(found.cluster.count, offset, limit)
        return WORDS.listed(
            lambda *out: lib.gsq_map_part_rows(self._handle, split, found, start, *out), length
        )

    @reading
    def shares(self, categories: Split | ArrayLike, ids: ArrayLike) -> Records:
        """Records of ``index, category, count, weight, row`` for each category in each of the clusters `ids`.

        ``index`` is the cluster's among the ids, and ``row`` the heaviest of that category in it.
        """
        split, chosen = self._split(categories), self._ids(ids)
        return SHARES.listed(
            lambda *out: lib.gsq_map_shares(self._handle, split, chosen, len(chosen), *out),
            _MOST_PARTS * len(chosen),
        )
