//! How listeners, timers and workers reach one value, one at a time.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

pub trait Recipient {
    type Message;
    fn receive(&mut self, message: Self::Message);
}

/// Owns a recipient. Messages do nothing once it is dropped.
pub struct Mailbox<R: Recipient> {
    recipient: RefCell<R>,
    waiting: RefCell<VecDeque<R::Message>>,
}

impl<R: Recipient + 'static> Mailbox<R> {
    /// `make` gets the function that posts to what it makes.
    pub fn new(make: impl FnOnce(Rc<dyn Fn(R::Message)>) -> R) -> Rc<Self> {
        Rc::new_cyclic(|this| {
            let this = this.clone();
            let post = move |message| this.upgrade().map_or((), |mailbox: Rc<Self>| mailbox.post(message));
            Self { recipient: RefCell::new(make(Rc::new(post))), waiting: RefCell::default() }
        })
    }

    /// Delivers now or, if the recipient is busy with another message, right after that one.
    pub fn post(&self, message: R::Message) {
        self.waiting.borrow_mut().push_back(message);
        let Ok(mut recipient) = self.recipient.try_borrow_mut() else { return };
        let next = || self.waiting.borrow_mut().pop_front();
        while let Some(message) = next() {
            recipient.receive(message);
        }
    }
}
