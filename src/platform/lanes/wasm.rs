//! The lanes of WebAssembly's SIMD. A module that has these instructions loads only where they exist, so they
//! take the portable path's place.

// Intrinsics do not implement `Fn`, so each needs its closure.
#![allow(clippy::redundant_closure)]

use core::arch::wasm32::*;

use super::{Codes, Lanes, Mask, WIDTH};

#[derive(Clone, Copy)]
pub(super) struct Simd128([v128; 4]);

impl Simd128 {
    #[inline(always)]
    fn from_pairs(pair: impl Fn(usize) -> v128) -> Self {
        Self([pair(0), pair(1), pair(2), pair(3)])
    }

    #[inline(always)]
    fn zip(self, other: Self, op: impl Fn(v128, v128) -> v128) -> Self {
        Self::from_pairs(|pair| op(self.0[pair], other.0[pair]))
    }

    #[inline(always)]
    fn reduce(self, op: impl Fn(v128, v128) -> v128) -> f64 {
        let [a, b, c, d] = self.0;
        let two = op(op(a, c), op(b, d));
        f64x2_extract_lane::<0>(op(two, i64x2_shuffle::<1, 0>(two, two)))
    }
}

// `pmin(b, a)` is `if a < b { a } else { b }`, and one instruction where `min` is several.
#[rustfmt::skip]
impl Lanes for Simd128 {
    #[inline(always)] fn splat(value: f64) -> Self { Self([f64x2_splat(value); 4]) }
    #[inline(always)] fn add(self, other: Self) -> Self { self.zip(other, |a, b| f64x2_add(a, b)) }
    #[inline(always)] fn sub(self, other: Self) -> Self { self.zip(other, |a, b| f64x2_sub(a, b)) }
    #[inline(always)] fn mul(self, other: Self) -> Self { self.zip(other, |a, b| f64x2_mul(a, b)) }
    #[inline(always)] fn div(self, other: Self) -> Self { self.zip(other, |a, b| f64x2_div(a, b)) }
    #[inline(always)] fn min(self, other: Self) -> Self { other.zip(self, |a, b| f64x2_pmin(a, b)) }
    #[inline(always)] fn max(self, other: Self) -> Self { other.zip(self, |a, b| f64x2_pmax(a, b)) }
    #[inline(always)] fn abs(self) -> Self { Self::from_pairs(|pair| f64x2_abs(self.0[pair])) }
    #[inline(always)] fn sqrt(self) -> Self { Self::from_pairs(|pair| f64x2_sqrt(self.0[pair])) }
    #[inline(always)] fn least(self) -> f64 { self.reduce(|a, b| f64x2_pmin(a, b)) }
    #[inline(always)] fn greatest(self) -> f64 { self.reduce(|a, b| f64x2_pmax(a, b)) }

    #[inline(always)]
    fn load(values: &[f64; WIDTH]) -> Self {
        // SAFETY: each pair lies inside the array, and the load needs no alignment.
        Self::from_pairs(|pair| unsafe { v128_load(values.as_ptr().add(2 * pair).cast()) })
    }

    #[inline(always)]
    fn values(self) -> [f64; WIDTH] {
        // SAFETY: the sizes are equal, and any bits are a number.
        unsafe { core::mem::transmute::<[v128; 4], [f64; WIDTH]>(self.0) }
    }

    #[inline(always)]
    fn within(blocks: [&Codes; 2], [x, y]: [u16; 2], radius: u8) -> u32 {
        // SAFETY: each half has the eight codes that are loaded, and the load needs no alignment.
        let load = |codes: &[u16; 16], half: usize| unsafe { v128_load(codes[8 * half..].as_ptr().cast()) };
        let apart = |codes, half, centre| i16x8_abs(i16x8_sub(load(codes, half), u16x8_splat(centre)));
        let [low, high] = blocks.map(|block| {
            let distance = |half| u16x8_max(apart(&block.x, half, x), apart(&block.y, half, y));
            u8x16_narrow_i16x8(u16x8_min(distance(0), u16x8_splat(255)), u16x8_min(distance(1), u16x8_splat(255)))
        });
        let mask = |bytes| u32::from(u8x16_bitmask(u8x16_le(bytes, u8x16_splat(radius))));
        mask(low) | mask(high) << 16
    }

    #[inline(always)]
    fn word_mask(flags: &[u32; WIDTH]) -> Mask {
        let [a, b, c, d, e, f, g, h] = *flags;
        i16x8_bitmask(i16x8_narrow_i32x4(u32x4(a, b, c, d), u32x4(e, f, g, h))).into()
    }

    #[inline(always)]
    fn byte_mask(flags: &[u8; 64]) -> u64 {
        // SAFETY: each load is of one whole chunk, and needs no alignment.
        let bits = |chunk: &[u8; 16]| u64::from(u8x16_bitmask(unsafe { v128_load(chunk.as_ptr().cast()) }));
        flags.as_chunks().0.iter().rfold(0, |mask, chunk| mask << 16 | bits(chunk))
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> Mask {
        let [a, b, c, d] = self.zip(other, |a, b| f64x2_le(a, b)).0;
        // Narrowing keeps all ones as all ones, and twice over it leaves 16 bits for each lane.
        i16x8_bitmask(i16x8_narrow_i32x4(i16x8_narrow_i32x4(a, b), i16x8_narrow_i32x4(c, d))).into()
    }

    #[inline(always)]
    fn or_else(self, mask: Mask, other: Self) -> Self {
        let mask = u32x4_splat(mask);
        Self::from_pairs(|pair| {
            let (low, high) = (1 << (2 * pair), 2 << (2 * pair));
            let bits = u32x4(low, low, high, high);
            v128_bitselect(self.0[pair], other.0[pair], u32x4_eq(v128_and(mask, bits), bits))
        })
    }
}
