//! The one order of glyphs, and the one order of pairs. Whatever breaks a tie asks here.

use core::cmp::Ordering;

use super::glyph::Glyph;

/// Orders glyphs by `(x, y, weight)`, and then by id. No glyph holds a NaN or `-0.0`.
#[inline]
pub(crate) fn glyphs(p: &Glyph, q: &Glyph) -> Ordering {
    (p.x, p.y, p.weight, p.id).partial_cmp(&(q.x, q.y, q.weight, q.id)).unwrap_or(Ordering::Equal)
}

/// Orders two pairs of equal contact, given the order of glyphs: by their first glyphs, and then by their second.
/// Each may be given either way round.
#[inline]
pub(crate) fn tied_pairs<G: Copy>(a: [G; 2], b: [G; 2], order: impl Fn(G, G) -> Ordering) -> Ordering {
    let [a, b] = [a, b].map(|[p, q]| if order(p, q).is_le() { [p, q] } else { [q, p] });
    order(a[0], b[0]).then_with(|| order(a[1], b[1]))
}

/// Whether `p` is the heavier of two glyphs. Between equal weights the first in order counts as heavier.
#[inline]
pub(crate) fn outweighs(p: &Glyph, q: &Glyph) -> bool {
    // This is `glyphs(p, q).is_lt()` at equal weights. Either answer is as likely, so it has no branch.
    let is_first = (p.x < q.x) | ((p.x == q.x) & ((p.y < q.y) | ((p.y == q.y) & (p.id < q.id))));
    (p.weight > q.weight) | ((p.weight == q.weight) & is_first)
}

/// The heavier of two glyphs, then the other.
#[inline]
pub(crate) fn by_weight(pair: &[Glyph; 2]) -> (&Glyph, &Glyph) {
    let heavier = usize::from(outweighs(&pair[1], &pair[0]));
    (&pair[heavier], &pair[1 - heavier])
}

/// `(x, y, weight)` as integers that sort as [`glyphs`] does, for a queue that has no room for whole glyphs.
#[inline]
pub(crate) fn key(glyph: &Glyph) -> [u64; 3] {
    [glyph.x, glyph.y, glyph.weight].map(sortable_bits)
}

/// An integer that sorts as the number does.
#[inline]
pub(crate) fn sortable_bits(value: f64) -> u64 {
    let bits = value.to_bits();
    bits ^ ((bits as i64 >> 63) as u64 | 1 << 63)
}

/// The inverse of [`sortable_bits`].
#[cfg(not(target_os = "none"))]
pub(crate) fn from_sortable_bits(bits: u64) -> f64 {
    f64::from_bits(bits ^ (!(bits as i64 >> 63) as u64 | 1 << 63))
}
