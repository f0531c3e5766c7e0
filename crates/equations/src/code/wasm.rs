//! Stages as a WebAssembly module. It shares the memory of the module that made it, and its functions join that
//! module's table, so they are called like any function pointer.

use super::tape::{Entry, Instruction, Place, Stage};
use crate::function::{Arithmetic, Operation, SMALLEST_DIVISOR};
use js_sys::{Object, Reflect, Uint8Array, WebAssembly};
use std::cell::RefCell;
use std::collections::HashMap;
use wasm_bindgen::JsCast;
use wasm_encoder::{
    CodeSection, ExportKind, ExportSection, Function, FunctionSection, ImportSection, InstructionSink,
    MemArg, MemoryType, Module, TypeSection, ValType,
};

/// The addresses of the cells, the state and the outputs. The locals after them hold each instruction's result.
const ARGUMENTS: u32 = 3;

thread_local! {
    /// A table cannot shrink, so the places of dropped machines are used again.
    static FREE_SLOTS: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) };
}

pub struct Machine {
    slots: Vec<u32>,
}

impl Machine {
    /// `None` if the browser refuses the module, or the table was not linked with `--growable-table`.
    pub fn new(stages: &[Stage]) -> Option<Self> {
        let module = WebAssembly::Module::new(&Uint8Array::from(&encode(stages)[..])).ok()?;
        let (imports, host) = (Object::new(), Object::new());
        Reflect::set(&host, &"memory".into(), &wasm_bindgen::memory()).ok()?;
        Reflect::set(&imports, &"host".into(), &host).ok()?;
        let exports = WebAssembly::Instance::new(&module, &imports).ok()?.exports();
        let table: WebAssembly::Table = wasm_bindgen::function_table().unchecked_into();
        let mut machine = Self { slots: Vec::new() };
        for stage in 0..stages.len() {
            let slot = FREE_SLOTS.with_borrow_mut(Vec::pop).or_else(|| table.grow(1).ok())?;
            machine.slots.push(slot);
            table.set(slot, Reflect::get(&exports, &stage.to_string().into()).ok()?.unchecked_ref()).ok()?;
        }
        Some(machine)
    }

    #[inline]
    #[allow(unsafe_code)]
    pub fn entry(&self, stage: usize) -> Entry {
        // SAFETY: a function pointer is a place in the table, and this one holds a function of that signature.
        unsafe { std::mem::transmute::<u32, Entry>(self.slots[stage]) }
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        // The list may be gone already if the thread is ending.
        let _ = FREE_SLOTS.try_with(|free| free.borrow_mut().append(&mut self.slots));
    }
}

fn encode(stages: &[Stage]) -> Vec<u8> {
    let mut types = TypeSection::new();
    types.ty().function([ValType::I32; ARGUMENTS as usize], []);
    let memory =
        MemoryType { minimum: 0, maximum: None, memory64: false, shared: false, page_size_log2: None };
    let mut imports = ImportSection::new();
    imports.import("host", "memory", memory);
    let (mut functions, mut exports, mut code) =
        (FunctionSection::new(), ExportSection::new(), CodeSection::new());
    for (index, stage) in (0..).zip(stages) {
        functions.function(0);
        exports.export(&index.to_string(), ExportKind::Func, index);
        code.function(&encode_stage(stage));
    }
    let mut module = Module::new();
    module.section(&types).section(&imports).section(&functions).section(&exports).section(&code);
    module.finish()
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
