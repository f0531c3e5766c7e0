//! One axis of a sweep: `NAME:FROM:TO:COUNT`, or with `:log`.

use super::MOST_POINTS;
use crate::link::number;
use crate::{Error, Kind, LabSpec, Param, human};

/// A decimal of up to so many digits is one that a person might have typed.
const SHORT_DIGITS: usize = 11;

#[derive(Clone, Debug, PartialEq)]
pub struct Span {
    pub row: usize,
    pub param: Param,
    pub from: f64,
    pub to: f64,
    pub count: usize,
    pub log: bool,
}

/// A whole number from `least` to `most`. `what` names it in a refusal.
pub(super) fn parse_count(
    key: &str,
    what: &str,
    text: &str,
    least: usize,
    most: usize,
) -> Result<usize, Error> {
    let cause = match number::parse_number(text) {
        Ok(x) if x.fract() != 0.0 => "is not a whole number",
        Ok(x) if x < least as f64 || x > most as f64 => "is out of range",
        Ok(x) => return Ok(x as usize),
        Err(fault) => fault.cause(),
    };
    let given = Error::quote(text.trim());
    Err(Error::new(key, &format!("{what}{given} {cause}; allowed: a whole number, {least} to {most}")))
}

/// The row of the parameter that `given` names, among those that are `fit`.
pub(super) fn find_param(
    key: &str,
    given: &str,
    lab: &LabSpec,
    (what, fit): (&str, fn(&Param) -> bool),
) -> Result<usize, Error> {
    let name = number::lower_case(number::trim(given));
    lab.params.iter().position(|param| param.name == name && fit(param)).ok_or_else(|| {
        let names: Vec<_> =
            lab.params.iter().filter(|param| fit(param)).map(|param| param.name.as_ref()).collect();
        match lab.param(&name) {
            Some(_) => Error::new(key, &format!("{name} is not a {what}; allowed: {}", names.join(", "))),
            None => Error::unknown(key, &name, &format!("parameter of {}", lab.name), &names),
        }
    })
}

impl Span {
    /// Whether `param` can be an axis. A list becomes a list of one, so it must allow that.
    pub fn suits(param: &Param) -> bool {
        param.is_numeric() && param.length.is_none_or(|(least, _)| least <= 1)
    }

    pub(super) fn parse(key: &str, text: &str, lab: &LabSpec) -> Result<Self, Error> {
        let lower = text.to_ascii_lowercase();
        let (name, from, to, count, log) = match lower.split(':').map(number::trim).collect::<Vec<_>>()[..] {
            [name, from, to, count] => (name, from, to, count, false),
            [name, from, to, count, "log"] => (name, from, to, count, true),
            _ => {
                let allowed = "NAME:FROM:TO:COUNT, or NAME:FROM:TO:COUNT:log";
                return Err(Error::new(
                    key,
                    &format!("{} is not an axis; allowed: {allowed}", Error::quote(text)),
                ));
            }
        };
        let row = find_param(key, name, lab, ("parameter that takes one number", Self::suits))?;
        let param = &lab.params[row];
        let end = |text| param.parse_unchecked(text).map_err(|fault| Error::new(key, &fault.to_string()));
        let (from, to) = (end(from)?, end(to)?);
        let span = Self {
            row,
            param: param.clone(),
            from,
            to,
            count: parse_count(key, "the count ", count, 2, MOST_POINTS)?,
            log,
        };
        if log && from.min(to) <= 0.0 {
            return Err(Error::new(
                key,
                &format!("a log axis of {name} cannot reach 0; allowed: two ends above 0"),
            ));
        }
        // Cells past the limits are only null, but an axis of nothing else is a mistake.
        if !(0..span.count).any(|i| param.contains(span.rounded_point(i))) {
            return Err(Error::new(
                key,
                &format!("every {name} on this axis is out of range; allowed: {}", param.allowed()),
            ));
        }
        Ok(span)
    }

    pub fn write(&self) -> String {
        let Self { param, from, to, count, log, .. } = self;
        let spacing = if *log { ":log" } else { "" };
        format!("{}:{}:{}:{count}{spacing}", param.name, param.write_one(*from), param.write_one(*to))
    }

    /// The parameter's values, in order.
    pub fn points(&self) -> Vec<f64> {
        (0..self.count).map(|i| self.rounded_point(i)).collect()
    }

    fn rounded_point(&self, i: usize) -> f64 {
        if self.param.kind == Kind::Whole { self.point(i).round() + 0.0 } else { self.point(i) }
    }

    fn point(&self, i: usize) -> f64 {
        let Self { from, to, .. } = *self;
        let along = i as f64 / (self.count - 1) as f64;
        if i == 0 || i + 1 == self.count {
            return if i == 0 { from } else { to };
        }
        let (x, error) = if self.log {
            let x = libm::pow(from, 1.0 - along) * libm::pow(to, along);
            (x, 4e-15 * x)
        } else {
            (from * (1.0 - along) + to * along, 5e-16 * from.abs().max(to.abs()))
        };
        // Where rounding alone hides a short decimal, take that: a cell's link should say 0.07, as its author would.
        let short = if x.abs() <= error { 0.0 } else { human::rounded(x, SHORT_DIGITS) };
        (if (short - x).abs() <= error { short } else { x }).clamp(from.min(to), from.max(to))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points(param: &Param, from: f64, to: f64, count: usize, log: bool) -> Vec<f64> {
        Span { row: 0, param: param.clone(), from, to, count, log }.points()
    }

    #[test]
    fn points_are_the_decimals_that_one_would_type() {
        const NUMBER: Param = Param::number("0", -1.0, 1.0);
        let hundredths: Vec<_> = (0..100).map(|i| f64::from(i) / 100.0).collect();
        assert_eq!(points(&NUMBER, 0.0, 0.99, 100, false), hundredths);
        assert_eq!(points(&NUMBER, 0.6, -0.3, 4, false), [0.6, 0.3, 0.0, -0.3]);
        assert_eq!(points(&NUMBER, 0.001, 1e3, 7, true), [0.001, 0.01, 0.1, 1.0, 10.0, 100.0, 1e3]);
        assert_eq!(points(&NUMBER, 0.0, 1.0, 4, false)[1], 1.0 / 3.0);
        assert_eq!(points(&NUMBER, -1e308, 1e308, 3, false), [-1e308, 0.0, 1e308]);
    }

    #[test]
    fn whole_numbers_are_rounded() {
        const WHOLE: Param = Param::whole("1", 1.0, 100.0);
        assert_eq!(points(&WHOLE, 1.0, 10.0, 5, false), [1.0, 3.0, 6.0, 8.0, 10.0]);
    }
}
