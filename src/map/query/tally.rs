//! Counts and weighs rows by category, and finds the heaviest of some rows.

use crate::error::{Error, ErrorKind, Result};
use crate::map::hierarchy::Hierarchy;
use crate::map::{ClusterId, View};
use crate::support::buffer::{Buffer, DynAllocator};

/// In a column of categories: the row has none.
pub const NO_CATEGORY: u32 = u32::MAX;
/// A tally has four bytes for each code up to the greatest. It takes codes below this, or below the number of rows.
const CODES: usize = 1 << 24;

/// The heaviest of the rows offered. Of equals it is the cluster's leading row, and otherwise the lowest, so the order
/// in which they come does not matter.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Heaviest {
    weight: f64,
    /// The least wins a tie.
    rank: u32,
    pub row: u32,
}

impl Heaviest {
    #[inline]
    pub fn of(row: u32, weight: f64, leads: bool) -> Self {
        Self { weight, rank: if leads { 0 } else { row.saturating_add(1) }, row }
    }

    #[inline]
    pub fn offer(&mut self, other: Self) {
        if other.weight >= self.weight && (other.weight > self.weight || other.rank < self.rank) {
            *self = other;
        }
    }
}

/// A cluster's rows of one category.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Share {
    /// The code, or [`NO_CATEGORY`].
    pub category: u32,
    /// How many rows have it.
    pub count: u32,
    /// The sum of their weights.
    pub weight: f64,
    pub(super) heaviest: Heaviest,
}

impl Share {
    /// The [heaviest](View::heaviest_row) of its rows.
    pub fn row(&self) -> u32 {
        self.heaviest.row
    }

    #[inline]
    pub(super) fn add(&mut self, other: &Self) {
        self.count = self.count.saturating_add(other.count);
        self.weight += other.weight;
        self.heaviest.offer(other.heaviest);
    }
}

/// The shares of the categories that have occurred. Its work follows their number, and not that of all categories.
pub(super) struct Tally {
    /// In the order in which they first occurred. Between `clear` and the last `add`, only this type may change them.
    pub shares: Buffer<Share>,
    /// For each code plus one, where its share is if it has one. A stale entry leads to another code's share or none.
    places: Buffer<u32>,
    limit: usize,
}

impl Tally {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self { shares: Buffer::new_in(allocator), places: Buffer::new_in(allocator), limit: CODES }
    }

    pub fn clear(&mut self, view: &View) {
        self.shares.clear();
        self.limit = CODES.max(view.row_count());
    }

    #[inline]
    pub fn add(&mut self, share: Share) -> Result<()> {
        let place = self.places.get(share.category.wrapping_add(1) as usize);
        match place.and_then(|&place| self.shares.get_mut(place as usize)) {
            Some(known) if known.category == share.category => known.add(&share),
            _ => self.add_first(share)?,
        }
        Ok(())
    }

    #[cold]
    fn add_first(&mut self, share: Share) -> Result<()> {
        let index = share.category.wrapping_add(1) as usize;
        if index > self.limit {
            return Err(Error::from(ErrorKind::OutOfRange).at_row(share.row() as usize));
        }
        if index >= self.places.len() {
            self.places.make_room(index + 1 - self.places.len())?;
            self.places.resize(index + 1, 0);
        }
        self.shares.make_room(1)?;
        self.places[index] = self.shares.len() as u32;
        self.shares.push(share);
        Ok(())
    }
}

impl View<'_> {
    /// A cluster's heaviest row, which is the one to name it after, in time linear in its rows. Of equals it is the
    /// leading row, and otherwise the lowest.
    ///
    /// # Errors
    /// If the map has no such cluster.
    #[inline(never)]
    pub fn heaviest_row(&self, id: ClusterId) -> Result<u32> {
        let tree = self.tree();
        let (node, mut heaviest) = (tree.node(id)?, Heaviest::default());
        let lead = tree.marker(node).lead.0;
        tree.for_each_row(node, |row, point| {
            heaviest.offer(Heaviest::of(row.0, point.weight, row.0 == lead))
        });
        Ok(heaviest.row)
    }

    /// Whether a heavier marker can have another size. Where it can, a picture of a marker's categories should show
    /// their weights, and otherwise their counts.
    pub fn size_shows_weight(&self) -> bool {
        !self.settings().size.is_constant()
    }
}
