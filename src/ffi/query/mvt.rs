//! One tile as the bytes of a Mapbox Vector Tile, with the caller's columns as properties.

use core::ffi::c_void;

use super::columns::{Columns, gsq_property};
use super::tiles::gsq_tile;
use crate::View;
use crate::ffi::allocator::gsq_allocator;
use crate::ffi::handle::{allocator_at, array, shared};
use crate::ffi::map::handle::{gsq_map, map_of};
use crate::ffi::options::{Growable, known_flags};
use crate::ffi::output::{BadRow, OutBuffer};
use crate::ffi::status::{Outcome, call, gsq_status};
use crate::map::Split;
use crate::map::mvt::Writer;
use crate::support::buffer::DynAllocator;

/// A tile leaves out what a style can do without: `leading_row`, `split_zoom`, `categories`, `weight` where it equals
/// the count, and `cluster_id` where it equals the feature's id.
pub const GSQ_MVT_COMPACT: u32 = 1;
/// Each cluster is given as its parts, as in `gsq_map_split`, by the `codes` of the `GSQ_PROPERTY_CATEGORY`. A part's
/// id is its heaviest row, and the one that several categories share has the property `mixed`.
pub const GSQ_MVT_SPLIT: u32 = 2;

/// What goes into a vector tile. Zero in any field but the first means its default.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_mvt_options {
    /// `sizeof(gsq_mvt_options)`, so that the struct can grow.
    pub struct_size: usize,
    /// None by default.
    pub properties: *const gsq_property,
    /// The length of `properties`.
    pub property_count: usize,
    /// For working memory, which is given back before the call returns. The platform's heap by default.
    pub allocator: gsq_allocator,
    /// `GSQ_MVT_` flags.
    pub flags: u32,
    /// Zero.
    pub reserved: u32,
}

// SAFETY: it starts with its size, and holds only numbers and pointers that may be null.
unsafe impl Growable for gsq_mvt_options {}

impl gsq_mvt_options {
    /// Its columns, the split that it asks for, and its allocator.
    ///
    /// # Safety
    /// Its fields are as their comments say of `view`, and it stays in place while the allocator is used.
    #[inline(never)]
    pub(super) unsafe fn open(&self, view: &View) -> Outcome<(Columns<'_>, Option<Split<'_>>, DynAllocator)> {
        let flags =
            known_flags(self.flags, GSQ_MVT_COMPACT | GSQ_MVT_SPLIT)? | known_flags(self.reserved, 0)?;
        // SAFETY: passed on to the caller.
        let (columns, allocator) = unsafe {
            let properties = array(self.properties, self.property_count)?;
            (Columns::new(properties, view.row_count())?, allocator_at(&raw const self.allocator)?)
        };
        let codes = (flags & GSQ_MVT_SPLIT != 0).then(|| columns.categories()).transpose()?;
        Ok((columns, codes.map(|codes| Split::new_in(codes, allocator)), allocator))
    }
}

/// Writes a tile in the Mapbox Vector Tile format, not compressed, into a buffer of `capacity` bytes, and sets
/// `*size` to its length. An empty tile has none. It allocates, from the allocator in `options`, which may be NULL.
/// A short buffer still gets the full length, at the full cost, so start with 64 KB and not with 0.
///
/// The tile has one layer, `clusters`, with a point for each marker of `gsq_map_tile`. That point lies inside the
/// extent of exactly one tile of a zoom, and its id is the cluster's. Every marker has `weight`, `size` and
/// `leading_row`. One of several rows has `cluster`, `cluster_id`, `point_count` and `point_count_abbreviated`, and
/// if it can split `split_zoom` and `expansion_zoom`. A row of a cluster below the least count has
/// `below_min_count`. Where a lone point has another value of its own under such a name, ours gets the prefix `gsq_`.
///
/// `bad_row` may be NULL, or gets a row whose code is out of range, or whose number is infinite in a statistic.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_mvt(
    map: *const gsq_map,
    tile: *const gsq_tile,
    options: *const gsq_mvt_options,
    bytes: *mut c_void,
    capacity: usize,
    size: *mut usize,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract. The writer is dropped before the options whose allocator it borrows.
    call(|| unsafe {
        let (bad_row, buffer) = (BadRow::new(bad_row), OutBuffer::new(bytes.cast::<u8>(), capacity, size)?);
        let (map, options) = (map_of(map)?, gsq_mvt_options::read(options)?);
        let (columns, mut split, allocator) = options.open(&map)?;
        let mut writer = Writer::new_in(allocator).compact(options.flags & GSQ_MVT_COMPACT != 0);
        let written = writer.write_parts(&map, shared(tile)?.into(), split.as_mut(), |feature| {
            columns.set_own(feature, &bad_row)?;
            columns.add_summaries(feature, &bad_row)
        })?;
        buffer.finish_with(written.len(), written.iter().copied())
    })
}
