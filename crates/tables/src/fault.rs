//! Refusals, and the words for counts and names in them.

use homeolab_schema::{Error, human};

#[derive(Clone, Debug)]
pub struct Fault {
    pub blame: Blame,
    /// The cause, and what is allowed.
    pub problem: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Blame {
    File,
    /// It may well hold what is wanted, in a form or a size that is not read. No other part may stand in for it.
    Unread,
    /// The file can be read once this key is set.
    Choice(&'static str),
    /// This key's value does not fit the file.
    Key(&'static str),
}

impl Fault {
    pub fn of_key(key: &'static str, problem: String) -> Self {
        Self { blame: Blame::Key(key), problem }
    }

    /// The message should mention `key`.
    pub fn settled_by(self, key: &'static str) -> Self {
        Self { blame: Blame::Choice(key), ..self }
    }

    pub fn unread(self) -> Self {
        Self { blame: Blame::Unread, ..self }
    }

    pub fn at(self, place: &str) -> Self {
        Self { problem: format!("{place}: {}", self.problem), ..self }
    }

    pub fn into_error(self, param: &str) -> Error {
        match self.blame {
            Blame::File | Blame::Unread => Error::new(param, &self.problem),
            Blame::Choice(key) => Error::new(param, &self.problem).with(key),
            Blame::Key(key) => Error::new(key, &self.problem),
        }
    }
}

impl From<String> for Fault {
    fn from(problem: String) -> Self {
        Self { blame: Blame::File, problem }
    }
}

impl From<&str> for Fault {
    fn from(problem: &str) -> Self {
        problem.to_owned().into()
    }
}

/// `1 row`, `2,000 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", human::count(count), if count == 1 { "" } else { "s" })
}

/// The first few of a file's names, quoted for a message.
pub fn some_of<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let mut names = names.into_iter().map(|name| Error::quote(name.as_ref()));
    let shown: Vec<_> = names.by_ref().take(8).collect();
    shown.join(", ") + if names.next().is_some() { ", …" } else { "" }
}
