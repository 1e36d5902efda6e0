//! Makes every merge again by the steady rule. Once many rows have moved, that is several times as quick as a repair.
//!
//! It goes through time in *rounds*. A round puts the glyphs that are left in a grid, queues the pairs that are due
//! before its end, and merges them in order. Each new glyph adds its own pairs. The times of the last hierarchy tell how
//! long a round should be, and its depth-first order keeps glyphs that are close in the plane close in memory.
//!
//! A grid is slow where glyphs are crowded or differ much in size. So a replay counts its work, and may give up.

use super::bond::{Bond, Member};
use super::grid::Grid;
use super::{Leeway, Rank};
use crate::map::hierarchy::Hierarchy;
use crate::map::live::build::Table;
use crate::map::live::edits::{Edits, append};
use crate::map::live::repair::{Step, Stop};
use crate::map::nodes::Nodes;
use crate::map::nodes::records::Records;
use crate::platform::greater;
use crate::rule::glyph::{Glyph, Point};
use crate::rule::ids::{Node, Row};
use crate::solve::Merge;
use crate::support::buffer::{Buffer, DynAllocator};
use crate::support::heap;

/// One in so many of the last hierarchy's times is kept, to plan the rounds by.
const SAMPLE_EVERY: usize = 16;
/// A round should merge about one in so many of its glyphs.
const GLYPHS_PER_MERGE: usize = 3;
/// The work of a pair that may be due in a round, where 1 is that of looking at a cell or a point of the grid.
const PAIR_WORK: u64 = 8;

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
    let times = replay.gather(last, edits, &mut table)?;
    replay.rows = replay.parts.len();
    replay.merges.reserve(replay.rows.saturating_sub(1))?;
    replay.parts.reserve(2 * replay.rows)?;
    replay.merge_stacks();
    while replay.parts.len() > 1 {
        // The merges by the end of the round, if they come as they did last time.
        let planned = replay.merges.len() + replay.parts.len() / GLYPHS_PER_MERGE;
        let mut later = times.iter().skip(planned / SAMPLE_EVERY).map(|&bits| f64::from_bits(bits));
        let least = replay.end * 1.25;
        replay.end = later.find(|&time| time > least).unwrap_or(greater(2.0 * replay.end, 1e-30));
        replay.round()?;
    }
    Ok(Replayed { table, merges: replay.merges, work: replay.work })
}

/// A glyph that has yet to merge, or has done so in this round.
#[derive(Clone, Copy)]
struct Part {
    point: Point,
    size: f64,
    /// As the solver numbers them. `Node::NONE` once it has merged.
    node: Node,
    former_parent: Node,
    count: u32,
    lead: Row,
    lead_weight: f64,
    /// Its place for the next round. A merge takes that of its heavier child.
    home: u32,
}

impl Part {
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

impl Pair {
    #[inline(always)]
    fn is_before(&self, other: &Self, last: &Records, parts: &[Part]) -> bool {
        if self.time == other.time { self.wins_tie(other, last, parts) } else { self.time < other.time }
    }

    #[inline(never)]
    fn wins_tie(&self, other: &Self, last: &Records, parts: &[Part]) -> bool {
        let rank = |pair: &Self| {
            let [p, q] = pair.parts.map(|at| &parts[at as usize]);
            Rank::new(
                last,
                pair.bond,
                last.space.contact(&p.glyph(), &q.glyph()),
                p.count + q.count,
                [p.lead, q.lead],
            )
        };
        rank(self) < rank(other)
    }
}

struct Replay<'a> {
    last: &'a Records,
    leeway: Leeway,
    rows: usize,
    /// Numbered as in the grid.
    parts: Buffer<Part>,
    grid: Grid,
    /// No part in the grid is larger.
    largest: f64,
    /// The result of the last search.
    near: Buffer<u32>,
    queue: Buffer<Pair>,
    merges: Buffer<Merge>,
    /// When this round ends.
    end: f64,
    work: u64,
    budget: u64,
}

impl<'a> Replay<'a> {
    fn new(last: &'a Records, allocator: DynAllocator, leeway: Leeway, budget: u64) -> Self {
        Self {
            last,
            leeway,
            rows: 0,
            parts: Buffer::new_in(allocator),
            grid: Grid::new(allocator, last.space.period),
            largest: 0.0,
            near: Buffer::new_in(allocator),
            queue: Buffer::new_in(allocator),
            merges: Buffer::new_in(allocator),
            end: 0.0,
            work: 0,
            budget,
        }
    }

    /// Fills the table, and makes a part of each shown row: the old ones depth first, and then the new ones by number.
    /// It returns a sorted sample of the last hierarchy's times, as bits.
    fn gather(&mut self, last: &Nodes, edits: &Edits, table: &mut Table) -> Step<Buffer<u64>> {
        let (mut pending, mut times) = (Buffer::new_in(edits.allocator()), Buffer::new_in(edits.allocator()));
        self.parts.reserve(2 * last.kept_count())?;
        last.root.map_or(Ok(()), |root| append(&mut pending, root))?;
        let mut merges = 0;
        while let Some(node) = pending.pop() {
            let record = &last.records[node];
            if !record.is_leaf() {
                pending.make_room(2)?;
                pending.extend([record.children[1], record.children[0]]);
                if merges % SAMPLE_EVERY == 0 {
                    append(&mut times, record.time.to_bits())?;
                }
                merges += 1;
            } else if let Some(value) = edits.of_leaf(record).filter(|value| !value.hidden) {
                table.shown.push((record.lead, value.point));
                self.add_row(record.lead, value.point, record.parent)?;
            }
        }
        let old = table.shown.len();
        for (row, value) in edits.not_shown_throughout(last) {
            append(if value.hidden { &mut table.hidden } else { &mut table.shown }, (row, value.point))?;
        }
        Table::sort(&mut table.shown[old..]);
        table.shown[old..].iter().try_for_each(|&(row, point)| self.add_row(row, point, Node::NONE))?;
        times.sort_unstable();
        Ok(times)
    }

    fn add_row(&mut self, lead: Row, point: Point, former_parent: Node) -> Step {
        let (point, node) = (self.last.settings.stretched(point), Node(self.parts.len() as u32));
        let size = self.last.size(point.weight);
        Ok(append(
            &mut self.parts,
            Part { point, size, node, former_parent, count: 1, lead, lead_weight: point.weight, home: 0 },
        )?)
    }

    /// Merges each run of rows on one spot as a binary counter does, which leaves a few parts of it. Otherwise every two
    /// rows of a stack would be a pair.
    fn merge_stacks(&mut self) {
        let mut kept = 0;
        for next in 0..self.parts.len() {
            let mut part = self.parts[next];
            while let Some(&below) = self.parts[..kept].last()
                && (below.point.x, below.point.y) == (part.point.x, part.point.y)
                && below.count <= part.count
            {
                (part, kept) = (self.merged([below, part], Bond::NONE, 0.0), kept - 1);
            }
            (self.parts[kept], kept) = (part, kept + 1);
        }
        self.parts.truncate(kept);
    }

    /// Makes the merges up to `end`.
    fn round(&mut self) -> Step {
        let count = self.parts.len();
        let (sum, largest) = self
            .parts
            .iter()
            .fold((0.0, 0.0), |(sum, most), part| (sum + part.size, greater(most, part.size)));
        // So wide that most searches meet two cells each way.
        self.grid.reset(2 * count, self.end * self.leeway.holding * (sum / count as f64 + largest))?;
        self.largest = 0.0;
        for at in 0..count as u32 {
            self.parts[at as usize].home = at;
            self.enter(at, 0.0)?;
        }
        while let Some(due) = heap::pop(&mut self.queue, |a, b| a.is_before(b, self.last, &self.parts)) {
            if self.are_alive(due.parts) {
                self.merge_or_give_way(due)?;
            }
        }
        for at in count..self.parts.len() {
            let part = self.parts[at];
            self.parts[part.home as usize] = part;
        }
        self.parts.truncate(count);
        self.parts.retain(|part| part.node != Node::NONE);
        Ok(())
    }

    #[inline]
    fn are_alive(&self, parts: [u32; 2]) -> bool {
        parts.iter().all(|&at| self.parts[at as usize].node != Node::NONE)
    }

    /// Lists in `near` the parts whose contact with this one may be no later than `contact`.
    #[inline]
    fn search(&mut self, part: &Part, contact: f64) -> Step {
        let (reach, left) = (contact * (part.size + self.largest) / 2.0, self.budget - self.work);
        self.work += self.grid.near([part.point.x, part.point.y], reach, left, &mut self.near)?;
        self.work += PAIR_WORK * self.near.len() as u64;
        if self.work <= self.budget { Ok(()) } else { Err(Stop::OverBudget) }
    }

    /// Queues the pairs of a part with those in the grid, and adds it there.
    fn enter(&mut self, at: u32, now: f64) -> Step {
        let (part, last) = (self.parts[at as usize], self.last);
        self.search(&part, self.end * self.leeway.holding)?;
        for &other_at in self.near.iter() {
            let other = &self.parts[other_at as usize];
            let contact = last.space.contact(&part.glyph(), &other.glyph());
            if other.node == Node::NONE || self.leeway.earliest(contact, now) > self.end {
                continue;
            }
            let bond = Bond::between(last, part.former_parent, other.former_parent);
            let time = self.leeway.due(contact, bond.time(last), now);
            if time <= self.end {
                self.queue.make_room(1)?;
                let pair = Pair { time, parts: [at, other_at], bond };
                heap::push(&mut self.queue, pair, |a, b| a.is_before(b, last, &self.parts));
            }
        }
        self.grid.add([part.point.x, part.point.y]);
        self.largest = greater(self.largest, part.size);
        Ok(())
    }

    /// Merges a pair that is due, or a stronger pair of one of its two parts.
    fn merge_or_give_way(&mut self, due: Pair) -> Step {
        let (mut taken, last) = (due, self.last);
        for at in due.parts {
            let part = self.parts[at as usize];
            if Bond::strongest(part.former_parent) == due.bond {
                continue;
            }
            self.search(&part, due.time * self.leeway.giving_way)?;
            for &other_at in self.near.iter().filter(|other_at| !due.parts.contains(other_at)) {
                let other = &self.parts[other_at as usize];
                if other.node != Node::NONE
                    && self.leeway.allows(last.space.contact(&part.glyph(), &other.glyph()), due.time)
                {
                    let bond = Bond::between(last, part.former_parent, other.former_parent);
                    let rival = Pair { time: due.time, parts: [at, other_at], bond };
                    if bond.weakness(last) < due.bond.weakness(last)
                        && rival.wins_tie(&taken, last, &self.parts)
                    {
                        taken = rival;
                    }
                }
            }
        }
        let merged = self.merged(taken.parts.map(|at| self.parts[at as usize]), taken.bond, due.time);
        taken.parts.into_iter().for_each(|at| self.parts[at as usize].node = Node::NONE);
        self.parts.push(merged);
        self.enter(self.parts.len() as u32 - 1, due.time)
    }

    /// Lists the merge of two parts, and returns it.
    #[inline]
    fn merged(&mut self, [p, q]: [Part; 2], bond: Bond, time: f64) -> Part {
        let placement = self.last.settings.placement;
        let first = placement.leader([&p.glyph(), &q.glyph()], |side| [p, q][side].lead_weight);
        let [heavy, light] = if first == 0 { [p, q] } else { [q, p] };
        let point = placement.merge(self.last.space, &heavy.glyph(), &light.glyph());
        let node = Node((self.rows + self.merges.len()) as u32);
        self.merges.push(Merge { heavy: heavy.node, light: light.node, merged: point, time });
        let former_parent = bond.former_parent(self.last, [p.member(), q.member()], time);
        Part {
            point,
            size: self.last.size(point.weight),
            node,
            former_parent,
            count: p.count + q.count,
            ..heavy
        }
    }
}
