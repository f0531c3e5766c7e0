//! What must hold for every lab. One binary, so that it links once.

mod analysis;
mod cases;
mod catalogue;
mod connectome;
mod diagrams;
mod effects;
mod experiments;
mod network;
mod own_files;
mod plausible;
mod random_links;
mod random_models;
mod samples;
mod sentences;
mod spellings;
mod support;
mod sweeps;
mod twins;
mod typed_models;
mod typed_networks;
mod verdicts;
