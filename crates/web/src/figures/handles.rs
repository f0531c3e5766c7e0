//! Points on a plot that set parameters when they are dragged, or moved by arrow keys.

use super::input::{Input, Line, arrow_step};
use super::overlay::{Overlay, move_to};
use super::request::Setting;
use crate::dom::{Node, button};
use homeolab_plot::{PlacedHandle, Scene};
use homeolab_schema::figure::Bind;
use web_sys::{KeyboardEvent, PointerEvent};

pub struct Handles {
    buttons: Overlay,
    pub placed: Vec<PlacedHandle>,
    /// The handle in the hand.
    pub held: Option<usize>,
}

fn make_button(line: &Line, index: usize) -> Node {
    let handle = button("").attr("class", "handle");
    line.on(&handle, "pointerdown", move |event| Some(Input::Grab(index, event)));
    line.on(&handle, "pointermove", move |event| Some(Input::Drag(index, event)));
    line.on(&handle, "keydown", move |event| Some(Input::Nudge(index, event)));
    for kind in ["pointerup", "pointercancel", "lostpointercapture", "blur"] {
        line.when(&handle, kind, || Input::Release);
    }
    handle
}

impl Handles {
    pub fn new(plot: &Node) -> Self {
        Self { buttons: Overlay::new(plot), placed: Vec::new(), held: None }
    }

    pub fn place(&mut self, placed: Vec<PlacedHandle>, line: &Line) {
        // The button in the hand holds the pointer, so it stays even if a preview lacks its handle.
        let count = placed.len().max(self.held.map_or(0, |index| index + 1));
        let buttons = self.buttons.resize(count, |index| make_button(line, index));
        for (button, handle) in buttons.iter().zip(&placed) {
            let binds = handle.bind_x.iter().chain(&handle.bind_y);
            let sets = binds.map(|bind| bind.param.as_str()).collect::<Vec<_>>().join(" and ");
            button
                .set("aria-label", format!("{} Move with the arrow keys to set {sets}", handle.label).trim());
            move_to(button, handle.at);
        }
        if placed.len() == count {
            self.placed = placed;
        }
    }

    /// False for any button of the mouse but the first.
    pub fn grab(&mut self, index: usize, event: &PointerEvent) -> bool {
        let Some(button) = self.buttons.nodes.get(index).filter(|_| event.button() == 0) else {
            return false;
        };
        event.prevent_default();
        button.set_pointer_capture(event.pointer_id()).ok();
        self.held = Some(index);
        true
    }

    /// The values that put a handle at a point.
    pub fn dragged(&self, index: usize, scene: &Scene, (x, y): (f64, f64)) -> Vec<Setting> {
        let Some(handle) = self.placed.get(index) else { return Vec::new() };
        let data = scene.data_at(handle.panel, x, y);
        setting(&handle.bind_x, data.0, data.0)
            .into_iter()
            .chain(setting(&handle.bind_y, data.1, data.1))
            .collect()
    }

    /// The value that an arrow key asks for.
    pub fn nudged(&self, index: usize, scene: &Scene, event: &KeyboardEvent) -> Option<Setting> {
        let ((right, down), handle) = (arrow_step(event, 4.0)?, self.placed.get(index)?);
        let (x, y) = handle.at;
        let (from, to) =
            (scene.data_at(handle.panel, x, y), scene.data_at(handle.panel, x + right, y + down));
        if right == 0.0 {
            setting(&handle.bind_y, from.1, to.1)
        } else {
            setting(&handle.bind_x, from.0, to.0)
        }
    }
}

fn setting(bind: &Option<Bind>, from: f64, to: f64) -> Option<Setting> {
    let bind = bind.clone()?;
    let value = bind.value_at(to);
    let nudge = if from == to { 0.0 } else { (value - bind.value_at(from)).signum() };
    value.is_finite().then_some(Setting { bind, value, nudge })
}
