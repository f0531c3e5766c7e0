//! How large a file, and the network in it, may be.

use crate::fault::Fault;
use homeolab_schema::human;

pub const MOST_NEURONS: usize = 2000;
/// Holds the largest matrix as `numpy.savetxt` writes it, at 26 bytes a weight.
pub const MOST_BYTES: usize = 128_000_000;

pub fn check_size(what: &str, bytes: u64) -> Result<(), Fault> {
    if bytes <= MOST_BYTES as u64 {
        return Ok(());
    }
    let megabytes = human::count(bytes.div_ceil(1_000_000).try_into().unwrap_or(usize::MAX));
    Err(format!("{what} {megabytes} MB or more; allowed: up to {} MB", MOST_BYTES / 1_000_000).into())
}
