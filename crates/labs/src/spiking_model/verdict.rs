//! What the late spikes of the watched population say.

use crate::frame::prelude::*;
use homeolab_core::spiking::{BIN, Spectrum};
use homeolab_spikes::Network;
use homeolab_spikes::record::Late;
use homeolab_spikes::record::Rates;

pub const WORDS: &[(&str, Ink)] = &[
    ("steady", Ink::Good),
    ("drifting", Ink::Caution),
    ("oscillating", Ink::Bad),
    ("silent", Ink::Faint),
    ("stopped", Ink::Gain),
    ("diverged", Ink::Theory),
];

/// A rhythm counts from this share of the mean rate, and from so many times 1/√spikes.
const LEAST_OSCILLATION: (f64, f64) = (0.25, 10.0);
/// A difference between the last two quarters counts from this share of their mean, and from so many times √spikes.
const LEAST_DRIFT: (f64, f64) = (0.1, 4.0);

/// A Poisson train has a CV of 1.
const BURSTING_CV: f64 = 2.0;

pub struct Activity {
    name: String,
    /// For each population.
    pub rates: Vec<Rates>,
    watched: usize,
    /// The watched population's spikes in the last two quarters.
    quarters: [f64; 2],
    /// The amplitude over the mean rate, and the frequency in Hz.
    pub rhythm: Option<(f64, f64)>,
}

impl Activity {
    /// The late stretch must have ended.
    pub fn of(network: &Network, late: &Late) -> Self {
        let (bins, width) = late.bins();
        let populations = &network.model().populations;
        Self {
            name: populations[late.watched].name.clone(),
            rates: (0..populations.len()).map(|population| late.rates(population)).collect(),
            watched: late.watched,
            quarters: late.halves.map(|count| count as f64),
            // The spectrum takes its bins to be those of the lab `spiking`.
            rhythm: Spectrum::of(bins)
                .map(|spectrum| (spectrum.oscillation(), spectrum.frequency() * BIN / width)),
        }
    }

    pub fn word(&self) -> &'static str {
        let [third, fourth] = self.quarters;
        let (count, change) = (third + fourth, (fourth - third).abs());
        let least_oscillation = LEAST_OSCILLATION.0.max(LEAST_OSCILLATION.1 / count.sqrt());
        if count == 0.0 {
            "silent"
        } else if self.rhythm.is_some_and(|(amplitude, _)| amplitude >= least_oscillation) {
            "oscillating"
        } else if change > (LEAST_DRIFT.0 * count / 2.0).max(LEAST_DRIFT.1 * count.sqrt()) {
            "drifting"
        } else {
            "steady"
        }
    }

    /// `stretch` names the time that was judged, as "the second half of the run" does.
    pub fn tell(&self, view: &mut View, stretch: &str) {
        let (name, rate) = (&self.name, human::quantity(self.rates[self.watched].moments.mean(), "Hz"));
        let (tone, sentence) = match (self.word(), self.rhythm) {
            ("silent", _) => (Tone::Caution, format!("{name} is silent in {stretch}.")),
            ("oscillating", Some((_, frequency))) => {
                let beat = human::quantity(frequency, "Hz");
                (
                    Tone::Caution,
                    format!("{name} fires at {rate} in {stretch}, and its rate oscillates at {beat}."),
                )
            }
            ("drifting", _) => {
                let way = if self.quarters[1] > self.quarters[0] { "rising" } else { "falling" };
                (Tone::Caution, format!("{name} fires at {rate} in {stretch}, and its rate is still {way}."))
            }
            _ if self.rates[self.watched].cv.is_some_and(|cv| cv >= BURSTING_CV) => (
                Tone::Caution,
                format!("{name} holds a mean of {rate} in {stretch}, but its single neurons fire in bursts."),
            ),
            _ => (Tone::Good, format!("{name} fires steadily at {rate} in {stretch}.")),
        };
        view.verdict(tone, &sentence);
    }
}
