//! What the lab says of a typed model beyond its time course: fixed points, bifurcations, margins and fits.

mod bifurcation;
mod bode;
mod data;
mod fate;
mod findings;
mod fitting;
mod options;
mod plane;
mod request;
mod results;
mod sentence;
mod study;
mod subject;

pub use findings::{Findings, Run};
pub use options::Options;
pub use request::{Request, answer_at_once, describe, shape};
