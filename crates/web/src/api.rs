//! What `homeolab.js` calls.

use crate::dom::Node;
use crate::element::{Element, Owner};
use crate::host::{self, Host, catalogue};
use crate::pool::{self, Listener};
use crate::run::{self, Manner, Run};
use homeolab_schema::message::{Event, Task};
use homeolab_schema::{Error, Link};
use js_sys::{Array, Function, Object, Reflect};
use std::cell::RefCell;
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::{HtmlElement, ShadowRoot};

pub fn object(fields: &[(&str, JsValue)]) -> JsValue {
    let object = Object::new();
    for (name, value) in fields {
        Reflect::set(&object, &(*name).into(), value).ok();
    }
    object.into()
}

fn call(function: &Function, argument: &JsValue) {
    function.call1(&JsValue::NULL, argument).ok();
}

fn js_error(fault: &Error) -> JsValue {
    js_sys::Error::new(&fault.to_string()).into()
}

#[wasm_bindgen]
pub fn boot(host: Host, catalogue: Vec<u8>) {
    host::set_host(host);
    host::set_catalogue(catalogue);
}

#[wasm_bindgen]
pub fn topics() -> Array {
    let catalogue = catalogue();
    let topics = catalogue.topics.iter().map(|topic| {
        let labs = topic.labs.iter().map(|lab| {
            let texts = [
                ("name", &lab.name),
                ("title", &lab.title),
                ("question", &lab.question),
                ("summary", &lab.summary),
            ];
            object(&texts.map(|(key, text)| (key, text.as_str().into())))
        });
        let labs = labs.collect::<Array>().into();
        object(&[
            ("question", topic.question.as_str().into()),
            ("paper", topic.paper.as_str().into()),
            ("doi", topic.doi.as_str().into()),
            ("labs", labs),
        ])
    });
    topics.collect()
}

/// A call of `run()`. Freeing it stops the work.
#[wasm_bindgen]
pub struct Running {
    _stage: Rc<RefCell<Option<Run>>>,
}

/// `files` holds `[name, Uint8Array]` pairs.
#[wasm_bindgen]
pub fn run_link(link: &str, files: &Array, report: Function, resolve: Function, reject: Function) -> Running {
    let finish: Listener = Rc::new(move |event| match event {
        Event::Progress(fraction) => call(&report, &fraction.into()),
        Event::Done(outcome) => {
            call(&report, &1.0.into());
            call(&resolve, &crate::result_object::of(&outcome));
        }
        Event::Failed(fault) => call(&reject, &js_error(&fault)),
        _ => {}
    });
    let stage: Rc<RefCell<Option<Run>>> = Rc::default();
    let (seat, later) = (pool::least_busy_seat(), Rc::downgrade(&stage));
    let attached: Listener = Rc::new(move |event| {
        let Event::Attached(link, lab) = &event else { return finish(event) };
        match (Link::parse_as(link, lab, catalogue()), later.upgrade()) {
            (Ok(link), Some(stage)) => {
                stage.replace(Some(run::start(
                    seat,
                    &link,
                    Manner { ask_first: false, previews: false },
                    finish.clone(),
                )));
            }
            (Err(fault), _) => finish(Event::Failed(fault)),
            (_, None) => {}
        }
    });
    let files = files.iter().map(JsCast::unchecked_into::<Array>);
    let files = files.map(|pair| (pair.get(0).as_string().unwrap_or_default(), pair.get(1).unchecked_into()));
    stage.replace(Some(Box::new(pool::start(seat, link, &Task::Attach, files.collect(), attached))));
    Running { _stage: stage }
}

/// The inside of one `<homeo-lab>`. Freeing it stops its work.
#[wasm_bindgen]
pub struct View(Owner);

/// `resume` is the link that the element showed before it was last removed.
#[wasm_bindgen]
pub fn mount(host: HtmlElement, root: &ShadowRoot, resume: Option<String>) -> View {
    View(Element::mount(Node(host), root, resume))
}

#[wasm_bindgen]
impl View {
    pub fn link(&self) -> Option<String> {
        self.0.published().link.clone()
    }

    pub fn result(&self) -> JsValue {
        self.0.published().result()
    }

    pub fn attribute_changed(&self, name: String) {
        self.0.app().send(move |element| element.attribute_changed(&name));
    }

    pub fn set_visible(&self, visible: bool) {
        self.0.app().send(move |element| element.set_visible(visible));
    }

    /// Draws again if the size, the pixel ratio or the theme has changed. `at_once` includes what is out of view.
    pub fn refresh(&self, at_once: bool) {
        self.0.app().send(move |element| element.refresh(at_once));
    }
}
