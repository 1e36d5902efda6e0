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

use zerocopy::{FromBytes, IntoBytes};

use super::bytes::LINE;
use super::crew::{Crew, Needs};
use super::scratch::{Plain, Scratch};
use super::sort;
use crate::error::Result;
use crate::platform::lanes::prefetch;
use crate::platform::{greater, lesser};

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
    /// No more items in no more buckets need more.
    pub fn needs(count: usize, buckets: usize) -> Needs {
        let chunks = count.isqrt() / 12 + 2;
        Needs {
            own: chunk_len(count) * (size_of::<T>() + 4) + 2 * LINE,
            common: count
                .saturating_mul(size_of::<T>())
                .saturating_add(4 * (chunks + 1) * (buckets + 1) + 2 * LINE),
        }
    }

    /// Deals `count` items. `fill` makes those from an index on, and `bucket_of` is below `buckets`.
    pub fn new(
        crew: &mut Crew,
        common: &mut Scratch<'a>,
        (count, fill): (usize, impl Fn(usize, &mut [T]) + Sync),
        (buckets, bucket_of): (usize, impl Fn(&[T], &mut [u32]) + Sync),
    ) -> Result<Self> {
        let len = chunk_len(count);
        let (items, edges) =
            (common.take::<T>(count), common.take::<u32>(count.div_ceil(len) * (buckets + 1)));
        let chunks = items.chunks_mut(len).zip(edges.chunks_mut(buckets + 1)).enumerate();
        crew.share(chunks.map(|job| (job.1.0.len(), job)), |mut own, (chunk, (dealt, edges))| {
            let (items, labels) = (own.take::<T>(dealt.len()), own.take::<u32>(dealt.len()));
            fill(chunk * len, items);
            bucket_of(items, labels);
            // While the items are dealt, each bucket's next place is kept where its end belongs.
            let places = &mut edges[1..];
            places.fill(0);
            labels.iter().for_each(|&bucket| places[bucket as usize] += 1);
            places.iter_mut().fold(0, |sum, count| sum + core::mem::replace(count, sum));
            for (&item, &bucket) in items.iter().zip(&*labels) {
                let place = &mut places[bucket as usize];
                dealt[core::mem::replace(place, *place + 1) as usize] = item;
            }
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

/// A k-d tree that cuts the plane into buckets with about equal shares of a sample. Node `i` has the children `2i` and
/// `2i + 1`, and the leaves are not stored.
pub(crate) struct Splits<'a>(&'a [Split]);

/// Items at `value` or beyond go to the second child.
#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
struct Split {
    value: f64,
    axis: u64,
}

impl<'a> Splits<'a> {
    pub fn bytes_for(buckets: usize) -> usize {
        (buckets + 1) * size_of::<Split>()
    }

    /// `buckets` is a power of two.
    pub fn new<T: Copy>(
        scratch: &mut Scratch<'a>,
        buckets: usize,
        sample: &mut [T],
        position: &impl Fn(&T) -> [f64; 2],
    ) -> Self {
        let splits = scratch.take(buckets);
        splits[0] = Split { value: f64::INFINITY, axis: 0 };
        split(splits, 1, sample, position);
        Self(splits)
    }

    /// Finds each item's bucket. Several go down the tree in step, so that the processor overlaps them.
    #[inline]
    pub fn label<T>(&self, items: &[T], labels: &mut [u32], position: impl Fn(&T) -> [f64; 2]) {
        const AT_ONCE: usize = 8;
        for (items, labels) in items.chunks(AT_ONCE).zip(labels.chunks_mut(AT_ONCE)) {
            let positions: [_; AT_ONCE] =
                core::array::from_fn(|at| position(&items[at.min(items.len() - 1)]));
            let mut nodes = [1; AT_ONCE];
            for _ in 0..self.0.len().ilog2() {
                for (node, position) in nodes.iter_mut().zip(&positions) {
                    let Split { value, axis } = self.0[*node];
                    *node = 2 * *node + usize::from(position[axis as usize % 2] >= value);
                }
            }
            labels.iter_mut().zip(nodes).for_each(|(label, node)| *label = (node - self.0.len()) as u32);
        }
    }

    /// Where a bucket ends, if both coordinates of every position are the same.
    pub fn end_of(&self, bucket: usize) -> f64 {
        let leaf = self.0.len() + bucket;
        self.0[leaf >> (leaf.trailing_ones() + 1)].value
    }
}

/// Cuts a node's part of the sample across its longer side.
fn split<T: Copy>(splits: &mut [Split], node: usize, sample: &mut [T], position: &impl Fn(&T) -> [f64; 2]) {
    if node >= splits.len() {
        return;
    }
    let side = |axis: usize| {
        let values = sample.iter().map(|item| position(item)[axis]);
        values.clone().fold(f64::MIN, greater) - values.fold(f64::MAX, lesser)
    };
    let axis = usize::from(side(1) > side(0));
    let along = |item: &T| position(item)[axis];
    sort::by_key(sample, along);
    splits[node] = sample.get(sample.len() / 2).map(along).map_or(splits[node / 2], |median| {
        // Where half of the items share the least value, they are parted from the rest.
        Split {
            value: if median == along(&sample[0]) { median.next_up() } else { median },
            axis: axis as u64,
        }
    });
    let (low, high) = sample.split_at_mut(sample.partition_point(|item| along(item) < splits[node].value));
    split(splits, 2 * node, low, position);
    split(splits, 2 * node + 1, high, position);
}
