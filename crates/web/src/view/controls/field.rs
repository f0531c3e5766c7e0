//! The text field of a parameter.

use crate::action::{Action, Sender};
use crate::dom::{Node, literal_field};
use crate::fields;
use crate::timer::Timer;
use homeolab_schema::{Kind, Param, Value};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// A valid value counts once typing has paused for this long.
const TYPING_MS: i32 = 600;

pub struct Field {
    pub node: Node,
    typing: Rc<Typing>,
}

struct Typing {
    param: Param,
    /// What the field said before the reader began to type.
    shown: RefCell<String>,
    is_under_way: Cell<bool>,
    pause: Cell<Option<Timer>>,
}

impl Typing {
    fn text(&self, field: &Node) -> String {
        fields::read(&self.param, &field.value(), &self.shown.borrow())
    }

    fn edit(&self, text: String) -> Action {
        let name = self.param.name.clone();
        Action::edit(&self.param.name, move |link| link.set(&name, &text))
    }

    /// A time keeps the units of `typed` if that says the same, since the next number typed will have them.
    fn write(&self, field: &Node, value: &Value, typed: &str) {
        let is_as_typed = self.param.kind == Kind::Time
            && typed.ends_with(char::is_alphabetic)
            && self.param.parse(typed).as_ref() == Ok(value);
        let text = if is_as_typed && self.param.length.is_none() {
            fields::spaced(typed)
        } else {
            fields::write(&self.param, value)
        };
        field.set_value(&text);
        self.shown.replace(text);
    }
}

impl Field {
    pub fn new(sender: &Sender, param: &Param) -> Self {
        let node = literal_field();
        let typing = Rc::new(Typing {
            param: param.clone(),
            shown: RefCell::default(),
            is_under_way: Cell::new(false),
            pause: Cell::new(None),
        });
        let listen = |kind: &str, action: fn(&Sender, &Typing, &Node)| {
            let (sender, typing) = (sender.clone(), typing.clone());
            node.listen(kind, move |event| action(&sender, &typing, &Node::of(&event)));
        };
        listen("input", |sender, typing, field| {
            let text = typing.text(field);
            typing.is_under_way.set(true);
            typing
                .pause
                .set(typing.param.parse(&text).is_ok().then(|| sender.after(TYPING_MS, typing.edit(text))));
        });
        listen("change", |sender, typing, field| {
            let text = typing.text(field);
            typing.pause.take();
            typing.is_under_way.set(false);
            if let Ok(value) = typing.param.parse(&text) {
                typing.write(field, &value, &text);
            }
            sender.send(typing.edit(text));
            sender.send(Action::Settle);
        });
        listen("blur", |_, typing, _| typing.is_under_way.set(false));
        Self { node, typing }
    }

    pub fn show(&self, value: &Value) {
        let typing = &self.typing;
        let says_so = || typing.param.parse(&typing.text(&self.node)).as_ref() == Ok(value);
        if !(typing.is_under_way.get() && says_so()) {
            let shown = typing.shown.borrow().clone();
            typing.write(&self.node, value, &shown);
        }
    }
}
