//! The calls whose results are shapes and places in pixels: outlines, spread stacks and tilted views.

use super::draw::{Reader, gsq_cluster};
use crate::ffi::handle::shared;
use crate::ffi::map::build::gsq_cluster_id;
use crate::ffi::map::handle::{gsq_map, map_of};
use crate::ffi::output::OutBuffer;
use crate::ffi::status::{call, gsq_status};
use crate::map::{Camera, ScreenCluster, Vertex};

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

/// A cluster at a place in pixels.
#[repr(C)]
pub struct gsq_screen_cluster {
    /// The cluster.
    pub cluster: gsq_cluster,
    /// Its centre, growing to the right.
    pub x: f64,
    /// Its centre, growing downward.
    pub y: f64,
}

/// A view that may be tilted and rotated.
#[repr(C)]
pub struct gsq_camera {
    /// From world units (a cluster's `x` and `y`, with the ground at z = 0) to clip space, in column-major order as
    /// OpenGL has it. Entries lie within 1e60 either way. Near and far planes cut nothing off.
    pub matrix: [f64; 16],
    /// The screen's width in the markers' pixels, from 1 to 1e9.
    pub width: f64,
    /// Its height.
    pub height: f64,
    /// So many more pixels are taken in on each side, from 0 to 1e9.
    pub margin: f64,
}

impl Reader<'_> {
    fn convert_on_screen(&self, ScreenCluster { cluster, x, y }: ScreenCluster) -> gsq_screen_cluster {
        gsq_screen_cluster { cluster: self.convert(cluster), x, y }
    }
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

/// Lists the clusters whose upright markers meet a camera's screen, each chosen at the scale of its own place: fine
/// nearby, coarse far away. They come from the top of the screen down, with `x` and `y` from its top left.
///
/// No two touch, but for rows below the least count or beyond `max_zoom`. No row is in two of them, also where the
/// world repeats. Within a few markers of the horizon, one that a nearer one would cover is left out.
///
/// The buffer is also the working memory, and needs some more room than the result. After `GSQ_ERROR_SHORT_BUFFER`
/// it holds nothing of use, and `*count` is a capacity that is enough. `flags` is 0 or `GSQ_WORLD_ONLY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_on_screen(
    map: *const gsq_map,
    camera: *const gsq_camera,
    flags: u32,
    clusters: *mut gsq_screen_cluster,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (buffer, reader) = (OutBuffer::new(clusters, capacity, count)?, Reader::new(map, flags)?);
        let &gsq_camera { matrix, width, height, margin } = shared(camera)?;
        let (map, camera) = (&reader.map, Camera::new(matrix, width, height).margin(margin));
        let work = map.placer(&camera)?;
        buffer.finish_as_workspace(map.kept_count(), work, |placed| {
            reader.convert_on_screen(placed.describe(map))
        })
    })
}
