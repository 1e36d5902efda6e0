"""A view's options, and the handles of the library that answer under them."""

from dataclasses import dataclass
from typing import SupportsIndex

from ._errors import check
from ._native import CData, ffi, lib, new_options
from ._options import or_default, whole


@dataclass(frozen=True, slots=True)
class QueryOptions:
    """What `Map.view` takes, in the order in which a pickle has them."""

    min_count: int = 1
    scale: float = 1.0
    fit: float | None = None
    fit_zoom: float | None = None
    skip_missing: bool = False

    def changed(
        self, min_count: SupportsIndex | None, scale: float | None, fit: float | None, fit_zoom: float | None
    ) -> "QueryOptions":
        least = self.min_count if min_count is None else whole("min_count", min_count)
        if scale is not None and fit is not None:
            raise TypeError("give a scale or a fit, not both")
        if scale is None and fit is None:
            scale, fit = self.scale, self.fit
        if fit is None:
            if fit_zoom is not None:
                raise TypeError("fit_zoom needs a fit")
            return QueryOptions(least, or_default("scale", scale))
        return QueryOptions(least, 1.0, fit, self.fit_zoom if fit_zoom is None else fit_zoom)


def new_fit(handle: CData, query: QueryOptions) -> CData:
    """The scales of a map's zooms under `query.fit`, which take one pass over the map to find."""
    fit = ffi.new("gsq_fit **")
    counted = view_of(handle, QueryOptions(query.min_count))
    check(lib.gsq_fit_create(counted, query.fit, ffi.NULL, fit), fit=query.fit)
    return ffi.gc(fit[0], lib.gsq_fit_destroy)


def view_of(handle: CData, query: QueryOptions, fit: CData = ffi.NULL, zoom: float = 0.0) -> CData:
    """The handle of a view. It keeps alive the storage that it lies in, and its `fit`."""
    options = new_options("gsq_query_options")
    options.min_count, options.scale, options.fit, options.fit_zoom = query.min_count, query.scale, fit, zoom
    options.flags = lib.GSQ_QUERY_SKIP_MISSING if query.skip_missing else 0
    storage, view = ffi.new("gsq_map_storage *"), ffi.new("gsq_map **")
    quoted = {"zoom": zoom} if fit else {"scale": query.scale}
    check(lib.gsq_map_view(handle, options, storage, view), **quoted)
    return ffi.gc(view[0], lambda _view: (storage, fit))
