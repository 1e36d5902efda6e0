//! The order in which glyphs on one spot merge.
//!
//! A stack of `k` glyphs has `k²/2` pairs, too many to list. But all have contact 0, so the rule's order of ties
//! takes the two lightest each time, and the earlier-born among equals. As in building a Huffman code, each merged
//! glyph is then at least as heavy as the one before. So the lightest is always at the front of one of two queues:
//! the given glyphs, or the merged ones.

use core::ops::Range;

/// The glyphs of a stack by number: the given ones from 0, sorted by weight and birth, and then each merged one.
pub(crate) struct Stack {
    given: Range<usize>,
    merged: Range<usize>,
}

impl Stack {
    pub fn new(count: usize) -> Self {
        Self { given: 0..count, merged: count..count }
    }

    /// The next two to merge, in the rule's order. What they make has the next number.
    #[inline]
    pub fn next_pair(&mut self, weight: impl Fn(usize) -> f64) -> Option<[usize; 2]> {
        let mut lightest = || {
            let Self { given, merged } = self;
            let takes_given = Range::is_empty(merged)
                || (!Range::is_empty(given) && weight(given.start) <= weight(merged.start));
            if takes_given { given.next() } else { merged.next() }
        };
        let pair = [lightest()?, lightest()?];
        self.merged.end += 1;
        Some(pair)
    }
}
