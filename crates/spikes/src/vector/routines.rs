//! The loops that instructions run. Each is compiled for both precisions and for each width of vector.

#[cfg(target_arch = "x86_64")]
use super::avx2;
use super::exponential::{exp, exp_m1, exprel};
use super::lanes::Lanes;
use super::memory::{GRANULE, Line, Precision, TILE};
use homeolab_expr::function::{Arithmetic, Function, Operation, SMALLEST_DIVISOR};
use std::cell::Cell;
use wide::bytemuck::{cast, cast_slice_mut};
use wide::{f32x4, f64x2};

/// In place of an operand's line: it is one number for the whole tile.
pub const SCALAR: usize = usize::MAX;

/// Where a routine finds its operands and leaves its result, as lines of the memory.
pub struct Call {
    pub operands: [usize; 3],
    pub scalars: [f64; 3],
    pub result: usize,
    pub count: usize,
}

/// What is done to a running value with one more operand. Most of a model is such steps, and doing two in one pass
/// saves a store and a load.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    Add,
    Subtract,
    SubtractFrom,
    Multiply,
    /// The value, or 0 where the operand is 0.
    Gate,
    AddScalar,
    SubtractFromScalar,
    MultiplyScalar,
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Work {
    /// Starts from the first operand, and takes the second and the third by these links.
    Chain(Link, Link),
    Plain(Operation),
    /// A division in which a divisor of 0 counts as [`SMALLEST_DIVISOR`].
    Quotient,
    /// `min(max(a, b), c)`.
    Clip,
    /// From the other precision.
    Convert,
    /// Compares, and leaves a bit for each number.
    Flags {
        or_equal: bool,
    },
}

impl Work {
    pub fn is_vectorised(operation: Operation) -> bool {
        use Function::{Exp, ExpM1, Exprel};
        matches!(operation, Operation::Arithmetic(_) | Operation::Function(Exp | ExpM1 | Exprel))
    }

    pub fn routine(self, precision: Precision) -> Routine {
        #[cfg(target_arch = "x86_64")]
        if avx2::is_available() {
            return self.routine_for(Target { precision, has_avx2: true });
        }
        self.routine_for(Target { precision, has_avx2: false })
    }

    fn routine_for(self, target: Target) -> Routine {
        macro_rules! chains {
            ($first:expr, $second:expr; $($link:ident)*) => { chains!(@first $first, $second; $($link)*; [$($link)* Nothing]) };
            (@first $first:expr, $second:expr; $($link:ident)*; $all:tt) => {
                match $first {
                    $(Link::$link => chains!(@second $link, $second; $all),)*
                    Link::Nothing => unreachable!("a chain has a link"),
                }
            };
            (@second $first:ident, $second:expr; [$($link:ident)*]) => {
                match $second { $(Link::$link => target.of::<Chain<{ Link::$first as u8 }, { Link::$link as u8 }>>(),)* }
            };
        }
        match self {
            Self::Chain(first, second) => chains!(first, second;
                Add Subtract SubtractFrom Multiply Gate AddScalar SubtractFromScalar MultiplyScalar),
            Self::Convert => target.of::<Convert>(),
            Self::Flags { or_equal: false } => target.of::<Flags<false>>(),
            Self::Flags { or_equal: true } => target.of::<Flags<true>>(),
            _ => formula_routine(self, target),
        }
    }
}

#[derive(Clone, Copy)]
struct Target {
    precision: Precision,
    has_avx2: bool,
}

impl Target {
    fn of<B: Body>(self) -> Routine {
        fn baseline<B: Body, V: Lanes>(lines: &mut [Line], call: &Call) {
            B::run::<V>(lines, call);
        }
        Routine(match (self.precision, self.has_avx2) {
            #[cfg(target_arch = "x86_64")]
            (Precision::Single, true) => avx2::run::<B, std::arch::x86_64::__m256>,
            #[cfg(target_arch = "x86_64")]
            (Precision::Double, true) => avx2::run::<B, std::arch::x86_64::__m256d>,
            (Precision::Single, _) => baseline::<B, f32x4>,
            (Precision::Double, _) => baseline::<B, f64x2>,
        })
    }
}

#[derive(Clone, Copy)]
pub struct Routine(unsafe fn(&mut [Line], &Call));

impl Routine {
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn run(self, lines: &mut [Line], call: &Call) {
        // SAFETY: all that a routine may ask for is AVX2, and `Work::routine` has checked for that.
        unsafe { self.0(lines, call) }
    }
}

pub trait Body {
    fn run<V: Lanes>(lines: &mut [Line], call: &Call);
}

/// Loops take four vectors at a time. They are cells, since a result may overwrite an operand.
type Four<V> = [Cell<V>; 4];

/// All four are computed before any is stored, so that their operations interleave.
#[inline(always)]
fn store<V: Lanes>(cells: &Four<V>, values: [V; 4]) {
    for k in 0..4 {
        cells[k].set(values[k]);
    }
}

/// The memory as vectors, and how many fours a call covers.
struct View<'a, V> {
    vectors: &'a [Cell<V>],
    fours: usize,
}

impl<'a, V: Lanes> View<'a, V> {
    #[inline(always)]
    fn new(lines: &'a mut [Line], count: usize) -> Self {
        let vectors = Cell::from_mut(cast_slice_mut(lines)).as_slice_of_cells();
        Self { vectors, fours: count.div_ceil(4 * V::COUNT) }
    }

    #[inline(always)]
    fn at(&self, line: usize) -> &'a [Four<V>] {
        &self.vectors[line * (size_of::<Line>() / size_of::<V>())..].as_chunks().0[..self.fours]
    }

    #[inline(always)]
    fn operand(&self, call: &Call, place: usize) -> Operand<'a, V> {
        let (line, scalar) = (call.operands[place], splat_four(call.scalars[place]));
        Operand { fours: if line == SCALAR { &[] } else { self.at(line) }, scalar }
    }
}

#[inline(always)]
fn splat_four<V: Lanes>(value: f64) -> Four<V> {
    let vector = V::splat(value);
    [Cell::new(vector), Cell::new(vector), Cell::new(vector), Cell::new(vector)]
}

struct Operand<'a, V> {
    /// Empty for a scalar.
    fours: &'a [Four<V>],
    scalar: Four<V>,
}

impl<V> Operand<'_, V> {
    #[inline(always)]
    fn at(&self, index: usize) -> &Four<V> {
        self.fours.get(index).unwrap_or(&self.scalar)
    }
}

struct Chain<const FIRST: u8, const SECOND: u8>;

#[inline(always)]
fn follow<V: Lanes, const LINK: u8>(value: V, vector: &Cell<V>, scalar: V) -> V {
    use Link::*;
    match const {
        [Add, Subtract, SubtractFrom, Multiply, Gate, AddScalar, SubtractFromScalar, MultiplyScalar, Nothing]
            [LINK as usize]
    } {
        Add => value.add(vector.get()),
        Subtract => value.subtract(vector.get()),
        SubtractFrom => vector.get().subtract(value),
        Multiply => value.multiply(vector.get()),
        Gate => vector.get().equal(V::splat(0.0)).clear(value),
        AddScalar => value.add(scalar),
        SubtractFromScalar => scalar.subtract(value),
        MultiplyScalar => value.multiply(scalar),
        Nothing => value,
    }
}

impl<const FIRST: u8, const SECOND: u8> Body for Chain<FIRST, SECOND> {
    #[inline(always)]
    fn run<V: Lanes>(lines: &mut [Line], call: &Call) {
        let view = View::<V>::new(lines, call.count);
        let (result, a) = (view.at(call.result), view.at(call.operands[0]));
        let b = if FIRST < Link::AddScalar as u8 { view.at(call.operands[1]) } else { a };
        let c = if SECOND < Link::AddScalar as u8 { view.at(call.operands[2]) } else { a };
        let (b_scalar, c_scalar) = (V::splat(call.scalars[1]), V::splat(call.scalars[2]));
        for index in 0..view.fours {
            let mut values = [b_scalar; 4];
            for k in 0..4 {
                let value = follow::<V, FIRST>(a[index][k].get(), &b[index][k], b_scalar);
                values[k] = follow::<V, SECOND>(value, &c[index][k], c_scalar);
            }
            store(&result[index], values);
        }
    }
}

/// Declares the routines that compute a formula of up to three operands, each of which may be a scalar.
macro_rules! formulas {
    ($($name:ident: $work:pat => |$($operand:ident),*| $value:expr;)*) => {
        fn formula_routine(work: Work, target: Target) -> Routine {
            use {Arithmetic as A, Function as F, Operation as O, Work::Plain};
            match work {
                $($work => target.of::<$name>(),)*
                _ => unreachable!("{work:?} has no routine"),
            }
        }
        $(
            struct $name;

            impl Body for $name {
                #[inline(always)]
                fn run<V: Lanes>(lines: &mut [Line], call: &Call) {
                    let (view, mut places) = (View::<V>::new(lines, call.count), 0..3);
                    $(let $operand = view.operand(call, places.next().unwrap_or(0));)*
                    for (index, result) in view.at(call.result).iter().enumerate() {
                        let mut values = [V::splat(0.0); 4];
                        $(let $operand = $operand.at(index);)*
                        for k in 0..4 {
                            $(let $operand = $operand[k].get();)*
                            values[k] = $value;
                        }
                        store(result, values);
                    }
                }
            }
        )*
    };
}

#[inline(always)]
fn non_zero<V: Lanes>(x: V) -> V {
    x.add(x.equal(V::splat(0.0)).and(V::splat(SMALLEST_DIVISOR)))
}

formulas! {
    Duplicate: Plain(O::Arithmetic(A::Copy)) => |a| a;
    Abs: Plain(O::Arithmetic(A::Abs)) => |a| V::splat(-0.0).clear(a);
    Sqrt: Plain(O::Arithmetic(A::Sqrt)) => |a| a.root();
    NonZero: Plain(O::Arithmetic(A::NonZero)) => |a| non_zero(a);
    Divide: Plain(O::Arithmetic(A::Divide)) => |a, b| a.divide(b);
    Quotient: Work::Quotient => |a, b| a.divide(non_zero(b));
    Max: Plain(O::Arithmetic(A::Max)) => |a, b| a.greater_of(b);
    Min: Plain(O::Arithmetic(A::Min)) => |a, b| a.lesser_of(b);
    Clip: Work::Clip => |a, b, c| a.greater_of(b).lesser_of(c);
    Less: Plain(O::Arithmetic(A::Less)) => |a, b| a.less(b).and(V::splat(1.0));
    LessOrEqual: Plain(O::Arithmetic(A::LessOrEqual)) => |a, b| a.less_or_equal(b).and(V::splat(1.0));
    Equal: Plain(O::Arithmetic(A::Equal)) => |a, b| a.equal(b).and(V::splat(1.0));
    Unequal: Plain(O::Arithmetic(A::Unequal)) => |a, b| a.equal(b).clear(V::splat(1.0));
    Select: Plain(O::Arithmetic(A::Select)) => |a, b, c| a.equal(V::splat(0.0)).choose(c, b);
    Exp: Plain(O::Function(F::Exp)) => |a| exp(a);
    ExpM1: Plain(O::Function(F::ExpM1)) => |a| exp_m1(a);
    Exprel: Plain(O::Function(F::Exprel)) => |a| exprel(a);
}

struct Convert;

impl Body for Convert {
    #[inline(always)]
    fn run<V: Lanes>(lines: &mut [Line], &Call { operands: [from, ..], result, count, .. }: &Call) {
        for k in 0..count.next_multiple_of(GRANULE) / 16 {
            if V::IS_SINGLE {
                let doubles: [f64; 16] = cast([lines[from + 2 * k], lines[from + 2 * k + 1]]);
                let mut singles = [0.0; 16];
                (0..16).for_each(|lane| singles[lane] = doubles[lane] as f32);
                lines[result + k] = cast(singles);
            } else {
                let (singles, mut doubles): ([f32; 16], _) = (cast(lines[from + k]), [0.0; 16]);
                (0..16).for_each(|lane| doubles[lane] = f64::from(singles[lane]));
                [lines[result + 2 * k], lines[result + 2 * k + 1]] = cast::<_, [Line; 2]>(doubles);
            }
        }
    }
}

struct Flags<const OR_EQUAL: bool>;

impl<const OR_EQUAL: bool> Flags<OR_EQUAL> {
    #[inline(always)]
    fn mark<V: Lanes>(a: &Four<V>, b: &Four<V>, index: usize, words: &mut [u64; TILE / 64]) {
        let mut holds = [V::splat(0.0); 4];
        for k in 0..4 {
            holds[k] =
                if OR_EQUAL { a[k].get().less_or_equal(b[k].get()) } else { a[k].get().less(b[k].get()) };
        }
        // Few neurons spike in a step.
        if holds[0].or(holds[1]).or(holds[2].or(holds[3])).flags() != 0 {
            let (first, mut flags) = (4 * V::COUNT * index, 0);
            for (k, holds) in holds.into_iter().enumerate() {
                flags |= holds.flags() << (k * V::COUNT);
            }
            words[first / 64] |= u64::from(flags) << (first % 64);
        }
    }
}

impl<const OR_EQUAL: bool> Body for Flags<OR_EQUAL> {
    #[inline(always)]
    fn run<V: Lanes>(lines: &mut [Line], call: &Call) {
        let (view, mut words) = (View::<V>::new(lines, call.count), [0_u64; TILE / 64]);
        if let [SCALAR, line @ ..SCALAR, _] = call.operands {
            // The usual threshold, which then stays in a register.
            let threshold = splat_four::<V>(call.scalars[0]);
            for (index, four) in view.at(line).iter().enumerate() {
                Self::mark(&threshold, four, index, &mut words);
            }
        } else {
            let (a, b) = (view.operand(call, 0), view.operand(call, 1));
            for index in 0..view.fours {
                Self::mark(a.at(index), b.at(index), index, &mut words);
            }
        }
        cast_slice_mut(&mut lines[call.result..])[..words.len()].copy_from_slice(&words);
    }
}

#[cfg(target_arch = "x86_64")]
#[test]
fn all_widths_give_the_same_bits() {
    use super::numbers_mut;
    use Arithmetic::*;
    let plain = [Abs, Sqrt, NonZero, Divide, Max, Min, Less, LessOrEqual, Equal, Unequal, Select]
        .map(Operation::from);
    let functions = [Function::Exp, Function::ExpM1, Function::Exprel].map(Operation::from);
    let others =
        [Work::Quotient, Work::Clip, Work::Flags { or_equal: true }, Work::Chain(Link::Gate, Link::Subtract)];
    let edges = [0.0, -0.0, 1.0, f64::INFINITY, f64::NAN, -200.0, 3.0];
    let value =
        |k: usize| *edges.get(k % 11).unwrap_or(&(20.0 * crate::random::Stream(2).uniform(k as u64) - 10.0));
    for work in plain.into_iter().chain(functions).map(Work::Plain).chain(others) {
        for precision in [Precision::Single, Precision::Double] {
            let results = [false, avx2::is_available()].map(|has_avx2| {
                let mut lines = vec![Line::ZERO; 260];
                (0..1536).for_each(|k| match precision {
                    Precision::Single => {
                        numbers_mut(&mut lines, k / 512 * 64, 512)[k % 512] = value(k * k / 7) as f32
                    }
                    Precision::Double => {
                        numbers_mut(&mut lines, k / 512 * 64, 512)[k % 512] = value(k * k / 7)
                    }
                });
                let call = Call { operands: [0, 64, 128], scalars: [0.0; 3], result: 192, count: 512 };
                work.routine_for(Target { precision, has_avx2 }).run(&mut lines, &call);
                // Printing makes all NaNs equal.
                match precision {
                    Precision::Single => format!("{:?}", numbers_mut::<f32>(&mut lines, 192, 512)),
                    Precision::Double => format!("{:?}", numbers_mut::<f64>(&mut lines, 192, 512)),
                }
            });
            assert_eq!(results[0], results[1], "{work:?} in {precision:?}");
        }
    }
}
