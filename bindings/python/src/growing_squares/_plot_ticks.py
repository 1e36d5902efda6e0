"""Ticks at round degrees, on axes in the metres of Web Mercator. Importing this module needs matplotlib."""

from collections.abc import Sequence
from typing import Any

from matplotlib.ticker import MaxNLocator

from ._projection import project, unproject


class _DegreeLocator(MaxNLocator):
    def __init__(self, equator: float, is_latitude: bool) -> None:
        super().__init__("auto", steps=[1, 2, 5, 10])
        self._equator, self._is_latitude = equator, is_latitude

    def _degrees(self, metres: float) -> float:
        share = metres / self._equator
        return unproject(0.5, 0.5 - share)[1] if self._is_latitude else share * 360

    def _metres(self, degrees: float) -> float:
        return self._equator * (0.5 - project(0, degrees)[1] if self._is_latitude else degrees / 360)

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        ticks = super().tick_values(self._degrees(vmin), self._degrees(vmax))
        return [self._metres(tick) for tick in ticks if not self._is_latitude or abs(tick) <= 85]

    def label(self, metres: float, _position: int | None) -> str:
        degrees = round(self._degrees(metres), 9)
        wrapped = degrees if abs(degrees) <= 180 else (degrees + 180) % 360 - 180
        return f"{wrapped + 0.0:.10g}°"


def label_in_degrees(ax: Any, equator: float) -> None:
    for axis, is_latitude in ((ax.xaxis, False), (ax.yaxis, True)):
        locator = _DegreeLocator(equator, is_latitude)
        axis.set_major_locator(locator)
        axis.set_major_formatter(locator.label)
