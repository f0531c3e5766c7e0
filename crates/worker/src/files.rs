//! Reads files. The reader of workbooks is large, so it has a module of its own, which is downloaded on first use.

use crate::auxiliary;
use homeolab_schema::{Error, Preview};
use homeolab_tables::{Reply, Request, is_workbook};

pub fn read(request: &Request, file: &[u8]) -> Reply {
    if is_workbook(file) { read_apart(request, file) } else { homeolab_tables::read(request, file, None) }
}

/// Reads any file in that module. A module that names only this function links no reader.
pub fn read_apart(request: &Request, file: &[u8]) -> Reply {
    let mut input = postcard::to_allocvec(request).expect("requests encode");
    input.extend_from_slice(file);
    match auxiliary::call("workbooks", &input) {
        Ok(reply) => postcard::from_bytes(&reply).expect("the readers come from this build"),
        Err(cause) => {
            let problem =
                format!("the file could not be read ({cause}); allowed: a whole file within the limits");
            Reply {
                content: Err(Error::new(&request.param, &problem)),
                warnings: Vec::new(),
                preview: Preview::default(),
            }
        }
    }
}
