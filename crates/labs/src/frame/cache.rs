//! Costly stages, kept by their inputs. A cache changes no result.

use homeolab_tables::{Reply, Request};
use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

/// Entries of each type. Two lets a reader switch back and forth, and bounds the memory of large matrices.
const KEPT_PER_TYPE: usize = 2;

pub struct Cache {
    entries: RefCell<Vec<(String, Rc<dyn Any>)>>,
    /// Makes the first stage: what a file holds.
    pub reader: Reader,
}

/// `files::read_here`, or a page's call to the module that holds it.
pub type Reader = fn(&Request, &[u8]) -> Reply;

impl Cache {
    pub fn new(reader: Reader) -> Self {
        Self { entries: RefCell::default(), reader }
    }

    pub fn get<T: 'static>(&self, key: &str) -> Option<Rc<T>> {
        let mut entries = self.entries.borrow_mut();
        let index = entries.iter().position(|(known, value)| value.is::<T>() && known == key)?;
        entries[..=index].rotate_right(1);
        Rc::clone(&entries[0].1).downcast().ok()
    }

    pub fn put<T: 'static>(&self, key: &str, value: T) -> Rc<T> {
        let (value, mut entries, mut seen) = (Rc::new(value), self.entries.borrow_mut(), 0);
        entries.insert(0, (key.to_owned(), value.clone()));
        entries.retain(|(_, other)| {
            seen += usize::from(other.is::<T>());
            !other.is::<T>() || seen <= KEPT_PER_TYPE
        });
        value
    }
}
