//! Builds the red and the blue range tree together, layer by layer.
//!
//! Both trees halve the merged order of their points, so they have one shape. A red and a blue node are then
//! canonical for each other exactly when they are the left and the right child of one node, and links need no
//! search. A tree is a sorted run of keys. Only those of the last layer are kept.

use core::ops::Range;

use super::{Links, Options};
use crate::error::{Error, ErrorKind, Result};
use crate::rule::glyph::MAX_GLYPHS;
use crate::rule::order::sortable_bits;
use crate::support::buffer::Buffer;

/// A point's rank on one axis in the upper half, and its number in the lower. Red points are numbered first.
type Key = u64;

struct Builder {
    reds: u32,
    points: usize,
    dimensions: usize,
    /// The rank of every point on the first axis, then on the second, and so on.
    ranks: Buffer<u32>,
    /// A stack of trees, one for each layer down to the current one.
    keys: Buffer<Key>,
    links: Links,
}

impl Links {
    /// [`build`](Self::build) from `coordinate(point, axis)`, where the blue points follow the red ones.
    pub(crate) fn from_fn(
        options: &Options,
        reds: usize,
        blues: usize,
        coordinate: &dyn Fn(usize, usize) -> f64,
    ) -> Result<Self> {
        let (dimensions, points) = (options.checked_dimensions()?, reds.saturating_add(blues));
        if points > MAX_GLYPHS {
            return Err(ErrorKind::TooMany.into());
        }
        let finite = |point: usize| (0..dimensions).all(|axis| coordinate(point, axis).is_finite());
        if let Some(row) = (0..points).find(|&point| !finite(point)) {
            return Err(Error::from(ErrorKind::NotFinite).at_row(row));
        }
        let allocator = options.allocator;
        let (ranks, keys) = (Buffer::new_in(allocator), Buffer::new_in(allocator));
        let links = Self { leaves: Buffer::new_in(allocator), runs: Buffer::new_in(allocator) };
        let mut builder = Builder { reds: reds as u32, points, dimensions, ranks, keys, links };
        builder.ranks.reserve(points.saturating_mul(dimensions))?;
        builder.keys.reserve(points.saturating_mul(dimensions))?;
        for axis in 0..dimensions {
            // Adding zero turns `-0.0` into `0.0`.
            builder.rank(options.strict, &|point| sortable_bits(coordinate(point, axis) + 0.0));
        }
        builder.keys.extend((0..points).map(|point| point as Key));
        builder.link_layer(0, 0)?;
        Ok(builder.links)
    }
}

impl Builder {
    /// Appends the ranks of the next axis. Ties between the colours are settled here, once: a red point comes
    /// before a blue one exactly if the blue one dominates it on this axis.
    fn rank(&mut self, strict: bool, value: &dyn Fn(usize) -> u64) {
        self.keys.extend((0..self.points).map(value));
        self.keys.sort_unstable();
        for point in 0..self.points {
            let own = value(point);
            let below = self.keys.partition_point(|&other| other < own) as u32;
            self.ranks.push(2 * below + u32::from(self.is_red(point as Key) == strict));
        }
        self.keys.clear();
    }

    fn is_red(&self, key: Key) -> bool {
        (key as u32) < self.reds
    }

    /// Sorts the points from `keys[start]` on into the trees of this axis, links those, and pops them.
    fn link_layer(&mut self, axis: usize, start: usize) -> Result<()> {
        let tree = start..self.keys.len();
        for key in &mut self.keys[start..] {
            let point = *key as u32;
            *key = Key::from(self.ranks[axis * self.points + point as usize]) << 32 | Key::from(point);
        }
        self.keys[start..].sort_unstable();
        if axis + 1 < self.dimensions {
            self.link_inner_node(axis, tree)?;
        } else if self.has_pair(tree.clone()) {
            self.link_last_tree(tree)?;
        }
        self.keys.truncate(start);
        Ok(())
    }

    /// Whether a red point comes before a blue one. Nothing below a node is linked otherwise.
    fn has_pair(&self, node: Range<usize>) -> bool {
        self.keys[node].iter().skip_while(|&&key| !self.is_red(key)).any(|&key| !self.is_red(key))
    }

    /// Hands the left child's red points and the right child's blue ones to the next layer, here and below.
    fn link_inner_node(&mut self, axis: usize, node: Range<usize>) -> Result<()> {
        if !self.has_pair(node.clone()) {
            return Ok(());
        }
        let (middle, next) = (node.start + node.len() / 2, self.keys.len());
        for index in node.clone() {
            let key = self.keys[index];
            if self.is_red(key) == (index < middle) {
                self.keys.push(key);
            }
        }
        self.link_layer(axis + 1, next)?;
        self.link_inner_node(axis, node.start..middle)?;
        self.link_inner_node(axis, middle..node.end)
    }

    fn link_last_tree(&mut self, tree: Range<usize>) -> Result<()> {
        let first_red = self.links.leaves.len();
        u32::try_from(first_red + tree.len()).map_err(|_| ErrorKind::TooMany)?;
        self.links.leaves.make_room(tree.len())?;
        self.links.runs.make_room(tree.len())?;
        let (reds, points) = (self.reds, self.keys[tree.clone()].iter().map(|&key| key as u32));
        self.links.leaves.extend(points.clone().filter(|&point| point < reds));
        let first_blue = self.links.leaves.len();
        self.links.leaves.extend(points.filter_map(|point| point.checked_sub(reds)));
        self.link_last_node(tree, first_red as u32, first_blue as u32);
        Ok(())
    }

    /// Links the node's children and all below. It takes where the node's red and blue leaves start, and returns
    /// where they end.
    fn link_last_node(&mut self, node: Range<usize>, red: u32, blue: u32) -> (u32, u32) {
        if node.len() == 1 {
            return if self.is_red(self.keys[node.start]) { (red + 1, blue) } else { (red, blue + 1) };
        }
        let middle = node.start + node.len() / 2;
        let (red_middle, blue_middle) = self.link_last_node(node.start..middle, red, blue);
        let (red_end, blue_end) = self.link_last_node(middle..node.end, red_middle, blue_middle);
        if red < red_middle && blue_middle < blue_end {
            self.links.runs.push([red, red_middle, blue_middle, blue_end]);
        }
        (red_end, blue_end)
    }
}
