//! The labs' way to people's own tables: one call to the host's reader, whose answer is kept and shown.

use crate::frame::Reader;
use crate::frame::prelude::*;
use homeolab_schema::Preview;
use homeolab_tables::{
    Content, Curve, Experiment, ExperimentKeys, Matrix, MatrixKeys, Reply, Request, Subject, Table, Wanted,
    is_workbook, read_matrix,
};
use std::rc::Rc;

/// A program that does not name this function links none of the readers' libraries.
pub fn read_here(request: &Request, bytes: &[u8]) -> Reply {
    homeolab_tables::read(request, bytes, Some(homeolab_workbooks::sheets))
}

pub const DATA: Param =
    Param::file().about("", "Your recordings", "A table or a workbook of your own measurements.");

/// The row of the key `sheet`, for the file parameter `file`.
pub const fn sheet(file: &'static str) -> Param {
    Param::text().default("auto").only_if(file, "given").about(
        "",
        "Sheet",
        "The sheet of a workbook, the array of a .npz or .mat, or the member of a zip; auto is the only one that fits.",
    )
}

/// The labs that read a file about `subject`, best first, each with its file parameter.
pub fn takers(subject: Subject) -> &'static [(&'static str, &'static str)] {
    match subject {
        Subject::Network => &[("network", "matrix"), ("heterogeneous", "matrix")],
        Subject::TimeCourse => &[("recovery", "data"), ("model", "data"), ("amplitudes", "data")],
        Subject::FiCurve => &[("nonlinear", "fi_curve"), ("fi_change", "data"), ("amplitudes", "data")],
        Subject::FiCurves => &[("fi_change", "data"), ("nonlinear", "fi_curve"), ("amplitudes", "data")],
        Subject::Amplitudes => &[("amplitudes", "data"), ("recovery", "data")],
    }
}

struct Reading<T> {
    content: Result<Rc<T>, Error>,
    warnings: Vec<String>,
    preview: Preview,
}

/// Picks what was asked for out of a reply.
type Take<T> = fn(Content, &Preview) -> Option<T>;

impl<T> Reading<T> {
    fn of(Reply { content, warnings, preview }: Reply, take: Take<T>) -> Result<Self, Error> {
        // Without a preview the reader may only have failed to download, which is worth another try.
        if let (Err(fault), true) = (&content, preview == Preview::default()) {
            return Err(fault.clone());
        }
        let content =
            content.map(|content| take(content, &preview).expect("a reply fits its request").into());
        Ok(Self { content, warnings, preview })
    }

    fn shown(&self, cx: &Context) -> Result<Rc<T>, Error> {
        self.warnings.iter().for_each(|warning| cx.warn(warning));
        if cx.needs_view() {
            cx.show_file(self.preview.clone());
        }
        self.content.clone()
    }
}

fn read<T: 'static>(
    cx: &Context,
    request: &Request,
    file: &InputFile,
    take: Take<T>,
) -> Result<Rc<T>, Error> {
    let key = format!("{request:?} {}", file.key());
    cx.cached(&key, || Reading::of(cx.reader()(request, file.bytes()), take))?.shown(cx)
}

fn request(param: &str, sheet: &str, wanted: Wanted) -> Request {
    Request { param: param.to_owned(), sheet: sheet.to_owned(), wanted }
}

/// The share of a run's progress that the reading of a long file takes.
pub const READING_SHARE: f64 = 0.5;

pub async fn matrix(
    cx: &Context,
    file: &InputFile,
    sheet: &str,
    keys: MatrixKeys,
) -> Result<Rc<Matrix>, Error> {
    let take = |content, _: &Preview| if let Content::Matrix(matrix) = content { Some(matrix) } else { None };
    let key = format!("{sheet:?} {keys:?} {}", file.key());
    if let Some(known) = cx.recall::<Reading<Matrix>>(&key) {
        return known.shown(cx);
    }
    let pause = async |share| cx.pause(READING_SHARE * share).await;
    let reply = if is_workbook(file.bytes()) {
        cx.reader()(&request("matrix", sheet, Wanted::Matrix(keys)), file.bytes())
    } else {
        read_matrix("matrix", sheet, &keys, file.bytes(), pause).await
    };
    cx.remember(&key, Reading::of(reply, take)?).shown(cx)
}

/// `columns` holds `fi_x` and `fi_y`.
pub fn curve(cx: &Context, file: &InputFile, sheet: &str, columns: [&str; 2]) -> Result<Rc<Curve>, Error> {
    let [input, rate] = columns.map(str::to_owned);
    let take = |content, _: &Preview| if let Content::Curve(curve) = content { Some(curve) } else { None };
    read(cx, &request("fi_curve", sheet, Wanted::Curve { input, rate }), file, take)
}

pub fn table(cx: &Context, param: &str, file: &InputFile, sheet: &str) -> Result<Rc<Table>, Error> {
    read(cx, &request(param, sheet, Wanted::Table), file, |content, preview| match content {
        Content::Table(table) => Some(Table { shown: preview.clone(), ..table }),
        _ => None,
    })
}

/// With its preview, to which a lab adds menus of its own.
pub fn experiment(
    cx: &Context,
    file: &InputFile,
    sheet: &str,
    keys: ExperimentKeys,
) -> Result<Rc<(Experiment, Preview)>, Error> {
    read(cx, &request("data", sheet, Wanted::Experiment(keys)), file, |content, preview| match content {
        Content::Experiment(experiment) => Some((experiment, preview.clone())),
        _ => None,
    })
}

/// What a host asks of a file outside any lab.
pub fn ask(reader: Reader, param: &str, wanted: Wanted, bytes: &[u8]) -> Result<Content, Error> {
    reader(&request(param, "", wanted), bytes).content
}
