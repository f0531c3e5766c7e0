//! No link panics, no result holds a NaN, and canonical links read back.
//!
//! `HOMEOLAB_LINKS=2000` tries that many links a lab; a longer search starts with the shorter one's links.

use crate::support::{check_all, check_outcome, every_lab, parse, quick_link};
use homeolab_core::random::Random;
use homeolab_labs::host::Session;
use homeolab_schema::link::sweep::Span;
use homeolab_schema::{Kind, Link, Param};

/// A link that is estimated at more seconds than this runs only for its first slices.
const QUICK: f64 = 0.2;
const SLICES: (usize, usize) = (300, 3);
const JUNK: [&str; 24] = [
    "", " ", "&", "=", "#", "?", "%", "%00", "%ff", ",", ":", "+", "-", "e", "1e999", "nan", "1,000", "µ",
    "İ", "🧠", "none", "auto", "z1.", "&amp;",
];

struct Dice(Random);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0.below(bound as u32) as usize
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// Often at an end of the range, or a hair from one or from 0, since faults gather there.
    fn number(&mut self, param: &Param) -> String {
        let along = self.0.uniform();
        let x = match (self.below(8), param.slider) {
            (0, _) => param.min,
            (1, _) => param.max,
            (2, _) => *self.pick(&[param.min.next_up(), param.max.next_down(), 0.0, 1.0, 1e-300, -1e-300]),
            (3, _) => param.min + (param.max - param.min) * libm::exp10(-12.0 * along),
            (4, _) | (_, None) => param.min + (param.max - param.min) * along,
            (_, Some(slider)) => {
                let [from, to] = [slider.from, slider.to].map(|end| slider.scale.forward(end));
                slider.scale.inverse(from + (to - from) * along)
            }
        };
        param.write_one((if param.kind == Kind::Whole { x.round() } else { x }).clamp(param.min, param.max))
    }

    fn value(&mut self, param: &Param) -> String {
        match (param.kind, param.length) {
            (Kind::Choice, _) => self.pick(&param.words.to_vec()).to_string(),
            (Kind::Switch, _) => self.pick(&["true", "false"]).to_string(),
            (Kind::Text | Kind::File, _) => self.pick(&["", "none", "A%26b,%20C"]).to_string(),
            (_, Some((least, most))) => {
                let length = if self.below(8) == 0 { most } else { most.min(least + self.below(4)) };
                (0..length).map(|_| self.number(param)).collect::<Vec<_>>().join(",")
            }
            _ => self.number(param),
        }
    }

    fn sweep(&mut self, base: &Link) -> String {
        let axes: Vec<_> = base.lab.params.iter().filter(|param| Span::suits(param)).collect();
        let mut keys = format!("&measure={}", self.pick(&base.lab.results).name);
        for key in &["sweep_x", "sweep_y"][..1 + self.below(2)] {
            let (param, spacing) = (*self.pick(&axes), *self.pick(&["", "", ":log"]));
            keys +=
                &format!("&{key}={}:{}:{}:2{spacing}", param.name, self.number(param), self.number(param));
        }
        let (param, result) = (self.pick(&base.lab.params), self.pick(&base.lab.results).name.clone());
        keys + &match self.below(6) {
            0 => "&repeats=2".into(),
            1 => format!("&overlay={}:{},{}", param.name, self.value(param), self.value(param)),
            2 => format!("&against={result}"),
            3 => format!("&contours={}:{result}:0,1", base.lab.name),
            _ => String::new(),
        }
    }

    fn link(&mut self, base: &Link) -> String {
        let mut link = base.to_string();
        if self.below(3) == 0 && !base.lab.presets.is_empty() {
            link += &format!("&preset={}", self.pick(&base.lab.presets).name);
        }
        for _ in 0..=self.below(5) {
            let param = self.pick(&base.lab.params);
            link += &format!("&{}={}", param.name, self.value(param));
        }
        if self.below(6) == 0 { link + &self.sweep(base) } else { link }
    }

    fn mangle(&mut self, link: &str) -> String {
        let mut letters: Vec<_> = link.chars().collect();
        for _ in 0..=self.below(3) {
            let start = self.below(letters.len() + 1);
            let end = letters.len().min(start + self.below(4));
            letters.splice(start..end, self.pick(&JUNK).chars());
        }
        letters.into_iter().collect()
    }
}

fn links(each: usize, mangled: bool) -> Vec<(String, String)> {
    let mut links = Vec::new();
    for (_, lab) in every_lab() {
        let (base, mut dice) = (quick_link(lab), Dice(Random::new(lab.name.bytes().map(u32::from).sum(), 0)));
        for _ in 0..each {
            let link = dice.link(&base);
            let link = if mangled { dice.mangle(&link) } else { link };
            links.push((link.clone(), link));
        }
    }
    links
}

fn check_round_trip(link: &Link) -> Result<(), String> {
    let again = parse(&link.to_string()).map_err(|fault| format!("{link} is refused: {fault}"))?;
    let is_same =
        again.values == link.values && again.sweep == link.sweep && again.to_string() == link.to_string();
    is_same.then_some(()).ok_or_else(|| format!("{link} reads back as {again}"))
}

#[test]
fn mangled_links_are_refused_in_one_line_or_read_back() {
    check_all(&links(300, true), |text| match parse(text) {
        Ok(link) => check_round_trip(&link),
        Err(fault) if fault.to_string().contains('\n') => Err(format!("it gives {fault}")),
        Err(_) => Ok(()),
    });
}

#[test]
fn links_from_all_over_the_ranges_run_soundly() {
    let each = std::env::var("HOMEOLAB_LINKS").map_or(60, |count| count.parse().expect("a count"));
    let (links, finished) = (links(each, false), std::sync::atomic::AtomicUsize::new(0));
    check_all(&links, |text| {
        let mut session = Session::default();
        let Ok(link) = session.read(text, Vec::new()) else { return Ok(()) };
        check_round_trip(&link)?;
        let Ok(mut job) = session.start(&link) else { return Ok(()) };
        if !(0.0..f64::INFINITY).contains(&job.estimate()) {
            return Err(format!("its estimate is {}", job.estimate()));
        }
        // One slice of so long a run may be an eigenproblem that cannot pause.
        let slices = [(QUICK, SLICES.0), (2.0, SLICES.1)]
            .iter()
            .find(|limit| job.estimate() <= limit.0)
            .map_or(0, |limit| limit.1);
        job.request_preview();
        for _ in 0..slices {
            match job.advance() {
                Ok(false) => {}
                Ok(true) => {
                    finished.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
                    let outcome = job.into_outcome();
                    homeolab_export::tidy_csv(&outcome, &link.lab);
                    return check_outcome(&link, &outcome);
                }
                Err(_) => break,
            }
        }
        Ok(())
    });
    let finished = finished.into_inner();
    assert!(3 * finished > links.len(), "only {finished} of {} links ran to their end", links.len());
}
