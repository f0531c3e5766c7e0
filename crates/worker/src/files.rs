//! Reads files in a module of their own, which is downloaded on first use.

use crate::auxiliary;
use homeolab_schema::{Error, Preview};
use homeolab_tables::{Reply, Request, is_workbook};

pub fn read(request: &Request, file: &[u8]) -> Reply {
    let mut input = postcard::to_allocvec(request).expect("requests encode");
    input.extend_from_slice(file);
    match auxiliary::call(if is_workbook(file) { "workbooks" } else { "readers" }, &input) {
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
