//! A k-d tree that cuts a line or a plane into buckets with about equal shares of a sample.

use super::scratch::Scratch;
use super::sort;

/// Node `i` has the children `2i` and `2i + 1`, and the leaves are not stored.
///
/// A position is a word that has each coordinate in some of its bits, as an integer that sorts as the coordinate does.
/// So a step down the tree is one comparison of integers.
#[derive(Clone, Copy)]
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

    /// Finds each item's bucket. Several go down the tree in step, so that the processor overlaps them.
    #[inline]
    pub fn label<T>(&self, items: &[T], labels: &mut [u32], position: impl Fn(&T) -> u64) {
        const AT_ONCE: usize = 8;
        let (Self { axes, lasts }, (whole, rest)) = (*self, items.as_chunks::<AT_ONCE>());
        let lasts = &lasts[..axes.len()];
        let step = |node: usize, position: u64| 2 * node + usize::from(position & axes[node] > lasts[node]);
        let (whole_labels, other_labels) = labels.as_chunks_mut::<AT_ONCE>();
        for (items, labels) in whole.iter().zip(whole_labels) {
            let (positions, mut nodes) = (items.each_ref().map(&position), [1; AT_ONCE]);
            for _ in 0..axes.len().ilog2() {
                nodes = core::array::from_fn(|at| step(nodes[at], positions[at]));
            }
            *labels = nodes.map(|node| (node - axes.len()) as u32);
        }
        for (item, label) in rest.iter().zip(other_labels) {
            *label =
                ((0..axes.len().ilog2()).fold(1, |node, _| step(node, position(item))) - axes.len()) as u32;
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
    sort::by_key(sample, |position| position & axis);
    (axes[node], lasts[node]) =
        sample.get(sample.len() / 2).map_or((axes[node / 2], lasts[node / 2]), |median| {
            // Where half of the items share the least value, they are parted from the rest.
            (axis, (median & axis) - u64::from(median & axis > sample[0] & axis))
        });
    let (low, high) = sample.split_at_mut(sample.partition_point(|position| position & axis <= lasts[node]));
    split((axes, lasts), 2 * node, low, choose_axis);
    split((axes, lasts), 2 * node + 1, high, choose_axis);
}
