//! A lab's equations as MathML. They use so little of TeX that a whole converter is not worth its download.

use crate::dom::{Node, foreign};
use homeolab_schema::figure::Ink;

const FUNCTIONS: [&str; 12] =
    ["erfcx", "erf", "exp", "ln", "log", "max", "min", "var", "Re", "Im", "sin", "cos"];

fn math(tag: &str) -> Node {
    foreign("http://www.w3.org/1998/Math/MathML", tag)
}

/// Adds each symbol that has one of `inks` to `inked`.
pub fn equation(source: &str, inks: &[(homeolab_schema::Text, Ink)], inked: &mut Vec<(Node, Ink)>) -> Node {
    let mut parser = Parser { rest: source, inks, inked };
    math("math").attr("display", "block").with(&parser.row())
}

struct Parser<'a> {
    rest: &'a str,
    inks: &'a [(homeolab_schema::Text, Ink)],
    inked: &'a mut Vec<(Node, Ink)>,
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn take_while(&mut self, belongs: fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()))
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// Up to the closing brace, or the end.
    fn row(&mut self) -> Node {
        let row = math("mrow");
        while {
            self.take_while(char::is_whitespace);
            !self.rest.is_empty() && !self.eat("}")
        } {
            row.add(&self.scripted());
        }
        row
    }

    fn scripted(&mut self) -> Node {
        let start = self.rest;
        let base = self.atom();
        let below = match self.take_while(|c| ('₀'..='₉').contains(&c)) {
            "" => self.eat("_").then(|| self.script()),
            digits => Some(
                math("mn").text(
                    &digits
                        .chars()
                        .filter_map(|c| char::from_digit(c as u32 - '₀' as u32, 10))
                        .collect::<String>(),
                ),
            ),
        };
        let symbol = &start[..start.len() - self.rest.len()];
        let ink = self.inks.iter().find(|(known, _)| *known == symbol).map(|(_, ink)| *ink);
        let above = self.eat("^").then(|| self.script());
        let node = match (below, above) {
            (Some(below), Some(above)) => math("msubsup").with(&base).with(&below).with(&above),
            (Some(below), None) => math("msub").with(&base).with(&below),
            (None, Some(above)) => math("msup").with(&base).with(&above),
            (None, None) => base,
        };
        self.inked.extend(ink.map(|ink| (node.clone(), ink)));
        node
    }

    /// An index is not the variable of the same letter, and takes no colour.
    fn script(&mut self) -> Node {
        let inks = std::mem::take(&mut self.inks);
        let word = self.rest.strip_prefix('{').and_then(|inner| inner.split_once('}')).map(|(word, _)| word);
        let node = match word.filter(|word| word.len() > 2 && word.chars().all(|c| c.is_ascii_lowercase())) {
            Some(word) => math("mi").text(&self.take(word.len() + 2)[1..=word.len()]),
            None => self.atom(),
        };
        self.inks = inks;
        node
    }

    fn atom(&mut self) -> Node {
        self.take_while(char::is_whitespace);
        if self.eat("{") {
            return self.row();
        } else if self.eat("\\") {
            return self.command();
        }
        let is_whole_word = |name: &&&str| {
            self.rest
                .strip_prefix(**name)
                .is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_alphabetic()))
        };
        if let Some(name) = FUNCTIONS.iter().find(is_whole_word) {
            return math("mo").attr("lspace", "0.17em").attr("rspace", "0.1em").text(self.take(name.len()));
        }
        match self.rest.chars().next() {
            Some('0'..='9') => math("mn").text(self.take_while(|c| c.is_ascii_digit() || c == '.')),
            Some(c) if homeolab_schema::human::is_letter(c) && c != 'Σ' && c != 'Π' => {
                math("mi").text(self.take(c.len_utf8()))
            }
            Some(c) => math("mo").attr("stretchy", "false").text(&self.take(c.len_utf8()).replace('-', "−")),
            None => math("mrow"),
        }
    }

    fn command(&mut self) -> Node {
        match self.take_while(|c| c.is_ascii_alphabetic()) {
            "frac" => math("mfrac").with(&self.atom()).with(&self.atom()),
            "sqrt" => math("msqrt").with(&self.atom()),
            "text" => {
                self.eat("{");
                let text = math("mtext").text(&self.take_while(|c| c != '}').replace(' ', "\u{a0}"));
                self.eat("}");
                text
            }
            "quad" => math("mspace").attr("width", "1em"),
            "qquad" => math("mspace").attr("width", "2em"),
            "" if self.eat(",") || self.eat(";") || self.eat(" ") => math("mspace").attr("width", "0.2em"),
            name => math("mi").text(name),
        }
    }
}
