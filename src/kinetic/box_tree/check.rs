//! The box tree's invariants.

use allocator_api2::vec;

use super::scheduler::Scheduler;
use super::slots::{Handle, Item, LEAF, Slot};
use super::store::Store;
use super::tree::{Node, Tree, ancestor, level_lengths};

pub(super) fn check(store: &Store, scheduler: &Scheduler) {
    let (Store { tree, handles, capacity, .. }, slots) = (store, &store.tree.slots);
    let live = Slot::each(0..slots.leaves.len() * LEAF).filter(|&slot| slots.is_live(slot));
    let live: vec::Vec<(Slot, Item)> = live.map(|slot| (slot, slots.get(slot))).collect();
    assert_eq!(slots.leaves.len(), slots.len().div_ceil(LEAF));
    assert_eq!(live.len(), store.live);
    assert_eq!(
        (0..handles.len() as u32).filter(|&index| handles.is_alive(Handle(index))).count(),
        store.live
    );
    assert!(slots.len() <= capacity.slots && store.live <= capacity.live);
    for &(slot, item) in &live {
        assert!((slot.0 as usize) < slots.len() && handles.slot(item.handle) == slot);
        assert_eq!(handles.find(handles.id(item.handle)), Some(item.handle));
    }
    check_boxes(tree, &live);
    if scheduler.queue.running {
        check_queue(store, scheduler, &live);
    }
}

fn check_boxes(tree: &Tree, live: &[(Slot, Item)]) {
    assert_eq!(tree.levels, level_lengths(tree.slots.len()).count());
    for (level, length) in level_lengths(tree.slots.len()).enumerate() {
        let mut nodes = vec![Node::EMPTY; length];
        for &(slot, Item { x, y, size, .. }) in live {
            let (index, at) = ancestor(slot, level);
            let node = &mut nodes[index];
            (node.min_x[at], node.max_x[at]) = (node.min_x[at].min(x), node.max_x[at].max(x));
            (node.min_y[at], node.max_y[at]) = (node.min_y[at].min(y), node.max_y[at].max(y));
            node.size[at] = node.size[at].max(size);
        }
        assert!(
            (0..length).all(|at| nodes[at] == *tree.node(level, at)),
            "a box on level {level} is not tight"
        );
    }
}

fn check_queue(store: &Store, Scheduler { queue, taken, .. }: &Scheduler, live: &[(Slot, Item)]) {
    assert!(queue.due.iter().rev().is_sorted_by_key(|entry| entry.contact));
    let near = queue.due.iter().chain(taken).copied().chain(queue.ties.checked_entries());
    let (mut first, mut count) = (vec![u64::MAX; store.handles.len()], 0);
    for entry in near.chain(queue.buckets.entries()) {
        let owner = entry.owner.0 as usize;
        (first[owner], count) = (first[owner].min(entry.contact), count + 1);
    }
    assert!(count == queue.len() + taken.len() && count <= store.capacity.entries);
    for (at, (_, p)) in live.iter().enumerate() {
        for (_, q) in &live[..at] {
            let contact = store.tree.space.contact(&p.glyph(), &q.glyph()).to_bits();
            let (p, q) = (first[p.handle.0 as usize], first[q.handle.0 as usize]);
            assert!(p.min(q) <= contact, "a pair comes before the entries of both its glyphs");
            assert!(contact > 0 || p.max(q) == 0, "a glyph of a stack has no entry");
        }
    }
}
