//! Vectors of 256 bits, for the x86 processors that have AVX2.
#![allow(unsafe_code)]

use super::lanes::Lanes;
use super::memory::Line;
use super::routines::{Body, Call};
use std::arch::x86_64::*;

cpufeatures::new!(avx2, "avx2");

pub fn is_available() -> bool {
    avx2::get()
}

/// The only way into the methods below. It is handed out only if [`is_available`].
#[target_feature(enable = "avx2")]
pub fn run<B: Body, V: Lanes>(lines: &mut [Line], call: &Call) {
    B::run::<V>(lines, call);
}

macro_rules! methods {
    ($($name:ident($($argument:tt)*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name($($argument)*) -> $result {
            // SAFETY: these vectors are used only within `run`.
            unsafe { $body }
        }
    )*};
}

impl Lanes for __m256 {
    const COUNT: usize = 8;
    const IS_SINGLE: bool = true;

    methods! {
        splat(value: f64) -> Self = _mm256_set1_ps(value as f32);
        add(self, other: Self) -> Self = _mm256_add_ps(self, other);
        subtract(self, other: Self) -> Self = _mm256_sub_ps(self, other);
        multiply(self, other: Self) -> Self = _mm256_mul_ps(self, other);
        divide(self, other: Self) -> Self = _mm256_div_ps(self, other);
        and(self, other: Self) -> Self = _mm256_and_ps(self, other);
        or(self, other: Self) -> Self = _mm256_or_ps(self, other);
        clear(self, other: Self) -> Self = _mm256_andnot_ps(self, other);
        less(self, other: Self) -> Self = _mm256_cmp_ps::<_CMP_LT_OQ>(self, other);
        less_or_equal(self, other: Self) -> Self = _mm256_cmp_ps::<_CMP_LE_OQ>(self, other);
        equal(self, other: Self) -> Self = _mm256_cmp_ps::<_CMP_EQ_OQ>(self, other);
        greater_of(self, other: Self) -> Self = _mm256_max_ps(self, other);
        lesser_of(self, other: Self) -> Self = _mm256_min_ps(self, other);
        root(self) -> Self = _mm256_sqrt_ps(self);
        to_exponent(self) -> Self = _mm256_castsi256_ps(_mm256_slli_epi32::<23>(_mm256_castps_si256(self)));
        flags(self) -> u32 = _mm256_movemask_ps(self) as u32;
    }
}

impl Lanes for __m256d {
    const COUNT: usize = 4;
    const IS_SINGLE: bool = false;

    methods! {
        splat(value: f64) -> Self = _mm256_set1_pd(value);
        add(self, other: Self) -> Self = _mm256_add_pd(self, other);
        subtract(self, other: Self) -> Self = _mm256_sub_pd(self, other);
        multiply(self, other: Self) -> Self = _mm256_mul_pd(self, other);
        divide(self, other: Self) -> Self = _mm256_div_pd(self, other);
        and(self, other: Self) -> Self = _mm256_and_pd(self, other);
        or(self, other: Self) -> Self = _mm256_or_pd(self, other);
        clear(self, other: Self) -> Self = _mm256_andnot_pd(self, other);
        less(self, other: Self) -> Self = _mm256_cmp_pd::<_CMP_LT_OQ>(self, other);
        less_or_equal(self, other: Self) -> Self = _mm256_cmp_pd::<_CMP_LE_OQ>(self, other);
        equal(self, other: Self) -> Self = _mm256_cmp_pd::<_CMP_EQ_OQ>(self, other);
        greater_of(self, other: Self) -> Self = _mm256_max_pd(self, other);
        lesser_of(self, other: Self) -> Self = _mm256_min_pd(self, other);
        root(self) -> Self = _mm256_sqrt_pd(self);
        to_exponent(self) -> Self = _mm256_castsi256_pd(_mm256_slli_epi64::<52>(_mm256_castpd_si256(self)));
        flags(self) -> u32 = _mm256_movemask_pd(self) as u32;
    }
}
