//! What must hold for every lab. One binary, so that it links once.

mod cases;
mod catalogue;
mod random_links;
mod spellings;
mod support;
mod sweeps;
