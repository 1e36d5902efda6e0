//! The order of merges, decided from the glyphs involved and nothing else.
//!
//! The rule takes the live pair of least *rank*: by contact, and then by the order of pairs. Sorting by rank does not
//! give the order of merges, though. A new glyph may already overlap others, and its pairs then come at once, but
//! only after the merge that made it.
//!
//! So the moment at which a pair would merge is a list of pairs, its *key*. Take the key of the merge that made the
//! later-born of the two, drop from its end the pairs of lower rank than this one, and append this one. Keys compare
//! as words in a dictionary do, and the first pair's contact is the time. With pairs written as their contacts:
//!
//! ```text
//! a + b = p    contact 5     [5]
//! p + c = q    contact 2     [5, 2]     p overlaps c as soon as it is born
//! q + d = r    contact 3     [5, 3]     2 is dropped
//! e + f        contact 5     [5']       a tie that ranks after a + b, so it waits for q and r
//! ```
//!
//! A key without its last pair is the key of an earlier merge, its *prefix*, so one link stores it. It depends only
//! on the glyphs below, so nothing that happens elsewhere changes it.

use core::cmp::Ordering;

use super::order;

/// The moment at which a pair merges, if both are still alive. `N` names a glyph.
#[derive(Clone, Copy)]
pub(crate) struct Key<N> {
    pub time: f64,
    pub contact: f64,
    pub pair: [N; 2],
    pub prefix: N,
}

/// Glyphs that know how they came to be, and so can make and compare keys.
pub(crate) trait Ancestry {
    type Name: Copy + PartialEq;

    /// The prefix of a key that has only one pair.
    const NO_PREFIX: Self::Name;

    /// When a glyph is born, or 0 if that is before every key that it takes part in.
    fn born(&self, name: Self::Name) -> f64;

    /// The prefix of the merge that made a glyph.
    fn prefix(&self, merged: Self::Name) -> Self::Name;

    fn children(&self, merged: Self::Name) -> [Self::Name; 2];

    fn contact(&self, pair: [Self::Name; 2]) -> f64;

    fn spot(&self, name: Self::Name) -> [f64; 2];

    fn weight(&self, name: Self::Name) -> f64;

    /// Counts steps along keys, of which ties can take any number.
    fn count_steps(&self, steps: u64);

    /// The key of a pair with this contact.
    #[inline]
    fn key_of_pair(&self, pair: [Self::Name; 2], contact: f64) -> Key<Self::Name> {
        if (contact > self.born(pair[0])) & (contact > self.born(pair[1])) {
            return Key { time: contact, contact, pair, prefix: Self::NO_PREFIX };
        }
        self.key_after(self.later_born(pair), pair, contact)
    }

    /// The key of a pair that already touches when `later`, its later-born glyph, is made.
    fn key_after(&self, later: Self::Name, pair: [Self::Name; 2], contact: f64) -> Key<Self::Name> {
        let mut key = Key { time: self.born(later), contact, pair, prefix: later };
        while key.prefix != Self::NO_PREFIX && rank(self, &self.key_of_merge(key.prefix), &key).is_lt() {
            key.prefix = self.prefix(key.prefix);
        }
        key
    }

    /// The key of the merge that made a glyph.
    #[inline]
    fn key_of_merge(&self, merged: Self::Name) -> Key<Self::Name> {
        self.count_steps(1);
        let (time, pair, prefix) = (self.born(merged), self.children(merged), self.prefix(merged));
        Key { time, contact: if prefix == Self::NO_PREFIX { time } else { self.contact(pair) }, pair, prefix }
    }

    /// Of two glyphs, at least one of which is born after time 0.
    fn later_born(&self, [p, q]: [Self::Name; 2]) -> Self::Name {
        let born = [self.born(p), self.born(q)];
        let tied = || compare_tied(self, self.key_of_merge(p), self.key_of_merge(q));
        if born[0] > born[1] || (born[0] == born[1] && tied().is_gt()) { p } else { q }
    }

    #[inline(always)]
    fn is_before(&self, p: &Key<Self::Name>, q: &Key<Self::Name>) -> bool {
        if p.time == q.time { compare_tied(self, *p, *q).is_lt() } else { p.time < q.time }
    }
}

/// Compares two keys of one time by the first pairs in which they differ.
#[inline(never)]
fn compare_tied<A: Ancestry + ?Sized>(all: &A, mut p: Key<A::Name>, mut q: Key<A::Name>) -> Ordering {
    if p.prefix == q.prefix {
        return rank(all, &p, &q);
    }
    let (p_length, q_length) = (length(all, &p), length(all, &q));
    (q_length..p_length).for_each(|_| p = all.key_of_merge(p.prefix));
    (p_length..q_length).for_each(|_| q = all.key_of_merge(q.prefix));
    while p.prefix != q.prefix {
        (p, q) = (all.key_of_merge(p.prefix), all.key_of_merge(q.prefix));
    }
    rank(all, &p, &q).then(p_length.cmp(&q_length))
}

/// How many pairs a key has.
pub(crate) fn length<A: Ancestry + ?Sized>(all: &A, key: &Key<A::Name>) -> u64 {
    let (mut length, mut prefix) = (1, key.prefix);
    while prefix != A::NO_PREFIX {
        (length, prefix) = (length + 1, all.prefix(prefix));
    }
    all.count_steps(length);
    length
}

/// Compares the last pairs of two keys.
fn rank<A: Ancestry + ?Sized>(all: &A, p: &Key<A::Name>, q: &Key<A::Name>) -> Ordering {
    if p.contact != q.contact {
        return if p.contact < q.contact { Ordering::Less } else { Ordering::Greater };
    }
    all.count_steps(1);
    // The rule's last resort is the id. But outside a stack, two equal glyphs are alive together only when one has just
    // been born on the other, and then their pair alone is next.
    let glyphs = |a: A::Name, b: A::Name| match all.spot(a).partial_cmp(&all.spot(b)) {
        Some(Ordering::Equal) if a != b => all.weight(a).total_cmp(&all.weight(b)),
        order => order.unwrap_or(Ordering::Equal),
    };
    order::tied_pairs(p.pair, q.pair, glyphs)
}
