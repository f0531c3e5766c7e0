//! Reads synapses as they are now, without changing them.

use super::Synapses;
use crate::kernel::{Moment, Output};
use crate::pace::Pace;
use crate::vector::Memory;

/// Some synapses of one projection.
pub struct Rows<'a> {
    pub projection: usize,
    pub sources: &'a [u32],
    pub targets: &'a [u32],
    /// One column for each variable.
    pub values: &'a [Vec<f64>],
}

impl Synapses {
    /// Visits one synapse in every `stride`. A mere sample may lack the last few hundred steps of `on post`.
    pub(crate) async fn read(
        &mut self,
        (projection, stride): (usize, usize),
        visit: &mut dyn FnMut(&Rows),
        moment: &Moment,
        memory: &mut Memory,
        pace: &mut Pace,
    ) {
        if stride == 1 {
            self.catch_up(memory, pace).await;
        }
        let (present, list) = (&mut self.code.present, &mut self.list);
        present.prepare(moment);
        let mut values = vec![Vec::new(); self.alike.len()];
        for piece in &self.pieces {
            // A fixed stride could fall in step with the rows, and meet the same few targets again and again.
            let scatter = |first: usize| {
                first + (first / stride).wrapping_mul(0x9e37_79b1) as u32 as usize / 7 % stride
            };
            let mut synapses = (0..piece.ends.len())
                .step_by(stride)
                .map(scatter)
                .filter(|&synapse| synapse < piece.ends.len());
            loop {
                piece.list(&mut synapses, list);
                if list.count == 0 {
                    break;
                }
                present.run(memory, &list.batch(), &piece.columns);
                for (variable, column) in values.iter_mut().enumerate() {
                    column.clear();
                    match present.output(variable, memory, list.count) {
                        Output::Same(value) => column.resize(list.count, value),
                        Output::Each(each) => column.extend(each),
                    }
                }
                let (sources, targets) = (&list.sources[..list.count], &list.targets[..list.count]);
                visit(&Rows { projection, sources, targets, values: &values });
                pace.spend((8 + 4 * values.len() + present.cost()) * list.count).await;
            }
        }
    }
}
