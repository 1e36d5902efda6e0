//! Puts the rows in the order that `runs` describes, and sums them up in blocks.

use core::ops::Range;

use zerocopy::little_endian::U32;

use super::records::{BLOCK, Block, Extent};
use super::tables::{AHEAD, Tables, prefetch};
use crate::rule::ids::Node;

/// Readies the tables for [`place_leaves`]: the root's leading leaf comes first.
pub(super) fn begin(tables: &Tables, starts: &mut [U32], blocks: &mut [Block]) {
    blocks.fill(Block::new(Extent::EMPTY, Node(0)));
    if let Some(root) = tables.root() {
        starts[tables.count_and_lead(root).1.index()] = U32::ZERO;
    }
}

/// Gives leaves their places, from the root down: a light child's run follows its heavy sibling's. All merges
/// after these are done.
pub(super) fn place_leaves(tables: &Tables, merges: Range<usize>, starts: &mut [U32], blocks: &mut [Block]) {
    let (first_block, merged) = (blocks.len() / 2, &tables.records[tables.kept as usize..]);
    for merge in merges.rev() {
        let (record, children) = (&merged[merge], tables.children[merge]);
        let [soon, later] = [AHEAD / 2, AHEAD].map(|steps| merge.saturating_sub(steps));
        tables.prefetch(tables.children[later].light.get().max(tables.first_merge()));
        prefetch(starts, merged[soon].lead.get().index());
        prefetch(starts, tables.count_and_lead(tables.children[soon].light.get()).1.index());
        let (light_count, light_lead) = tables.count_and_lead(children.light.get());
        let start = starts[record.lead.get().index()].get() + record.row_or_count.get() - light_count;
        starts[light_lead.index()] = start.into();
        let block = &mut blocks[first_block + start as usize / BLOCK];
        *block = Block::new(block.extent(), block.latest_join().max(Node(tables.kept + merge as u32)));
    }
}

/// Puts the rows of some leaves in their places, and widens the lowest blocks by them.
pub(super) fn list_rows(tables: &Tables, leaves: Range<usize>, order: &mut [U32], blocks: &mut [Block]) {
    let first_block = blocks.len() / 2;
    for leaf in leaves {
        let (start, record) = (tables.starts[leaf], &tables.records[leaf]);
        let later = tables.starts.get(leaf + AHEAD).map_or(0, |start| start.get() as usize);
        prefetch(order, later);
        prefetch(blocks, first_block + later / BLOCK);
        order[start.get() as usize] = record.row_or_count;
        let block = &mut blocks[first_block + start.get() as usize / BLOCK];
        *block = Block::new(block.extent().union(Extent::of(record.point())), block.latest_join());
    }
}

/// Fills the blocks above the lowest.
pub(super) fn sum_blocks(blocks: &mut [Block]) {
    for i in (1..blocks.len() / 2).rev() {
        let (left, right) = (blocks[2 * i], blocks[2 * i + 1]);
        blocks[i] =
            Block::new(left.extent().union(right.extent()), left.latest_join().max(right.latest_join()));
    }
}
