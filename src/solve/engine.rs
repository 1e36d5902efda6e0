//! The kinetic engine's side of the hand-over: it merges the glyphs that the rounds leave.

use super::history::Known;
use super::output::Output;
use crate::error::Result;
use crate::kinetic::options::Options;
use crate::kinetic::{Engine, Merger};
use crate::platform::jobs::JOB;
use crate::rule::glyph::{Id, Point};
use crate::rule::ids::Node;
use crate::rule::placement::Placement;
use crate::support::buffer::Buffer;

/// The node and the centre of the glyph that is `at`-th among those alive at the hand-over.
pub(super) type Survivors<'a> = &'a dyn Fn(&Known, usize) -> (Node, [f64; 2]);

/// Finishes a run on the kinetic engine.
pub(super) struct Finisher {
    engine: Engine,
    placement: Placement,
    /// By the engine's ids. Empty unless the placement needs them.
    lead_weights: Buffer<f64>,
}

impl Finisher {
    #[cfg_attr(target_os = "none", inline(always))]
    pub fn new(options: Options) -> Result<Self> {
        let (placement, lead_weights) = (options.placement, Buffer::new_in(options.allocator));
        Ok(Self { engine: Engine::new(options)?, placement, lead_weights })
    }

    /// The most bytes that [`reserve`](Self::reserve) asks for.
    pub fn bytes_for(&self, count: usize) -> Result<usize> {
        let lead_weights = self.lead_weight_count(count).saturating_mul(size_of::<f64>());
        Ok(Engine::reserved_bytes(count)?.saturating_add(lead_weights))
    }

    fn lead_weight_count(&self, survivors: usize) -> usize {
        if self.placement == Placement::Row { 2 * survivors } else { 0 }
    }

    /// Forgets the last run, and takes the memory for `count` survivors.
    pub fn reserve(&mut self, count: usize) -> Result<()> {
        self.engine.clear();
        self.lead_weights.clear();
        self.engine.reserve(count)?;
        self.lead_weights.reserve(self.lead_weight_count(count))
    }

    /// Merges the `output.live()` survivors, and flushes the output. Equal ones come in the order of their ids.
    pub fn finish(&mut self, survivor: Survivors, output: &mut Output) -> Result<()> {
        let (live, first_made) = (output.live(), output.next_id());
        if live < 2 {
            return output.flush();
        }
        self.reserve(live)?;
        let Self { engine, placement, lead_weights } = self;
        for start in (0..live).step_by(JOB) {
            let known = output.known();
            let some = (start..live.min(start + JOB)).map(|at| survivor(&known, at));
            engine.insert_unchecked(some.clone().map(|(node, [x, y])| Point {
                x,
                y,
                weight: known.weight(node),
            }))?;
            if *placement == Placement::Row {
                lead_weights.extend(some.map(|(node, _)| known.weight(known.bulk(node).lead)));
            }
            output.tick(JOB)?;
        }
        loop {
            let merger = Merger { placement: *placement, lead_weights };
            let Some(event) = engine.next_merge(merger, &mut |items| output.tick(items))? else {
                return output.flush();
            };
            lead_weights.extend(lead_weights.get(event.a as usize).copied());
            // The engine numbers its glyphs from 0.
            let pair = [event.a, event.b].map(|own| match own.checked_sub(live as Id) {
                Some(made) => first_made + made,
                None => survivor(&output.known(), own as usize).0.0.into(),
            });
            output.push(event.time, pair, &event.merged)?;
        }
    }
}
