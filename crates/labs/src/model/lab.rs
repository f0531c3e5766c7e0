//! The lab `model`.

use super::analysis::{self, Findings, Request, RunSummary, YIELDING_KEYS};
use super::checked_run::{CheckedRun, Runner};
use super::examples::{EXAMPLES, Example, NAMES};
use super::setup::{Setup, Timing};
use super::typed::Typed;
use super::{diagram, rows, simulation, time_course};
use crate::frame::prelude::*;
use crate::frame::{Added, Field, Table};

use homeolab_equations::TimeCourse;
use homeolab_schema::{Link, Value};
use std::rc::Rc;

impl Field for &'static Example {
    fn read(value: &Value) -> Self {
        match value {
            Value::Choice(index) => &EXAMPLES[*index],
            _ => unreachable!("a field's type does not fit its row"),
        }
    }
}

params! {
    pub struct OwnModel {
        equations: Option<InputFile> = Param::file().about(
            "", "Equations", "Your model as text, in the language of XPPAUT's .ode files."),
        example: &'static Example = Param::choice("harnack", &NAMES).only_if("equations", "none").about(
            "", "Example", "A classic model to start from, used while there is no text of your own."),
        timing: Timing,
        analysis: analysis::Options,
        added: Added,
    }
}

impl Lab for OwnModel {
    fn describe() -> LabSpec {
        let mut lab = LabSpec {
            name: "model".into(),
            title: "Your own equations".into(),
            question: "What does your own model do, and when does it lose its balance?".into(),
            summary: "Type differential equations, or drop in an XPPAUT file. Every number gets a slider, and the model \
                      runs as you type. Its fixed points, bifurcations and margins are picked from menus."
                .into(),
            methods: "The equations were typed in the language of XPPAUT (Ermentrout 2002, doi:10.1137/1.9780898718195). \
                      Fixed points were found by Newton's method, and judged by the roots of their exact linearisation."
                .into(),
            featured: texts(&["equations", "example", "duration"]),
            presets: EXAMPLES.iter().map(Example::preset).collect(),
            results: simulation::CourseResults::specs(),
            figures: vec![diagram::FIGURE, time_course::FIGURE],
            sampled: true,
            shaped_by: texts(&["equations", "example"]),
            ..LabSpec::default()
        };
        analysis::describe(&mut lab);
        lab
    }

    fn shape(&self, lab: &mut LabSpec, cx: &Context) -> Result<(), Error> {
        let typed = self.typed(cx)?;
        Example::introduce(self.shown_example(), lab);
        let is_taken =
            |key: &str| YIELDING_KEYS.contains(&key) && typed.parameter_keys.iter().any(|own| own == key);
        lab.params.retain(|param| !is_taken(&param.name));
        lab.featured.retain(|name| !is_taken(name));
        rows::add_to(lab, &typed);
        analysis::shape(lab, &typed, &self.analysis);
        Ok(())
    }

    fn plan(&self) -> Result<f64, Error> {
        Ok(0.005)
    }

    fn check_sweep(&self, link: &Link, cx: &Context) -> Result<(), Error> {
        self.analysis.check_sweep(&*self.typed(cx)?, link)
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        if analysis::asks_only_for_nearest_point(cx, &self.analysis) {
            let mut setup = self.setup(cx)?;
            analysis::report_nearest_point(cx, &mut setup);
            setup.typed.spare.set(Some(setup.system));
        }
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let mut setup = self.setup(cx)?;
        let request = Request::new(cx, &self.analysis, &mut setup, self.added.lab()).await?;
        if !simulation::is_wanted(cx, &setup.typed) && !analysis::is_wanted(cx) {
            return Ok(());
        }
        let draw_course =
            |view: &mut View, course: &TimeCourse| self.draw_course(view, &setup, course, &request);
        let checked = Runner { cx, setup: &setup, plane: request.plane, preview: &draw_course }.run().await?;
        simulation::report(cx, &setup.typed, &checked);
        let CheckedRun { course, watch, .. } = checked;
        let run = RunSummary {
            path: watch.path(),
            states: watch.states,
            period: simulation::period(&setup.typed, &course),
            stop: simulation::stop_sentence(&setup.typed, &course),
            event_count: course.driver().event_count(),
        };
        let draw = |view: &mut View, findings: &Findings| {
            draw_course(view, &course);
            request.draw(view, &run, findings);
        };
        let findings = request.analyse(&run, &draw).await;
        cx.draw(|view| {
            draw(view, &findings);
            view.equations = setup.text(&self.added);
        });
        Ok(())
    }
}

impl OwnModel {
    fn shown_example(&self) -> Option<&'static Example> {
        self.equations.is_none().then_some(self.example)
    }

    /// A text is read once, however many runs and sweeps follow.
    fn typed(&self, cx: &Context) -> Result<Rc<Typed>, Error> {
        let (key, text) = match &self.equations {
            Some(file) => (file.key(), file.bytes()),
            None => (self.example.name, self.example.text.as_bytes()),
        };
        cx.cached(key, || {
            let mut own_rows = Vec::new();
            Self::rows(&mut own_rows);
            let own_keys = own_rows.iter().map(|row| row.name.as_ref());
            Typed::read(text, &own_keys.filter(|key| !YIELDING_KEYS.contains(key)).collect::<Vec<_>>())
        })
    }

    fn setup(&self, cx: &Context) -> Result<Setup, Error> {
        let setup = Setup::new(self.typed(cx)?, &self.timing, &self.added);
        setup.typed.model.warnings.iter().for_each(|warning| cx.warn(warning));
        setup.check_delays()?;
        Ok(setup)
    }

    fn draw_course(&self, view: &mut View, setup: &Setup, course: &TimeCourse, request: &Request) {
        view.figure(diagram::figure(setup, course));
        view.figure(time_course::figure(setup, course, &|curve| request.data_layers(curve)));
        time_course::note_left_out(view, &setup.typed);
        simulation::offer_fixed_steps(view, setup, course);
        for (label, keys) in self.shown_example().map_or(&[][..], |example| example.tries) {
            view.offer(label, keys);
        }
    }
}
