"""Gives categories their colours, and each marker its share of each, for `plot` and `explore`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._frames import Coded

if TYPE_CHECKING:
    from ._map import Map

# Okabe and Ito's palette for colour-blind readers.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000")
_GREY = "#bbbbbb"


@dataclass(frozen=True)
class Entry:
    name: str
    color: Any
    amount: float


@dataclass(frozen=True)
class Legend:
    title: str | None
    entries: list[Entry]
    entry_of_row: NDArray[np.intp]

    def shares(self, source: "Map", ids: NDArray[np.uint32]) -> NDArray[Any]:
        """A line for each cluster, and in it the amount of each entry."""
        return source.count_categories(self.entry_of_row, ids, count=max(1, len(self.entries)))


def legend_of(
    source: "Map",
    ids: NDArray[np.uint32],
    title: str | None,
    kinds: Coded,
    colors: Mapping[Any, Any] | None,
) -> Legend:
    """The categories of the clusters `ids`. Those in `colors`, or else the largest, have an entry each."""
    names = [*kinds.categories, "(missing)"]
    codes = np.where(kinds.codes < 0, len(names) - 1, kinds.codes)
    rows = np.concatenate([np.empty(0, np.uint32), *map(source.rows, ids)])
    amounts = np.bincount(codes[rows], minlength=len(names))
    present = [code for code in np.argsort(-amounts, kind="stable").tolist() if amounts[code] > 0]
    if colors is None:
        color_of = dict(zip((code for code in present if code < len(names) - 1), PALETTE, strict=False))
    else:
        given = {str(name): color for name, color in colors.items()}
        color_of = {code: given[names[code]] for code in present if names[code] in given}

    entries = [Entry(names[code], color, float(amounts[code])) for code, color in color_of.items()]
    entry_of_code = np.zeros(len(names), np.intp)
    entry_of_code[list(color_of)] = np.arange(len(entries))
    if rest := [code for code in present if code not in color_of]:
        entry_of_code[rest] = len(entries)
        name = names[rest[0]] if len(rest) == 1 else f"{len(rest)} others"
        entries.append(Entry(name, _GREY, float(amounts[rest].sum())))
    return Legend(title, entries, entry_of_code[codes])
