//! Functions that are made while the program runs. They share the memory of the module that made them, and join that
//! module's table, so they are called like any function pointer.

use js_sys::{Object, Reflect, Uint8Array, WebAssembly};
use std::cell::RefCell;
use wasm_bindgen::JsCast;
use wasm_encoder::{
    CodeSection, ExportKind, ExportSection, Function, FunctionSection, ImportSection, MemoryType, Module,
    TypeSection, ValType,
};

thread_local! {
    /// A table cannot shrink, so the places of dropped functions are used again.
    static FREE_SLOTS: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) };
}

pub struct Functions {
    slots: Vec<u32>,
}

impl Functions {
    /// Each takes so many addresses, and returns nothing. `None` if the browser refuses the module, or the table was
    /// not linked with `--growable-table`.
    pub fn new(bodies: &[Function], arguments: usize) -> Option<Self> {
        let module = WebAssembly::Module::new(&Uint8Array::from(&encode(bodies, arguments)[..])).ok()?;
        let (imports, host) = (Object::new(), Object::new());
        Reflect::set(&host, &"memory".into(), &wasm_bindgen::memory()).ok()?;
        Reflect::set(&imports, &"host".into(), &host).ok()?;
        let exports = WebAssembly::Instance::new(&module, &imports).ok()?.exports();
        let table: WebAssembly::Table = wasm_bindgen::function_table().unchecked_into();
        let mut functions = Self { slots: Vec::new() };
        for index in 0..bodies.len() {
            let slot = FREE_SLOTS.with_borrow_mut(Vec::pop).or_else(|| table.grow(1).ok())?;
            functions.slots.push(slot);
            table.set(slot, Reflect::get(&exports, &index.to_string().into()).ok()?.unchecked_ref()).ok()?;
        }
        Some(functions)
    }

    /// A function's place in the table, which is its pointer.
    #[inline]
    pub fn slot(&self, index: usize) -> u32 {
        self.slots[index]
    }
}

impl Drop for Functions {
    fn drop(&mut self) {
        // The list may be gone already if the thread is ending.
        let _ = FREE_SLOTS.try_with(|free| free.borrow_mut().append(&mut self.slots));
    }
}

fn encode(bodies: &[Function], arguments: usize) -> Vec<u8> {
    let mut types = TypeSection::new();
    types.ty().function(vec![ValType::I32; arguments], []);
    let memory =
        MemoryType { minimum: 0, maximum: None, memory64: false, shared: false, page_size_log2: None };
    let mut imports = ImportSection::new();
    imports.import("host", "memory", memory);
    let (mut functions, mut exports, mut code) =
        (FunctionSection::new(), ExportSection::new(), CodeSection::new());
    for (index, body) in (0..).zip(bodies) {
        functions.function(0);
        exports.export(&index.to_string(), ExportKind::Func, index);
        code.function(body);
    }
    let mut module = Module::new();
    module.section(&types).section(&imports).section(&functions).section(&exports).section(&code);
    module.finish()
}
