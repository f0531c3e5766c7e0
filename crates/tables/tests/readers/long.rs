//! Lists that are read a piece at a time.

use crate::forms::{gzipped, zipped};
use crate::support::*;
use homeolab_connections::Connections;
use homeolab_tables::{Content, MatrixKeys, Subject, Wanted};

/// Long names make several pieces of few rows.
const ROWS: usize = 12_000;
const NEURONS: usize = 101;

fn edge(row: usize) -> (usize, usize, f64) {
    (row % NEURONS, row * row % NEURONS, (row % 7) as f64 + 0.25)
}

fn list() -> String {
    let line = |(source, target, weight)| format!("n{source:0250},n{target:0250},{weight}\n");
    "pre,post,weight\n".to_owned() + &(0..ROWS).map(edge).map(line).collect::<String>()
}

#[track_caller]
fn check_list(read: Result<Read, String>) -> String {
    let (read, mut sums) = (read.unwrap(), [[0.0; NEURONS]; NEURONS]);
    let number =
        |place: usize| read.matrix.labels.get(place).map_or(place, |label| label[1..].parse().unwrap());
    (0..ROWS).map(edge).for_each(|(source, target, weight)| sums[target][source] += weight);
    assert!(*read.matrix.connections == Connections::from_fn(NEURONS, |i, j| sums[number(i)][number(j)]));
    read.warnings
}

#[test]
fn a_long_list_reads_as_a_short_one_does() {
    let (text, total) = (list(), (0..ROWS).map(|row| edge(row).2).sum::<f64>());
    assert_eq!(check_list(read(gzipped(text.replace('\n', "\r\n").as_bytes()))), "");
    let warnings = check_list(read(format!("{text}# a remark\nTotal,,{total}\n\nCounted twice\n")));
    assert!(warnings.contains("Line 12003 (\"Total\")") && warnings.contains("line 12005"), "{warnings}");
    // Of several members of a gzip, only the last declares its size.
    let (most, end) = text.as_bytes().split_at(text.len() - 10);
    check_list(read([gzipped(most), gzipped(end)].concat()));
    let archive = zipped(&[("notes.txt", b"Made in June."), ("edges.csv", text.as_bytes())]);
    check_list(read_as(archive, "edges", MatrixKeys::default()));
    let subject = ask(&text, "", Wanted::Subject).content;
    assert!(matches!(subject, Ok(Content::Subject(Some(Subject::Network)))));
}

#[test]
fn a_fault_in_a_later_piece_has_its_line() {
    let text = list();
    check_refusal(read(format!("{text}a,b,many\n{text}")), "line 12002, column 3");
    check_refusal(
        read(format!("{text}a,b,1,5\n")),
        "line 12002, column 4: the row has 4 cells, but line 1 has 3",
    );
    let packed = gzipped(text.as_bytes());
    check_refusal(read(&packed[..packed.len() - 20]), "cut short");
}

#[test]
fn a_long_matrix_market_file_is_read() {
    let line = |(source, target, weight)| format!("{:250} {:250} {weight}\n", target + 1, source + 1);
    let top = format!("%%MatrixMarket matrix coordinate real general\n{NEURONS} {NEURONS} {ROWS}\n");
    let text = top + &(0..ROWS).map(edge).map(line).collect::<String>();
    check_list(read(&text));
    check_refusal(read(text + "1 1 1"), "line 12003, column 1");
}

#[test]
fn a_list_ends_at_the_limit_on_neurons() {
    let text: String = (0..100_001).map(|k| format!("a{k},b{k},1\n")).collect();
    check_refusal(read(text), "line 100001, column 1");
}
