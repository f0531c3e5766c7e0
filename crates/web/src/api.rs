//! What `homeolab.js` calls.

use crate::action::{Action, Sender};
use crate::dom::{Node, to_js};
use crate::element::{Element, Published};
use crate::host::{self, Host, catalogue};
use crate::mailbox::Mailbox;
use crate::pool::{self, Listener};
use crate::pool::{Handle, RunOptions};
use crate::run;
use homeolab_schema::message::{Event, Task};
use homeolab_schema::{Error, LabSpec, Topic};
use js_sys::{Array, Function};
use serde::Serialize;
use std::cell::RefCell;
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::{HtmlElement, ShadowRoot};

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
    // A map's result repeats a few words in every cell, and each would else be decoded anew.
    for word in host::catalogue().labs().flat_map(|lab| &lab.results).flat_map(|result| result.words.iter()) {
        wasm_bindgen::intern(word);
    }
}

#[derive(Serialize)]
struct TopicCard {
    question: &'static str,
    paper: &'static str,
    doi: &'static str,
    labs: Vec<LabCard>,
}

#[derive(Serialize)]
struct LabCard {
    name: &'static str,
    title: &'static str,
    question: &'static str,
    summary: &'static str,
}

#[wasm_bindgen]
pub fn topics() -> JsValue {
    let lab = |LabSpec { name, title, question, summary, .. }: &'static LabSpec| LabCard {
        name,
        title,
        question,
        summary,
    };
    let topic = |Topic { question, paper, doi, labs }: &'static Topic| TopicCard {
        question,
        paper,
        doi,
        labs: labs.iter().map(|spec| lab(spec)).collect(),
    };
    to_js(&catalogue().topics.iter().map(topic).collect::<Vec<_>>())
}

/// Work that a script has asked for. Freeing it stops the work.
#[wasm_bindgen]
pub struct Running {
    _stage: Rc<RefCell<Option<Handle>>>,
}

/// Tells a script how its work goes and ends.
fn teller(report: Function, resolve: Function, reject: Function) -> Listener {
    Rc::new(move |event| match event {
        Event::Progress(fraction) => call(&report, &fraction.into()),
        Event::Done(outcome) => {
            call(&report, &1.0.into());
            call(&resolve, &to_js(&outcome.result()));
        }
        Event::Failed(fault) => call(&reject, &js_error(&fault)),
        _ => {}
    })
}

/// `files` holds `[name, Uint8Array]` pairs.
fn named(files: &Array) -> pool::Files {
    let pairs = files.iter().map(JsCast::unchecked_into::<Array>);
    pairs.map(|pair| (pair.get(0).as_string().unwrap_or_default(), pair.get(1).unchecked_into())).collect()
}

/// Marks the file `answers` against the challenge of `link`.
#[wasm_bindgen]
pub fn mark(link: &str, files: &Array, report: Function, resolve: Function, reject: Function) -> Running {
    // Any lab but the first leads to the module that has every lab, and the marking.
    let lab = catalogue().labs().last().map(|lab| &**lab);
    let (worker_id, listener) = (pool::least_busy_worker(), teller(report, resolve, reject));
    let ticket = pool::start_with_model(lab, worker_id, link, &Task::Mark, named(files), listener);
    Running { _stage: Rc::new(RefCell::new(Some(Box::new(ticket)))) }
}

#[wasm_bindgen]
pub fn run_link(link: &str, files: &Array, report: Function, resolve: Function, reject: Function) -> Running {
    let (worker_id, finish) = (pool::least_busy_worker(), teller(report, resolve, reject));
    let options = RunOptions { ask_first: false, previews: false };
    let stage: Rc<RefCell<Option<Handle>>> = Rc::default();
    let first: Handle = if files.length() == 0 {
        run::start(worker_id, link, options, finish)
    } else {
        let later = Rc::downgrade(&stage);
        let attached = move |event| match (event, later.upgrade()) {
            (Event::Attached(link, _), Some(stage)) => {
                stage.replace(Some(run::start(worker_id, &link, options, finish.clone())));
            }
            (event, _) => finish(event),
        };
        Box::new(pool::start(worker_id, link, &Task::Attach, named(files), Rc::new(attached)))
    };
    stage.replace(Some(first));
    Running { _stage: stage }
}

/// The inside of one `<homeo-lab>`. Freeing it stops its work.
#[wasm_bindgen]
pub struct View {
    element: Rc<Mailbox<Element>>,
    published: Rc<RefCell<Published>>,
}

/// `resume` is the link that the element showed before it was last removed.
#[wasm_bindgen]
pub fn mount(host: HtmlElement, root: &ShadowRoot, resume: Option<String>) -> View {
    let published = Rc::<RefCell<Published>>::default();
    let element = Mailbox::new(|post| Element::new(Sender(post), Node(host), root, published.clone()));
    element.post(Action::Open(resume));
    View { element, published }
}

#[wasm_bindgen]
impl View {
    pub fn link(&self) -> Option<String> {
        self.published.borrow().link.clone()
    }

    pub fn result(&self) -> JsValue {
        self.published.borrow_mut().result()
    }

    pub fn attribute_changed(&self, name: &str) {
        self.element.post(match name {
            "link" => Action::Open(None),
            "theme" => Action::Refresh { at_once: true },
            _ => Action::Rearrange,
        });
    }

    pub fn set_visible(&self, visible: bool) {
        self.element.post(Action::Visible(visible));
    }

    /// Draws again if the size, the pixel ratio or the theme has changed. `at_once` includes what is out of view.
    pub fn refresh(&self, at_once: bool) {
        self.element.post(Action::Refresh { at_once });
    }
}
