//! Stages as x86-64 code, for the System V calling convention. It needs only SSE2, which all such processors have.

use super::tape::{Entry, Instruction, Place, Stage};
use crate::function::Arithmetic;
use memmap2::{Mmap, MmapMut};
use std::collections::HashMap;

/// Instruction k leaves its result in register k mod `KEPT`, where the next few instructions find it.
const KEPT: usize = 14;
const SCRATCH: u8 = 14;
const MASK: u8 = 15;

/// The places of `tape::FIXED_CELLS`.
const ZERO: Operand = Operand::Memory(Place::Cell(0));
const ONE: Operand = Operand::Memory(Place::Cell(1));
const SIGN_BIT: Operand = Operand::Memory(Place::Cell(2));
const OTHER_BITS: Operand = Operand::Memory(Place::Cell(3));
const SMALLEST_DIVISOR: Operand = Operand::Memory(Place::Cell(4));

/// A prefix, and the byte that follows 0F.
type Opcode = (u8, u8);
const LOAD: Opcode = (0xF2, 0x10);
const STORE: Opcode = (0xF2, 0x11);
const SQRT: Opcode = (0xF2, 0x51);
const ADD: Opcode = (0xF2, 0x58);
const MULTIPLY: Opcode = (0xF2, 0x59);
const SUBTRACT: Opcode = (0xF2, 0x5C);
const MIN: Opcode = (0xF2, 0x5D);
const DIVIDE: Opcode = (0xF2, 0x5E);
const MAX: Opcode = (0xF2, 0x5F);
const COMPARE: Opcode = (0xF2, 0xC2);
const MOVE: Opcode = (0x66, 0x28);
const AND: Opcode = (0x66, 0x54);
const AND_NOT: Opcode = (0x66, 0x55);
const OR: Opcode = (0x66, 0x56);
const XOR: Opcode = (0x66, 0x57);
const RETURN: u8 = 0xC3;

#[derive(Clone, Copy)]
enum Predicate {
    Equal = 0,
    Less = 1,
    LessOrEqual = 2,
    Unequal = 4,
}

#[derive(Clone, Copy)]
enum Operand {
    Register(u8),
    Memory(Place),
}

pub struct Machine {
    code: Mmap,
    starts: Vec<usize>,
}

impl Machine {
    /// `None` if the system allows no executable memory.
    pub fn new(stages: &[Stage]) -> Option<Self> {
        let mut assembler = Assembler::default();
        let starts = stages.iter().map(|stage| assembler.stage(stage)).collect();
        let mut memory = MmapMut::map_anon(assembler.bytes.len()).ok()?;
        memory.copy_from_slice(&assembler.bytes);
        Some(Self { code: memory.make_exec().ok()?, starts })
    }

    #[inline]
    #[allow(unsafe_code)]
    pub fn entry(&self, stage: usize) -> Entry {
        // SAFETY: a function of this signature was assembled there, and the memory is executable.
        unsafe { std::mem::transmute::<*const u8, Entry>(self.code.as_ptr().add(self.starts[stage])) }
    }
}

#[derive(Default)]
struct Assembler {
    bytes: Vec<u8>,
}

impl Assembler {
    /// Returns where the function starts.
    fn stage(&mut self, stage: &Stage) -> usize {
        let start = self.bytes.len();
        let mut computed_at: HashMap<Place, usize> = HashMap::new();
        for (position, instruction) in stage.instructions.iter().enumerate() {
            let operands = instruction.operands.map(|place| match computed_at.get(&place) {
                Some(&earlier) if position - earlier < KEPT => Operand::Register((earlier % KEPT) as u8),
                _ => Operand::Memory(place),
            });
            let register = (position % KEPT) as u8;
            self.compute(instruction, register, operands);
            if instruction.lifetime >= KEPT {
                self.emit(STORE, register, Operand::Memory(instruction.result));
            }
            computed_at.insert(instruction.result, position);
        }
        self.bytes.push(RETURN);
        start
    }

    fn compute(&mut self, instruction: &Instruction, result: u8, [a, b, c]: [Operand; 3]) {
        self.load(result, a);
        match instruction.arithmetic {
            Arithmetic::Copy => {}
            Arithmetic::Negate => self.bitwise(XOR, result, SIGN_BIT),
            Arithmetic::Abs => self.bitwise(AND, result, OTHER_BITS),
            Arithmetic::Sqrt => self.emit(SQRT, result, Operand::Register(result)),
            Arithmetic::NonZero => {
                self.load(MASK, a);
                self.compare(Predicate::Equal, MASK, ZERO);
                self.bitwise(AND, MASK, SMALLEST_DIVISOR);
                self.emit(ADD, result, Operand::Register(MASK));
            }
            Arithmetic::Add => self.emit(ADD, result, b),
            Arithmetic::Subtract => self.emit(SUBTRACT, result, b),
            Arithmetic::Multiply => self.emit(MULTIPLY, result, b),
            Arithmetic::Divide => self.emit(DIVIDE, result, b),
            Arithmetic::Max => self.emit(MAX, result, b),
            Arithmetic::Min => self.emit(MIN, result, b),
            Arithmetic::Less => self.one_if(Predicate::Less, result, b),
            Arithmetic::LessOrEqual => self.one_if(Predicate::LessOrEqual, result, b),
            Arithmetic::Equal => self.one_if(Predicate::Equal, result, b),
            Arithmetic::Unequal => self.one_if(Predicate::Unequal, result, b),
            Arithmetic::Select => {
                self.compare(Predicate::Unequal, result, ZERO);
                self.load(MASK, Operand::Register(result));
                self.bitwise(AND, result, b);
                self.bitwise(AND_NOT, MASK, c);
                self.emit(OR, result, Operand::Register(MASK));
            }
        }
    }

    fn load(&mut self, register: u8, from: Operand) {
        self.emit(if matches!(from, Operand::Register(_)) { MOVE } else { LOAD }, register, from);
    }

    /// These read 16 aligned bytes from memory, so the operand goes through a register.
    fn bitwise(&mut self, opcode: Opcode, register: u8, operand: Operand) {
        self.load(SCRATCH, operand);
        self.emit(opcode, register, Operand::Register(SCRATCH));
    }

    /// Leaves all bits set if the predicate holds, else none.
    fn compare(&mut self, predicate: Predicate, register: u8, operand: Operand) {
        self.emit(COMPARE, register, operand);
        self.bytes.push(predicate as u8);
    }

    fn one_if(&mut self, predicate: Predicate, register: u8, operand: Operand) {
        self.compare(predicate, register, operand);
        self.bitwise(AND, register, ONE);
    }

    fn emit(&mut self, (prefix, opcode): Opcode, register: u8, operand: Operand) {
        // The three arguments arrive in rdi, rsi and rdx.
        let (other, index) = match operand {
            Operand::Register(other) => (other, None),
            Operand::Memory(Place::Cell(index)) => (7, Some(index)),
            Operand::Memory(Place::State(index)) => (6, Some(index)),
            Operand::Memory(Place::Output(index)) => (2, Some(index)),
        };
        self.bytes.push(prefix);
        if register >= 8 || other >= 8 {
            self.bytes.push(0x40 | (register >> 3) << 2 | other >> 3);
        }
        let mode = if index.is_some() { 0x80 } else { 0xC0 };
        self.bytes.extend([0x0F, opcode, mode | (register & 7) << 3 | other & 7]);
        self.bytes.extend(index.into_iter().flat_map(|index| (8 * index as u32).to_le_bytes()));
    }
}
