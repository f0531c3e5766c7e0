//! All the neurons of a network, advanced exactly by one window at a time.
//!
//! Below threshold the neuron is linear, so an input only adds to the pair (a, b) of [`super::neuron`]:
//! one two-lane addition a synapse, in any order. The pairs refer to an *epoch* many windows back, so nothing
//! has to decay them in between. A window then takes four passes:
//!
//! 1. Add the excitatory inputs.
//! 2. Pick the neurons that would now end the window above [`Propagator::alert_level`]. No other can fire.
//! 3. Add the inhibitory inputs.
//! 4. Replay the window, input by input, for the picked neurons and those whose refractory time ends.
//!
//! The hot loops are never inlined: a browser switches to optimised code only when a function is entered anew.

use super::model::{E, I, Neuron};
use super::neuron::{Instant, NeuronState, Propagator};
use super::wiring::{BLOCK, Wiring, for_each_bit};
use alloc::{vec, vec::Vec};
use wide::f64x2;

/// The a of a refractory neuron and of an empty slot: no input lifts it to any level.
const OUT_OF_REACH: f64 = f64::NEG_INFINITY;
/// A new epoch starts once the faster exponential has fallen to this.
const EPOCH_DECAY: f64 = 1e-30;
/// Smaller coefficients become 0 before they get subnormal and slow.
const NEGLIGIBLE: f64 = 1e-200;

/// A spike of neuron number `neuron`; E neurons come first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spike {
    pub time: f64,
    pub neuron: u16,
}

/// A spike that reaches its targets in the coming window.
#[derive(Clone, Copy)]
struct Arrival {
    at: Instant,
    sender: usize,
    /// What it adds to (a, b) of an E and of an I target, referred to the start of the window.
    jumps: [f64x2; 2],
    inhibits: bool,
}

/// The pairs (a, b), referred to the epoch. A neuron's pair is the sum of its own and its group's.
#[derive(Clone)]
struct Pairs {
    own: Vec<f64x2>,
    of_group: Vec<f64x2>,
}

#[derive(Clone)]
pub(super) struct Membranes {
    propagator: Propagator,
    pub(super) alert_level: f64,
    pairs: Pairs,
    at_window_start: Pairs,
    /// Both exponentials from the epoch to the start of the window.
    decay: f64x2,
    /// The refractory neurons and when each is released.
    refractory: Vec<(usize, f64)>,
    arrivals: Vec<Arrival>,
    group_levels: Vec<f64>,
    /// The neurons to replay: as a list, as a row of bits, and the words of that row that are not 0.
    picked: Vec<usize>,
    picked_row: Vec<u64>,
    picked_words: Vec<usize>,
    courses: Vec<NeuronState>,
    /// Additions to a pair so far.
    pub(super) events: u64,
}

impl Membranes {
    /// Neurons without current at the given potentials, which are below threshold.
    pub fn new(neuron: Neuron, window: f64, wiring: &Wiring, mut potential: impl FnMut() -> f64) -> Self {
        let propagator = Propagator::new(neuron, window);
        let mut own = vec![f64x2::from_array([OUT_OF_REACH, 0.0]); wiring.neuron_in_slot.len()];
        for &slot in &wiring.slot_of_neuron {
            own[usize::from(slot)] = f64x2::from_array([potential(), 0.0]);
        }
        let pairs = Pairs { own, of_group: vec![f64x2::ZERO; wiring.groups] };
        Self {
            propagator,
            alert_level: propagator.alert_level(),
            at_window_start: pairs.clone(),
            pairs,
            decay: f64x2::ONE,
            refractory: Vec::new(),
            arrivals: Vec::new(),
            group_levels: vec![0.0; wiring.groups],
            picked: Vec::new(),
            picked_row: vec![0; wiring.words_per_row],
            picked_words: Vec::new(),
            courses: vec![
                NeuronState { a: 0.0, b: 0.0, since: Instant::START, release: None };
                wiring.size()
            ],
            events: 0,
        }
    }

    /// Announces, in order of time, a spike that arrives `offset` into the coming window. Its peaks, for E
    /// and I targets, have one sign; those of a source are equal.
    #[inline]
    pub fn expect(&mut self, offset: f64, sender: usize, peaks: [f64; 2]) {
        let at = self.propagator.instant(offset.max(0.0).min(self.propagator.end.offset));
        let jump = f64x2::splat(self.propagator.a_per_peak) / f64x2::from_array([at.slow, -at.fast]);
        let inhibits = peaks[E] + peaks[I] < 0.0;
        self.arrivals.push(Arrival { at, sender, jumps: peaks.map(|peak| jump * peak), inhibits });
    }

    /// Runs the window that begins at `start` and appends its spikes in order of time.
    pub fn run_window(&mut self, wiring: &Wiring, start: f64, spikes: &mut Vec<Spike>) {
        // Only spikes of neurons change the own pairs, and in a quiet network most windows have none.
        let has_recurrent_input = self.arrivals.iter().any(|arrival| arrival.sender < wiring.size());
        if has_recurrent_input {
            self.at_window_start.own.copy_from_slice(&self.pairs.own);
        }
        self.at_window_start.of_group.copy_from_slice(&self.pairs.of_group);

        self.add_inputs(wiring, false);
        self.pick(wiring, start);
        self.add_inputs(wiring, true);
        if !self.picked.is_empty() {
            let earlier = spikes.len();
            self.replay(wiring, start, has_recurrent_input, spikes);
            spikes[earlier..].sort_unstable_by_key(|spike| (spike.time.to_bits(), spike.neuron));
        }
        self.arrivals.clear();

        self.decay *= f64x2::from_array([self.propagator.end.slow, self.propagator.end.fast]);
        if self.decay.to_array()[1] < EPOCH_DECAY {
            for pair in self.pairs.own.iter_mut().chain(&mut self.pairs.of_group) {
                let decayed = *pair * self.decay;
                *pair = decayed & decayed.abs().simd_gt(f64x2::splat(NEGLIGIBLE));
            }
            self.decay = f64x2::ONE;
        }
    }

    #[inline(never)]
    fn add_inputs(&mut self, wiring: &Wiring, inhibitory: bool) {
        let growth = f64x2::ONE / self.decay;
        let mut add = |pairs: &mut [f64x2], places: &[u16], jump: f64x2| {
            let jump = jump * growth;
            let (fours, rest) = places.as_chunks::<4>();
            for four in fours {
                four.iter().for_each(|&place| pairs[usize::from(place)] += jump);
            }
            rest.iter().for_each(|&place| pairs[usize::from(place)] += jump);
            self.events += places.len() as u64;
        };
        for arrival in self.arrivals.iter().filter(|arrival| arrival.inhibits == inhibitory) {
            if arrival.sender < wiring.size() {
                add(&mut self.pairs.own, wiring.target_slots(arrival.sender, E), arrival.jumps[E]);
                add(&mut self.pairs.own, wiring.target_slots(arrival.sender, I), arrival.jumps[I]);
            } else {
                add(&mut self.pairs.of_group, wiring.target_groups(arrival.sender), arrival.jumps[E]);
            }
        }
    }

    /// Lists the neurons that may fire in this window or are released in it.
    #[inline(never)]
    fn pick(&mut self, wiring: &Wiring, start: f64) {
        // a·slow + b·fast > level, divided by slow and with the group's share moved to the right.
        let [slow, fast] =
            (self.decay * f64x2::from_array([self.propagator.end.slow, self.propagator.end.fast])).to_array();
        let (ratio, level) = (fast / slow, self.alert_level / slow);
        for (group_level, pair) in self.group_levels.iter_mut().zip(&self.pairs.of_group) {
            let [a, b] = pair.to_array();
            *group_level = level - (a + b * ratio);
        }
        let blocks = self.pairs.own.as_chunks::<BLOCK>().0;
        let mut next = 0;
        while let Some((skipped, above)) =
            first_above(&blocks[next..], &wiring.group_of_block[next..], &self.group_levels, ratio)
        {
            let first_slot = (next + skipped) * BLOCK;
            for_each_bit(0, above.into(), |place| {
                self.picked.push(wiring.neuron_in_slot[first_slot + place].into())
            });
            next += skipped + 1;
        }

        self.refractory.retain(|&(neuron, release)| {
            let stays = release - start >= self.propagator.end.offset;
            if !stays {
                self.courses[neuron].release = Some((release - start).max(0.0));
                self.picked.push(neuron);
            }
            stays
        });
    }

    #[inline(never)]
    fn replay(&mut self, wiring: &Wiring, start: f64, has_recurrent_input: bool, spikes: &mut Vec<Spike>) {
        let slot_and_group = |neuron: usize| {
            let slot = usize::from(wiring.slot_of_neuron[neuron]);
            (slot, usize::from(wiring.group_of_block[slot / BLOCK]))
        };
        let own_at_start = if has_recurrent_input { &self.at_window_start.own } else { &self.pairs.own };
        for &neuron in &self.picked {
            let (slot, group) = slot_and_group(neuron);
            let [a, b] =
                ((own_at_start[slot] + self.at_window_start.of_group[group]) * self.decay).to_array();
            let course = &mut self.courses[neuron];
            *course = NeuronState { a, b, since: Instant::START, release: course.release };
            if self.picked_row[neuron / 64] == 0 {
                self.picked_words.push(neuron / 64);
            }
            self.picked_row[neuron / 64] |= 1 << (neuron % 64);
        }

        let mut follow = |course: &mut NeuronState, neuron: usize, to: Instant| {
            self.propagator.follow(course, to, |offset| {
                spikes.push(Spike { time: start + offset, neuron: neuron as u16 })
            });
        };
        for arrival in &self.arrivals {
            let row = wiring.row(arrival.sender);
            for &word in &self.picked_words {
                for_each_bit(word, row[word] & self.picked_row[word], |neuron| {
                    let course = &mut self.courses[neuron];
                    follow(course, neuron, arrival.at);
                    let [a, b] = arrival.jumps[wiring.population_of(neuron)].to_array();
                    course.a += a;
                    course.b += b;
                    self.events += 1;
                });
            }
        }

        // Spikes and resets leave the current alone, so b is right as it stands.
        let slow_growth = 1.0 / self.decay.to_array()[0];
        for neuron in self.picked.drain(..) {
            let (slot, group) = slot_and_group(neuron);
            let course = &mut self.courses[neuron];
            follow(course, neuron, self.propagator.end);
            let a = match course.release.take() {
                Some(release) => {
                    self.refractory.push((neuron, start + release));
                    OUT_OF_REACH
                }
                None => course.a * slow_growth - self.pairs.of_group[group].to_array()[0],
            };
            self.pairs.own[slot] = f64x2::from_array([a, self.pairs.own[slot].to_array()[1]]);
        }
        self.picked_words.drain(..).for_each(|word| self.picked_row[word] = 0);
    }
}

/// The first block in which some `a + b·ratio` tops its group's level, and one bit for each slot that does.
#[inline]
fn first_above(
    blocks: &[[f64x2; BLOCK]],
    groups: &[u16],
    levels: &[f64],
    ratio: f64,
) -> Option<(usize, u32)> {
    let ratio = f64x2::splat(ratio);
    blocks.iter().zip(groups).enumerate().find_map(|(index, (block, &group))| {
        let level = f64x2::splat(levels[usize::from(group)]);
        let above = |first: f64x2, second: f64x2| {
            let [a, b] = f64x2::transpose([first, second]);
            (a + b * ratio).simd_gt(level)
        };
        let (low, high) = (above(block[0], block[1]), above(block[2], block[3]));
        (low | high).any().then(|| (index, low.to_bitmask() | high.to_bitmask() << 2))
    })
}
