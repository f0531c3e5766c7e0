//! A link to a lab that hides behind other words, as in a table of students' answers. The link takes their place.

use crate::{Cell, damaged};
use calamine::{Hyperlink, Xlsx, XlsxFormulaMetadata};
use std::collections::HashMap;
use std::io::Cursor;

/// Other links, such as a neuron's to an atlas, leave their cells as they are.
fn leads_to_a_lab(address: &str) -> bool {
    ["?lab=", "&lab=", "lab%3D", "lab-3D"].iter().any(|key| address.contains(key))
}

/// Of a formula such as `HYPERLINK("…", "my answer")`.
pub fn in_formula(formula: &XlsxFormulaMetadata) -> Option<String> {
    let XlsxFormulaMetadata::Normal { formula, .. } = formula else { return None };
    let (address, rest) = formula.strip_prefix("HYPERLINK(\"")?.split_once('"')?;
    (leads_to_a_lab(address) && rest.trim_start().starts_with([',', ')'])).then(|| address.to_owned())
}

/// Of the links that are set on the cells of a sheet.
pub fn uncover(book: &mut Xlsx<Cursor<&[u8]>>, sheet: &str, cells: &mut [Cell]) -> Result<(), String> {
    // What follows # is kept apart from the rest of the address.
    let placed = |Hyperlink { range, target, location, .. }| {
        let address = target? + &location.map_or_else(String::new, |fragment| format!("#{fragment}"));
        leads_to_a_lab(&address).then_some(((range.start.0 as usize, range.start.1 as usize), address))
    };
    let links = book.hyperlinks_by_sheet_name(sheet).map_err(damaged)?;
    let mut links: HashMap<_, _> = links.into_iter().filter_map(placed).collect();
    // A link that is written out is what its writer saw, and may have been edited since it was set.
    for (row, column, text) in cells.iter_mut().filter(|cell| !leads_to_a_lab(&cell.2)) {
        if let Some(address) = links.remove(&(*row, *column)) {
            *text = address.replace(char::is_control, " ").replace('"', "%22");
        }
    }
    Ok(())
}
