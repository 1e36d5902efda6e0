//! Centres cut down to 16 bits, so that one vector instruction compares many of them.

/// The centres in one cache line.
pub(crate) const BLOCK: usize = 16;

#[derive(Clone, Copy, zerocopy::FromBytes, zerocopy::IntoBytes)]
#[repr(C, align(64))]
pub(crate) struct Codes {
    pub x: [u16; BLOCK],
    pub y: [u16; BLOCK],
}

/// [`Lanes::within`](super::Lanes::within) in plain loops, which the compiler turns into vectors.
#[inline(always)]
pub(super) fn within(blocks: [&Codes; 2], [x, y]: [u16; 2], radius: u8) -> u32 {
    let apart = |code: u16, centre: u16| (code.wrapping_sub(centre) as i16).unsigned_abs();
    let mut distances = [[0; BLOCK]; 2];
    for (distances, block) in distances.iter_mut().zip(blocks) {
        for (lane, distance) in distances.iter_mut().enumerate() {
            *distance = apart(block.x[lane], x).max(apart(block.y[lane], y)).min(255) as u8;
        }
    }
    let near = distances.map(|block| block.map(|distance| u8::from(distance <= radius)));
    // The product has the low bits of the eight bytes side by side in its top byte.
    let bits =
        |bytes: &[u8; 8]| (u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32;
    near.as_flattened().as_chunks().0.iter().rfold(0, |mask, bytes| mask << 8 | bits(bytes))
}
