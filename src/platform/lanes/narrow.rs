//! One bit for each of a few comparisons, in code that is not a [`Kernel`](super::Kernel). The compiler turns plain
//! loops over short arrays into vectors, but not the gathering of their results into bits.

#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::*;

use super::{Mask, WIDTH};

/// The lanes in which `a <= b`. `N` is a multiple of four.
#[inline(always)]
pub(crate) fn at_most<const N: usize>(a: [f32; N], b: [f32; N]) -> Mask {
    #[cfg(target_arch = "x86_64")]
    return a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0).rfold(0, |mask, (a, b)| {
        // SAFETY: every x86-64 has SSE2, and each load is of a whole chunk.
        mask << 4
            | unsafe { _mm_movemask_ps(_mm_cmple_ps(_mm_loadu_ps(a.as_ptr()), _mm_loadu_ps(b.as_ptr()))) }
                as Mask
    });
    #[cfg(not(target_arch = "x86_64"))]
    (0..N).fold(0, |mask, lane| mask | Mask::from(a[lane] <= b[lane]) << lane)
}

/// The lanes in which `a < b`.
#[inline(always)]
pub(crate) fn below(a: [i16; WIDTH], b: [i16; WIDTH]) -> Mask {
    // SAFETY: every x86-64 has SSE2, and each load is of a whole array.
    #[cfg(target_arch = "x86_64")]
    return unsafe {
        let below = _mm_cmplt_epi16(_mm_loadu_si128(a.as_ptr().cast()), _mm_loadu_si128(b.as_ptr().cast()));
        _mm_movemask_epi8(_mm_packs_epi16(below, _mm_setzero_si128())) as Mask
    };
    #[cfg(not(target_arch = "x86_64"))]
    (0..WIDTH).fold(0, |mask, lane| mask | Mask::from(a[lane] < b[lane]) << lane)
}

/// The lanes that hold one of the wanted numbers.
#[inline(always)]
pub(crate) fn equals_any<const N: usize>(lanes: [u32; WIDTH], wanted: [u32; N]) -> Mask {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE2, and each load is of a whole chunk.
    return lanes.as_chunks::<4>().0.iter().rfold(0, |mask, chunk| unsafe {
        let equal = wanted
            .map(|one| _mm_cmpeq_epi32(_mm_loadu_si128(chunk.as_ptr().cast()), _mm_set1_epi32(one as i32)));
        let any = equal.into_iter().fold(_mm_setzero_si128(), |any, one| _mm_or_si128(any, one));
        mask << 4 | _mm_movemask_ps(_mm_castsi128_ps(any)) as Mask
    });
    #[cfg(not(target_arch = "x86_64"))]
    (0..WIDTH).fold(0, |mask, lane| mask | Mask::from(wanted.contains(&lanes[lane])) << lane)
}
