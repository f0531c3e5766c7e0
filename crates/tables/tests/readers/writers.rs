//! Files as pandas, MATLAB, igraph and others write them, read as they were meant or refused by name.

use crate::forms::zipped;
use crate::support::*;
use homeolab_tables::{Content, Format, MatrixKeys, Missing, Rows, Wanted};

fn turned(target: usize, source: usize) -> f64 {
    WEIGHTS[source][target]
}

#[test]
fn a_pivot_table_names_its_rows_in_its_corner() {
    let (header, rows) = LABELLED.split_once('\n').unwrap();
    for corner in ["pre", "Source", "bodyId_pre", "pre_pt_root_id", "\\post", "pre\\cell"] {
        check_weights(read(format!("{corner}{LABELLED}")), turned);
    }
    for corner in ["post", "\\pre", "Source: Smith 2020", "neuron"] {
        check(format!("{corner}{LABELLED}"));
    }
    // With several levels of columns, the corner names the columns, and the next line the rows.
    check_weights(read(format!(",weight,weight,weight\npost{header}\npre,,,\n{rows}")), turned);
    check(format!("pre{header}\npost,,,\n{rows}"));
    check_weights(read("pre,7,8,9\n7,,1.5,-2\n8,0.25,,3\n9,4,-0.5,1"), turned);
    for corner in ["pre vs post", "to →"] {
        let file = format!("{corner}{LABELLED}");
        check_refusal(read(&file), "rows set to");
        check_weights(read_as(file, "", MatrixKeys { rows: Rows::Source, ..MatrixKeys::default() }), turned);
    }
}

#[test]
fn three_numbered_edges_are_a_question() {
    for text in ["0 1 0.5\n1 2 0.25\n2 0 4", "1,2,5\n2,3,1\n3,1,4"] {
        check_refusal(read(text), "format set to");
        let read = |format| read_as(text, "", MatrixKeys { format, ..MatrixKeys::default() }).unwrap();
        assert_eq!((read(Format::Edges).at(0, 2), read(Format::Dense).at(2, 2)), (4.0, 4.0));
    }
    for matrix in ["0,1,0\n0,0,1\n1,0,0", "1,2,3\n4,5,6\n7,8,9", "1,1,1\n1,1,1\n1,1,1", "0,2,1\n2,0,3\n1,3,0"]
    {
        assert!(read(matrix).unwrap().matrix.labels.is_empty());
    }
}

#[test]
fn a_stray_column_and_a_dash_have_menus() {
    let stray = ",a,b,c,size\na,0,1.5,-2,7\nb,0.25,0,3,8\nc,4,-0.5,1,9";
    let reply = ask_matrix(stray.as_bytes(), "", MatrixKeys::default());
    assert!(reply.warnings.concat().contains("skip_columns"));
    let mut offers = reply.preview.settings.iter().flat_map(|menu| &menu.choices);
    assert!(offers.any(|offer| offer.keys == "skip_columns=size"));
    assert!(reply.preview.columns[4].choices.iter().any(|offer| offer.keys == "skip_columns=size"));
    let skipping = |column: &str| MatrixKeys { skip_columns: column.into(), ..MatrixKeys::default() };
    assert_eq!(check_weights(read_as(stray, "", skipping("size")), |i, j| WEIGHTS[i][j]).warnings, "");
    check_refusal(read_as(stray, "", skipping("age")), "skip_columns: \"age\"");

    check(LABELLED.replacen('\n', "\n,-,-,-\n", 1));
    let zero = MatrixKeys { missing: Missing::Zero, ..MatrixKeys::default() };
    for dashed in [",a,b,c\na,-,1.5,-2\nb,0.25,-,3\nc,4,-0.5,1", "– 1.5 -2\n0.25 – 3\n4 -0.5 1"] {
        check_refusal(read(dashed), "missing set to zero");
        check_weights(read_as(dashed, "", zero.clone()), |i, j| WEIGHTS[i][j]);
    }
    check_weights(
        read_as("a,b,c\n-,-,-\n-,-,-\n-,2,-", "", zero),
        |i, j| if (i, j) == (2, 1) { 2.0 } else { 0.0 },
    );
}

#[test]
fn every_array_of_a_mat_file_is_found() {
    check_refusal(read(fixture("nested.mat")), "sheet set to");
    let sheet = |sheet| read_as(fixture("nested.mat"), sheet, MatrixKeys::default());
    for name in ["net.W", "net.inner.single", "trials{2}"] {
        check_weights(sheet(name), |i, j| WEIGHTS[i][j]);
    }
    check_weights(sheet("int8"), |i, j| 4.0 * WEIGHTS[i][j]);
    check_weights(sheet("logical"), |i, j| f64::from(WEIGHTS[i][j] > 0.0));
}

#[test]
fn nodes_have_the_names_that_igraph_keeps_apart_from_their_ids() {
    let graph = |last: &str| {
        format!(
            r#"<graphml><key id="v_name" for="node" attr.name="name"/><graph edgedefault="directed">
            <node id="n0"><data key="v_name">AVAL</data></node><node id="n1"><data key="v_name">{last}</data></node>
            <edge source="n1" target="n0"/></graph></graphml>"#
        )
    };
    let named = read(graph("DD1")).unwrap();
    assert_eq!((named.at(0, 1), named.matrix.labels), (1.0, vec!["AVAL".to_owned(), "DD1".into()]));
    assert_eq!(read(graph("AVAL")).unwrap().matrix.labels, ["n0", "n1"]);
}

#[test]
fn a_form_that_is_not_read_is_named_and_nothing_stands_in_for_it() {
    let old_mat =
        [&[0, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, b'W', 0][..], &[0; 8]].concat();
    for (file, name) in [
        (&old_mat[..], "version 4"),
        (b"<?xml version='1.0'?><gexf><graph><edges/></graph></gexf>", "GEXF"),
        (b"graph [\n directed 1\n]", "GML"),
        (b"*Vertices 2\n1 a\n2 b\n*Arcs\n1 2 0.5", "Pajek"),
        (b"digraph G {\na -> b\n}", "DOT"),
        (b"{\"directed\": true, \"edges\": []}", "JSON"),
        (b"PAR1\x15\x04", "Parquet"),
    ] {
        check_refusal(read(file), name);
        check_refusal(read(zipped(&[("weights", file), ("delays.csv", BARE.as_bytes())])), "sheet set to");
    }
}

#[test]
fn a_formula_counts_only_with_a_value_that_was_calculated() {
    check(fixture("formula-calculated.xlsx"));
    for name in ["formula-marked.xlsx", "formula-without-value.ods"] {
        check_refusal(read(fixture(name)), "row 2, column 3 holds a formula");
    }
    // Its other sheet must not stand in for the one with the formula.
    check_refusal(read(fixture("formula-beside-delays.xlsx")), "sheet set to");
}

#[test]
fn a_small_workbook_cannot_fill_the_memory_with_copies_of_one_text() {
    check_refusal(read(fixture("repeated-text.ods")), "128 MB of text");
    check_refusal(read(fixture("repeated-text.xls")), "too much text");
}

#[test]
fn a_link_to_a_lab_is_read_from_behind_its_words() {
    let Ok(Content::Rows(rows)) = ask(fixture("hyperlinks.xlsx"), "", Wanted::Rows).content else { panic!() };
    let links: Vec<_> = rows.iter().map(|row| row[1].trim_start_matches("https://example.edu/")).collect();
    assert_eq!(links, ["?lab=loop&w=0.1", "?lab=network#matrix=z1.x", "?lab=loop&w=0.3", "my page"]);
}
