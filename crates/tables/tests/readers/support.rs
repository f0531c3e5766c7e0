//! Small tables in many spellings, and short ways to read them.

use homeolab_connections::Connections;
use homeolab_tables::{Content, Matrix, MatrixKeys, Reply, Request, Wanted};
use std::task::{Context, Poll, Waker};

pub const WEIGHTS: [[f64; 3]; 3] = [[0.0, 1.5, -2.0], [0.25, 0.0, 3.0], [4.0, -0.5, 1.0]];
pub const BARE: &str = "0,1.5,-2\n0.25,0,3\n4,-0.5,1\n";
pub const LABELLED: &str = ",a,bé,c\na,0,1.5,-2\nbé,0.25,0,3\nc,4,-0.5,1\n";
pub const EDGES: &str =
    "source,target,weight\na,bé,0.25\na,c,4\nbé,a,1.5\nbé,c,-0.5\nc,a,-2\nc,bé,1\nc,bé,2\nc,c,1\n";
pub const CURVE: &str = "current,rate\n0,0\n10,2.5\n20,6\n";

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../tests/files/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn ask(bytes: impl AsRef<[u8]>, sheet: &str, wanted: Wanted) -> Reply {
    let request = Request { param: "file".into(), sheet: sheet.into(), wanted };
    homeolab_tables::read(&request, bytes.as_ref(), Some(homeolab_workbooks::sheets))
}

#[derive(Debug)]
pub struct Read {
    pub matrix: Matrix,
    /// Joined by line ends.
    pub warnings: String,
}

impl Read {
    pub fn at(&self, target: usize, source: usize) -> f64 {
        self.matrix.connections.at(target, source)
    }

    pub fn size(&self) -> usize {
        self.matrix.connections.size()
    }
}

/// As a lab does.
pub fn ask_matrix(bytes: &[u8], sheet: &str, keys: MatrixKeys) -> Reply {
    if homeolab_tables::is_workbook(bytes) {
        return ask(bytes, sheet, Wanted::Matrix(keys));
    }
    let reading = std::pin::pin!(homeolab_tables::read_matrix("file", sheet, &keys, bytes, async |_| {}));
    let Poll::Ready(reply) = reading.poll(&mut Context::from_waker(Waker::noop())) else { unreachable!() };
    reply
}

pub fn read_as(bytes: impl AsRef<[u8]>, sheet: &str, keys: MatrixKeys) -> Result<Read, String> {
    let reply = ask_matrix(bytes.as_ref(), sheet, keys);
    let Content::Matrix(matrix) = reply.content.map_err(|fault| fault.to_string())? else { unreachable!() };
    Ok(Read { matrix, warnings: reply.warnings.join("\n") })
}

pub fn read(bytes: impl AsRef<[u8]>) -> Result<Read, String> {
    read_as(bytes, "", MatrixKeys::default())
}

pub fn read_curve(bytes: impl AsRef<[u8]>, [input, rate]: [&str; 2]) -> Result<Vec<(f64, f64)>, String> {
    let reply = ask(bytes, "", Wanted::Curve { input: input.into(), rate: rate.into() });
    let Content::Curve(curve) = reply.content.map_err(|fault| fault.to_string())? else { unreachable!() };
    Ok(curve.points)
}

#[track_caller]
pub fn check_weights(read: Result<Read, String>, wanted: impl Fn(usize, usize) -> f64) -> Read {
    let read = read.unwrap();
    assert_eq!(*read.matrix.connections, Connections::from_fn(3, wanted), "{read:?}");
    read
}

/// The file must hold [`WEIGHTS`].
#[track_caller]
pub fn check(bytes: impl AsRef<[u8]>) -> Read {
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    check_weights(read(bytes).map_err(|fault| format!("{fault} in {text}")), |row, column| {
        WEIGHTS[row][column]
    })
}

#[track_caller]
pub fn check_refusal<T: std::fmt::Debug>(result: Result<T, String>, wanted: &str) {
    let message = result.unwrap_err();
    assert!(message.contains(wanted) && message.contains("allowed"), "{message:?} lacks {wanted:?}");
}

/// The same table as different programs and countries save it.
pub fn spellings(plain: &str) -> Vec<Vec<u8>> {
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
