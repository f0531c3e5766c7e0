//! From the bytes of a file to a table, a matrix or a curve, with a report of how it was read.
//!
//! Internal to homeolab; `docs/files.md` describes the forms. A reader takes what a file plainly says, and leaves
//! every other choice to a key of the link. It refuses with the line, the column and the cause.
//!
//! All reading goes through [`read`], whose request and reply can be serialised. So a page can keep the readers in
//! a module of their own. Only [`read_matrix`] stands beside it, since a whole brain is too large to be handed over.

mod curve;
mod experiment;
mod fault;
mod forms;
mod grid;
mod identify;
mod limits;
mod matrix;
mod names;
mod report;
mod request;
mod roster;
mod sheet;
mod table;
mod text;
mod totals;
mod units;

pub use curve::Curve;
pub use experiment::{Design, Experiment, ExperimentKeys, Quantity, Recorded};
pub use fault::{counted, some_of};
pub use forms::{WorkbookReader, is_workbook};
pub use identify::Subject;
pub use limits::MOST_NEURONS;
pub use matrix::{Form, Format, Matrix, MatrixKeys, Mirror, Missing, Rows};
pub use names::is_auto;
pub use request::{Content, Reply, Request, Wanted};
pub use table::{Column, Table};
pub use text::decode;
pub use totals::is_total;

use fault::Fault;
use forms::Data;
use report::Report;

/// Reads `bytes` as `request` asks. Without `workbooks`, a workbook is refused.
pub fn read(request: &Request, bytes: &[u8], workbooks: Option<WorkbookReader>) -> Reply {
    let mut report = Report::new(&request.param);
    let content = forms::parts(bytes, workbooks).and_then(|parts| {
        let mut choose = |read: &dyn Fn(Data, &mut Report) -> Result<Content, Fault>| {
            sheet::read(&parts, &request.sheet, &mut report, read)
        };
        match &request.wanted {
            Wanted::Matrix(keys) => {
                choose(&|data, report| matrix::read(data, keys, report).map(Content::Matrix))
            }
            Wanted::Curve { input, rate } => {
                choose(&|data, report| curve::read(data, [input, rate], report).map(Content::Curve))
            }
            Wanted::Table => choose(&|data, report| table::read(data, report).map(Content::Table)),
            Wanted::Experiment(keys) => {
                experiment::read(&parts, &request.sheet, keys, &mut report).map(Content::Experiment)
            }
            Wanted::Rows => roster::read(&parts).map(Content::Rows),
            Wanted::Subject => Ok(Content::Subject(identify::subject(&parts))),
        }
    });
    let content = content.map_err(|fault| fault.into_error(&request.param));
    Reply { content, warnings: report.warnings, preview: report.preview }
}

/// Reads a matrix from anything but a workbook. A long list is taken a piece at a time, and so may be larger than
/// [`read`] allows. After each piece `pause` is told the share that is done.
pub async fn read_matrix(
    param: &str,
    sheet: &str,
    keys: &MatrixKeys,
    bytes: &[u8],
    pause: impl AsyncFn(f64),
) -> Reply {
    let mut report = Report::new(param);
    let content = async {
        let parts = forms::parts(bytes, None)?;
        let chosen =
            if is_auto(sheet) { (parts.len() == 1).then_some(0) } else { sheet::find(&parts, sheet).ok() };
        if let Some(part) = chosen.map(|part| &parts[part])
            && let Some(matrix) = matrix::long::read(part, keys, &mut report, &pause).await
        {
            if parts.len() > 1 {
                let names: Vec<_> = parts.iter().map(|part| (&part.name[..], &part.name[..])).collect();
                report.setting("Sheet", "sheet", &names, &part.name);
            }
            return matrix.map(Content::Matrix);
        }
        sheet::read(&parts, sheet, &mut report, &|data, report| {
            matrix::read(data, keys, report).map(Content::Matrix)
        })
    };
    let content = content.await.map_err(|fault| fault.into_error(param));
    Reply { content, warnings: report.warnings, preview: report.preview }
}
