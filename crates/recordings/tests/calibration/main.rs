//! Made-up experiments with a known truth: how often a claim is untrue, and how often the answer is of use.
//!
//! `EXPERIMENTS=400 cargo test -p homeolab-recordings --test calibration -- --nocapture` prints the shares, and
//! `KINDS=delay,ramp` runs only the kinds with those words.

#![allow(clippy::disallowed_methods, reason = "shares of many experiments do not depend on the last bit")]

mod amplitudes;
mod fi_change;
mod recovery;
mod tally;
