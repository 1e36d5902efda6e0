//! What to draw under a camera that is tilted or rotated.
//!
//! Under such a camera a pixel covers more ground the farther away it is, so each place on the screen has a *local
//! time* of its own (`camera`). The search starts from the clusters of the coarsest place, and splits each until it
//! has formed by the local time at its centre (`choice`). The few that then overlap are merged again (`overlaps`).
//! No chosen node lies within another, so no row is counted twice. A pan changes the local times only a little, and
//! so changes few markers.

mod camera;
mod choice;
mod overlaps;

use alloc::vec::Vec;

pub use camera::Camera;
pub(crate) use choice::Placed;

use super::spread::ScreenCluster;
use super::workspace::{Fit, fill};
use crate::error::Result;
use crate::map::View;
use crate::map::hierarchy::{Hierarchy, Walk};
use camera::Projection;
use choice::{Chooser, Kind};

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
    /// No two touch, but for rows below the least count or beyond `max_zoom`. No row is in two of them, also where
    /// the world repeats. Within a few markers of the horizon, one that a nearer one would cover is left out.
    ///
    /// # Errors
    /// If one of the camera's numbers is out of range, its matrix cannot be inverted, or `buffer` cannot grow.
    pub fn on_screen<'a>(
        &'a self,
        camera: &Camera,
        buffer: &'a mut ScreenBuffer,
    ) -> Result<impl ExactSizeIterator<Item = ScreenCluster> + 'a> {
        fill(&mut buffer.0, self.kept_count(), self.placer(camera)?)?;
        Ok(buffer.0.iter().map(|placed| placed.describe(self)))
    }

    /// The work that puts a screen's markers into a slice. One for each kept row is enough.
    pub(crate) fn placer(&self, camera: &Camera) -> Result<impl FnMut(&mut [Placed]) -> Fit + '_> {
        let chooser = Chooser::new(self, Projection::new(camera, self.settings())?);
        Ok(move |markers: &mut [Placed]| place_all(&chooser, markers))
    }
}

impl Placed {
    pub(crate) fn describe(&self, map: &View) -> ScreenCluster {
        let found = map.tree().find(self.node, &map.settings().size);
        ScreenCluster { cluster: map.complete(found, self.kind == Kind::BelowMinCount), x: self.x, y: self.y }
    }
}

fn place_all(chooser: &Chooser, markers: &mut [Placed]) -> Fit {
    let (query, mut length, mut enough) = (chooser.map.query, 0, 0usize);
    chooser.choose(|placed| {
        if let Some(slot) = markers.get_mut(length) {
            *slot = placed;
        }
        length += 1;
        // A marker may yet be, or become part of, a cluster that is given as its rows.
        let may_split = query.has_min_count() && chooser.tree.marker(placed.node).count < query.min_count;
        enough = enough.saturating_add(if may_split { query.min_count as usize - 1 } else { 1 });
    });
    let apart = markers.get_mut(..length).map(|markers| overlaps::resolve(chooser, markers));
    let Some(length) = apart.and_then(|length| split_small(chooser, markers, length)) else {
        return Fit::Needs(enough.min(chooser.tree.kept_count()));
    };
    markers[..length].sort_unstable_by(|a, b| a.y.total_cmp(&b.y).then(a.lead.cmp(&b.lead)));
    Fit::Holds(length)
}

/// Replaces each cluster below the least count, among the first `length`, by its rows. Returns the new length if
/// they fit.
fn split_small(chooser: &Chooser, markers: &mut [Placed], mut length: usize) -> Option<usize> {
    for index in (0..length).rev() {
        let Placed { node, kind: Kind::Small, .. } = markers[index] else { continue };
        length -= 1;
        markers[index] = markers[length];
        let mut walk = Walk::new(&chooser.tree, node);
        while let Some(leaf) = walk.next(&chooser.tree, |_| true) {
            if let Some(row) = chooser.place(leaf) {
                *markers.get_mut(length)? = Placed { kind: Kind::BelowMinCount, ..row };
                length += 1;
            }
        }
    }
    Some(length)
}
