//! Forms that are not read, known by their first bytes so that a refusal can name them.

use crate::fault::Fault;

const EXPORT: &str = "the same data saved as CSV, .npz or a .mat of version 5 to 7";
const UNPACK: &str = "the unpacked file, or one packed by gzip or zip";
const AS_GRAPH: &str = "the same graph saved as GraphML or as a table of edges";

/// The first bytes, the name of the form, and what to bring in its place.
const BINARY: &[(&[u8], &str, &str)] = &[
    (b"\x89HDF", "HDF5", EXPORT),
    (b"PAR1", "Parquet", EXPORT),
    (b"ARROW1", "Feather", EXPORT),
    (b"\x80\x02", "a Python pickle", EXPORT),
    (b"\x80\x03", "a Python pickle", EXPORT),
    (b"\x80\x04", "a Python pickle", EXPORT),
    (b"\x80\x05", "a Python pickle", EXPORT),
    (b"RDX3\n", "R's own format", EXPORT),
    (b"X\n\0\0\0", "R's own format", EXPORT),
    (b"BZh91AY", "packed by bzip2", UNPACK),
    (b"\xfd7zXZ", "packed by xz", UNPACK),
    (b"\x28\xb5\x2f\xfd", "packed by Zstandard", UNPACK),
    (b"7z\xbc\xaf", "packed by 7-Zip", UNPACK),
];

fn refusal(form: &str, allowed: &str) -> Fault {
    Fault::from(format!("the file is {form}, which is not read; allowed: {allowed}")).unread()
}

pub fn check_bytes(start: &[u8]) -> Result<(), Fault> {
    match BINARY.iter().find(|form| start.starts_with(form.0)) {
        Some((_, form, allowed)) => Err(refusal(form, allowed)),
        None if is_old_mat(start) => {
            Err(refusal("a .mat of version 4", "versions 5 to 7, as from save(…, '-v7')"))
        }
        None => Ok(()),
    }
}

/// It has no mark, but begins with five words: a type code, the rows, the columns, 0 or 1, and the length of a name.
fn is_old_mat(start: &[u8]) -> bool {
    [u32::from_le_bytes, u32::from_be_bytes].into_iter().any(|read| {
        let words: Vec<_> = start.as_chunks().0.iter().take(5).map(|&word| read(word)).collect();
        matches!(words[..], [0..=1052, _, _, 0 | 1, 2..=64])
            && start.get(20).is_some_and(u8::is_ascii_alphabetic)
    })
}

/// `start` is the beginning of a text, in lower case.
pub fn check_text(start: &str) -> Result<(), Fault> {
    let words: Vec<_> = start.split_whitespace().collect();
    let form = match words[..] {
        [first, ..] if first.starts_with("{\"") || first.starts_with("[{") || first == "{" => "JSON",
        ["*vertices" | "*network", ..] => "a Pajek graph",
        ["graph[", ..] | ["graph", "[", ..] => "a GML graph",
        ["creator", ..] if words.windows(2).any(|pair| pair == ["graph", "["]) => "a GML graph",
        ["digraph" | "strict" | "graph", ..] if words.iter().take(4).any(|word| word.ends_with('{')) => {
            "a DOT graph"
        }
        ["#", "created", "by", "octave", ..] if start.contains("# type: sparse") => {
            return Err(refusal("a sparse matrix in Octave's own text", "a .mat from save -v7"));
        }
        _ => return Ok(()),
    };
    Err(refusal(form, AS_GRAPH))
}

/// The refusal of XML whose outermost element is `root`.
pub fn other_xml(root: &str) -> Fault {
    refusal(if root == "gexf" { "a GEXF graph" } else { "XML of another kind than GraphML" }, AS_GRAPH)
}
