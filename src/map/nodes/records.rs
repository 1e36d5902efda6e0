//! The nodes of a live map, and the rule that they follow.

use core::ops::{Index, IndexMut};

use super::index::cells::IndexEntry;
use super::index::coarse::Coarse;
use crate::map::hierarchy::Marker;
use crate::map::options::Settings;
use crate::platform::lanes::prefetch_at;
use crate::rule::glyph::{Glyph, Point};
use crate::rule::ids::{Node, Row};
use crate::rule::placement::Placement;
use crate::rule::space::Space;
use crate::support::arena::{Arena, Linked};
use crate::support::buffer::DynAllocator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// It has a parent.
    Closed,
    /// It has none: the root, or a node for which a repair has yet to find one.
    Open,
    /// A piece of a stack that a repair has taken apart, and will put together again.
    Loose,
    /// The leaf of a hidden row, which is no part of the hierarchy.
    Hidden,
    /// Destroyed. Until the commit ends its other fields stay as they were.
    Dead,
}

/// A leaf or a merge, in one cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Record {
    /// A row's position is in world units, and a mean is [stretched](Settings::stretched): neither could be worked out
    /// exactly from the other form.
    pub point: Point,
    /// When it is born. It is 0 for leaves and for the merges within a stack, and for no others.
    pub time: f64,
    /// The leader first.
    pub children: [Node; 2],
    /// For an open node in a repair, its former parent, which the steady rule reads.
    pub parent: Node,
    /// In an exact hierarchy, the merge whose key this one's extends, if any.
    pub prefix: Node,
    pub count: u32,
    pub lead: Row,
    /// What callers know it by.
    pub id: u32,
    /// The horizon of its entry in the index, or zero if it has none. Of a stack only the top has one.
    pub horizon: Coarse,
    pub state: State,
}

impl Record {
    pub fn leaf(row: Row, point: Point, state: State) -> Self {
        Self {
            point,
            time: 0.0,
            children: [Node::NONE; 2],
            parent: Node::NONE,
            prefix: Node::NONE,
            count: 1,
            lead: row,
            id: row.0,
            horizon: Coarse::ZERO,
            state,
        }
    }

    #[inline]
    pub fn is_leaf(&self) -> bool {
        self.count == 1
    }

    #[inline]
    pub fn is_indexed(&self) -> bool {
        self.horizon != Coarse::ZERO
    }
}

impl Linked for Record {
    fn link(&mut self) -> &mut u32 {
        &mut self.parent.0
    }
}

pub(crate) struct Records {
    pub arena: Arena<Record>,
    pub settings: Settings,
    pub space: Space,
    /// The size of every node, under a constant law.
    only_size: Option<f64>,
}

impl Records {
    pub fn new(allocator: DynAllocator, settings: &Settings, space: Space) -> Self {
        let only_size = settings.size.is_constant().then(|| settings.size.size(1.0));
        Self { arena: Arena::new_in(allocator), settings: settings.clone(), space, only_size }
    }

    /// A node as the rule sees it.
    #[inline(always)]
    pub fn glyph(&self, node: Node) -> Glyph {
        let (record, [x, y]) = (&self[node], self.centre(node));
        let weight = record.point.weight;
        Glyph { id: node.0.into(), x, y, weight, size: self.size(weight) }
    }

    #[inline(always)]
    pub fn size(&self, weight: f64) -> f64 {
        self.only_size.unwrap_or_else(|| self.settings.size.size(weight))
    }

    /// A node's centre as the rule sees it.
    #[inline(always)]
    pub fn centre(&self, node: Node) -> [f64; 2] {
        let record = &self[node];
        let plain = self.settings.aspect == 1.0 || !self.is_on_row(record);
        let point = if plain { record.point } else { self.settings.stretched(record.point) };
        [point.x, point.y]
    }

    #[inline(always)]
    fn is_on_row(&self, record: &Record) -> bool {
        record.is_leaf() || self.settings.placement == Placement::Row
    }

    /// The time at which two nodes touch.
    #[inline]
    pub fn contact(&self, [p, q]: [Node; 2]) -> f64 {
        self.space.contact(&self.glyph(p), &self.glyph(q))
    }

    /// A node as callers see it.
    #[inline]
    pub fn marker(&self, node: Node) -> Marker {
        let Record { point, count, lead, .. } = self[node];
        Marker {
            point: if self.is_on_row(&self[node]) { point } else { self.settings.unstretched(point) },
            count,
            lead,
        }
    }

    /// A node's entry in the index, by the horizon in its record.
    #[inline(always)]
    pub fn entry(&self, node: Node) -> IndexEntry {
        let (record, law) = (&self[node], &self.settings.size);
        // The top of a stack stands for its rows too, and a table of steps may make those larger.
        let size = match self.only_size {
            Some(size) => size,
            None if record.time == 0.0 && !record.is_leaf() => law.largest_size(record.point.weight),
            None => law.size(record.point.weight),
        };
        let (born, size) = (Coarse::below(record.time), Coarse::above(size));
        IndexEntry { node, centre: self.centre(node), born, horizon: record.horizon, size }
    }

    /// The time of a node's parent, at which it merges again. Infinite for the root.
    #[inline]
    pub fn end(&self, node: Node) -> f64 {
        match self[node].parent {
            Node::NONE => f64::INFINITY,
            parent => self[parent].time,
        }
    }

    /// The other child of a node's parent.
    #[inline]
    pub fn sibling(&self, node: Node) -> Node {
        let [heavy, light] = self[self[node].parent].children;
        if node == heavy { light } else { heavy }
    }

    /// Adds an open merge, for which there is room, and closes its children. It has no id yet.
    #[inline]
    pub fn add_merge(&mut self, children: [Node; 2], point: Point, time: f64) -> Node {
        let [heavy, light] = children.map(|child| &self[child]);
        let on_row = self.settings.placement == Placement::Row;
        let point = if on_row { Point { weight: point.weight, ..heavy.point } } else { point };
        let (count, leaf) = (heavy.count + light.count, Record::leaf(heavy.lead, point, State::Open));
        let node = Node(self.arena.add(Record { time, children, count, ..leaf }));
        self.adopt(node);
        node
    }

    /// Makes a merge the parent of its children.
    #[inline]
    pub fn adopt(&mut self, merge: Node) {
        for child in self[merge].children {
            (self[child].parent, self[child].state) = (merge, State::Closed);
        }
    }

    /// Asks for a record that will be read soon.
    #[inline(always)]
    pub fn prefetch(&self, node: Node) {
        prefetch_at(self.arena.places().as_ptr().wrapping_add(node.index()));
    }

    pub fn free(&mut self, node: Node) {
        self[node].state = State::Dead;
        self.arena.free(node.0);
    }
}

impl Index<Node> for Records {
    type Output = Record;

    #[inline(always)]
    fn index(&self, node: Node) -> &Record {
        &self.arena[node.0]
    }
}

impl IndexMut<Node> for Records {
    #[inline(always)]
    fn index_mut(&mut self, node: Node) -> &mut Record {
        &mut self.arena[node.0]
    }
}
