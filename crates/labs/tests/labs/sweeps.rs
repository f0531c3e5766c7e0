//! A sweep is its single runs, however it is cut up.

use crate::support::{check_all, check_refused, every_lab, json, parse, quick_link, run};
use homeolab_labs::host::{Session, steady_clock};
use homeolab_schema::batch::{Batch, Runs};
use homeolab_schema::figure::Mark;
use homeolab_schema::link::sweep::Span;
use homeolab_schema::{Datum, Outcome, ResultKind, Value};
use homeolab_sweep::{Cell, Collection, Plan};
use std::sync::Arc;

const SMALL_NETWORK: &str =
    "lab=synapse_loss&n_e=80&n_i=20&k_e=20&k_i=5&source_targets=40&duration=200ms&twin=false";

fn list(outcome: &Outcome, name: &str) -> Vec<Datum> {
    outcome.value(name).and_then(Datum::items).unwrap_or_else(|| panic!("{name} is no list")).to_vec()
}

fn plan(link: &str) -> Arc<Plan> {
    Arc::new(Plan::new(&parse(link).unwrap()).unwrap())
}

fn batch(plan: &Arc<Plan>, runs: Runs) -> Batch {
    let mut share = Session::default().share(Arc::clone(plan), runs, steady_clock);
    while !share.advance() {}
    share.into_batch()
}

fn collect(link: &str, count: usize) -> Collection {
    let mut collection = Collection::new(plan(link));
    collection.add(&batch(collection.plan(), Runs::all(count)));
    collection
}

#[test]
fn cells_equal_single_runs_with_x_fastest() {
    let sweep =
        run("lab=loop&tau1=20ms&sweep_x=w:0:0.9:4&sweep_y=tau3:10ms:10s:3:log&measure=growth_rate,verdict")
            .unwrap();
    assert_eq!(list(&sweep, "x"), [0.0, 0.3, 0.6, 0.9].map(Datum::Number));
    let (xs, ys) = (list(&sweep, "x"), list(&sweep, "y"));
    let cells = ys.iter().flat_map(|y| xs.iter().map(move |x| (x, y)));
    for (index, (x, y)) in cells.enumerate() {
        let single =
            run(&format!("lab=loop&tau1=20ms&w={}&tau3={}s", x.number().unwrap(), y.number().unwrap()))
                .unwrap();
        for name in ["growth_rate", "verdict"] {
            assert_eq!(Some(&list(&sweep, name)[index]), single.value(name));
        }
    }
}

/// Labs skip the work for results that are not asked for, which must not change those that are.
#[test]
fn every_result_of_every_lab_is_the_same_when_measured_alone() {
    check_all(&every_lab(), |lab| {
        let link = quick_link(lab);
        let axis = link.entries().find_map(|(param, value)| match value {
            Value::Number(x) if Span::suits(param) => {
                Some(format!("{0}:{1}:{1}:2", param.name, param.write_one(*x)))
            }
            _ => None,
        });
        let (single, axis) = (run(&link.to_string()).unwrap(), axis.ok_or("no parameter can be an axis")?);
        let is_measure =
            |name: &str| link.lab.result(name).is_none_or(|result| result.kind != ResultKind::Text);
        for (name, datum) in single.values.iter().filter(|(name, _)| is_measure(name)) {
            let wanted =
                if let Datum::List(items) = datum { items.last().unwrap_or(&Datum::Null) } else { datum };
            let swept = collect(&format!("{link}&sweep_x={axis}&measure={name}"), 1).outcome();
            if list(&swept, name)[0] != *wanted {
                return Err(format!(
                    "{link} gives {name} = {wanted:?}, but a sweep {:?}",
                    list(&swept, name)[0]
                ));
            }
        }
        Ok(())
    });
}

#[test]
fn a_list_parameter_becomes_a_list_of_one() {
    let sweep = run("lab=parallel&sweep_x=integrators:1s:3s:2&measure=growth_rate").unwrap();
    assert_eq!(
        Some(&list(&sweep, "growth_rate")[1]),
        run("lab=parallel&integrators=3s").unwrap().value("growth_rate")
    );
}

#[test]
fn a_share_that_is_cut_short_hands_back_exactly_the_rest() {
    let link = format!("{SMALL_NETWORK}&sweep_x=loss:0:1:5&measure=rate");
    let (plan, session) = (plan(&link), Session::default());
    let (mut collection, mut rest) = (Collection::new(Arc::clone(&plan)), plan.runs());
    while rest.count > 0 {
        let mut share = session.share(Arc::clone(&plan), rest, steady_clock);
        share.advance();
        rest = share.cut_short();
        while !share.advance() {}
        collection.add(&share.into_batch());
    }
    assert!(collection.is_complete());
    assert_eq!(json(&collection.outcome()), json(&run(&link).unwrap()));
}

#[test]
fn repeats_step_over_the_trials_and_give_a_mean_and_a_spread() {
    let sweep =
        run(&format!("{SMALL_NETWORK}&seed=5&trials=2&sweep_x=j:1:2:2&measure=rate&repeats=3")).unwrap();
    let single = |seed| {
        run(&format!("{SMALL_NETWORK}&trials=2&j=2&seed={seed}"))
            .unwrap()
            .value("rate")
            .unwrap()
            .number()
            .unwrap()
    };
    let rates = [5, 7, 9].map(single);
    let mean = rates.iter().sum::<f64>() / 3.0;
    let spread = (rates.iter().map(|rate| (rate - mean) * (rate - mean)).sum::<f64>() / 2.0).sqrt();
    assert!(spread > 0.0);
    for (name, wanted) in [("rate", mean), ("rate_sd", spread)] {
        assert!((list(&sweep, name)[1].number().unwrap() / wanted - 1.0).abs() < 1e-12, "{name}");
    }
}

#[test]
fn repeats_leave_nulls_out_and_give_the_commonest_word_and_a_share() {
    for kind in [ResultKind::Word, ResultKind::Switch] {
        let seeded = homeolab_labs::host::catalogue().labs().filter(|lab| lab.param("seed").is_some());
        let mut results = seeded.flat_map(|lab| lab.results.iter().map(move |result| (&lab.name, result)));
        let (lab, result) = results.find(|(_, result)| result.kind == kind).unwrap();
        let mut collection =
            Collection::new(plan(&format!("lab={lab}&sweep_x=seed:1:2:2&repeats=5&measure={}", result.name)));
        let samples = [[1.0, 0.0, f64::NAN, 1.0, 1.0], [f64::NAN; 5]].concat();
        collection.add(&Batch { samples, ..Batch::new(Runs::all(10)) });
        let wanted =
            if kind == ResultKind::Word { Datum::Word(result.words.entry(1).0) } else { Datum::Number(0.75) };
        assert_eq!(list(&collection.outcome(), &result.name), [wanted, Datum::Null]);
    }
}

#[test]
fn a_refused_cell_is_null_with_a_warning() {
    for axis in ["loss:0.5:1.5:2", "v_reset:0:20:2"] {
        let sweep = run(&format!("lab=mean_field&sweep_x={axis}&measure=rate")).unwrap();
        assert!(matches!(list(&sweep, "rate")[..], [Datum::Number(_), Datum::Null]));
        assert!(sweep.warnings[0].contains("refused 1 of 2 runs"), "{:?}", sweep.warnings);
    }
}

#[test]
fn shards_in_any_order_make_the_whole() {
    let link = format!("{SMALL_NETWORK}&sweep_x=loss:0:1.2:3&measure=rate,cv&repeats=2&overlay=j:1,3");
    let (whole, plan) = (run(&link).unwrap(), plan(&link));
    for shards in [2, 5, 13] {
        let mut collection = Collection::new(Arc::clone(&plan));
        (0..shards).rev().for_each(|index| collection.add(&batch(&plan, plan.runs().shard(index, shards))));
        assert_eq!(json(&collection.outcome()), json(&whole));
    }
}

#[test]
fn the_first_runs_fill_the_whole_map_in_blocks() {
    let preview = collect("lab=loop&sweep_x=w:0:0.9:8&sweep_y=tau3:1s:2s:8&measure=growth_rate", 4).preview();
    let Mark::Heat(heat) = &preview.view.figures[0].panels[0].layers[0].mark else { panic!("no map") };
    assert!((0..64).all(|cell| heat.z[cell] == heat.z[cell & 0b100_100]));
    assert!(heat.z[0] != heat.z[4] && heat.z[0] != heat.z[32]);
}

#[test]
fn a_point_in_a_figure_leads_to_its_run() {
    for keys in ["sweep_y=tau3:10s:1s:3:log", "repeats=1", "against=tau3_stable"] {
        let link = format!("lab=loop&sweep_x=w:0:0.9:4&measure=growth_rate&overlay=tau1:5ms,20ms&{keys}");
        let (outcome, plan) = (run(&link).unwrap(), plan(&link));
        for (index, cell) in plan.grid().cells().enumerate() {
            let (x, value) = (plan.grid().xs()[cell.x], |name| list(&outcome, name)[index].number().unwrap());
            let (panel, point) = match plan.grid().ys().get(cell.y) {
                Some(y) => (cell.layer, (x, 1.1 * y)),
                None if plan.sweep.against.is_some() => (0, (value("tau3_stable"), value("growth_rate"))),
                None => (0, (x + 0.1, value("growth_rate"))),
            };
            assert_eq!(plan.cell_at(&outcome.view.figures[0], panel, point), Some(cell), "{link}");
        }
    }
    let plan =
        plan("lab=loop&sweep_x=w:0:0.9:4&sweep_y=tau3:1s:100s:3:log&measure=verdict&show=sweep_verdict");
    assert_eq!(plan.link_of(Cell { x: 1, y: 1, layer: 0 }).unwrap().to_string(), "lab=loop&tau3=10s&w=0.3");
}

#[test]
fn contours_of_another_lab_follow_the_shared_parameters() {
    let sweep = run(&format!(
        "{SMALL_NETWORK}&sweep_x=j:1:3:2&sweep_y=loss:0:0.5:2&measure=rate&contours=mean_field:k_ee:13"
    ))
    .unwrap();
    let line = sweep.view.figures[0].series().find(|series| series.name == "rate_contour:13").unwrap();
    // 13 of the link's 20 inputs are left at a loss of 0.35.
    assert!(
        line.columns[1].values.len() > 2
            && line.columns[1].values.iter().all(|loss| (loss - 0.35).abs() < 1e-12)
    );
}

#[test]
fn bad_sweeps_are_refused_by_their_key() {
    for (keys, words) in [
        ("sweep_x=w:0:0.5", &["sweep_x:", "NAME:FROM:TO:COUNT"][..]),
        ("sweep_x=ww:0:0.5:3", &["sweep_x:", "did you mean w"]),
        ("sweep_x=w:0:0.5:1", &["sweep_x:", "2 to 1000"]),
        ("sweep_x=w:0:0.5:1001", &["sweep_x:", "2 to 1000"]),
        ("sweep_x=w:0:0.5:3:log", &["sweep_x:", "above 0"]),
        ("sweep_x=tau1:-2:-1:3", &["sweep_x:", "out of range"]),
        ("sweep_y=w:0:0.5:3", &["sweep_y:", "axis already"]),
        ("measure=verdikt", &["measure:", "did you mean verdict"]),
        ("measure=", &["measure:", "growth_rate"]),
        ("repeats=2", &["repeats:", "no random numbers"]),
        ("overlay=tau1", &["overlay:", "1 to 8"]),
        ("against=growth_rate", &["against:", "word"]),
        ("contours=loop:growth_rate:0", &["contours:", "sweep_y"]),
        ("sweep_y=tau3:1s:2s:2&contours=mean_field:radius:1", &["contours:", "no parameter w"]),
    ] {
        check_refused(&format!("lab=loop&sweep_x=w:0:0.5:3&measure=verdict&{keys}"), words);
    }
    check_refused("lab=loop&measure=verdict", &["measure:", "sweep_x"]);
    check_refused(
        "lab=synapse_loss&sweep_x=j:1:2:1000&sweep_y=g:1:2:501&repeats=2&measure=rate",
        &["repeats:", "1,000,000"],
    );
}

#[test]
fn an_axis_that_does_nothing_or_replaces_a_list_is_said_to() {
    let warnings = |link| run(link).unwrap().warnings.join(" ");
    assert!(warnings("lab=cascade&sweep_x=stages:3:6:4&measure=w_max").contains("stages has no effect"));
    assert_eq!(warnings("lab=cascade&sweep_x=stages:3:6:4&overlay=family:custom,constant&measure=w_max"), "");
    let list = "lab=parallel&integrators=100ms,1s&sensors=50ms&sweep_x=integrators:1s:2s:3&measure=w_max";
    assert!(warnings(list).contains("one value of integrators, in place of the 2"));
}
