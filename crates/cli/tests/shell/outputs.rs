//! What `homeolab run` writes, and where.

use crate::{HOMEOLAB, Shell};
use std::process::{Command, Stdio};

#[test]
fn samples_are_written_as_a_plain_table() {
    let shell = Shell::new("samples");
    shell.stdout("run lab=loop&duration=1s&sample=250ms --samples course.csv");
    let table = shell.read("course.csv");
    assert!(table.starts_with("time (s),rate (Hz),"), "{table}");
    let times: Vec<_> = table.lines().skip(1).filter_map(|row| row.split(',').next()).collect();
    assert_eq!(times, ["0", "0.25", "0.5", "0.75", "1"]);
    shell.check_refused("run lab=loop --samples course.csv", "sample=10ms");
    shell.check_refused("run lab=loop&duration=1d&sample=1ms", "sample: ");
    shell.check_refused("run lab=mean_field&sample=1ms", "no time course");
}

#[test]
fn no_output_overwrites_an_input_and_a_bad_path_is_noticed_first() {
    let shell = Shell::new("overwrite");
    shell.write("w.csv", "0,0.5\n0.5,0\n");
    shell.check_refused("run lab=network --file matrix=w.csv --csv ./w.csv", "is an input");
    assert_eq!(shell.read("w.csv"), "0,0.5\n0.5,0\n");
    shell.check_refused("run lab=loop --csv a.svg --svg a.svg", "writes");
    // This sweep would take hours.
    let long = "run lab=spiking&sweep_x=w:0:0.9:500&sweep_y=tau3:1s:2s:500&measure=rate";
    for flags in ["--csv .", "--csv w.csv/map.csv", "--svg w.csv"] {
        assert_eq!(shell.call(&format!("{long} {flags}")).status.code(), Some(1), "{flags}");
    }
}

#[test]
fn the_summary_leaves_a_packed_file_out() {
    let shell = Shell::new("summary");
    let row = |i: u32| {
        (0..30).map(|j| format!("0.0{}", (i * 31 + j * j * 17 + i * j) % 97)).collect::<Vec<_>>().join(",")
    };
    shell.write("w.csv", &(0..30).map(row).collect::<Vec<_>>().join("\n"));
    let summary = shell.stdout("run lab=network --file matrix=w.csv");
    assert!(summary.lines().next().unwrap().len() < 120, "{summary}");
}

#[test]
fn a_figure_for_a_paper_has_its_size_and_the_detail_of_its_range() {
    let shell = Shell::new("paper");
    let whole = "lab=loop&tau3=5ms&duration=60s&show=time_course";
    let zoomed = format!("{whole}&time_course.x=50s:50.2s&time_course.y_title=r_E");
    let [whole, zoomed] = [whole, &zoomed].map(|link| {
        let json =
            shell.stdout(&format!("run {link} --json --svg f.svg --width 85mm --height 60mm --font 8pt"));
        serde_json::from_str::<serde_json::Value>(&json).unwrap()
    });
    assert!(shell.read("f.svg").contains(r#"width="85mm" height="60mm""#));
    let svg = shell.read("f.svg");
    let mut with_subscripts = svg.lines().filter(|line| line.contains("<tspan")).peekable();
    // CairoSVG would centre each span by itself.
    assert!(
        with_subscripts.peek().is_some() && with_subscripts.all(|line| line.contains(r#"anchor="start""#))
    );
    assert_eq!(whole["values"], zoomed["values"]);
    let times = zoomed["series"]["rate"]["x"].as_array().unwrap().iter().filter_map(|time| time.as_f64());
    assert!(times.filter(|time| (50.0..50.2).contains(time)).count() > 500);
    shell.check_refused("run lab=loop --svg f.svg --width 3mm", "--width: ");
    shell.check_refused("run lab=loop&time_curse.x=0:1", "time_course");
}

#[test]
fn a_sweep_of_a_list_exports_every_entry_and_runs_again_from_its_table() {
    let shell = Shell::new("entries");
    shell.stdout(
        "run lab=dual&preset=cannon_2c&sweep_x=tau_g:100s:10000s:3:log&measure=eigen_re --csv sweep.csv",
    );
    assert!(
        shell
            .read("sweep.csv")
            .starts_with("tau_g (s),eigen_re (1/s),eigen_re.0 (1/s),eigen_re.1 (1/s),link")
    );
    assert_eq!(shell.stdout("run sweep.csv --csv -"), shell.read("sweep.csv"));
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_leaves_no_draft_and_no_cut_file() {
    let shell = Shell::new("interrupted");
    let names = || {
        std::fs::read_dir(&shell.0).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap())
    };
    let words = "run lab=loop&duration=100s&sample=1ms --samples course.csv".split(' ');
    let mut run =
        Command::new(HOMEOLAB).args(words).current_dir(&shell.0).stdout(Stdio::null()).spawn().unwrap();
    while names().next().is_none() && run.try_wait().unwrap().is_none() {}
    Command::new("sh").args(["-c", &format!("kill -INT {}", run.id())]).status().unwrap();
    run.wait().unwrap();
    for name in names() {
        assert_eq!(name, "course.csv");
        assert_eq!(shell.read(&name).lines().count(), 100_002);
    }
}
