//! Four lanes on any processor: SSE2 on x86, NEON on Arm, and plain arithmetic elsewhere.

use wide::{f32x4 as Floats, i32x4, u64x2 as Words};

const WIDTH: usize = 4;

operations! {
    #[must_use]
    fn splat(x: f32) -> Floats = Floats::splat(x);
    fn add(a: Floats, b: Floats) -> Floats = a + b;
    fn sub(a: Floats, b: Floats) -> Floats = a - b;
    fn mul(a: Floats, b: Floats) -> Floats = a * b;
    fn raise(highest: Floats, v: Floats) -> Floats =
        if cfg!(target_feature = "sse2") { v.fast_max(highest) } else { highest.max(v) };
    fn above(v: Floats, threshold: Floats) -> u32 = v.simd_gt(threshold).to_bitmask();
    fn xor(a: Words, b: Words) -> Words = a ^ b;
    fn add_words(a: Words, b: Words) -> Words = a + b;
    fn shift_left_23(a: Words) -> Words = a << 23u32;
    fn shift_right_18(a: Words) -> Words = a >> 18u32;
    fn shift_right_5(a: Words) -> Words = a >> 5u32;
    fn byte_sums(bits: Words) -> [Floats; 2] = {
        let even_bytes = Words::splat(0x00ff_00ff_00ff_00ff);
        let sums: i32x4 = cast((bits & even_bytes) + ((bits >> 8u32) & even_bytes));
        [Floats::from_i32x4(sums & i32x4::splat(0xffff)), Floats::from_i32x4(sums >> 16u32)]
    };
}

sweep!();
