"""Size laws, and the conversion of options and whole numbers for the library."""

import math
import operator
import sys
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, SupportsIndex, get_args

from ._errors import refusal
from ._native import CData, ffi, lib, new_options

EngineKind = Literal["box-tree", "range-tree", "adaptive"]
Shape = Literal["square", "circle"]
Placement = Literal["mean", "row"]
Law = Literal["linear", "sqrt", "log", "constant", "steps"]


@dataclass(frozen=True, slots=True)
class SizeLaw:
    """Turns a weight `w` into a size: ``clamp(base + scale * f(w), min, max) + padding``.

    `law` chooses `f`: `w`, its square root, ``log10(1 + w)``, 1, or the size in the last of the `steps` whose
    weight `w` reaches. `scale` is 1 unless given, or 40 under the constant law.
    """

    law: Law
    scale: float | None = None
    _: KW_ONLY
    base: float = 0.0
    min: float = 0.0
    max: float | None = None
    padding: float = 0.0
    steps: Sequence[tuple[float, float]] = ()
    """Up to 16 pairs of a weight, from which the pair holds, and a size."""


def check_choice(name: str, value: str, choices: object) -> None:
    if value not in get_args(choices):
        known = ", ".join(map(repr, get_args(choices)))
        raise refusal(lib.GSQ_ERROR_UNKNOWN_ENUM, f"{name} must be one of {known}, not {value!r}")


def choice(name: str, value: str, choices: object) -> int:
    """The header's constant for one of a `Literal`'s strings."""
    check_choice(name, value, choices)
    return int(getattr(lib, f"GSQ_{name}_{value}".upper().replace("-", "_")))


def or_default(name: str, value: float | None) -> float:
    """In C a zero asks for the default. Here None does, and a zero must not pass for it."""
    if value == 0:
        raise refusal(lib.GSQ_ERROR_OUT_OF_RANGE, f"{name} must not be 0")
    return 0.0 if value is None else value


def check_min_weight(value: float | None) -> None:
    if value is not None and not 0 < value < math.inf:
        raise refusal(lib.GSQ_ERROR_OUT_OF_RANGE, f"min_weight must be a number above 0, not {value}")


def whole(name: str, value: SupportsIndex, least: int = 0, most: int = 2**32 - 1) -> int:
    number = operator.index(value)
    if not least <= number <= most:
        raise refusal(lib.GSQ_ERROR_OUT_OF_RANGE, f"{name} must be from {least} to {most}, not {number}")
    return number


def an_id(value: SupportsIndex, bits: int) -> int:
    number = operator.index(value)
    if not 0 <= number < 1 << bits:
        raise refusal(lib.GSQ_ERROR_UNKNOWN_ID, detail=f"id={number}")
    return number


def page(total: int, offset: SupportsIndex, limit: SupportsIndex | None) -> tuple[int, int]:
    """The start and the length of a page, within `total` entries."""
    start = min(whole("offset", offset, most=sys.maxsize), total)
    return start, min(total - start, total if limit is None else whole("limit", limit, most=sys.maxsize))


def four_sides(bounds: Iterable[float] | None) -> tuple[float, ...] | None:
    sides = None if bounds is None else tuple(bounds)
    if sides is not None and len(sides) != 4:
        raise refusal(lib.GSQ_ERROR_LENGTH_MISMATCH, "bounds must be west, south, east and north")
    return sides


class Options:
    """A `gsq_options` or `gsq_map_options`, which keeps alive the table of steps that it points to."""

    def __init__(
        self,
        struct: str,
        size: SizeLaw | float | None = None,
        shape: Shape = "square",
        engine: EngineKind = "box-tree",
    ) -> None:
        self.c: CData = new_options(struct)
        self.quoted: dict[str, object] = {} if size is None else {"size": size}
        """The numbers that an error about the options shows."""
        self.c.shape = choice("shape", shape, Shape)
        self.c.engine = choice("engine", engine, EngineKind)
        if isinstance(size, str):
            raise TypeError(f"size must be a number or a SizeLaw, not {size!r}")
        if size is not None:
            self._set_law(size if isinstance(size, SizeLaw) else SizeLaw("constant", size))

    def set(self, name: str, value: float) -> None:
        setattr(self.c, name, value)
        self.quoted[name] = value

    def _set_law(self, size: SizeLaw) -> None:
        self._steps = ffi.new("gsq_step[]", [(weight, side) for weight, side in size.steps])
        law = self.c.size
        law.law = choice("law", size.law, Law)
        law.scale, law.max = or_default("a size's scale", size.scale), or_default("a size's max", size.max)
        law.base, law.min, law.padding = size.base, size.min, size.padding
        law.steps, law.step_count = self._steps, len(self._steps)


def map_options(
    size: SizeLaw | float,
    shape: Shape,
    aspect: float,
    placement: Placement,
    planar: bool,
    wrap: bool,
    tile_size: float,
    max_zoom: float | None,
    engine: EngineKind,
) -> Options:
    options = Options("gsq_map_options", size, shape, engine)
    options.c.placement = choice("placement", placement, Placement)
    options.set("tile_size", or_default("tile_size", tile_size))
    if aspect != 1:
        options.set("aspect", or_default("aspect", aspect))
    options.c.flags = (lib.GSQ_MAP_PLANAR if planar else 0) | (0 if wrap else lib.GSQ_MAP_NO_WRAP)
    if max_zoom is not None:
        options.c.flags |= lib.GSQ_MAP_MAX_ZOOM
        options.set("max_zoom", max_zoom)
    return options
