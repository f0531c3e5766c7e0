//! Text tables, as programs and people write them.

use crate::support::*;
use homeolab_tables::{Format, MatrixKeys};

#[test]
fn every_spelling_of_a_table_reads_alike() {
    for file in spellings(BARE) {
        assert!(check(file).matrix.labels.is_empty());
    }
    for file in [LABELLED, EDGES].into_iter().flat_map(spellings) {
        assert_eq!(check(file).matrix.labels, ["a", "bé", "c"]);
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
        assert_eq!(check(text).matrix.labels, ["a", "b", "c"]);
    }
    for corner in ["", "id"] {
        assert_eq!(
            check(format!("{corner},0,1,2\n0,0,1.5,-2\n1,0.25,0,3\n2,4,-0.5,1")).matrix.labels,
            ["0", "1", "2"]
        );
    }
    assert_eq!(
        check("\"\" \"7\" \"8\" \"9\"\n7 0 1.5 -2\n8 0.25 0 3\n9 4 -0.5 1").matrix.labels,
        ["7", "8", "9"]
    );
    assert_eq!(check(",V1,V2,V3\n1,0,1.5,-2\n2,0.25,0,3\n3,4,-0.5,1").matrix.labels, ["V1", "V2", "V3"]);
    assert_eq!(read(",pre,post\npre,0,1\npost,2,0").unwrap().matrix.labels, ["pre", "post"]);
    assert_eq!(read("0.5").unwrap().matrix.connections.weights(), [0.5]);
    assert_eq!(read(",a\na,0.5").unwrap().matrix.labels, ["a"]);
    for numbered in
        ["0,1,2,3\n5,0,0,0\n0,0,0,0\n0,0,0,0\n0,0,0,0", "0,5,0,0,0\n1,0,0,0,0\n2,0,0,0,0\n3,0,0,0,0"]
    {
        let read = self::read(numbered).unwrap();
        assert_eq!((read.size(), read.at(0, 0), read.warnings.lines().count()), (4, 5.0, 1));
    }
}

#[test]
fn edge_lists_find_their_columns() {
    let edge = |text: &str, format, kind: &str| {
        let read = read_as(text, "", MatrixKeys { format, edge_type: kind.into(), ..MatrixKeys::default() })
            .unwrap();
        (read.size(), read.at(1, 0), read.warnings.lines().filter(|line| !line.contains("triangle")).count())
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
    let typed = read_as(
        "source,target,type\na,b,gap",
        "",
        MatrixKeys { edge_type: "x".into(), ..MatrixKeys::default() },
    );
    check_refusal(typed, "edge_type: \"x\" matches no edge; allowed: \"gap\"");
}

#[test]
fn a_mark_before_three_digits_follows_the_rest_of_its_file() {
    let first = |text| read(text).map(|read| read.at(0, 0));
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
        (",a,a\na,0,1\na,1,0", "used twice"),
        ("source,target,weight\na,b,1,5", "line 2, column 4"),
        ("source,target,n\na,b,1\nb,a,x\nb,c,2", "line 3, column 3"),
        ("source,target,delay,size\na,b,1,2", "several columns"),
        ("source,target,weight", "no edge"),
        ("a,b\nb,c,1\nc,a,1", "line 1, column 3"),
        ("a,b,many\nb,c,1\nc,a,1", "line 1, column 3"),
        ("# nothing", "empty"),
        ("PK\u{3}\u{4}", "damaged"),
        (",a,b\nc,0,1\nd,1,0", "line 2, column 1: \"c\" labels no column"),
        (",a,b\na,0\nb,1,0", "line 2, column 3"),
        ("source,target,weight\na,b,1\nb,a,2\nTotal,,4", "line 4, column 2"),
        ("pre,post\n7.20576E+17,12", "rounded"),
    ] {
        check_refusal(read(text), wanted);
    }
    for (text, wanted) in [
        ("x,y\nabout 0,0\n1,2\n2,3", "line 2, column 1"),
        ("x,y\n0,5,1\n1,5,2", "line 2, column 3"),
        ("x,y\n0,5,1,5\n1,5,2,5", "line 2, column 3"),
        ("1\n2\n3", "fi_y"),
    ] {
        check_refusal(read_curve(text, ["1", "2"]), wanted);
    }
    check_refusal(read_curve(CURVE, ["volts", "2"]), "fi_x: \"volts\" is not a column");
}

#[test]
fn a_few_letters_of_windows_1252_are_read_as_such() {
    for (bytes, text) in
        [(&b"I (\xb5A),f"[..], "I (µA),f"), (b"Gr\xf6\xdfe;\xb0C", "Größe;°C"), (b"\xb5m,\xe9a", "µm,éa")]
    {
        assert_eq!(homeolab_tables::decode(&[bytes, b"\n1,2\n"].concat()), format!("{text}\n1,2\n"));
    }
}
