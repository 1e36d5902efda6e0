//! A random sample of the glyphs, from which a round's end and the strips' edges are guessed. A poor guess costs
//! time, and changes no merge.

use super::sort::{GlyphOrder, Sorter};
use crate::error::Result;
use crate::platform::greater;
use crate::rule::glyph::Glyph;
use crate::rule::space::Space;
use crate::solve::output::Output;
use crate::support::buffer::{Buffer, DynAllocator};

/// How many pairs for each glyph a round is meant to begin with.
const PAIRS_A_GLYPH: f64 = 0.6;
/// The fewest sampled glyphs in a strip.
const SAMPLES_A_STRIP: usize = 12;
/// Below every contact but 0, and large enough to divide by.
const EARLIEST: f64 = 1e-200;

pub(super) struct Sample {
    /// On distinct spots, in the rule's order.
    glyphs: Buffer<Glyph>,
    /// The chance that a glyph had to be taken.
    share: f64,
}

impl Sample {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self { glyphs: Buffer::new_in(allocator), share: 1.0 }
    }

    /// With `10 √n` of `n` glyphs, the sample has about a hundred of every `n` pairs, however large `n` is.
    pub fn size_for(count: usize) -> usize {
        count.min(10 * count.isqrt() + 10)
    }

    pub fn most_strips(count: usize) -> usize {
        Self::size_for(count) / SAMPLES_A_STRIP + 1
    }

    pub fn reserve(&mut self, count: usize) -> Result<()> {
        self.glyphs.reserve(Self::size_for(count))
    }

    /// Takes each of `count` items with the same chance. Rows often follow a track, where even steps would never
    /// take two neighbours.
    pub fn draw<T>(
        &mut self,
        mut items: impl Iterator<Item = T>,
        count: usize,
        glyph: impl Fn(T) -> Glyph,
        sorter: &mut Sorter<Glyph>,
    ) {
        let size = Self::size_for(count);
        self.share = size as f64 / count as f64;
        let (log_of_miss, mut state) = (libm::log1p(-self.share), 0u64);
        let mut skipped = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (libm::log(((state >> 32) + 1) as f64 / (1u64 << 32) as f64) / log_of_miss) as usize
        };
        self.glyphs.clear();
        self.glyphs.extend(core::iter::from_fn(|| items.nth(skipped())).take(size).map(glyph));
        sorter.sort_short(&mut self.glyphs, &GlyphOrder);
        let mut last = None;
        self.glyphs.retain(|glyph| last.replace((glyph.x, glyph.y)) != Some((glyph.x, glyph.y)));
    }

    /// The mean and the greatest size.
    pub fn sizes(&self) -> (f64, f64) {
        let sizes = self.glyphs.iter().map(|glyph| glyph.size);
        (sizes.clone().sum::<f64>() / self.glyphs.len() as f64, sizes.fold(0.0, greater))
    }

    /// A time by which about [`PAIRS_A_GLYPH`] pairs for each glyph touch.
    pub fn round_end(&self, space: Space, output: &mut Output) -> Result<f64> {
        let mut earliest = [f64::INFINITY; 64];
        let wanted = PAIRS_A_GLYPH * self.glyphs.len() as f64 * self.share;
        let earliest = &mut earliest[..(wanted as usize).clamp(4, 64)];
        let largest = self.sizes().1;
        let mut reach = f64::INFINITY;
        for (index, p) in self.glyphs.iter().enumerate() {
            let mut seen = 0;
            for q in &self.glyphs[index + 1..] {
                if q.x - p.x >= reach {
                    break;
                }
                seen += 1;
                if (q.y - p.y).abs() < reach {
                    let contact = space.contact(p, q);
                    let place = earliest.partition_point(|&other| other <= contact);
                    if let Some(later @ [_, ..]) = earliest.get_mut(place..) {
                        later.rotate_right(1);
                        later[0] = contact;
                        reach = later[later.len() - 1] * largest;
                    }
                }
            }
            output.tick(seen / 16)?;
        }
        // A little later, so that on a grid all of the equal contacts are in.
        Ok(earliest
            .iter()
            .rfind(|time| time.is_finite())
            .map_or(EARLIEST, |time| greater(time * 1.01, EARLIEST)))
    }

    /// Lists the `y` at which each strip but the first begins. This leaves the sample in no order.
    pub fn strip_edges(&mut self, height: f64, edges: &mut Buffer<f64>) {
        crate::support::sort::by_key(&mut self.glyphs, |glyph| glyph.y);
        edges.clear();
        let mut first = 0;
        for (index, glyph) in self.glyphs.iter().enumerate() {
            if index >= first + SAMPLES_A_STRIP && glyph.y > self.glyphs[first].y + height {
                edges.push(glyph.y);
                first = index;
            }
        }
    }
}
