//! A random sample of the glyphs, from which the first strips and a round's end are guessed. A poor guess costs time,
//! and changes no merge.

use core::ops::Range;

use super::glyphs::{Body, Keys, Slot};
use super::pace::End;
use super::strips::{Strip, Strips};
use crate::error::Result;
use crate::platform::greater;
use crate::rule::glyph::Point;
use crate::rule::key::Ancestry;
use crate::rule::order::sortable_bits;
use crate::rule::space::Space;
use crate::solve::history::Known;
use crate::support::crew::Crew;
use crate::support::scratch::{List, Scratch};
use crate::support::sort;

/// How many pairs for each glyph a round is meant to begin with.
const PAIRS_A_GLYPH: f64 = 0.2;
/// Each sampled glyph is compared with no more of those after it, so that a column is not quadratic.
const LOOKAHEAD: usize = 128;
/// Below every contact but 0, and large enough to divide by.
pub(super) const EARLIEST: f64 = 1e-200;

pub(super) struct Guess {
    /// A time by which about [`PAIRS_A_GLYPH`] pairs for each live glyph touch.
    pub end: f64,
    /// How many pairs for each glyph touch at just that time.
    pub ties: f64,
}

/// The median of the merges that a round's first halted band had made. A seam's halt counts for the first band of its group.
#[derive(Clone, Copy)]
pub(super) struct Halfway {
    pub end: End,
    /// Whether the upper quartile has the same time.
    pub is_tied: bool,
}

impl Halfway {
    /// From some of the merges in these slots, if there are any.
    pub fn of(keys: &Keys, made: Range<u32>) -> Option<Self> {
        const MOST: usize = 32;
        let slots = made.clone().step_by(made.len() / MOST + 1).map(Slot);
        let merges = slots.filter(|&slot| keys.glyphs.body(slot).parent != Slot::VOID);
        let mut ends: heapless::Vec<_, MOST> =
            merges.map(|merge| End { time: keys.born(merge), x: keys.first_spot(merge)[0] }).collect();
        sort::by_insertion(&mut ends, End::lt);
        let end = *ends.get(ends.len() / 2)?;
        Some(Self { end, is_tied: ends[ends.len() * 3 / 4].time == end.time })
    }
}

pub(super) struct Sample<'a> {
    bodies: List<'a, Body>,
}

impl<'a> Sample<'a> {
    /// With `10 √n` of `n` glyphs, the sample has about a hundred of every `n` pairs, however large `n` is.
    pub fn size_for(count: usize) -> usize {
        count.min(10 * count.isqrt() + 10)
    }

    pub fn new(scratch: &mut Scratch<'a>, count: usize) -> Self {
        Self { bodies: scratch.list(Self::size_for(count)) }
    }

    /// Takes each of `count` items with the same chance, and returns that. Rows often follow a track, where even steps
    /// would never take two neighbours.
    fn draw(
        &mut self,
        mut items: impl Iterator<Item = usize>,
        count: usize,
        body: impl Fn(usize) -> Body,
    ) -> f64 {
        let chance = self.bodies.capacity().min(count) as f64 / count as f64;
        let (log_of_miss, mut state) = (libm::log1p(-chance), 0u64);
        self.bodies.clear();
        while self.bodies.room() > 0 {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            let skipped = libm::log(((state >> 32) + 1) as f64 / (1u64 << 32) as f64) / log_of_miss;
            let Some(item) = items.nth(skipped as usize) else { break };
            self.bodies.push(body(item));
        }
        chance
    }

    pub fn guess_end(&mut self, strips: &Strips, space: Space, scratch: Scratch) -> Guess {
        let slots = strips.list.iter().map(|strip| strip.len as usize).sum();
        let chance = self.draw(strips.list.iter().flat_map(Strip::slots), slots, |slot| strips.bodies[slot]);
        self.bodies.retain(|body| body.is_alive());
        Body::sort(&mut self.bodies, scratch);
        let one_a_glyph = self.bodies.len() as f64 * chance;
        let largest = self.bodies.iter().map(|body| body.size).fold(0.0, greater);

        let mut earliest = [f64::INFINITY; 32];
        let earliest = &mut earliest[..((PAIRS_A_GLYPH * one_a_glyph) as usize).clamp(4, 32)];
        self.for_pairs(space, f64::INFINITY, &mut |contact| {
            let place = earliest.partition_point(|&other| other <= contact);
            if let Some(later @ [_, ..]) = earliest.get_mut(place..) {
                later.copy_within(..later.len() - 1, 1);
                later[0] = contact;
            }
            earliest[earliest.len() - 1] * largest
        });
        let Some(&time) = earliest.iter().rfind(|time| time.is_finite()) else {
            return Guess { end: EARLIEST, ties: 0.0 };
        };

        // A little later, so that of contacts that differ only by rounding all are in.
        let (end, mut ties) = (time * 1.001, 0.0);
        self.for_pairs(space, end * largest, &mut |contact| {
            ties += f64::from(u8::from((contact - time).abs() <= 1e-6 * time));
            end * largest
        });
        // A few ties among a few glyphs do no harm.
        Guess { end, ties: ties / greater(one_a_glyph, 20.0) }
    }

    /// Gives `each` the contacts of the pairs that lie within a reach. It returns the reach for the rest.
    fn for_pairs(&self, space: Space, mut reach: f64, each: &mut dyn FnMut(f64) -> f64) {
        for (at, p) in self.bodies.iter().enumerate() {
            for q in self.bodies[at + 1..].iter().take(LOOKAHEAD) {
                if q.x - p.x > reach {
                    break;
                }
                if (q.y - p.y).abs() <= reach {
                    reach = each(p.contact(q, space));
                }
            }
        }
    }
}

/// Fills the front of `heights` with the sortable `y` of some leaves' spots, and counts them.
///
/// The order of the leaves must not matter. So each place gets the spot with the least hash among those that hash to it.
pub(super) fn draw_heights(
    crew: &mut Crew,
    mut scratch: Scratch,
    known: &Known,
    heights: &mut [u64],
) -> Result<usize> {
    const VACANT: [u64; 2] = [u64::MAX; 2];
    let mix = |bits: u64| (bits ^ (bits >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let (places, len) = (heights.len(), known.leaves().div_ceil(crew.threads()));
    let tables = scratch.take::<[u64; 2]>(places * crew.threads());
    crew.share(tables.chunks_mut(places).enumerate().map(|job| (0, job)), |_, (job, table)| {
        table.fill(VACANT);
        for Point { x, y, .. } in
            (job * len..known.leaves().min((job + 1) * len)).map(|leaf| known.point(leaf))
        {
            let hash = mix(mix(mix(x.to_bits()) ^ y.to_bits())).rotate_left(32);
            let place = &mut table[((u64::from(hash as u32) * places as u64) >> 32) as usize];
            if hash <= place[0] {
                *place = (*place).min([hash, sortable_bits(y)]);
            }
        }
    })?;
    let least = (0..places).filter_map(|place| tables[place..].iter().step_by(places).min());
    Ok(heights
        .iter_mut()
        .zip(least.filter(|&&spot| spot != VACANT))
        .map(|(height, spot)| *height = spot[1])
        .count())
}
