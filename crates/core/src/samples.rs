//! The values of a run at even times, for analysis. Unlike a [`Trace`](crate::trace::Trace), they favour no peak.

use alloc::{vec, vec::Vec};

use libm::round;

/// Times that differ by less than this share are the same but for rounding.
const ROUNDING: f64 = 1e-12;

/// Takes several quantities at every multiple of an interval, from the start of a run to its end.
#[derive(Clone, Debug)]
pub struct Sampler {
    pub times: Vec<f64>,
    /// One for each quantity.
    pub columns: Vec<Vec<f64>>,
    start: f64,
    end: f64,
    /// The interval as a decimal fraction, so that three times 0.1 is 0.3.
    interval: (f64, f64),
    next: f64,
    row: Vec<f64>,
}

impl Sampler {
    pub fn new(start: f64, end: f64, interval: f64, quantities: usize) -> Self {
        let powers = core::iter::successors(Some(1.0), |power| Some(10.0 * power)).take(16);
        let mut fractions = powers.map(|power| (round(interval * power), power));
        let interval =
            fractions.find(|(digits, power)| digits / power == interval).unwrap_or((interval, 1.0));
        let (columns, row) = (vec![Vec::new(); quantities], vec![0.0; quantities]);
        Self { times: Vec::new(), columns, start, end, interval, next: start, row }
    }

    /// The time of the next sample; infinite after the last.
    #[inline]
    pub fn next_time(&self) -> f64 {
        self.next
    }

    /// Takes the samples that are due by `time`. `read` writes the quantities at the time that it is given.
    #[inline]
    pub fn take_until(&mut self, time: f64, mut read: impl FnMut(f64, &mut [f64])) {
        while self.next <= time {
            read(self.next, &mut self.row);
            self.keep_row();
        }
    }

    /// The same for a run on a grid of times, which is taken to go straight from one point to the next.
    pub fn take_between(&mut self, (start, from): (f64, &[f64]), (end, to): (f64, &[f64])) {
        let slack = ROUNDING * end.abs();
        self.take_until(end + slack, |time, row| {
            let share = (time - start) / (end - start);
            for ((value, from), to) in row.iter_mut().zip(from).zip(to) {
                *value = if time >= end - slack { *to } else { from + share.max(0.0) * (to - from) };
            }
        });
    }

    /// Turns running counts of spikes into rates in Hz, given the number of neurons behind each count. A rate
    /// belongs to the interval that begins at its time, so the last time goes. Further columns stay as they are.
    pub fn into_rates(mut self, neurons: &[usize]) -> Self {
        for (counts, &neurons) in self.columns.iter_mut().zip(neurons) {
            let spikes_per_hertz = neurons as f64 * self.interval.0 / self.interval.1;
            *counts = counts.windows(2).map(|pair| (pair[1] - pair[0]) / spikes_per_hertz).collect();
        }
        self.times.pop();
        self.columns.iter_mut().for_each(|column| column.truncate(self.times.len()));
        self
    }

    /// From the start to the next sample.
    fn elapsed(&self) -> f64 {
        self.times.len() as f64 * self.interval.0 / self.interval.1
    }

    fn keep_row(&mut self) {
        self.times.push(self.start + self.elapsed());
        self.columns.iter_mut().zip(&self.row).for_each(|(column, &value)| column.push(value));
        let elapsed = self.elapsed();
        let is_within = elapsed <= (self.end - self.start) * (1.0 + ROUNDING) && self.next < self.end;
        self.next = if is_within { self.end.min(self.start + elapsed) } else { f64::INFINITY };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_the_decimals_that_were_asked_for_and_include_the_end() {
        let mut sampler = Sampler::new(0.0, 0.7, 0.1, 1);
        sampler.take_between((0.0, &[0.0]), (0.7, &[7.0]));
        assert_eq!(sampler.times, [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]);
        assert!((0..).zip(&sampler.columns[0]).all(|(k, value)| (value - f64::from(k)).abs() < 1e-14));
        assert_eq!(sampler.next_time(), f64::INFINITY);
    }
}
