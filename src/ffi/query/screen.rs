//! What to draw under a camera, and what a click on that hit.

use super::draw::{Reader, gsq_cluster};
use crate::ffi::handle::{array, shared};
use crate::ffi::map::handle::{gsq_map, map_of};
use crate::ffi::options::{Growable, known_flags};
use crate::ffi::output::{Out, OutBuffer};
use crate::ffi::status::{Outcome, call, gsq_status};
use crate::map::screen::Grids;
use crate::map::{Bounds, Camera, HeightGrid, ScreenCluster};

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

/// The ground is the unit sphere, whose far side is hidden. The matrix takes the point
/// `(sin lon * cos lat, sin lat, cos lon * cos lat)` to clip space. Not for planar maps.
pub const GSQ_SCREEN_GLOBE: u32 = 1;
/// Markers are drawn on every copy of the world, up to 32 to either side of the middle of the screen. A cluster's `x`
/// and `lon` then include its copy. A globe has no copies. Not for planar maps.
pub const GSQ_SCREEN_REPEATING: u32 = 2;
/// Every row on the screen gets a marker: a cluster that lies beyond its edge and has such a row is displaced onto it.
pub const GSQ_SCREEN_EVERY_ROW: u32 = 4;

/// Heights sampled on a regular grid. Between samples they are interpolated bilinearly.
#[repr(C)]
pub struct gsq_height_grid {
    /// Row by row from `min_y`, and all finite. Each call reads them all.
    pub heights: *const f32,
    /// The samples in a row, at least 2.
    pub columns: u32,
    /// At least 2.
    pub rows: u32,
    /// The box on whose edges the outermost samples lie, in world units. It may lie on any copy of the world.
    pub min_x: f64,
    /// North, on the unit square.
    pub min_y: f64,
    /// Above `min_x`.
    pub max_x: f64,
    /// Above `min_y`.
    pub max_y: f64,
    /// A height times this is the z that the camera's matrix takes. On a globe that is added to the radius.
    pub scale: f64,
}

/// What a camera looks at, and where markers stand. Zero in any field but the first means its default.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_screen_options {
    /// `sizeof(gsq_screen_options)`, so that the struct can grow.
    pub struct_size: usize,
    /// A place has the height of the first grid that holds it, or else that at the nearest edge of the last. Hills
    /// hide no marker. By default the ground is level.
    pub grids: *const gsq_height_grid,
    /// The length of `grids`.
    pub grid_count: usize,
    /// `GSQ_SCREEN_` flags.
    pub flags: u32,
    /// The host's own horizon: ground is hidden where clip space's w passes this. None by default.
    pub far_depth: f64,
    /// Moves every marker from its place by this many pixels to the right, within 1e9 either way.
    pub offset_x: f64,
    /// And down.
    pub offset_y: f64,
    /// Moves every marker by this share of its own width, from -1 to 1.
    pub anchor_x: f64,
    /// And of its height. A pin that stands on its place has -0.5.
    pub anchor_y: f64,
}

// SAFETY: it starts with its size, and holds only numbers and a pointer that may be null.
unsafe impl Growable for gsq_screen_options {}

impl gsq_screen_options {
    fn camera(&self, &gsq_camera { matrix, width, height, margin }: &gsq_camera) -> Outcome<Camera> {
        let flags = known_flags(self.flags, GSQ_SCREEN_GLOBE | GSQ_SCREEN_REPEATING | GSQ_SCREEN_EVERY_ROW)?;
        let camera = Camera::new(matrix, width, height).margin(margin);
        let camera = camera.offset(self.offset_x, self.offset_y).anchor(self.anchor_x, self.anchor_y);
        let camera = if self.far_depth == 0.0 { camera } else { camera.far(self.far_depth) };
        let camera = if flags & GSQ_SCREEN_GLOBE == 0 { camera } else { camera.globe() };
        let camera = if flags & GSQ_SCREEN_REPEATING == 0 { camera } else { camera.repeating() };
        Ok(if flags & GSQ_SCREEN_EVERY_ROW == 0 { camera } else { camera.every_row() })
    }
}

/// Grids whose arrays are as their comments say.
struct TrustedGrids<'a>(&'a [gsq_height_grid]);

impl<'a> TrustedGrids<'a> {
    /// # Safety
    /// Each grid's `heights` is null, or leads to as many as it says.
    unsafe fn new(grids: &'a [gsq_height_grid]) -> Outcome<Self> {
        let trusted = Self(grids);
        grids.iter().try_for_each(|grid| trusted.convert(grid).map(drop))?;
        Ok(trusted)
    }

    fn convert(&self, grid: &gsq_height_grid) -> Outcome<HeightGrid<'a>> {
        let &gsq_height_grid { heights, columns, rows, min_x, min_y, max_x, max_y, scale } = grid;
        // SAFETY: promised to the constructor.
        let heights = unsafe { array(heights, (columns as usize).saturating_mul(rows as usize)) }?;
        Ok(HeightGrid::new(heights, columns as usize, Bounds::new(min_x, min_y, max_x, max_y), scale))
    }
}

impl Grids for TrustedGrids<'_> {
    fn get(&self, index: usize) -> Option<HeightGrid<'_>> {
        self.convert(self.0.get(index)?).ok()
    }
}

impl Reader<'_> {
    pub fn convert_on_screen(&self, ScreenCluster { cluster, x, y }: ScreenCluster) -> gsq_screen_cluster {
        gsq_screen_cluster { cluster: self.convert(cluster), x, y }
    }
}

/// Lists the clusters whose upright markers meet a camera's screen, each chosen at the scale of its own place: fine
/// nearby, coarse far away. They come from the top of the screen down, with `x` and `y` from its top left.
///
/// No two touch, but for rows below the least count or beyond `max_zoom`. No row is in two of them on one copy of
/// the world. Near a horizon a marker may have `GSQ_CLUSTER_DISPLACED`.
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
    unsafe { gsq_map_on_screen_with(map, camera, core::ptr::null(), flags, clusters, capacity, count) }
}

/// `gsq_map_on_screen` for a globe, terrain, a repeating world or offset markers. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_on_screen_with(
    map: *const gsq_map,
    camera: *const gsq_camera,
    options: *const gsq_screen_options,
    flags: u32,
    clusters: *mut gsq_screen_cluster,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (buffer, reader) = (OutBuffer::new(clusters, capacity, count)?, Reader::new(map, flags)?);
        let (map, options) = (&reader.map, gsq_screen_options::read(options)?);
        let grids = TrustedGrids::new(array(options.grids, options.grid_count)?)?;
        let (most, work) = map.placer(&options.camera(shared(camera)?)?, &grids)?;
        buffer.finish_as_workspace(most, work, |placed| reader.convert_on_screen(placed.describe(map)))
    })
}

/// `gsq_map_pick` for a pixel, among `count` markers on a screen. It tells the index of the one that is hit, wherever
/// it was offset or displaced to, or returns `GSQ_NONE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_pick_on_screen(
    map: *const gsq_map,
    clusters: *const gsq_screen_cluster,
    count: usize,
    x: f64,
    y: f64,
    tolerance: f64,
    index: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (map, markers, index) = unsafe { (map_of(map)?, array(clusters, count)?, Out::new(index)?) };
        let markers =
            markers.iter().map(|at| ScreenCluster { cluster: (&at.cluster).into(), x: at.x, y: at.y });
        index.finish_if_any(map.pick_on_screen(markers, x, y, tolerance)?)
    })
}
