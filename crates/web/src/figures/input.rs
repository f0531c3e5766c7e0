//! What a reader does to a figure, and the line that carries it there.

use crate::dom::{Node, button};
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::{KeyboardEvent, PointerEvent};

#[derive(Clone, Copy)]
pub enum Format {
    Svg,
    Png,
}

pub enum Input {
    Press(PointerEvent),
    Point(PointerEvent),
    Lift,
    Click,
    Leave,
    Key(KeyboardEvent),
    /// These name a handle, or a part of a diagram, by its number.
    Grab(usize, PointerEvent),
    Drag(usize, PointerEvent),
    Nudge(usize, KeyboardEvent),
    Release,
    Choose(usize),
    ToggleTable,
    ZoomOut,
    Prepare,
    Save(Format),
    TogglePlay,
    Scrub,
}

/// Leads to one figure. It holds no node, so that listeners do not keep their own nodes alive.
#[derive(Clone)]
pub struct Line(pub Rc<dyn Fn(Input)>);

impl Line {
    /// Listens for a DOM event of type `E`.
    pub fn on<E: JsCast>(&self, node: &Node, kind: &str, read: impl Fn(E) -> Option<Input> + 'static) {
        let line = self.clone();
        node.listen(kind, move |event| read(event.unchecked_into()).into_iter().for_each(&*line.0));
    }

    /// Listens for an event whose details do not matter.
    pub fn when(&self, node: &Node, kind: &str, input: impl Fn() -> Input + 'static) {
        self.on(node, kind, move |_: web_sys::Event| Some(input()));
    }

    pub fn button(&self, label: &str, input: impl Fn() -> Input + 'static) -> Node {
        let button = button(label);
        self.when(&button, "click", input);
        button
    }
}

/// The step of an arrow key in pixels. Shift makes it larger.
pub fn arrow_step(event: &KeyboardEvent, size: f64) -> Option<(f64, f64)> {
    let size = if event.shift_key() { 5.0 * size } else { size };
    let step = match event.key().as_str() {
        "ArrowLeft" => (-size, 0.0),
        "ArrowRight" => (size, 0.0),
        "ArrowUp" => (0.0, -size),
        "ArrowDown" => (0.0, size),
        _ => return None,
    };
    event.prevent_default();
    Some(step)
}
