//! Zeros of smooth functions in few evaluations, for searches that are nested or run at every redraw.

/// A point and the function's value there.
pub(super) type Sample = (f64, f64);

/// The zero of `f` between two samples of opposite sign, to the last few bits.
///
/// Chandrupatla's method: inverse quadratic interpolation where three samples allow it, else bisection.
pub(super) fn zero_between(one: Sample, other: Sample, f: &mut dyn FnMut(f64) -> f64) -> f64 {
    let ((mut a, mut fa), (mut b, mut fb)) = (one, other);
    let mut share = 0.5;
    for _ in 0..200 {
        if fa == 0.0 || fb == 0.0 {
            break;
        }
        let x = a + share * (b - a);
        let fx = f(x);
        let (c, fc) = if (fx < 0.0) == (fa < 0.0) { (a, fa) } else { (b, fb) };
        if (fx < 0.0) != (fa < 0.0) {
            (b, fb) = (a, fa);
        }
        (a, fa) = (x, fx);
        let least = (2.0 * f64::EPSILON * a.abs() + 1e-300) / (b - a).abs();
        if least > 0.5 {
            break;
        }
        let (along, up) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
        share = if up * up < along && (1.0 - up) * (1.0 - up) < 1.0 - along {
            fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        } else {
            0.5
        };
        share = share.max(least).min(1.0 - least);
    }
    if fa.abs() < fb.abs() { a } else { b }
}

/// The zero of a rising `f`, looked for in doubling strides from `guess`; the nearer limit if it has none.
pub(super) fn rising_zero(guess: f64, (low, high): (f64, f64), f: &mut dyn FnMut(f64) -> f64) -> f64 {
    let mut here = (guess, f(guess));
    let mut stride = if here.1 < 0.0 { 0.25 } else { -0.25 };
    loop {
        let x = (here.0 + stride).max(low).min(high);
        if x == here.0 {
            return x;
        }
        let next = (x, f(x));
        if (next.1 < 0.0) != (here.1 < 0.0) {
            return zero_between(here, next, f);
        }
        (here, stride) = (next, 2.0 * stride);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_zero_takes_few_evaluations_and_a_missing_one_gives_the_limit() {
        let mut calls = 0;
        let zero = rising_zero(0.0, (-9.0, 9.0), &mut |x| {
            calls += 1;
            x * x * x - 2.0
        });
        assert!((zero - libm::cbrt(2.0)).abs() < 1e-15 && calls < 14, "{zero} after {calls}");
        assert_eq!(rising_zero(0.0, (-9.0, 9.0), &mut |x| x + 10.0), -9.0);
    }
}
