//! How large a file, and the network in it, may be.

use crate::fault::Fault;
use homeolab_schema::human;
use homeolab_schema::link::pack::LARGEST_FILE;

pub const MOST_NEURONS: usize = 200_000;
/// Repeats count, since they are held until the last one is read.
pub const MOST_CONNECTIONS: usize = 20_000_000;
/// Of a table or an array that has a cell for every pair.
pub const MOST_DENSE_NEURONS: usize = 5000;
/// Of a file that is read as it is unpacked.
pub const MOST_BYTES: usize = LARGEST_FILE;
/// Of a text or a workbook that must be held whole.
pub const MOST_WHOLE_BYTES: usize = 128_000_000;

pub fn check_size(what: &str, bytes: u64, most: usize) -> Result<(), Fault> {
    if bytes <= most as u64 {
        return Ok(());
    }
    let megabytes = human::count(bytes.div_ceil(1_000_000).try_into().unwrap_or(usize::MAX));
    let more =
        if most < MOST_BYTES { ", or 1,000 MB of an edge list in UTF-8 or of a sparse matrix" } else { "" };
    Err(format!("{what} {megabytes} MB or more; allowed: up to {} MB{more}", human::count(most / 1_000_000))
        .into())
}

pub fn check_connections(count: u64) -> Result<(), Fault> {
    if count <= MOST_CONNECTIONS as u64 {
        return Ok(());
    }
    let most = human::count(MOST_CONNECTIONS);
    Err(format!("there are too many connections; allowed: up to {most}, with their repeats").into())
}
