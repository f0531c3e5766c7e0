use crate::host::{Job, Session};
use homeolab_schema::figure::Mark;
use homeolab_schema::{Datum, Outcome};

fn start(session: &mut Session, keys: &str) -> Job {
    let link = session.read(&format!("lab=spiking&{keys}"), Vec::new()).unwrap();
    session.start(&link).unwrap()
}

fn run(keys: &str) -> Outcome {
    start(&mut Session::default(), keys).finish(|_| {}).unwrap()
}

fn number(outcome: &Outcome, name: &str) -> f64 {
    outcome.value(name).and_then(Datum::number).unwrap()
}

/// All the numbers in an outcome's lines and points.
fn coordinates(outcome: &Outcome) -> Vec<f64> {
    let layers =
        outcome.view.figures.iter().flat_map(|figure| &figure.panels).flat_map(|panel| &panel.layers);
    let of = |mark: &Mark| match mark {
        Mark::Line { x, y } | Mark::Points { x, y, .. } => [x.as_slice(), y].concat(),
        _ => Vec::new(),
    };
    layers.flat_map(|layer| of(&layer.mark)).collect()
}

struct Live {
    session: Session,
    job: Job,
}

impl Live {
    fn start() -> Self {
        let mut session = Session::default();
        let link = session.read("lab=spiking", Vec::new()).unwrap();
        Self { job: session.start_single(&link, true).unwrap(), session }
    }

    /// Sets `keys`, lets `seconds` pass, and looks.
    fn play(&mut self, keys: &str, seconds: f64) -> Outcome {
        let link = self.session.read(&format!("lab=spiking&{keys}"), Vec::new()).unwrap();
        self.job.update(&link).unwrap();
        for _ in 0..(100.0 * seconds) as usize {
            assert!(!self.job.advance().unwrap());
        }
        self.job.request_preview();
        self.job.advance().unwrap();
        self.job.take_preview().unwrap()
    }

    /// Moves τ₃ in small steps, as a hand does.
    fn drag(&mut self, from: f64, to: f64) -> Outcome {
        for tau3 in homeolab_core::solve::geomspace(from, to, 15) {
            self.play(&format!("tau3={tau3}s"), 0.1);
        }
        self.play(&format!("tau3={to}s"), 6.0)
    }
}

#[test]
fn dragging_tau3_breaks_the_network_and_mends_it_again_and_again() {
    let mut live = Live::start();
    for _ in 0..2 {
        let broken = live.drag(0.38, 0.064);
        assert!(broken.view.verdict.sentence.starts_with("The network oscillates at 4"));
        assert!((number(&broken, "oscillation") - 1.39).abs() < 0.1, "unlike a run that starts at 64 ms");
        assert!(live.drag(0.064, 0.38).view.verdict.sentence.starts_with("Stable"));
    }
}

#[test]
fn input_and_recurrence_act_on_the_running_network_and_other_changes_restart_it() {
    let mut live = Live::start();
    let mut rate = |keys| number(&live.play(&format!("homeostasis=false&{keys}"), 3.0), "rate");
    let (rest, amplified, alone) = (rate("step=0"), rate("step=2"), rate("step=2&w=0"));
    assert!((rest - 4.0).abs() < 0.5 && (amplified - 27.5).abs() < 1.0 && (alone - 7.5).abs() < 0.5);
    assert!(live.job.progress() > 8.9);
    live.play("n=500", 1.0);
    assert!(live.job.progress() < 1.1);
}

#[test]
fn the_live_picture_scrolls_without_growing() {
    let mut live = Live::start();
    let (early, late) = (live.play("n=200", 20.0), live.play("n=200", 60.0));
    let (from, to) = late.view.figures[1].panels[0].x.range.unwrap();
    assert!((to - from - 8.0).abs() < 1e-9 && (to - live.job.progress()).abs() < 1e-9 && to > 79.0);
    assert!(coordinates(&late).len() < coordinates(&early).len() * 11 / 10);
}

#[test]
fn previews_fill_a_fixed_time_axis_and_neither_they_nor_the_cache_change_the_result() {
    let (keys, mut session) = ("n=1000&duration=4s", Session::default());
    start(&mut session, &format!("{keys}&w=0.3")).finish(|_| {}).unwrap();
    let (mut job, mut sizes) = (start(&mut session, keys), Vec::new());
    loop {
        job.request_preview();
        if job.advance().unwrap() {
            break;
        }
        let preview = job.take_preview().unwrap();
        assert_eq!(preview.view.figures[1].panels[0].x.range, Some((0.0, 4.0)));
        sizes.push(coordinates(&preview).len());
    }
    assert!(sizes.len() > 5 && sizes.is_sorted_by(|a, b| a < b));
    assert!(job.into_outcome() == run(keys));
}

#[test]
fn corners_of_the_ranges_give_finite_figures() {
    for corner in [
        "w=0.95&goal=1&sigma=300&tau_syn=1ms&step=20&homeostasis=false",
        "w=0.95&goal=20&sigma=40&tau1=1ms&tau2=2s&tau3=10ms&h=20&step=-20",
        "w=1e-300&goal=1&sigma=40&tau1=100ms&tau2=5ms&tau3=100s&h=0.05&step=1e-320",
        "w=0.95&goal=1&sigma=40&tau2=2s&tau3=10ms&h=20&step=20&sensor=population",
        "mode=lag&ws=0.8,0&goal=1&sigma=40&step=-20",
        "mode=lag&ws=0&step=1e-320",
    ] {
        let outcome = run(&format!("n=200&duration=4s&{corner}"));
        assert!(coordinates(&outcome).iter().all(|x| x.is_finite()), "{corner}");
        assert!(!outcome.view.verdict.sentence.contains("none"), "{corner}");
    }
}

#[test]
fn too_many_synapses_are_refused_with_the_largest_size_that_fits() {
    let error = crate::run("lab=spiking&n=100000&indegree=1000", &[]).err().unwrap();
    assert!(error.key() == "n" && error.to_string().contains("n up to 50000"));
}
