//! The papers' maps and curves, as presets that hold a sweep.

use homeolab_schema::Preset;

/// The sweeps to offer after the presets of the lab `name`.
pub fn presets(_name: &str) -> &'static [Preset] {
    &[]
}
