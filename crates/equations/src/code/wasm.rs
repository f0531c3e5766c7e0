//! Stages as WebAssembly functions.

use super::tape::{Entry, Instruction, Place, Stage};
use crate::function::{Arithmetic, Operation, SMALLEST_DIVISOR};
use homeolab_expr::wasm::Functions;
use std::collections::HashMap;
use wasm_encoder::{Function, InstructionSink, MemArg, ValType};

/// The addresses of the cells, the state and the outputs. The locals after them hold each instruction's result.
const ARGUMENTS: u32 = 3;

pub struct Machine(Functions);

impl Machine {
    /// `None` if the browser refuses them.
    pub fn new(stages: &[Stage]) -> Option<Self> {
        Functions::new(&stages.iter().map(encode_stage).collect::<Vec<_>>(), ARGUMENTS as usize).map(Self)
    }

    #[inline]
    #[allow(unsafe_code)]
    pub fn entry(&self, stage: usize) -> Entry {
        // SAFETY: a function pointer is a place in the table, and this one holds a function of that signature.
        unsafe { std::mem::transmute::<u32, Entry>(self.0.slot(stage)) }
    }
}

fn encode_stage(stage: &Stage) -> Function {
    let mut function = Function::new([(stage.instructions.len() as u32, ValType::F64)]);
    let mut writer = Writer { code: function.instructions(), locals: HashMap::new() };
    for (local, instruction) in (ARGUMENTS..).zip(&stage.instructions) {
        writer.compute(instruction);
        writer.code.local_set(local);
        writer.locals.insert(instruction.result, local);
        if instruction.lifetime == usize::MAX {
            let (base, offset) = address(instruction.result);
            writer.code.local_get(base).local_get(local).f64_store(offset);
        }
    }
    writer.code.end();
    function
}

fn address(place: Place) -> (u32, MemArg) {
    let (base, index) = match place {
        Place::Cell(index) => (0, index),
        Place::State(index) => (1, index),
        Place::Output(index) => (2, index),
    };
    (base, MemArg { offset: 8 * index as u64, align: 3, memory_index: 0 })
}

struct Writer<'a> {
    code: InstructionSink<'a>,
    locals: HashMap<Place, u32>,
}

impl<'a> Writer<'a> {
    fn push(&mut self, places: &[Place]) -> &mut InstructionSink<'a> {
        for place in places {
            let (base, offset) = address(*place);
            match self.locals.get(place) {
                Some(&local) => self.code.local_get(local),
                None => self.code.local_get(base).f64_load(offset),
            };
        }
        &mut self.code
    }

    /// Leaves the result on the stack. `f64.max` and `f64.min` treat NaN otherwise than x86 does, so they are not used.
    fn compute(&mut self, &Instruction { arithmetic, operands, .. }: &Instruction) {
        let [a, b, c] = operands;
        let plain = &operands[..Operation::from(arithmetic).operand_count()];
        match arithmetic {
            Arithmetic::Copy => self.push(plain),
            Arithmetic::Negate => self.push(plain).f64_neg(),
            Arithmetic::Abs => self.push(plain).f64_abs(),
            Arithmetic::Sqrt => self.push(plain).f64_sqrt(),
            Arithmetic::NonZero => {
                self.code.f64_const(SMALLEST_DIVISOR.into());
                self.push(&[a, a]).f64_const(0.0.into()).f64_eq().select()
            }
            Arithmetic::Add => self.push(plain).f64_add(),
            Arithmetic::Subtract => self.push(plain).f64_sub(),
            Arithmetic::Multiply => self.push(plain).f64_mul(),
            Arithmetic::Divide => self.push(plain).f64_div(),
            Arithmetic::Max => self.push(&[a, b, a, b]).f64_gt().select(),
            Arithmetic::Min => self.push(&[a, b, a, b]).f64_lt().select(),
            Arithmetic::Less => self.push(plain).f64_lt().f64_convert_i32_u(),
            Arithmetic::LessOrEqual => self.push(plain).f64_le().f64_convert_i32_u(),
            Arithmetic::Equal => self.push(plain).f64_eq().f64_convert_i32_u(),
            Arithmetic::Unequal => self.push(plain).f64_ne().f64_convert_i32_u(),
            Arithmetic::Select => self.push(&[b, c, a]).f64_const(0.0.into()).f64_ne().select(),
        };
    }
}
