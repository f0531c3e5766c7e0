//! Fits parameters and starts to the data, and words the outcome.

use super::super::setup::Setup;
use super::super::typed::Typed;
use super::data::Data;
use super::options::Unknown;
use crate::frame::prelude::*;
use homeolab_analysis::{Estimate, Fit, Fitted};
use homeolab_equations::System;
use homeolab_schema::link::Keys;
use homeolab_schema::link::number::write_number;

results! {
    struct Misfit {
        rss: Option<f64> = ResultSpec::number("Sum of squared residuals", ""),
    }

    struct Convergence {
        converged: bool = ResultSpec::switch("Fit converged"),
        unresolved_count: Option<usize> = ResultSpec::number("Values that the data cannot separate", ""),
    }
}

pub fn specs() -> Vec<ResultSpec> {
    [Misfit::specs(), Convergence::specs()].concat()
}

pub fn estimate_specs(typed: &Typed, unknowns: &[Unknown]) -> Vec<ResultSpec> {
    let specs_of = |unknown: &Unknown| {
        let name = unknown.name(typed);
        [("", "Fitted"), ("_se", "Standard error of")].map(|(suffix, words)| ResultSpec {
            name: format!("fit_{name}{suffix}").into(),
            label: format!("{words} {name}").into(),
            ..ResultSpec::number("", unknown.unit(&typed.model))
        })
    };
    unknowns.iter().flat_map(specs_of).collect()
}

pub struct Fitting {
    unknowns: Vec<Unknown>,
    point_count: usize,
    /// `None` if it did not converge.
    fitted: Option<Fitted>,
}

fn assign(system: &mut System, unknowns: &[Unknown], values: impl IntoIterator<Item = f64>) {
    for (unknown, value) in unknowns.iter().zip(values) {
        match *unknown {
            Unknown::Parameter(index) => system.set_parameter(index, value),
            Unknown::Start(index) => system.set_start(index, Some(value)),
        }
    }
}

pub fn report_misfit(cx: &Context, data: &Data, system: &System, span: (f64, f64)) {
    let mut misfit = vec![0.0; data.0.len()];
    if cx.needs::<Misfit>() && data.misfit(&mut system.clone(), span, Fit::TOLERANCE, &mut misfit) {
        cx.report(Misfit {
            rss: Some(misfit.iter().map(|gap| gap * gap).sum::<f64>()).filter(|sum| sum.is_finite()),
        });
    }
}

impl Fitting {
    /// Leaves `setup` with the fitted values, if there are any.
    pub async fn run(
        cx: &Context,
        data: &Data,
        unknowns: Vec<Unknown>,
        setup: &mut Setup,
    ) -> Result<Self, Error> {
        let span = (setup.start_time, setup.end_time());
        let point_count = data.0.len();
        if unknowns.len() >= point_count {
            let cause = format!("{} names need more than the data's {point_count} points", unknowns.len());
            return Err(Error::new("fit", &cause));
        }
        let mut trial = setup.system.clone();
        let start = trial.reset();
        let present = |unknown: &Unknown| match *unknown {
            Unknown::Parameter(index) => trial.parameter(index),
            Unknown::Start(index) => start[index],
        };
        let mut fit = Fit::new(&unknowns.iter().map(present).collect::<Vec<_>>(), data.measured());
        let mut misfit = |values: &[f64], tolerance: f64, misfit: &mut [f64]| {
            assign(&mut trial, &unknowns, values.iter().copied());
            data.misfit(&mut trial, span, tolerance, misfit)
        };
        while fit.advance(&mut misfit) {
            cx.pause(0.5 * fit.progress()).await;
        }
        let fitted = fit.finish();
        cx.methods(|| {
            "Parameters were fitted by unweighted least squares, with the method of Levenberg and Marquardt. Further \
             starts were tried unless the first left only noise."
                .into()
        });
        assign(
            &mut setup.system,
            &unknowns,
            fitted.iter().flat_map(|fitted| &fitted.estimates).map(|one| one.value),
        );
        let fitting = Self { unknowns, point_count, fitted };
        fitting.report(cx, &setup.typed);
        Ok(fitting)
    }

    fn estimates(&self) -> impl Iterator<Item = (Unknown, Estimate)> {
        self.unknowns
            .iter()
            .copied()
            .zip(self.fitted.iter().flat_map(|fitted| fitted.estimates.iter().copied()))
    }

    fn names_where(&self, typed: &Typed, holds: impl Fn(Estimate) -> bool) -> Vec<String> {
        self.estimates()
            .filter(|(_, estimate)| holds(*estimate))
            .map(|(unknown, _)| unknown.name(typed))
            .collect()
    }

    fn report(&self, cx: &Context, typed: &Typed) {
        let Some(fitted) = &self.fitted else {
            return cx.report(Convergence { converged: false, unresolved_count: None });
        };
        cx.report(Misfit { rss: Some(fitted.sum_of_squares) });
        for (unknown, estimate) in self.estimates() {
            let name = unknown.name(typed);
            cx.report_added([
                (format!("fit_{name}"), estimate.standard_error.map(|_| estimate.value)),
                (format!("fit_{name}_se"), estimate.standard_error),
            ]);
        }
        let unresolved = self.names_where(typed, |estimate| estimate.standard_error.is_none());
        cx.report(Convergence { converged: true, unresolved_count: Some(unresolved.len()) });
        if !unresolved.is_empty() {
            cx.warn(&format!(
                "fit: the data cannot separate {}, since other values give the same curve. Fit fewer, start elsewhere, or measure more.",
                unresolved.join(", ")
            ));
        }
        let vague = self.names_where(typed, is_vague);
        if !vague.is_empty() {
            cx.warn(&format!("fit: the standard error exceeds the value for {}.", vague.join(", ")));
        }
    }

    /// Puts the fit first, and moves the verdict on stability to the notes.
    pub fn write(&self, view: &mut View, typed: &Typed) {
        view.notes.insert(0, std::mem::take(&mut view.verdict.sentence));
        if self.fitted.is_none() {
            let advice = "Move the sliders until the curves pass near the points, or fit fewer values.";
            return view.verdict(
                Tone::Bad,
                &format!("The fit did not converge, or did worse than a flat line, so the curves use the present values. {advice}"),
            );
        }
        let (mut parts, mut keys) = (Vec::new(), Keys::default());
        for (unknown, Estimate { value, standard_error }) in self.estimates() {
            let (name, unit) = (unknown.name(typed), unknown.unit(&typed.model));
            parts.push(match standard_error {
                Some(error) => format!("{name} = {}", with_error(value, error, unit)),
                None => format!("{name} is not determined"),
            });
            let (unit, size) = if unit == "s" { human::time_unit(value) } else { ("", 1.0) };
            keys.set(
                &unknown.key(typed),
                &format!("{}{unit}", write_number(human::rounded(value / size, 7))),
            );
        }
        keys.set("fit", "");
        view.offer("Adopt the fitted values", &keys.write());
        let is_sound = self.estimates().all(|(_, one)| one.standard_error.is_some() && !is_vague(one));
        let sentence = format!(
            "Fitted to {} points: {}. A start far from here may end elsewhere. The standard errors assume independent noise \
             of one size, and are not errors across cultures.",
            human::count(self.point_count),
            parts.join(", ")
        );
        view.verdict(if is_sound { Tone::Neutral } else { Tone::Caution }, &sentence);
    }
}

fn is_vague(estimate: Estimate) -> bool {
    estimate.standard_error.is_some_and(|error| error > estimate.value.abs())
}

/// `10.3 ± 1.2 h`: the error to two digits, and the value to the same place.
fn with_error(value: f64, error: f64, unit: &str) -> String {
    let (unit, size) = if unit == "s" { human::time_unit(value) } else { (unit, 1.0) };
    let (value, error) = (value / size, error / size);
    let decade = |x: f64| libm::floor(libm::log10(x.abs()));
    let digits = (decade(value) - decade(error) + 2.0).clamp(1.0, 7.0) as usize;
    let numbers = format!("{} ± {}", human::precise(value, "", digits), human::precise(error, "", 2));
    [numbers.as_str(), unit].join(" ").trim_end().replace(' ', "\u{a0}")
}
