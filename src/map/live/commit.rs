//! Chooses between a repair and a rebuild.
//!
//! No rule tells beforehand how much an edit will change: on an exact grid, one move can change most merges. So a
//! repair counts its work, and gives way to a rebuild once it has cost a good part of one.

use super::edits::{Edit, Edits, KEPT, reset};
use super::log::Log;
use super::nodes::Nodes;
use super::rebuild::rebuild;
use super::records::State;
use super::repair::{Goal, Repairer, Stop};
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
/// A rebuild makes the markers of a steady map jump, so there a repair may do several times the work of making every
/// merge again. Only glyphs that dwarf thousands of others take more.
const STEADY_WORK_PER_ROW: u64 = 1000;

/// How a commit was carried out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Way {
    Repair { work: u64 },
    Rebuild,
}

/// Carries out commits, and keeps what the last one did.
pub(crate) struct Committer {
    pub log: Log,
    list: Buffer<Edit>,
    repairer: Repairer,
    /// Replaces the budget, in tests.
    pub budget: Option<u64>,
    pub last_way: Way,
    /// What the hierarchy is now. A steady map's is exact until its first repair.
    reached: Goal,
}

impl Committer {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self {
            log: Log::new_in(allocator),
            list: Buffer::new_in(allocator),
            repairer: Repairer::new_in(allocator),
            budget: None,
            last_way: Way::Rebuild,
            reached: Goal::Exact,
        }
    }

    /// Applies the edits. After an error `nodes` is as it was.
    pub fn commit(
        &mut self,
        options: &MapOptions,
        nodes: &mut Nodes,
        edits: &Edits,
        row_count: usize,
        goal: Goal,
    ) -> Result<()> {
        self.log.clear();
        self.last_way = if goal == Goal::Exact && self.reached != Goal::Exact {
            Way::Rebuild
        } else if edits.len() == 0 {
            Way::Repair { work: 0 }
        } else {
            self.try_repair(nodes, edits, goal)?
        };
        if self.last_way == Way::Rebuild {
            rebuild(options, nodes, edits, row_count, &mut self.log).inspect_err(|_| self.log.clear())?;
            self.reached = Goal::Exact;
        }
        nodes.row_count = row_count;
        Ok(())
    }

    /// Repairs, unless a rebuild is needed or better.
    fn try_repair(&mut self, nodes: &mut Nodes, edits: &Edits, goal: Goal) -> Result<Way> {
        let Some(budget) = self.budget_for(nodes, edits.len(), goal) else { return Ok(Way::Rebuild) };
        edits.list(&mut self.list)?;
        let outcome = (is_covered(nodes, &self.list)
            && (goal == Goal::Exact || keeps_most(nodes, &self.list)))
        .then(|| self.repairer.repair(nodes, &self.list, goal, budget, &mut self.log));
        reset(&mut self.list);
        match outcome {
            Some(Ok(work)) => {
                self.reached = goal;
                Ok(Way::Repair { work })
            }
            Some(Err(Stop::Failed(error))) => Err(error),
            Some(Err(Stop::OverBudget)) | None => Ok(Way::Rebuild),
        }
    }

    /// The work that a repair may do, unless none should be tried.
    fn budget_for(&self, nodes: &Nodes, edits: usize, goal: Goal) -> Option<u64> {
        let (settings, arena) = (&nodes.records.settings, &nodes.records.arena);
        let (rows, edits) = (nodes.kept_count() as u64, edits as u64);
        // Only a rebuild gives the memory of removed rows back.
        if arena.free_count() > KEPT.max(arena.places().len() / 4 * 3) {
            return None;
        }
        if goal != Goal::Exact {
            return Some(self.budget.unwrap_or(LEAST_BUDGET + STEADY_WORK_PER_ROW * (rows + edits)));
        }
        let per_row = if settings.size.is_uncapped() { WORK_PER_ROW_UNCAPPED } else { WORK_PER_ROW };
        let budget = self.budget.unwrap_or(LEAST_BUDGET + per_row * rows);
        // The other engines settle ties in their own ways, which only they can follow.
        (settings.engine == EngineKind::BoxTree && WORK_PER_EDIT * edits <= budget).then_some(budget)
    }
}

/// Whether the index has cells for every row that the edits show.
fn is_covered(nodes: &Nodes, edits: &[Edit]) -> bool {
    let shown = edits.iter().filter_map(|edit| edit.1).filter(|value| !value.hidden);
    shown
        .map(|value| nodes.records.settings.stretched(value.point))
        .all(|at| nodes.index.covers([at.x, at.y]))
}

/// Whether at most a third of the rows come or go. Beyond that the last hierarchy says little of the next, and people
/// expect the exact picture, as after a filter.
fn keeps_most(nodes: &Nodes, edits: &[Edit]) -> bool {
    let (mut came, mut went) = (0, 0);
    for &(row, value) in edits {
        let was_shown = nodes.leaves.get(row).is_some_and(|leaf| nodes.records[leaf].state != State::Hidden);
        let is_shown = value.is_some_and(|value| !value.hidden);
        came += usize::from(is_shown && !was_shown);
        went += usize::from(was_shown && !is_shown);
    }
    came + went <= (nodes.kept_count() + came) / 3
}
