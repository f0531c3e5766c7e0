//! How listeners, timers and workers reach an element, one at a time.

use super::Element;
use crate::dom::Node;
use crate::pool::Listener;
use crate::timer::Timer;
use homeolab_schema::Outcome;
use homeolab_schema::message::Event;
use std::cell::{RefCell, RefMut};
use std::collections::VecDeque;
use std::rc::{Rc, Weak};
use wasm_bindgen::prelude::*;

type Action = Box<dyn FnOnce(&mut Element)>;

/// What scripts may read at any time, also from inside the element's own events.
#[derive(Default)]
pub struct Published {
    pub link: Option<String>,
    outcome: Option<Rc<Outcome>>,
    result: Option<JsValue>,
}

impl Published {
    pub fn set_outcome(&mut self, outcome: Rc<Outcome>) {
        (self.outcome, self.result) = (Some(outcome), None);
    }

    /// Made on first use, since most results of a drag are never read.
    pub fn result(&mut self) -> JsValue {
        let Some(outcome) = &self.outcome else { return JsValue::NULL };
        self.result.get_or_insert_with(|| crate::result_object::of(outcome)).clone()
    }
}

struct Shared {
    element: RefCell<Element>,
    waiting: RefCell<VecDeque<Action>>,
    published: Rc<RefCell<Published>>,
}

/// Keeps an element alive.
pub struct Owner(Rc<Shared>);

impl Owner {
    pub(super) fn new(make: impl FnOnce(App) -> Element) -> Self {
        Self(Rc::new_cyclic(|shared| {
            let element = make(App(shared.clone()));
            Shared {
                published: element.published.clone(),
                element: RefCell::new(element),
                waiting: RefCell::default(),
            }
        }))
    }

    pub fn app(&self) -> App {
        App(Rc::downgrade(&self.0))
    }

    pub fn published(&self) -> RefMut<'_, Published> {
        self.0.published.borrow_mut()
    }
}

/// A line to an element. It does nothing once the element is gone.
#[derive(Clone)]
pub struct App(Weak<Shared>);

impl App {
    /// Acts now or, if the element is in the middle of another action, right after that.
    pub fn send(&self, action: impl FnOnce(&mut Element) + 'static) {
        self.send_boxed(Box::new(action));
    }

    fn send_boxed(&self, action: Action) {
        let Some(shared) = self.0.upgrade() else { return };
        shared.waiting.borrow_mut().push_back(action);
        let Ok(mut element) = shared.element.try_borrow_mut() else { return };
        let next = || shared.waiting.borrow_mut().pop_front();
        while let Some(action) = next() {
            action(&mut element);
        }
    }

    /// Listens for a DOM event of type `E`.
    pub fn on<E: JsCast>(&self, node: &Node, kind: &str, action: impl Fn(&mut Element, &E) + 'static) {
        self.on_shared(node, kind, Rc::new(move |element, event| action(element, event.unchecked_ref())));
    }

    fn on_shared(&self, node: &Node, kind: &str, action: Rc<DomAction>) {
        let app = self.clone();
        node.listen(kind, move |event| {
            let action = action.clone();
            app.send(move |element| action(element, &event));
        });
    }

    /// Listens for an event whose details do not matter.
    pub fn when(&self, node: &Node, kind: &str, action: impl Fn(&mut Element) + 'static) {
        self.on(node, kind, move |element, _: &JsValue| action(element));
    }

    pub fn button(&self, label: &str, action: impl Fn(&mut Element) + 'static) -> Node {
        let button = crate::dom::button(label);
        self.when(&button, "click", action);
        button
    }

    pub fn after(&self, ms: i32, action: impl FnOnce(&mut Element) + 'static) -> Timer {
        let (app, action): (_, Action) = (self.clone(), Box::new(action));
        Timer::after(ms, move || app.send_boxed(action))
    }

    /// Hears a worker's events.
    pub fn listener(&self, action: fn(&mut Element, Event)) -> Listener {
        let app = self.clone();
        Rc::new(move |event| app.send(move |element| action(element, event)))
    }
}

type DomAction = dyn Fn(&mut Element, &JsValue);
