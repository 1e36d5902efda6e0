//! One thread's pass over a band, or along the seams between some bands.

use core::cell::Cell;
use core::ops::Range;

use zerocopy::FromZeros;

use super::glyphs::{Birth, Body, Glyphs, Keys, Slot};
use super::grid::{Grid, LANES};
use super::pace::{Halt, Tally, cost};
use super::round::{Band, Round};
use super::search::{Hit, Query, Visit};
use super::step::{MARKS, MOST_MERGES, Pair};
use super::strips::Strip;
use crate::platform::lanes::BLOCK;
use crate::solve::history::Known;
use crate::support::bytes::LINE;
use crate::support::crew::SharedWord;
use crate::support::scratch::{List, Scratch};

/// How many blocks are swept at a time.
const SWEPT_AT_ONCE: usize = 32;
/// How many new pairs are worth a step, at least.
const WORTH_A_STEP: usize = 256;
/// The capacity for visits and for hits. A list that is full is worked off.
const SEARCHES: usize = 4 * MOST_MERGES;

pub(super) type Outcome = Result<(), Halt>;

/// The glyphs that a thread may read and write, and its lists. Those hold about a strip's worth, and stay in the cache.
pub(super) struct Worker<'a> {
    pub round: Round<'a>,
    pub known: Known<'a>,
    pub glyphs: Glyphs<'a>,
    pub grid: Grid<'a>,
    /// The strips that searches may enter.
    pub open: Range<usize>,
    /// Old glyphs from this slot on must wait, because not all their pairs are listed yet.
    pub unswept: Slot,
    /// The slots for the glyphs that it will make.
    pub free: Range<u32>,

    /// Pairs of glyphs that were both alive when last seen.
    pub waiting: List<'a, Pair>,
    /// Pairs with a glyph that has merged, but perhaps too late.
    pub doubts: List<'a, [Slot; 2]>,
    /// The pairs that merge in this step.
    pub chosen: List<'a, Pair>,
    /// Those of them that touched as one of their glyphs was born.
    pub set_off: List<'a, [Slot; 2]>,
    /// Glyphs whose merge was taken back, and that have yet to search again.
    pub revived: List<'a, Slot>,
    pub queries: List<'a, Query>,
    pub visits: List<'a, Visit>,
    pub hits: List<'a, Hit>,
    /// Pairs that have yet to get their contacts.
    pub found: List<'a, [Slot; 2]>,
    /// A search from a glyph leaves out those from its own slot up to this one, which will find it in turn.
    pub batch_end: Slot,
    /// For each glyph, by the low bits of its slot, the earliest of its waiting pairs.
    pub marks: &'a mut [u64; MARKS],
    pub steps: u64,
    /// Whether steps sort their pairs.
    pub is_careful: bool,
    pub scratch: Scratch<'a>,

    pub tally: Tally,
    pub key_steps: Cell<u64>,
    /// The work at which it gives up.
    allowed: u64,
    /// How many pairs the last step left.
    left_over: usize,
}

/// The capacity for pairs: a few times those of a strip.
fn most_pairs(count: usize) -> usize {
    (20 * count.isqrt() + 4096).min(32 * count + 256)
}

/// The scratch of a worker in a run on `count` points.
pub(super) fn bytes_for(count: usize) -> usize {
    let pairs = (most_pairs(count) + 1) * (size_of::<Pair>() + 3 * size_of::<Slot>());
    let merges = (MOST_MERGES + 1) * (size_of::<Pair>() + size_of::<[Slot; 2]>() + size_of::<Query>());
    let searches = (SEARCHES + 1) * (size_of::<Visit>() + size_of::<Hit>() + size_of::<[Slot; 2]>());
    let layout = 8 * count.isqrt() * size_of::<Body>();
    pairs + merges + searches + size_of::<[u64; MARKS]>() + layout + 8 * LINE
}

impl<'a> Worker<'a> {
    pub fn new(
        round: Round<'a>,
        known: Known<'a>,
        glyphs: Glyphs<'a>,
        grid: Grid<'a>,
        mut scratch: Scratch<'a>,
    ) -> Self {
        let pairs = most_pairs(known.leaves());
        Self {
            open: grid.strips.indices(),
            unswept: Slot(i32::MAX as u32),
            free: 0..0,
            marks: &mut scratch.take(1)[0],
            waiting: scratch.list(pairs),
            doubts: scratch.list(pairs),
            chosen: scratch.list(MOST_MERGES),
            set_off: scratch.list(MOST_MERGES),
            revived: scratch.list(pairs),
            queries: scratch.list(MOST_MERGES),
            visits: scratch.list(SEARCHES),
            hits: scratch.list(SEARCHES),
            found: scratch.list(SEARCHES),
            batch_end: Slot::NONE,
            steps: 0,
            tally: Tally { largest: round.largest, ..Tally::default() },
            key_steps: Cell::new(0),
            allowed: cost::FLOOR,
            left_over: 0,
            is_careful: false,
            round,
            known,
            glyphs,
            grid,
            scratch,
        }
    }

    #[inline]
    pub fn keys(&self) -> Keys<'_> {
        Keys { glyphs: &self.glyphs, known: &self.known, space: self.round.space, steps: &self.key_steps }
    }

    /// Makes a band's merges, as if there were no other bands. `parts` are the last round's strips.
    ///
    /// A band that halts notes its first strip in `halted`. The bands above it then stop, as their work is of no use.
    pub fn run_band(mut self, band: &mut Band, parts: &[Strip], halted: &SharedWord) {
        let (strips, blank) = (self.grid.strips.indices(), band.room.start as usize);
        self.glyphs.births[blank] = Birth::new_zeroed();
        self.glyphs.bodies[1][blank] = Body { parent: Slot::VOID, ..Body::new_zeroed() };
        self.free = band.room.start + 1..band.room.end;
        band.sum_of_sizes = self.lay_out(strips.start, parts);
        let (mut outcome, own) = (Ok(()), strips.start as u32);
        for strip in strips.clone() {
            // The layout goes on after a halt, since the next try starts from it.
            self.open.end = strips.end.min(strip + 2);
            if strip + 1 < strips.end {
                band.sum_of_sizes += self.lay_out(strip + 1, parts);
            }
            if outcome.is_ok() && halted.get() > own {
                outcome = self.pass_along(strip);
            }
            if outcome.is_err() && halted.get() > own {
                halted.set(own);
            }
        }
        self.unswept = Slot(i32::MAX as u32);
        self.tally.halt = outcome.and_then(|()| self.finish()).err();
        (band.own_end, band.made_end) = (self.free.start, self.free.start);
        self.tally.fullest = 1.0 - self.free.len() as f64 / band.room.len() as f64;
        band.tally = self.into_tally();
    }

    fn pass_along(&mut self, strip: usize) -> Outcome {
        let blocks = self.grid.strips[strip].blocks();
        blocks.clone().step_by(SWEPT_AT_ONCE).try_for_each(|first| {
            let some = first..blocks.end.min(first + SWEPT_AT_ONCE);
            self.allowed += (some.len() * BLOCK) as u64 * cost::MOST_A_GLYPH;
            self.unswept = Slot((some.end * BLOCK) as u32);
            self.sweep(strip, some)?;
            self.keep_up()
        })
    }

    /// Settles the seams before every `stride`-th band. Those between are settled already.
    pub fn run_seams(mut self, bands: &mut [Band], stride: usize) {
        self.tally.largest = bands.iter().map(|band| band.tally.largest).fold(0.0, f64::max);
        self.tally.halt = (stride..bands.len())
            .step_by(stride)
            .try_for_each(|above| {
                let seam = bands[above].strips.start;
                let roomiest = bands.iter_mut().max_by_key(|band| band.room.end - band.made_end);
                let Some(band) = roomiest else { return Ok(()) };
                self.free = band.made_end..band.room.end;
                let outcome = self.pass_under(seam).and_then(|()| self.finish());
                band.made_end = self.free.start;
                outcome
            })
            .err();
        bands[0].tally.add(&self.into_tally());
    }

    /// Lists the pairs between a strip and the one below, whether their glyphs have merged or not.
    fn pass_under(&mut self, seam: usize) -> Outcome {
        let blocks = self.grid.strips[seam - 1].blocks();
        for block in blocks.start..=blocks.end {
            self.allowed += BLOCK as u64 * cost::MOST_A_GLYPH;
            let mut lanes = self.grid.blocks[block].lanes;
            while lanes != 0 {
                self.visit_above(self.grid.slot(block as u32 * LANES + lanes.trailing_zeros()), seam);
                lanes &= lanes - 1;
            }
            if block == blocks.end || block % SWEPT_AT_ONCE == 0 || self.visits.room() < 3 * LANES as usize {
                self.make_visits()?;
                self.keep_up()?;
            }
        }
        Ok(())
    }

    /// Merges some of the listed pairs, once there are enough.
    fn keep_up(&mut self) -> Outcome {
        if self.waiting.len() + self.doubts.len() < self.left_over + WORTH_A_STEP.max(self.left_over / 4) {
            return Ok(());
        }
        self.step()?;
        // In a dense spot, one sweep lists the pairs for many steps.
        while !self.chosen.is_empty()
            && (self.chosen.room() == 0 || self.waiting.len() > self.waiting.capacity() / 4)
        {
            self.step()?;
        }
        self.left_over = self.waiting.len() + self.doubts.len();
        Ok(())
    }

    /// Merges until no pair is left.
    fn finish(&mut self) -> Outcome {
        while !self.waiting.is_empty() || !self.doubts.is_empty() {
            self.step()?;
        }
        self.left_over = 0;
        Ok(())
    }

    /// Ties make steps merge the wrong pairs. A long chain of pairs, each later than the last, makes them merge few.
    /// So does the start of a band, where a strip's worth of pairs waits for the next strip.
    pub fn guesses_badly(&self) -> bool {
        let Tally { made, taken_back, weighed, .. } = self.tally;
        taken_back > made / 4 + 256 || weighed > 16 * made + self.waiting.capacity()
    }

    pub fn check_work(&self) -> Outcome {
        let work = self.tally.work + self.key_steps.get() * cost::KEY_STEP;
        if work > self.allowed { Err(Halt::Slow) } else { Ok(()) }
    }

    fn into_tally(self) -> Tally {
        Tally { work: self.tally.work + self.key_steps.get() * cost::KEY_STEP, ..self.tally }
    }
}
