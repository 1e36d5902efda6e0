"""What `plot` and `explore` both show of clusters: their parts, amounts, and shares of a legend's colours."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._cells import Cells
from ._frames import Coded
from ._map_split import NO_CATEGORY, Split
from ._records import Records

if TYPE_CHECKING:
    from ._map import Map

# Okabe and Ito's palette for colour-blind readers.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000")
_GREY, _MISSING = "#bbbbbb", "(missing)"


@dataclass(frozen=True)
class Categories:
    """How a picture shows a column of categories."""

    cells: Cells
    colors: Mapping[Any, Any] | None
    split: bool


def categories_of(cells: Cells | None, colors: Mapping[Any, Any] | None, split: bool) -> Categories | None:
    if cells is None and (split or colors):
        raise TypeError("split and category_colors need a category")
    return None if cells is None else Categories(cells, colors, split)


def fitted(source: "Map", fit: float | bool | None) -> "Map":
    """A size that grows without a cap is fitted, unless the caller or the view has chosen a scale."""
    if fit is None:
        fit = source.fit is None and source.scale == 1
    if fit is True:
        fit = source.default_fit() or False
    return source if fit is False else source.view(fit=fit)


@dataclass(frozen=True)
class Entry:
    """A line of the legend."""

    name: str
    color: Any
    amount: float


class Picture:
    """The markers of `clusters`. An amount is what their size shows: weight, or else the number of rows."""

    def __init__(
        self, source: "Map", clusters: Records, categories: Categories | None, moment: float, counted: slice
    ) -> None:
        """The legend adds up the clusters `counted`, which must share no row."""
        self.shows_weight = source.size_shows_weight and bool(np.any(clusters["weight"] != clusters["count"]))
        self._amount = "weight" if self.shows_weight else "count"
        self.markers = clusters
        self.cluster_of_marker: NDArray[Any] = np.arange(len(clusters))
        self.widths = clusters["size"] - source.padding
        self.legend: list[Entry] = []
        self.shares = np.zeros((len(clusters), 0))
        """A line for each marker, and in it the amount of each entry of the legend."""
        self.category_of_row = np.empty(0, np.int64)
        if categories is not None:
            self._divide(source, categories, moment, counted)

    @property
    def amounts(self) -> NDArray[Any]:
        return self.markers[self._amount]

    def _divide(self, source: "Map", categories: Categories, moment: float, counted: slice) -> None:
        texts, ids = categories.cells.texts(), self.markers["id"]
        # A missing value is a category like any other, so that a part without one is always a shared part.
        names = [*texts.categories, _MISSING]
        self.category_of_row = texts.codes % len(names)
        kinds = Split(Coded(self.category_of_row, names))
        shares = source.shares(kinds, ids)
        in_legend = shares[np.isin(shares["index"], self.cluster_of_marker[counted])]
        totals = np.bincount(in_legend["category"], in_legend[self._amount], len(names))
        self.legend, entry_of_category = _legend(names, totals, categories.colors)

        marker_of_share = shares["index"]
        if categories.split:
            self.markers = source.split(kinds, ids, **source._named(moment))
            self.cluster_of_marker = self.markers["index"]
            self.widths = self.markers["size"] - self.markers["padding"]
            marker_of_share = _part_of(shares, self.markers)
        self.shares = np.zeros((len(self.markers), len(self.legend)))
        np.add.at(self.shares, (marker_of_share, entry_of_category[shares["category"]]), shares[self._amount])


def _legend(
    names: list[str], totals: NDArray[Any], colors: Mapping[Any, Any] | None
) -> tuple[list[Entry], NDArray[np.intp]]:
    """The categories in `colors`, or else the largest, have an entry each, and the rest share one."""
    present = [code for code in np.argsort(-totals, kind="stable").tolist() if totals[code] > 0]
    if colors is None:
        color_of = dict(zip((code for code in present if code < len(names) - 1), PALETTE, strict=False))
    else:
        given = {str(name): color for name, color in colors.items()}
        color_of = {code: given[names[code]] for code in present if names[code] in given}

    entries = [Entry(names[code], color, float(totals[code])) for code, color in color_of.items()]
    entry_of_category = np.full(len(names), len(entries))
    entry_of_category[list(color_of)] = np.arange(len(entries))
    if rest := [code for code in present if code not in color_of]:
        name = names[rest[0]] if len(rest) == 1 else f"{len(rest)} others"
        entries.append(Entry(name, _GREY, float(totals[rest].sum())))
    return entries, entry_of_category


def _part_of(shares: Records, parts: Records) -> NDArray[np.intp]:
    """For each share, its cluster's part of that category, or else its cluster's shared part."""

    def keys(records: Records) -> NDArray[np.uint64]:
        return np.asarray(records["index"].astype(np.uint64) << np.uint64(32) | records["category"])

    own, known = keys(shares), keys(parts)
    order = np.argsort(known)
    wanted = np.where(np.isin(own, known), own, own | np.uint64(NO_CATEGORY))
    return order[np.searchsorted(known, wanted, sorter=order)]
