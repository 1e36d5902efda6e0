//! The two steps of a filter that a compiler does not find in plain loops: from flags to a mask, and from a mask to
//! the items that it picks. These are the plain forms.

/// The top bit of each byte. `N` is a multiple of 8, up to 64.
#[inline(always)]
pub(super) fn top_bits<const N: usize>(bytes: &[u8; N]) -> u64 {
    // The product has the top bits of the eight bytes side by side in its top byte.
    let bits = |eight: &[u8; 8]| {
        (u64::from_le_bytes(*eight) & 0x8080_8080_8080_8080).wrapping_mul(0x2_0408_1020_4081) >> 56
    };
    // Hiding the bytes keeps the loop that made them in vectors. The compiler otherwise takes them one by one.
    core::hint::black_box(bytes).as_chunks().0.iter().rfold(0, |mask, eight| mask << 8 | bits(eight))
}

#[inline(always)]
pub(super) fn compress(words: &[[u8; 4]; 64], mut mask: u64, picked: &mut [u32; 64]) -> usize {
    let mut count = 0;
    while mask != 0 {
        picked[count % 64] = u32::from_le_bytes(words[mask.trailing_zeros() as usize]);
        (count, mask) = (count + 1, mask & (mask - 1));
    }
    count
}
