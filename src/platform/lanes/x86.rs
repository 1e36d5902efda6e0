//! The AVX2 and AVX-512 lanes. Their types are private, and only the two `with_` functions name them, so
//! their methods run nowhere but on a processor that has the instructions.

use core::arch::x86_64::*;

use super::{Codes, Kernel, Lanes, Mask, WIDTH};
use crate::platform::lanes::VectorPath;

cpufeatures::new!(has_avx2, "avx2", "popcnt", "bmi1", "bmi2");
cpufeatures::new!(
    has_avx512, "avx2", "popcnt", "avx512f", "avx512bw", "avx512dq", "avx512vl", "bmi1", "bmi2"
);

pub(super) fn available(path: VectorPath) -> bool {
    match path {
        VectorPath::Portable => true,
        VectorPath::Avx2 => has_avx2::get(),
        VectorPath::Avx512 => has_avx512::get(),
        VectorPath::Neon => false,
    }
}

#[target_feature(enable = "avx2,popcnt,bmi1,bmi2")]
pub(super) fn with_avx2<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx2>()
}

#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,popcnt,bmi1,bmi2")]
pub(super) fn with_avx512<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx512>()
}

#[inline]
pub(super) fn prefetch<T>(item: *const T) {
    // SAFETY: every x86-64 processor has the instruction, and it reads nothing.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(item.cast()) }
}

/// Methods whose bodies are intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($($argument:tt)*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name($($argument)*) -> $result {
            // SAFETY: the instructions exist (see the top of the file), a load or store stays inside its array,
            // and any bits are a number.
            unsafe { $body }
        }
    )*};
}

#[derive(Clone, Copy)]
struct Avx2(__m256d, __m256d);

impl Lanes for Avx2 {
    #[inline(always)]
    fn within(blocks: [&Codes; 2], [x, y]: [u16; 2], radius: u8) -> u32 {
        // SAFETY: the instructions exist (see the top of the file), and each load is of one whole array.
        unsafe {
            let (x, y, most) =
                (_mm256_set1_epi16(x as i16), _mm256_set1_epi16(y as i16), _mm256_set1_epi16(255));
            let mut distances = [most; 2];
            for (distance, block) in distances.iter_mut().zip(blocks) {
                let dx = _mm256_abs_epi16(_mm256_sub_epi16(_mm256_loadu_si256(block.x.as_ptr().cast()), x));
                let dy = _mm256_abs_epi16(_mm256_sub_epi16(_mm256_loadu_si256(block.y.as_ptr().cast()), y));
                *distance = _mm256_min_epu16(_mm256_max_epu16(dx, dy), most);
            }
            // Packing works within each half of a vector, so the quarters have to be put back in order.
            let bytes =
                _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packus_epi16(distances[0], distances[1]));
            let capped = _mm256_min_epu8(bytes, _mm256_set1_epi8(radius as i8));
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(capped, bytes)) as u32
        }
    }

    intrinsics! {
        fn splat(value: f64) -> Self { Self(_mm256_set1_pd(value), _mm256_set1_pd(value)) }
        fn load(values: &[f64; WIDTH]) -> Self {
            Self(_mm256_loadu_pd(values.as_ptr()), _mm256_loadu_pd(values[4..].as_ptr()))
        }
        fn values(self) -> [f64; WIDTH] { core::mem::transmute::<[__m256d; 2], [f64; WIDTH]>([self.0, self.1]) }
        fn add(self, other: Self) -> Self { Self(_mm256_add_pd(self.0, other.0), _mm256_add_pd(self.1, other.1)) }
        fn sub(self, other: Self) -> Self { Self(_mm256_sub_pd(self.0, other.0), _mm256_sub_pd(self.1, other.1)) }
        fn mul(self, other: Self) -> Self { Self(_mm256_mul_pd(self.0, other.0), _mm256_mul_pd(self.1, other.1)) }
        fn div(self, other: Self) -> Self { Self(_mm256_div_pd(self.0, other.0), _mm256_div_pd(self.1, other.1)) }
        fn min(self, other: Self) -> Self { Self(_mm256_min_pd(self.0, other.0), _mm256_min_pd(self.1, other.1)) }
        fn max(self, other: Self) -> Self { Self(_mm256_max_pd(self.0, other.0), _mm256_max_pd(self.1, other.1)) }
        fn sqrt(self) -> Self { Self(_mm256_sqrt_pd(self.0), _mm256_sqrt_pd(self.1)) }
        fn abs(self) -> Self {
            let sign = _mm256_set1_pd(-0.0);
            Self(_mm256_andnot_pd(sign, self.0), _mm256_andnot_pd(sign, self.1))
        }
        fn at_most(self, other: Self) -> Mask {
            let low = _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_LE_OQ>(self.0, other.0));
            (low | _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_LE_OQ>(self.1, other.1)) << 4) as Mask
        }
        fn or_else(self, mask: Mask, other: Self) -> Self {
            // A blend looks at sign bits, so each lane shifts its own bit of the mask there.
            let mask = _mm256_set1_epi64x(i64::from(mask));
            let low = _mm256_castsi256_pd(_mm256_sllv_epi64(mask, _mm256_setr_epi64x(63, 62, 61, 60)));
            let high = _mm256_castsi256_pd(_mm256_sllv_epi64(mask, _mm256_setr_epi64x(59, 58, 57, 56)));
            Self(_mm256_blendv_pd(other.0, self.0, low), _mm256_blendv_pd(other.1, self.1, high))
        }
        fn least(self) -> f64 {
            let four = _mm256_min_pd(self.0, self.1);
            let two = _mm_min_pd(_mm256_castpd256_pd128(four), _mm256_extractf128_pd::<1>(four));
            _mm_cvtsd_f64(_mm_min_sd(two, _mm_unpackhi_pd(two, two)))
        }
        fn greatest(self) -> f64 {
            let four = _mm256_max_pd(self.0, self.1);
            let two = _mm_max_pd(_mm256_castpd256_pd128(four), _mm256_extractf128_pd::<1>(four));
            _mm_cvtsd_f64(_mm_max_sd(two, _mm_unpackhi_pd(two, two)))
        }
        fn word_mask(flags: &[u32; WIDTH]) -> Mask { _mm256_movemask_ps(_mm256_loadu_ps(flags.as_ptr().cast())) as Mask }
        fn byte_mask(flags: &[u8; 64]) -> u64 {
            let low = _mm256_movemask_epi8(_mm256_loadu_si256(flags.as_ptr().cast())) as u32;
            let high = _mm256_movemask_epi8(_mm256_loadu_si256(flags[32..].as_ptr().cast())) as u32;
            u64::from(high) << 32 | u64::from(low)
        }
        fn compress(words: &[[u8; 4]; 64], mask: u64, picked: &mut [u32; 64]) -> usize {
            let mut count = 0;
            for (eight, mask) in words.as_chunks::<8>().0.iter().zip(mask.to_le_bytes()) {
                let picks = _mm256_set1_epi32(PICKS[usize::from(mask)] as i32);
                let picks = _mm256_srlv_epi32(picks, _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28));
                let packed = _mm256_permutevar8x32_epi32(_mm256_loadu_si256(eight.as_ptr().cast()), picks);
                _mm256_storeu_si256(picked[count..count + 8].as_mut_ptr().cast(), packed);
                count += mask.count_ones() as usize;
            }
            count
        }
    }
}

/// For each byte, the numbers of its set bits, four bits to each.
static PICKS: [u32; 256] = {
    let (mut picks, mut byte) = ([0; 256], 1usize);
    while byte < picks.len() {
        picks[byte] = picks[byte & (byte - 1)] << 4 | byte.trailing_zeros();
        byte += 1;
    }
    picks
};

#[derive(Clone, Copy)]
struct Avx512(__m512d);

impl Lanes for Avx512 {
    #[inline(always)]
    fn word_mask(flags: &[u32; WIDTH]) -> Mask {
        Avx2::word_mask(flags)
    }

    #[inline(always)]
    fn byte_mask(flags: &[u8; 64]) -> u64 {
        Avx2::byte_mask(flags)
    }

    #[inline(always)]
    fn compress(words: &[[u8; 4]; 64], mask: u64, picked: &mut [u32; 64]) -> usize {
        Avx2::compress(words, mask, picked)
    }

    intrinsics! {
        fn within(blocks: [&Codes; 2], centre: [u16; 2], radius: u8) -> u32 {
            let [p, q] = blocks.map(|block| core::mem::transmute::<Codes, __m512i>(*block));
            let (xs, ys) = (_mm512_shuffle_i64x2::<0b01_00_01_00>(p, q), _mm512_shuffle_i64x2::<0b11_10_11_10>(p, q));
            let dx = _mm512_abs_epi16(_mm512_sub_epi16(xs, _mm512_set1_epi16(centre[0] as i16)));
            let dy = _mm512_abs_epi16(_mm512_sub_epi16(ys, _mm512_set1_epi16(centre[1] as i16)));
            let most = if radius == u8::MAX { -1 } else { radius.into() };
            _mm512_cmple_epu16_mask(_mm512_max_epu16(dx, dy), _mm512_set1_epi16(most))
        }
        fn splat(value: f64) -> Self { Self(_mm512_set1_pd(value)) }
        fn load(values: &[f64; WIDTH]) -> Self { Self(_mm512_loadu_pd(values.as_ptr())) }
        fn values(self) -> [f64; WIDTH] { core::mem::transmute::<__m512d, [f64; WIDTH]>(self.0) }
        fn add(self, other: Self) -> Self { Self(_mm512_add_pd(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm512_sub_pd(self.0, other.0)) }
        fn mul(self, other: Self) -> Self { Self(_mm512_mul_pd(self.0, other.0)) }
        fn div(self, other: Self) -> Self { Self(_mm512_div_pd(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm512_min_pd(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(_mm512_max_pd(self.0, other.0)) }
        fn sqrt(self) -> Self { Self(_mm512_sqrt_pd(self.0)) }
        fn abs(self) -> Self { Self(_mm512_abs_pd(self.0)) }
        fn at_most(self, other: Self) -> Mask { _mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0).into() }
        fn or_else(self, mask: Mask, other: Self) -> Self { Self(_mm512_mask_blend_pd(mask as u8, other.0, self.0)) }
        fn least(self) -> f64 { Avx2(_mm512_castpd512_pd256(self.0), _mm512_extractf64x4_pd::<1>(self.0)).least() }
        fn greatest(self) -> f64 {
            Avx2(_mm512_castpd512_pd256(self.0), _mm512_extractf64x4_pd::<1>(self.0)).greatest()
        }
    }
}
