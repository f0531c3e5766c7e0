//! A long edge list or Matrix Market file, read a piece at a time as it is unpacked. So its text is never held whole,
//! and its reading can pause.

use super::edges::EdgeList;
use super::{Matrix, MatrixKeys, conclude, edge_columns, from_array, layout_menu};
use crate::fault::Fault;
use crate::forms::{Market, Part, Pieces, TextForm};
use crate::grid::{Columns, Grid};
use crate::report::Report;

/// Whether the file is a long text that begins as a network does.
pub fn begins(part: &Part) -> bool {
    let keys = MatrixKeys::default();
    let is_network = |first: String| match TextForm::of(&first) {
        TextForm::Market => true,
        TextForm::Table => Grid::from_text(&first).is_ok_and(|grid| edge_columns(&grid, &keys).is_some()),
        _ => false,
    };
    part.long_text()
        .is_some_and(|mut file| Pieces::of(&mut file).and_then(|mut all| all.take()).is_ok_and(is_network))
}

/// `None` if the part is no such file. `pause` is told the share that has been read.
pub async fn read(
    part: &Part<'_>,
    keys: &MatrixKeys,
    report: &mut Report,
    pause: &impl AsyncFn(f64),
) -> Option<Result<Matrix, Fault>> {
    let mut file = part.long_text()?;
    let mut pieces = Pieces::of(&mut file).ok()?;
    let first = pieces.take().ok()?;
    let found = match TextForm::of(&first) {
        TextForm::Market if !keys.make_a_table() => market(first, &mut pieces, keys, report, pause).await,
        TextForm::Table => {
            let grid = Grid::from_text(&first).ok()?;
            let table = edge_columns(&grid, keys)?;
            layout_menu(report, Some(true));
            let found = edges(&table, &mut pieces, keys, report, pause).await;
            grid.reporting(report, |_| found)
        }
        _ => return None,
    };
    Some(conclude(found, keys, report))
}

async fn market(
    first: String,
    pieces: &mut Pieces<'_, '_>,
    keys: &MatrixKeys,
    report: &mut Report,
    pause: &impl AsyncFn(f64),
) -> Result<Matrix, Fault> {
    let mut market = Market::default();
    market.take(&first)?;
    while !pieces.has_ended() {
        pause(pieces.share()).await;
        market.take(&pieces.take()?)?;
    }
    from_array(market.finish()?, keys, report)
}

async fn edges(
    table: &Columns<'_>,
    pieces: &mut Pieces<'_, '_>,
    keys: &MatrixKeys,
    report: &mut Report,
    pause: &impl AsyncFn(f64),
) -> Result<Matrix, Fault> {
    let (first, mut list) = (table.layout.grid, EdgeList::new(table, keys, report)?);
    list.take_piece(first, table.layout.body[0].start)?;
    let mut lines = first.lines_so_far();
    while !pieces.has_ended() {
        pause(pieces.share()).await;
        let grid = first.continued(pieces.take()?, lines);
        if pieces.has_ended() { list.take_last_piece(&grid, 0) } else { list.take_piece(&grid, 0) }?;
        lines = grid.lines_so_far();
        first.take_warnings_of(grid);
    }
    list.finish(report)
}
