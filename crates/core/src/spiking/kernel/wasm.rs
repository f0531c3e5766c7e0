//! Four lanes of WebAssembly SIMD.

use core::arch::wasm32::*;

const WIDTH: usize = 4;
type Floats = v128;
type Words = v128;

operations! {
    #[target_feature(enable = "simd128")]
    fn splat(x: f32) -> Floats = f32x4_splat(x);
    fn add(a: Floats, b: Floats) -> Floats = f32x4_add(a, b);
    fn sub(a: Floats, b: Floats) -> Floats = f32x4_sub(a, b);
    fn mul(a: Floats, b: Floats) -> Floats = f32x4_mul(a, b);
    fn raise(highest: Floats, v: Floats) -> Floats = f32x4_pmax(highest, v);
    fn above(v: Floats, threshold: Floats) -> u32 = i32x4_bitmask(f32x4_gt(v, threshold)).into();
    fn xor(a: Words, b: Words) -> Words = v128_xor(a, b);
    fn add_words(a: Words, b: Words) -> Words = u64x2_add(a, b);
    fn shift_left_23(a: Words) -> Words = u64x2_shl(a, 23);
    fn shift_right_18(a: Words) -> Words = u64x2_shr(a, 18);
    fn shift_right_5(a: Words) -> Words = u64x2_shr(a, 5);
    fn byte_sums(bits: Words) -> [Floats; 2] = {
        let sums = u16x8_extadd_pairwise_u8x16(bits);
        [f32x4_convert_i32x4(v128_and(sums, u32x4_splat(0xffff))), f32x4_convert_i32x4(u32x4_shr(sums, 16))]
    };
}

sweep!();
