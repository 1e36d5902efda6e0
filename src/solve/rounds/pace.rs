//! Chooses each round's end, and when the kinetic engine had better take over. No choice here changes a merge.
//!
//! Work is counted in units of about a nanosecond, and no clock is read. The rounds start with a budget, and each merge
//! adds to it what the engine would have needed. When the budget is used up, the engine would have been faster.

use super::round::Band;
use super::sample::{EARLIEST, Guess, Halfway};
use super::strips::Strips;
use crate::solve::HandOver;

/// How much later than its start a round ends: where glyphs are packed, and where they are far apart.
const PACKED_GROWTH: f64 = 1.25;
const SPARSE_GROWTH: f64 = 2.0;
/// A round that has to halt at this growth is not shortened again.
const LEAST_GROWTH: f64 = 1.02;
/// If a smaller share of the glyphs merged in a round, the next contacts may be far off, and a sample finds them.
const FEW_MERGED: f64 = 0.02;
/// With more pairs for each glyph at one instant, each merge waits for the one beside it, all across the map. An exact
/// grid has four.
const MOST_TIES: f64 = 2.0;
/// Every search has to go as far as the largest glyph could reach. At this many times the mean, the engine is faster.
const MOST_SPREAD: f64 = 12.0;
/// How many times as large as any old glyph a made one may be. The strips' height allows for that.
pub(super) const MOST_SIZE_RATIO: f64 = 2.0;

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

/// A round makes the merges before `time`. Of those at that time, which the rule takes from left to right, it makes
/// the ones up to `x`. So several rounds can share an instant at which too many glyphs merge for one.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct End {
    pub time: f64,
    pub x: f64,
}

impl End {
    fn at(time: f64) -> Self {
        Self { time, x: f64::INFINITY }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Span {
    pub start: f64,
    pub end: End,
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
    /// A glyph has passed [`MOST_SIZE_RATIO`].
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
    /// The greatest share of its room that a band has used.
    pub fullest: f64,
    /// The first, in the order of the bands.
    pub halt: Option<Halt>,
    /// Of a whole round that has halted.
    pub halfway: Option<Halfway>,
}

impl Tally {
    /// How far the bands after a halted one have come depends on the threads, so those do not count.
    pub fn of(bands: &[Band]) -> Self {
        let mut sum = Self::default();
        for band in bands {
            sum.add(&band.tally);
            if sum.halt.is_some() {
                break;
            }
        }
        sum
    }

    pub fn add(&mut self, other: &Self) {
        self.work += other.work;
        self.made += other.made;
        self.taken_back += other.taken_back;
        self.in_order += other.in_order;
        self.weighed += other.weighed;
        self.largest = self.largest.max(other.largest);
        self.fullest = self.fullest.max(other.fullest);
        self.halt = self.halt.or(other.halt);
    }
}

pub(super) struct Pace {
    /// The next round, unless a sample shows that it can end later.
    span: Span,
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
        let (span, budget) = (Span { start: 0.0, end: End::at(EARLIEST) }, Self::most_budget(live));
        Self { span, wants_sample: true, too_late: 0.0, shortening: 1.0, budget, hand_over: None }
    }

    /// The budget grows no further, so that a hard part which follows an easy one is noticed soon.
    fn most_budget(live: usize) -> i64 {
        300 * live as i64 + 2 * cost::FLOOR as i64
    }

    pub fn next_span(&mut self, strips: &Strips, guess: impl FnOnce() -> Guess) -> Result<Span, HandOver> {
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
            let Span { start, end } = self.span;
            let latest = if self.too_late > end.time { mean(start, self.too_late) } else { guess };
            self.span.end = End::at(end.time.max(guess.min(latest)));
        }
        Ok(self.span)
    }

    /// Takes note of a round in which `merged` of `live` glyphs have merged.
    pub fn note(&mut self, tally: &Tally, live: usize, merged: usize) {
        let gain =
            (merged as u64 * cost::ENGINE_MERGE) as i64 - (tally.work + live as u64 * cost::LAYOUT) as i64;
        self.budget = Self::most_budget(live).min(self.budget + gain);
        let (Span { start, end }, share) = (self.span, merged as f64 / live as f64);
        self.wants_sample = tally.halt.is_none() && share < FEW_MERGED;
        match (tally.halt, tally.halfway) {
            (None, _) => {
                let later = end.time * growth(start / end.time, share, tally.fullest);
                self.span = Span { start: end.time, end: End::at(later) };
            }
            // The next try plans for the new size.
            (Some(Halt::Outgrown), _) => {}
            (Some(Halt::Full), Some(halfway)) if halfway.end < end && 3 * tally.taken_back < tally.made => {
                self.span.end = halfway.end
            }
            (Some(Halt::Full | Halt::Slow), Some(Halfway { is_tied: true, .. })) => {
                self.hand_over = Some(HandOver::Ties)
            }
            (Some(halt), _) if end.time < LEAST_GROWTH * start => {
                self.hand_over = Some(if halt == Halt::Slow { HandOver::Slow } else { HandOver::Crowded });
            }
            (Some(_), _) => {
                (self.too_late, self.shortening) = (end.time, 4.0 * self.shortening);
                let earlier = if start == 0.0 {
                    EARLIEST.max(end.time / self.shortening)
                } else {
                    mean(start, end.time)
                };
                self.span.end = End::at(earlier);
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
