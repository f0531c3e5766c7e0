//! A thin builder over the DOM. Text only ever enters as text nodes and attribute values.
//!
//! A listener must own no node. The browser cannot see such a reference, and would never free either.

use js_sys::{Array, Function, Promise, Reflect};
use serde::Serialize;
use std::ops::Deref;
use wasm_bindgen::prelude::*;
use web_sys::{
    CustomEvent, CustomEventInit, Document, Event, FocusOptions, HtmlDialogElement, HtmlElement, Window,
};

pub fn window() -> Window {
    js_sys::global().unchecked_into()
}

fn document() -> Document {
    window().document().expect("the element lives in a document")
}

/// A JavaScript function of one argument, freed when JavaScript lets go of it.
pub fn callback(action: impl FnMut(JsValue) + 'static) -> JsValue {
    Closure::<dyn FnMut(JsValue)>::new(action).into_js_value()
}

/// A plain object or array, as `JSON.parse` would give.
pub fn to_js(value: &impl Serialize) -> JsValue {
    value.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).expect("all keys are texts")
}

/// Calls `action` with the promise's value, or with `None` if it is rejected.
pub fn when_settled(promise: &Promise, action: impl Fn(Option<JsValue>) + Clone + 'static) {
    let on_failure = action.clone();
    let then: Function = Reflect::get(promise, &"then".into()).unwrap_or_default().unchecked_into();
    then.call2(promise, &callback(move |value| action(Some(value))), &callback(move |_| on_failure(None)))
        .ok();
}

#[derive(Clone, PartialEq)]
pub struct Node(pub HtmlElement);

impl Deref for Node {
    type Target = HtmlElement;
    fn deref(&self) -> &HtmlElement {
        &self.0
    }
}

/// `tag` or `tag.class names`.
pub fn el(selector: &str) -> Node {
    let (tag, class) = selector.split_once('.').unwrap_or((selector, ""));
    let node = Node(document().create_element(tag).expect("tags are fixed").unchecked_into());
    if class.is_empty() { node } else { node.attr("class", class) }
}

/// An SVG or MathML element.
pub fn foreign(namespace: &str, tag: &str) -> Node {
    Node(document().create_element_ns(Some(namespace), tag).expect("tags are fixed").unchecked_into())
}

pub fn button(label: &str) -> Node {
    el("button").attr("type", "button").text(label)
}

pub fn checkbox() -> Node {
    el("input").attr("type", "checkbox")
}

/// Keeps the browser from completing or correcting what is typed into `field`.
pub fn literal(field: Node) -> Node {
    field
        .attr("autocomplete", "off")
        .attr("autocapitalize", "off")
        .attr("autocorrect", "off")
        .attr("spellcheck", "false")
}

/// A field for text as a link writes it.
pub fn literal_field() -> Node {
    literal(el("input").attr("type", "text"))
}

/// A box that scrolls sideways, also by keyboard.
pub fn scroller(label: &str) -> Node {
    el("div.scroll").attr("tabindex", "0").attr("role", "group").attr("aria-label", label)
}

/// A `<details>` that opens with `title`.
pub fn fold(class: &str, title: &str) -> Node {
    el("details").attr("class", class).with(&el("summary").text(title))
}

/// A dialog with a title and a Close button, for [`Node::open_over`]. Closing removes it.
pub fn dialog(title: &str) -> Node {
    let (dialog, close) = (el("dialog").attr("aria-label", title), button("Close"));
    close.listen("click", |event| {
        let dialog = Node::of(&event).closest("dialog").ok().flatten();
        dialog.inspect(|dialog| dialog.unchecked_ref::<HtmlDialogElement>().close());
    });
    dialog.listen("close", |event| Node::of(&event).remove());
    dialog.with(&el("div.dialog-head").with(&el("h2").text(title)).with(&close))
}

pub fn option(value: &str, label: &str) -> Node {
    el("option").attr("value", value).text(label)
}

/// `control` inside its label.
pub fn labelled(label: &str, control: &Node) -> Node {
    el("label.labelled").with(&el("span").text(label)).with(control)
}

impl Node {
    pub fn attr(self, name: &str, value: &str) -> Self {
        self.set(name, value);
        self
    }

    pub fn text(self, text: &str) -> Self {
        self.append_with_str_1(text).ok();
        self
    }

    /// Appends text in which `_` after a lone letter starts a subscript, as in `τ_syn`. No line breaks at `=`.
    pub fn prose(self, text: &str) -> Self {
        let text = text.replace(" = ", "\u{a0}=\u{a0}");
        let (mut rest, is_in_word) = (text.as_str(), |c: char| c.is_alphabetic() || c.is_ascii_digit());
        while let Some((before, after)) = rest.split_once('_') {
            let mut letters = before.chars().rev().take_while(|c| is_in_word(*c));
            let is_symbol = letters.next().is_some_and(char::is_alphabetic)
                && letters.next().is_none_or(|c| !c.is_ascii());
            let end = after.find(|c: char| !is_in_word(c)).unwrap_or(after.len());
            self.append_with_str_1(before).ok();
            if is_symbol && end > 0 {
                self.add(&el("sub").text(&after[..end]));
                rest = &after[end..];
            } else {
                self.append_with_str_1("_").ok();
                rest = after;
            }
        }
        self.text(rest)
    }

    pub fn with(self, child: &Node) -> Self {
        self.add(child);
        self
    }

    pub fn with_all(self, children: impl IntoIterator<Item = Node>) -> Self {
        children.into_iter().for_each(|child| self.add(&child));
        self
    }

    /// Adds `child`, and hands it back.
    pub fn child(&self, child: Node) -> Node {
        self.add(&child);
        child
    }

    pub fn add(&self, child: &Node) {
        self.append_child(child).ok();
    }

    /// Empties it, to be filled anew.
    pub fn cleared(&self) -> Self {
        self.set_text_content(None);
        self.clone()
    }

    pub fn set(&self, name: &str, value: &str) {
        if self.get_attribute(name).as_deref() != Some(value) {
            self.set_attribute(name, value).ok();
        }
    }

    pub fn set_or_remove(&self, name: &str, value: Option<&str>) {
        match value {
            Some(value) => self.set(name, value),
            None => self.flag(name, false),
        }
    }

    pub fn set_text(&self, text: &str) {
        if self.text_content().as_deref() != Some(text) {
            self.set_text_content(Some(text));
        }
    }

    pub fn flag(&self, name: &str, on: bool) {
        self.toggle_attribute_with_force(name, on).ok();
    }

    pub fn show(&self, shown: bool) {
        self.flag("hidden", !shown);
    }

    /// Through the CSSOM, since a strict policy forbids `style` attributes.
    pub fn css(&self, property: &str, value: &str) {
        self.style().set_property(property, value).ok();
    }

    /// The `value` of a field, a menu or a text area.
    pub fn value(&self) -> String {
        Reflect::get(self, &"value".into()).ok().and_then(|value| value.as_string()).unwrap_or_default()
    }

    pub fn set_value(&self, value: &str) {
        if self.value() != value {
            Reflect::set(self, &"value".into(), &value.into()).ok();
        }
    }

    /// Sets a field, which remembers that text as its [`Node::first_value`] while the reader types over it.
    pub fn reset_to(&self, value: &str) {
        self.set("value", value);
        self.set_value(value);
    }

    pub fn first_value(&self) -> String {
        self.get_attribute("value").unwrap_or_default()
    }

    pub fn is_checked(&self) -> bool {
        self.unchecked_ref::<web_sys::HtmlInputElement>().checked()
    }

    pub fn set_checked(&self, checked: bool) {
        self.unchecked_ref::<web_sys::HtmlInputElement>().set_checked(checked);
    }

    pub fn computed(&self, property: &str) -> String {
        let style = window().get_computed_style(self).ok().flatten();
        style.and_then(|style| style.get_property_value(property).ok()).unwrap_or_default()
    }

    pub fn is(&self, selector: &str) -> bool {
        self.matches(selector).unwrap_or(false)
    }

    pub fn find(&self, selector: &str) -> Option<Node> {
        self.query_selector(selector).ok()?.map(|found| Node(found.unchecked_into()))
    }

    pub fn find_all(&self, selector: &str) -> impl Iterator<Item = Node> + use<> {
        let found = self.query_selector_all(selector).map(|list| Array::from(&list)).unwrap_or_default();
        found.into_iter().map(|node| Node(node.unchecked_into()))
    }

    /// The first match of `selector` within the nearest ancestor that matches `scope`.
    pub fn neighbour(&self, scope: &str, selector: &str) -> Option<Node> {
        Node(self.closest(scope).ok()??.unchecked_into()).find(selector)
    }

    /// Shows this dialog.
    pub fn open_over(&self, root: &Node) {
        root.add(self);
        self.unchecked_ref::<HtmlDialogElement>().show_modal().ok();
    }

    /// Takes the focus without scrolling.
    pub fn focus_in_place(&self) {
        let options = FocusOptions::new();
        options.set_prevent_scroll(true);
        self.focus_with_options(&options).ok();
    }

    /// The node whose listener has `event`.
    pub fn of(event: &Event) -> Self {
        Self(JsValue::from(event.current_target()).unchecked_into())
    }

    /// The node at which `event` began, also inside a shadow root.
    pub fn target(event: &Event) -> Self {
        Self(event.composed_path().get(0).unchecked_into())
    }

    pub fn emit(&self, name: &str, detail: &JsValue) {
        let init = CustomEventInit::new();
        init.set_bubbles(true);
        init.set_detail(detail);
        if let Ok(event) = CustomEvent::new_with_event_init_dict(name, &init) {
            self.dispatch_event(&event).ok();
        }
    }

    pub fn listen(&self, kind: &str, mut action: impl FnMut(Event) + 'static) {
        let listener = callback(move |event| action(event.unchecked_into()));
        self.add_event_listener_with_callback(kind, listener.unchecked_ref()).ok();
    }
}
