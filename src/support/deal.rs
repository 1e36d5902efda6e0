//! The first step of a sort that threads share: dealing items into buckets that fit the cache.
//!
//! Safe code cannot let two threads write to one array at places that depend on the data. So each job deals only its
//! own *chunk* of the array, within that chunk. A bucket then has one piece in every chunk, and whoever sorts the
//! bucket reads those.
//!
//! ```text
//! chunk 0         chunk 1         chunk 2
//! a a b c c c  |  a b b b c c  |  a a a c       bucket b is the items 2, 7, 8 and 9
//! ```

use core::ops::Range;

use super::bytes::LINE;
use super::crew::{Crew, Needs};
use super::radix;
use super::scratch::{Plain, Scratch};
use crate::error::Result;
use crate::platform::lanes::prefetch;

/// Items in buckets. Within a bucket they keep their order.
pub(crate) struct Dealt<'a, T> {
    items: &'a [T],
    /// For each chunk, where each bucket's piece starts, and then where the last ends.
    edges: &'a [u32],
    /// How many items lie in earlier buckets, and then how many there are.
    starts: &'a [u32],
}

/// A few times more items than there are buckets, so that pieces are several cache lines long.
fn chunk_len(count: usize) -> usize {
    count.min(12 * count.isqrt()).max(1)
}

impl<'a, T: Plain + Copy + Send + Sync> Dealt<'a, T> {
    /// Enough for up to `count` items in up to so many buckets.
    pub fn needs(count: usize, buckets: usize) -> Needs {
        let chunks = count.isqrt() / 12 + 2;
        Needs {
            own: chunk_len(count) * (size_of::<T>() + 4) + 2 * LINE,
            common: count
                .saturating_mul(size_of::<T>())
                .saturating_add(4 * (chunks + 1) * (buckets + 1) + 2 * LINE),
        }
    }

    /// Deals `count` items. `fill` makes those from an index on, and `label` gives each of some items its bucket.
    pub fn new(
        crew: &mut Crew,
        common: &mut Scratch<'a>,
        (count, fill): (usize, impl Fn(usize, &mut [T]) + Sync),
        (buckets, label): (usize, impl Fn(&[T], &mut [u32]) + Sync),
    ) -> Result<Self> {
        let len = chunk_len(count);
        let (items, edges) =
            (common.take::<T>(count), common.take::<u32>(count.div_ceil(len) * (buckets + 1)));
        let chunks = items.chunks_mut(len).zip(edges.chunks_mut(buckets + 1)).enumerate();
        crew.share(chunks.map(|job| (job.1.0.len(), job)), |mut own, (chunk, (dealt, edges))| {
            let (items, labels) = (own.take::<T>(dealt.len()), own.take::<u32>(dealt.len()));
            fill(chunk * len, items);
            label(items, labels);
            radix::deal(items, labels, dealt, &mut edges[1..]);
            edges[0] = 0;
        })?;
        let starts = common.take::<u32>(buckets + 1);
        starts.fill(0);
        for edges in edges.chunks(buckets + 1) {
            starts.iter_mut().zip(edges).for_each(|(start, edge)| *start += edge);
        }
        Ok(Self { items, edges, starts })
    }

    /// Where a bucket's items belong once all are sorted.
    pub fn places(&self, bucket: usize) -> Range<usize> {
        self.starts[bucket] as usize..self.starts[bucket + 1] as usize
    }

    /// Fills `copy` with a bucket's items, but for the first `skipped`.
    pub fn copy(&self, bucket: usize, mut skipped: usize, mut copy: &mut [T]) {
        let chunks = self.items.chunks(chunk_len(self.items.len())).zip(self.edges.chunks(self.starts.len()));
        let pieces = chunks.map(|(items, edges)| &items[edges[bucket] as usize..edges[bucket + 1] as usize]);
        pieces
            .clone()
            .flat_map(|piece| piece.iter().step_by(LINE / size_of::<T>()).take(4))
            .for_each(prefetch);
        for piece in pieces {
            let passed = skipped.min(piece.len());
            let some = copy.split_off_mut(..(piece.len() - passed).min(copy.len())).unwrap_or_default();
            some.copy_from_slice(&piece[passed..][..some.len()]);
            skipped -= passed;
        }
    }
}
