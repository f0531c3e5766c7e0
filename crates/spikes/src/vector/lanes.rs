//! What a vector can do, and the vectors of 128 bits that every platform has.

use wide::bytemuck::{Pod, cast};
use wide::{f32x4, f64x2, u32x4, u64x2};

/// A comparison sets all bits of the lanes where it holds.
pub trait Lanes: Pod {
    const COUNT: usize;
    const IS_SINGLE: bool;

    fn splat(value: f64) -> Self;
    fn add(self, other: Self) -> Self;
    fn subtract(self, other: Self) -> Self;
    fn multiply(self, other: Self) -> Self;
    fn divide(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    /// `other`, with 0 where `self` is set.
    fn clear(self, other: Self) -> Self;
    fn less(self, other: Self) -> Self;
    fn less_or_equal(self, other: Self) -> Self;
    fn equal(self, other: Self) -> Self;
    /// `self` where it is greater, else `other`.
    fn greater_of(self, other: Self) -> Self;
    /// `self` where it is less, else `other`.
    fn lesser_of(self, other: Self) -> Self;
    fn root(self) -> Self;
    /// Moves the last bits of each number into its exponent.
    fn to_exponent(self) -> Self;
    /// A bit for each lane that is set.
    fn flags(self) -> u32;

    #[inline(always)]
    fn choose(self, yes: Self, no: Self) -> Self {
        self.and(yes).or(self.clear(no))
    }
}

macro_rules! baseline {
    ($vector:ident, $number:ty, $bits:ty, $count:literal, $wasm_max:ident, $wasm_min:ident) => {
        impl Lanes for $vector {
            const COUNT: usize = $count;
            const IS_SINGLE: bool = $count == 4;

            baseline! { @methods
                splat(value: f64) -> Self = <$vector>::from_array([value as $number; $count]);
                add(self, other: Self) -> Self = self + other;
                subtract(self, other: Self) -> Self = self - other;
                multiply(self, other: Self) -> Self = self * other;
                divide(self, other: Self) -> Self = self / other;
                and(self, other: Self) -> Self = self & other;
                or(self, other: Self) -> Self = self | other;
                clear(self, other: Self) -> Self = !self & other;
                less(self, other: Self) -> Self = self.simd_lt(other);
                less_or_equal(self, other: Self) -> Self = self.simd_le(other);
                equal(self, other: Self) -> Self = self.simd_eq(other);
                greater_of(self, other: Self) -> Self = baseline!(@extreme $wasm_max, other.less(self), self, other);
                lesser_of(self, other: Self) -> Self = baseline!(@extreme $wasm_min, self.less(other), self, other);
                root(self) -> Self = self.sqrt();
                to_exponent(self) -> Self = cast(cast::<_, $bits>(self) << (<$number>::MANTISSA_DIGITS - 1));
                flags(self) -> u32 = self.to_bitmask();
            }
        }
    };
    (@methods $($name:ident($($argument:tt)*) -> $result:ty = $body:expr;)*) => {
        $(#[inline(always)] fn $name($($argument)*) -> $result { $body })*
    };
    // ARM's own maximum treats NaN and −0 otherwise than x86's and WebAssembly's do.
    (@extreme $wasm:ident, $takes_first:expr, $first:expr, $second:expr) => {
        cfg_select! {
            target_arch = "wasm32" => { from_wasm(core::arch::wasm32::$wasm(to_wasm($second), to_wasm($first))) }
            _ => { Lanes::choose($takes_first, $first, $second) }
        }
    };
}

baseline!(f32x4, f32, u32x4, 4, f32x4_pmax, f32x4_pmin);
baseline!(f64x2, f64, u64x2, 2, f64x2_pmax, f64x2_pmin);

#[cfg(target_arch = "wasm32")]
use wide::bytemuck::{cast as from_wasm, cast as to_wasm};
