//! Lists the entries of each level, with one counting sort for all of them.
//!
//! A *chain* is the nodes that share a leading leaf, each the parent of the one before. All nodes are put in one
//! list: chain by chain, with the leaves along the curve. Each level is then the part of that list that is alive
//! during it, in the same order.

use core::mem::replace;
use core::ops::Range;

use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::error::Result;
use crate::map::frozen::levels::levels;
use crate::map::frozen::progress::Progress;
use crate::map::frozen::records::{Link, PAGE, Page};
use crate::map::frozen::tables::{AHEAD, Tables, prefetch};
use crate::rule::ids::Node;
use crate::support::grid::item;

/// What each eight bytes of a page hold until it is fitted.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub(crate) struct Entry {
    pub node: Link,
    pub parent: Link,
}

impl Entry {
    /// Fills the last page of a level.
    pub const PADDING: Self = Self { node: Link::NONE, parent: Link::to(Node(0)) };
}

pub fn entries(pages: &mut [Page]) -> &mut [Entry] {
    <[Entry]>::mut_from_bytes(pages.as_mut_bytes()).unwrap_or_default()
}

/// Turns the length of each leaf's chain into the chain's place in the list, for the next `keys` along the curve.
pub fn place_chains(keys: &[u64], cursors: &mut [U32], next: &mut u32) {
    for (index, &key) in keys.iter().enumerate() {
        prefetch(cursors, keys.get(index + 2 * AHEAD).map_or(0, |&later| item(later)));
        *next += replace(&mut cursors[item(key)], (*next).into()).get();
    }
}

/// Appends some nodes to their chains. All earlier nodes are in the list.
pub fn list_nodes(tables: &Tables, nodes: Range<usize>, cursors: &mut [U32], list: &mut [Entry]) {
    let lead = |node: usize| match tables.records.get(node) {
        Some(merge) if node >= tables.kept as usize => merge.lead.get().index(),
        _ => node,
    };
    for (node, &parent) in nodes.clone().zip(&tables.parents[nodes]) {
        prefetch(cursors, lead(node + 2 * AHEAD));
        prefetch(list, cursors.get(lead(node + AHEAD)).map_or(0, |place| place.get() as usize));
        let cursor = &mut cursors[lead(node)];
        list[replace(cursor, *cursor + 1).get() as usize] =
            Entry { node: Link::to(Node(node as u32)), parent };
    }
}

/// Deals the list at the start of `pages` out to the levels. `scratch` has four bytes a leaf.
///
/// Each level keeps the nodes that are made before it ends, and passes on those that are not merged by then. The
/// first passes on less than a quarter of all nodes, which fits `scratch`. The others read and write that in place.
pub fn split_levels(
    kept: u32,
    pages: &mut [Page],
    scratch: &mut [u8],
    progress: &mut Progress,
) -> Result<()> {
    let (pages, (rest, _)) = (entries(pages), <[Entry]>::mut_from_prefix(scratch).unwrap_or_default());
    for level in levels(kept) {
        let (start, end) = (level.first_page * PAGE, level.end());
        let (mut listed, mut passed) = (start, 0);
        progress.slices(2 * level.from as usize - 1, &mut |slice| {
            let (mut to_level, mut to_rest) = (listed, passed);
            for index in slice {
                // Where an entry belongs follows no pattern, so it is written to both places, without a branch.
                let entry = if start == 0 { pages[index] } else { rest[index] };
                pages
                    .get_mut(to_level)
                    .into_iter()
                    .chain(rest.get_mut(to_rest))
                    .for_each(|slot| *slot = entry);
                to_level += usize::from(entry.node.get() < end);
                to_rest += usize::from(entry.parent.get() >= end);
            }
            (listed, passed) = (to_level, to_rest);
        })?;
        pages[listed..level.pages().end * PAGE].fill(Entry::PADDING);
    }
    Ok(())
}
