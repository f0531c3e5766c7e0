//! The f-I curve of the lab `nonlinear`, built in or measured, and its figure.

use std::rc::Rc;

use homeolab_core::solve::linspace;
use homeolab_networks::{Curve, Measured, SetPoint};

use homeolab_tables::counted;

use crate::files;
use crate::frame::prelude::*;

pub const FIGURE: FigureSpec = FigureSpec::new(
    "fi_curve",
    "f-I curve",
    Shape::Half,
    "For a small step of input, only the tangent at the set point matters. For a large one, the envelope may matter: the steepest line from the set point to any part of the curve.",
);

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Rectified,
    Power,
    Sigmoid,
    Softplus,
}

choices!(Family { Rectified = "rectified", Power = "power", Sigmoid = "sigmoid", Softplus = "softplus" });

const COLUMN: Param = Param::text().default("auto").only_if("fi_curve", "given");

params! {
    pub struct CurveChoice {
        shape: Family = Param::choice("sigmoid", Family::WORDS).only_if("fi_curve", "none").about(
            "g",
            "Shape",
            "How the rate depends on the input.",
        ),
        ceiling: f64 = Param::number("50", 0.01, 10000.0).unit("Hz").log_slider(10.0, 500.0).only_if("shape", "power,sigmoid").about(
            "",
            "Ceiling",
            "The highest rate.",
        ),
        exponent: f64 = Param::number("2", 1.0, 5.0).only_if("shape", "power").about("", "Exponent", "The power of the input."),
        fi_curve: Option<InputFile> = Param::file().about("", "Measured curve", "Your own table of inputs and rates, in place of the shape."),
        sheet: String = files::sheet("fi_curve"),
        fi_x: String = COLUMN.about("", "Input column", "Its name, or its position from 1; auto is one named as a current, or else the first."),
        fi_y: String = COLUMN.about("", "Rate column", "Its name, or its position from 1; auto is one named as a rate, or else the second."),
        fi_smoothing: Option<f64> = Param::number("auto", 0.0, 1.0).or_auto().slider(0.0, 0.3).only_if("fi_curve", "given").about(
            "",
            "Smoothing",
            "Its width as a share of the span of the inputs; auto smooths only a curve that falls somewhere.",
        ),
    }
}

pub struct FiCurve {
    pub curve: Curve,
    file: Option<Rc<homeolab_tables::Curve>>,
    warnings: Vec<String>,
}

impl CurveChoice {
    /// Names all that the curve depends on.
    pub fn key(&self) -> String {
        match &self.fi_curve {
            Some(file) => {
                format!("{:?} {}", (self.fi_smoothing, &self.sheet, &self.fi_x, &self.fi_y), file.key())
            }
            None => format!("{} {} {}", self.shape.word(), self.ceiling, self.exponent),
        }
    }

    pub fn curve(&self, cx: &Context) -> Result<Rc<FiCurve>, Error> {
        let Some(file) = &self.fi_curve else {
            let curve = match self.shape {
                Family::Rectified => Curve::Rectified,
                Family::Power => Curve::Power { exponent: self.exponent, ceiling: self.ceiling },
                Family::Sigmoid => Curve::Sigmoid { ceiling: self.ceiling },
                Family::Softplus => Curve::Softplus,
            };
            return Ok(Rc::new(FiCurve { curve, file: None, warnings: Vec::new() }));
        };
        let read = files::curve(cx, file, &self.sheet, [&self.fi_x, &self.fi_y])?;
        let curve = cx.cached(&self.key(), || {
            let too_few = || {
                Error::new("fi_curve", "the table has fewer than two different inputs; allowed: two or more")
            };
            let Measured { table, smoothing, lifted } =
                Measured::new(&read.points, self.fi_smoothing).ok_or_else(too_few)?;
            let mut warnings = Vec::new();
            if smoothing > 0.0 {
                let cause =
                    if self.fi_smoothing.is_none() { "The rates sometimes fall, so the" } else { "The" };
                warnings.push(format!(
                    "{cause} curve was smoothed over {} of its span.",
                    human::percent(smoothing)
                ));
            }
            if lifted > 0 {
                warnings.push(format!(
                    "So that the curve never falls, {} rose to the highest rate before.",
                    counted(lifted, "point")
                ));
            }
            Ok(FiCurve { curve: Curve::Table(table), file: Some(read), warnings })
        })?;
        curve.warnings.iter().for_each(|warning| cx.warn(warning));
        Ok(curve)
    }
}

impl FiCurve {
    /// The lowest and highest input of a table.
    pub fn span(&self) -> Option<(f64, f64)> {
        if let Curve::Table(table) = &self.curve {
            Some((table[0].0, table[table.len() - 1].0))
        } else {
            None
        }
    }

    /// Midway up a table, or if it is flat there, midway up the nearest part that rises.
    fn automatic_goal(&self) -> f64 {
        let Curve::Table(table) = &self.curve else { return 5.0 };
        let middle = 0.5 * (table[0].1 + table[table.len() - 1].1);
        let steps = || table.windows(2).map(|pair| (pair[0].1, pair[1].1));
        let rises = steps().filter(|(from, to)| to > from).map(|(from, to)| 0.5 * (from + to));
        let nearest = rises.min_by(|a, b| (a - middle).abs().total_cmp(&(b - middle).abs()));
        nearest.filter(|_| steps().any(|step| step == (middle, middle))).unwrap_or(middle)
    }

    pub fn set_point(&self, goal: Option<f64>) -> Result<SetPoint, Error> {
        let (lowest, highest) = self.curve.range();
        let goal = goal.unwrap_or_else(|| self.automatic_goal());
        self.curve
            .set_point(goal)
            .filter(|point| goal > 0.0 && point.slope > 1e-60 && point.envelope_slope < 1e60)
            .ok_or_else(|| {
                let [goal_text, from, to] =
                    [goal, lowest.max(0.0), highest].map(|rate| human::precise(rate, "Hz", 5));
                let cause = if goal > lowest.max(0.0) && goal < highest {
                    "is flat or upright at"
                } else {
                    "does not pass through"
                };
                let (key, other) =
                    if self.file.is_some() { ("fi_curve", "") } else { ("ceiling", ", the ceiling") };
                let allowed = if highest > lowest.max(0.0) {
                    format!("a rate where it rises, above {from} and below {to}{other}")
                } else {
                    "a curve that rises above 0 Hz".into()
                };
                Error::new("goal", &format!("the f-I curve {cause} {goal_text}; allowed: {allowed}"))
                    .with(key)
            })
    }

    /// Says what was read from a file. Call it after the verdict, to which it adds the part that the unit plays.
    pub fn tell(&self, view: &mut View, point: &SetPoint) {
        let Some(file) = &self.file else { return };
        let [input, rate] = file.titles.each_ref().map(|title| Error::quote(title));
        let points = counted(file.points.len(), "point");
        view.note(&format!("Read {points}, with the input from {input} and the rate from {rate}."));
        let unit = self.input_unit().unwrap_or("unit of input");
        view.verdict.sentence += &format!(
            " The slope is {} Hz per {unit}, and every τ₃ here depends on that unit: it assumes that the threshold \
             moves by 1 {unit} in τ₃ for each Hz of error.",
            human::number(point.slope)
        );
    }

    /// As the header of a file gives it.
    pub fn input_unit(&self) -> Option<&str> {
        Some(&self.file.as_ref()?.input_unit[..]).filter(|unit| !unit.is_empty())
    }

    /// Named as the file names it. An underscore would start a subscript.
    fn input_axis(&self) -> Axis {
        let (name, unit) = self.file.as_ref().map_or(("", ""), |file| (&file.input_name, &file.input_unit));
        // The unit `s` would mark a time.
        Axis::new(
            &if name.is_empty() { "input".into() } else { name.replace('_', " ") },
            if unit == "s" { "" } else { unit },
        )
    }

    pub fn figure(&self, point: &SetPoint) -> Figure {
        let blocked = self.file.as_ref().map_or(Vec::new(), |file| thinned(&file.blocked));
        let (left, right) = match (&self.curve, self.span()) {
            (_, Some((first, last))) => {
                let last = blocked.last().map_or(last, |point| point.0);
                (first - 0.04 * (last - first), last + 0.04 * (last - first))
            }
            (&Curve::Sigmoid { ceiling }, _) => {
                ((-1.2 * ceiling).min(1.1 * point.input), (1.2 * ceiling).max(1.1 * point.input))
            }
            (Curve::Power { .. }, _) => {
                point.envelope_input.map_or((0.0, 1.0), |knee| (-0.25 * knee, 1.3 * knee))
            }
            _ => {
                let reach = crate::common::axes::round_up(2.0 * point.input.abs().max(3.0));
                (if point.input < 0.0 { -reach } else { -0.4 * reach }, reach)
            }
        };
        let rate = |input| (input, self.curve.at(input).0);
        let line = match &self.curve {
            Curve::Table(table) => thinned(&[&[rate(left)], &table[..], &[rate(right)]].concat()),
            _ => linspace(left, right, 311).map(rate).collect(),
        };
        let dots = self.file.as_ref().map(|file| thinned(&file.points));
        let rates = || line.iter().chain(dots.iter().flatten()).map(|point| point.1);
        let (lowest, highest) =
            (rates().fold(f64::INFINITY, f64::min), rates().fold(f64::NEG_INFINITY, f64::max));
        let (bottom, top) = (lowest - 0.06 * (highest - lowest), highest + 0.12 * (highest - lowest));
        let through = |slope: f64| {
            let ends = [
                (point.input + (bottom - point.goal) / slope).max(left),
                (point.input + (top - point.goal) / slope).min(right),
            ];
            ends.map(|input| (input, point.goal + slope * (input - point.input))).to_vec()
        };
        let is_steeper = point.envelope_slope > 1.01 * point.slope;
        let touch = point.envelope_input.filter(|_| is_steeper).map(rate);
        let panel =
            Panel::new(self.input_axis().range(left, right), Axis::new("rate", "Hz").range(bottom, top))
                .with_all(
                    dots.map(|dots| Layer::points(Ink::Input, Marker::Dot, dots).named("measured").light()),
                )
                .with_all(
                    (!blocked.is_empty())
                        .then(|| Layer::points(Ink::Input, Marker::Cross, blocked).label("left out")),
                )
                .with(Layer::line(Ink::Rate, line).named("fi_curve").stroke(Stroke::Thick))
                .with(Layer::line(Ink::Sensor, through(point.slope)).dashed().label(if is_steeper {
                    "tangent"
                } else {
                    "tangent and envelope"
                }))
                .with_all(is_steeper.then(|| {
                    Layer::line(Ink::Threshold, through(point.envelope_slope)).dashed().label("envelope")
                }))
                .with_all(touch.map(|touch| Layer::points(Ink::Threshold, Marker::Ring, vec![touch])))
                .with(
                    Layer::handle((point.input, point.goal), None, Some(Bind::to("goal"))).label("set point"),
                );
        FIGURE.single(panel)
    }
}

/// At most about 2,000 of the points, with the last.
fn thinned(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let stride = points.len().div_ceil(2000).max(1);
    points.iter().step_by(stride).chain(points.last().filter(|_| stride > 1)).copied().collect()
}
