//! What the figures show, as a fixed number of frames. A longer run pushes the oldest out.

use crate::model::Model;
use crate::network::{Network, Place};
use crate::pace::Task;
use crate::synapses::Rows;
use std::collections::VecDeque;
use std::ops::Range;

pub const FRAMES: usize = 1000;
/// A stretch that a figure is zoomed to is cut into so many more.
const ZOOMED_FRAMES: usize = 600;
/// Means are taken in one of so many frames, and synapses are sampled in one of so many.
const MEANS_EVERY: u64 = 4;
const SYNAPSES_EVERY: u64 = 10;
const SAMPLED_SYNAPSES: usize = 4000;
const MOST_PLASTIC: usize = 4;
const MOST_ROWS: usize = 120;

/// The neurons of a population that the raster shows: 0, `stride`, 2 `stride` and so on, from a row on.
#[derive(Clone, Copy)]
pub struct Raster {
    pub first_row: usize,
    pub rows: usize,
    pub stride: usize,
}

/// The values of one variable in some of a block's synapses.
#[derive(Clone)]
pub struct Sample {
    values: Vec<f64>,
    /// Not a number if there are no synapses, as are the ends.
    pub mean: f64,
    /// The lowest and the highest value, but for one in 500 at either end.
    pub ends: (f64, f64),
}

impl Sample {
    fn new(mut values: Vec<f64>) -> Self {
        let (count, mean) = (values.len(), values.iter().sum::<f64>() / values.len() as f64);
        let mut nth = |rank: usize| {
            if count == 0 { f64::NAN } else { *values.select_nth_unstable_by(rank, f64::total_cmp).1 }
        };
        Self { ends: (nth(count / 500), nth(count.saturating_sub(1 + count / 500))), values, mean }
    }

    /// The percentage of the values in each of so many equal parts of a range.
    pub fn percentages(&self, (low, high): (f64, f64), bins: usize) -> Vec<f64> {
        let (mut shares, scale) = (vec![0.0; bins], bins as f64 / (high - low));
        for value in self.values.iter().filter(|value| (low..=high).contains(value)) {
            shares[(((value - low) * scale) as usize).min(bins - 1)] += 100.0 / self.values.len() as f64;
        }
        shares
    }
}

/// A short stretch of the run, which ends at `time`.
#[derive(Clone, Default)]
pub struct Frame {
    pub time: f64,
    pub length: f64,
    /// The spikes of each population.
    pub counts: Vec<u64>,
    /// The time and the row of spikes in the raster. A row has one at most.
    pub ticks: Vec<(f64, usize)>,
    /// For each variable of the probed neuron, the time and the value of its lowest and of its highest point.
    pub extremes: Vec<[(f64, f64); 2]>,
    /// The shared variables, and then the mean of each variable of each population. Most frames have none.
    pub means: Vec<f64>,
    /// A sample of each of [`History::plastic`]. Most frames have none.
    pub synapses: Vec<Sample>,
}

pub struct History {
    pub frames: VecDeque<Frame>,
    /// For each population.
    pub rasters: Vec<Raster>,
    /// The population whose first neuron is followed in every step.
    pub probed: usize,
    pub plastic: Vec<(usize, usize)>,
    pub has_dropped_ticks: bool,
    pub frame_steps: u64,
    pub zooms: Vec<Range<u64>>,
    /// How many frames have ended.
    count: u64,
    open: Frame,
    has_ticked: Vec<bool>,
    next_end: u64,
}

impl History {
    /// The first few variables of synapses that can change: a block and a variable each.
    pub fn plastic(model: &Model) -> Vec<(usize, usize)> {
        let mut plastic: Vec<(usize, usize)> = Vec::new();
        for place in Place::all(model) {
            if let Place::Synapse(block, variable) = place
                && model.projections_of(block).any(|projection| projection.is_plastic(variable))
            {
                plastic.push((block, variable));
            }
        }
        // Weights come before the traces that decay by an equation.
        plastic.sort_by_key(|&(block, variable)| model.variables_of(block)[variable].slope.is_some());
        plastic.truncate(MOST_PLASTIC);
        plastic
    }

    /// Begins with a frame of the present state, and has room for `steps` steps. `zooms` get shorter frames.
    pub fn start(network: &mut Network, steps: u64, probed: usize, zooms: Vec<Range<u64>>) -> Task<'_, Self> {
        let model = network.model();
        let (share, mut row_count) = ((MOST_ROWS / model.populations.len()).max(1), 0);
        let raster = |population: usize| {
            let (rows, first_row) = (share.min(network.size(population)), row_count);
            row_count += rows;
            Raster { first_row, rows, stride: network.size(population) / rows }
        };
        let rasters = (0..model.populations.len()).map(raster).collect();
        let plastic = Self::plastic(model);
        let mut history = Self {
            frames: VecDeque::new(),
            open: Frame { counts: vec![0; model.populations.len()], ..Frame::default() },
            rasters,
            probed,
            plastic,
            has_dropped_ticks: false,
            frame_steps: steps.div_ceil(FRAMES as u64).max(1),
            has_ticked: vec![false; row_count],
            next_end: 0,
            zooms,
            count: 0,
        };
        Box::pin(async move {
            history.probe(network);
            history.end_frame(network, true).await;
            history
        })
    }

    /// Ends the last frame, with the means and the synapses as they are now.
    pub fn finish<'a>(&'a mut self, network: &'a mut Network) -> Task<'a, ()> {
        Box::pin(async move {
            if self.frames.len() > 1 && self.frames.back().is_some_and(|last| last.time == network.time()) {
                self.open = self.frames.pop_back().unwrap_or_default();
            }
            self.end_frame(network, true).await;
        })
    }

    pub(super) fn note_step(&mut self, network: &Network, step: u64) {
        for (population, raster) in self.rasters.iter().enumerate() {
            let (spikes, stride) = (network.spikes(population), raster.stride as u32);
            self.open.counts[population] += spikes.len() as u64;
            let shown =
                spikes.iter().filter(|&neuron| neuron % stride == 0).map(|neuron| (neuron / stride) as usize);
            for row in shown.filter(|&row| row < raster.rows).map(|row| raster.first_row + row) {
                if std::mem::replace(&mut self.has_ticked[row], true) {
                    self.has_dropped_ticks = true;
                } else {
                    self.open.ticks.push((step as f64 * network.settings().dt, row));
                }
            }
        }
        self.probe(network);
    }

    fn probe(&mut self, network: &Network) {
        for variable in 0..network.model().populations[self.probed].variables.len() {
            let point = (network.time(), network.value(self.probed, variable, 0));
            match self.open.extremes.get_mut(variable) {
                None => self.open.extremes.push([point; 2]),
                Some([lowest, _]) if point.1 < lowest.1 => *lowest = point,
                Some([_, highest]) if point.1 >= highest.1 => *highest = point,
                Some(_) => {}
            }
        }
    }

    pub(crate) fn is_frame_due(&self, network: &Network) -> bool {
        network.steps() >= self.next_end
    }

    pub(crate) async fn end_frame(&mut self, network: &mut Network, is_whole: bool) {
        let next = Frame { counts: vec![0; self.rasters.len()], ..Frame::default() };
        let (mut frame, number) =
            (std::mem::replace(&mut self.open, next), network.steps() / self.frame_steps);
        frame.time = network.time();
        frame.length = self.frames.back().map_or(0.0, |last| frame.time - last.time);
        if is_whole || self.count.is_multiple_of(MEANS_EVERY) {
            frame.means = network.shared().to_vec();
            for (index, population) in network.model().populations.iter().enumerate() {
                frame
                    .means
                    .extend((0..population.variables.len()).map(|variable| network.mean(index, variable)));
            }
        }
        if is_whole || network.steps().is_multiple_of(SYNAPSES_EVERY * self.frame_steps) {
            frame.synapses.clear();
            for &(block, variable) in &self.plastic {
                let (mut sample, stride) =
                    (Vec::new(), network.synapse_count(block).div_ceil(SAMPLED_SYNAPSES).max(1));
                network
                    .read_synapses(block, stride, &mut |rows: &Rows| sample.extend(&rows.values[variable]))
                    .await;
                frame.synapses.push(Sample::new(sample));
            }
        }
        if self.frames.len() > FRAMES + (ZOOMED_FRAMES + 2) * self.zooms.len() {
            self.frames.pop_front();
        }
        self.frames.push_back(frame);
        self.has_ticked.fill(false);
        let now = network.steps();
        let zoomed_end = |zoom: &Range<u64>| {
            let length = (zoom.end - zoom.start).div_ceil(ZOOMED_FRAMES as u64).max(1);
            now.checked_sub(zoom.start).map_or(zoom.start, |since| now + length - since % length)
        };
        self.next_end = self
            .zooms
            .iter()
            .filter(|zoom| now < zoom.end)
            .map(zoomed_end)
            .fold((number + 1) * self.frame_steps, u64::min);
        self.count += 1;
    }
}
