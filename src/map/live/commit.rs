//! Chooses between a repair and a rebuild.
//!
//! No rule tells beforehand how much an edit will change: on an exact grid, one move can change most merges. So a
//! repair counts its work, and gives way to a rebuild once it has cost a good part of one.

use super::edits::{Edit, Edits, KEPT, reset};
use super::log::Log;
use super::nodes::Nodes;
use super::rebuild::rebuild;
use super::repair::{Scratch, Stop, repair};
use crate::error::Result;
use crate::kinetic::options::EngineKind;
use crate::map::hierarchy::Hierarchy;
use crate::map::options::MapOptions;
use crate::support::buffer::{Buffer, DynAllocator};

/// The work that a repair may do for each row of the map. It takes under half as long as a build, and a rebuild up
/// to half as long again as one, so no commit costs more than two.
const WORK_PER_ROW: u64 = 8;
/// The same under an uncapped law, where a repair seldom ends in time and its work is then lost.
const WORK_PER_ROW_UNCAPPED: u64 = 1;
/// The work that a repair may do on any map, which is about the fixed cost of a build.
const LEAST_BUDGET: u64 = 4000;
/// An edit in a large batch seldom takes less work, so a batch that needs more than the budget is not tried.
const WORK_PER_EDIT: u64 = 800;

/// Carries out commits, and keeps what the last one did.
pub(crate) struct Committer {
    pub log: Log,
    list: Buffer<Edit>,
    scratch: Scratch,
    /// Replaces the budget, in tests.
    pub budget: Option<u64>,
    /// The work of the last commit, if it was a repair.
    pub work: Option<u64>,
}

impl Committer {
    pub fn new_in(allocator: DynAllocator) -> Self {
        let (log, list, scratch) =
            (Log::new_in(allocator), Buffer::new_in(allocator), Scratch::new_in(allocator));
        Self { log, list, scratch, budget: None, work: None }
    }

    /// Applies the edits. After an error `nodes` is as it was.
    pub fn commit(
        &mut self,
        options: &MapOptions,
        nodes: &mut Nodes,
        edits: &Edits,
        row_count: usize,
    ) -> Result<()> {
        self.log.clear();
        self.work = if edits.len() == 0 { Some(0) } else { self.try_repair(nodes, edits)? };
        if self.work.is_none() {
            *nodes =
                rebuild(options, nodes, edits, row_count, &mut self.log).inspect_err(|_| self.log.clear())?;
        }
        nodes.row_count = row_count;
        Ok(())
    }

    /// Repairs and returns the work done, unless a rebuild is needed or better.
    fn try_repair(&mut self, nodes: &mut Nodes, edits: &Edits) -> Result<Option<u64>> {
        let (settings, pool) = (&nodes.records.settings, &nodes.records.arena);
        let per_row = if settings.size.is_uncapped() { WORK_PER_ROW_UNCAPPED } else { WORK_PER_ROW };
        let budget = self.budget.unwrap_or(LEAST_BUDGET + per_row * nodes.kept_count() as u64);
        // The other engines settle ties in their own ways, which only they can follow.
        let follows_keys = settings.engine == EngineKind::BoxTree;
        // Only a rebuild gives the memory of removed rows back.
        let mostly_free = pool.free_count() > KEPT.max(pool.places().len() / 4 * 3);
        if !follows_keys || mostly_free || WORK_PER_EDIT * edits.len() as u64 > budget {
            return Ok(None);
        }
        edits.list(&mut self.list)?;
        let shown = self.list.iter().filter_map(|edit| edit.1).filter(|value| !value.hidden);
        let covered =
            shown.map(|value| settings.stretched(value.point)).all(|at| nodes.index.covers([at.x, at.y]));
        let outcome = covered.then(|| repair(nodes, &self.list, budget, &mut self.scratch, &mut self.log));
        reset(&mut self.list);
        match outcome {
            Some(Ok(work)) => Ok(Some(work)),
            Some(Err(Stop::Failed(error))) => Err(error),
            Some(Err(Stop::OverBudget)) | None => Ok(None),
        }
    }
}
