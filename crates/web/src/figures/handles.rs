//! Points on a plot that set parameters when they are dragged, or moved by arrow keys.

use super::reading::arrow_step;
use crate::controls::slider::{set_entry, snap};
use crate::dom::{Node, button};
use crate::element::{App, Element};
use homeolab_plot::PlacedHandle;
use web_sys::{KeyboardEvent, PointerEvent};

pub struct Handles {
    app: App,
    figure: String,
    plot: Node,
    buttons: Vec<Node>,
    placed: Vec<PlacedHandle>,
    /// The handle in the hand.
    held: Option<usize>,
}

impl Handles {
    pub fn new(app: &App, figure: &str, plot: &Node, canvas: &Node) -> Self {
        // A mouse may press anywhere to fetch a lone handle. A finger there scrolls the page.
        let name = figure.to_owned();
        app.on(canvas, "pointerdown", move |element, event: &PointerEvent| {
            let Some(view) = element.figures.get(&name).filter(|view| view.handles.placed.len() == 1) else {
                return;
            };
            let (x, y) = view.locate(event);
            let panel = view
                .scene
                .as_ref()
                .and_then(|scene| scene.read(view.figure(), x, y))
                .map(|reading| reading.panel);
            if event.pointer_type() == "mouse" && panel == Some(view.handles.placed[0].panel) {
                grab(element, &name, 0, event);
                put(element, &name, 0, (x, y));
            }
        });
        Self {
            app: app.clone(),
            figure: figure.to_owned(),
            plot: plot.clone(),
            buttons: Vec::new(),
            placed: Vec::new(),
            held: None,
        }
    }

    pub fn is_dragging(&self) -> bool {
        self.held.is_some()
    }

    pub fn place(&mut self, placed: Vec<PlacedHandle>) {
        // The button in the hand holds the pointer, so it stays even if a preview lacks its handle.
        let kept = placed.len().max(self.held.map_or(0, |index| index + 1));
        self.buttons.drain(kept.min(self.buttons.len())..).for_each(|button| button.remove());
        while self.buttons.len() < placed.len() {
            self.buttons.push(self.make_button(self.buttons.len()));
        }
        for (button, handle) in self.buttons.iter().zip(&placed) {
            let sets: Vec<_> = [&handle.bind_x, &handle.bind_y]
                .into_iter()
                .flatten()
                .map(|bind| bind.param.as_str())
                .collect();
            button.set(
                "aria-label",
                format!("{} Move with the arrow keys to set {}", handle.label, sets.join(" and ")).trim(),
            );
            button.css("transform", &format!("translate({}px, {}px)", handle.at.0, handle.at.1));
        }
        if placed.len() >= kept {
            self.placed = placed;
        }
    }

    fn make_button(&self, index: usize) -> Node {
        let handle = button("").attr("class", "handle");
        let on_pointer = |kind: &str, action: fn(&mut Element, &str, usize, &PointerEvent)| {
            let name = self.figure.clone();
            self.app.on(&handle, kind, move |element, event| action(element, &name, index, event));
        };
        on_pointer("pointerdown", grab);
        on_pointer("pointermove", |element, name, index, event| {
            let Some(view) = element.figures.get(name).filter(|view| view.handles.is_dragging()) else {
                return;
            };
            // A release outside a frame may never arrive.
            if event.buttons() == 0 {
                return release(element, name);
            }
            let at = view.locate(event);
            put(element, name, index, at);
        });
        for kind in ["pointerup", "pointercancel", "lostpointercapture", "blur"] {
            on_pointer(kind, |element, name, _, _| release(element, name));
        }
        let name = self.figure.clone();
        self.app.on(&handle, "keydown", move |element, event: &KeyboardEvent| {
            let Some(((right, down), view)) = arrow_step(event, 4.0).zip(element.figures.get(&name)) else {
                return;
            };
            if let Some((x, y)) = view.handles.placed.get(index).map(|handle| handle.at) {
                put_along(element, &name, index, (x + right, y + down), [right != 0.0, down != 0.0]);
            }
        });
        self.plot.add(&handle);
        handle
    }
}

fn grab(element: &mut Element, name: &str, index: usize, event: &PointerEvent) {
    element.settle();
    let Some(view) = element.figures.get(name).filter(|_| event.button() == 0) else { return };
    event.prevent_default();
    view.handles.buttons[index].set_pointer_capture(event.pointer_id()).ok();
    view.handles.held = Some(index);
    view.memory.freeze(true);
    view.read_at(None);
}

fn release(element: &mut Element, name: &str) {
    if let Some(view) = element.figures.get(name)
        && view.handles.held.take().is_some()
    {
        view.memory.freeze(false);
        view.invalidate();
        element.refresh(false);
    }
    element.settle();
}

fn put(element: &mut Element, name: &str, index: usize, at: (f64, f64)) {
    put_along(element, name, index, at, [true; 2]);
}

/// Sets the parameters on the `moved` axes. One that the figure's author has left out of `controls` stays.
fn put_along(element: &mut Element, name: &str, index: usize, (x, y): (f64, f64), moved: [bool; 2]) {
    let offered = element.displayed_link().and_then(|link| link.display.controls);
    let Some(view) = element.figures.get(name) else { return };
    let Some((handle, scene)) = view.handles.placed.get(index).zip(view.scene.as_ref()) else { return };
    let data = scene.data_at(handle.panel, x, y);
    let binds = [(handle.bind_x.clone(), data.0), (handle.bind_y.clone(), data.1)];
    element.edit(&format!("{name}.{index}"), |link| {
        for ((bind, coordinate), moved) in binds.into_iter().zip(moved) {
            let is_free =
                |param: &String| moved && offered.as_ref().is_none_or(|names| names.contains(param));
            let Some(bind) =
                bind.filter(|bind| is_free(&bind.param) && bind.value_at(coordinate).is_finite())
            else {
                continue;
            };
            let row = link.index(&bind.param)?;
            set_entry(link, row, bind.index, snap(&link.lab.params[row], bind.value_at(coordinate)));
        }
        Ok(())
    });
}
