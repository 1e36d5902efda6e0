//! Going down the hierarchy, on the copies of the world that a camera draws.

use super::projection::Projection;
use crate::map::hierarchy::{Hierarchy, Marker};
use crate::map::options::Settings;
use crate::map::storage::Tree;
use crate::rule::ids::Node;

/// A repeating world has up to so many copies to either side of the middle of the screen.
pub(super) const MAX_COPIES: f64 = 32.0;

/// Which copies of the world are drawn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Worlds {
    /// It does not wrap, or is a globe.
    One,
    /// Each place on the copy that is nearest to this `x`.
    Around(f64),
    /// All, from the one that starts at this `x`.
    Repeating(f64),
}

impl Worlds {
    pub fn new(projection: &Projection, settings: &Settings) -> Self {
        match projection.camera {
            camera if camera.globe => Self::One,
            camera if camera.repeating => Self::Repeating(libm::floor(projection.middle())),
            _ if settings.wraps => Self::Around(projection.middle()),
            _ => Self::One,
        }
    }

    /// Whether the ground at `x` is on a copy that is drawn.
    pub fn draws(self, x: f64) -> bool {
        !matches!(self, Self::Around(middle) if (x - middle).abs() >= 0.5)
    }
}

/// A node on one copy of the world.
#[derive(Clone, Copy)]
pub(super) struct Instance {
    pub node: Node,
    pub marker: Marker,
    /// The marker's `x` on that copy.
    pub x: f64,
    /// The query numbers all rows that it could reach, on all copies, so that each instance has a range of those
    /// numbers, and this is its first. One instance lies within another exactly if its range does.
    pub first: u64,
}

/// What a descent does at a node.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    Enter,
    Pass,
}

/// The hierarchy, laid out on the worlds.
pub(super) struct Layout<'a> {
    pub tree: Tree<'a>,
    pub worlds: Worlds,
    pub wraps: bool,
}

impl Layout<'_> {
    /// The instance of a node whose parent or child lies at `near`. Across the antimeridian, a repeating world's
    /// clusters have parts on the next copy, and so each row is in one instance on each copy.
    #[inline(always)]
    pub fn beside(&self, node: Node, near: f64, first: u64) -> Instance {
        let marker = self.tree.marker(node);
        let own = marker.point.x;
        let near = match self.worlds {
            Worlds::One => own,
            Worlds::Around(middle) => middle,
            Worlds::Repeating(_) => near,
        };
        let x = if (near - own).abs() < 0.5 { own } else { own + libm::floor(near - own + 0.5) };
        Instance { node, marker, x, first }
    }

    /// The instance of a node whose own `x` lies on the copy that starts at `copy`.
    pub fn on_copy(&self, node: Node, copy: f64, first: u64) -> Instance {
        self.beside(node, copy + self.tree.marker(node).point.x, first)
    }

    /// The instance of a relative of `from`.
    #[inline(always)]
    fn relative(&self, from: &Instance, node: Node, first: u64) -> Instance {
        if self.wraps {
            self.beside(node, from.x, first)
        } else {
            self.on_copy(node, from.x - from.marker.point.x, first)
        }
    }

    pub fn parent(&self, child: &Instance) -> Option<Instance> {
        let parent = self.tree.parent(child.node)?;
        let [heavy, _] = self.tree.children(parent)?;
        let before = if heavy == child.node { 0 } else { self.tree.marker(heavy).count };
        Some(self.relative(child, parent, child.first.saturating_sub(before.into())))
    }

    /// Visits `top`, and the children of each instance that is entered. The child with fewer rows goes first while
    /// the other waits, so at most the logarithm of the rows wait at once, however deep the hierarchy is.
    pub fn descend(&self, top: Instance, visit: &mut dyn FnMut(&Instance) -> Step) {
        let (mut waiting, mut at) = (heapless::Vec::<Instance, { u32::BITS as usize }>::new(), top);
        // The limit ends the descent of a damaged tree.
        for _ in 0..2 * (top.marker.count as usize).min(self.tree.kept_count()) {
            if visit(&at) == Step::Enter
                && let Some([heavy, light]) = self.tree.children(at.node)
            {
                [heavy, light].into_iter().for_each(|child| self.tree.prefetch(child));
                let heavy = self.relative(&at, heavy, at.first);
                let light = self.relative(&at, light, at.first + u64::from(heavy.marker.count));
                let later;
                (at, later) =
                    if heavy.marker.count < light.marker.count { (heavy, light) } else { (light, heavy) };
                let _ = waiting.push(later);
            } else if let Some(next) = waiting.pop() {
                at = next;
            } else {
                return;
            }
        }
    }
}
