//! The lab of `docs/adding-a-lab.md`, so that the guide's code is compiled and run.

use crate::frame::prelude::*;
use crate::recording::{report_samples, traced};
use homeolab_core::dynamics::{Dynamics, Instant};
use homeolab_core::ode::{Driver, Ending, Method, Plan, Recorder, Tolerance};

/// τ dr/dt = −r
struct Leak {
    tau: f64,
}

impl Dynamics for Leak {
    fn size(&self) -> usize {
        1
    }

    fn name(&self, _: usize) -> &str {
        "rate"
    }

    fn slope(&self, now: &Instant, slope: &mut [f64]) {
        slope[0] = -now.state[0] / self.tau;
    }
}

params! {
    pub struct Decay {
        tau: f64 = Param::time("100ms", 1e-3, 100.0).about("τ", "Time constant", "How slowly the rate returns."),
        start: f64 = Param::number("5", 0.0, 1000.0).unit("Hz").slider(0.0, 20.0).about("r₀", "Start", "The first rate."),
        duration: f64 = Param::time("1s", 0.01, 1e4).about("", "Duration", "The length of the run."),
    }
}

results! {
    struct Theory {
        half_life: f64 = ResultSpec::number("Half-life", "s").headline(),
    }

    struct Measured {
        rate_final: Option<f64> = ResultSpec::number("Final rate", "Hz").headline(),
    }
}

const COURSE: FigureSpec =
    FigureSpec::new("time_course", "Time course", Shape::Wide, "The rate falls to zero.");

impl Lab for Decay {
    fn describe() -> LabSpec {
        LabSpec {
            name: "decay".into(),
            title: "Decay".into(),
            question: "How fast does a rate forget?".into(),
            summary: "A rate relaxes to zero. Drag τ to see it slow down.".into(),
            methods: "An exponential decay was integrated to a relative tolerance of 10⁻⁷.".into(),
            featured: texts(&["tau", "start"]),
            presets: vec![Preset::new("slow", "Slow", "tau=1s&duration=5s", "Ten times slower.")],
            results: [Theory::specs(), Measured::specs()].concat(),
            figures: vec![COURSE],
            equations: texts(&[r"τ \frac{dr}{dt} = −r"]),
            inks: inks(&[("r", Ink::Rate)]),
            sampled: true,
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        Ok(0.001)
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        cx.report(Theory { half_life: self.half_life() });
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let mut model = Leak { tau: self.tau };
        let plan = Plan::new(self.duration, Method::Auto(Tolerance::relative(1e-7)));
        let mut driver = Driver::new(&model, &[self.start], plan);
        let mut record = Recorder::new(&model, 0.0, self.duration, cx.sample_step(self.duration, 1)?);
        let ending = loop {
            if let Some(ending) = driver.advance(&mut model, 4000, &mut record) {
                break ending;
            }
            cx.preview(|view| self.draw(view, &record));
            cx.pause(driver.progress()).await;
        };
        cx.report(Measured { rate_final: (ending == Ending::Finished).then(|| driver.state()[0]) });
        report_samples(cx, record.samples.take(), &[("rate", "Hz")]);
        cx.draw(|view| self.draw(view, &record));
        Ok(())
    }
}

impl Decay {
    fn half_life(&self) -> f64 {
        self.tau * std::f64::consts::LN_2
    }

    fn draw(&self, view: &mut View, record: &Recorder) {
        let half_life = human::time(self.half_life());
        view.verdict(Tone::Good, &format!("The rate halves every {half_life}."));
        let panel = Panel::new(Axis::time(0.0, self.duration), Axis::new("rate", "Hz").include(0.0));
        view.figure(COURSE.single(panel.with(traced(Ink::Rate, &record.traces[0]).named("rate"))));
    }
}

#[test]
fn the_guide_shows_this_lab_and_it_runs() {
    use crate::frame::{Cache, Demand, Entry, Job};
    let code =
        include_str!("decay_example.rs").split_once("\n\n").unwrap().1.split("\n#[test]").next().unwrap();
    assert!(include_str!("../../../docs/adding-a-lab.md").contains(code));

    let entry = Entry::of::<Decay>();
    let mut link = homeolab_schema::Link::defaults(&(entry.describe)().into());
    link.set("duration", "200ms").and(link.set("sample", "100ms")).unwrap();
    let cx = Context::new(&link, Demand::Everything, Cache::new(crate::files::read_here).into());
    let job = Job::new(entry.model, &link, 0.0, (entry.model)(&link).start(cx.clone()), cx);
    let outcome = job.finish(|_| {}).unwrap();
    assert!((outcome.value("rate_final").unwrap().number().unwrap() - 5.0 * libm::exp(-2.0)).abs() < 1e-5);
    assert_eq!(outcome.samples.unwrap().len(), 3);
}
