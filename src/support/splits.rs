//! A k-d tree that cuts a line or a plane into buckets with about equal shares of a sample.

use super::scratch::Scratch;
use super::sort;

/// So many items go down the tree in step, so that the processor overlaps them.
const IN_STEP: usize = 8;
const BATCH: usize = if cfg!(target_os = "none") { IN_STEP } else { 8 * IN_STEP };

/// Node `i` has the children `2i` and `2i + 1`, and the leaves are not stored.
///
/// A position is a word that has each coordinate in some of its bits, as an integer that sorts as the coordinate does.
/// So a step down the tree is one comparison of integers.
pub(crate) struct Splits<'a> {
    /// The bits of the coordinate that each node cuts.
    axes: &'a [u64],
    /// The greatest value of those bits that goes to its first child.
    lasts: &'a [u64],
}

/// Gives the bits of the axis across which to cut some positions.
pub(crate) type Axis<'a> = &'a dyn Fn(&[u64]) -> u64;

impl<'a> Splits<'a> {
    pub fn bytes_for(buckets: usize) -> usize {
        (buckets + 1) * 2 * size_of::<u64>()
    }

    /// `buckets` is a power of two.
    pub fn new(scratch: &mut Scratch<'a>, buckets: usize, sample: &mut [u64], axis: Axis) -> Self {
        let (axes, lasts) = (scratch.take(buckets), scratch.take(buckets));
        (axes[0], lasts[0]) = (0, u64::MAX);
        split((axes, lasts), 1, sample, axis);
        Self { axes, lasts }
    }

    /// Finds each item's bucket.
    #[inline]
    pub fn label<T>(&self, items: &[T], labels: &mut [u32], position: impl Fn(&T) -> u64) {
        let mut positions = [[0; IN_STEP]; BATCH / IN_STEP];
        for (items, labels) in items.chunks(BATCH).zip(labels.chunks_mut(BATCH)) {
            positions
                .as_flattened_mut()
                .iter_mut()
                .zip(items)
                .for_each(|(word, item)| *word = position(item));
            self.descend(&mut positions[..items.len().div_ceil(IN_STEP)]);
            labels
                .iter_mut()
                .zip(positions.as_flattened())
                .for_each(|(label, &bucket)| *label = bucket as u32);
        }
    }

    /// Replaces positions by their buckets.
    #[inline(never)]
    fn descend(&self, positions: &mut [[u64; IN_STEP]]) {
        let (axes, lasts) = (self.axes, &self.lasts[..self.axes.len()]);
        for positions in positions {
            let mut nodes = [1; IN_STEP];
            for _ in 0..axes.len().ilog2() {
                nodes = core::array::from_fn(|at| {
                    2 * nodes[at] + usize::from(positions[at] & axes[nodes[at]] > lasts[nodes[at]])
                });
            }
            *positions = nodes.map(|node| (node - axes.len()) as u64);
        }
    }

    /// On a line, the position at which a bucket ends. The last has no end.
    pub fn end_of(&self, bucket: usize) -> Option<u64> {
        let leaf = self.lasts.len() + bucket;
        self.lasts[leaf >> (leaf.trailing_ones() + 1)].checked_add(1)
    }
}

/// Cuts a node's part of the sample at its median.
fn split((axes, lasts): (&mut [u64], &mut [u64]), node: usize, sample: &mut [u64], choose_axis: Axis) {
    if node >= axes.len() {
        return;
    }
    let axis = choose_axis(sample);
    sort::words(sample, axis);
    (axes[node], lasts[node]) =
        sample.get(sample.len() / 2).map_or((axes[node / 2], lasts[node / 2]), |median| {
            // Where half of the items share the least value, they are parted from the rest.
            (axis, (median & axis) - u64::from(median & axis > sample[0] & axis))
        });
    let (low, high) = sample.split_at_mut(sample.partition_point(|position| position & axis <= lasts[node]));
    split((axes, lasts), 2 * node, low, choose_axis);
    split((axes, lasts), 2 * node + 1, high, choose_axis);
}
