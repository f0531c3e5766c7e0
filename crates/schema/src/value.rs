//! A checked parameter value, and its spelling in a link.

use crate::link::number::{self, Fault};
use crate::link::pack::File;
use crate::{Error, Kind, Param};

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    List(Vec<f64>),
    Auto,
    /// An index into [`Param::words`].
    Choice(usize),
    Switch(bool),
    Text(String),
    File(Option<File>),
}

impl Param {
    /// Reads a value as a link or a field gives it, after percent-decoding.
    pub fn parse(&self, text: &str) -> Result<Value, Error> {
        let word = number::lower_case(number::trim(text));
        match self.kind {
            Kind::Text => Ok(Value::Text(text.trim().to_owned())),
            Kind::File if word.is_empty() || word == "none" => Ok(Value::File(None)),
            Kind::File => File::from_token(&self.name, text.trim()).map(|file| Value::File(Some(file))),
            Kind::Switch if word == "true" || word == "false" => Ok(Value::Switch(word == "true")),
            Kind::Switch => Err(self.refuse(text, "is not a switch")),
            Kind::Choice => (self.words.position(&word).map(Value::Choice))
                .ok_or_else(|| Error::unknown(&self.name, &word, "choice", &self.words.to_vec())),
            _ if self.auto && word == "auto" => Ok(Value::Auto),
            _ => match self.length {
                Some(length) => self.parse_list(&word, length).map(Value::List),
                None => self.parse_one(text).map(Value::Number),
            },
        }
    }

    pub fn default_value(&self) -> Value {
        self.parse(&self.default).unwrap_or_else(|fault| panic!("bad default in a table: {fault}"))
    }

    fn parse_list(&self, text: &str, (least, most): (usize, usize)) -> Result<Vec<f64>, Error> {
        let items = text.split_terminator(',').map(|item| self.parse_one(item));
        let list = items.collect::<Result<Vec<_>, _>>()?;
        if list.len() < least || list.len() > most {
            let plural = if list.len() == 1 { "" } else { "s" };
            return Err(self.refuse(text, &format!("has {} value{plural}", list.len())));
        }
        Ok(list)
    }

    /// Reads one number in this parameter's unit, whole or not and in range or not.
    pub fn parse_unchecked(&self, text: &str) -> Result<f64, Error> {
        let read = match self.kind {
            Kind::Time => number::parse_time(text, number::unit_of(&self.default)),
            _ => number::parse_number(text),
        };
        read.map_err(|fault: Fault| self.refuse(text, fault.cause()))
    }

    /// Reads one number and checks it against the limits.
    pub fn parse_one(&self, text: &str) -> Result<f64, Error> {
        let x = self.parse_unchecked(text)?;
        if !self.contains(x) {
            Err(self.refuse(text, "is out of range"))
        } else if self.kind == Kind::Whole && x.fract() != 0.0 {
            Err(self.refuse(text, "is not a whole number"))
        } else {
            Ok(x)
        }
    }

    fn refuse(&self, given: &str, cause: &str) -> Error {
        Error::new(
            &self.name,
            &format!("{} {cause}; allowed: {}", Error::quote(given.trim()), self.allowed()),
        )
    }

    /// The canonical spelling, before percent-encoding. [`Param::parse`] reads it back exactly.
    pub fn write(&self, value: &Value) -> String {
        match value {
            Value::Number(x) => self.write_one(*x),
            Value::List(list) => list.iter().map(|x| self.write_one(*x)).collect::<Vec<_>>().join(","),
            Value::Auto => "auto".into(),
            Value::Choice(index) => self.words.word(*index).into(),
            Value::Switch(on) => on.to_string(),
            Value::Text(text) => text.clone(),
            Value::File(file) => file.as_ref().map_or("none", File::token).into(),
        }
    }
}
