//! `homeolab check`.

use crate::Shell;

#[test]
fn homework_is_marked_by_the_teachers_conditions_alone() {
    let shell = Shell::new("check");
    let task = "lab=loop&w=0.8&controls=tau3&require=verdict=monotone,tau3<=1.05*tau3_no_oscillation";
    let bound = homeolab_labs::run("lab=loop&w=0.8", &[]).map(|result| serde_json::to_value(result).unwrap());
    let bound = bound.unwrap()["values"]["tau3_no_oscillation"].as_f64().unwrap();
    let answers = [
        ("right", format!("https://example.edu/?lab=loop&amp;w=0.8&amp;tau3={}s", 1.02 * bound), "solved"),
        ("too slow", format!("lab=loop&w=0.8&tau3={}s", 1.06 * bound), "not_solved"),
        ("own conditions", "lab=loop&w=0.8&require=tau3>0".into(), "not_solved"),
        ("other recurrence", "lab=loop&tau3=225ms".into(), "invalid"),
        ("other lab", "lab=cascade".into(), "invalid"),
        ("=cmd()", String::new(), "invalid"),
    ];
    let rows: String = answers
        .iter()
        .map(|(name, link, _)| format!("{name};{link}\r\n").replace("&amp;", "&amp%3B"))
        .collect();
    shell.write("answers.csv", &format!("Week 3\r\nname;link\r\n{rows}"));
    let output = shell.call(&format!("check {task} answers.csv"));
    let marks: Vec<_> =
        csv::Reader::from_reader(&output.stdout[..]).into_records().map(Result::unwrap).collect();
    assert_eq!(marks.iter().map(|row| &row[0]).collect::<Vec<_>>(), answers.map(|answer| answer.2));
    assert_eq!(&marks[1][1], "fails tau3<=1.05*tau3_no_oscillation");
    assert!(marks[3][1].starts_with("w: ") && &marks[5][2] == "'=cmd()");
    shell.check_refused("check lab=loop answers.csv", "sets no challenge");
}

const TASK: &str = "lab=loop&w=0.8&controls=tau3,input_times,input_levels&require=verdict=monotone,tau3<7s";

/// Each row's mark and first cell.
fn marks_of(shell: &Shell, table: &str) -> Vec<(String, String)> {
    shell.write("answers.csv", table);
    let output = shell.call(&format!("check {TASK} answers.csv"));
    assert!(output.status.success(), "{table}\n{output:?}");
    let rows = csv::Reader::from_reader(&output.stdout[..]).into_records().map(Result::unwrap);
    rows.map(|row| (row[0].to_owned(), row[2].to_owned())).collect()
}

#[test]
fn links_keep_their_commas_without_quotes() {
    let (shell, link) =
        (Shell::new("check-commas"), "lab=loop&w=0.8&input_times=1s,2s&input_levels=0.1,-0.1&tau3=6s");
    for table in [format!("{link}\n{link}\n"), format!("Ann,{link}\nBen,{link}\n")] {
        let marks: Vec<_> = marks_of(&shell, &table).into_iter().map(|row| row.0).collect();
        assert_eq!(marks, ["solved", "solved"], "{table}");
    }
}

#[test]
fn every_row_gets_its_own_mark() {
    let answers = [
        ("lab=loop&w=0.8&tau3=6s", "solved"),
        ("It is https://example.edu/h/?lab=loop&w=0.8&tau3=6.4s.", "solved"),
        ("<a href=\"index.html?lab=loop&amp;w=0.8&amp;tau3=1s\">mine</a>", "not_solved"),
        ("lab=loop&w=0.8&input_times=1s,2s&input_levels=0.1,0&tau3=5s Thanks!", "solved"),
        ("lab=loop&w=0.8&tau3=1s\n# was my first try", "not_solved"),
        ("lab=loop&tau3=6s", "invalid"),
        ("forgot; sorry", "invalid"),
        ("", "invalid"),
    ];
    let names = ["Ann", "#20", "Żaneta, K", "Student ", "# Li", "O\"Neil"];
    let (shell, mut state) = (Shell::new("check-rows"), 1_u64);
    let mut pick = |count: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % count
    };
    for _ in 0..40 {
        let mut rows: Vec<_> = (0..pick(5)).map(|_| answers[pick(answers.len())]).collect();
        rows.insert(pick(rows.len() + 1), answers[0]);
        let mut table = csv::WriterBuilder::new()
            .delimiter(b",;\t"[pick(3)])
            .terminator([csv::Terminator::CRLF, csv::Terminator::Any(b'\n')][pick(2)])
            .from_writer(Vec::new());
        if pick(2) == 0 {
            table.write_record([["Name", "Link"], ["# ID", "Response 1"]][pick(2)]).unwrap();
        }
        let mut expected = Vec::new();
        for (number, (answer, mark)) in rows.into_iter().enumerate() {
            let name = format!("{}{number}", names[pick(names.len())]);
            table.write_record([&name, answer]).unwrap();
            expected.push((mark.to_owned(), name));
        }
        let table = String::from_utf8(table.into_inner().unwrap()).unwrap();
        assert_eq!(marks_of(&shell, &table), expected, "{table}");
    }
}

#[test]
fn no_student_is_taken_for_the_header_or_the_task_for_an_answer() {
    let (shell, right) = (Shell::new("doubts"), "lab=loop&w=0.8&tau3=6s");
    let marks = |table: String| marks_of(&shell, &table).into_iter().map(|row| row.0).collect::<Vec<_>>();
    assert_eq!(
        marks(format!("a@student.example.edu,-\nb@student.example.edu,{right}\n")),
        ["invalid", "solved"]
    );
    let quoted = format!("\"Solve {TASK} and paste your link\"");
    let table = format!("Name,Question 1,Response 1\nA,{quoted},\"{right}\nw=0.8 as given\"\nB,{quoted},-\n");
    assert_eq!(marks(table), ["solved", "invalid"]);
}

#[test]
fn a_condition_may_ask_for_another_run() {
    let shell = Shell::new("probes");
    shell.write("answers.csv", "name,link\nA,lab=loop&tau3=100ms\nB,lab=loop&tau3=1s\n");
    let output = shell.call("check lab=loop&controls=tau3&require=verdict!=unstable@w=0.9 answers.csv");
    let rows = csv::Reader::from_reader(&output.stdout[..]).into_records().map(Result::unwrap);
    assert_eq!(rows.map(|row| row[0].to_owned()).collect::<Vec<_>>(), ["not_solved", "solved"]);
}
