use crate::{Builder, Connection, Connections};

/// Whole numbers below the one that it is given.
fn draws(mut state: u64) -> impl FnMut(usize) -> usize {
    move |limit| {
        state = state * 48_271 % 2_147_483_647;
        state as usize % limit
    }
}

#[test]
fn connections_in_any_order_add_up_to_the_table_of_their_sums() {
    let (size, mut draw, mut builder) = (1100, draws(1), Builder::default());
    let mut table = vec![vec![0.0; size]; size];
    for _ in 0..50_000 {
        let (source, target, weight) = (37 * draw(30), draw(size), draw(5) as f64 - 2.0);
        builder.add(Connection { source, target, weight });
        table[target][source] += weight;
    }
    let matrix = builder.finish(size);
    assert_eq!(matrix, Connections::from_fn(size, |i, j| table[i][j]));
    assert_eq!(matrix.transposed(), Connections::from_fn(size, |i, j| table[j][i]));
    let either = |i: usize, j: usize| if table[i][j] == 0.0 { table[j][i] } else { table[i][j] };
    assert_eq!(matrix.mirrored(), Connections::from_fn(size, either));
    assert_eq!(matrix.map(|c| c.weight.max(0.0)), Connections::from_fn(size, |i, j| table[i][j].max(0.0)));
    let rates: Vec<_> = (0..size).map(|neuron| neuron as f64).collect();
    for (target, row) in table.iter().enumerate() {
        assert_eq!(matrix.input(target, &rates), row.iter().zip(&rates).map(|(w, r)| w * r).sum::<f64>());
    }
}

#[test]
fn rows_that_do_not_fit_their_index_are_refused() {
    let rows =
        |starts: &[u32], sources: &[u32]| Connections::from_rows(starts.into(), sources.into(), vec![1.0; 2]);
    assert_eq!(rows(&[0, 2, 2], &[1, 1]).unwrap().at(0, 1), 2.0);
    for (starts, sources) in
        [(&[0, 2, 1][..], [0, 1]), (&[0, 1, 3], [0, 1]), (&[0, 1, 2], [0, 2]), (&[], [0, 1])]
    {
        assert_eq!(rows(starts, &sources), None);
    }
}

#[test]
fn components_are_closed_under_reaching_and_in_order() {
    let mut draw = draws(2);
    for _ in 0..50 {
        let matrix = Connections::from_fn(20, |_, _| f64::from(draw(100) < 8));
        let mut reaches: Vec<_> = (0..400).map(|k| k % 21 == 0 || matrix.at(k % 20, k / 20) != 0.0).collect();
        for (via, k) in (0..20).flat_map(|via| (0..400).map(move |k| (via, k))) {
            reaches[k] |= reaches[k / 20 * 20 + via] && reaches[via * 20 + k % 20];
        }
        let found = matrix.components();
        assert_eq!(matrix.is_triangular(), found.len() == 20);
        assert!(matrix.map(|link| f64::from(link.source * 7 % 20 <= link.target * 7 % 20)).is_triangular());
        let home = |i| found.iter().position(|members| members.contains(&i)).unwrap();
        for (from, to) in (0..400).map(|k| (k / 20, k % 20)) {
            assert_eq!(home(from) == home(to), reaches[from * 20 + to] && reaches[to * 20 + from]);
            assert!(home(from) <= home(to) || !reaches[from * 20 + to]);
        }
    }
}
