//! What the tests share.

use homeolab_labs::host::{Session, catalogue};
use homeolab_schema::link::pack::File;
use homeolab_schema::{Datum, Error, Kind, LabSpec, Link, Outcome, Value};
use std::panic::{RefUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock};

pub fn parse(link: &str) -> Result<Link, Error> {
    Link::parse_as(link, &Session::default().describe(link, Vec::new())?, catalogue())
}

pub fn run(link: &str) -> Result<Outcome, Error> {
    let mut session = Session::default();
    let link = session.read(link, Vec::new())?;
    session.start(&link)?.finish(|_| {})
}

/// A link of the lab `model`.
pub fn typed(text: &str, keys: &str) -> String {
    format!("lab=model&{keys}#equations={}", File::new("equations", text.into()).unwrap().token())
}

#[track_caller]
pub fn number(outcome: &Outcome, name: &str) -> f64 {
    outcome.value(name).and_then(Datum::number).unwrap_or_else(|| panic!("{} has no {name}", outcome.link))
}

#[track_caller]
pub fn list(outcome: &Outcome, name: &str) -> Vec<f64> {
    let items = outcome
        .value(name)
        .and_then(Datum::items)
        .unwrap_or_else(|| panic!("{} has no {name}", outcome.link));
    items.iter().filter_map(Datum::number).collect()
}

pub fn json(outcome: &Outcome) -> String {
    serde_json::to_string(&outcome.result()).unwrap()
}

#[track_caller]
pub fn check_refused(link: &str, words: &[&str]) {
    let Err(fault) = run(link) else { panic!("{link} was accepted") };
    let message = fault.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{link} gave: {message}");
    assert!(!message.contains('\n'), "{link} gave more than one line");
}

/// Checks `items` on all cores, and fails with every fault and panic, each under its item's name.
#[track_caller]
pub fn check_all<T: Sync + RefUnwindSafe>(
    items: &[(String, T)],
    check: impl Fn(&T) -> Result<(), String> + Sync + RefUnwindSafe,
) {
    assert!(!items.is_empty(), "there is nothing to check");
    let (rest, faults) = (Mutex::new(items.iter()), Mutex::new(Vec::new()));
    let next = || rest.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some((name, item)) = next() {
                    let checked = catch_unwind(|| check(item)).unwrap_or_else(|panic| {
                        let said = panic
                            .downcast_ref::<String>()
                            .map(String::as_str)
                            .or(panic.downcast_ref().copied());
                        Err(format!("panicked: {}", said.unwrap_or_default()))
                    });
                    faults.lock().unwrap().extend(checked.err().map(|fault| format!("{name}\n    {fault}")));
                }
            });
        }
    });
    let faults = faults.into_inner().unwrap();
    assert!(faults.is_empty(), "{} of {} failed:\n{}", faults.len(), items.len(), faults.join("\n"));
}

/// Each with all that its default text adds to it.
pub fn every_lab() -> Vec<(String, &'static Arc<LabSpec>)> {
    static LABS: OnceLock<Vec<Arc<LabSpec>>> = OnceLock::new();
    let describe =
        |lab: &Arc<LabSpec>| Session::default().describe(&format!("lab={}", lab.name), Vec::new()).unwrap();
    let labs = LABS.get_or_init(|| catalogue().labs().map(describe).collect());
    labs.iter().map(|lab| (lab.name.to_string(), lab)).collect()
}

/// A quick link of any lab: it halves whichever number saves most by the lab's own estimate, again and again.
pub fn quick_link(lab: &Arc<LabSpec>) -> Link {
    let cost = |link: &Link| Session::default().start(link).map_or(f64::INFINITY, |job| job.estimate());
    let mut link = Link::defaults(lab);
    while cost(&link) > 0.03 {
        let halved = link.entries().enumerate().filter_map(|(row, (param, value))| {
            let Value::Number(x) = value else { return None };
            let (half, mut other) =
                (if param.kind == Kind::Whole { (x / 2.0).ceil() } else { x / 2.0 }, link.clone());
            other.values[row] = Value::Number(half);
            param.contains(half).then(|| (cost(&other), other))
        });
        match halved.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((seconds, cheaper)) if seconds < 0.9 * cost(&link) => link = cheaper,
            _ => break,
        }
    }
    link
}

/// What any finished outcome must be like.
pub fn check_outcome(link: &Link, outcome: &Outcome) -> Result<(), String> {
    use homeolab_schema::ResultKind;
    let view = &outcome.view;
    let mut sentences = outcome.warnings.iter().chain(&view.notes).chain([&view.verdict.sentence]);
    if let Some(sentence) = sentences.find(|sentence| sentence.is_empty() || sentence.contains("NaN")) {
        return Err(format!("it says {sentence:?}"));
    }
    for (name, datum) in &outcome.values {
        let items = datum.items().unwrap_or(std::slice::from_ref(datum));
        let result = link.lab.result(name).filter(|_| link.sweep.is_none());
        let as_declared = result.is_none_or(|result| match datum {
            Datum::Null => true,
            Datum::Number(_) => result.kind == ResultKind::Number,
            Datum::List(_) => result.kind == ResultKind::List,
            Datum::Switch(_) => result.kind == ResultKind::Switch,
            Datum::Word(word) => {
                result.kind == ResultKind::Text || result.words.iter().any(|known| known == *word)
            }
        });
        if !as_declared || items.iter().filter_map(Datum::number).any(|x| !x.is_finite()) {
            return Err(format!("{name} is {datum:?}"));
        }
    }
    let declared = link.sweep.as_ref().map_or_else(
        || link.lab.figures.iter().map(|figure| figure.name.as_ref()).collect(),
        |sweep| sweep.figure_names(),
    );
    let drawn: Vec<_> = view.figures.iter().map(|figure| figure.name.as_str()).collect();
    if let Some(name) = drawn.iter().find(|name| !declared.contains(name)) {
        return Err(format!("the figure {name} is not declared"));
    }
    let series: Vec<_> = view.figures.iter().flat_map(|figure| figure.series()).collect();
    for series in &series {
        let fits = match series
            .columns
            .iter()
            .map(|column| (column.name, column.values.len()))
            .collect::<Vec<_>>()[..]
        {
            [(_, x), (_, y), ("z", z)] => x * y == z,
            ref columns => columns.iter().all(|column| column.1 == columns[0].1),
        };
        if !fits {
            return Err(format!("the columns of the series {} differ in length", series.name));
        }
    }
    for offer in &view.offers {
        // An offer that names a lab is a whole link. The keys of any other belong to this run's lab and text.
        let parsed = match offer.keys.starts_with("lab=") {
            true => parse(&offer.keys),
            false => Link::parse_as(&offer.keys, &link.lab, catalogue()),
        };
        parsed.map_err(|fault| format!("the offer {}: {fault}", offer.label))?;
    }
    check_unique("figure", drawn)?;
    check_unique("series", series.iter().map(|series| series.name).collect())
}

pub fn check_unique(what: &str, mut names: Vec<&str>) -> Result<(), String> {
    names.sort_unstable();
    names
        .windows(2)
        .find(|pair| pair[0] == pair[1])
        .map_or(Ok(()), |pair| Err(format!("the {what} {} stands twice", pair[0])))
}
