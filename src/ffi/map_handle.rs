//! The kinds of map handle, and the views that give a handle the options of a query.

use core::mem::offset_of;
use core::ops::Deref;

use allocator_api2::boxed::Box;

use super::handle::shared;
use super::options::{Growable, known_flags};
use super::output::Out;
use super::status::{Outcome, call, gsq_status};
use crate::platform::memory::Heap;
use crate::{ErrorKind, Map, MapBuilder, QueryOptions};

/// The clusters of a set of rows at every zoom. No call that reads it allocates, unless its comment says so.
///
/// A zoom is any number but NaN. On a planar map every `zoom` is a time from 0 up instead, and positions and
/// boxes are in the map's own units instead of degrees.
pub struct gsq_map(pub(super) Kind);

pub(super) enum Kind {
    /// It came from `handle::create`. The first rebuild makes the builder.
    Built { map: Map<'static>, builder: Option<Box<MapBuilder, Heap>> },
    /// It lies in the caller's storage.
    Opened(Map<'static>),
    /// A live map's. This and the next hold pointers and not references, since their maps change between calls.
    Lent(*const Map<'static>),
    /// It lies in the caller's storage, and `of` is no view.
    View { of: *const gsq_map, options: QueryOptions },
}

/// The map that a handle stands for during one call.
#[allow(clippy::large_enum_variant, reason = "a query may not allocate")]
pub(super) enum MapRef<'a> {
    Plain(&'a Map<'a>),
    View(Map<'a>),
}

impl<'a> Deref for MapRef<'a> {
    type Target = Map<'a>;

    #[inline]
    fn deref(&self) -> &Map<'a> {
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
pub(super) unsafe fn viewed(handle: *const gsq_map) -> Outcome<*const gsq_map> {
    // SAFETY: passed on to the caller.
    Ok(if let Kind::View { of, .. } = unsafe { shared(handle) }?.0 { of } else { handle })
}

/// # Safety
/// As for [`shared`], and the same holds of the map that the handle leads to.
#[inline(never)]
pub(super) unsafe fn map_of<'a>(handle: *const gsq_map) -> Outcome<MapRef<'a>> {
    // SAFETY: passed on to the caller.
    unsafe {
        let map: &Map = match &shared(viewed(handle)?)?.0 {
            Kind::Built { map, .. } | Kind::Opened(map) => map,
            Kind::Lent(map) => &**map,
            // The viewed map's storage has since been reused for a view.
            Kind::View { .. } => return Err(ErrorKind::NotAMap.into()),
        };
        Ok(match (*handle).0 {
            Kind::View { options, .. } => MapRef::View(map.view(options)?),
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

/// `gsq_map_summarize` passes over a value that is NaN, where it would refuse it.
pub const GSQ_QUERY_SKIP_MISSING: u32 = 1;

/// How a view of a map answers. Zero in any field but the first means its default.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_query_options {
    /// `sizeof(gsq_query_options)`, so that the struct can grow.
    pub struct_size: usize,
    /// A cluster of fewer rows is given as its rows, each with `GSQ_CLUSTER_BELOW_MIN_COUNT`. Only those may
    /// overlap another marker. Up to 2 it changes nothing.
    pub min_count: u32,
    /// `GSQ_QUERY_` flags.
    pub flags: u32,
    /// Makes every marker so many times as large, from 0.001 to 1000; 1 by default. Sizes, merges, lifetimes,
    /// expansion zooms and picks all follow. `max_zoom` stays the zoom that it was.
    pub scale: f64,
}

// SAFETY: it starts with its size, and holds only numbers.
unsafe impl Growable for gsq_query_options {
    const FIELDS: &[usize] = &[offset_of!(Self, min_count), offset_of!(Self, flags), offset_of!(Self, scale)];
}

impl gsq_query_options {
    fn convert(&self) -> Outcome<QueryOptions> {
        let skips = known_flags(self.flags, GSQ_QUERY_SKIP_MISSING)? != 0;
        let options = QueryOptions::new().min_count(self.min_count).skip_missing(skips);
        Ok(if self.scale == 0.0 { options } else { options.scale(self.scale) }.checked()?)
    }
}

/// Makes a view: the same map, answering under `options`, for any call that takes a `const gsq_map *`. It costs
/// next to nothing, so one can be made for each frame. `options` may be NULL. After an error `*view` is NULL.
///
/// The handle lies in `storage`, which must not be the one that an opened `map` lies in. It lasts as long as both
/// do, also across rebuilds and commits, and needs no destroying. A view of a view has the new options alone.
/// Saving or filtering a view works on the map itself, and the result does not keep the options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_view(
    map: *const gsq_map,
    options: *const gsq_query_options,
    storage: *mut gsq_map_storage,
    view: *mut *const gsq_map,
) -> gsq_status {
    // SAFETY: the header's contract. The storage is large and aligned enough.
    call(|| unsafe {
        let slot = Out::new(view)?;
        slot.set(core::ptr::null());
        let (of, options) = (viewed(map)?, gsq_query_options::read(options)?.convert()?);
        if of == storage.cast_const().cast() {
            return Err(ErrorKind::OutOfRange.into());
        }
        Out::new(storage.cast())?.set(gsq_map(Kind::View { of, options }));
        slot.finish(storage.cast_const().cast())
    })
}
