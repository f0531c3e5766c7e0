//! Four lanes on any processor: SSE2 on x86, NEON on Arm, WebAssembly SIMD, and plain arithmetic elsewhere.

use wide::{f32x4 as Floats, i32x4, u64x2 as Words};

const WIDTH: usize = 4;

operations! {
    #[must_use]
    fn splat(x: f32) -> Floats = Floats::splat(x);
    fn add(a: Floats, b: Floats) -> Floats = a + b;
    fn sub(a: Floats, b: Floats) -> Floats = a - b;
    fn mul(a: Floats, b: Floats) -> Floats = a * b;
    // A refractory `v` is NaN and must lose. SSE2 then keeps its second operand, and WebAssembly its first.
    fn raise(highest: Floats, v: Floats) -> Floats = cfg_select! {
        target_feature = "sse2" => v.fast_max(highest),
        target_feature = "simd128" => highest.fast_max(v),
        _ => highest.max(v),
    };
    fn above(v: Floats, threshold: Floats) -> u32 = v.simd_gt(threshold).to_bitmask();
    fn xor(a: Words, b: Words) -> Words = a ^ b;
    fn add_words(a: Words, b: Words) -> Words = a + b;
    fn shift_left_23(a: Words) -> Words = a << 23u32;
    fn shift_right_18(a: Words) -> Words = a >> 18u32;
    fn shift_right_5(a: Words) -> Words = a >> 5u32;
    fn byte_sums(bits: Words) -> [Floats; 2] = {
        let sums: i32x4 = cast(cfg_select! {
            target_feature = "simd128" => core::arch::wasm32::u16x8_extadd_pairwise_u8x16(cast(bits)),
            _ => (bits & Words::splat(0x00ff_00ff_00ff_00ff)) + ((bits >> 8u32) & Words::splat(0x00ff_00ff_00ff_00ff)),
        });
        [Floats::from_i32x4(sums & i32x4::splat(0xffff)), Floats::from_i32x4(sums >> 16u32)]
    };
}

sweep!();
