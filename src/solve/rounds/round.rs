//! One round: its measures, its memory, and how threads share it.
//!
//! The strips are cut into bands, which know nothing of each other at first. Then the seams within each four bands are
//! settled, then those within each sixteen, and so on. The bands follow from the data alone, so a round does the same
//! work on any number of threads.

use core::ops::Range;

use zerocopy::FromZeros;

use super::Rounds;
use super::glyphs::{Birth, Body, Glyphs, Keys, Slot};
use super::grid::{Block, Cell, Grid};
use super::number;
use super::pace::{End, MOST_SIZE_RATIO, Span, Tally};
use super::priority::Priorities;
use super::sample::Halfway;
use super::strips::Strips;
use super::worker::Worker;
use crate::error::Result;
use crate::platform::lanes::{BLOCK, Unit};
use crate::platform::{greater, lesser, low_bits, rounded};
use crate::rule::space::Space;
use crate::solve::history::{History, Known, Record};
use crate::support::bytes::LINE;
use crate::support::crew::{Crew, SharedWord};
use crate::support::scratch::{Scratch, Share};

/// Two old glyphs reach at most so many codes, and at least half as many. A radius is a byte, and has to leave room for
/// larger glyphs.
const REACH_IN_CODES: f64 = 120.0;
const MOST_BANDS: usize = 64;
/// The seams of so many bands, or groups of bands, are one job.
const FAN: usize = 4;
const MADE_BYTES: usize = size_of::<Body>() + size_of::<Birth>();
const BLOCK_BYTES: usize = size_of::<Cell>() + size_of::<Block>();
/// For alignment, and for the few edges that even a short numbering has.
const SLACK_BYTES: usize = 32 * LINE;

#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub rule: &'a Rounds,
    /// The rule's, where a loop can keep it in registers.
    pub space: Space,
    pub unit: Unit,
    /// The time at which the last round ended.
    pub start: f64,
    pub end: End,
    pub priorities: Priorities,
    /// No old glyph has a greater size.
    pub largest: f64,
    /// A sum with the period is rounded to its precision, so a search round the world goes this much farther.
    pub wrap_margin: f64,
    /// Half the period, or infinity.
    half_period: f64,
    reach_a_size: f64,
    codes_a_length: f64,
}

/// Some strips, and what came of them.
pub(super) struct Band {
    pub strips: Range<usize>,
    pub end_block: usize,
    /// Its slots for made glyphs. Those before `own_end` were used for the band, and the rest before `made_end` for seams.
    pub room: Range<u32>,
    pub own_end: u32,
    pub made_end: u32,
    /// Of the old glyphs, roughly.
    pub sum_of_sizes: f64,
    pub tally: Tally,
}

impl<'a> Round<'a> {
    pub fn new(rule: &'a Rounds, Span { start, end }: Span, largest: f64, unit: Unit) -> Self {
        Self {
            rule,
            space: rule.space,
            unit,
            start,
            end,
            largest,
            wrap_margin: if rule.space.wraps() { 4.0 * f64::EPSILON * rule.space.period } else { 0.0 },
            half_period: rule.space.period / 2.0,
            // A little more than a half, for the rounding in contacts.
            reach_a_size: end.time * (0.5 + 1e-9),
            codes_a_length: f64::from_bits((REACH_IN_CODES / (end.time * largest)).to_bits() >> 52 << 52),
            priorities: Priorities::new(end.time, end.time * largest),
        }
    }

    /// The distance, in `x` and in `y`, beyond which two glyphs do not touch in this round.
    #[inline(always)]
    pub fn reach(&self, sum_of_sizes: f64) -> f64 {
        self.reach_a_size * sum_of_sizes
    }

    /// The low 16 bits of a scaled coordinate. The codes of two coordinates in reach differ, round 2^16, by less than
    /// their scaled distance plus 2. Distant coordinates may share a code, so codes can only rule pairs out.
    ///
    /// Glyphs may differ only in their last bits, so every step but the last is exact: the scale is a power of two, and
    /// adding `WHOLE` rounds to a multiple of 2^16. Beyond 2^67 it does not, but there only equal coordinates are in
    /// reach.
    #[inline(always)]
    pub fn code(&self, coordinate: f64) -> u16 {
        const WHOLE: f64 = (3u128 << 67) as f64;
        let scaled = coordinate * self.codes_a_length;
        low_bits(scaled - (scaled + WHOLE - WHOLE), 16) as u16
    }

    /// A number that never falls as the coordinate rises, and has steps no finer than the codes'.
    #[inline(always)]
    pub fn long_code(&self, coordinate: f64) -> u64 {
        rounded(coordinate * self.codes_a_length)
    }

    /// A distance in codes. The greatest, 255, lets every lane pass.
    #[inline(always)]
    pub fn radius(&self, distance: f64) -> u8 {
        rounded(lesser(distance * self.codes_a_length + 2.0, 255.0)) as u8
    }

    /// Whether a pair with this contact comes before the round's end.
    #[inline(always)]
    pub fn is_in_time(&self, contact: f64, [p, q]: [&Body; 2]) -> bool {
        if contact == self.end.time { lesser(p.x, q.x) <= self.end.x } else { contact < self.end.time }
    }

    /// Whether a search from `x` may reach round the world. On a plane the difference is NaN, and it never does.
    #[inline(always)]
    pub fn is_near_edge(&self, x: f64, reach: f64) -> bool {
        self.half_period - (x - self.half_period).abs() <= reach + 2.0 * self.wrap_margin
    }

    /// The least height of a strip.
    ///
    /// In a higher strip fewer searches have to visit a second one, but the glyphs in reach spread over more blocks.
    /// Glyphs that are much smaller than the largest lie closer together, so they need lower strips.
    fn strip_height(&self, mean_size: f64) -> f64 {
        let share = mean_size / self.largest;
        self.reach(2.0 * self.largest) * greater(8.0 * share * share / (1.0 + share), 1.01 * MOST_SIZE_RATIO)
    }

    /// Adds the round's merges to the history. After a halt, the same glyphs are alive as before.
    pub fn run(
        &self,
        history: &mut History,
        crew: &mut Crew,
        reserve: Scratch,
        strips: &mut Strips,
    ) -> Result<Tally> {
        let (live, blocks) = (history.live(), strips.bodies.len() / BLOCK);
        strips.plan(self.strip_height(strips.mean_size));
        let room = room_for(live, blocks, history.spare_bytes().max(reserve.0.len()));
        let bands = &mut *cut_bands(strips, live, room);
        let (mut tables, mut scratch) = history.open(room.min(live - 1), reserve);

        let first = Slot::FIRST_MADE.index();
        let bodies = [Share { items: strips.bodies, first: 0 }, Share { items: scratch.take(room), first }];
        let mut glyphs = Glyphs { bodies, births: Share { items: scratch.take(room), first } };
        let mut index = scratch.lend();
        let mut grid = Grid {
            strips: Share { items: &mut strips.list, first: 0 },
            cells: Share { items: index.take(blocks), first: 0 },
            blocks: Share { items: index.take(blocks), first: 0 },
        };
        let (known, parts) = (tables.known(), &*strips.parts);
        let halted = SharedWord::new_zeroed();
        halted.set(u32::MAX);
        self.share(crew, known, (&mut glyphs, &mut grid), bands.chunks_mut(1), &|worker, bands| {
            worker.run_band(&mut bands[0], parts, &halted);
        })?;
        let mut stride = 1;
        while stride < bands.len() && Tally::of(bands).halt.is_none() {
            let groups = bands.chunks_mut(FAN * stride);
            self.share(crew, known, (&mut glyphs, &mut grid), groups, &|worker, bands| {
                worker.run_seams(bands, stride)
            })?;
            stride *= FAN;
        }

        let tally = Tally::of(bands);
        let sum_of_sizes: f64 = bands.iter().map(|band| band.sum_of_sizes).sum();
        (strips.largest, strips.mean_size) = (tally.largest, sum_of_sizes / live as f64);
        if let Some(band) = bands.iter().find(|band| band.tally.halt.is_some()) {
            let keys = Keys { glyphs: &glyphs, known: &known, space: self.space, steps: &Default::default() };
            let halfway = Halfway::of(&keys, band.room.start + 1..band.own_end);
            for strip in &*grid.strips.items {
                glyphs.bodies[0][strip.slots()].iter_mut().for_each(|body| body.parent = Slot::NONE);
            }
            return Ok(Tally { halfway, ..tally });
        }
        #[cfg(feature = "_internals")]
        if self.rule.is_checked {
            super::check::check(self, &known, &glyphs, &grid, bands);
        }
        number::record(self, crew, scratch, &mut tables, &mut glyphs, bands)?;
        Ok(tally)
    }

    /// Gives each group of bands to a worker.
    fn share(
        &self,
        crew: &mut Crew,
        known: Known,
        (glyphs, grid): (&mut Glyphs, &mut Grid),
        groups: core::slice::ChunksMut<Band>,
        work: &(dyn Fn(Worker, &mut [Band]) + Sync),
    ) -> Result<()> {
        let (mut glyphs, mut grid) = (glyphs.lend(), grid.lend());
        let jobs = groups.map(|bands| {
            let last = &bands[bands.len() - 1];
            let glyphs = glyphs.split_off(last.end_block * BLOCK, last.room.end as usize);
            let grid = grid.split_off(last.strips.end, last.end_block);
            let slots = grid.strips.items.iter().map(|strip| strip.len as usize);
            (if bands.len() == 1 { slots.sum() } else { 0 }, (glyphs, grid, bands))
        });
        crew.share(jobs, |own, (mut glyphs, mut grid, bands)| {
            work(Worker::new(*self, known, glyphs.lend(), grid.lend(), own), bands);
        })
    }
}

/// The scratch in which a round has all the room that it could want.
pub(super) fn bytes_for(live: usize, blocks: usize) -> usize {
    let (each, grid) = (MADE_BYTES + size_of::<Record>(), blocks * BLOCK_BYTES);
    most_room(live).saturating_mul(each + number::BYTES_A_GLYPH).saturating_add(grid + SLACK_BYTES)
}

/// Some merges are taken back, and leave their slots unused.
fn most_room(live: usize) -> usize {
    live + live / 8 + 64
}

/// How many glyphs a round may make, given the bytes for those, for their records, and for the grid or the numbering.
fn room_for(live: usize, blocks: usize, bytes: usize) -> usize {
    let (each, bytes) = (MADE_BYTES + size_of::<Record>(), bytes - SLACK_BYTES);
    most_room(live).min((bytes - blocks * BLOCK_BYTES) / each).min(bytes / (each + number::BYTES_A_GLYPH))
}

/// Cuts the strips into bands of about equal numbers of glyphs, and shares the room among them.
fn cut_bands(strips: &Strips, live: usize, room: usize) -> heapless::Vec<Band, MOST_BANDS> {
    // A band then has about ten strips, so that few pairs lie across seams.
    let wanted = 1 << (live.isqrt() / 40).clamp(1, MOST_BANDS).ilog2();
    // Each strip counts for a little, so that even an empty band has some room.
    let weights = strips.list.iter().map(|strip| u64::from(strip.len) + BLOCK as u64);
    let (total, mut sum) = (weights.clone().sum::<u64>(), 0);
    let (mut bands, mut first, mut start) = (heapless::Vec::new(), 0, Slot::FIRST_MADE.0);
    for (strip, weight) in weights.enumerate() {
        sum += weight;
        let end = Slot::FIRST_MADE.0 + (room as u64 * sum / total) as u32;
        let is_last = sum == total;
        let leaves_enough = (total - sum) * wanted * 2 >= total;
        if is_last || (sum * wanted >= total * (bands.len() as u64 + 1) && leaves_enough && end > start) {
            let end_block = strips
                .list
                .get(strip + 1)
                .map_or(strips.bodies.len() / BLOCK, |next| next.first_block as usize);
            let (room, tally) = (start..end, Tally::default());
            let _ = bands.push(Band {
                strips: first..strip + 1,
                end_block,
                room,
                own_end: start,
                made_end: start,
                sum_of_sizes: 0.0,
                tally,
            });
            (first, start) = (strip + 1, end);
        }
    }
    bands
}
