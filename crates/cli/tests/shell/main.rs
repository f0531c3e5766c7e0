//! The binary, as a user meets it.

mod marking;
mod outputs;

use serde_json::Value;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

const HOMEOLAB: &str = env!("CARGO_BIN_EXE_homeolab");
const SWEEP: &str = "lab=mean_field&sweep_x=j:1:3:5&sweep_y=loss:0:1.2:4&measure=rate_e,stable";

/// An empty folder to run commands in.
struct Shell(PathBuf);

impl Shell {
    fn new(name: &str) -> Self {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
        if folder.exists() {
            std::fs::remove_dir_all(&folder).unwrap();
        }
        std::fs::create_dir_all(&folder).unwrap();
        Self(folder)
    }

    fn call(&self, line: &str) -> Output {
        Command::new(HOMEOLAB).args(line.split(' ')).current_dir(&self.0).output().unwrap()
    }

    #[track_caller]
    fn stdout(&self, line: &str) -> String {
        let output = self.call(line);
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn check_refused(&self, line: &str, words: &str) {
        let output = self.call(line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && output.stdout.is_empty(), "{line}: {output:?}");
        assert!(message.contains(words) && message.lines().count() == 1, "{line}: {message}");
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.join(name)).unwrap()
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.join(name), text).unwrap();
    }
}

#[test]
fn the_shell_gives_the_result_of_the_library_on_any_number_of_threads() {
    let shell = Shell::new("threads");
    for link in ["lab=mean_field&j=2", SWEEP] {
        let wanted = serde_json::to_string(&homeolab_labs::run(link, &[]).unwrap()).unwrap();
        for threads in [1, 3] {
            assert_eq!(shell.stdout(&format!("run {link} --json --threads {threads}")).trim_end(), wanted);
        }
    }
    assert!(shell.stdout("run lab=mean_field").contains("6.05 Hz"));
}

#[test]
fn bad_input_exits_2_with_one_message() {
    let shell = Shell::new("refusals");
    shell.write("other.json", "{}");
    shell.check_refused("run lab=mean_field&loss=2 --json", "loss:");
    shell.check_refused("run lab=mean_field --file weights.csv", "NAME=PATH");
    shell.check_refused("run lab=mean_field --file matrix=absent.csv", "matrix: cannot read");
    shell.check_refused("run lab=mean_field --shard 1/2", "no sweep");
    shell.check_refused("run other.json", "carries no link");
    shell.check_refused("labs mean_feild", "did you mean mean_field");
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Command::new(HOMEOLAB).args(["labs", "--json"]).stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn labs_lists_parameters_with_their_limits() {
    let listed: Value = serde_json::from_str(&Shell::new("labs").stdout("labs mean_field --json")).unwrap();
    let first = &listed["labs"][0]["parameters"][0];
    assert_eq!(
        (&first["name"], &first["default"], &first["max"]),
        (&"j".into(), &"1.4".into(), &10.0.into())
    );
}

#[test]
fn exports_carry_their_link_and_run_again() {
    let shell = Shell::new("exports");
    let result = shell.stdout("run lab=mean_field&j=2&loss=0.1 --json --svg all --csv tables/run.csv");
    shell.stdout("run lab=mean_field&j=2&loss=0.1 --svg first.svg");
    shell.write("run.json", &result);
    assert_eq!(shell.read("first.svg"), shell.read("all/fixed_points.svg"));
    for export in ["run.json", "first.svg"] {
        assert_eq!(shell.stdout(&format!("run {export} --json")), result);
    }
    let rows: Vec<_> = csv::Reader::from_path(shell.0.join("tables/run.csv"))
        .unwrap()
        .into_records()
        .map(Result::unwrap)
        .collect();
    let result: Value = serde_json::from_str(&result).unwrap();
    assert_eq!(&rows[0][13], result["link"]);
    assert_eq!(
        (&rows[1][1], rows[1][5].parse().ok(), &rows[1][6]),
        ("rate_e", result["values"]["rate_e"].as_f64(), "Hz")
    );
}

#[test]
fn a_sweep_exports_a_row_for_each_cell() {
    let table = Shell::new("table").stdout(&format!("run {SWEEP} --csv -"));
    let lines: Vec<_> = table.lines().collect();
    assert_eq!((lines[0], lines.len(), lines[17]), ("j (mV),loss,rate_e (Hz),stable,link", 21, "1.5,1.2,,,"));
}

#[test]
fn merge_gives_the_whole_and_notices_what_is_wrong() {
    let shell = Shell::new("shards");
    let shard = |part: &str| shell.stdout(&format!("run {SWEEP} --shard {part} --out parts"));
    shard("3/3");
    shard("1/3");
    shell.write("parts/shard-2-of-3.77.part", "{\"release\":");
    shell.check_refused("merge parts", "missing (2/3)");
    assert!(shard("1/3").contains("finished already") && !shard("2/3").contains("finished already"));
    assert_eq!(shell.stdout("merge parts --json"), shell.stdout(&format!("run {SWEEP} --json")));

    shell.check_refused("merge parts parts/shard-2-of-3.json", "repeated");
    shell.check_refused(&format!("run {SWEEP}&g=5 --shard 1/3 --out parts"), "foreign");
    let whole = shell.read("parts/shard-2-of-3.json");
    for (text, fault) in [
        (shell.stdout(&format!("run {SWEEP}&g=5 --shard 2/3")), "foreign"),
        (shell.stdout(&format!("run {SWEEP} --shard 2/4")), "foreign"),
        (whole.replace("\"release\":\"", "\"release\":\"9"), "foreign"),
        (whole.replace("\"samples\":[", "\"samples\":[1,"), "damaged"),
        (whole[..whole.len() / 2].to_owned(), "cut short"),
    ] {
        shell.write("parts/shard-2-of-3.json", &text);
        shell.check_refused("merge parts", fault);
    }
}

/// Runs the recipe as the manual prints it.
#[test]
#[cfg(unix)]
fn the_recipe_for_gnu_parallel_works() {
    let version = Command::new("parallel").arg("--version").stderr(Stdio::null()).output();
    if !version.is_ok_and(|version| version.stdout.starts_with(b"GNU parallel")) {
        return eprintln!("skipped: GNU parallel is not installed");
    }
    let shell = Shell::new("parallel");
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/sweeps.md")).unwrap();
    let recipe = manual.split("```").find_map(|block| block.strip_prefix("sh\nparallel")).unwrap();
    let script = format!("PATH=\"$(dirname \"$0\"):$PATH\"; parallel{recipe}");
    let output = Command::new("sh")
        .args(["-ec", &script, HOMEOLAB])
        .env("LINK", SWEEP)
        .env("PARALLEL_HOME", &shell.0)
        .current_dir(&shell.0)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    assert_eq!(shell.read("map.csv"), shell.stdout(&format!("run {SWEEP} --csv -")));
}

#[test]
fn a_pinned_run_is_drawn_behind_the_figure() {
    let shell = Shell::new("pin");
    shell.stdout("run lab=loop&tau3=2s --svg plain.svg");
    shell.stdout("run lab=loop&tau3=2s&pin=lab%3Dloop%26tau3%3D50ms --svg pinned.svg");
    let curves = |file| shell.read(file).matches("<polyline").count();
    assert!(curves("pinned.svg") > curves("plain.svg"));
    assert!(shell.read("pinned.svg").contains("pinned: τ"));
}

#[test]
fn a_network_is_said_to_ring_as_its_least_damped_mode_does() {
    let shell = Shell::new("ringing");
    // A mode of 0.8, which rings at 1.66 Hz, beside a slower pair that hardly turns.
    shell.write("weights.csv", "0.8,0,0\n0,-0.5,0.01\n0,-0.01,-0.5\n");
    assert!(shell.stdout("run lab=network --file matrix=weights.csv").contains("rings at 1.66 Hz"));
}
