//! The first part of a repair: it takes the edited rows out of the hierarchy, and puts their new leaves in.
//!
//! The rows on one spot are a *stack*. They merge at time 0, before anything else and whatever lies round them, so the
//! rest of the repair sees only the top of each stack. A lone row is a stack of one. Every stack that gains or loses a
//! row is taken apart and put together again.

use super::pass::{Pass, Step};
use crate::map::live::edits::{Edit, append};
use crate::map::live::index::cells::{Cell, LANES, lanes_where};
use crate::map::live::index::coarse::Coarse;
use crate::map::live::records::{Records, State};
use crate::rule::glyph::Point;
use crate::rule::ids::Node;

/// The work of one node of a stack, where 1 is that of scanning a block of the index.
const NODE_WORK: u64 = 6;

impl Pass<'_> {
    pub fn apply(&mut self, edits: &[Edit]) -> Step {
        self.scratch.leaves.make_room(edits.len())?;
        for &(row, value) in edits {
            if let Some(leaf) = self.nodes.leaves.get(row) {
                self.take_out(leaf)?;
            }
            self.make_room()?;
            let leaf = value.map(|value| Node(self.nodes.records.arena.add(value.leaf(row))));
            self.scratch.leaves.push(leaf);
            if let Some(leaf) = leaf.filter(|&leaf| self.nodes.records[leaf].state == State::Loose) {
                self.came.push(leaf);
                append(&mut self.scratch.loose, leaf)?;
                if let Some(top) = self.stack_at(self.nodes.records.centre(leaf))? {
                    self.take_apart(top)?;
                }
            }
        }
        self.restack()
    }

    fn take_out(&mut self, leaf: Node) -> Step {
        let records = &self.nodes.records;
        match records[leaf].state {
            State::Hidden => return Ok(()),
            State::Loose => {}
            _ => {
                let mut top = leaf;
                while !records[top].is_indexed() {
                    top = records[top].parent;
                }
                self.take_apart(top)?;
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
                self.spend(1)?;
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

    /// Destroys the merges in and above a stack, and lists its leaves as loose.
    fn take_apart(&mut self, top: Node) -> Step {
        self.nodes.index.prefetch_round(self.nodes.records.centre(top));
        self.cut(top)?;
        self.leave(top)?;
        // The merges that are listed from here on are the ones whose children are still to come.
        let mut next = self.scratch.went.len();
        self.loosen(top)?;
        while let Some(&merge) = self.scratch.went.get(next) {
            self.nodes.records[merge].children.into_iter().try_for_each(|child| self.loosen(child))?;
            next += 1;
        }
        Ok(())
    }

    fn loosen(&mut self, node: Node) -> Step {
        self.spend(NODE_WORK)?;
        if !self.nodes.records[node].is_leaf() {
            return self.destroy(node);
        }
        self.nodes.records[node].state = State::Loose;
        Ok(append(&mut self.scratch.loose, node)?)
    }

    /// Puts the loose leaves of each spot together, and finds a partner for each top.
    fn restack(&mut self) -> Step {
        let (records, loose) = (&self.nodes.records, &mut self.scratch.loose);
        loose.retain(|&leaf| records[leaf].state == State::Loose);
        let order = |&leaf: &Node| (records.centre(leaf), records[leaf].point.weight, records[leaf].lead);
        loose.sort_unstable_by(|p, q| order(p).partial_cmp(&order(q)).unwrap_or(core::cmp::Ordering::Equal));
        let mut start = 0;
        while let Some(&first) = self.scratch.loose.get(start) {
            let (records, rest) = (&self.nodes.records, &self.scratch.loose[start..]);
            let count =
                rest.iter().take_while(|&&leaf| records.centre(leaf) == records.centre(first)).count();
            let top = self.stack(start..start + count)?;
            self.nodes.records[top].state = State::Open;
            self.search(top, 0.0)?;
            start += count;
        }
        Ok(())
    }

    /// Merges some loose leaves of one spot, sorted by weight and row, and returns their top.
    ///
    /// With all contacts equal, the rule takes the two lightest each time, and the earlier-born among equals. The
    /// merges come out sorted too, so the lightest node is at the front of one of two lists, as in Huffman's coding.
    fn stack(&mut self, mut leaves: core::ops::Range<usize>) -> Step<Node> {
        self.scratch.stacked.clear();
        self.scratch.stacked.make_room(leaves.len() - 1)?;
        let (mut top, mut merges) = (self.scratch.loose[leaves.start], 0);
        for _ in 1..leaves.len() {
            let weight = |node: Node| self.nodes.records[node].point.weight;
            let [first, second] = [(); 2].map(|()| {
                let leaf = self.scratch.loose[leaves.clone()].first().copied();
                match self.scratch.stacked.get(merges) {
                    Some(&merge) if leaf.is_none_or(|leaf| weight(merge) < weight(leaf)) => {
                        merges += 1;
                        merge
                    }
                    _ => {
                        leaves.start += 1;
                        self.scratch.loose[leaves.start - 1]
                    }
                }
            });
            let children = if weight(second) > weight(first) { [second, first] } else { [first, second] };
            top = self.join(children)?;
            self.scratch.stacked.push(top);
        }
        Ok(top)
    }

    /// The merge of two nodes on one spot: the one that they had before, if there is one, so that it keeps its id.
    fn join(&mut self, children: [Node; 2]) -> Step<Node> {
        self.spend(NODE_WORK)?;
        if let Some(merge) = former_merge(&self.nodes.records, children) {
            self.nodes.records.adopt(merge);
            return Ok(merge);
        }
        self.make_room()?;
        let records = &mut self.nodes.records;
        let ([x, y], [heavy, light]) =
            (records.centre(children[0]), children.map(|child| records[child].point.weight));
        let merge = records.add_merge(children, Point { x, y, weight: heavy + light }, 0.0, Node::NONE);
        self.came.push(merge);
        Ok(merge)
    }
}

fn former_merge(records: &Records, children: [Node; 2]) -> Option<Node> {
    Some(records[children[0]].parent)
        .filter(|&parent| parent != Node::NONE && records[parent].children == children)
}
