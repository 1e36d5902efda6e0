//! Chooses each round's end, and when the kinetic engine had better take over. No choice here changes a merge.
//!
//! Work is counted in units of about a nanosecond, and no clock is read. The rounds start with a budget, and each merge
//! adds to it what the engine would have needed. When the budget is used up, the engine would have been faster.

use core::ops::Range;

use super::round::Band;
use super::sample::{EARLIEST, Guess};
use super::strips::Strips;
use crate::solve::HandOver;

/// How much later than its start a round ends: where glyphs are packed, and where they are far apart.
const PACKED_GROWTH: f64 = 1.25;
const SPARSE_GROWTH: f64 = 2.0;
/// A round that has to halt at this growth is not shortened again.
const LEAST_GROWTH: f64 = 1.02;
/// If a smaller share of the glyphs merged in a round, the next contacts may be far off, and a sample finds them.
const FEW_MERGED: f64 = 0.02;
/// With more pairs for each glyph at one instant, too many glyphs merge for a round's room, and each merge waits for the
/// one beside it. An exact grid has four.
const MOST_TIES: f64 = 0.4;
/// Every search has to go as far as the largest glyph could reach. At this many times the mean, the engine is faster.
const MOST_SPREAD: f64 = 12.0;
/// How many times as large as any old glyph a made one may be. The strips' height allows for that.
pub(super) const MOST_GROWTH: f64 = 2.0;

pub(super) mod cost {
    /// Laying out one glyph.
    pub const LAYOUT: u64 = 8;
    /// Comparing a glyph with the codes of two cells.
    pub const COMPARISON: u64 = 4;
    pub const HIT: u64 = 6;
    /// One waiting pair in one step.
    pub const WEIGHING: u64 = 4;
    pub const SORTING: u64 = 20;
    pub const MERGE: u64 = 40;
    pub const DOUBT: u64 = 20;
    pub const KEY_STEP: u64 = 8;
    /// What the kinetic engine takes for a merge.
    pub const ENGINE_MERGE: u64 = 900;
    /// What a worker may spend on each glyph that it has passed.
    pub const MOST_A_GLYPH: u64 = 900;
    /// What any run or worker may spend, so that one dense spot or the last few glyphs cause no halt.
    pub const FLOOR: u64 = 500_000;
}

/// Why a round is given up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Halt {
    /// A list of pairs, or the cells in one place, can take no more.
    Crowded,
    /// A band has no room for more glyphs.
    Full,
    /// A worker has spent all that it may.
    Slow,
    /// A glyph has passed [`MOST_GROWTH`].
    Outgrown,
}

/// What happened in some bands.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub work: u64,
    /// With those that were taken back.
    pub made: usize,
    pub taken_back: usize,
    pub in_order: usize,
    /// The waiting pairs of all steps.
    pub weighed: usize,
    /// Of all glyphs.
    pub largest: f64,
    /// Of the old glyphs, roughly.
    pub sum_of_sizes: f64,
    /// The greatest share of its room that a band has used.
    pub fullest: f64,
    /// The first, in the order of the bands.
    pub halt: Option<Halt>,
}

impl Tally {
    pub fn of(bands: &[Band]) -> Self {
        let mut sum = Self::default();
        bands.iter().for_each(|band| sum.add(&band.tally));
        sum
    }

    pub fn add(&mut self, other: &Self) {
        self.work += other.work;
        self.made += other.made;
        self.taken_back += other.taken_back;
        self.in_order += other.in_order;
        self.weighed += other.weighed;
        self.largest = self.largest.max(other.largest);
        self.sum_of_sizes += other.sum_of_sizes;
        self.fullest = self.fullest.max(other.fullest);
        self.halt = self.halt.or(other.halt);
    }
}

pub(super) struct Pace {
    /// The next round, unless a sample shows that it can end later.
    span: Range<f64>,
    wants_sample: bool,
    /// The end of the last round that was too long.
    too_late: f64,
    /// By how much the first round was last shortened. It has no start to move towards, so this grows with each try.
    shortening: f64,
    budget: i64,
    hand_over: Option<HandOver>,
}

impl Pace {
    pub fn new(live: usize) -> Self {
        let (span, budget) = (0.0..EARLIEST, Self::most_budget(live));
        Self { span, wants_sample: true, too_late: 0.0, shortening: 1.0, budget, hand_over: None }
    }

    /// The budget grows no further, so that a hard part which follows an easy one is noticed soon.
    fn most_budget(live: usize) -> i64 {
        300 * live as i64 + 2 * cost::FLOOR as i64
    }

    pub fn next_span(
        &mut self,
        strips: &Strips,
        guess: impl FnOnce() -> Guess,
    ) -> Result<Range<f64>, HandOver> {
        if strips.largest > MOST_SPREAD * strips.mean_size {
            return Err(HandOver::Spread);
        }
        self.hand_over.map_or(Ok(()), Err)?;
        if self.wants_sample {
            let Guess { end: guess, ties } = guess();
            if ties > MOST_TIES {
                return Err(HandOver::Ties);
            }
            // A sample misses a small dense spot. Where one has halted a round, the end goes only half the way there.
            let latest =
                if self.too_late > self.span.end { mean(self.span.start, self.too_late) } else { guess };
            self.span.end = self.span.end.max(guess.min(latest));
        }
        Ok(self.span.clone())
    }

    /// Takes note of a round in which `merged` of `live` glyphs have merged.
    pub fn note(&mut self, tally: &Tally, live: usize, merged: usize) {
        let gain =
            (merged as u64 * cost::ENGINE_MERGE) as i64 - (tally.work + live as u64 * cost::LAYOUT) as i64;
        self.budget = Self::most_budget(live).min(self.budget + gain);
        let (Range { start, end }, share) = (self.span.clone(), merged as f64 / live as f64);
        self.wants_sample = tally.halt.is_none() && share < FEW_MERGED;
        match tally.halt {
            None => self.span = end..end * growth(start / end, share, tally.fullest),
            // The next try plans for the new size.
            Some(Halt::Outgrown) => {}
            Some(halt) if end < LEAST_GROWTH * start => {
                self.hand_over = Some(if halt == Halt::Slow { HandOver::Slow } else { HandOver::Crowded });
            }
            Some(_) => {
                (self.too_late, self.shortening) = (end, 4.0 * self.shortening);
                self.span.end =
                    if start == 0.0 { EARLIEST.max(end / self.shortening) } else { mean(start, end) };
            }
        }
        if self.budget < 0 {
            self.hand_over = Some(HandOver::Slow);
        }
    }
}

/// The geometric mean. The product of two times could underflow.
fn mean(early: f64, late: f64) -> f64 {
    libm::sqrt(early) * libm::sqrt(late)
}

/// The next round's growth, after one whose start was `ratio` times its end, and in which a share of the glyphs merged.
/// A band that was `fullest` may be packed although the others are not.
fn growth(ratio: f64, merged: f64, fullest: f64) -> f64 {
    // Where squares are packed, their number falls with the square of the time.
    let if_packed = if ratio == 0.0 { 1.0 / 3.0 } else { 1.0 - ratio * ratio };
    let packed = (merged / if_packed).max(2.0 * fullest - 0.75).min(1.0);
    1.0 / ((1.0 - packed) / SPARSE_GROWTH + packed / PACKED_GROWTH)
}
