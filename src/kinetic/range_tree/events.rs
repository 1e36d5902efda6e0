//! The event queue. It is the trees themselves: each summary has the first failures below it.

use super::forest::{Forest, Top, Tree};
use super::table::Slot;
use super::tournament::{BLUE, RED, Summary, just_after, link, linked};
use crate::platform::lesser;

/// Two glyphs and their contact.
#[derive(Clone, Copy, Debug)]
pub(super) struct Touching {
    pub contact: f64,
    pub slots: [Slot; 2],
}

impl Forest {
    /// Handles events in order, up to the first failure of a link or to `until`. Returns that link's pair.
    fn run(&mut self, root: Tree, until: f64) -> Option<Touching> {
        loop {
            let Summary { overtake, contact, .. } = *self.summary(root);
            let next = lesser(lesser(overtake, contact), until);
            if next == f64::INFINITY {
                return None;
            }
            self.time = self.time.max(next);
            if overtake <= self.time {
                self.overtake(root);
            } else if contact > until {
                return None;
            } else if let Some(slots) = self.failed_link(root, contact) {
                return Some(Touching { contact, slots });
            }
        }
    }

    /// Replays every match in the subtree whose certificate has failed.
    fn overtake(&mut self, tree: Tree) {
        self.count_update();
        let mut failed_below = false;
        match tree.top() {
            Top::Bucket(bucket) => self.buckets[bucket].replay(&self.table, self.time),
            Top::Node(node) => {
                for part in self.parts(node) {
                    if self.summary(part).overtake <= self.time {
                        self.overtake(part);
                        failed_below = true;
                    }
                }
                self.refit(node);
            }
        }
        self.count_overtakes(u64::from(!failed_below));
    }

    #[inline]
    fn count_overtakes(&mut self, _count: u64) {
        #[cfg(feature = "_internals")]
        {
            self.work.overtakes += _count;
        }
    }

    /// A node's children, and its secondary tree if it has one.
    #[inline]
    fn parts(&self, node: u32) -> impl Iterator<Item = Tree> + use<> {
        let node = &self.nodes[node];
        let parts = [node.children[0], node.children[1], node.secondary.unwrap_or(node.children[0])];
        parts.into_iter().take(2 + usize::from(node.secondary.is_some()))
    }

    /// The pair of the link that fails at the subtree's `contact`. If that was only a lower bound, this puts
    /// the true contact in its place instead.
    fn failed_link(&mut self, tree: Tree, contact: f64) -> Option<[Slot; 2]> {
        self.count_update();
        let Top::Node(node) = tree.top() else {
            let bucket = &mut self.buckets[tree.bucket()];
            let closest = bucket.closest();
            if closest.is_none() {
                bucket.find_closest(&self.table, self.time);
            }
            return closest;
        };
        let Some(part) = self.parts(node).find(|&part| self.summary(part).contact == contact) else {
            let children = self.nodes[node].children.map(|child| self.summary(child));
            let mut links = (0..2).filter_map(|axis| link(linked(children, axis), axis));
            return links.find(|&[red, blue]| self.table[red].contact(&self.table[blue]) == contact);
        };
        let pair = self.failed_link(part, contact);
        if pair.is_none() {
            self.refit(node);
        }
        pair
    }

    /// Runs the trees' time on. Returns any pair that touches by `now`, or else the first to touch by `until`.
    ///
    /// Rounding can let a winner hide a pair whose contact is a few last bits earlier than its own. So before
    /// the clock moves, all that fails just after is searched. That search pays for its steps from `credit`,
    /// which keeps it within the bound on inputs made of near ties.
    pub fn first_pair(&mut self, root: Tree, now: f64, until: f64, credit: &mut u64) -> Option<Touching> {
        let best = self.run(root, until);
        let mut search = NearTies { forest: self, now, until, horizon: just_after(self.time), best, credit };
        search.links(root);
        search.best
    }
}

/// A search for the least contact among the certificates that fail by `horizon`.
struct NearTies<'a> {
    forest: &'a Forest,
    now: f64,
    until: f64,
    horizon: f64,
    best: Option<Touching>,
    credit: &'a mut u64,
}

impl NearTies<'_> {
    /// Pays for a step, unless the search is over.
    fn step(&mut self) -> bool {
        let goes_on = *self.credit > 0 && self.best.is_none_or(|best| best.contact > self.now);
        *self.credit -= u64::from(goes_on);
        goes_on
    }

    #[inline]
    fn offer(&mut self, slots: [Slot; 2]) -> f64 {
        let contact = self.forest.table[slots[0]].contact(&self.forest.table[slots[1]]);
        if contact <= self.until && self.best.is_none_or(|best| contact < best.contact) {
            self.best = Some(Touching { contact, slots });
        }
        contact
    }

    fn links(&mut self, tree: Tree) {
        let (forest, summary) = (self.forest, self.forest.summary(tree));
        if lesser(summary.contact, summary.overtake) > self.horizon || !self.step() {
            return;
        }
        match tree.top() {
            Top::Bucket(bucket) => {
                let mut bucket = forest.buckets[bucket];
                if bucket.closest().is_none() {
                    bucket.find_closest(&forest.table, forest.time);
                }
                bucket.closest().into_iter().for_each(|pair| _ = self.offer(pair));
            }
            Top::Node(node) => {
                forest.parts(node).for_each(|part| self.links(part));
                if forest.nodes[node].secondary.is_none() {
                    (0..2).for_each(|axis| self.pairs(linked(forest.nodes[node].children, axis), axis));
                }
            }
        }
    }

    /// Searches the reds of one subtree against the blues of another.
    fn pairs(&mut self, sides: [Tree; 2], axis: usize) {
        let forest = self.forest;
        let summaries = sides.map(|side| forest.summary(side));
        let Some(winners) = link(summaries, axis) else { return };
        let overtake = lesser(summaries[RED].overtake, summaries[BLUE].overtake);
        if lesser(self.offer(winners), overtake) > self.horizon || !self.step() {
            return;
        }
        let (colour, node) = match sides.map(Tree::top) {
            [Top::Bucket(reds), Top::Bucket(blues)] => {
                for &red in forest.buckets[reds].members(RED) {
                    forest.buckets[blues].members(BLUE).iter().for_each(|&blue| _ = self.offer([red, blue]));
                }
                return;
            }
            [Top::Node(node), _] => (RED, node),
            [_, Top::Node(node)] => (BLUE, node),
        };
        for child in forest.nodes[node].children {
            let mut narrower = sides;
            narrower[colour] = child;
            self.pairs(narrower, axis);
        }
    }
}
