//! In a browser, a stretch of plain arithmetic becomes one loop of WebAssembly SIMD, whose values stay in registers.
//!
//! It does the same operations in the same order as the routines that it replaces, so no bit changes.

use super::{Action, Instruction, Kernel, Place};
use crate::vector::{Line, Link, Memory, Precision, Work};
use homeolab_expr::function::{Arithmetic, Operation, SMALLEST_DIVISOR};
use homeolab_expr::wasm::Functions;
use std::collections::HashMap;
use wasm_encoder::{BlockType, Function, InstructionSink, MemArg, ValType};

/// A smaller population would not win back the time of compiling.
pub const LEAST_NEURONS: usize = 200;
/// Browsers compile a long function slowly.
const LONGEST_LOOP: usize = 400;

/// The function's arguments: where the columns' tile would start if a column began at line 0, where the memory starts,
/// and where the scalars lie. The first two move on as it runs.
const COLUMNS: u32 = 0;
const REGISTERS: u32 = 1;
const SCALARS: u32 = 2;
/// The last argument: the value of `REGISTERS` at which it ends.
const END: u32 = 3;
const ARGUMENTS: u32 = 4;

type Entry = unsafe extern "C" fn(*mut u8, *mut u8, *const f64, *mut u8);

pub struct Loop {
    function: Functions,
    precision: Precision,
}

impl Loop {
    /// The batch must be a tile of the population that the kernel was made for, and `scalars` must be the kernel's.
    #[inline]
    #[allow(unsafe_code)]
    pub fn run(&self, memory: &mut Memory, scalars: &[f64], sixteens: usize, count: usize) {
        let (start, bytes_in_sixteen) =
            (memory.lines.as_mut_ptr().cast::<u8>(), self.precision as usize * size_of::<Line>());
        let [columns, end] = [sixteens, count.div_ceil(16).max(1)]
            .map(|sixteens| start.wrapping_add(sixteens * bytes_in_sixteen));
        // SAFETY: a function pointer is a place in the table, and this one holds a function of that signature. It
        // touches just the numbers that its routines would, in columns and registers that the memory has made.
        unsafe {
            std::mem::transmute::<u32, Entry>(self.function.slot(0))(columns, start, scalars.as_ptr(), end)
        }
    }
}

/// The work and the precision of an instruction that a loop can hold.
fn plain(instruction: &Instruction) -> Option<(Work, Precision)> {
    match instruction.action {
        Action::Vector(_, Work::Convert | Work::Flags { .. } | Work::Plain(Operation::Function(_)), _) => {
            None
        }
        Action::Vector(_, work, precision) => Some((work, precision)),
        _ => None,
    }
}

fn line(place: Place) -> Option<usize> {
    if let Place::Lines { line, .. } = place { Some(line) } else { None }
}

/// Where the browser refuses a module, the routines stay.
pub fn compile(kernel: &mut Kernel) {
    let mut start = 0;
    while let Some(first) = kernel.instructions.get(start) {
        let precision = plain(first).map(|plain| plain.1);
        let is_alike = |instruction: &&Instruction| {
            precision.is_some() && plain(instruction).map(|plain| plain.1) == precision
        };
        let end = start + kernel.instructions[start..].iter().take(LONGEST_LOOP).take_while(is_alike).count();
        if let Some(precision) = precision.filter(|_| end - start > 1)
            && let Some(function) =
                Functions::new(&[encode(kernel, start..end, precision)], ARGUMENTS as usize)
        {
            kernel.instructions.drain(start + 1..end);
            kernel.instructions[start].action = Action::Loop(Loop { function, precision });
        }
        start += 1;
    }
}

/// Whether something after the loop reads what this instruction leaves in a register.
fn outlives(kernel: &Kernel, index: usize, end: usize) -> bool {
    let result = line(kernel.instructions[index].result);
    for (later, instruction) in kernel.instructions.iter().enumerate().skip(index + 1) {
        if later >= end && instruction.operands.iter().any(|&operand| line(operand) == result) {
            return true;
        }
        if line(instruction.result) == result {
            return false;
        }
    }
    kernel.results.iter().any(|&place| line(place) == result)
}

fn encode(kernel: &Kernel, stretch: std::ops::Range<usize>, precision: Precision) -> Function {
    // Each instruction has a local for each operand, and one for its result.
    let local = |index: usize, place: usize| ARGUMENTS + (4 * (index - stretch.start) + place) as u32;
    let mut function = Function::new([(4 * stretch.len() as u32, ValType::V128)]);
    let mut writer = Writer { code: function.instructions(), is_single: precision == Precision::Single };
    for index in stretch.clone() {
        for (place, operand) in kernel.instructions[index].operands.iter().enumerate() {
            if let Place::Scalar(scalar) = operand {
                writer.splat_scalar(scalar.slot, scalar.is_negated).local_set(local(index, place));
            }
        }
    }
    writer.code.loop_(BlockType::Empty);
    let mut held: HashMap<usize, u32> = HashMap::new();
    for index in stretch.clone() {
        let instruction = &kernel.instructions[index];
        let operands = [0, 1, 2].map(|place| match instruction.operands[place] {
            Place::Scalar(_) => local(index, place),
            Place::Lines { line, stride } => *held.entry(line).or_insert_with(|| {
                let (base, offset) = address(line, stride);
                writer.code.local_get(base).v128_load(offset).local_set(local(index, place));
                local(index, place)
            }),
        });
        let (Some((work, _)), Place::Lines { line, stride }) = (plain(instruction), instruction.result)
        else {
            unreachable!("a loop holds only instructions that give vectors")
        };
        writer.compute(work, operands, local(index, 3));
        held.insert(line, local(index, 3));
        if stride > 0 || outlives(kernel, index, stretch.end) {
            let (base, offset) = address(line, stride);
            writer.code.local_get(base).local_get(local(index, 3)).v128_store(offset);
        }
    }
    writer.code.local_get(COLUMNS).i32_const(16).i32_add().local_set(COLUMNS);
    writer
        .code
        .local_get(REGISTERS)
        .i32_const(16)
        .i32_add()
        .local_tee(REGISTERS)
        .local_get(END)
        .i32_ne()
        .br_if(0)
        .end()
        .end();
    function
}

fn address(line: usize, stride: usize) -> (u32, MemArg) {
    let offset = MemArg { offset: (line * size_of::<Line>()) as u64, align: 4, memory_index: 0 };
    (if stride == 0 { REGISTERS } else { COLUMNS }, offset)
}

struct Writer<'a> {
    code: InstructionSink<'a>,
    is_single: bool,
}

/// Declares methods that write one instruction in the loop's precision.
macro_rules! in_precision {
    ($($name:ident: $single:ident $double:ident;)*) => {$(
        fn $name(&mut self) -> &mut Self {
            if self.is_single { self.code.$single() } else { self.code.$double() };
            self
        }
    )*};
}

impl<'a> Writer<'a> {
    in_precision! {
        add: f32x4_add f64x2_add;
        subtract: f32x4_sub f64x2_sub;
        multiply: f32x4_mul f64x2_mul;
        divide: f32x4_div f64x2_div;
        abs: f32x4_abs f64x2_abs;
        sqrt: f32x4_sqrt f64x2_sqrt;
        max: f32x4_pmax f64x2_pmax;
        min: f32x4_pmin f64x2_pmin;
        less: f32x4_lt f64x2_lt;
        less_or_equal: f32x4_le f64x2_le;
        equal: f32x4_eq f64x2_eq;
        unequal: f32x4_ne f64x2_ne;
        and: v128_and v128_and;
        select: v128_bitselect v128_bitselect;
    }

    fn splat(&mut self) -> &mut InstructionSink<'a> {
        if self.is_single { self.code.f32_demote_f64().f32x4_splat() } else { self.code.f64x2_splat() }
    }

    fn splat_scalar(&mut self, slot: usize, is_negated: bool) -> &mut InstructionSink<'a> {
        self.code.local_get(SCALARS).f64_load(MemArg { offset: 8 * slot as u64, align: 3, memory_index: 0 });
        if is_negated {
            self.code.f64_neg();
        }
        self.splat()
    }

    fn constant(&mut self, value: f64) -> &mut Self {
        let (single, double) = (u128::from((value as f32).to_bits()), u128::from(value.to_bits()));
        let half = if self.is_single { single << 32 | single } else { double };
        self.code.v128_const((half << 64 | half).cast_signed());
        self
    }

    fn get(&mut self, local: u32) -> &mut Self {
        self.code.local_get(local);
        self
    }

    fn non_zero(&mut self, x: u32) -> &mut Self {
        self.get(x).get(x).constant(0.0).equal().constant(SMALLEST_DIVISOR).and().add()
    }

    fn compute(&mut self, work: Work, [a, b, c]: [u32; 3], result: u32) {
        match work {
            Work::Chain(first, second) => {
                self.follow(first, a, b).code.local_set(result);
                self.follow(second, result, c)
            }
            Work::Quotient => self.get(a).non_zero(b).divide(),
            Work::Clip => self.get(c).get(b).get(a).max().min(),
            Work::Plain(Operation::Arithmetic(arithmetic)) => match arithmetic {
                Arithmetic::Copy => self.get(a),
                Arithmetic::Abs => self.get(a).abs(),
                Arithmetic::Sqrt => self.get(a).sqrt(),
                Arithmetic::NonZero => self.non_zero(a),
                Arithmetic::Divide => self.get(a).get(b).divide(),
                Arithmetic::Max => self.get(b).get(a).max(),
                Arithmetic::Min => self.get(b).get(a).min(),
                Arithmetic::Less => self.get(a).get(b).less().constant(1.0).and(),
                Arithmetic::LessOrEqual => self.get(a).get(b).less_or_equal().constant(1.0).and(),
                Arithmetic::Equal => self.get(a).get(b).equal().constant(1.0).and(),
                Arithmetic::Unequal => self.get(a).get(b).unequal().constant(1.0).and(),
                Arithmetic::Select => self.get(c).get(b).get(a).constant(0.0).equal().select(),
                _ => unreachable!("{arithmetic:?} is a link of a chain"),
            },
            _ => unreachable!("{work:?} is not plain"),
        };
        self.code.local_set(result);
    }

    fn follow(&mut self, link: Link, value: u32, operand: u32) -> &mut Self {
        match link {
            Link::Add | Link::AddScalar => self.get(value).get(operand).add(),
            Link::Subtract => self.get(value).get(operand).subtract(),
            Link::SubtractFrom | Link::SubtractFromScalar => self.get(operand).get(value).subtract(),
            Link::Multiply | Link::MultiplyScalar => self.get(value).get(operand).multiply(),
            Link::Gate => self.get(value).get(operand).constant(0.0).unequal().and(),
            Link::Nothing => self.get(value),
        }
    }
}
