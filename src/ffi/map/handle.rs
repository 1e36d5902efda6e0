//! The kinds of map handle.

use core::ops::Deref;

use allocator_api2::boxed::Box;

use crate::ffi::handle::shared;
use crate::ffi::status::Outcome;
use crate::map::Fit;
use crate::support::buffer::DynAllocator;
use crate::{ErrorKind, Map, MapBuilder, QueryOptions, View};

/// The clusters of a set of rows at every zoom. No call that reads it allocates, unless its comment says so.
///
/// A zoom is any number but NaN. On a planar map every `zoom` is a time from 0 up instead, and positions and
/// boxes are in the map's own units instead of degrees.
pub struct gsq_map(pub(crate) Kind);

pub(crate) enum Kind {
    /// It came from `handle::create`. The first rebuild makes the builder.
    Built { map: Map<'static>, builder: Option<Box<MapBuilder, DynAllocator>> },
    /// It lies in the caller's storage.
    Opened(Map<'static>),
    /// A live map's. This and the next hold pointers and not references, since their maps change between calls.
    Lent(*const View<'static>),
    /// It lies in the caller's storage, and `of` is no view. `fit` may be null.
    View { of: *const gsq_map, options: QueryOptions, fit: *const Fit, fit_zoom: f64 },
}

/// The map that a handle stands for during one call.
#[allow(clippy::large_enum_variant, reason = "a query may not allocate")]
pub(crate) enum MapRef<'a> {
    Plain(&'a View<'a>),
    View(View<'a>),
}

impl<'a> Deref for MapRef<'a> {
    type Target = View<'a>;

    #[inline]
    fn deref(&self) -> &View<'a> {
        match self {
            Self::Plain(map) => map,
            Self::View(map) => map,
        }
    }
}

/// The handle that a view was made of, or else the handle itself.
///
/// # Safety
/// As for [`shared`].
pub(crate) unsafe fn viewed(handle: *const gsq_map) -> Outcome<*const gsq_map> {
    // SAFETY: passed on to the caller.
    Ok(if let Kind::View { of, .. } = unsafe { shared(handle) }?.0 { of } else { handle })
}

/// # Safety
/// As for [`shared`], and the same holds of the map that the handle leads to.
#[inline(never)]
pub(crate) unsafe fn map_of<'a>(handle: *const gsq_map) -> Outcome<MapRef<'a>> {
    // SAFETY: passed on to the caller.
    unsafe {
        let map: &View = match &shared(viewed(handle)?)?.0 {
            Kind::Built { map, .. } | Kind::Opened(map) => map,
            Kind::Lent(map) => &**map,
            // The viewed map's storage has since been reused for a view.
            Kind::View { .. } => return Err(ErrorKind::NotAMap.into()),
        };
        Ok(match (*handle).0 {
            Kind::View { options, fit, fit_zoom, .. } => MapRef::View(match fit.as_ref() {
                Some(fit) => map.view(options)?.into_fitted(fit, fit_zoom)?,
                None => map.view(options)?,
            }),
            _ => MapRef::Plain(map),
        })
    }
}

/// Room for the handle of an opened map or a view: on the stack, in static memory, or anywhere else. Its contents
/// are private.
#[repr(C)]
pub struct gsq_map_storage {
    /// Private.
    pub opaque: [u64; 128],
}

const _: () = assert!(
    size_of::<gsq_map>() <= size_of::<gsq_map_storage>()
        && align_of::<gsq_map>() <= align_of::<gsq_map_storage>()
);
