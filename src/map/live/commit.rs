//! Chooses how to carry out a commit: by a repair, a replay or a rebuild.
//!
//! No rule tells beforehand how much an edit will change: on an exact grid, one move can change most merges. So a
//! repair counts its work, and gives way to a rebuild once it has cost too much. A replay gives way to a repair.

use core::ops::ControlFlow;

use super::budget::{Step, Stop};
use super::build::{Table, assemble, build};
use super::edits::{Edit, Edits};
use super::lists::{KEPT, reset};
use super::log::Log;
use super::repair::{Goal, Repairer};
use super::replace::replace;
use super::steady::Leeway;
use super::steady::replay::{Replayed, replay};
use crate::error::Result;
use crate::kinetic::options::EngineKind;
use crate::map::hierarchy::Hierarchy;
use crate::map::nodes::Nodes;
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
const STEADY_WORK_PER_ROW: u64 = 500;
/// A steady map is replayed once more than one in so many of its rows are edited.
const ROWS_PER_REPLAYED_EDIT: usize = 32;
/// The work that a replay may do for each row, in its own units. With more, a repair is quicker.
const REPLAY_WORK_PER_ROW: u64 = 300;
/// Either may do this much on any steady map, which takes some milliseconds.
const LEAST_STEADY_BUDGET: u64 = 1 << 22;

/// How a commit was carried out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Way {
    Repair { work: u64 },
    Replay { work: u64 },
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
        let commit = Commit { options, nodes, edits, row_count };
        self.last_way = self.carry_out(commit, goal).inspect_err(|_| self.log.clear())?;
        if self.last_way == Way::Rebuild {
            self.reached = Goal::Exact;
        } else if edits.len() > 0 {
            self.reached = goal;
        }
        nodes.row_count = row_count;
        Ok(())
    }

    fn carry_out(&mut self, mut commit: Commit, goal: Goal) -> Result<Way> {
        let outcome = match goal {
            // An exact repair cannot start from a steady hierarchy.
            Goal::Exact if self.reached != Goal::Exact => Err(Stop::GaveUp),
            _ if commit.edits.len() == 0 => Ok(Way::Repair { work: 0 }),
            Goal::Exact => self.repair_exactly(&mut commit),
            Goal::Steady(leeway) => self.keep_steady(&mut commit, leeway),
        };
        match outcome {
            Ok(way) => Ok(way),
            Err(Stop::Failed(error)) => Err(error),
            Err(Stop::GaveUp) => self.rebuild(commit).map(|()| Way::Rebuild),
        }
    }

    fn repair_exactly(&mut self, commit: &mut Commit) -> Step<Way> {
        let (settings, rows) = (&commit.options.settings, commit.nodes.kept_count() as u64);
        let per_row = if settings.size.is_uncapped() { WORK_PER_ROW_UNCAPPED } else { WORK_PER_ROW };
        let budget = self.budget.unwrap_or(LEAST_BUDGET + per_row * rows);
        // A map of under two rows has used no tree yet, but its next build would.
        let follows_keys = commit.nodes.follows_keys && settings.engine != EngineKind::RangeTree;
        if !follows_keys || WORK_PER_EDIT * commit.edits.len() as u64 > budget || !commit.fits_in_place() {
            return Err(Stop::GaveUp);
        }
        self.repair(commit, Goal::Exact, budget)
    }

    fn keep_steady(&mut self, commit: &mut Commit, leeway: Leeway) -> Step<Way> {
        if !commit.keeps_most_rows() {
            return Err(Stop::GaveUp);
        }
        let (rows, edits) = (commit.nodes.kept_count(), commit.edits.len());
        // A search covers an area that grows with the square of the slack.
        let searches = ((rows + edits) as f64 * leeway.giving_way * leeway.giving_way) as u64;
        let budget = |per_row: u64| LEAST_STEADY_BUDGET + per_row * searches;
        let many = self.budget.is_none() && edits > 1 + rows / ROWS_PER_REPLAYED_EDIT;
        if many || !commit.fits_in_place() {
            match self.replay(commit, leeway, budget(REPLAY_WORK_PER_ROW)) {
                Err(Stop::GaveUp) if commit.fits_in_place() => {}
                outcome => return outcome,
            }
        }
        self.repair(commit, Goal::Steady(leeway), self.budget.unwrap_or(budget(STEADY_WORK_PER_ROW)))
    }

    fn repair(&mut self, commit: &mut Commit, goal: Goal, budget: u64) -> Step<Way> {
        commit.edits.list(&mut self.list)?;
        let outcome = self.repairer.repair(commit.nodes, &self.list, goal, budget, &mut self.log);
        reset(&mut self.list);
        outcome.map(|work| Way::Repair { work })
    }

    fn replay(&mut self, commit: &mut Commit, leeway: Leeway, budget: u64) -> Step<Way> {
        let Replayed { table, merges, work } =
            replay(commit.nodes, commit.edits, commit.row_count, leeway, budget)?;
        let new = assemble(commit.options, &table, &merges, &mut |_| Ok(()))?;
        drop((table, merges));
        replace(commit.options.allocator, commit.nodes, new, &mut self.log)?;
        Ok(Way::Replay { work })
    }

    fn rebuild(&mut self, Commit { options, nodes, edits, row_count }: Commit) -> Result<()> {
        let table = Table::edited(nodes, edits, row_count)?;
        let new = build(options, &table, &mut |_| ControlFlow::Continue(()))?;
        drop(table);
        replace(options.allocator, nodes, new, &mut self.log)
    }
}

/// What one commit works on.
struct Commit<'a> {
    options: &'a MapOptions,
    nodes: &'a mut Nodes,
    edits: &'a Edits,
    row_count: usize,
}

impl Commit<'_> {
    /// Whether the storage can stay. Its index must have cells for every row that the edits show, and only a new one
    /// gives the memory of removed rows back.
    fn fits_in_place(&self) -> bool {
        let Nodes { records, index, .. } = &*self.nodes;
        let shown = self.edits.iter().filter_map(|edit| edit.1).filter(|value| !value.hidden);
        records.arena.free_count() <= KEPT.max(records.arena.places().len() / 4 * 3)
            && shown.map(|value| records.settings.stretched(value.point)).all(|at| index.covers([at.x, at.y]))
    }

    /// Whether at most a third of the rows come or go. Beyond that the last hierarchy says little of the next, and
    /// people expect the exact picture, as after a filter.
    fn keeps_most_rows(&self) -> bool {
        let (mut came, mut went) = (0, 0);
        for (row, value) in self.edits.iter() {
            let (was_shown, is_shown) =
                (self.nodes.shown_leaf(row).is_some(), value.is_some_and(|value| !value.hidden));
            came += usize::from(is_shown && !was_shown);
            went += usize::from(was_shown && !is_shown);
        }
        came + went <= (self.nodes.kept_count() + came) / 3
    }
}
