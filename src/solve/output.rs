//! Takes the kinetic engine's merges into the history.

use super::history::{Known, Merge, Tables};
use crate::error::Result;
use crate::rule::glyph::{Glyph, Id};
use crate::rule::ids::Node;
use crate::support::progress::Progress;

/// The engine's passes that only sort or search take this many items in the time of one merge.
const ITEMS_A_MERGE: usize = 16;
/// Merges wait in a batch while their children's records come from memory.
const BATCH: usize = if cfg!(target_os = "none") { 1 } else { 16 };

pub(super) struct Output<'a, 'p> {
    tables: Tables<'a>,
    batch: heapless::Vec<Merge, BATCH>,
    progress: &'a mut Progress<'p>,
    end: f64,
}

impl<'a, 'p> Output<'a, 'p> {
    /// Begins the stage of the progress that ends at `end`.
    pub fn new(tables: Tables<'a>, progress: &'a mut Progress<'p>, end: f64) -> Self {
        let mut output = Self { tables, batch: heapless::Vec::new(), progress, end };
        output.plan_progress();
        output
    }

    /// Spreads what is left of the stage over the merges to come.
    fn plan_progress(&mut self) {
        self.progress.stage(self.end, self.tables.live().saturating_mul(ITEMS_A_MERGE + 4));
    }

    pub fn known(&self) -> Known<'_> {
        self.tables.known()
    }

    /// How many glyphs are alive.
    pub fn live(&self) -> usize {
        self.tables.live() - self.batch.len()
    }

    /// The id of the glyph that the next merge makes.
    pub fn next_id(&self) -> Id {
        (self.tables.known().next_node().index() + self.batch.len()) as Id
    }

    /// Records the merge of a pair, the leader first.
    #[inline]
    pub fn push(&mut self, time: f64, pair: [Id; 2], merged: &Glyph) -> Result<()> {
        let [heavy, light] = pair.map(|id| Node(id as u32));
        [heavy, light].into_iter().for_each(|node| self.tables.known().prefetch_bulk(node));
        let _ = self.batch.push(Merge { time, heavy, light, merged: merged.point() });
        if self.batch.is_full() { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        let count = self.batch.len();
        self.batch.iter().for_each(|&merge| self.tables.push(merge));
        self.batch.clear();
        self.tick(ITEMS_A_MERGE * count)?;
        // Ties take more passes than expected, which must not use up the share of the merges to come.
        self.plan_progress();
        Ok(())
    }

    /// Notes that a pass has handled some more items.
    ///
    /// # Errors
    /// If the caller cancels.
    pub fn tick(&mut self, items: usize) -> Result<()> {
        self.progress.advance(items)
    }
}
