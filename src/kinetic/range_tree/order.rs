//! The exact orders of the two layers, on `u = x + y` and on `v = x - y`.
//!
//! A rounded sum could put a nearly diagonal pair in the wrong cone, where the wrong edges would be watched.

use core::cmp::Ordering;

use super::table::{Slot, Table};
use crate::support::sort;

/// A layer of the range tree, and with it an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layer {
    /// Ordered on `x + y`.
    Primary,
    /// Ordered on `x - y`.
    Secondary,
}

/// A glyph's place in one order.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Key {
    /// The rounded sum, which decides most comparisons without a look at the table.
    pub along: f64,
    pub slot: Slot,
    /// While a secondary tree is built: the child of its primary node that the glyph lies in.
    pub colour: u8,
}

impl Layer {
    #[inline]
    fn terms(self, [x, y]: [f64; 2]) -> (f64, f64) {
        (x, if self == Self::Primary { y } else { -y })
    }

    /// The rounded sum and its exact error, by Knuth's two-sum. Such pairs sort as the true sums do.
    pub fn exact(self, centre: [f64; 2]) -> (f64, f64) {
        let (a, b) = self.terms(centre);
        let sum = a + b;
        let b_part = sum - a;
        (sum, (a - (sum - b_part)) + (b - b_part))
    }

    #[inline]
    pub fn key(self, table: &Table, slot: Slot) -> Key {
        let (a, b) = self.terms(table[slot].centre);
        Key { along: a + b, slot, colour: 0 }
    }

    #[inline(never)]
    fn break_tie(self, table: &Table, a: Slot, b: Slot) -> Ordering {
        let rest = |slot: Slot| (self.exact(table[slot].centre).1, slot);
        rest(a).partial_cmp(&rest(b)).unwrap_or(Ordering::Equal)
    }

    /// A total order: by the exact sums, and between equal ones by slot.
    #[inline]
    fn compare(self, table: &Table, a: Key, b: Key) -> Ordering {
        if a.along == b.along {
            return self.break_tie(table, a.slot, b.slot);
        }
        if a.along < b.along { Ordering::Less } else { Ordering::Greater }
    }

    /// 0 if `key` comes before `divider`, and otherwise 1.
    #[inline]
    pub fn side(self, table: &Table, key: Key, divider: Key) -> usize {
        usize::from(self.compare(table, key, divider).is_ge())
    }

    pub fn sort(self, table: &Table, keys: &mut [Key]) {
        sort::by(keys, |&a, &b| self.compare(table, a, b).is_lt());
    }
}
