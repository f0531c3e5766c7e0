mod courses;
mod language;
mod random_texts;

use crate::{Model, System, TimeCourse};
use homeolab_core::ode::{Method, Plan, Step, Tolerance};

#[track_caller]
fn system(text: &str) -> System {
    System::new(Model::read(text).unwrap_or_else(|refusal| panic!("{text}\n{refusal}")).into())
}

fn run(system: System, most_steps: u64) -> TimeCourse {
    let (start, total) = (system.model().options.start_time(), system.model().total());
    let plan = Plan::new(start + total, Method::Auto(Tolerance::relative(3e-8)));
    let mut course = TimeCourse::new(system, Plan { start, most_steps, ..plan }, None);
    while course.advance(1000, &mut |_: &Step| {}).is_none() {}
    course
}
