//! The calls for dominance links.

use super::allocator::gsq_allocator;
use super::columns::{Column, gsq_column};
use super::handle::{self, shared};
use super::options::Growable;
use super::output::{BadRow, Out, OutBuffer};
use super::status::{GSQ_ERROR_UNKNOWN_ENUM, Outcome, Refusal, call, gsq_status};
use crate::ErrorKind;
use crate::dominance::{Link, Links, MAX_DIMENSIONS, Options};

/// All pairs of a red point and a blue point that dominates it, grouped into links. Each such pair is under
/// exactly one link. A blue point dominates a red one if it is at least as large in every coordinate.
pub struct gsq_dominance(Links);

/// The most coordinates that a point may have in `gsq_dominance_build`.
pub const GSQ_MAX_DIMENSIONS: usize = 8;

const _: () = assert!(GSQ_MAX_DIMENSIONS == MAX_DIMENSIONS);

/// A blue point must be larger in every coordinate: an equal one is not enough.
pub const GSQ_DOMINANCE_STRICT: u64 = 1;

/// How to build dominance links. Zero in any field but the first means its default.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_dominance_options {
    /// `sizeof(gsq_dominance_options)`, so that the struct can grow.
    pub struct_size: usize,
    /// The platform's heap by default.
    pub allocator: gsq_allocator,
    /// `GSQ_DOMINANCE_` flags.
    pub flags: u64,
}

// SAFETY: it starts with its size, and holds only numbers and pointers that may be null.
unsafe impl Growable for gsq_dominance_options {}

/// Red points, and blue points that each dominate all of them. Neither side is empty. The rows belong to the
/// handle, and last until it is destroyed.
#[repr(C)]
pub struct gsq_link {
    /// Rows of the red input, by rising last coordinate.
    pub red: *const u32,
    /// The number of red rows.
    pub red_count: usize,
    /// Rows of the blue input, by rising last coordinate.
    pub blue: *const u32,
    /// The number of blue rows.
    pub blue_count: usize,
}

impl From<Link<'_>> for gsq_link {
    fn from(Link { red, blue }: Link) -> Self {
        Self { red: red.as_ptr(), red_count: red.len(), blue: blue.as_ptr(), blue_count: blue.len() }
    }
}

/// # Safety
/// `columns` is null, or leads to `dimensions` columns that are as [`Column::new`] asks.
unsafe fn axes(
    columns: *const gsq_column,
    dimensions: usize,
    count: usize,
) -> Outcome<heapless::Vec<Column, MAX_DIMENSIONS>> {
    let mut axes = heapless::Vec::new();
    for axis in (0..dimensions).filter(|_| count > 0) {
        // SAFETY: passed on to the caller. A null pointer is refused at the first axis.
        let column = unsafe { Column::new(*shared(columns.wrapping_add(axis))?, count) }?;
        axes.push(column).map_err(|_| ErrorKind::OutOfRange)?;
    }
    Ok(axes)
}

/// Links two sets of points. `red` and `blue` are arrays of one column for each of 1 to `GSQ_MAX_DIMENSIONS`
/// dimensions, and may be NULL if their count is 0. Coordinates are any finite numbers.
///
/// `options` may be NULL for the defaults. After an error `*dominance` is NULL. `bad_row` may be NULL, or gets
/// the first row at fault, with the blue rows counted on from `red_count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_dominance_build(
    options: *const gsq_dominance_options,
    dimensions: usize,
    red: *const gsq_column,
    red_count: usize,
    blue: *const gsq_column,
    blue_count: usize,
    dominance: *mut *mut gsq_dominance,
    bad_row: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract. The allocator goes into the links alone.
    call(|| unsafe {
        let (bad_row, slot) = (BadRow::new(bad_row), handle::slot(dominance)?);
        let given = gsq_dominance_options::read(options)?;
        if given.flags & !GSQ_DOMINANCE_STRICT != 0 {
            return Err(Refusal(GSQ_ERROR_UNKNOWN_ENUM));
        }
        let options = Options::new(dimensions).strict(given.flags & GSQ_DOMINANCE_STRICT != 0);
        options.checked_dimensions()?;
        let (red, blue) = (axes(red, dimensions, red_count)?, axes(blue, dimensions, blue_count)?);
        let coordinate = |point: usize, axis: usize| match point.checked_sub(red_count) {
            None => red[axis].get(point),
            Some(row) => blue[axis].get(row),
        };
        handle::create(slot, given.allocator, |allocator| {
            let links = Links::from_fn(&options.allocator(allocator), red_count, blue_count, &coordinate);
            Ok(gsq_dominance(bad_row.watch(links)?))
        })
    })
}

/// Gives all of the links' memory back. `dominance` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_dominance_destroy(dominance: *mut gsq_dominance) {
    // SAFETY: the header's contract.
    unsafe { handle::destroy(dominance) }
}

/// Tells how many links there are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_dominance_count(
    dominance: *const gsq_dominance,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe { Out::new(count)?.finish(shared(dominance)?.0.len()) })
}

/// Gives one link. An `index` that is not below `gsq_dominance_count` gets `GSQ_ERROR_OUT_OF_RANGE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_dominance_link(
    dominance: *const gsq_dominance,
    index: usize,
    link: *mut gsq_link,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (dominance, link) = unsafe { (shared(dominance)?, Out::new(link)?) };
        link.finish(dominance.0.get(index).ok_or(ErrorKind::OutOfRange)?.into())
    })
}

/// Lists every link, in the order of their indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_dominance_links(
    dominance: *const gsq_dominance,
    links: *mut gsq_link,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (links, dominance) = unsafe { (OutBuffer::new(links, capacity, count)?, shared(dominance)?) };
        links.finish_with(dominance.0.len(), dominance.0.iter().map(gsq_link::from))
    })
}
