//! Checks the invariants of a live map's storage, for tests and the fuzzer.

use core::cell::Cell as Counter;

use super::commit::Way;
use super::keys::Keys;
use super::map::LiveMap;
use super::snapshot::{Copied, Snapshot};
use crate::map::hierarchy::Hierarchy;
use crate::map::nodes::Nodes;
use crate::map::nodes::index::cells::{Cell, LANES};
use crate::map::nodes::index::coarse::Coarse;
use crate::map::nodes::index::{Index, TOP};
use crate::map::nodes::records::{Records, State};
use crate::rule::ids::Node;
use crate::rule::key::Ancestry;
use crate::support::arena::NONE;

impl LiveMap {
    /// Panics unless every invariant holds, and no place in an arena is lost.
    pub(crate) fn check(&self) {
        let nodes = self.nodes();
        let places = nodes.records.arena.places();
        let in_use = || (0..).map(Node).zip(places).filter(|(_, record)| record.state != State::Dead);
        in_use().for_each(|(node, _)| check_node(nodes, node, self.map.options.slack));
        let (shown, rows) = (nodes.kept_count(), nodes.leaves.iter().count());
        assert_eq!(in_use().filter(|(_, record)| record.state == State::Hidden).count(), rows - shown);
        assert_eq!(in_use().count(), rows + shown.saturating_sub(1));
        assert_eq!(in_use().count() + nodes.records.arena.free_count(), places.len());
        nodes.ids.check(shown.saturating_sub(1));

        let Index { quads, blocks, .. } = &nodes.index;
        let used = [TOP]
            .into_iter()
            .chain((0..quads.places().len() as u32).filter(|&at| quads[at].parent != Cell::NONE));
        assert_eq!(used.clone().count() + quads.free_count(), quads.places().len());
        let cells = used.flat_map(|quad| (0..4).map(move |quadrant| Cell::new(quad, quadrant)));
        let counts = cells.map(|cell| check_cell(&nodes.index, &nodes.records, cell));
        assert_eq!(counts.clone().sum::<usize>(), in_use().filter(|(_, record)| record.is_indexed()).count());
        let full: usize = counts.map(|count| count.div_ceil(LANES)).sum();
        assert_eq!(full + blocks.free_count(), blocks.places().len());
    }

    /// Panics if two markers overlap at any time, by the rule's own arithmetic. Takes quadratic time.
    pub(crate) fn check_no_overlap(&self) {
        let records = &self.nodes().records;
        let nodes = (0..records.arena.places().len() as u32).map(Node);
        let shown = nodes.filter(|&node| records[node].state != State::Dead && records[node].is_indexed());
        for p in shown.clone() {
            for q in shown.clone().take_while(|&q| q < p) {
                let (start, end) = (records[p].time.max(records[q].time), records.end(p).min(records.end(q)));
                assert!(start >= end || records.contact([p, q]) >= end, "{p:?} and {q:?} overlap");
            }
        }
    }

    pub(crate) fn merge_time(&self, id: u32) -> Option<f64> {
        self.nodes().node(id).ok().map(|node| self.nodes().time(node))
    }

    pub(crate) fn set_budget(&mut self, budget: Option<u64>) {
        self.committer.budget = budget;
    }

    pub(crate) fn was_replayed(&self) -> bool {
        matches!(self.committer.last_way, Way::Replay { .. })
    }

    pub(crate) fn last_work(&self) -> Option<u64> {
        match self.committer.last_way {
            Way::Repair { work } | Way::Replay { work } => Some(work),
            Way::Rebuild => None,
        }
    }
}

impl Snapshot {
    pub(crate) fn copied_only_changes(&self) -> bool {
        self.last_copy == Copied::Changes
    }
}

fn check_node(nodes: &Nodes, node: Node, slack: f64) {
    let (records, record) = (&nodes.records, &nodes.records[node]);
    if record.state == State::Hidden {
        return assert!(nodes.leaves.get(record.lead) == Some(node) && !record.is_indexed());
    }
    assert_eq!(nodes.node(record.id), Ok(node));
    match nodes.parent(node) {
        Some(parent) => assert!(record.state == State::Closed && records[parent].children.contains(&node)),
        None => assert!(record.state == State::Open && nodes.root == Some(node)),
    }
    let end = records.end(node);
    assert_eq!(record.horizon, if end == 0.0 { Coarse::ZERO } else { Coarse::above(end) });
    let Some(children @ [heavy, light]) = nodes.children(node) else { return };
    assert!(children.iter().all(|&child| records[child].parent == node));
    assert_eq!(
        (record.count, record.lead),
        (records[heavy].count + records[light].count, records[heavy].lead)
    );
    let contact = records.contact(children);
    assert!(record.time >= (contact / (1.0 + slack)).max(records[heavy].time).max(records[light].time));
    if slack == 0.0 && record.time > 0.0 && nodes.follows_keys {
        let key = Keys { records, work: &Counter::new(0) }.key_of_pair(children, contact);
        assert_eq!((key.time, key.prefix), (record.time, record.prefix));
    }
}

/// Returns how many entries the cell has.
fn check_cell(index: &Index, records: &Records, cell: Cell) -> usize {
    let (quad, quadrant) = (&index.quads[cell.quad()], cell.quadrant());
    let lanes = index.blocks_of(cell).flat_map(|block| (0..LANES).map(|lane| block.get(lane)));
    let mut count = 0;
    for lane in lanes.filter(|lane| lane.5 != Node::NONE) {
        let entry = records.entry(lane.5);
        let [x, y] = quad.steps(quadrant, entry.centre);
        assert_eq!(lane, (x, y, entry.born, entry.horizon, entry.size, entry.node));
        assert!(quad.contains(entry.centre) && quad.quadrant_of(entry.centre) == quadrant);
        assert!(quad.side >= entry.least_side() || cell.quad() == TOP);
        assert!(quad.side < 2.0 * entry.least_side() || quad.child[quadrant] == NONE);
        assert!(quad.born[quadrant] <= entry.born.get());
        let mut above = cell;
        while above != Cell::NONE {
            let (quad, quadrant) = (&index.quads[above.quad()], above.quadrant());
            assert!(quad.horizon[quadrant] >= entry.horizon.get() && quad.size[quadrant] >= entry.size.get());
            above = quad.parent;
        }
        count += 1;
    }
    assert_eq!(count, index.count(cell) as usize);
    count
}
