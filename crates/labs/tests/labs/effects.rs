//! A parameter has an effect, or its lab says that it has none.

use crate::plausible::{Run, on_control};
use crate::support::{check_all, every_lab, quick_link};
use homeolab_core::random::Random;
use homeolab_schema::figure::Shape;
use homeolab_schema::{Kind, Link, Outcome, Param};

/// It acts only on a large network, and a slight change of the tolerance ends a search at the same trial.
const DORMANT: [&str; 2] = ["all_roots", "tolerance"];

/// All that a reader gets, but for the link and the diagram, which show the settings themselves.
fn seen(mut run: Run) -> String {
    run.outcome.view.figures.retain(|figure| figure.shape != Shape::Diagram);
    format!("{:?}", Outcome { link: String::new(), methods: String::new(), ..run.outcome })
}

/// Whether some value of `param` changes what `link` gives. `None` if no other value could be tried.
fn has_effect(link: &Link, before: &str, param: &Param) -> Option<bool> {
    let (now, mut random) = (link.get(&param.name)?, Random::new(1, 0));
    let others =
        (0..if link.uses(param) { 8 } else { 1 }).filter_map(|_| on_control(param, now, &mut random));
    let others = others.filter(|other| *other != param.write(now));
    let mut runs = others.filter_map(|other| Run::of(&format!("{link}&{}={other}", param.name))).peekable();
    runs.peek()?;
    Some(runs.any(|run| seen(run) != before))
}

/// The quick link of each lab, and that link with each other word of each choice and switch.
fn settings() -> Vec<(String, String)> {
    let mut links = Vec::new();
    // What acts in a typed model is for its author to say.
    for (_, lab) in every_lab().into_iter().filter(|(_, lab)| lab.shaped_by.is_empty()) {
        let base = quick_link(lab);
        links.push(base.to_string());
        for (param, now) in base.entries().filter(|(param, _)| base.uses(param)) {
            let words: Vec<String> = match param.kind {
                Kind::Switch => vec!["true".into(), "false".into()],
                Kind::Choice => param.words.iter().map(ToString::to_string).collect(),
                _ => continue,
            };
            let others = words.into_iter().filter(|word| *word != param.write(now));
            links.extend(others.map(|word| format!("{base}&{}={word}", param.name)));
        }
    }
    links.into_iter().map(|link| (link.clone(), link)).collect()
}

/// By default it tries the parameters that declare a condition, and with `HOMEOLAB_EFFECTS=all` every one.
#[test]
fn a_parameter_acts_just_when_its_lab_says_so() {
    let is_full = std::env::var("HOMEOLAB_EFFECTS").is_ok();
    check_all(&settings(), |text| {
        let Some(run) = Run::of(text) else { return Ok(()) };
        let idle: Vec<_> = run.outcome.view.idle.iter().map(|(name, _)| name.clone()).collect();
        let (link, before) = (run.link.clone(), seen(run));
        let is_tried = |param: &&Param| is_full || param.only_if.is_some() || param.idle_cases().count() > 0;
        let is_wrong = |param: &&Param| match link.uses(param) {
            true if idle.iter().any(|name| param.name == *name) => false,
            true => !DORMANT.contains(&&*param.name) && has_effect(&link, &before, param) == Some(false),
            false => has_effect(&link, &before, param) == Some(true),
        };
        let wrong = link.lab.params.iter().filter(is_tried).filter(is_wrong);
        let wrong: Vec<_> =
            wrong.map(|param| format!("{} (said to act: {})", param.name, link.uses(param))).collect();
        if wrong.is_empty() { Ok(()) } else { Err(wrong.join(", ")) }
    });
}
