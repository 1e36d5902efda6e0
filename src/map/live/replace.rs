//! Replaces a hierarchy by one that was made anew. It reports the same changes as a repair, and keeps the same ids.

use super::lists::append;
use super::log::Log;
use crate::error::Result;
use crate::map::hierarchy::Hierarchy;
use crate::map::nodes::Nodes;
use crate::rule::ids::Node;
use crate::support::buffer::{Buffer, DynAllocator};

/// How many nodes ahead their rows are asked for.
const AHEAD: usize = 16;

/// Puts `new`, whose merges have yet to be named, in the place of `old`, and fills the empty `log`. After an error `old`
/// is as it was.
pub(crate) fn replace(allocator: DynAllocator, old: &mut Nodes, mut new: Nodes, log: &mut Log) -> Result<()> {
    let places = match_nodes(allocator, old, &mut new, &mut log.came)?;
    let stayed = new.root.map_or(0, |root| root.index() + 1) - log.came.len();
    log.gone.reserve((2 * old.kept_count()).saturating_sub(1) - stayed)?;
    let place = |node: Node| Some(places[node.index()]).filter(|&place| place != Node::NONE);
    log.compare(&old.records, old.root, &new.records, place)?;
    old.ids.reserve(new.kept_count().saturating_sub(1))?;
    core::mem::swap(&mut old.ids, &mut new.ids);
    for &node in places.iter().filter(|&&node| node != Node::NONE && !new.records[node].is_leaf()) {
        new.ids.relocate(new.records[node].id, node);
    }
    log.rename(&mut new);
    *old = new;
    Ok(())
}

/// Finds the new nodes that are old ones too, and gives them their old ids. It lists the others in `came`, and returns
/// the new place of each old node.
fn match_nodes(
    allocator: DynAllocator,
    old: &Nodes,
    new: &mut Nodes,
    came: &mut Buffer<Node>,
) -> Result<Buffer<Node>> {
    let total = new.root.map_or(0, |root| root.index() + 1);
    let (mut old_places, mut new_places) = (Buffer::<Node>::new_in(allocator), Buffer::new_in(allocator));
    old_places.reserve(total)?;
    new_places.reserve(old.records.arena.places().len())?;
    new_places.resize(old.records.arena.places().len(), Node::NONE);
    // A new build has its children before their parents.
    for node in (0..total as u32).map(Node) {
        if let Some(later) = new.records.arena.places().get(node.index() + AHEAD) {
            old.leaves.prefetch(later.lead);
        }
        let record = &new.records[node];
        let same = if record.is_leaf() {
            old.shown_leaf(record.lead).filter(|&leaf| old.records[leaf].point == record.point)
        } else {
            let children = record.children.map(|child| old_places[child.index()]);
            let parent =
                Some(children[0]).filter(|&heavy| heavy != Node::NONE).and_then(|heavy| old.parent(heavy));
            parent
                .filter(|&parent| (old.records[parent].children, old.time(parent)) == (children, record.time))
        };
        old_places.push(same.unwrap_or(Node::NONE));
        match same {
            Some(same) => (new_places[same.index()], new.records[node].id) = (node, old.id(same)),
            None => append(came, node)?,
        }
    }
    Ok(new_places)
}
