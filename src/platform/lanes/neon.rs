//! The lanes of aarch64's NEON. This file is compiled only for targets on which every processor has it.

// Intrinsics do not implement `Fn`, so each needs its closure.
#![allow(clippy::redundant_closure)]

use core::arch::aarch64::*;

use super::{Codes, Kernel, Lanes, Mask, WIDTH};

#[inline(never)]
pub(super) fn with_neon<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Neon>()
}

#[inline(always)]
pub(super) fn prefetch<T>(item: *const T) {
    // SAFETY: a prefetch changes nothing, and faults on no address.
    unsafe {
        core::arch::asm!("prfm pldl1keep, [{}]", in(reg) item, options(nostack, readonly, preserves_flags))
    }
}

/// Defines functions whose bodies are intrinsics.
macro_rules! intrinsics {
    ($($(#[$doc:meta])* fn $name:ident($($argument:tt)*) -> $result:ty $body:block)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        fn $name($($argument)*) -> $result {
            // SAFETY: the target has NEON, a load stays inside its array, and any bits are a number.
            unsafe { $body }
        }
    )*};
}

// NEON has no instruction that gathers a bit from each lane. So each lane keeps only the bit of its own place, and
// the lanes are added up.
const PLACES: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

intrinsics! {
    /// The mask of eight flags in two vectors. A flag is all ones or all zeros.
    fn mask_of_words(low: uint32x4_t, high: uint32x4_t) -> Mask {
        let flags = vuzp1q_u16(vreinterpretq_u16_u32(low), vreinterpretq_u16_u32(high));
        vaddvq_u16(vandq_u16(flags, vmovl_u8(vld1_u8(PLACES.as_ptr())))).into()
    }

    /// Half of the way to the mask of 32 flags: each byte of the result holds the bits of two.
    fn paired_bits(low: uint8x16_t, high: uint8x16_t) -> uint8x16_t {
        let places = vld1q_u8(PLACES.as_ptr());
        vpaddq_u8(vandq_u8(low, places), vandq_u8(high, places))
    }

    /// The rest of the way, for 64 flags.
    fn mask_of_pairs(low: uint8x16_t, high: uint8x16_t) -> u64 {
        let fours = vpaddq_u8(low, high);
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
    }

    /// NEON's own minimum treats NaN and the two zeros differently from the other paths.
    fn lesser(a: float64x2_t, b: float64x2_t) -> float64x2_t { vbslq_f64(vcltq_f64(a, b), a, b) }

    fn greater(a: float64x2_t, b: float64x2_t) -> float64x2_t { vbslq_f64(vcgtq_f64(a, b), a, b) }

    /// How far each slot of a block is from the centre, up to 255.
    fn distances(block: &Codes, x: u16, y: u16) -> uint8x16_t {
        let apart = |codes: &[u16], centre| {
            let difference = vsubq_u16(vld1q_u16(codes[..8].as_ptr()), vdupq_n_u16(centre));
            vreinterpretq_u16_s16(vabsq_s16(vreinterpretq_s16_u16(difference)))
        };
        let eight = |start: usize| vmaxq_u16(apart(&block.x[start..], x), apart(&block.y[start..], y));
        vqmovn_high_u16(vqmovn_u16(eight(0)), eight(8))
    }

    fn mask_within(low: uint8x16_t, high: uint8x16_t, radius: u8) -> u32 {
        let pairs = paired_bits(vcleq_u8(low, vdupq_n_u8(radius)), vcleq_u8(high, vdupq_n_u8(radius)));
        mask_of_pairs(pairs, pairs) as u32
    }
}

#[derive(Clone, Copy)]
struct Neon([float64x2_t; 4]);

impl Neon {
    #[inline(always)]
    fn from_pairs(pair: impl Fn(usize) -> float64x2_t) -> Self {
        Self([pair(0), pair(1), pair(2), pair(3)])
    }

    #[inline(always)]
    fn zip(self, other: Self, op: impl Fn(float64x2_t, float64x2_t) -> float64x2_t) -> Self {
        Self::from_pairs(|pair| op(self.0[pair], other.0[pair]))
    }

    intrinsics! {
        fn reduce(self, op: impl Fn(float64x2_t, float64x2_t) -> float64x2_t) -> f64 {
            let [a, b, c, d] = self.0;
            let two = op(op(a, c), op(b, d));
            vgetq_lane_f64::<0>(op(two, vextq_f64::<1>(two, two)))
        }
    }
}

impl Lanes for Neon {
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.zip(other, lesser)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.zip(other, greater)
    }

    #[inline(always)]
    fn least(self) -> f64 {
        self.reduce(lesser)
    }

    #[inline(always)]
    fn greatest(self) -> f64 {
        self.reduce(greater)
    }

    #[inline(always)]
    fn within(blocks: [&Codes; 2], [x, y]: [u16; 2], radius: u8) -> u32 {
        mask_within(distances(blocks[0], x, y), distances(blocks[1], x, y), radius)
    }

    intrinsics! {
        fn splat(value: f64) -> Self { Self([vdupq_n_f64(value); 4]) }
        fn load(values: &[f64; WIDTH]) -> Self { Self::from_pairs(|pair| vld1q_f64(values[2 * pair..].as_ptr())) }
        fn values(self) -> [f64; WIDTH] { core::mem::transmute::<[float64x2_t; 4], [f64; WIDTH]>(self.0) }
        fn add(self, other: Self) -> Self { self.zip(other, |a, b| vaddq_f64(a, b)) }
        fn sub(self, other: Self) -> Self { self.zip(other, |a, b| vsubq_f64(a, b)) }
        fn mul(self, other: Self) -> Self { self.zip(other, |a, b| vmulq_f64(a, b)) }
        fn div(self, other: Self) -> Self { self.zip(other, |a, b| vdivq_f64(a, b)) }
        fn abs(self) -> Self { Self::from_pairs(|pair| vabsq_f64(self.0[pair])) }
        fn sqrt(self) -> Self { Self::from_pairs(|pair| vsqrtq_f64(self.0[pair])) }
        fn at_most(self, other: Self) -> Mask {
            let flags = |pair: usize| vreinterpretq_u32_u64(vcleq_f64(self.0[pair], other.0[pair]));
            mask_of_words(vuzp1q_u32(flags(0), flags(1)), vuzp1q_u32(flags(2), flags(3)))
        }
        fn or_else(self, mask: Mask, other: Self) -> Self {
            Self::from_pairs(|pair| {
                let places = vld1q_u64([1 << (2 * pair), 2 << (2 * pair)].as_ptr());
                vbslq_f64(vtstq_u64(vdupq_n_u64(mask.into()), places), self.0[pair], other.0[pair])
            })
        }
        fn word_mask(flags: &[u32; WIDTH]) -> Mask {
            mask_of_words(vld1q_u32(flags.as_ptr()), vld1q_u32(flags[4..].as_ptr()))
        }
        fn byte_mask(flags: &[u8; 64]) -> u64 {
            let sixteen = |start: usize| vld1q_u8(flags[start..].as_ptr());
            mask_of_pairs(paired_bits(sixteen(0), sixteen(16)), paired_bits(sixteen(32), sixteen(48)))
        }
    }
}
