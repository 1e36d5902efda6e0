//! The sieve's two tests on AVX2. They do the same arithmetic, so they give the same nodes in the same order.
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use zerocopy::IntoBytes;
use zerocopy::little_endian::F32;

use super::{Sieve, Sifted};
use crate::map::frozen::index::rounding::STEPS;
use crate::map::frozen::records::{GROUP, Group, Link, PAGE, Page};
use crate::rule::ids::Node;

/// [`Sieve::boxes`], if the processor has the instructions.
#[inline]
pub(super) fn boxes(sieve: &Sieve, group: &Group) -> Option<u8> {
    // SAFETY: the unit has found the instructions.
    sieve.unit.has_avx2().then(|| unsafe { test_boxes(sieve, group) })
}

/// [`Sieve::page`] for a box that is clear of the world's seam and has a finite reach.
#[inline]
pub(super) fn page(
    sieve: &Sieve,
    page: &Page,
    group: &Group,
    lane: usize,
    listed: &mut [Node; PAGE],
) -> Option<Sifted> {
    // SAFETY: the unit has found the instructions.
    sieve.unit.has_avx2().then(|| unsafe { sift_page(sieve, page, group, lane % GROUP, listed) })
}

/// The first 32 bytes.
#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8]) -> __m256i {
    // SAFETY: the slice is as long as the vector, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
}

#[target_feature(enable = "avx2")]
fn test_boxes(Sieve { window, reach, cut, .. }: &Sieve, group: &Group) -> u8 {
    let words = |field: &[Link; GROUP]| load(field.as_bytes());
    let reals = |field: &[F32; GROUP]| _mm256_castsi256_ps(load(field.as_bytes()));
    let across = _mm256_mul_ps(_mm256_set1_ps(reach[0]), reals(&group.max_size));
    let down = _mm256_mul_ps(_mm256_set1_ps(reach[1]), reals(&group.max_size));
    let below = |field, side, reach| {
        _mm256_cmp_ps::<_CMP_LT_OQ>(reals(field), _mm256_sub_ps(_mm256_set1_ps(side), reach))
    };
    let above = |field, side, reach| {
        _mm256_cmp_ps::<_CMP_GT_OQ>(reals(field), _mm256_add_ps(_mm256_set1_ps(side), reach))
    };
    let beside =
        _mm256_or_ps(below(&group.max_x, window.min_x, across), above(&group.min_x, window.max_x, across));
    let between = _mm256_and_ps(
        above(&group.min_x, window.west_of, across),
        below(&group.max_x, window.east_of, across),
    );
    let clear =
        _mm256_or_ps(below(&group.max_y, window.min_y, down), above(&group.min_y, window.max_y, down));
    let misses = _mm256_or_ps(_mm256_and_ps(beside, between), clear);

    let cut = _mm256_set1_epi32(cut.0 as i32);
    let from_cut = |field| _mm256_castsi256_ps(_mm256_cmpeq_epi32(_mm256_min_epu32(words(field), cut), cut));
    _mm256_movemask_ps(_mm256_andnot_ps(
        _mm256_or_ps(misses, from_cut(&group.min_node)),
        from_cut(&group.max_parent),
    )) as u8
}

/// The steps of the outer sides and then of the inner ones, each in the low byte of a lane.
#[inline]
#[target_feature(enable = "avx2")]
fn sides(Sieve { window, inner, reach, .. }: &Sieve, group: &Group, lane: usize) -> [u8; 32] {
    let real = |field: &[F32; GROUP]| _mm256_set1_ps(field[lane].get());
    let corner = |x, y| _mm256_blend_ps::<0b1010_1010>(real(x), real(y));
    let (low, high) = (corner(&group.min_x, &group.min_y), corner(&group.max_x, &group.max_y));
    let scale = _mm256_div_ps(_mm256_set1_ps(STEPS), _mm256_sub_ps(high, low));
    let [across, down] = *reach;
    let outward = _mm256_mul_ps(
        real(&group.max_size),
        _mm256_setr_ps(-across, -down, across, down, 0.0, 0.0, 0.0, 0.0),
    );
    let [west, north, east, south] = *inner;
    let sides =
        _mm256_setr_ps(window.min_x, window.min_y, window.max_x, window.max_y, west, north, east, south);
    let steps = _mm256_mul_ps(_mm256_sub_ps(_mm256_add_ps(sides, outward), low), scale);
    let steps = _mm256_max_ps(_mm256_add_ps(steps, _mm256_set1_ps(1.0)), _mm256_setzero_ps());
    let steps = _mm256_cvtps_epi32(_mm256_min_ps(steps, _mm256_set1_ps(255.0)));
    // SAFETY: both types are 32 plain bytes.
    unsafe { core::mem::transmute(steps) }
}

#[target_feature(enable = "avx2,popcnt")]
fn sift_page(sieve: &Sieve, page: &Page, group: &Group, lane: usize, listed: &mut [Node; PAGE]) -> Sifted {
    let sides = sides(sieve, group, lane);
    let side = |index: usize| _mm256_set1_epi8(sides[4 * index] as i8);
    let moment = _mm256_set1_epi8(sieve.moment as i8);
    let zeros =
        |bytes| u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_setzero_si256())) as u32);
    let excess = |a, b| _mm256_subs_epu8(a, b);
    let outside = |low, at, high| _mm256_or_si256(excess(low, at), excess(at, high));
    let inside = |low, at, high| _mm256_min_epu8(excess(at, low), excess(high, at));
    let (mut maybe, mut unsure) = (0, 0);
    for start in [0, PAGE / 2] {
        let column = |column: &[u8; PAGE]| load(&column[start..]);
        let (x, y, born, dies) = (column(&page.x), column(&page.y), column(&page.born), column(&page.dies));
        let beyond = _mm256_or_si256(outside(side(0), x, side(2)), outside(side(1), y, side(3)));
        maybe |= zeros(_mm256_or_si256(beyond, outside(born, moment, dies))) << start;
        let within = _mm256_min_epu8(inside(side(4), x, side(6)), inside(side(5), y, side(7)));
        unsure |= zeros(_mm256_min_epu8(within, inside(born, moment, dies))) << start;
    }

    // How many nodes pass follows no pattern, so all are packed, eight at a time and without a branch.
    let mut sure = 0;
    for (eight, lanes) in page.nodes.as_bytes().as_chunks::<32>().0.iter().zip((!unsure).to_le_bytes()) {
        let picks = _mm256_set1_epi32(PICKS[usize::from(lanes)] as i32);
        let picks = _mm256_srlv_epi32(picks, _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28));
        let packed = _mm256_permutevar8x32_epi32(load(eight), picks);
        // SAFETY: the slice is as long as the vector, and the store needs no alignment.
        unsafe { _mm256_storeu_si256(listed[sure..sure + 8].as_mut_ptr().cast(), packed) };
        sure += lanes.count_ones() as usize;
    }
    Sifted { sure, doubts: maybe & unsure }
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
