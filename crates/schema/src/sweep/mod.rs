//! Sweeps: any parameter as an axis, any scalar result as a curve or a map.

use crate::link::Keys;
use crate::{Catalogue, Error, LabSpec};

#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {}

impl Sweep {
    pub const KEYS: &[&str] = &[];

    /// Removes all of [`Sweep::KEYS`] from `keys`, also when it refuses them.
    pub fn take_from(
        _keys: &mut Keys,
        _lab: &'static LabSpec,
        _catalogue: &'static Catalogue,
    ) -> Result<Option<Self>, Error> {
        Ok(None)
    }

    pub fn write(&self, _keys: &mut Keys) {}

    pub fn figure_names(&self) -> Vec<&str> {
        Vec::new()
    }
}
