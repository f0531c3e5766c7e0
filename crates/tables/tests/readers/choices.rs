//! What is left out and said, what is asked, and the menus that answer.

use crate::support::*;
use homeolab_schema::link::Keys;
use homeolab_tables::{Content, MatrixKeys, Mirror, Subject, Wanted};

#[track_caller]
fn check_told(text: &str, wanted: &str) {
    let warnings = check(text).warnings;
    assert!(warnings.contains(wanted), "{warnings:?} lacks {wanted:?}");
}

#[test]
fn totals_and_notes_are_left_out_in_any_language() {
    check_told(&format!("{LABELLED}Summe,4.25,1,2\n"), "Summe");
    check_told(&format!("{LABELLED}Mittel,1.417,0.333,0.667\n"), "Mittel");
    check_told(",a,b,c,計\na,0,1.5,-2,-0.5\nb,0.25,0,3,3.25\nc,4,-0.5,1,4.5\n計,4.25,1,2,\n", "計");
    check_told(&format!("{EDGES}Totaal,,7.25\n"), "Totaal");
    for table in [BARE, LABELLED, EDGES] {
        check_told(&format!("{table}\nCounted by hand\n"), "Counted by hand");
    }
    assert_eq!(read_curve(format!("{CURVE}Suma,8.5\nFin"), ["", ""]), read_curve(CURVE, ["", ""]));
    assert!(!homeolab_tables::is_total(&[vec![1.001, 1.009, 1.002], vec![2.001, 2.009, 2.002]]));
    // Equal weights are each other's means, and a neuron may be called Total.
    assert_eq!(read(",a,b,Total\na,1,1,1\nb,1,1,1\nTotal,1,1,1").unwrap().size(), 3);
}

#[test]
fn a_marked_line_is_a_header_a_row_or_a_comment() {
    assert_eq!(check(format!("# a,b,c\n{BARE}")).matrix.labels, ["a", "b", "c"]);
    assert_eq!(check(EDGES.replace("bé", "#2")).matrix.labels, ["a", "#2", "c"]);
    assert_eq!(check(LABELLED.replace("bé", "#2")).matrix.labels, ["a", "#2", "c"]);
    check_told(&format!("{EDGES}#a,c,9\n"), "#a,c,9");
    assert_eq!(check(format!("# from June\n{EDGES}")).warnings, "");
}

#[test]
fn a_labelled_matrix_may_have_blanks_and_unequal_sides() {
    let sparse = read(",a,b,c\na,,,\nb,1,,\nc,,,\nd,2,3,4").unwrap();
    assert_eq!(sparse.matrix.labels, ["a", "b", "c", "d"]);
    assert_eq!(
        (sparse.at(1, 0), sparse.at(3, 2), sparse.matrix.connections.weights().iter().sum()),
        (1.0, 4.0, 10.0)
    );
    assert!(sparse.warnings.contains("no column for 1 neuron (\"d\")"), "{sparse:?}");
    check_weights(read(format!("from\\to{LABELLED}")), |i, j| WEIGHTS[j][i]);
}

#[test]
fn gap_junctions_are_mirrored_apart_from_synapses() {
    let text = "pre,post,type,weight\na,b,electrical,2\nb,a,chemical,5\nb,c,chemical,1";
    let with = |mirror| read_as(text, "", MatrixKeys { mirror, ..MatrixKeys::default() }).unwrap();
    assert!(
        with(Mirror::Auto).warnings.contains("mirror") && !with(Mirror::None).warnings.contains("mirror")
    );
    let both_ways = with(Mirror::Electrical);
    assert_eq!([both_ways.at(1, 0), both_ways.at(0, 1), both_ways.at(1, 2)], [2.0, 7.0, 0.0]);
}

#[test]
fn a_column_that_could_change_the_answer_is_named() {
    for (column, cell, key) in
        [("kind", "inhibitory", "sign_column"), ("nt", "gaba", "sign_column"), ("size", "7", "weight_column")]
    {
        let read = read(format!("source,target,weight,{column}\na,b,1,{cell}\nb,a,2,{cell}")).unwrap();
        assert!(read.warnings.contains(column) && read.warnings.contains(key), "{read:?}");
    }
    check_refusal(read("source,target,weight,sign\na,b,-1,excitatory"), "weight is negative");
}

#[test]
fn a_refused_file_can_be_opened_by_its_menus() {
    let text = "x,y,id,near,far\n7,8,1,2,3\n8,7,2,4,5\n8,9,3,1,1";
    let mut keys = MatrixKeys::default();
    for (column, part) in [(1, "source"), (4, "weight")] {
        let reply = ask(text, "", Wanted::Matrix(keys.clone()));
        assert!(reply.content.is_err());
        let choice =
            reply.preview.columns[column].choices.iter().find(|choice| choice.label == part).unwrap();
        let set = Keys::parse(&choice.keys, |_| false);
        let value = |key| set.get(key).unwrap_or("").to_owned();
        (keys.source_column, keys.target_column, keys.weight_column) =
            (value("source_column"), value("target_column"), value("weight_column"));
    }
    let read = read_as(text, "", keys).unwrap();
    assert_eq!((read.at(1, 0), read.matrix.labels), (3.0, vec!["8".to_owned(), "7".into(), "9".into()]));
}

#[test]
fn pooled_conditions_are_named() {
    let wanted = Wanted::Curve { input: String::new(), rate: String::new() };
    let reply = ask("drug,I (nA),f (Hz)\nno,1,2\nno,2,4\nyes,1,3\nyes,2,7", "", wanted);
    assert!(reply.warnings.concat().contains("\"drug\" were pooled"), "{reply:?}");
    assert!(matches!(reply.content, Ok(Content::Curve(curve)) if curve.input_unit == "nA"));
}

#[test]
fn every_student_keeps_a_row_and_a_whole_link() {
    const LINK: &str = "lab=cascade&taus=10ms,50ms&controls=w,tau3&require=w<1";
    for text in [
        format!("{LINK}\n#{LINK}"),
        format!("#204,{LINK}\n\"Ann\n# late\",{LINK}"),
        format!("name;link\n#204;{LINK}\n\"Ben;{LINK}\nno link\nCid;{LINK}"),
        format!("name,link,score\n#204,{LINK},85\nBen,{LINK},"),
    ] {
        let Ok(Content::Rows(rows)) = ask(&text, "", Wanted::Rows).content else { panic!("{text}") };
        let whole = rows.iter().filter(|row| row.iter().any(|cell| cell.ends_with(LINK)));
        assert_eq!(whole.count(), text.matches(LINK).count(), "{rows:?}");
    }
}

#[test]
fn a_file_tells_what_it_is_about() {
    for (text, wanted) in [
        (EDGES, Some(Subject::Network)),
        (CURVE, Some(Subject::FiCurve)),
        ("hours,well 1,well 2\n0,1,2\n3,2,3", Some(Subject::TimeCourse)),
        ("culture,Time (d),rate\na,0,1\na,1,2", Some(Subject::TimeCourse)),
        ("condition,cell,current,rate\nx,a,0,1\nx,a,1,2", Some(Subject::FiCurves)),
        (",E,I\nE,1,-2\nI,2,-1", Some(Subject::Network)),
        ("1,2\n3,4", None),
    ] {
        let reply = ask(text, "", Wanted::Subject);
        assert!(matches!(reply.content, Ok(Content::Subject(found)) if found == wanted), "{text}: {reply:?}");
    }
}
