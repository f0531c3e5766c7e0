//! A network at its present settings, as a script for Brian2.

mod blocks;
mod formulas;
mod names;

use crate::description::Description;
use formulas::{Translator, number};
use homeolab_spikes::{Method, Settings};

/// Of a matrix that is written into the script.
const MOST_ENTRIES: usize = 200_000;

const OPENING: &str = r#""""A spiking network for Brian2, written by homeolab.

Variables are bare numbers: times are in s, and rates in Hz. A network without random draws gives the same spikes as in
homeolab. One with draws gives other spikes with the same statistics.
"""
import numpy as np
from brian2 import *
"#;

const AUTO: &str = r#"

def auto(equations, variables=None, method_options=None):
    """Exponential Euler for an equation that is linear in its own variable and has no noise, and Euler for any other."""
    lines, slopes = [], equations.get_substituted_expressions(variables)
    for name, slope in slopes:
        x, formula = sympy.Symbol(name, real=True), str_to_sympy(slope.code, variables)
        rate = formula.diff(x)
        is_linear = not rate.has(x) and not [used for used in slope.identifiers if used.startswith("noise_")]
        share = f"exprel(dt*({sympy_to_str(rate)}))" if is_linear else "1"
        lines.append(f"_{name} = {name} + dt*({slope.code})*{share}")
    return "\n".join(lines + [f"{name} = _{name}" for name, _ in slopes])
"#;

const STEPS: &str = r#"

def steps(time):
    """A time in s as the nearest whole number of steps. Brian2 itself would round a refractory time down."""
    return int(time/float(defaultclock.dt)*(1 + 1e-12) + 0.5)

"#;

const RUN_WITH_AT_LINES: &str = r#"# The run is cut round each step that has something to do once.
edges = sorted({0, duration} | {step + after for step, _ in once for after in (0, 1) if step < duration})
for first, last in zip(edges, edges[1:]):
    for step, runner in once:
        runner.active = step == first
    if stop_time is None:
        net.run((last - first)*defaultclock.dt)"#;

const CLOSING: &str = r#"
# For each population, the neuron and the time of every spike.
spikes = {}
for name, monitor in monitors.items():
    kept = monitor.t_[:] < (np.inf if stop_time is None else stop_time)
    spikes[name] = monitor.i[:][kept], monitor.t_[:][kept]
    print(f"{name}: {kept.sum()} spikes")"#;

/// The script so far.
struct Script<'a> {
    description: &'a Description,
    settings: &'a Settings,
    translator: Translator<'a>,
    lines: Vec<String>,
    /// Those that follow the run.
    last_lines: Vec<String>,
    has_at_lines: bool,
}

impl Description {
    /// A script that runs for so many steps. `None` if its formulas are too long when they are written out.
    pub fn brian2(&self, settings: &Settings, steps: u64) -> Option<String> {
        let translator = Translator::new(&self.syntax);
        let mut script = Script {
            description: self,
            settings,
            translator,
            lines: Vec::new(),
            last_lines: Vec::new(),
            has_at_lines: false,
        };
        let parameters = script.parameters();
        script.blocks();
        let whole = [
            script.opening(steps),
            parameters,
            script.translator.constants.clone(),
            script.lines.clone(),
            script.run(),
        ]
        .concat();
        (!script.translator.is_too_long()).then(|| whole.join("\n") + "\n")
    }
}

impl Script<'_> {
    fn opening(&self, steps: u64) -> Vec<String> {
        let mut lines = vec![OPENING.trim_end().to_owned()];
        let functions = &self.translator.functions;
        if !functions.is_empty() {
            lines.push("import math".into());
        }
        if self.settings.method == Method::Auto {
            lines.push(format!(
                "import sympy\nfrom brian2.parsing.sympytools import str_to_sympy, sympy_to_str\n{}",
                AUTO.trim_end()
            ));
        }
        lines.push(STEPS.into());
        for name in functions {
            let units = if *name == "atan2" { "[1, 1]" } else { "[1]" };
            lines.push(format!("{name} = Function(np.vectorize(math.{name}, otypes=[float]), arg_units={units}, return_unit=1)"));
        }
        if !functions.is_empty() {
            lines.push("prefs.codegen.target = \"numpy\"  # Only NumPy can call those.".into());
        }
        let Settings { dt, seed, .. } = *self.settings;
        let duration = number(homeolab_schema::human::rounded(steps as f64 * dt, 14));
        lines.push(format!(
            "seed({seed})\ndefaultclock.dt = {}*second\nduration = steps({duration})",
            number(dt)
        ));
        lines.push(format!(
            "net, monitors, {}stop_time = Network(), {{}}, {}None\n",
            self.if_at("once, "),
            self.if_at("[], ")
        ));
        lines
    }

    fn if_at(&self, text: &'static str) -> &'static str {
        if self.has_at_lines { text } else { "" }
    }

    fn parameters(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for (parameter, &value) in self.description.parameters.iter().zip(&self.settings.parameters) {
            let title: String =
                parameter.title.iter().flat_map(|title| title.chars()).filter(|c| !c.is_control()).collect();
            let comment = if title.is_empty() { title } else { format!("  # {title}") };
            lines.push(format!(
                "{} = {}{comment}",
                self.translator.names.of(&parameter.name, false),
                number(value)
            ));
        }
        if let Some(matrix) =
            self.settings.matrix.as_ref().filter(|matrix| matrix.entries().len() > MOST_ENTRIES)
        {
            lines.push(format!(
                "matrix_size = {}\n# The matrix is too large to stand here. Save a line `source target weight` for each entry.\n\
                 matrix_entries = np.loadtxt(\"matrix_entries.txt\")",
                matrix.size()
            ));
        } else if let Some(matrix) = &self.settings.matrix {
            let entries = matrix
                .entries()
                .iter()
                .map(|&(source, target, weight)| format!("    {source} {target} {}\n", number(weight)));
            lines.push(format!(
                "matrix_size = {}\n# The source, the target and the weight of each entry of the matrix.\n\
                 matrix_entries = np.array(\"\"\"\n{}\"\"\".split(), dtype=float).reshape(-1, 3)",
                matrix.size(),
                entries.collect::<String>()
            ));
        }
        lines
    }

    fn run(&self) -> Vec<String> {
        let run = if self.has_at_lines { RUN_WITH_AT_LINES } else { "net.run(duration*defaultclock.dt)" };
        [vec![format!("\nnet.add(*monitors.values())\n{run}")], self.last_lines.clone(), vec![CLOSING.into()]]
            .concat()
    }
}
