//! A cluster's outline, and places round it for its rows.

use super::draw::Reader;
use super::screen::gsq_screen_cluster;
use crate::ffi::map::build::gsq_cluster_id;
use crate::ffi::map::handle::{gsq_map, map_of};
use crate::ffi::output::OutBuffer;
use crate::ffi::status::{call, gsq_status};
use crate::map::Vertex;

/// A corner of an outline.
#[repr(C)]
pub struct gsq_vertex {
    /// As in a `gsq_cluster`. East of the antimeridian, an outline that crosses it goes on above 1.
    pub x: f64,
    /// Grows southward on the unit square.
    pub y: f64,
    /// In degrees, and above 180 where `x` is above 1. On a planar map it repeats `x`.
    pub lon: f64,
    /// On a planar map it repeats `y`.
    pub lat: f64,
    /// The row that lies there; the lowest of several.
    pub row: u32,
    /// Zero.
    pub reserved: u32,
}

/// Lists the convex hull of a cluster's rows, in time linear in them. It runs counter-clockwise as drawn (with `y`
/// up on a planar map) from the westmost, and is not closed. Rows on one spot give one vertex, and rows on a line
/// two. It crosses the antimeridian where `gsq_map_bounds` does.
///
/// The buffer is also the working memory, and needs some more room than the result; 1024 is nearly always enough.
/// After `GSQ_ERROR_SHORT_BUFFER` it holds nothing of use, and `*count` is a capacity that is enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_outline(
    map: *const gsq_map,
    id: gsq_cluster_id,
    vertices: *mut gsq_vertex,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (buffer, map) = unsafe { (OutBuffer::new(vertices, capacity, count)?, map_of(map)?) };
        let (most, work) = map.outliner(id)?;
        buffer.finish_as_workspace(most, work, |vertex @ Vertex { x, y, row }| {
            let (lon, lat) = if map.settings().planar { (x, y) } else { vertex.lon_lat() };
            gsq_vertex { x, y, lon, lat, row, reserved: 0 }
        })
    })
}

/// Gives places round a cluster for a page of its rows, as in `gsq_map_rows`. Each `x` and `y` is an offset in pixels
/// from the cluster's centre. No two of their markers touch, and none touches the cluster's own. It is meant for a
/// cluster that never splits, and works on any.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_spread(
    map: *const gsq_map,
    id: gsq_cluster_id,
    offset: usize,
    rows: *mut gsq_screen_cluster,
    limit: usize,
    count: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (buffer, reader) = unsafe { (OutBuffer::new(rows, limit, count)?, Reader::new(map, 0)?) };
        let page = reader.map.spread(id, offset, limit)?;
        buffer.finish_with(page.len(), page.map(|row| reader.convert_on_screen(row)))
    })
}
