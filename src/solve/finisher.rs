//! The kinetic engine's side of the hand-over: it merges the glyphs that the rounds leave.

use super::Route;
use super::history::{History, Known};
use super::output::Output;
use crate::error::Result;
use crate::kinetic::Trees;
use crate::kinetic::index::Wanted;
use crate::kinetic::options::Options;
use crate::platform::greater;
use crate::platform::jobs::JOB;
use crate::rule::glyph::{Glyph, Id, Point};
use crate::rule::grown;
use crate::rule::ids::Node;
use crate::rule::law::SizeLaw;
use crate::rule::placement::Placement;
use crate::rule::space::Space;
use crate::support::buffer::Buffer;
use crate::support::progress::Progress;
use crate::support::scratch::Scratch;

/// The node and the centre of the glyph that is `at`-th among those alive at the hand-over.
pub(super) type Survivors<'a> = &'a dyn Fn(&Known, usize) -> (Node, [f64; 2]);

/// Finishes a run on the kinetic engine.
pub(super) struct Finisher {
    trees: Trees,
    law: SizeLaw,
    space: Space,
    placement: Placement,
    /// By the engine's ids. Empty unless the placement needs them.
    lead_weights: Buffer<f64>,
}

impl Finisher {
    #[cfg_attr(target_os = "none", inline(always))]
    pub fn new(options: Options) -> Result<Self> {
        let (placement, lead_weights) = (options.placement, Buffer::new_in(options.allocator));
        let space = options.checked_space()?;
        Ok(Self { trees: Trees::new(&options, space), law: options.law, space, placement, lead_weights })
    }

    /// The most bytes that [`reserve`](Self::reserve) asks for.
    pub fn bytes_for(&self, count: usize) -> Result<usize> {
        let lead_weights = self.lead_weight_count(count).saturating_mul(size_of::<f64>());
        Ok(Trees::reserved_bytes(count)?.saturating_add(lead_weights))
    }

    fn lead_weight_count(&self, survivors: usize) -> usize {
        if self.placement == Placement::Row { 2 * survivors } else { 0 }
    }

    /// Forgets the last run, and takes the memory for `count` survivors.
    pub fn reserve(&mut self, count: usize) -> Result<()> {
        self.trees.clear();
        self.lead_weights.clear();
        self.trees.index_mut().reserve(count)?;
        self.lead_weights.reserve(self.lead_weight_count(count))
    }

    /// Merges the history's live glyphs, while the progress goes up to `end`. Equal ones come in the order of their ids.
    pub fn finish(
        &mut self,
        history: &mut History,
        survivor: Survivors,
        (progress, end): (&mut Progress, f64),
        route: &mut Route,
    ) -> Result<()> {
        let output = &mut Output::new(history.open(history.live() - 1, Scratch(&mut [])).0, progress, end);
        if output.live() > 1 {
            self.insert(survivor, output)?;
            self.merge(survivor, output)?;
            route.used_range_tree = self.trees.is_in_ranges();
        }
        output.flush()
    }

    /// The trees know the survivors by their numbers, and the glyphs that they make by the next ones.
    fn insert(&mut self, survivor: Survivors, output: &mut Output) -> Result<()> {
        let live = output.live();
        self.reserve(live)?;
        for start in (0..live).step_by(JOB) {
            let (known, some) = (output.known(), start..live.min(start + JOB));
            let glyph = |at: usize| {
                let (node, [x, y]) = survivor(&known, at);
                Ok(grown(&self.law, at as Id, Point { x, y, weight: known.weight(node) }))
            };
            self.trees.insert(&mut some.clone().map(glyph), 0.0, true)?;
            if self.placement == Placement::Row {
                self.lead_weights
                    .extend(some.map(|at| known.weight(known.bulk(survivor(&known, at).0).lead)));
            }
            output.tick(JOB)?;
        }
        Ok(())
    }

    fn merge(&mut self, survivor: Survivors, output: &mut Output) -> Result<()> {
        let Self { trees, law, space, placement, lead_weights } = self;
        let (live, first_made, mut now) = (output.live() as Id, output.next_id(), 0.0);
        for id in live.. {
            let merge = |pair: &[Glyph; 2]| {
                let first = placement.leader(pair.each_ref(), |side| lead_weights[pair[side].id as usize]);
                let (leader, other) = (&pair[first], &pair[1 - first]);
                ([leader.id, other.id], grown(law, id, placement.merge(*space, leader, other)))
            };
            let wanted = Wanted { now, until: f64::INFINITY, successor: &|pair| merge(pair).1 };
            let Some(pair) = trees.next_pair(wanted, &mut |items| output.tick(items))? else { break };
            let (ids, merged) = merge(&pair.glyphs);
            trees.index_mut().replace(&pair, merged);
            now = greater(now, pair.contact);
            lead_weights.extend(lead_weights.get(ids[0] as usize).copied());
            let nodes = ids.map(|own| match own.checked_sub(live) {
                Some(made) => first_made + made,
                None => survivor(&output.known(), own as usize).0.0.into(),
            });
            output.push(now, nodes, &merged)?;
        }
        Ok(())
    }
}
