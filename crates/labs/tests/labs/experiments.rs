//! One experiment gives one result, in whichever layout it is written.

use homeolab_labs::host::Session;
use homeolab_schema::{Cells, Datum, Error, Outcome};

fn run(link: &str, table: &str) -> Result<Outcome, Error> {
    let mut session = Session::default();
    let link = session.read(link, vec![("data".to_owned(), table.into())])?;
    session.start(&link)?.finish(|_| {})
}

fn number(outcome: &Outcome, name: &str) -> f64 {
    outcome
        .value(name)
        .and_then(Datum::number)
        .unwrap_or_else(|| panic!("no {name}: {:?}", outcome.view.verdict))
}

const GROUPS: [&str; 6] = ["WT", "WT", "WT", "KO", "KO", "KO"];

/// WT returns to its baseline with a time constant of 8 h, and KO to 70% of it with 12 h.
fn rate(well: usize, hour: i32) -> String {
    let (tau, plateau) = if well < 3 { (8.0, 1.0) } else { (12.0, 0.7) };
    let tau = tau * [0.9, 1.0, 1.0 / 0.9][well % 3];
    let share = if hour < 0 { 1.0 } else { plateau + (0.3 - plateau) * libm::exp(-f64::from(hour) / tau) };
    format!("{:.5}", (3.0 + well as f64) * share)
}

fn hours() -> impl Iterator<Item = i32> {
    (-4..=72).step_by(4)
}

fn wide(header: &str, time: impl Fn(i32) -> String) -> String {
    let row = |hour| (0..6).fold(time(hour), |row, well| format!("{row},{}", rate(well, hour)));
    hours().fold(header.to_owned(), |table, hour| format!("{table}\n{}", row(hour)))
}

fn tidy(header: &str, row: impl Fn(usize, i32) -> String) -> String {
    let rows = (0..6).flat_map(|well| hours().map(move |hour| (well, hour)));
    rows.fold(header.to_owned(), |table, (well, hour)| {
        format!("{table}\n{},{}", row(well, hour), rate(well, hour))
    })
}

fn lying(corner: &str, time: impl Fn(i32) -> String, labels: impl Fn(usize) -> String) -> String {
    let row = |well| hours().fold(labels(well), |row, hour| format!("{row},{}", rate(well, hour)));
    let header = hours().fold(corner.to_owned(), |header, hour| format!("{header},{}", time(hour)));
    (0..6).fold(header, |table, well| format!("{table}\n{}", row(well)))
}

fn clean() -> String {
    tidy("genotype,well,time (h),rate", |well, hour| format!("{},w{well},{hour}", GROUPS[well]))
}

#[test]
fn every_layout_gives_the_same_comparison() {
    let plain = |hour: i32| hour.to_string();
    let names = "WT_1,WT_2,WT_3,KO_1,KO_2,KO_3";
    let stamp = |hour: i32| (3 + (hour + 4) / 24, (hour + 4) % 24);
    let once = |text: &str, is_first: bool| if is_first { text.to_owned() } else { String::new() };
    let layouts = [
        ("", clean()),
        ("", wide(&format!("Hours after TTX,{names}"), plain)),
        ("", wide("Time (h),WT,,,KO,,", plain)),
        ("", wide("Time (h),WT,WT,WT,KO,KO,KO", plain)),
        ("", wide("Time (h),WT,WT.1,WT.2,KO,KO.1,KO.2", plain)),
        ("", wide("Plate 7 of March\nTime (h),WT,,,KO,,\n,A1,A2,A3,B1,B2,B3", plain)),
        ("", wide(",WT,,,KO,,\nTime (h),1,2,3,1,2,3", plain)),
        ("", wide("Time (h),A1,A2,A3,B1,B2,B3\nGenotype,WT,WT,WT,KO,KO,KO", plain)),
        ("", wide("genotype,WT,WT,WT,KO,KO,KO\nwell,a,b,c,d,e,f\ntime (h),,,,,,", plain)),
        (
            "",
            wide(&format!("Timepoint,{names}"), |hour| {
                if hour < 0 { "Baseline".into() } else { format!("{hour} h") }
            }),
        ),
        ("&onset=4h", wide(&format!("Elapsed,{names}"), |hour| format!("{}:00:00", hour + 4))),
        (
            "&onset=4h",
            wide(&format!("Date,{names}"), |hour| {
                format!("{:02}.05.2025 {:02}:00", stamp(hour).0, stamp(hour).1)
            }),
        ),
        (
            "&onset=4h",
            wide(&format!("Date,Time,{names}"), |hour| {
                format!("2025-05-{:02},{:02}:00", stamp(hour).0, stamp(hour).1)
            }),
        ),
        (
            "",
            lying(
                "Genotype,Well",
                |hour| format!("{hour}h"),
                |well| format!("{},w{well}", once(GROUPS[well], well % 3 == 0)),
            ),
        ),
        ("", lying("Time (h)", plain, |well| format!("{} {}", GROUPS[well], well % 3 + 1))),
        (
            "",
            tidy("Genotype,Well,Time (h),Rate", |well, hour| {
                format!(
                    "{},{},{hour}",
                    once(GROUPS[well], well % 3 == 0 && hour < 0),
                    once(&format!("A{}", well % 3), hour < 0)
                )
            }),
        ),
        (
            "",
            tidy("Group,Mouse ID,Time (min),Mean firing rate (Hz)", |well, hour| {
                format!("{},{well},{}", GROUPS[well], 60 * hour)
            }),
        ),
        (
            "",
            tidy("condition,well,time (h),rate", |well, hour| {
                format!("{},w{well},{hour}", if hour < 0 { "baseline" } else { GROUPS[well] })
            }),
        ),
        (
            "&group_column=line",
            tidy("line,well,time (h),rate", |well, hour| format!("{},w{well},{hour}", GROUPS[well])),
        ),
    ];
    let difference = 0.7 - 1.0
        + [0.9, 1.0, 1.0 / 0.9]
            .map(|pace| 0.7 * libm::exp(-9.0 / pace) - 0.4 * libm::exp(-6.0 / pace))
            .iter()
            .sum::<f64>()
            / 3.0;
    for (keys, table) in layouts {
        let start: String = table.chars().take(150).collect();
        let outcome =
            run(&format!("lab=recovery{keys}"), &table).unwrap_or_else(|fault| panic!("{start}: {fault}"));
        assert_eq!(["group_count", "unit_count"].map(|name| number(&outcome, name)), [2.0, 3.0], "{start}");
        assert!(
            (number(&outcome, "half_time") / (8.0 * 3600.0 * std::f64::consts::LN_2) - 1.0).abs() < 1e-3,
            "{start}"
        );
        assert!((number(&outcome, "half_time_ratio") - 1.5).abs() < 1e-3, "{start}");
        assert!((number(&outcome, "level_difference") - difference).abs() < 1e-5, "{start}");
    }
}

#[test]
fn the_tables_hold_each_series_and_each_group() {
    let outcome = run("lab=recovery&groups=KO,WT&exclude=w0", &clean()).unwrap();
    let cells = |table: &str, name: &str| {
        outcome.table(table).unwrap().columns.iter().find(|column| column.name == name).unwrap().cells.clone()
    };
    assert_eq!(
        cells("series", "series"),
        Cells::Texts(["w3", "w4", "w5", "w1", "w2"].map(String::from).into())
    );
    assert_eq!(cells("series", "baseline"), Cells::Numbers(vec![6.0, 7.0, 8.0, 4.0, 5.0]));
    assert_eq!(cells("groups", "n"), Cells::Numbers(vec![3.0, 2.0]));
    let sentence = &outcome.view.results_sentence;
    assert!(sentence.contains("KO (n = 3 wells)") && sentence.contains("Welch"), "{sentence}");
}

#[test]
fn groups_of_the_same_animals_are_paired() {
    let table = |mouse: fn(usize) -> usize| {
        tidy("genotype,mouse,time (h),rate", |well, hour| format!("{},m{},{hour}", GROUPS[well], mouse(well)))
    };
    let [paired, apart] =
        [table(|well| well % 3), table(|well| well)].map(|table| run("lab=recovery", &table).unwrap());
    // Each mouse has the same ratio, which only the pairs show. Welch's t is ln 1.5 / (ln(1/0.9) √(2/3)), at 4 degrees.
    assert!(number(&paired, "half_time_ratio_p") < 1e-5);
    assert!((number(&apart, "half_time_ratio_p") - 0.00922).abs() < 1e-4);
}

#[test]
fn what_is_in_doubt_is_refused_with_the_key_that_settles_it() {
    let stages =
        tidy("state,well,time (h),rate", |well, hour| format!("{},w{},{hour}", GROUPS[well], well % 3));
    let clock = wide("Time,a,b,c,d,e,f", |hour| format!("{:02}:00", (hour + 24) % 24));
    for (link, table, key) in [
        ("lab=recovery", &stages[..], "group_column"),
        ("lab=recovery", &clock, "data"),
        ("lab=recovery&groups=WT,het", &clean(), "groups"),
        ("lab=recovery&exclude=w9", &clean(), "exclude"),
        ("lab=recovery&vehicle=DMSO", &clean(), "vehicle"),
        ("lab=recovery&tables=spikes", &clean(), "tables"),
        (
            "lab=recovery",
            "Time (h),WT,,,KO,,\n,Mean,SD,N,Mean,SD,N\n0,1,0.1,5,2,0.1,6\n4,2,0.3,5,3,0.2,6",
            "y_column",
        ),
        ("lab=amplitudes", "cell,amplitude\na,5\na,6\nb,7\nb,8", "group_column"),
    ] {
        assert_eq!(run(link, table).unwrap_err().key(), key, "{link}");
    }
}

#[test]
fn rates_in_kilohertz_are_read_as_hertz() {
    let table = |unit: &str, size: f64| {
        let points = (0..6).flat_map(|cell| (0..12).map(move |step| (cell, 25 * step)));
        points.fold(format!("Sweep,condition,cell,Current (pA),Rate ({unit})"), |table, (cell, current)| {
            let rate = (0.1 * f64::from(current - 110 + 10 * cell)).max(0.0) / size;
            format!("{table}\n{},{},c{cell},{current},{rate:e}", current / 25, GROUPS[cell as usize])
        })
    };
    for table in [table("Hz", 1.0), table("kHz", 1000.0)] {
        let outcome = run("lab=fi_change", &table).unwrap();
        assert!((number(&outcome, "shift") + 30.0).abs() < 0.01, "{:?}", outcome.view.verdict);
        assert!(
            (number(&outcome, "rate_change") - 2.027778).abs() < 1e-5,
            "{:?}",
            outcome.value("rate_change")
        );
    }
}
