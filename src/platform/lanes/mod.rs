//! Eight `f64` at a time. Every operation is correctly rounded, so every path gives the same bits.
#![allow(unsafe_code)]

mod codes;
mod masks;
pub(crate) mod narrow;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
#[cfg(target_feature = "simd128")]
mod wasm;
#[cfg(target_arch = "x86_64")]
mod x86;

use core::array::from_fn;

pub(crate) use codes::{BLOCK, Codes};

use crate::platform::{greater, lesser};

pub(crate) const WIDTH: usize = 8;

/// One bit a lane.
pub(crate) type Mask = u32;

pub(crate) trait Lanes: Copy {
    fn splat(value: f64) -> Self;
    fn load(values: &[f64; WIDTH]) -> Self;
    fn values(self) -> [f64; WIDTH];
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn at_most(self, other: Self) -> Mask;
    /// `self` in the lanes of the mask, and `other` in the rest.
    fn or_else(self, mask: Mask, other: Self) -> Self;
    fn least(self) -> f64;
    fn greatest(self) -> f64;

    /// Which of 32 slots have both codes at most a radius from the centre's, round 2^16. A radius of
    /// 255 takes in every slot.
    #[inline(always)]
    fn within(blocks: [&Codes; 2], centre: [u16; 2], radius: u8) -> u32 {
        codes::within(blocks, centre, radius)
    }

    /// A bit for each flag that is set. A flag is all ones or all zeros.
    #[inline(always)]
    fn word_mask(flags: &[u32; WIDTH]) -> Mask {
        masks::top_bits(&core::hint::black_box(flags).map(|flag| flag as u8)) as Mask
    }

    /// As [`word_mask`](Self::word_mask).
    #[inline(always)]
    fn byte_mask(flags: &[u8; 64]) -> u64 {
        masks::top_bits(flags)
    }

    /// Lists the little-endian words that a mask picks, and counts them. It may spoil the rest of `picked`.
    #[inline(always)]
    fn compress(words: &[[u8; 4]; 64], mask: u64, picked: &mut [u32; 64]) -> usize {
        masks::compress(words, mask, picked)
    }
}

/// Work that can be done with any kind of lanes. `run` is always inlined, so that it is compiled with the
/// instructions of the path that calls it.
pub(crate) trait Kernel {
    type Output;
    fn run<L: Lanes>(self) -> Self::Output;
}

/// The instructions that kernels run on. Every path gives the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum VectorPath {
    Portable,
    Avx2,
    Avx512,
    Neon,
}

/// A vector path that this processor is known to have.
#[derive(Clone, Copy)]
pub(crate) struct Unit(VectorPath);

impl Unit {
    /// The wanted path if the processor has it, and otherwise the best that it has.
    pub fn new(wanted: Option<VectorPath>) -> Self {
        let choices = wanted.into_iter().chain([VectorPath::Avx512, VectorPath::Avx2, VectorPath::Neon]);
        Self(choices.into_iter().find(|&path| available(path)).unwrap_or(VectorPath::Portable))
    }

    #[inline]
    pub(crate) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            // SAFETY: `new` found these instructions on the processor.
            #[cfg(target_arch = "x86_64")]
            VectorPath::Avx512 => unsafe { x86::with_avx512(kernel) },
            // SAFETY: `new` found these instructions on the processor.
            #[cfg(target_arch = "x86_64")]
            VectorPath::Avx2 => unsafe { x86::with_avx2(kernel) },
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            VectorPath::Neon => neon::with_neon(kernel),
            _ => with_portable(kernel),
        }
    }
}

/// Whether this processor has a path's instructions.
pub fn available(path: VectorPath) -> bool {
    #[cfg(target_arch = "x86_64")]
    return x86::available(path);
    #[cfg(not(target_arch = "x86_64"))]
    return match path {
        VectorPath::Neon => {
            cfg!(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))
        }
        _ => path == VectorPath::Portable,
    };
}

/// Asks for the cache line of `item`, which will be needed soon.
#[inline]
pub(crate) fn prefetch<T>(item: &T) {
    prefetch_at(item);
}

/// [`prefetch`] with no need to check an index, since any address will do.
#[inline]
pub(crate) fn prefetch_at<T>(item: *const T) {
    #[cfg(target_arch = "x86_64")]
    x86::prefetch(item);
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    neon::prefetch(item);
    let _ = item;
}

#[inline(never)]
fn with_portable<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_feature = "simd128")]
    return kernel.run::<wasm::Simd128>();
    #[cfg(not(target_feature = "simd128"))]
    kernel.run::<Portable>()
}

/// Plain loops, which the compiler turns into whatever vectors the target always has.
#[derive(Clone, Copy)]
#[cfg_attr(target_feature = "simd128", allow(dead_code))]
struct Portable([f64; WIDTH]);

/// On a microcontroller each lane is a call to software, so inlining them would only fill the flash.
impl Portable {
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn zip(self, other: Self, op: impl Fn(f64, f64) -> f64) -> Self {
        Self(from_fn(|lane| op(self.0[lane], other.0[lane])))
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn reduce(self, op: impl Fn(f64, f64) -> f64) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.0;
        op(op(op(a, e), op(c, g)), op(op(b, f), op(d, h)))
    }
}

#[rustfmt::skip]
impl Lanes for Portable {
    #[inline] fn splat(value: f64) -> Self { Self([value; WIDTH]) }
    #[inline] fn load(values: &[f64; WIDTH]) -> Self { Self(*values) }
    #[inline] fn values(self) -> [f64; WIDTH] { self.0 }
    #[inline] fn add(self, other: Self) -> Self { self.zip(other, |a, b| a + b) }
    #[inline] fn sub(self, other: Self) -> Self { self.zip(other, |a, b| a - b) }
    #[inline] fn mul(self, other: Self) -> Self { self.zip(other, |a, b| a * b) }
    #[inline] fn div(self, other: Self) -> Self { self.zip(other, |a, b| a / b) }
    #[inline] fn min(self, other: Self) -> Self { self.zip(other, lesser) }
    #[inline] fn max(self, other: Self) -> Self { self.zip(other, greater) }
    #[inline] fn abs(self) -> Self { Self(from_fn(|lane| self.0[lane].abs())) }
    #[inline] fn least(self) -> f64 { self.reduce(lesser) }
    #[inline] fn greatest(self) -> f64 { self.reduce(greater) }

    #[inline]
    fn sqrt(self) -> Self {
        Self(from_fn(|lane| libm::sqrt(self.0[lane])))
    }

    #[inline]
    fn at_most(self, other: Self) -> Mask {
        (0..WIDTH).fold(0, |mask, lane| mask | Mask::from(self.0[lane] <= other.0[lane]) << lane)
    }

    #[inline]
    fn or_else(self, mask: Mask, other: Self) -> Self {
        Self(from_fn(|lane| if mask >> lane & 1 == 1 { self.0[lane] } else { other.0[lane] }))
    }
}
