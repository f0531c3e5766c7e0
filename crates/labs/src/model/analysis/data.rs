//! A table of measurements, matched to the model's variables and outputs.

use super::super::typed::{Curve, Typed};
use super::columns::{Columns, Role};
use super::options::Options;
use crate::files;
use crate::frame::prelude::*;
use homeolab_analysis::{Fit, Measured};
use homeolab_core::dynamics::{Dynamics, Instant};
use homeolab_core::ode::{Driver, Ending, Method, Plan, Step, Tolerance};
use homeolab_equations::System;
use homeolab_tables::{Table, counted, some_of};

const MOST_POINTS: usize = 200_000;

/// A fit may try absurd values, and must not wait long for their runs.
const MOST_STEPS: u64 = 400_000;
/// How many times longer than usual the steps of a rough run may be.
const ROUGH_STRIDE: f64 = 10.0;

#[derive(Clone, Copy)]
pub struct Point {
    pub time: f64,
    /// Counts the variables, then the outputs.
    pub quantity: usize,
    pub value: f64,
}

/// In order of time.
pub struct Data(pub Vec<Point>);

impl Data {
    pub fn read(
        cx: &Context,
        file: &InputFile,
        options: &Options,
        typed: &Typed,
        start: f64,
    ) -> Result<Self, Error> {
        let model = &typed.model;
        let table = files::table(cx, "data", file, &options.sheet)?;
        let names: Vec<&str> = typed.curves.iter().map(|curve| curve.name.as_str()).collect();
        let columns = Columns::new(&table, &names, &options.columns.0)?;
        let preview = columns.preview(model.has_units);
        cx.show_file(preview.clone());
        let data = Self::from_table(cx, &table, &columns, &names, model.has_units);
        let data = data.map_err(|error| error.showing(Some(Box::new(preview))))?;
        if let Some(first) = data.0.first().filter(|first| first.time < start && !model.variables.is_empty())
        {
            let unit = typed.time_unit();
            let (first, start) = (human::quantity(first.time, unit), human::quantity(start, unit));
            let cause = format!(
                "the time {first} lies before the run begins at {start}; set `@ t0` in the text, or leave those rows out"
            );
            return Err(Error::new("data", &cause));
        }
        Ok(data)
    }

    fn from_table(
        cx: &Context,
        table: &Table,
        columns: &Columns,
        names: &[&str],
        has_units: bool,
    ) -> Result<Self, Error> {
        let refuse = |cause: String| Err(Error::new("data", &cause));
        let headers = || some_of(table.columns.iter().map(|column| &column.name));
        let Some((time, seconds)) = columns.time() else {
            return refuse(format!(
                "no column is named t or time, or chosen as the time; the columns are {}",
                headers()
            ));
        };
        if !columns.roles.iter().any(|role| matches!(role, Role::Quantity(_))) {
            let names = some_of(names);
            return refuse(format!(
                "no column is named like a variable or an aux output ({names}), or chosen as one; the columns are {}",
                headers()
            ));
        }
        let Some(unit) = (if has_units { seconds } else { Some(1.0) }) else {
            let header = Error::quote(&table.columns[time].name);
            return refuse(format!(
                "the model has units, and the column {header} has none; choose one, or name it like \"time (h)\""
            ));
        };
        let (times, mut points, mut left_out, mut untimed) =
            (table.columns[time].numbers()?, Vec::new(), Vec::new(), 0);
        for (index, column) in table.columns.iter().enumerate().filter(|(index, _)| *index != time) {
            let Role::Quantity(quantity) = columns.roles[index] else {
                left_out.extend((!columns.is_dismissed(index)).then_some(&column.name));
                continue;
            };
            for pair in times.iter().zip(column.numbers()?) {
                match pair {
                    (Some(time), &Some(value)) => points.push(Point { time: time * unit, quantity, value }),
                    (None, Some(_)) => untimed += 1,
                    (_, None) => {}
                }
            }
        }
        if !(1..=MOST_POINTS).contains(&points.len()) {
            let (count, most) = (human::count(points.len()), human::count(MOST_POINTS));
            return refuse(format!("the table has {count} values with a time; allowed: 1 to {most}"));
        }
        if !left_out.is_empty() {
            let columns = some_of(left_out);
            cx.warn(&format!(
                "data: columns that are named like no variable or aux output are left out: {columns}."
            ));
        }
        if untimed > 0 {
            cx.warn(&format!("data: {} without a time left out.", counted(untimed, "value")));
        }
        points.sort_by(|a, b| a.time.total_cmp(&b.time));
        Ok(Self(points))
    }

    pub fn last_time(&self) -> f64 {
        self.0.last().map_or(f64::NEG_INFINITY, |point| point.time)
    }

    pub fn measured(&self) -> Vec<Measured> {
        self.0.iter().map(|point| Measured { column: point.quantity, value: point.value }).collect()
    }

    /// The points of one variable or output, to lay over its curve.
    pub fn layer(&self, quantity: usize, curve: &Curve) -> Option<Layer> {
        let points = self.0.iter().filter(|point| point.quantity == quantity);
        let points: Vec<_> = points.map(|point| (point.time, point.value)).collect();
        let marker = if points.len() > 150 { Marker::SmallDot } else { Marker::Ring };
        (!points.is_empty())
            .then(|| Layer::points(curve.ink, marker, points).named(&format!("data:{}", curve.name)))
    }

    /// Writes the model, without noise, minus each point. `false` if the run does not reach the last.
    pub fn misfit(
        &self,
        system: &mut System,
        (start, end): (f64, f64),
        tolerance: f64,
        misfit: &mut [f64],
    ) -> bool {
        let mut values = vec![0.0; system.size() + system.output_count()];
        let (mut done, mut read_at) = (0, f64::NAN);
        let mut take_until = |time: f64, read: &dyn Fn(f64, &mut [f64])| {
            while let Some(point) = self.0.get(done).filter(|point| point.time <= time) {
                if point.time != read_at {
                    read(point.time, &mut values);
                    read_at = point.time;
                }
                misfit[done] = values[point.quantity] - point.value;
                done += 1;
            }
        };
        let state = system.start();
        if state.is_empty() {
            let noise = vec![0.0; system.noise_count()];
            let read = |time, values: &mut [f64]| {
                system.outputs(&Instant { noise: &noise, ..Instant::plain(time, &[]) }, values)
            };
            take_until(f64::INFINITY, &read);
            return true;
        }
        let end = if self.last_time() > start { self.last_time() } else { end };
        let plan = Plan {
            start,
            most_steps: MOST_STEPS,
            ..Plan::new(end, Method::Auto(Tolerance::relative(tolerance)))
        };
        let mut observer = |step: &Step| take_until(step.end, &|time, values| step.read(time, values));
        let mut driver = Driver::new(system, &state, plan);
        // Short steps guard against missing a brief input. A rough run of a model without a clock can do without.
        if tolerance > Fit::TOLERANCE
            && !system.model().reads_time()
            && let Some((_, longest_step)) = driver.limits()
        {
            *longest_step *= ROUGH_STRIDE;
        }
        loop {
            if let Some(ending) = driver.advance(system, u32::MAX, &mut observer) {
                return ending == Ending::Finished;
            }
        }
    }
}
