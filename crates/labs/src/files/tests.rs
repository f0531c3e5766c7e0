use homeolab_core::random::Random;

use super::{Format, Matrix, Points};

macro_rules! fixture {
    ($name:literal) => {
        &include_bytes!(concat!("../../../../tests/files/", $name))[..]
    };
}

const WEIGHTS: [[f64; 3]; 3] = [[0.0, 1.5, -2.0], [0.25, 0.0, 3.0], [4.0, -0.5, 1.0]];
const BARE: &str = "0,1.5,-2\n0.25,0,3\n4,-0.5,1\n";
const LABELLED: &str = ",a,bé,c\na,0,1.5,-2\nbé,0.25,0,3\nc,4,-0.5,1\n";
const EDGES: &str =
    "source,target,weight\na,bé,0.25\na,c,4\nbé,a,1.5\nbé,c,-0.5\nc,a,-2\nc,bé,1\nc,bé,2\nc,c,1\n";
const CURVE: &str = "current,rate\n0,0\n10,2.5\n20,6\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<Matrix, String> {
    Matrix::read(bytes.as_ref(), Format::Auto, "").map_err(|error| error.to_string())
}

fn read_curve(bytes: impl AsRef<[u8]>, wanted: [&str; 2]) -> Result<Vec<(f64, f64)>, String> {
    Points::read(bytes.as_ref(), wanted).map(|curve| curve.points).map_err(|error| error.to_string())
}

#[track_caller]
fn check_weights(bytes: impl AsRef<[u8]>, wanted: impl Fn(usize, usize) -> f64) -> Matrix {
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let matrix = read(bytes).unwrap_or_else(|fault| panic!("{fault}\n{text}"));
    assert_eq!(matrix.weights, homeolab_core::circuit::Weights::from_fn(3, wanted), "{text}");
    matrix
}

#[track_caller]
fn check(bytes: impl AsRef<[u8]>) -> Matrix {
    check_weights(bytes, |row, column| WEIGHTS[row][column])
}

#[track_caller]
fn check_refusal<T: std::fmt::Debug>(result: Result<T, String>, wanted: &str) {
    let message = result.unwrap_err();
    assert!(message.contains(wanted) && message.contains("allowed"), "{message:?} lacks {wanted:?}");
}

/// The same table as different programs and countries save it.
fn spellings(plain: &str) -> Vec<Vec<u8>> {
    let each_line =
        |change: &dyn Fn(&str) -> String| plain.lines().map(|line| change(line) + "\n").collect::<String>();
    let quoted = |separator: &str| {
        each_line(&|line| format!("\"{}\"", line.replace(',', &format!("\"{separator}\""))))
    };
    let mut texts = vec![
        quoted(","),
        quoted(", "),
        quoted(" "),
        quoted(";").replace('.', ","),
        quoted(",").replace('.', ","),
    ];
    for separator in [",", ";", "\t", "   ", " , "] {
        let text = plain.replace(',', separator);
        if !separator.contains(',') {
            texts.push(text.replace('.', ","));
        }
        texts.extend(
            ["Results\n\n", "From mouse 3, left side; day 2\n", "# a \"note\r#\n"]
                .map(|top| format!("{top}{text}")),
        );
        texts.push(text);
    }
    texts.extend(["\r\n", "\r", "\r\r\n", ",,\n", "\n,,,\n \n"].map(|end| plain.replace('\n', end)));
    texts.extend([
        format!("\u{feff}{plain}"),
        format!("sep=|\n{}", plain.replace(',', "|")),
        plain.replace('-', "−"),
    ]);
    texts.extend([
        plain.replacen('é', "e\u{301}", 1),
        plain.trim_end().into(),
        each_line(&|line| format!(",{line}")),
    ]);
    let mut files: Vec<_> = texts.into_iter().map(String::into_bytes).collect();
    files.push(plain.chars().map(|c| c as u8).collect());
    for mark in ["", "\u{feff}"] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            files.push(format!("{mark}{plain}").encode_utf16().flat_map(order).collect());
        }
    }
    files
}

#[test]
fn every_spelling_of_a_table_reads_alike() {
    for file in spellings(BARE) {
        assert!(check(file).labels.is_empty());
    }
    for file in [LABELLED, EDGES].into_iter().flat_map(spellings) {
        assert_eq!(check(file).labels, ["a", "bé", "c"]);
    }
    let indexed = ",Current (pA),rate,note\n0,0,0,x\n1,10,2.5,y\n2,20,6,z\n";
    let named = [CURVE, indexed].into_iter().flat_map(spellings).map(|file| (file, ["current", "RATE"]));
    for (file, wanted) in
        named.chain(spellings("0,0\n10,2.5\n20,6\n").into_iter().map(|file| (file, ["1", "2"])))
    {
        let text = String::from_utf8_lossy(&file);
        assert_eq!(read_curve(&file, wanted), Ok(vec![(0.0, 0.0), (10.0, 2.5), (20.0, 6.0)]), "{text}");
    }
}

#[test]
fn labels_may_stand_on_either_side_in_any_order() {
    for text in [
        "a,b,c\n0,1.5,-2\n0.25,0,3\n4,-0.5,1",
        "a,0,1.5,-2\nb,0.25,0,3\nc,4,-0.5,1",
        "post\\pre,c,a,b\na,-2,0,1.5\nb,3,0.25,0\nc,1,4,-0.5",
        ",A,B,C\na,0,1.5,-2\nb,0.25,0,3\nc,4,-0.5,1",
        "c,b,a,\n-2,1.5,0,a\n3,0,0.25,b\n1,-0.5,4,c",
        ",a,b,c,remark\na,0,1.5,-2,checked\nb,0.25,0,3\nc,4,-0.5,1,twice",
        ",group,,\n,a,b,c\nname,,,\na,0,1.5,-2\nb,0.25,0,3\nc,4,-0.5,1",
    ] {
        assert_eq!(check(text).labels, ["a", "b", "c"]);
    }
    for corner in ["", "id"] {
        assert_eq!(
            check(format!("{corner},0,1,2\n0,0,1.5,-2\n1,0.25,0,3\n2,4,-0.5,1")).labels,
            ["0", "1", "2"]
        );
    }
    assert_eq!(check("\"\" \"7\" \"8\" \"9\"\n7 0 1.5 -2\n8 0.25 0 3\n9 4 -0.5 1").labels, ["7", "8", "9"]);
    assert_eq!(check(",V1,V2,V3\n1,0,1.5,-2\n2,0.25,0,3\n3,4,-0.5,1").labels, ["V1", "V2", "V3"]);
    assert_eq!(read(",pre,post\npre,0,1\npost,2,0").unwrap().labels, ["pre", "post"]);
    assert_eq!(read("0.5").unwrap().weights.entries(), [0.5]);
    assert_eq!(read(",a\na,0.5").unwrap().labels, ["a"]);
    for numbered in
        ["0,1,2,3\n5,0,0,0\n0,0,0,0\n0,0,0,0\n0,0,0,0", "0,5,0,0,0\n1,0,0,0,0\n2,0,0,0,0\n3,0,0,0,0"]
    {
        let matrix = read(numbered).unwrap();
        assert_eq!((matrix.weights.size(), matrix.weights.at(0, 0), matrix.warnings.len()), (4, 5.0, 1));
    }
}

#[test]
fn edge_lists_find_their_columns() {
    let edge = |text: &str, format, kind| {
        let matrix = Matrix::read(text.as_bytes(), format, kind).unwrap();
        (matrix.weights.size(), matrix.weights.at(1, 0), matrix.warnings.len())
    };
    assert_eq!(edge(",To,Note,From,Count\n0,b,x,a,3\n1,a,y,b,4", Format::Auto, ""), (2, 3.0, 0));
    assert_eq!(edge("pre_root_id,post_root_id,syn_count\n11,12,3\n12,13,4", Format::Auto, ""), (3, 3.0, 1));
    assert_eq!(edge("pre,post\na,b\na,b", Format::Auto, ""), (2, 2.0, 0));
    assert_eq!(edge("a b 3\nb c 4", Format::Auto, ""), (3, 3.0, 0));
    assert_eq!(edge("7,8,3\n8.0,7.0,4", Format::Edges, ""), (2, 3.0, 0));
    assert_eq!(edge("a,b\nb,c", Format::Edges, ""), (3, 1.0, 0));
    assert_eq!(
        edge("\"from\" \"to\" \"weight\"\n\"1\" \"a\" \"b\" 3\n\"2\" \"b\" \"a\" 4", Format::Auto, ""),
        (2, 3.0, 0)
    );
    assert_eq!(
        edge("source,target,weight,type\nc,a,9,gap\na,b,3,Chemical", Format::Auto, "chemical"),
        (2, 3.0, 0)
    );
    assert_eq!(edge("source,target,weight\na,b,3\nA,b,4", Format::Auto, ""), (3, 3.0, 1));
    let typed = Matrix::read(b"source,target,type\na,b,gap", Format::Auto, "x");
    check_refusal(
        typed.map_err(|error| error.to_string()),
        "edge_type: \"x\" matches no edge; allowed: \"gap\"",
    );
}

#[test]
fn a_mark_before_three_digits_follows_the_rest_of_its_file() {
    let first = |text| read(text).map(|matrix| matrix.weights.at(0, 0));
    assert_eq!(first("1,234;0,5\n0;0"), Ok(1.234));
    assert_eq!(first("1,234;0.5\n0;0"), Ok(1234.0));
    assert_eq!(first("1.234;0,5\n0;0"), Ok(1234.0));
    assert_eq!(first("1.234,1\n0,0"), Ok(1.234));
    assert_eq!(first("1.234,5;1\n0;0"), Ok(1234.5));
    assert_eq!(first("1\u{a0}234,5;1\n0;0"), Ok(1234.5));
    assert_eq!(first("\"1,234.5\",1\n0,0"), Ok(1234.5));
    check_refusal(first("1;1,234\n0;0"), "line 1, column 2: \"1,234\" is ambiguous");
}

#[test]
fn faults_are_named_with_their_place() {
    for (text, wanted) in [
        ("0,1,0\n1,0\n0,1,0", "line 2, column 3: the row has 2 cells"),
        ("# note\r\r0,1\rnan,0", "line 4, column 1: \"nan\" is not a number"),
        ("0,x,0\n1,0,0\n0,1,0", "line 1, column 2: \"x\" is not a number"),
        ("0,inf\n1,0", "line 1, column 2"),
        (",1,0\n2,0,0\n0,1,0", "line 1, column 1: an empty cell"),
        ("0,1\n#N/A,0", "line 2, column 1"),
        ("0,1\n1e31,0", "too large"),
        ("0,1,0\n1,0,1", "2 rows and 3 columns"),
        ("0,1\n1,0\n0,1", "3 rows and 2 columns"),
        (",a,b\na,0,1\nc,1,0", "line 3, column 1: \"c\" labels no column"),
        (",a,b,c\na,0,1,2\nb,1,0,2", "2 rows and 3 columns"),
        (",a,a\na,0,1\na,1,0", "used twice"),
        (",a,Total\na,1,1\nTotal,1,1", "totals"),
        ("source,target,weight\na,b,1,5", "line 2, column 4"),
        ("source,target,weight\na,b,1\nTotal,,1", "line 3, column 2"),
        ("source,target,n\na,b,1\nb,a,x\nb,c,2", "line 3, column 3"),
        ("source,target,delay,size\na,b,1,2", "several columns"),
        ("source,target,weight", "no edge"),
        ("a,b\nb,c,1\nc,a,1", "line 1, column 3"),
        ("a,b,many\nb,c,1\nc,a,1", "line 1, column 3"),
        ("# nothing", "empty"),
        ("PK\u{3}\u{4}", "workbook"),
    ] {
        check_refusal(read(text), wanted);
    }
    for (text, wanted) in [
        ("x,y\nabout 0,0\n1,2\n2,3", "line 2, column 1"),
        ("x,y\n0,\n1,2\n2,3", "line 2, column 2"),
        ("x,y\nn/a,n/a\n1,2\n2,3", "line 2, column 1"),
        ("x,y\n0,5,1\n1,5,2", "line 2, column 3"),
        ("x,y\n0,5,1,5\n1,5,2,5", "line 2, column 3"),
        (",x,y\n0,1,2\n1,2,3\nTotal,3,5", "totals"),
        ("1\n2\n3", "fi_y"),
    ] {
        check_refusal(read_curve(text, ["1", "2"]), wanted);
    }
    check_refusal(read_curve(CURVE, ["volts", "2"]), "fi_x: \"volts\" is not a column");
}

#[test]
fn files_from_numpy_and_scipy_are_read() {
    let arrays =
        [fixture!("weights.npy"), fixture!("weights-fortran-big-endian.npy"), fixture!("weights-half.npy")];
    let texts =
        [fixture!("weights-array.mtx"), fixture!("weights-coordinate.mtx"), fixture!("weights-savetxt.txt")];
    for file in arrays.into_iter().chain(texts) {
        check(file);
    }
    check_weights(fixture!("weights-times-4.npy"), |i, j| 4.0 * WEIGHTS[i][j]);
    check_weights(fixture!("symmetric.mtx"), |i, j| WEIGHTS[i][j] + WEIGHTS[j][i]);
    check_weights(fixture!("skew.mtx"), |i, j| WEIGHTS[i][j] - WEIGHTS[j][i]);
    assert_eq!(read_curve(fixture!("curve-lying.npy"), ["1", "2"]), read_curve(CURVE, ["1", "2"]));
}

#[test]
fn a_small_file_cannot_claim_much_memory() {
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (99999999999, 99999999999), }";
    let npy = [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()].concat();
    let banner = "%%MatrixMarket matrix coordinate real general\n";
    for file in [npy, format!("{banner}1000000 1000000 1\n1 1 1").into_bytes()] {
        check_refusal(read(&file), "1 to 2,000");
        check_refusal(read_curve(&file, ["1", "2"]), "too large");
    }
    check_refusal(read(format!("{banner}2 2 4000000000\n1 1 1")), "ends after 1");
    check_refusal(read(format!("{banner}2 2 1\n0 1 1")), "line 3, column 1");
    check_refusal(read("0 ".repeat(2002)), "1 to 2,000");
    check_refusal(
        read((0..1001).map(|k| format!("a{k},b{k},1\n")).collect::<String>()),
        "line 1001, column 1",
    );
}

#[test]
fn damaged_files_give_finite_numbers_or_a_message() {
    let mut random = Random::new(1, 0);
    let texts = [BARE, LABELLED, EDGES, CURVE].into_iter().flat_map(spellings);
    let others = [fixture!("weights.npy"), fixture!("symmetric.mtx"), fixture!("skew.mtx")].map(Vec::from);
    for original in texts.chain(others.into_iter().cycle().take(30)) {
        for _ in 0..12 {
            let mut file = original.clone();
            for _ in 0..=random.below(4) {
                let (at, stray) = (
                    random.below(file.len() as u32) as usize,
                    b",; \t\n\"#0.e-\xc3"[random.below(12) as usize],
                );
                let end = file.len().min(at + random.below(12) as usize);
                file.splice(at..end, [stray]);
            }
            for format in [Format::Auto, Format::Dense, Format::Edges] {
                if let Ok(Matrix { weights, labels, .. }) = Matrix::read(&file, format, "") {
                    assert!(weights.size() > 0 && weights.entries().iter().all(|x| x.is_finite()));
                    assert!(labels.is_empty() || labels.len() == weights.size());
                }
            }
            assert!(
                read_curve(&file, ["1", "2"]).iter().flatten().all(|point| (point.0 + point.1).is_finite())
            );
        }
    }
}
