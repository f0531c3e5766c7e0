//! One step of a set of equations, as formulas for the new values.

use crate::draft::Draft;
use crate::linear::{self, Linear};
use crate::model::{Symbol, Variable};
use crate::settings::Method;
use homeolab_expr::function::Function;
use homeolab_expr::graph::{Id, Input};

struct Equation {
    input: Input,
    /// In the model's graph.
    slope: Id,
    is_held: bool,
}

impl Draft<'_> {
    /// Advances the variables by `dt`. `symbol` names the k-th, and the `held` ones stand still while refractory.
    pub fn step(&mut self, variables: &[Variable], symbol: fn(usize) -> Symbol, held: &[usize]) {
        let equation = |(k, variable): (usize, &Variable)| {
            Some(Equation { input: symbol(k).input(), slope: variable.slope?, is_held: held.contains(&k) })
        };
        let equations: Vec<Equation> = variables.iter().enumerate().filter_map(equation).collect();
        let values: Vec<Id> = match self.settings.method {
            Method::Rk4 => self.runge_kutta(&equations),
            Method::Auto | Method::Euler => equations.iter().map(|equation| self.euler(equation)).collect(),
        };
        equations.iter().zip(values).for_each(|(equation, value)| self.replace(equation.input, value));
    }

    /// With `x' = a x + b`, exponential Euler is `x + x' dt (exp(a dt) − 1)/(a dt)`.
    fn euler(&mut self, equation: &Equation) -> Id {
        let (dt, x, slope) = (self.settings.dt, self.present(equation.input), self.copy(equation.slope));
        let is_exponential = self.settings.method == Method::Auto && !self.model.is_noisy(equation.slope);
        let linear = linear::split(&mut self.graph, slope, equation.input);
        let Linear { factor, rest } = linear.unwrap_or(Linear { factor: None, rest: Some(slope) });
        let change = match (factor, factor.and_then(|factor| self.graph.value(factor))) {
            (_, Some(a)) => {
                let span = if is_exponential { dt * Function::Exprel.apply(a * dt, 0.0) } else { dt };
                if rest.is_none() && !equation.is_held {
                    return self.scaled(x, 1.0 + a * span);
                }
                self.scaled(slope, span)
            }
            (Some(factor), None) if is_exponential => {
                let (plain, exponent) = (self.scaled(slope, dt), self.scaled(factor, dt));
                let share = self.graph.apply(Function::Exprel, &[exponent]);
                self.graph.multiply(plain, share)
            }
            _ => self.scaled(slope, dt),
        };
        let change = if equation.is_held { self.while_excitable(change) } else { change };
        self.graph.add(x, change)
    }

    fn runge_kutta(&mut self, equations: &[Equation]) -> Vec<Id> {
        /// How far into the step each stage's slopes lead, and their weight in the result.
        const STAGES: [(f64, f64); 4] =
            [(0.5, 1.0 / 6.0), (0.5, 1.0 / 3.0), (1.0, 1.0 / 3.0), (0.0, 1.0 / 6.0)];
        let (dt, time) = (self.settings.dt, self.present(Input::Time));
        let starts: Vec<Id> = equations.iter().map(|equation| self.present(equation.input)).collect();
        let mut changes: Vec<Option<Id>> = vec![None; equations.len()];
        for (lead, weight) in STAGES {
            let slope_of = |equation: &Equation| {
                let slope = self.copy(equation.slope);
                if equation.is_held { self.while_excitable(slope) } else { slope }
            };
            let slopes: Vec<Id> = equations.iter().map(slope_of).collect();
            for (k, slope) in slopes.into_iter().enumerate() {
                let (part, ahead) = (self.scaled(slope, weight * dt), self.scaled(slope, lead * dt));
                changes[k] = Some(changes[k].map_or(part, |sum| self.graph.add(sum, part)));
                let moved = self.graph.add(starts[k], ahead);
                self.replace(equations[k].input, moved);
            }
            let ahead = self.graph.constant(lead * dt);
            let moved = self.graph.add(time, ahead);
            self.replace(Input::Time, moved);
        }
        self.replace(Input::Time, time);
        starts
            .into_iter()
            .zip(changes.into_iter().flatten())
            .map(|(x, change)| self.graph.add(x, change))
            .collect()
    }

    /// Solves a synapse's equations up to now: after a time T, `x' = a x + b` gives `x exp(a T) + b T exprel(a T)`.
    pub fn catch_up(&mut self, variables: &[Variable]) {
        let (now, then) = (self.present(Input::Time), self.present(Symbol::SolvedUntil.input()));
        let elapsed = self.graph.subtract(now, then);
        for (k, variable) in variables.iter().enumerate() {
            let Some(slope) = variable.slope else { continue };
            let (input, slope) = (Symbol::Synapse(k).input(), self.copy(slope));
            let linear =
                linear::split(&mut self.graph, slope, input).expect("a synapse's equation is linear");
            let [a, b] = [linear.factor, linear.rest].map(|part| part.and_then(|id| self.graph.value(id)));
            let (x, exponent) = (self.present(input), self.scaled(elapsed, a.unwrap_or(0.0)));
            let decay = self.graph.apply(Function::Exp, &[exponent]);
            let mut value = self.graph.multiply(x, decay);
            if let Some(b) = b {
                let (plain, share) =
                    (self.scaled(elapsed, b), self.graph.apply(Function::Exprel, &[exponent]));
                let gained = self.graph.multiply(plain, share);
                value = self.graph.add(value, gained);
            }
            self.replace(input, value);
            self.replace(Symbol::SolvedUntil.input(), now);
        }
    }
}
