//! A link: the one name of everything that homeolab computes.

mod display;
pub mod number;
pub mod pack;
mod query;

pub use display::{Display, SECTIONS};
pub use query::Keys;

use crate::sweep::Sweep;
use crate::{Catalogue, Error, Kind, LabSpec, Param, Value};
use std::fmt;

/// A link whose every value is within its parameter's limits. It prints as the canonical link.
#[derive(Clone, Debug)]
pub struct Link {
    pub lab: &'static LabSpec,
    /// One for each row of the lab's table.
    pub values: Vec<Value>,
    pub sweep: Option<Sweep>,
    pub display: Display,
}

impl Link {
    pub fn defaults(lab: &'static LabSpec) -> Self {
        let values = lab.params.iter().map(Param::default_value).collect();
        Self { lab, values, sweep: None, display: Display::default() }
    }

    pub fn parse(text: &str, catalogue: &'static Catalogue) -> Result<Self, Error> {
        let (link, faults) = Self::parse_leniently(text, catalogue)?;
        faults.into_iter().next().map_or(Ok(link), Err)
    }

    /// Puts the default in the place of each bad value, and lists the faults. Fails only without a known lab.
    pub fn parse_leniently(text: &str, catalogue: &'static Catalogue) -> Result<(Self, Vec<Error>), Error> {
        let lab = catalogue.lab(Keys::parse(text, |_| false).get("lab"))?;
        let mut given = Keys::parse(text, |key| lab.param(key).is_some_and(|param| param.kind == Kind::File));
        given.take("lab");
        let mut faults = Vec::new();
        let mut keys = match given.take("preset").map(|name| lab.preset(&name)).transpose() {
            Ok(preset) => Keys::parse(preset.map_or("", |preset| preset.link), |_| false),
            Err(fault) => {
                faults.push(fault);
                Keys::default()
            }
        };
        given.iter().for_each(|(key, value)| keys.set(key, value));

        let mut link = Self::defaults(lab);
        match Sweep::take_from(&mut keys, lab, catalogue) {
            Ok(sweep) => link.sweep = sweep,
            Err(fault) => faults.push(fault),
        }
        faults.extend(keys.iter().filter_map(|(key, text)| link.set(key, text).err()));
        Ok((link, faults))
    }

    /// Sets a parameter or a display key from its text. A refusal changes nothing.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), Error> {
        if Display::KEYS.contains(&key) {
            return self.display.set(key, text, self.lab, self.sweep.as_ref());
        }
        let index = self.index(key)?;
        self.values[index] = self.lab.params[index].parse(text)?;
        Ok(())
    }

    /// The row of the parameter `key`.
    pub fn index(&self, key: &str) -> Result<usize, Error> {
        self.lab.params.iter().position(|param| param.name == key).ok_or_else(|| {
            let names = self.lab.param_names();
            let hint = Error::nearest(key, &[&names[..], &["preset"], Sweep::KEYS, Display::KEYS].concat());
            Error::new(
                key,
                &format!("not a parameter of {}{hint}; allowed: {}", self.lab.name, names.join(", ")),
            )
        })
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        self.entries().find(|(param, _)| param.name == key).map(|(_, value)| value)
    }

    pub fn entries(&self) -> impl Iterator<Item = (&'static Param, &Value)> {
        self.lab.params.iter().zip(&self.values)
    }

    /// Whether `param` has any effect, given the other values.
    pub fn uses(&self, param: &Param) -> bool {
        let is_needed = param.only_if.is_none_or(|(name, values)| {
            self.is_one_of(name, values) && self.lab.param(name).is_none_or(|other| self.uses(other))
        });
        is_needed
            && !param.idle_cases().any(|mut case| case.all(|(name, values)| self.is_one_of(name, values)))
    }

    /// Whether the parameter `name` has one of these comma-separated values. A file is `none` or `given`.
    fn is_one_of(&self, name: &str, values: &str) -> bool {
        self.entries().find(|(param, _)| param.name == name).is_some_and(|(param, value)| {
            let state =
                if matches!(value, Value::File(Some(_))) { "given".into() } else { param.write(value) };
            values.split(',').any(|word| word == state)
        })
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut query, mut files) = (Keys::default(), Keys::default());
        query.set("lab", self.lab.name);
        for (param, value) in self.entries().filter(|(param, value)| **value != param.default_value()) {
            let keys = if param.kind == Kind::File { &mut files } else { &mut query };
            keys.set(param.name, &param.write(value));
        }
        if let Some(sweep) = &self.sweep {
            sweep.write(&mut query);
        }
        self.display.write(&mut query);
        f.write_str(&query.write())?;
        if files.is_empty() { Ok(()) } else { write!(f, "#{}", files.write()) }
    }
}
