//! The groups and the synapses of a script.

use super::Script;
use super::formulas::{Code, Site, mean_name};
use super::names::ascii;
use crate::syntax::{Assignment, Body, Connect, Equation, Neurons, Synapses, Timed};
use homeolab_expr::syntax::formula::{Binding, Formula, Operator};
use homeolab_expr::syntax::statement::Word;
use homeolab_spikes::Method;

/// Lines of Brian2's code as one Python string.
fn quoted(lines: &[String]) -> String {
    match lines {
        [] => "\"\"".into(),
        [only] => format!("\"{only}\""),
        _ => format!(
            "\"\"\"\n{}    \"\"\"",
            lines.iter().map(|line| format!("    {line}\n")).collect::<String>()
        ),
    }
}

/// What is known of a group or of synapses while their lines are written.
#[derive(Default)]
struct Object {
    name: String,
    model: Vec<String>,
    options: Vec<String>,
    /// The Python that follows its definition.
    lines: Vec<String>,
    /// Solves a synapse's equations up to now.
    catch_up: Vec<String>,
}

impl Object {
    fn declare(&mut self, variable: &str) {
        let line = format!("{variable} : 1");
        if !self.model.contains(&line) {
            self.model.push(line);
        }
    }
}

impl<'a> Script<'a> {
    pub(super) fn blocks(&mut self) {
        let syntax = &self.description.syntax;
        let linked = self.shared();
        for block in &syntax.neurons {
            block.populations.iter().for_each(|population| self.population(block, population, &linked));
        }
        self.means();
        let mut projections = self.description.model.projections.iter().enumerate();
        for block in &syntax.synapses {
            for (target, (order, projection)) in block.targets.iter().zip(&mut projections) {
                let name = format!("synapses_{}", ascii(&self.description.model.blocks[projection.block]));
                let name = if block.targets.len() == 1 {
                    name
                } else {
                    format!("{name}_to_{}", &self.group(target)["neurons_".len()..])
                };
                self.projection(block, target, name, order, &linked);
            }
        }
    }

    fn group(&self, population: &Word) -> String {
        let known = self
            .description
            .model
            .populations
            .iter()
            .find(|known| known.name.to_lowercase() == population.text);
        format!("neurons_{}", ascii(known.map_or(&population.text, |known| &known.name)))
    }

    /// `e.v`, for each mean that is read.
    fn mean_variables(&self) -> Vec<(String, String)> {
        let model = &self.description.model;
        let names = |&(population, variable): &(usize, usize)| {
            let population = &model.populations[population];
            (population.name.clone(), population.variables[variable].name.to_lowercase())
        };
        model.means.iter().map(names).collect()
    }

    fn finish(&mut self, Object { name, model, options, lines, .. }: Object, head: &str) {
        let model = (!model.is_empty() || head.starts_with("NeuronGroup")).then(|| quoted(&model));
        let arguments: String =
            model.into_iter().chain(options).map(|argument| format!(",\n    {argument}")).collect();
        self.lines.push(format!("\n{name} = {head}{arguments})\nnet.add({name})"));
        self.lines.extend(lines);
    }

    /// A group of one, whose variables every population links to. Gives their names.
    fn shared(&mut self) -> Vec<String> {
        let (syntax, mut object) =
            (&self.description.syntax, Object { name: "shared".into(), ..Object::default() });
        (self.translator.site, self.translator.body) = (Site::Group, None);
        let mut linked: Vec<String> = syntax
            .shared
            .variables()
            .iter()
            .map(|name| self.translator.names.of(&name.text, false))
            .collect();
        linked.extend(syntax.shared.noises.iter().map(|name| format!("noise_{}", ascii(&name.text))));
        self.equations(&mut object, &syntax.shared, &[]);
        for (population, variable) in self.mean_variables() {
            linked.push(mean_name(&format!("{}.{variable}", population.to_lowercase())));
            object.declare(&linked[linked.len() - 1]);
        }
        let stops = syntax.stops.iter().map(|stop| self.translator.code(stop));
        if let Some(stop) = stops.reduce(|a, b| super::formulas::operate(a, Operator::Or, b)) {
            object.model.push(format!("stop_now = {} : 1", stop.bare()));
            object.lines.push(
                "\n\n@network_operation(when=\"start\", order=-1)\ndef stop():\n    global stop_time\n    if shared.stop_now[0]:\n        \
                 stop_time = float(defaultclock.t[:])\n        net.stop()  # Brian2 still takes this step.\n\n\nnet.add(stop)"
                    .into(),
            );
        }
        if !object.model.is_empty() {
            // The neurons' equations read the values from before the step.
            object.options.push("order=1".into());
            self.starts(&mut object, &syntax.shared);
            self.finish(object, "NeuronGroup(1");
        }
        linked
    }

    fn means(&mut self) {
        for (population, variable) in self.mean_variables() {
            let (mean, own) = (
                mean_name(&format!("{}.{variable}", population.to_lowercase())),
                self.translator.names.of(&variable, false),
            );
            self.lines.push(format!(
                "\nsynapses_{mean} = Synapses(neurons_{}, shared, \"{mean}_post = {own}_pre/N_pre : 1 (summed)\")\n\
                 synapses_{mean}.connect()\nsynapses_{mean}.summed_updaters[\"{mean}_post\"].when = \"before_start\"\nnet.add(synapses_{mean})",
                ascii(&population)
            ));
        }
    }

    fn slope(&mut self, equation: &'a Equation, unit: &str) -> String {
        let slope = self.translator.code(&equation.slope).within(Binding::Product);
        match equation.factor.as_ref().map(|factor| self.translator.code(factor)) {
            Some(factor) => format!("{slope}/({}*{unit})", factor.within(Binding::Product)),
            None => format!("{slope}/{unit}"),
        }
    }

    fn equations(&mut self, object: &mut Object, body: &'a Body, held: &[Word]) {
        for variable in body.variables() {
            let name = self.translator.names.of(&variable.text, false);
            let flag =
                if held.iter().any(|held| held.text == variable.text) { " (unless refractory)" } else { "" };
            match body.equations.iter().find(|equation| equation.name.text == variable.text) {
                Some(equation) => {
                    object.model.push(format!("d{name}/dt = {} : 1{flag}", self.slope(equation, "second")))
                }
                None if flag.is_empty() => object.declare(&name),
                None => object.model.push(format!("d{name}/dt = 0/second : 1{flag}")),
            }
        }
        for name in &body.noises {
            object.model.push(format!(
                "noise_{} = randn()/sqrt(dt/second) : 1 (constant over dt)",
                ascii(&name.text)
            ));
        }
        object.options.push(match self.settings.method {
            _ if body.equations.is_empty() && held.is_empty() => return,
            Method::Auto => "method=auto".into(),
            Method::Euler => "method=\"euler\"".into(),
            Method::Rk4 => "method=\"rk4\"".into(),
        });
    }

    /// The formula, after the names and formulas of those of its draws that must stand apart. Brian2 allows one in a line.
    fn with_draws(&mut self, formula: &'a Formula) -> (Vec<(String, String)>, Code) {
        let mut code = self.translator.code(formula);
        let draws: Vec<_> = (1..)
            .map(|number| format!("draw_{number}"))
            .zip(std::mem::take(&mut self.translator.draws))
            .collect();
        if let [(name, draw)] = &draws[..]
            && code.text.matches(name).count() == 1
        {
            code.text = code.text.replace(name, draw);
            return (Vec::new(), code);
        }
        (draws, code)
    }

    fn set(&mut self, object: &mut Object, variable: &str, formula: &'a Formula, unit: &str) {
        let (draws, code) = self.with_draws(formula);
        for (name, draw) in draws {
            object.declare(&name);
            object.lines.push(format!("{}.{name} = \"{draw}\"", object.name));
        }
        let value =
            if unit.is_empty() { code.bare() } else { format!("{}*{unit}", code.within(Binding::Product)) };
        object.lines.push(format!("{}.{variable} = \"{value}\"", object.name));
    }

    fn starts(&mut self, object: &mut Object, body: &'a Body) {
        for start in &body.starts {
            let name = self.translator.names.of(&start.target.text, self.translator.site == Site::Synapses);
            self.set(object, &name, &start.value, "");
        }
    }

    fn braces(&mut self, object: &Object, braces: &'a [Assignment]) -> String {
        let mut lines = object.catch_up.clone();
        for Assignment { target, operator, value } in braces {
            let (draws, value) = self.with_draws(value);
            lines.extend(draws.into_iter().map(|(name, draw)| format!("{name} = {draw}")));
            let sign = match operator {
                None => "",
                Some(Operator::Plus) => "+",
                Some(Operator::Minus) => "-",
                Some(Operator::Times) => "*",
                Some(_) => "/",
            };
            lines.push(format!("{} {sign}= {}", self.translator.name(&target.text, &[]).text, value.bare()));
        }
        quoted(&lines)
    }

    /// Brian2 would run the lines in the order of their names, so each gets its place in the text as its order.
    fn timed(&mut self, object: &mut Object, line: &'a Timed) {
        let (name, time) = (object.name.clone(), self.translator.in_python(&line.time).bare());
        let (first_total, order) =
            (self.translator.totals.len(), 3 * line.time.span.place(&self.description.text).0);
        let code = self.braces(object, &line.braces);
        let mut schedule = |object: &mut Object, call: String, order: usize| {
            self.has_at_lines |= !line.repeats;
            let period =
                if line.repeats { format!(", dt=steps({time})*defaultclock.dt") } else { String::new() };
            object.lines.push(format!("runner = {call}{period}, when=\"start\", order={order})"));
            object.lines.extend(call.starts_with("Network").then(|| "net.add(runner)".into()));
            object.lines.extend((!line.repeats).then(|| format!("once.append((steps({time}), runner))")));
        };
        if self.translator.totals.len() > first_total {
            let (mut terms, mut sums) = (object.catch_up.clone(), Vec::new());
            for (number, term) in (1..).zip(&self.translator.totals).skip(first_total) {
                object.declare(&format!("total_{number}"));
                terms.push(format!("total_{number} = {term}"));
                sums.push(format!("    {name}.total_{number} = np.bincount({name}.j[:], {name}.total_{number}[:])[{name}.j[:]]\n"));
            }
            schedule(object, format!("{name}.run_regularly({}", quoted(&terms)), order - 2);
            object.lines.push(format!("\n\ndef totals():\n    \"\"\"Sums each synapse's term over the synapses of its target.\"\"\"\n{}\n", sums.concat()));
            schedule(object, "NetworkOperation(totals".into(), order - 1);
        }
        schedule(object, format!("{name}.run_regularly({code}"), order);
    }

    fn population(&mut self, block: &'a Neurons, (name, size): &'a (Word, Formula), linked: &[String]) {
        (self.translator.site, self.translator.body) = (Site::Group, Some(&block.body));
        let mut object = Object { name: self.group(name), ..Object::default() };
        self.equations(
            &mut object,
            &block.body,
            block.refractory.as_ref().map_or(&[], |refractory| &refractory.1),
        );
        for (quantity, formula) in &block.body.quantities {
            object.model.push(format!(
                "{} = {} : 1",
                self.translator.names.of(&quantity.text, false),
                self.translator.code(formula).bare()
            ));
        }
        for variable in linked {
            object.model.push(format!("{variable} : 1 (linked)"));
            object.lines.push(format!("{}.{variable} = linked_var(shared, \"{variable}\")", object.name));
        }
        let threshold =
            block.spike.as_ref().map_or("False".into(), |spike| match self.translator.code(&spike.formula) {
                rate if spike.is_rate => format!("rand() < {}*dt/second", rate.within(Binding::Product)),
                condition => condition.condition().text,
            });
        object.options.push(format!("threshold=\"{threshold}\""));
        let reset = self.braces(&object, block.spike.as_ref().map_or(&[], |spike| &spike.braces));
        object.options.push(format!("reset={reset}"));
        if let Some((time, _)) = &block.refractory {
            object.options.push(format!(
                "refractory=steps({})*defaultclock.dt",
                self.translator.in_python(time).bare()
            ));
        }
        self.starts(&mut object, &block.body);
        block.body.timed.iter().for_each(|line| self.timed(&mut object, line));
        object.lines.push(format!(
            "monitors[\"{}\"] = SpikeMonitor({})",
            &object.name["neurons_".len()..],
            object.name
        ));
        let size = rounded(&self.translator.in_python(size));
        self.finish(object, &format!("NeuronGroup({size}"));
    }

    fn projection(
        &mut self,
        block: &'a Synapses,
        target: &Word,
        name: String,
        order: usize,
        linked: &[String],
    ) {
        (self.translator.site, self.translator.body) = (Site::Synapses, Some(&block.body));
        let mut object = Object { name: name.clone(), ..Object::default() };
        self.translator.totals.clear();
        block
            .body
            .variables()
            .iter()
            .for_each(|variable| object.declare(&self.translator.names.of(&variable.text, true)));
        self.solve_equations(&mut object, &block.body);
        self.connect(&mut object, block, block.source.text == target.text);
        self.starts(&mut object, &block.body);
        for (side, braces, first) in [("pre", &block.on_pre, 0), ("post", &block.on_post, 1000)] {
            if !braces.is_empty() {
                object.options.push(format!("on_{side}={}", self.braces(&object, braces)));
                object.lines.push(format!("{name}.{side}.order = {}", first + order));
            }
        }
        if let Some(delay) = block.delay.as_ref().filter(|_| !block.on_pre.is_empty()) {
            self.set(&mut object, "delay", delay, "second");
        }
        block.body.timed.iter().for_each(|line| self.timed(&mut object, line));
        // Synapses do not see the variables that their neurons are linked to.
        let code = [object.options.concat(), object.lines.concat()].concat();
        let read = linked.iter().filter(|variable| code.contains(&format!("{variable}_post")));
        let link = |variable| {
            format!(
                "{name}.variables.add_reference(\"{variable}_post\", shared, \"{variable}\", index=\"0\")"
            )
        };
        object.lines.splice(..0, read.map(link));
        self.finish(object, &format!("Synapses({}, {}", self.group(&block.source), self.group(target)));
    }

    /// Brian2 would solve `x' = a*x + b` only at spikes, so the solution is written out, for every use and for the end.
    fn solve_equations(&mut self, object: &mut Object, body: &'a Body) {
        for equation in &body.equations {
            let x = self.translator.names.of(&equation.name.text, true);
            self.translator.site = Site::Python;
            let [at_zero, at_one] = ["0", "1"].map(|value| {
                self.translator.replaced = Some((&equation.name.text, value));
                self.slope(equation, "1")
            });
            (self.translator.site, self.translator.replaced) = (Site::Synapses, None);
            let [a, b] = ["a", "b"].map(|part| self.translator.names.fresh(format!("{part}_{x}")));
            self.lines.push(format!("\n# d{x}/dt = {a}*{x} + {b}\n{b} = {at_zero}\n{a} = {at_one} - {b}"));
            let solved = format!("{x} + ({a}*{x} + {b})*(t/second - solved)*exprel({a}*(t/second - solved))");
            self.last_lines.push(format!("{}.{x} = \"{solved}\"", object.name));
            object.catch_up.push(format!("{x} = {solved}"));
        }
        if !object.catch_up.is_empty() {
            object.declare("solved");
            object.catch_up.push("solved = t/second".into());
        }
    }

    fn connect(&mut self, object: &mut Object, block: &'a Synapses, is_recurrent: bool) {
        let name = object.name.clone();
        let arguments = match &block.connect {
            Some(Connect::Probability(chance)) => {
                let others = if is_recurrent { "condition=\"i != j\", " } else { "" };
                format!("{others}p=\"{}\"", self.translator.code(chance).bare())
            }
            Some(Connect::Inputs(count)) => {
                let (source, choices) =
                    if is_recurrent { ("k + int(k >= j)", "N_pre - 1") } else { ("k", "N_pre") };
                let count = rounded(&self.translator.in_python(count));
                let (format, count) =
                    if count.parse::<u32>().is_ok() { ("", count) } else { ("f", format!("{{{count}}}")) };
                format!("i={format}\"{source} for k in sample({choices}, size={count})\"")
            }
            _ => "i=matrix_entries[:, 0].astype(int), j=matrix_entries[:, 1].astype(int)".into(),
        };
        object.lines.push(format!("{name}.connect({arguments})"));
        if matches!(block.connect, Some(Connect::Matrix(_))) {
            let weight = self.translator.names.of("weight", true);
            object.declare(&weight);
            object.lines.push(format!("{name}.{weight} = matrix_entries[:, 2]"));
        }
    }
}

fn rounded(code: &Code) -> String {
    if code.text.parse::<u32>().is_ok() {
        code.bare()
    } else {
        format!("int({} + 0.5)", code.within(Binding::Sum))
    }
}
