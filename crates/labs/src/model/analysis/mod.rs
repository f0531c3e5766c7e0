//! What the lab says of a typed model beyond its time course: fixed points, bifurcations, margins and fits.

mod bifurcation;
mod bode;
mod boundaries;
mod columns;
mod continuation;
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

pub use findings::{Findings, RunSummary};
pub use options::{Options, YIELDING_KEYS};
pub use request::{Request, asks_only_for_nearest_point, describe, is_wanted, report_nearest_point, shape};
