//! The glyphs, in the order of their ids. The trees name them by slot.

use core::ops::Index;

use crate::error::Result;
use crate::rule::glyph::{Glyph, Id};
use crate::support::buffer::{Buffer, DynAllocator};

/// A glyph's place in the table.
pub(super) type Slot = u32;

/// The slot of no glyph.
pub(super) const NOBODY: Slot = Slot::MAX;

/// The part of a glyph that the trees read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub centre: [f64; 2],
    pub size: f64,
}

impl Site {
    /// The same bits as [`Space::contact`](crate::rule::space::Space) gives for squares on a plane.
    #[inline]
    pub fn contact(&self, other: &Self) -> f64 {
        let [dx, dy] = [0, 1].map(|axis| (self.centre[axis] - other.centre[axis]).abs());
        2.0 * if dx > dy { dx } else { dy } / (self.size + other.size)
    }
}

/// The rest of a glyph. A weight of 0 marks the dead.
#[derive(Clone, Copy)]
struct Label {
    id: Id,
    weight: f64,
}

/// A dead glyph keeps its slot and its site until [`compact`](Self::compact), as it may still divide a tree.
pub(super) struct Table {
    sites: Buffer<Site>,
    labels: Buffer<Label>,
    dead: usize,
}

impl Table {
    pub fn new(allocator: DynAllocator) -> Self {
        Self { sites: Buffer::new_in(allocator), labels: Buffer::new_in(allocator), dead: 0 }
    }

    /// Slots in use, by the living and the dead.
    pub fn len(&self) -> usize {
        self.sites.len()
    }

    pub fn live(&self) -> usize {
        self.len() - self.dead
    }

    pub fn dead(&self) -> usize {
        self.dead
    }

    pub fn make_room(&mut self, more: usize) -> Result<()> {
        self.sites.make_room(more)?;
        self.labels.make_room(more)
    }

    pub fn push(&mut self, Glyph { id, x, y, weight, size }: Glyph) {
        self.sites.push(Site { centre: [x, y], size });
        self.labels.push(Label { id, weight });
    }

    /// Takes back the latest pushes.
    pub fn truncate(&mut self, len: usize) {
        self.sites.truncate(len);
        self.labels.truncate(len);
    }

    pub fn clear(&mut self) {
        self.truncate(0);
        self.dead = 0;
    }

    pub fn kill(&mut self, slot: Slot) {
        self.labels[slot as usize].weight = 0.0;
        self.dead += 1;
    }

    pub fn is_live(&self, slot: Slot) -> bool {
        self.labels[slot as usize].weight > 0.0
    }

    /// Drops the dead, which gives the living new slots.
    pub fn compact(&mut self) {
        let mut alive = self.labels.iter().map(|label| label.weight > 0.0);
        self.sites.retain(|_| alive.next() == Some(true));
        self.labels.retain(|label| label.weight > 0.0);
        self.dead = 0;
    }

    /// The slot of a live glyph. Bisection has no bad inputs, as a hash table would.
    pub fn find(&self, id: Id) -> Option<Slot> {
        let slot = self.labels.binary_search_by_key(&id, |label| label.id).ok()? as Slot;
        self.is_live(slot).then_some(slot)
    }

    pub fn glyph(&self, slot: Slot) -> Glyph {
        let (Site { centre: [x, y], size }, Label { id, weight }) = (self[slot], self.labels[slot as usize]);
        Glyph { id, x, y, weight, size }
    }
}

impl Index<Slot> for Table {
    type Output = Site;

    #[inline]
    fn index(&self, slot: Slot) -> &Site {
        &self.sites[slot as usize]
    }
}
