//! The kinetic engine's side of the hand-over: it merges the glyphs that the rounds leave.

use super::output::Output;
use crate::error::Result;
use crate::kinetic::options::Options;
use crate::kinetic::{Engine, Merger};
use crate::platform::jobs::JOB;
use crate::rule::glyph::{Id, Point};
use crate::rule::placement::Placement;
use crate::support::buffer::Buffer;

/// A glyph that is alive at the hand-over.
#[derive(Clone, Copy)]
pub(super) struct Survivor {
    pub id: Id,
    pub point: Point,
    /// The weight of its leading row. Only [`Placement::Row`] reads it.
    pub lead_weight: f64,
}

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
    pub fn finish(&mut self, survivor: &dyn Fn(usize) -> Survivor, output: &mut Output) -> Result<()> {
        let (live, first_made) = (output.live(), output.next_id());
        if live < 2 {
            return output.flush();
        }
        self.reserve(live)?;
        let Self { engine, placement, lead_weights } = self;
        for start in (0..live).step_by(JOB) {
            let some = (start..live.min(start + JOB)).map(survivor);
            engine.insert_unchecked(some.clone().map(|survivor| survivor.point))?;
            if *placement == Placement::Row {
                lead_weights.extend(some.map(|survivor| survivor.lead_weight));
            }
            output.tick(JOB)?;
        }
        // The engine numbers its glyphs from 0.
        let renamed = |own: Id| match own.checked_sub(live as Id) {
            Some(made) => first_made + made,
            None => survivor(own as usize).id,
        };
        loop {
            let merger = Merger { placement: *placement, lead_weights };
            let Some(event) = engine.next_merge(merger, &mut |items| output.tick(items))? else {
                return output.flush();
            };
            lead_weights.extend(lead_weights.get(event.a as usize).copied());
            output.push(event.time, [renamed(event.a), renamed(event.b)], &event.merged)?;
        }
    }
}
