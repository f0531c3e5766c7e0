//! Sixteen lanes of AVX-512 and eight of AVX2, chosen at run time.

use super::membranes::Path;

cpufeatures::new!(has_avx512, "avx512f", "avx512bw");
cpufeatures::new!(has_avx2, "avx2");

#[allow(unsafe_code)]
pub fn paths() -> impl Iterator<Item = Path> {
    // SAFETY: handed out below only if the processor has the features that `step` enables.
    let sixteen: Path = |membranes, step, spikes| unsafe { avx512::step(membranes, step, spikes) };
    // SAFETY: likewise.
    let eight: Path = |membranes, step, spikes| unsafe { avx2::step(membranes, step, spikes) };
    [has_avx512::get().then_some(sixteen), has_avx2::get().then_some(eight)].into_iter().flatten()
}

mod avx512 {
    use core::arch::x86_64::*;

    const WIDTH: usize = 16;
    type Floats = __m512;
    type Words = __m512i;

    operations! {
        #[target_feature(enable = "avx512f,avx512bw")]
        fn splat(x: f32) -> Floats = _mm512_set1_ps(x);
        fn add(a: Floats, b: Floats) -> Floats = _mm512_add_ps(a, b);
        fn sub(a: Floats, b: Floats) -> Floats = _mm512_sub_ps(a, b);
        fn mul(a: Floats, b: Floats) -> Floats = _mm512_mul_ps(a, b);
        fn raise(highest: Floats, v: Floats) -> Floats = _mm512_max_ps(v, highest);
        fn above(v: Floats, threshold: Floats) -> u32 = _mm512_cmp_ps_mask::<_CMP_GT_OQ>(v, threshold).into();
        fn xor(a: Words, b: Words) -> Words = _mm512_xor_si512(a, b);
        fn add_words(a: Words, b: Words) -> Words = _mm512_add_epi64(a, b);
        fn shift_left_23(a: Words) -> Words = _mm512_slli_epi64::<23>(a);
        fn shift_right_18(a: Words) -> Words = _mm512_srli_epi64::<18>(a);
        fn shift_right_5(a: Words) -> Words = _mm512_srli_epi64::<5>(a);
        fn byte_sums(bits: Words) -> [Floats; 2] = {
            let sums = _mm512_maddubs_epi16(bits, _mm512_set1_epi8(1));
            let low = _mm512_and_si512(sums, _mm512_set1_epi32(0xffff));
            [_mm512_cvtepi32_ps(low), _mm512_cvtepi32_ps(_mm512_srli_epi32::<16>(sums))]
        };
    }

    sweep!(#[target_feature(enable = "avx512f,avx512bw")]);
}

mod avx2 {
    use core::arch::x86_64::*;

    const WIDTH: usize = 8;
    type Floats = __m256;
    type Words = __m256i;

    operations! {
        #[target_feature(enable = "avx2")]
        fn splat(x: f32) -> Floats = _mm256_set1_ps(x);
        fn add(a: Floats, b: Floats) -> Floats = _mm256_add_ps(a, b);
        fn sub(a: Floats, b: Floats) -> Floats = _mm256_sub_ps(a, b);
        fn mul(a: Floats, b: Floats) -> Floats = _mm256_mul_ps(a, b);
        fn raise(highest: Floats, v: Floats) -> Floats = _mm256_max_ps(v, highest);
        fn above(v: Floats, threshold: Floats) -> u32 =
            _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_GT_OQ>(v, threshold)) as u32;
        fn xor(a: Words, b: Words) -> Words = _mm256_xor_si256(a, b);
        fn add_words(a: Words, b: Words) -> Words = _mm256_add_epi64(a, b);
        fn shift_left_23(a: Words) -> Words = _mm256_slli_epi64::<23>(a);
        fn shift_right_18(a: Words) -> Words = _mm256_srli_epi64::<18>(a);
        fn shift_right_5(a: Words) -> Words = _mm256_srli_epi64::<5>(a);
        fn byte_sums(bits: Words) -> [Floats; 2] = {
            let sums = _mm256_maddubs_epi16(bits, _mm256_set1_epi8(1));
            let low = _mm256_and_si256(sums, _mm256_set1_epi32(0xffff));
            [_mm256_cvtepi32_ps(low), _mm256_cvtepi32_ps(_mm256_srli_epi32::<16>(sums))]
        };
    }

    sweep!(#[target_feature(enable = "avx2")]);
}
