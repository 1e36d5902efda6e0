//! Derives from the merges what a walk through the hierarchy needs: the parents, and the order of rows that `runs`
//! describes. Every pass reads or writes in no pattern, so each asks for its items well ahead.

use core::ops::Range;

use zerocopy::little_endian::U32;

use super::records::{BLOCK, Block, Children, Extent, Link};
use super::tables::{AHEAD, Tables, prefetch};
use crate::error::Result;
use crate::rule::ids::Node;
use crate::support::bytes::LINE;
use crate::support::crew::{Crew, Needs, SharedWord};
use crate::support::scratch::Scratch;

/// The start of a leaf that has no place yet.
const UNPLACED: u32 = u32::MAX;
/// The fewest merges that threads place at a time.
const FEWEST: usize = 1 << 13;

pub(super) fn needs(kept: usize) -> Needs {
    Needs {
        own: 0,
        common: kept
            .saturating_mul(size_of::<[SharedWord; 2]>() + 1)
            .saturating_add(8 * kept.min(FEWEST) + LINE),
    }
}

pub(super) fn link_parents(crew: &mut Crew, tables: &Tables, parents: &mut [Link]) -> Result<()> {
    let parents = SharedWord::cast(parents);
    parents.last().into_iter().for_each(|root| root.set(Node::NONE.0));
    crew.share(crew.ranges(tables.children.len()), |_, merges| {
        for merge in merges {
            let pair = |Children { heavy, light }: &Children| [heavy.get().index(), light.get().index()];
            tables
                .children
                .get(merge + AHEAD)
                .into_iter()
                .flat_map(pair)
                .for_each(|later| prefetch(parents, later));
            pair(&tables.children[merge])
                .into_iter()
                .for_each(|child| parents[child].set(tables.kept + merge as u32));
        }
    })
}

pub(super) fn fill_runs(
    crew: &mut Crew,
    mut scratch: Scratch,
    tables: &Tables,
    (starts, order, blocks): (&mut [U32], &mut [U32], &mut [Block]),
) -> Result<()> {
    let Some(root) = tables.records.last() else { return Ok(()) };
    starts.fill(UNPLACED.into());
    let places = Places { tables, starts: SharedWord::cast(starts), listed: scratch.take(order.len()) };
    places.put(0, root.lead.get(), Node(0));
    places.fill(crew, scratch)?;

    let (upper, lowest) = blocks.split_at_mut(blocks.len() / 2);
    let len = crew.job_len(order.len()).next_multiple_of(BLOCK);
    let parts = places.listed.chunks(len).zip(order.chunks_mut(len)).zip(lowest.chunks_mut(len / BLOCK));
    crew.share(parts.map(|job| (job.0.0.len(), job)), |_, ((listed, order), blocks)| {
        list_rows(tables, listed, order, blocks);
    })?;
    upper[0] = Block::new(Extent::EMPTY, Node(0));
    for at in (1..upper.len()).rev() {
        let (left, right) = (blocks[2 * at], blocks[2 * at + 1]);
        blocks[at] =
            Block::new(left.extent().union(right.extent()), left.latest_join().max(right.latest_join()));
    }
    Ok(())
}

/// Gives leaves their places, from the root down: a light child's run follows its heavy sibling's.
struct Places<'a> {
    tables: &'a Tables<'a>,
    starts: &'a [SharedWord],
    /// The leaf and the join at each place.
    listed: &'a [[SharedWord; 2]],
}

impl Places<'_> {
    /// A merge needs the place of its leading leaf, which a later merge gives. Threads take a span of merges that is
    /// short beside all those after it, so that few depend on another thread's. Those few are left for afterwards.
    fn fill(&self, crew: &mut Crew, mut scratch: Scratch) -> Result<()> {
        let (all, mut end) = (self.tables.children.len(), self.tables.children.len());
        while end > 0 {
            let start = end.saturating_sub(((all - end) / 4).max(FEWEST));
            let (len, mut lists) = (crew.job_len(end - start), scratch.lend());
            let (left, counts) =
                (lists.take::<u32>(end - start), lists.take::<u32>((end - start).div_ceil(len)));
            let jobs = left.chunks_mut(len).zip(&mut *counts).enumerate().map(|(job, (left, count))| {
                (left.len(), (end - job * len - left.len()..end - job * len, left, count))
            });
            crew.share(jobs, |_, (merges, left, count)| *count = self.place_some(merges, left))?;
            for (left, &count) in left.chunks(len).zip(&*counts) {
                left[..count as usize].iter().for_each(|&merge| _ = self.place(merge as usize));
            }
            end = start;
        }
        Ok(())
    }

    /// Lists the merges that have to wait, and counts them.
    fn place_some(&self, merges: Range<usize>, left: &mut [u32]) -> u32 {
        let (tables, mut count) = (self.tables, 0);
        let light = |merge: usize| tables.children[merge].light.get();
        for merge in merges.rev() {
            let (soon, later) = (merge.saturating_sub(AHEAD / 2), merge.saturating_sub(AHEAD));
            tables.prefetch(light(later).max(tables.first_merge()));
            prefetch(self.starts, tables.records[tables.kept as usize + soon].lead.get().index());
            prefetch(self.starts, tables.count_and_lead(light(soon)).1.index());
            if !self.place(merge) {
                left[count] = merge as u32;
                count += 1;
            }
        }
        count as u32
    }

    /// False if the merge's own place is not known yet.
    #[inline(always)]
    fn place(&self, merge: usize) -> bool {
        let node = Node(self.tables.kept + merge as u32);
        let (count, lead) = self.tables.count_and_lead(node);
        let (light_count, light_lead) = self.tables.count_and_lead(self.tables.children[merge].light.get());
        let start = self.starts[lead.index()].get();
        if start != UNPLACED {
            self.put(start + count - light_count, light_lead, node);
        }
        start != UNPLACED
    }

    #[inline(always)]
    fn put(&self, place: u32, leaf: Node, join: Node) {
        self.starts[leaf.index()].set(place);
        self.listed[place as usize][0].set(leaf.0);
        self.listed[place as usize][1].set(join.0);
    }
}

/// Puts the rows in some places, and sums them up in the lowest blocks.
fn list_rows(tables: &Tables, listed: &[[SharedWord; 2]], order: &mut [U32], blocks: &mut [Block]) {
    for ((first, rows), block) in (0..).step_by(BLOCK).zip(order.chunks_mut(BLOCK)).zip(blocks) {
        let (mut extent, mut latest_join) = (Extent::EMPTY, 0);
        for (place, row) in (first..).zip(rows) {
            listed.get(place + AHEAD).into_iter().for_each(|[later, _]| tables.prefetch(Node(later.get())));
            let [leaf, join] = &listed[place];
            let record = &tables.records[leaf.get() as usize];
            (*row, extent, latest_join) =
                (record.row_or_count, extent.union(Extent::of(record.point())), latest_join.max(join.get()));
        }
        *block = Block::new(extent, Node(latest_join));
    }
}
