//! Categories kept apart.

use super::draw::{Reader, gsq_cluster};
use crate::View;
use crate::ffi::allocator::gsq_allocator;
use crate::ffi::handle::{allocator_at, array, create, destroy, shared, slot};
use crate::ffi::map::build::gsq_cluster_id;
use crate::ffi::map::handle::{gsq_map, map_of};
use crate::ffi::options::Growable;
use crate::ffi::output::{Out, OutBuffer};
use crate::ffi::status::{Outcome, call, gsq_status};
use crate::map::{NO_CATEGORY, Part, Share, Split, SplitIndex};

/// Lets a split take time that follows a cluster's categories, and not its rows: for a map that is drawn frame after
/// frame. Any number of threads may use it.
pub struct gsq_split_index(SplitIndex);

/// The categories to keep apart. A call that takes them allocates, and without an index takes time linear in the rows
/// of the clusters that it splits. Zero in the last two fields means their default.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_split {
    /// `sizeof(gsq_split)`, so that the struct can grow.
    pub struct_size: usize,
    /// For each of the map's `row_count` rows its code, or `GSQ_NO_LABEL`. Codes are below 2^24, or below `row_count`.
    pub categories: *const u32,
    /// For working memory, which is given back before a call returns. The platform's heap by default.
    pub allocator: gsq_allocator,
    /// One that was made for these categories and this map, as they are now. None by default.
    pub index: *const gsq_split_index,
}

// SAFETY: it starts with its size, and holds only pointers that may be null.
unsafe impl Growable for gsq_split {}

impl gsq_split {
    /// # Safety
    /// Its fields are as their comments say of `view`.
    unsafe fn open(&self, view: &View) -> Outcome<Split<'_>> {
        // SAFETY: passed on to the caller. The result borrows the struct that holds its allocator.
        let (codes, allocator, index) = unsafe {
            (
                array(self.categories, view.row_count())?,
                allocator_at(&raw const self.allocator)?,
                self.index.as_ref(),
            )
        };
        let split = Split::new_in(codes, allocator);
        Ok(match index {
            Some(index) => split.indexed(&index.0),
            None => split,
        })
    }
}

/// Makes an index for `gsq_split`, with that struct's allocator. It reads the whole map once, keeps nothing of it, and
/// serves every view of it. With a few categories it takes some bytes a row. After an error `*index` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_split_index_create(
    map: *const gsq_map,
    split: *const gsq_split,
    index: *mut *mut gsq_split_index,
) -> gsq_status {
    // SAFETY: the header's contract. The allocator goes into the index alone.
    call(|| unsafe {
        let (slot, map, options) = (slot(index)?, map_of(map)?, gsq_split::read(split)?);
        let codes = array(options.categories, map.row_count())?;
        create(slot, options.allocator, |allocator| {
            Ok(gsq_split_index(Split::new_in(codes, allocator).make_index(&map)?))
        })
    })
}

/// Gives all of an index's memory back. `index` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_split_index_destroy(index: *mut gsq_split_index) {
    // SAFETY: the header's contract.
    unsafe { destroy(index) }
}

/// A cluster's rows of one category, as a marker of their own. Or a whole cluster that has only one.
#[repr(C)]
pub struct gsq_part {
    /// The id is that of the whole cluster, and all else is the part's own. Its `row` is its heaviest.
    pub cluster: gsq_cluster,
    /// The pixels from the whole's centre to its own, along `x`.
    pub dx: f64,
    /// And along `y`.
    pub dy: f64,
    /// The part of its size that is not to be drawn. It has shrunk with the size.
    pub padding: f64,
    /// The place of its cluster among the ids.
    pub index: u32,
    /// `GSQ_NO_LABEL` for the part that the smallest categories share, which also holds the rows that have none.
    pub category: u32,
    /// 1 if its cluster was not split, or else 0.
    pub whole: u32,
    /// Private.
    pub others: [u32; 3],
}

/// A cluster's rows of one category.
#[repr(C)]
pub struct gsq_share {
    /// The sum of their weights.
    pub weight: f64,
    /// The place of the cluster among the ids.
    pub index: u32,
    /// The code, or `GSQ_NO_LABEL`.
    pub category: u32,
    /// How many they are.
    pub count: u32,
    /// The heaviest of them.
    pub row: u32,
}

impl Reader<'_> {
    fn convert_part(&self, part: Part, index: usize) -> gsq_part {
        gsq_part {
            cluster: self.convert(part.cluster),
            dx: part.dx,
            dy: part.dy,
            padding: self.map.padding() * part.shrunk,
            index: index as u32,
            category: part.category.unwrap_or(NO_CATEGORY),
            whole: part.is_whole().into(),
            others: part.others,
        }
    }
}

/// Lists a marker for each category of each of the clusters `ids`, by rising code. A cluster's parts lie within its
/// outline and do not touch, and their sizes are in the proportion that the size law gives them. One of a single
/// category stays whole. Of more than four categories the three largest get a part each, and the rest share one, so
/// a capacity of four for each id is enough.
///
/// `zoom` is only needed for their positions: on a screen, add `dx` and `dy` to the cluster's pixel. `flags` is 0 or
/// `GSQ_WORLD_ONLY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_split(
    map: *const gsq_map,
    split: *const gsq_split,
    ids: *const gsq_cluster_id,
    id_count: usize,
    zoom: f64,
    flags: u32,
    parts: *mut gsq_part,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (mut buffer, reader) = (OutBuffer::new(parts, capacity, count)?, Reader::new(map, flags)?);
        let (map, options) = (&reader.map, gsq_split::read(split)?);
        let mut split = options.open(map)?;
        for (index, &id) in array(ids, id_count)?.iter().enumerate() {
            for &part in split.parts(map, map.cluster(id)?, zoom)?.iter() {
                let _ = buffer.push(reader.convert_part(part, index));
            }
        }
        buffer.finish()
    })
}

/// `gsq_map_rows` for a part. It reads the rows of the whole cluster up to the end of the page.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_part_rows(
    map: *const gsq_map,
    split: *const gsq_split,
    part: *const gsq_part,
    offset: usize,
    rows: *mut u32,
    limit: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (mut buffer, map) = (OutBuffer::new(rows, limit, count)?, map_of(map)?);
        let (codes, part) = (array(gsq_split::read(split)?.categories, map.row_count())?, shared(part)?);
        let part = Part {
            category: Some(part.category).filter(|&code| code != NO_CATEGORY),
            others: part.others,
            codes: Some(codes),
            ..Part::from(crate::Cluster::from(&part.cluster))
        };
        let _ = part.rows(&map)?.skip(offset).take(limit).try_for_each(|row| buffer.push(row));
        buffer.finish()
    })
}

/// `gsq_map_pick` among the parts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_pick_part(
    map: *const gsq_map,
    split: *const gsq_split,
    lon: f64,
    lat: f64,
    zoom: f64,
    tolerance: f64,
    part: *mut gsq_part,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (reader, options, part) = (Reader::new(map, 0)?, gsq_split::read(split)?, Out::new(part)?);
        let picked = options.open(&reader.map)?.pick(&reader.map, lon, lat, zoom, tolerance)?;
        part.finish_if_any(picked.map(|picked| reader.convert_part(picked, 0)))
    })
}

/// Lists the count and the weight of each category that each of the clusters `ids` has. Those of one cluster come
/// together, in no particular order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_shares(
    map: *const gsq_map,
    split: *const gsq_split,
    ids: *const gsq_cluster_id,
    id_count: usize,
    shares: *mut gsq_share,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (mut buffer, map) = (OutBuffer::new(shares, capacity, count)?, map_of(map)?);
        let options = gsq_split::read(split)?;
        let mut split = options.open(&map)?;
        for (index, &id) in array(ids, id_count)?.iter().enumerate() {
            for share @ &Share { category, count, weight, .. } in split.shares(&map, id)? {
                let _ =
                    buffer.push(gsq_share { weight, index: index as u32, category, count, row: share.row() });
            }
        }
        buffer.finish()
    })
}
