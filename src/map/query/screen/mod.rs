//! What to draw under any camera: tilted or rotated, over a plane, a globe or terrain.
//!
//! Under such a camera a pixel covers more ground the farther away it is, so each place on the screen has a *local
//! time* of its own (`projection`). The query has three steps.
//!
//! 1. It starts from coarse clusters, and splits each until it has formed by the local time at its centre
//!    (`choice`). One whose centre is hidden stands on its heaviest part that is not.
//! 2. The few that then overlap are merged again (`overlaps`).
//! 3. Where that would take in too much ground, a marker moves aside instead (`crowded`).
//!
//! No chosen node lies within another, so no row is counted twice. A pan changes the local times only a little, and
//! so changes few markers.

mod camera;
mod choice;
mod crowded;
mod descent;
mod overlaps;
mod placed;
mod projection;
mod surface;
mod terrain;

use alloc::vec::Vec;

pub use camera::Camera;
pub(crate) use placed::Placed;
pub(crate) use terrain::Grids;
pub use terrain::HeightGrid;

use super::spread::ScreenCluster;
use super::workspace::{Attempt, fill};
use crate::error::Result;
use crate::map::hierarchy::Hierarchy;
use crate::map::{Cluster, View};
use choice::Chooser;
use descent::{Step, Worlds};
use placed::Kind;
use projection::Projection;

/// The memory in which [`View::on_screen`] works. Keep it from frame to frame, and it seldom allocates.
#[derive(Clone, Debug, Default)]
pub struct ScreenBuffer(Vec<Placed>);

impl ScreenBuffer {
    /// A buffer that has allocated nothing yet.
    pub const fn new() -> Self {
        Self(Vec::new())
    }
}

impl View<'_> {
    /// The clusters whose upright markers meet a camera's screen, each chosen at the scale of its own place: fine
    /// nearby, coarse far away. They come from the top of the screen down, with their centres in pixels.
    ///
    /// No two touch, but for rows below the least count or beyond `max_zoom`. No row is in two of them on one copy of
    /// the world. Near a horizon a marker may be [displaced](Cluster::displaced).
    ///
    /// # Errors
    /// If one of the camera's numbers is out of range, its matrix cannot be inverted, it asks for a globe or a
    /// repeating world on a planar map, or `buffer` cannot grow.
    pub fn on_screen<'a>(
        &'a self,
        camera: &Camera,
        buffer: &'a mut ScreenBuffer,
    ) -> Result<impl ExactSizeIterator<Item = ScreenCluster> + Clone + use<'a>> {
        self.on_terrain(camera, &[], buffer)
    }

    /// [`on_screen`](Self::on_screen) over ground with heights. A place has the height of the first grid that holds
    /// it, or else that at the nearest edge of the last. Hills hide no marker.
    ///
    /// # Errors
    /// As `on_screen`, or if a grid has fewer than two rows or columns, no area, or a number that is not finite.
    pub fn on_terrain<'a>(
        &'a self,
        camera: &Camera,
        grids: &[HeightGrid],
        buffer: &'a mut ScreenBuffer,
    ) -> Result<impl ExactSizeIterator<Item = ScreenCluster> + Clone + use<'a>> {
        let (most, work) = self.placer(camera, &grids)?;
        fill(&mut buffer.0, most, work)?;
        let view: &'a View<'a> = self;
        Ok(buffer.0.iter().map(move |placed| placed.describe(view)))
    }

    /// A length that is enough for a screen's markers, and the work that puts them into a slice.
    pub(crate) fn placer<'a>(
        &'a self,
        camera: &Camera,
        grids: &'a dyn Grids,
    ) -> Result<(usize, impl FnMut(&mut [Placed]) -> Attempt + use<'a>)> {
        let chooser = Chooser::new(self, Projection::new(camera, grids, self.settings())?);
        let copies = if camera.repeating { 2 * descent::MAX_COPIES as usize + 1 } else { 1 };
        Ok((self.kept_count().saturating_mul(copies), move |markers: &mut [Placed]| {
            place_all(&chooser, markers)
        }))
    }
}

impl Placed {
    pub(crate) fn describe(&self, view: &View) -> ScreenCluster {
        let found = view.tree().find(self.node, &view.settings().size);
        let whole = view.complete(found, self.kind == Kind::BelowMinCount);
        let cluster = Cluster { x: self.place[0], y: self.place[1], displaced: self.displaced, ..whole };
        ScreenCluster { cluster, x: self.centre[0], y: self.centre[1] }
    }
}

fn place_all(chooser: &Chooser, markers: &mut [Placed]) -> Attempt {
    let (query, mut length, mut enough) = (chooser.view.query, 0, 0u64);
    let rows = chooser.choose(&mut |placed| {
        if let Some(slot) = markers.get_mut(length) {
            *slot = placed;
        }
        length += 1;
        // A marker may yet be, or become part of, a cluster that is given as its rows.
        let may_split = query.has_min_count() && placed.count < query.min_count;
        enough = enough.saturating_add(if may_split { u64::from(query.min_count) - 1 } else { 1 });
    });
    let merged = markers.get_mut(..length).map(|markers| overlaps::resolve(chooser, markers));
    let apart = merged.map(|length| crowded::make_room(chooser, &mut markers[..length]));
    let Some(length) = apart.and_then(|length| split_small(chooser, markers, length)) else {
        return Attempt::Needs(enough.min(rows).try_into().unwrap_or(usize::MAX));
    };
    let markers = &mut markers[..length];
    placed::sort(markers, |marker| marker.centre[1]);
    // Only a repeating world tells of its copies.
    if let Worlds::Around(_) = chooser.layout.worlds {
        for marker in markers {
            let own = chooser.layout.tree.marker(marker.node).point.x;
            marker.place[0] =
                if marker.displaced { marker.place[0] - libm::floor(marker.place[0]) } else { own };
        }
    }
    Attempt::Holds(length)
}

/// Replaces each cluster below the least count, among the first `length`, by its rows. Returns the new length if
/// they fit.
fn split_small(chooser: &Chooser, markers: &mut [Placed], mut length: usize) -> Option<usize> {
    for index in (0..length).rev() {
        let small @ Placed { kind: Kind::Small, .. } = markers[index] else { continue };
        length -= 1;
        markers[index] = markers[length];
        chooser.layout.descend(chooser.instance(&small), &mut |at| {
            if let Some(row) = (at.marker.count == 1).then(|| chooser.place(at)).flatten() {
                if let Some(slot) = markers.get_mut(length) {
                    *slot = Placed { kind: Kind::BelowMinCount, ..row };
                }
                length += 1;
            }
            Step::Enter
        });
        markers.get(..length)?;
    }
    Some(length)
}
