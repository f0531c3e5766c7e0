//! What the labs make of a file beyond reading it: its menus, its units, and the links that it leads to.

use homeolab_labs::host::Session;
use homeolab_schema::{Datum, Error, Menu, Outcome, Preview};

fn run(link: &str, param: &str, file: &[u8]) -> Result<Outcome, Error> {
    let mut session = Session::default();
    let link = session.read(link, vec![(param.to_owned(), file.to_vec())])?;
    session.start(&link)?.finish(|_| {})
}

fn number(outcome: &Outcome, name: &str) -> f64 {
    outcome
        .value(name)
        .and_then(Datum::number)
        .unwrap_or_else(|| panic!("{name} is no number: {:?}", outcome.view.verdict))
}

fn input(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../tests/cases/inputs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn preview(link: &str, param: &str, file: &[u8]) -> Preview {
    let shown = match run(link, param, file) {
        Ok(outcome) => outcome.view.file.map(|preview| *preview),
        Err(fault) => fault.preview().cloned(),
    };
    shown.unwrap_or_else(|| panic!("{link} shows no preview"))
}

fn chosen(menu: &Menu) -> Option<&str> {
    Some(&menu.choices[menu.chosen?].label)
}

#[test]
fn a_column_takes_the_part_that_is_chosen_for_it() {
    for (link, param, name) in [
        ("lab=network", "matrix", "file-transmitter.csv"),
        ("lab=network", "matrix", "file-several-numbers.csv"),
        ("lab=network", "matrix", "file-four-columns.csv"),
        ("lab=nonlinear&duration=10ms", "fi_curve", "file-curve-columns.csv"),
        ("lab=recovery", "data", "data-summary.csv"),
        ("lab=recovery", "data", "data-tidy-gaps.csv"),
        ("lab=fi_change", "data", "data-fi-block.csv"),
        ("lab=fi_change", "data", "experiment-mice.csv"),
    ] {
        let file = input(name);
        for (column, menu) in preview(link, param, &file).columns.iter().enumerate() {
            // A column that is let go may be the only one left for a part.
            for choice in menu.choices.iter().filter(|choice| choice.label != "left out") {
                let after = preview(&format!("{link}&{}", choice.keys), param, &file);
                assert_eq!(
                    chosen(&after.columns[column]),
                    Some(&choice.label[..]),
                    "{name}: {}",
                    choice.keys
                );
            }
        }
    }
}

#[test]
fn a_curve_keeps_its_unit_and_its_goal_avoids_a_flat_step() {
    let curve = b"Current (nA),Rate (Hz)\n0,0\n1,10\n2,10\n3,20";
    let outcome = run("lab=nonlinear&duration=100ms", "fi_curve", curve).unwrap();
    assert_eq!([number(&outcome, "goal_used"), number(&outcome, "slope")], [5.0, 10.0]);
    assert_eq!(outcome.value("input_unit"), Some(&Datum::from("nA")));
    assert!(outcome.view.verdict.sentence.contains("10 Hz per nA"), "{:?}", outcome.view.verdict);
    let mut series = outcome.view.figures.iter().flat_map(|figure| figure.series());
    let inputs = &series.find(|series| series.name == "measured").unwrap().columns[0];
    assert_eq!((inputs.quantity, inputs.unit), ("Current", "nA"));
}

#[test]
fn the_loop_of_a_recovery_overshoots_as_the_fit_does() {
    let recovery = crate::support::run("lab=recovery").unwrap();
    let Some(Datum::Word(link)) = recovery.value("loop_link") else { panic!("there is no link") };
    let course = crate::support::run(link).unwrap();
    let overshoot = (number(&course, "rate_max") - 1.0) / (1.0 - number(&course, "rate_min"));
    assert!((overshoot - number(&recovery, "overshoot")).abs() < 0.01, "{overshoot}");
}

#[test]
fn a_made_up_table_reads_back_as_the_same_experiment() {
    for link in ["lab=recovery", "lab=fi_change", "lab=amplitudes"] {
        let made_up = crate::support::run(link).unwrap();
        let read = run(link, "data", made_up.view.downloads[0].text.as_bytes()).unwrap();
        let differing = made_up.values.iter().zip(&read.values).filter(|(one, other)| one != other);
        assert_eq!(differing.map(|pair| &pair.0.0[..]).collect::<Vec<_>>(), ["made_up"]);
        assert_eq!(read.warnings, [""; 0]);
    }
}

#[test]
fn recordings_that_leave_a_choice_name_its_key() {
    for (table, key) in [
        ("time (h),a\n0,1\n0,2\n1,3", "series_column"),
        ("culture,time (h),rate,bursts\na,0,1,2\na,1,2,3", "y_column"),
        ("time (h:min),a\n0,1\n1,2", "time_unit"),
    ] {
        assert_eq!(run("lab=recovery", "data", table.as_bytes()).unwrap_err().key(), key, "{table}");
    }
}
