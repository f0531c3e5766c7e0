//! A link whose every value is within its parameter's limits.

use super::sweep::Sweep;
use super::{Display, Keys, number};
use crate::{Catalogue, Error, Kind, LabSpec, Param, Value, human};
use std::fmt;
use std::sync::Arc;

const SAMPLE: Param = Param::time("1s", 1e-12, 1e12).named("sample");

/// The keys that every lab has.
fn reserved() -> Vec<&'static str> {
    [&["lab", "preset", "sample"], Sweep::KEYS, Display::KEYS].concat()
}

/// Whether `key` means the same in every lab, so that no parameter may take it.
pub fn is_reserved(key: &str) -> bool {
    reserved().contains(&key)
}

/// It prints as the canonical link.
#[derive(Clone, Debug)]
pub struct Link {
    pub lab: Arc<LabSpec>,
    /// One for each row of the lab's table.
    pub values: Vec<Value>,
    /// The time between samples, if any are asked for.
    pub sample: Option<f64>,
    /// The large tables that are asked for, in the lab's order.
    pub tables: Vec<String>,
    pub sweep: Option<Sweep>,
    pub display: Display,
}

impl Keys {
    /// The keys of a link to `lab`. After `#`, whatever is no key of that lab is a section of the page.
    pub fn of_lab(text: &str, lab: &LabSpec) -> Self {
        let is_file = |key: &str| lab.param(key).is_some_and(|param| param.kind == Kind::File);
        Self::parse_with(text, is_file, |key| {
            is_reserved(key) || Display::takes(key) || lab.param(key).is_some()
        })
    }
}

impl Link {
    pub fn defaults(lab: &Arc<LabSpec>) -> Self {
        let values = lab.params.iter().map(Param::default_value).collect();
        Self {
            lab: Arc::clone(lab),
            values,
            sample: None,
            tables: Vec::new(),
            sweep: None,
            display: Display::default(),
        }
    }

    /// The catalogue's description of the lab that `text` names.
    pub fn lab_in<'a>(text: &str, catalogue: &'a Catalogue) -> Result<&'a Arc<LabSpec>, Error> {
        catalogue.lab(Keys::parse(text, |_| false).get("lab"))
    }

    /// Reads a link by the description that was resolved from it.
    pub fn parse_as(text: &str, lab: &Arc<LabSpec>, catalogue: &Catalogue) -> Result<Self, Error> {
        let (link, faults) = Self::parse_leniently_as(text, lab, catalogue);
        faults.into_iter().next().map_or(Ok(link), Err)
    }

    /// Puts the default in the place of each bad value, and lists the faults.
    pub fn parse_leniently_as(text: &str, lab: &Arc<LabSpec>, catalogue: &Catalogue) -> (Self, Vec<Error>) {
        let mut given = Keys::of_lab(text, lab);
        given.take("lab");
        let mut faults = Vec::new();
        let mut keys = match given.take("preset").map(|name| lab.preset(&name)).transpose() {
            Ok(preset) => Keys::parse(preset.map_or("", |preset| &preset.link), |_| false),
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
        (link, faults)
    }

    /// Sets a parameter, `sample` or a display key from its text. A refusal changes nothing.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), Error> {
        match key {
            "sample" => self.sample = self.parse_sample(text)?,
            // A typed model may have a parameter of this name.
            "tables" if !self.lab.tables.is_empty() && self.lab.param(key).is_none() => {
                let names = text.split(',').map(str::trim).filter(|name| !["", "none"].contains(name));
                self.tables = self.large_tables(&names.collect::<Vec<_>>())?;
            }
            "pin" => self.display.set(key, &self.canonical_pin(text)?, &self.lab, None)?,
            _ if Display::takes(key) && self.lab.param(key).is_none() => {
                self.display.set(key, text, &self.lab, self.sweep.as_ref())?
            }
            _ => {
                let index = self.index(key)?;
                self.values[index] = self.lab.params[index].parse(text)?;
            }
        }
        Ok(())
    }

    /// Makes sure that the run gives this table.
    pub fn ask_for_table(&mut self, name: &str) -> Result<(), Error> {
        self.tables =
            self.large_tables(&self.tables.iter().map(String::as_str).chain([name]).collect::<Vec<_>>())?;
        Ok(())
    }

    fn large_tables(&self, names: &[&str]) -> Result<Vec<String>, Error> {
        let known: Vec<_> = self.lab.tables.iter().map(|table| &*table.name).collect();
        match names.iter().find(|name| !known.contains(name)) {
            Some(_) if known.is_empty() => {
                Err(Error::new("tables", &format!("{} gives none", self.lab.name)))
            }
            Some(name) => Err(Error::unknown("tables", name, "table", &known)),
            None if self.sweep.is_some() && !names.is_empty() => {
                Err(Error::new("tables", "a sweep keeps none; allowed: a single run, without sweep_x"))
            }
            None => {
                let large =
                    self.lab.tables.iter().filter(|table| table.is_large && names.contains(&&*table.name));
                Ok(large.map(|table| table.name.to_string()).collect())
            }
        }
    }

    fn parse_sample(&self, text: &str) -> Result<Option<f64>, Error> {
        let refuse = |problem: &str| Err(Error::new("sample", problem));
        if number::trim(text).eq_ignore_ascii_case("none") {
            Ok(None)
        } else if !self.lab.sampled {
            refuse(&format!("{} has no time course; allowed: a link without sample", self.lab.name))
        } else if self.sweep.is_some() {
            refuse("a sweep keeps no time courses; allowed: a single run, without sweep_x")
        } else {
            SAMPLE.parse_one(text).map(Some)
        }
    }

    /// Sets keys that are written as in a link.
    pub fn set_keys(&mut self, keys: &str) -> Result<(), Error> {
        Keys::parse(keys, |_| false).iter().try_for_each(|(key, text)| self.set(key, text))
    }

    /// The row of the parameter `key`.
    pub fn index(&self, key: &str) -> Result<usize, Error> {
        self.lab.params.iter().position(|param| param.name == key).ok_or_else(|| {
            let names = self.lab.param_names();
            let hint = Error::nearest(key, &[&names[..], &reserved()[1..]].concat());
            Error::new(
                key,
                &format!("not a parameter of {}{hint}; allowed: {}", self.lab.name, names.join(", ")),
            )
        })
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        self.entries().find(|(param, _)| param.name == key).map(|(_, value)| value)
    }

    pub fn entries(&self) -> impl Iterator<Item = (&Param, &Value)> {
        self.lab.params.iter().zip(&self.values)
    }

    /// Whether `param` has any effect, given the other values.
    pub fn uses(&self, param: &Param) -> bool {
        let is_needed = param.only_if.as_ref().is_none_or(|(name, values)| {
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

    /// The parameters alone: no file, sweep or display key.
    pub fn as_pin(&self) -> String {
        let without_file =
            |value: &Value| if matches!(value, Value::File(_)) { Value::File(None) } else { value.clone() };
        Self { values: self.values.iter().map(without_file).collect(), ..Self::defaults(&self.lab) }
            .to_string()
    }

    /// Empty for no pin.
    fn canonical_pin(&self, text: &str) -> Result<String, Error> {
        Ok(self.read_pin(text)?.map(|pinned| pinned.as_pin()).unwrap_or_default())
    }

    fn read_pin(&self, text: &str) -> Result<Option<Self>, Error> {
        let (mut keys, mut pinned) = (Keys::parse(text, |_| false), Self::defaults(&self.lab));
        if keys.is_empty() {
            return Ok(None);
        }
        if keys.take("lab").is_some_and(|name| !name.trim().eq_ignore_ascii_case(&self.lab.name)) {
            let problem = format!("it is a run of another lab; allowed: a link of {}", self.lab.name);
            return Err(Error::new("pin", &problem));
        }
        for (key, value) in keys.iter() {
            let set = pinned.index(key).and_then(|_| pinned.set(key, value));
            set.map_err(|fault| Error::new("pin", &fault.to_string()))?;
        }
        Ok(Some(pinned))
    }

    /// The key to a pinned run: its values where they differ from these, if that is short.
    pub fn pin_label(&self, pinned: &Self) -> String {
        let differs = |(param, value): &(&Param, &Value)| self.get(&param.name) != Some(value);
        let setting = |(param, value): (&Param, &Value)| {
            let name =
                if param.symbol.is_empty() { param.label.to_lowercase() } else { param.symbol.to_string() };
            match value {
                Value::Number(x) => format!("{name} = {}", human::precise(*x, &param.unit, 4)),
                _ => format!("{name} = {}", param.write(value).replace('_', " ")),
            }
        };
        let changes = pinned.entries().filter(differs).map(setting).collect::<Vec<_>>().join(", ");
        if (1..=40).contains(&changes.chars().count()) {
            format!("pinned: {changes}")
        } else {
            "pinned run".into()
        }
    }

    /// The run that is pinned behind this one.
    pub fn pinned(&self) -> Option<Self> {
        let mut pinned = self.read_pin(self.display.pin.as_ref()?).ok()??;
        for (index, (_, file)) in
            self.entries().enumerate().filter(|(_, (param, _))| param.kind == Kind::File)
        {
            pinned.values[index] = file.clone();
        }
        Some(pinned)
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut query, mut files) = (Keys::default(), Keys::default());
        query.set("lab", &self.lab.name);
        for (param, value) in self.entries().filter(|(param, value)| **value != param.default_value()) {
            let keys = if param.kind == Kind::File { &mut files } else { &mut query };
            keys.set(&param.name, &param.write(value));
        }
        if let Some(step) = self.sample {
            query.set("sample", &SAMPLE.write_one(step));
        }
        if !self.tables.is_empty() {
            query.set("tables", &self.tables.join(","));
        }
        if let Some(sweep) = &self.sweep {
            sweep.write(&mut query);
        }
        self.display.write(&mut query);
        f.write_str(&query.write())?;
        if files.is_empty() { Ok(()) } else { write!(f, "#{}", files.write()) }
    }
}
