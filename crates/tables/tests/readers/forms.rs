//! Arrays, workbooks, graphs and archives, as the programs that define them write them.

use crate::support::*;
use homeolab_tables::MatrixKeys;
use std::io::{Cursor, Write};

#[test]
fn files_from_numpy_and_scipy_are_read() {
    let arrays =
        [fixture("weights.npy"), fixture("weights-fortran-big-endian.npy"), fixture("weights-half.npy")];
    let texts =
        [fixture("weights-array.mtx"), fixture("weights-coordinate.mtx"), fixture("weights-savetxt.txt")];
    for file in arrays.into_iter().chain(texts) {
        check(file);
    }
    check_weights(read(fixture("weights-times-4.npy")), |i, j| 4.0 * WEIGHTS[i][j]);
    check_weights(read(fixture("symmetric.mtx")), |i, j| WEIGHTS[i][j] + WEIGHTS[j][i]);
    check_weights(read(fixture("skew.mtx")), |i, j| WEIGHTS[i][j] - WEIGHTS[j][i]);
    assert_eq!(read_curve(fixture("curve-lying.npy"), ["1", "2"]), read_curve(CURVE, ["1", "2"]));
}

#[test]
fn a_small_file_cannot_claim_much_memory() {
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (99999999999, 99999999999), }";
    let npy = [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()].concat();
    let banner = "%%MatrixMarket matrix coordinate real general\n";
    for file in [npy, format!("{banner}1000000 1000000 1\n1 1 1").into_bytes()] {
        check_refusal(read(&file), "up to 200,000");
        check_refusal(read_curve(&file, ["1", "2"]), "too large");
    }
    check_refusal(read(format!("{banner}2 2 4000000000\n1 1 1")), "too many connections");
    check_refusal(read(format!("{banner}2 2 20000000\n1 1 1")), "ends after 1");
    check_refusal(read(format!("{banner}2 2 1\n0 1 1")), "line 3, column 1");
    check_refusal(read("0 ".repeat(5002)), "1 to 5,000");
}

#[test]
fn a_formula_that_xlwt_has_written_is_no_gap() {
    check_refusal(read(fixture("weights-formula.xls")), "row 2, column 1 holds a formula");
}

#[test]
fn every_form_gives_the_same_weights() {
    for name in ["weights.xlsx", "weights.xls", "weights.ods", "weights.graphml", "weights-networkx.txt"] {
        assert_eq!(check(fixture(name)).matrix.labels, ["a", "b", "c"], "{name}");
    }
    for name in
        ["weights-csr.npz", "weights-csc.npz", "weights-coo.npz", "weights-sparse.mat", "weights-plain.mat"]
    {
        check(fixture(name));
    }
    check(gzipped(LABELLED.as_bytes()));
    check(gzipped(&fixture("weights.npy")));
    let zipped = check(zipped(&[("notes/read me.txt", b"Made in June."), ("data/w.csv", BARE.as_bytes())]));
    assert!(zipped.warnings.contains("read me.txt") && zipped.warnings.contains("sheet"), "{zipped:?}");
}

#[test]
fn several_parts_that_fit_are_a_question() {
    for name in ["several.npz", "several.mat"] {
        check_refusal(read(fixture(name)), "sheet set to");
        let sheet = |sheet| read_as(fixture(name), sheet, MatrixKeys::default());
        check_weights(sheet("W"), |i, j| WEIGHTS[i][j]);
        check_weights(sheet("counts"), |i, j| 4.0 * WEIGHTS[i][j]);
        check_refusal(sheet("x"), "sheet: \"x\" is not in the file");
        assert_eq!(read_curve(fixture(name), ["current", "rate"]), read_curve(CURVE, ["1", "2"]));
    }
}

#[test]
fn a_graph_keeps_its_lone_nodes_and_its_lack_of_direction() {
    let graph = r#"<graphml><graph edgedefault="undirected"><node id="z"/><node id="a"/><node id="b"/>
        <edge source="a" target="b"/></graph></graphml>"#;
    check_weights(read(graph), |i, j| f64::from(i + j == 3));
}

#[test]
fn an_archive_cannot_unpack_past_the_limit() {
    // Members of gzip may follow one another, and only the last one declares its size.
    check_refusal(read(gzipped(&[b'0'; 1_000_000]).repeat(129)), "up to 128 MB");
    let mut claiming = zipped(&[("w.csv", BARE.as_bytes())]);
    let directory = claiming.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    claiming[directory + 24..][..4].copy_from_slice(&2_000_000_000u32.to_le_bytes());
    check_refusal(read(claiming), "2,000 MB");
    check_refusal(read(fixture("far-corner.xlsx")), "20 million cells");
}

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

pub fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut packer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in members {
        packer.start_file(*name, options).unwrap();
        packer.write_all(bytes).unwrap();
    }
    packer.finish().unwrap().into_inner()
}
