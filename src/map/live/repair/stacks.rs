//! The first part of a repair: it takes the edited rows out of the hierarchy, and puts their new leaves in.
//!
//! The rows on one spot are a *stack*. They merge at time 0, before anything else and whatever lies round them, so the
//! rest of the repair sees only the top of each stack. A lone row is a stack of one. Every stack that gains or loses a
//! row is taken apart into *loose* pieces, and put together again.
//!
//! The exact rule fixes the order of the merges within a stack, so there the pieces are its leaves. A steady map is
//! free to choose, and only breaks one path: the pieces are the subtrees beside it, about log n of them.

use core::ops::Range;

use super::Goal;
use super::pass::{Pass, Scratch};
use crate::map::live::budget::Step;
use crate::map::live::edits::Edit;
use crate::map::live::lists::append;
use crate::map::live::steady::bond::Member;
use crate::map::nodes::index::cells::{Cell, LANES, lanes_where};
use crate::map::nodes::index::coarse::Coarse;
use crate::map::nodes::records::{Record, Records, State};
use crate::rule::glyph::Point;
use crate::rule::ids::Node;
use crate::rule::stack::Stack;
use crate::support::sort;

/// The work of one node of a stack, where 1 is that of scanning a block of the index.
const NODE_WORK: u64 = 6;
/// Once a repair has destroyed more nodes than this, most of the index that it needs is in the cache.
const FEW_NODES: usize = 4096;

impl Pass<'_> {
    /// Afterwards every stack that changed is whole again, and its top is open and listed in `tops`.
    pub fn apply(&mut self, edits: &[Edit]) -> Step {
        self.scratch.leaves.make_room(edits.len())?;
        for &(row, value) in edits {
            let old = self.nodes.shown_leaf(row);
            old.map_or(Ok(()), |old| self.take_out(old))?;
            self.make_room()?;
            let records = &mut self.nodes.records;
            let parent = old.map_or(Node::NONE, |old| records[old].parent);
            let leaf = value.map(|value| Node(records.arena.add(Record { parent, ..value.leaf(row) })));
            self.scratch.leaves.push(leaf);
            self.came.extend(leaf.filter(|&leaf| records[leaf].state == State::Loose));
        }
        for new in 0..self.came.len() {
            append(&mut self.scratch.loose, self.came[new])?;
            if let Some(top) = self.stack_at(self.nodes.records.centre(self.came[new]))? {
                self.detach(top)?;
                self.open_up(top)?;
            }
        }
        // Some that were opened have come loose since, and will search at once.
        let records = &self.nodes.records;
        self.scratch.opened.retain(|&node| records[node].state == State::Open);
        self.restack()
    }

    /// Destroys a leaf and all its ancestors.
    fn take_out(&mut self, leaf: Node) -> Step {
        let (records, mut piece) = (&self.nodes.records, leaf);
        while records[piece].state != State::Loose && !records[piece].is_indexed() {
            piece = records[piece].parent;
        }
        if records[piece].state != State::Loose {
            self.detach(piece)?;
        }
        if self.goal == Goal::Exact {
            self.open_up(piece)?;
        } else {
            let mut node = leaf;
            while node != piece {
                let sibling = self.nodes.records.sibling(node);
                node = self.nodes.records[node].parent;
                self.destroy(node)?;
                self.loosen(sibling)?;
            }
        }
        self.destroy(leaf)
    }

    /// The top of the stack on a spot, unless there is none or it has been taken apart.
    fn stack_at(&mut self, spot: [f64; 2]) -> Step<Option<Node>> {
        let mut cell = self.nodes.index.locate(spot, 0.0);
        let (index, records) = (&self.nodes.index, &self.nodes.records);
        while cell != Cell::NONE {
            let quad = &index.quads[cell.quad()];
            let [x, y] = quad.steps(cell.quadrant(), spot);
            for block in index.blocks_of(cell).take_while(|_| quad.born[cell.quadrant()] == 0.0) {
                self.budget.spend(1)?;
                let near = lanes_where(|lane| {
                    (block.x[lane] == x) & (block.y[lane] == y) & (block.born[lane] == Coarse::ZERO)
                });
                for node in (0..LANES).filter(|lane| near >> lane & 1 == 1).map(|lane| block.node[lane]) {
                    if records[node].time == 0.0 && records.centre(node) == spot {
                        return Ok(Some(node));
                    }
                }
            }
            cell = quad.parent;
        }
        Ok(None)
    }

    /// Destroys the merges above a stack, and makes all of it one loose piece.
    fn detach(&mut self, top: Node) -> Step {
        if self.scratch.went.len() < FEW_NODES {
            self.nodes.index.prefetch_round(self.nodes.records.centre(top));
        }
        self.cut(top)?;
        self.leave(top)?;
        self.loosen(top)
    }

    fn loosen(&mut self, node: Node) -> Step {
        self.nodes.records[node].state = State::Loose;
        append(&mut self.scratch.loose, node)?;
        self.budget.spend(NODE_WORK)
    }

    /// Breaks a loose piece up so that rows can join it: into its leaves, or on a steady map along its smaller side.
    fn open_up(&mut self, mut piece: Node) -> Step {
        let mut next = self.scratch.loose.len();
        loop {
            let Record { children: [p, q], count, .. } = self.nodes.records[piece];
            if count > 1 {
                self.destroy(piece)?;
                self.loosen(p)?;
                self.loosen(q)?;
            }
            let records = &self.nodes.records;
            piece = match self.goal {
                Goal::Exact if next < self.scratch.loose.len() => self.scratch.loose[next],
                Goal::Steady(_) if count > 1 => [p, q][usize::from(records[q].count <= records[p].count)],
                _ => return Ok(()),
            };
            next += 1;
        }
    }

    /// Puts the loose pieces of each spot together.
    fn restack(&mut self) -> Step {
        let (records, loose, goal) = (&self.nodes.records, &mut self.scratch.loose, self.goal);
        loose.retain(|&piece| records[piece].state == State::Loose);
        sort::by_key(loose, |&piece| {
            (records.centre(piece), bulk(&records[piece], goal), records[piece].lead)
        });
        let mut start = 0;
        while let Some(&first) = self.scratch.loose.get(start) {
            let (records, rest) = (&self.nodes.records, &self.scratch.loose[start..]);
            let count =
                rest.iter().take_while(|&&piece| records.centre(piece) == records.centre(first)).count();
            let top = self.stack(start..start + count)?;
            self.nodes.records[top].state = State::Open;
            append(&mut self.scratch.tops, top)?;
            start += count;
        }
        Ok(())
    }

    /// Merges some loose pieces of one spot, sorted by [`bulk`] and row, and returns their top.
    fn stack(&mut self, pieces: Range<usize>) -> Step<Node> {
        let Scratch { stacked, loose, .. } = &mut *self.scratch;
        stacked.clear();
        stacked.make_room(2 * pieces.len())?;
        stacked.extend(loose[pieces].iter().copied());
        let (mut top, mut order) = (stacked[0], Stack::new(stacked.len()));
        while let Some(pair) =
            order.next_pair(|at| bulk(&self.nodes.records[self.scratch.stacked[at]], self.goal))
        {
            top = self.join(self.merged(pair.map(|at| self.scratch.stacked[at]), [0, 1]).0)?;
            self.scratch.stacked.push(top);
        }
        Ok(top)
    }

    /// The merge of two nodes on one spot: the one that they had before, if there is one, so that it keeps its id.
    fn join(&mut self, children: [Node; 2]) -> Step<Node> {
        self.budget.spend(NODE_WORK)?;
        if let Some(merge) = former_merge(&self.nodes.records, children) {
            self.nodes.records.adopt(merge);
            return Ok(merge);
        }
        self.make_room()?;
        let records = &mut self.nodes.records;
        let ([x, y], [heavy, light]) =
            (records.centre(children[0]), children.map(|child| records[child].point.weight));
        let former_parent = Member::heavier_parent(children.map(|child| Member::of(records, child)));
        let merge = records.add_merge(children, Point { x, y, weight: heavy + light }, 0.0);
        records[merge].parent = former_parent;
        self.came.push(merge);
        Ok(merge)
    }
}

/// What a stack is balanced by. The rule goes by weight, and counting rows keeps a stack shallow whatever they weigh.
fn bulk(record: &Record, goal: Goal) -> f64 {
    if goal == Goal::Exact { record.point.weight } else { record.count.into() }
}

fn former_merge(records: &Records, children: [Node; 2]) -> Option<Node> {
    Some(records[children[0]].parent)
        .filter(|&parent| parent != Node::NONE && records[parent].children == children)
}
