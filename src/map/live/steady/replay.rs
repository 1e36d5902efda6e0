//! Makes every merge again by the steady rule. Once many rows have moved, that is several times as quick as a repair.
//!
//! It goes through time in *rounds*. A round puts the glyphs that are left in a grid, queues the pairs that are due
//! before its end, and merges them in order. Each new glyph adds its own pairs. The times of the last hierarchy tell how
//! long a round should be, and its depth-first order keeps glyphs that are close in the plane close in memory.
//!
//! A grid is slow where glyphs differ much in size, or many come to share a spot. So a replay counts its work, and may give up.

use core::ops::ControlFlow;

use super::bond::{Bond, Former, Member};
use super::grid::Grid;
use super::{Leeway, Rank};
use crate::map::hierarchy::Hierarchy;
use crate::map::live::budget::{Budget, Step, Stop};
use crate::map::live::build::Table;
use crate::map::live::edits::{Edits, Value};
use crate::map::live::lists::append;
use crate::map::nodes::Nodes;
use crate::map::nodes::records::Records;
use crate::platform::lanes::{prefetch, prefetch_at};
use crate::platform::{greater, lesser};
use crate::rule::glyph::{Glyph, Point};
use crate::rule::ids::{Node, Row};
use crate::solve::Merge;
use crate::support::arena::NONE;
use crate::support::buffer::{Buffer, DynAllocator};
use crate::support::{heap, sort};

/// One in so many of the last hierarchy's times is kept, to plan the rounds by.
const SAMPLE_EVERY: usize = 16;
/// A round should merge about one in so many of its glyphs.
const GLYPHS_PER_MERGE: usize = 5;
/// A round starts with no more pairs for each glyph, beyond a few. A square grid has four that are due together.
const PAIRS_PER_GLYPH: usize = 6;
const FEW_PAIRS: usize = 4096;
/// A glyph with more pairs makes the round shorter, if it can be.
const CROWD: usize = 24;
/// A round ends at least so many times as late as the one before.
const LEAST_GROWTH: f64 = 1.25;
/// The work of a neighbour, where 1 is that of a step towards a bond.
const NEIGHBOUR_WORK: u64 = 8;
/// How many pairs ahead their data is asked for.
const AHEAD: usize = 8;

/// The rows after the edits, their merges as the solver would list them, and the work that it took.
pub(crate) struct Replayed {
    pub table: Table,
    pub merges: Buffer<Merge>,
    pub work: u64,
}

pub(crate) fn replay(
    last: &Nodes,
    edits: &Edits,
    row_count: usize,
    leeway: Leeway,
    budget: u64,
) -> Step<Replayed> {
    let allocator = edits.allocator();
    let mut replay = Replay::new(&last.records, allocator, leeway, budget);
    let mut table = Table::new(allocator, last.kept_count() + edits.len(), row_count)?;
    replay.gather(last, edits, &mut table)?;
    let mut times = Buffer::new_in(allocator);
    times.reserve(replay.past.len().div_ceil(SAMPLE_EVERY))?;
    times.extend(replay.past.iter().step_by(SAMPLE_EVERY).map(|merge| merge.time));
    sort::by_key(&mut times, |&time| time);
    replay.merge_stacks();
    let (mut listed, mut heap) = (Buffer::new_in(allocator), Buffer::new_in(allocator));
    while replay.parts.len() > 1 {
        // The merges by the end of the round, if they come as they did last time.
        let planned = replay.merges.len() + replay.parts.len() / GLYPHS_PER_MERGE;
        let least = replay.end * LEAST_GROWTH;
        let later = times.iter().skip(planned / SAMPLE_EVERY).find(|&&time| time > least);
        replay.end = later.copied().unwrap_or(greater(2.0 * replay.end, 1e-30));
        replay.round(least, &mut listed, &mut heap)?;
    }
    Ok(Replayed { table, merges: replay.merges, work: replay.budget.spent.get() })
}

/// A glyph that has yet to merge, or has done so in this round.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Part {
    point: Point,
    size: f64,
    /// As the solver numbers them.
    node: Node,
    former_parent: Node,
    count: u32,
    lead: Row,
    lead_weight: f64,
}

impl Part {
    #[inline]
    fn centre(&self) -> [f64; 2] {
        [self.point.x, self.point.y]
    }

    #[inline]
    fn glyph(&self) -> Glyph {
        let Point { x, y, weight } = self.point;
        Glyph { id: self.lead.0.into(), x, y, weight, size: self.size }
    }

    #[inline]
    fn member(&self) -> Member {
        let Self { former_parent, count, lead, .. } = *self;
        Member { former_parent, count, weight: self.point.weight, lead }
    }
}

/// Two parts that are due to merge.
#[derive(Clone, Copy)]
struct Pair {
    time: f64,
    parts: [u32; 2],
    bond: Bond,
}

struct Replay<'a> {
    /// For its rule.
    last: &'a Records,
    /// The last hierarchy's merges.
    past: Buffer<Former>,
    leeway: Leeway,
    rows: usize,
    parts: Buffer<Part>,
    /// Each part's place for the next round, or `NONE` once it has merged. A merge takes that of its first child.
    homes: Buffer<u32>,
    grid: Grid,
    /// No part in the grid is larger.
    largest: f64,
    merges: Buffer<Merge>,
    /// When this round ends.
    end: f64,
    budget: Budget,
}

impl<'a> Replay<'a> {
    fn new(last: &'a Records, allocator: DynAllocator, leeway: Leeway, budget: u64) -> Self {
        Self {
            last,
            past: Buffer::new_in(allocator),
            leeway,
            rows: 0,
            parts: Buffer::new_in(allocator),
            homes: Buffer::new_in(allocator),
            grid: Grid::new(allocator, last.space.period),
            largest: 0.0,
            merges: Buffer::new_in(allocator),
            end: 0.0,
            budget: Budget::new(budget),
        }
    }

    /// Fills the table, and makes a part of each shown row: the old ones depth first, and then the new ones by number.
    fn gather(&mut self, last: &Nodes, edits: &Edits, table: &mut Table) -> Step {
        let (mut pending, mut former_parents) =
            (Buffer::new_in(edits.allocator()), Buffer::new_in(edits.allocator()));
        former_parents.reserve(last.kept_count())?;
        self.past.reserve(last.kept_count())?;
        last.root.map_or(Ok(()), |root| append(&mut pending, (root, Node::NONE)))?;
        while let Some((node, parent)) = pending.pop() {
            let record = &last.records[node];
            last.records.prefetch(Node(node.0.saturating_sub(16)));
            if record.is_leaf() {
                table.shown.push((record.lead, record.point));
                former_parents.push(parent);
            } else {
                // The lighter child comes first, which after a build reads the records one after another.
                pending.make_room(2)?;
                pending.extend(record.children.map(|child| (child, Node(self.past.len() as u32))));
                self.past.push(Former { time: record.time, count: record.count, parent });
            }
        }
        let mut kept = 0;
        for at in 0..table.shown.len() {
            table.shown.get(at + 2 * AHEAD).inspect(|later| edits.prefetch(later.0));
            let (row, point) = table.shown[at];
            if let Some(Value { point, hidden: false }) =
                edits.waiting(row).unwrap_or(Some(Value { point, hidden: false }))
            {
                (table.shown[kept], former_parents[kept], kept) =
                    ((row, point), former_parents[at], kept + 1);
            }
        }
        table.shown.truncate(kept);
        for (row, value) in edits.not_shown_throughout(last) {
            append(if value.hidden { &mut table.hidden } else { &mut table.shown }, (row, value.point))?;
        }
        Table::sort(&mut table.shown[kept..]);
        self.rows = table.shown.len();
        self.merges.reserve(self.rows.saturating_sub(1))?;
        self.parts.reserve(2 * self.rows)?;
        self.homes.reserve(2 * self.rows)?;
        self.parts.extend(table.shown.iter().enumerate().map(|(at, &(lead, point))| Part {
            point: last.records.settings.stretched(point),
            size: last.records.size(point.weight),
            node: Node(at as u32),
            former_parent: if at < kept { former_parents[at] } else { Node::NONE },
            count: 1,
            lead,
            lead_weight: point.weight,
        }));
        Ok(())
    }

    /// Merges most of each run of rows on one spot, since otherwise every two of them would be a pair. First come the
    /// merges of last time, so that a stack that has not changed keeps its ids. The rest go as in a binary counter.
    fn merge_stacks(&mut self) {
        for as_before in [true, false] {
            if self.parts.windows(2).all(|two| two[0].centre() != two[1].centre()) {
                return;
            }
            let mut kept = 0;
            for next in 0..self.parts.len() {
                let mut part = self.parts[next];
                while let Some(&below) =
                    self.parts[..kept].last().filter(|below| below.centre() == part.centre())
                {
                    let bond = match as_before {
                        true if below.former_parent == part.former_parent
                            && part.former_parent != Node::NONE =>
                        {
                            Bond::strongest(part.former_parent)
                        }
                        false if below.count <= part.count => Bond::NONE,
                        _ => break,
                    };
                    (part, kept) = (self.merged([part, below], bond, 0.0), kept - 1);
                }
                (self.parts[kept], kept) = (part, kept + 1);
            }
            self.parts.truncate(kept);
        }
    }

    /// Makes the merges up to `end`, which it may lower as far as `least`. The pairs that it starts with are `listed`, and
    /// those of new parts go to the `heap`.
    fn round(&mut self, least: f64, listed: &mut Buffer<Pair>, heap: &mut Buffer<Pair>) -> Step {
        let count = self.parts.len();
        while let ControlFlow::Break(first) = self.list_pairs(least, listed)? {
            let mean =
                listed[first..].iter().map(|pair| pair.time).sum::<f64>() / (listed.len() - first) as f64;
            if self.end <= least || mean == 0.0 {
                return Err(Stop::GaveUp);
            }
            self.end = greater(mean / 2.0, least);
        }
        sort::by(listed, |p, q| self.is_before(p, q));
        self.run_round(listed, heap)?;
        for at in count..self.parts.len() {
            let home = self.homes[at];
            if home != NONE {
                (self.parts[home as usize], self.homes[home as usize]) = (self.parts[at], home);
            }
        }
        let mut kept = 0;
        for at in 0..count {
            self.parts[kept] = self.parts[at];
            kept += usize::from(self.homes[at] != NONE);
        }
        self.parts.truncate(kept);
        Ok(())
    }

    /// Fills the grid, and lists the pairs that are due by `end`. If those from some place on are too many, it breaks
    /// off with that place.
    fn list_pairs(&mut self, least: f64, pairs: &mut Buffer<Pair>) -> Step<ControlFlow<usize>> {
        let count = self.parts.len();
        let (sum, largest) = self
            .parts
            .iter()
            .fold((0.0, 0.0), |(sum, most), part| (sum + part.size, greater(most, part.size)));
        // So wide that most searches meet two cells each way.
        self.grid.reset(count, self.end * self.leeway.holding * (sum / count as f64 + largest))?;
        self.largest = 0.0;
        pairs.clear();
        self.homes.clear();
        self.homes.extend(0..count as u32);
        for at in 0..count {
            self.parts.get(at + AHEAD).inspect(|later| self.grid.prefetch(later.centre()));
            let before = pairs.len();
            self.enter(at as u32, 0.0, pairs)?;
            // A crowd, such as a depot, merges long before the rest, and would have a pair for every two of its glyphs.
            if pairs.len() - before > CROWD
                && self.end > least
                && pairs[before..].iter().any(|pair| pair.time > 0.0)
            {
                return Ok(ControlFlow::Break(before));
            }
            if pairs.len() > FEW_PAIRS + PAIRS_PER_GLYPH * count {
                return Ok(ControlFlow::Break(0));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Takes the pairs in order, from the list or from the heap.
    fn run_round(&mut self, mut listed: &[Pair], heap: &mut Buffer<Pair>) -> Step {
        loop {
            let due = match listed.split_first() {
                Some((&first, rest)) if heap.first().is_none_or(|least| !self.is_before(least, &first)) => {
                    listed = rest;
                    self.prefetch(rest);
                    Some(first)
                }
                _ => heap::pop(heap, |p, q| self.is_before(p, q)),
            };
            let (Some(due), old) = (due, heap.len()) else { return Ok(()) };
            if self.is_alive(due.parts[0]) & self.is_alive(due.parts[1]) {
                self.merge_or_give_way(due, heap)?;
                (old..heap.len())
                    .for_each(|new| heap::sift_up(&mut heap[..=new], |p, q| self.is_before(p, q)));
            }
        }
    }

    #[inline(always)]
    fn is_before(&self, p: &Pair, q: &Pair) -> bool {
        if p.time == q.time { self.wins_tie(p, q) } else { p.time < q.time }
    }

    #[inline(never)]
    fn wins_tie(&self, p: &Pair, q: &Pair) -> bool {
        let rank = |pair: &Pair| {
            let [p, q] = pair.parts.map(|at| &self.parts[at as usize]);
            let contact = self.last.space.contact(&p.glyph(), &q.glyph());
            Rank::new(pair.bond.weakness(&*self.past), contact, p.count + q.count, [p.lead, q.lead])
        };
        rank(p) < rank(q)
    }

    /// Pairs that follow each other in time lie anywhere in memory.
    #[inline(always)]
    fn prefetch(&self, coming: &[Pair]) {
        for at in coming.get(2 * AHEAD).into_iter().flat_map(|later| later.parts) {
            prefetch(&self.homes[at as usize]);
            // Its neighbours in memory are often those in the plane.
            (-1..2).for_each(|beside| {
                prefetch_at(self.parts.as_ptr().wrapping_add(at as usize).wrapping_offset(beside))
            });
        }
        if let Some(later) = coming.get(AHEAD) {
            let parts = later.parts.map(|at| &self.parts[at as usize]);
            self.grid.prefetch(parts[0].centre());
            parts.iter().filter_map(|part| self.past.get(part.former_parent.index())).for_each(prefetch);
        }
    }

    #[inline]
    fn is_alive(&self, at: u32) -> bool {
        self.homes[at as usize] != NONE
    }

    /// Visits the parts that are alive, and whose contact with this one may be no later than `contact`.
    #[inline(always)]
    fn search(&self, part: &Part, contact: f64, mut visit: impl FnMut(u32, &Part) -> Step) -> Step {
        self.grid.near(
            part.centre(),
            contact * (part.size + self.largest) / 2.0,
            &self.budget,
            #[inline(always)]
            |at| {
                self.budget.spend(NEIGHBOUR_WORK)?;
                if self.is_alive(at) { visit(at, &self.parts[at as usize]) } else { Ok(()) }
            },
        )
    }

    #[inline]
    fn bond(&self, parts: [&Part; 2], latest: f64) -> Bond {
        Bond::between(&*self.past, parts.map(|part| part.former_parent), latest, &self.budget.spent)
    }

    /// Adds the pairs of a part with those in the grid to `pairs`, and the part to the grid.
    #[inline(always)]
    fn enter(&mut self, at: u32, now: f64, pairs: &mut Buffer<Pair>) -> Step {
        let part = &self.parts[at as usize];
        self.search(
            part,
            self.end * self.leeway.holding,
            #[inline(always)]
            |other_at, other| {
                let contact = self.last.space.contact(&part.glyph(), &other.glyph());
                let bond = self.bond([part, other], self.leeway.latest_bond(greater(contact, now)));
                let time = self.leeway.due(contact, bond.time(&*self.past), now);
                // Which pairs are due in this round is hard to predict, so each is added, and a late one taken off.
                append(pairs, Pair { time, parts: [at, other_at], bond })?;
                pairs.truncate(pairs.len() - usize::from(time > self.end));
                Ok(())
            },
        )?;
        self.largest = greater(self.largest, part.size);
        Ok(self.grid.add(at, part.centre())?)
    }

    /// Merges a pair that is due, or a stronger pair of one of its two parts.
    fn merge_or_give_way(&mut self, due: Pair, pairs: &mut Buffer<Pair>) -> Step {
        let (mut taken, latest) =
            (due, lesser(due.bond.time(&*self.past), self.leeway.latest_bond(due.time)));
        for at in due.parts {
            let part = &self.parts[at as usize];
            if Bond::strongest(part.former_parent) == due.bond {
                continue;
            }
            self.search(part, due.time * self.leeway.giving_way, |other_at, other| {
                let contact = self.last.space.contact(&part.glyph(), &other.glyph());
                if !due.parts.contains(&other_at) && self.leeway.allows(contact, due.time) {
                    let rival = Pair {
                        time: due.time,
                        parts: [at, other_at],
                        bond: self.bond([part, other], latest),
                    };
                    if rival.bond.weakness(&*self.past) < due.bond.weakness(&*self.past)
                        && self.wins_tie(&rival, &taken)
                    {
                        taken = rival;
                    }
                }
                Ok(())
            })?;
        }
        let merged = self.merged(taken.parts.map(|at| self.parts[at as usize]), taken.bond, due.time);
        let [home, _] = taken.parts.map(|at| core::mem::replace(&mut self.homes[at as usize], NONE));
        self.parts.push(merged);
        self.homes.push(home);
        self.enter(self.parts.len() as u32 - 1, due.time, pairs)
    }

    /// Lists the merge of two parts, and returns it.
    #[inline]
    fn merged(&mut self, pair: [Part; 2], bond: Bond, time: f64) -> Part {
        let (placement, glyphs) = (self.last.settings.placement, pair.each_ref().map(Part::glyph));
        let first = placement.leader(glyphs.each_ref(), |side| pair[side].lead_weight);
        let (heavy, light) = (&pair[first], &pair[1 - first]);
        let point = placement.merge(self.last.space, &glyphs[first], &glyphs[1 - first]);
        let node = Node((self.rows + self.merges.len()) as u32);
        self.merges.push(Merge { heavy: heavy.node, light: light.node, merged: point, time });
        let former_parent =
            bond.former_parent(&*self.past, pair.each_ref().map(Part::member), time, &self.budget.spent);
        Part {
            point,
            size: self.last.size(point.weight),
            node,
            former_parent,
            count: heavy.count + light.count,
            ..*heavy
        }
    }
}
