//! Follows markers from one frame to the next, whatever lies between the two.
//!
//! A frame keeps a few rows of each marker, its *witnesses*, spread evenly over its hierarchy. In the next frame each
//! old marker *claims* the marker that holds most of its witnesses. Of several claimants, the one that brings most rows
//! passes its key on. So nothing of the old map is needed, and a frame costs time for its markers and not their rows.

use core::fmt;

use allocator_api2::alloc::{Allocator, Global};

use super::lists::append;
use crate::error::Result;
use crate::map::hierarchy::Hierarchy;
use crate::map::number_map::NumberMap;
use crate::map::storage::Tree;
use crate::map::{Bounds, Cluster, ClusterId, View};
use crate::rule::ids::Node;
use crate::support::buffer::{Buffer, DynAllocator};

/// The most witnesses of a marker. A marker with no more rows is followed exactly.
const WITNESSES: u32 = 32;

/// A marker in two successive frames of a [`Tracker`]. It is in at least one of them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sprite {
    /// Its name from frame to frame, which lasts while most of its rows stay together. Keys count up from 1.
    pub key: u64,
    /// For a sprite that is new, the one that it split from. For one that went, the one that it merged into.
    pub related_key: Option<u64>,
    /// As it was in the previous frame.
    pub before: Option<Cluster>,
    /// As it is now.
    pub after: Option<Cluster>,
}

/// Gives the markers of successive frames lasting keys, and tells how each has changed.
///
/// Any number of commits, pans and zooms may lie between two frames. They may even come from different maps, as long
/// as those number their rows alike.
///
/// ```
/// use gsq::{Bounds, Input, LiveMap, MapOptions, map::Tracker};
///
/// let mut live = LiveMap::build(MapOptions::new(), Input::new(&[4.89, 4.90, 4.91], &[52.37; 3]))?;
/// let mut tracker = Tracker::new();
/// tracker.advance(live.map(), Bounds::ALL, 5.0)?;
/// let first = tracker.sprites()[0];
///
/// live.remove(first.after.unwrap().row)?; // its leading row
/// live.commit()?;
/// tracker.advance(live.map(), Bounds::ALL, 5.0)?;
/// let second = tracker.sprites()[0];
/// assert_eq!((second.key, second.before, second.after.unwrap().count), (first.key, first.after, 2));
/// # Ok::<(), gsq::Error>(())
/// ```
pub struct Tracker {
    frame: Frame,
    /// The next frame is made here, so that a failure leaves the current one whole.
    spare: Frame,
    /// The place among the next frame's sprites of each of its ids.
    places: NumberMap<u32>,
    last_key: u64,
}

struct Frame {
    /// Its markers, and then the sprites that went.
    sprites: Buffer<Sprite>,
    /// One for each marker.
    markers: Buffer<Followed>,
    witnesses: Buffer<u32>,
}

/// What a frame keeps of a marker beside its sprite.
#[derive(Clone, Copy, Default)]
struct Followed {
    /// Where its witnesses start. They are as many as its rows, or else `WITNESSES`.
    first_witness: usize,
    /// The old marker that claims it with the most rows, and about how many those are.
    heir_of: Option<(usize, u64)>,
    /// The same among all old markers that have a witness in it.
    main_source: Option<(usize, u64)>,
    /// Once there is a next frame, the marker there that this one claims.
    claims: Option<usize>,
}

impl Frame {
    fn new_in(allocator: DynAllocator) -> Self {
        let (sprites, markers) = (Buffer::new_in(allocator), Buffer::new_in(allocator));
        Self { sprites, markers, witnesses: Buffer::new_in(allocator) }
    }

    fn cluster(&self, marker: usize) -> Cluster {
        self.sprites[marker].after.unwrap_or_default()
    }

    fn witnesses_of(&self, marker: usize) -> &[u32] {
        &self.witnesses[self.markers[marker].first_witness..]
            [..self.cluster(marker).count.min(WITNESSES) as usize]
    }
}

impl Tracker {
    /// A tracker whose frame is empty.
    pub fn new() -> Self {
        Self::new_in(&Global)
    }

    /// [`new`](Self::new), with all memory from `allocator`.
    pub fn new_in(allocator: &'static (dyn Allocator + Sync)) -> Self {
        let (frame, spare) = (Frame::new_in(allocator), Frame::new_in(allocator));
        Self { frame, spare, places: NumberMap::new_in(allocator), last_key: 0 }
    }

    /// Every marker of the frame, changed or not, and then those of the previous frame that went.
    pub fn sprites(&self) -> &[Sprite] {
        &self.frame.sprites
    }

    /// Makes the [`clusters`](View::clusters) of a viewport the next frame.
    ///
    /// # Errors
    /// As `clusters`, or if memory runs out. The frame then stays as it was.
    pub fn advance(&mut self, map: &View, bounds: Bounds, zoom: f64) -> Result<()> {
        self.advance_with(map, &mut map.clusters(bounds, zoom)?.map(Ok))
    }

    /// Makes these clusters the next frame, in their order. An id that is repeated counts once.
    ///
    /// # Errors
    /// If an id is unknown, or memory runs out. The frame then stays as it was.
    pub fn advance_to(&mut self, map: &View, ids: &[ClusterId]) -> Result<()> {
        self.advance_with(map, &mut ids.iter().map(|&id| map.cluster(id)))
    }

    fn advance_with(
        &mut self,
        map: &View,
        clusters: &mut dyn Iterator<Item = Result<Cluster>>,
    ) -> Result<()> {
        self.list(clusters)?;
        let tree = map.tree();
        (0..self.frame.markers.len()).for_each(|old| self.claim(&tree, old));
        self.choose_witnesses(&tree)?;
        self.spare.sprites.make_room(self.frame.markers.len())?;
        self.pass_keys_on();
        core::mem::swap(&mut self.frame, &mut self.spare);
        Ok(())
    }

    /// Starts the next frame with these markers.
    fn list(&mut self, clusters: &mut dyn Iterator<Item = Result<Cluster>>) -> Result<()> {
        let Frame { sprites, markers, witnesses } = &mut self.spare;
        self.places.clear(4 * self.frame.markers.len());
        sprites.clear();
        markers.clear();
        witnesses.clear();
        for cluster in clusters {
            let cluster = cluster?;
            if self.places.get(cluster.id).is_none() {
                self.places.make_room(1)?;
                self.places.put(cluster.id, Some(sprites.len() as u32));
                append(sprites, Sprite { key: 0, related_key: None, before: None, after: Some(cluster) })?;
                append(markers, Followed::default())?;
            }
        }
        Ok(())
    }

    /// Finds where the witnesses of an old marker are now, and lets it claim the marker that has the most.
    fn claim(&mut self, tree: &Tree, old: usize) {
        let (was, witnesses) = (self.frame.cluster(old), self.frame.witnesses_of(old));
        let mut holders = heapless::Vec::<u32, { WITNESSES as usize }>::new();
        match self.places.get(was.id).filter(|&new| self.spare.cluster(new as usize) == was) {
            Some(unchanged) => holders.extend(witnesses.iter().map(|_| unchanged)),
            None => holders.extend(witnesses.iter().filter_map(|&row| self.holder_of(tree, row))),
        }
        let mut claim = None;
        for (at, &new) in holders.iter().enumerate().filter(|&(at, new)| !holders[..at].contains(new)) {
            let votes = holders[at..].iter().filter(|&&other| other == new).count() as u64;
            let rows = votes * u64::from(was.count) / witnesses.len() as u64;
            keep_greater(&mut self.spare.markers[new as usize].main_source, old, rows);
            keep_greater(&mut claim, new as usize, rows);
        }
        self.frame.markers[old].claims = claim.map(|(new, _)| new);
        if let Some((new, rows)) = claim {
            keep_greater(&mut self.spare.markers[new].heir_of, old, rows);
        }
    }

    /// The place of the next frame's marker that holds a row, if any does.
    fn holder_of(&self, tree: &Tree, row: u32) -> Option<u32> {
        let leaf = tree.node(row).ok().filter(|&leaf| tree.is_row(leaf));
        core::iter::successors(leaf, |&node| tree.parent(node))
            .find_map(|node| self.places.get(tree.id(node)))
    }

    fn choose_witnesses(&mut self, tree: &Tree) -> Result<()> {
        for new in 0..self.spare.markers.len() {
            let (cluster, next) = (self.spare.cluster(new), &mut self.spare);
            next.markers[new].first_witness = next.witnesses.len();
            next.witnesses.make_room(WITNESSES as usize)?;
            match next.markers[new].heir_of.filter(|&(old, _)| self.frame.cluster(old) == cluster) {
                Some((old, _)) => next.witnesses.extend(self.frame.witnesses_of(old).iter().copied()),
                None => {
                    let (top, count) = (tree.node(cluster.id)?, cluster.count.min(WITNESSES));
                    let rank = |nth: u32| {
                        (2 * u64::from(nth) + 1) * u64::from(cluster.count) / (2 * u64::from(count))
                    };
                    next.witnesses.extend((0..count).map(|nth| nth_row(tree, top, rank(nth) as u32)));
                }
            }
        }
        Ok(())
    }

    /// Gives each new marker its key, and lists the old ones that have no heir. There is room for all of them.
    fn pass_keys_on(&mut self) {
        let (last, next) = (&self.frame, &mut self.spare);
        for (sprite, marker) in next.sprites.iter_mut().zip(next.markers.iter()) {
            if let Some((old, _)) = marker.heir_of {
                (sprite.key, sprite.before) = (last.sprites[old].key, last.sprites[old].after);
            } else {
                self.last_key += 1;
                sprite.key = self.last_key;
                sprite.related_key = marker.main_source.map(|(old, _)| last.sprites[old].key);
            }
        }
        for (sprite, marker) in last.sprites.iter().zip(last.markers.iter()) {
            let related_key = marker.claims.map(|new| next.sprites[new].key);
            if related_key != Some(sprite.key) {
                next.sprites.push(Sprite { key: sprite.key, related_key, before: sprite.after, after: None });
            }
        }
    }
}

/// Keeps the marker with the most rows, and the first among equals.
fn keep_greater(best: &mut Option<(usize, u64)>, marker: usize, rows: u64) {
    if best.is_none_or(|(_, most)| rows > most) {
        *best = Some((marker, rows));
    }
}

/// The row of a cluster that comes after `rank` others, depth first.
fn nth_row(tree: &Tree, top: Node, rank: u32) -> u32 {
    tree.rows(top).nth(rank as usize).unwrap_or(tree.marker(top).lead).0
}

impl Default for Tracker {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Tracker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tracker").field("sprites", &self.sprites().len()).finish_non_exhaustive()
    }
}
