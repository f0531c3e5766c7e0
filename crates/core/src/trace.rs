//! A time series that keeps its peaks in bounded memory.

use alloc::vec::Vec;

/// A zoomed stretch has so many buckets more, and a smooth curve about as many points in it.
const ZOOM_BUCKETS: f64 = 600.0;

#[derive(Clone, Copy, Debug)]
struct Bucket {
    index: i64,
    lowest: (f64, f64),
    highest: (f64, f64),
}

/// Keeps the lowest and the highest sample of each bucket of time, and the first and last of all.
#[derive(Clone, Debug)]
pub struct Trace {
    buckets_per_second: f64,
    zoom: Option<(f64, f64)>,
    buckets: Vec<Bucket>,
    ends: Option<[(f64, f64); 2]>,
    /// How many points the last bucket was given, and whether any was given more than it keeps.
    crowd: u32,
    is_thinned: bool,
}

impl Trace {
    /// For a run of about `duration`, drawn with at most twice `buckets` points.
    pub fn new(duration: f64, buckets: usize) -> Self {
        Self {
            buckets_per_second: buckets as f64 / duration,
            zoom: None,
            buckets: Vec::new(),
            ends: None,
            crowd: 0,
            is_thinned: false,
        }
    }

    /// Keeps more of the stretch of time that a figure is zoomed to, if any.
    pub fn zoom(&mut self, stretch: Option<(f64, f64)>) {
        self.zoom = stretch;
    }

    /// The time between the points of a solver's step that reaches into the zoomed stretch.
    pub fn zoomed_spacing(&self, start: f64, end: f64) -> Option<f64> {
        let (from, to) = self.zoom.filter(|&(from, to)| start < to && end > from)?;
        Some((to - from).max((end - start) / 20.0) / ZOOM_BUCKETS)
    }

    /// Samples come in order of time.
    #[inline]
    pub fn push(&mut self, time: f64, value: f64) {
        let more =
            self.zoom.map_or(0.0, |(from, to)| ZOOM_BUCKETS * ((time - from) / (to - from)).clamp(0.0, 1.0));
        let (index, sample) = ((time * self.buckets_per_second + more) as i64, (time, value));
        self.ends.get_or_insert([sample; 2])[1] = sample;
        match self.buckets.last_mut() {
            Some(bucket) if bucket.index == index => {
                self.crowd = self.crowd.saturating_add(1);
                self.is_thinned |= self.crowd > 2;
                if value < bucket.lowest.1 {
                    bucket.lowest = sample;
                } else if value > bucket.highest.1 {
                    bucket.highest = sample;
                }
            }
            _ => {
                self.buckets.push(Bucket { index, lowest: sample, highest: sample });
                self.crowd = 1;
            }
        }
    }

    /// Whether points were left out, so that the rest favour peaks and are no data for analysis.
    pub fn is_thinned(&self) -> bool {
        self.is_thinned
    }

    /// The kept samples as (time, value), in order of time.
    pub fn points(&self) -> Vec<(f64, f64)> {
        let Some([first, last]) = self.ends else { return Vec::new() };
        let mut points = alloc::vec![first];
        for &Bucket { lowest, highest, .. } in &self.buckets {
            points.extend(if lowest.0 <= highest.0 { [lowest, highest] } else { [highest, lowest] });
        }
        points.push(last);
        points.dedup();
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zoomed_stretch_keeps_its_points() {
        let mut trace = Trace::new(1e5, 100);
        trace.zoom(Some((5000.0, 5300.0)));
        (0..100_000).for_each(|i| trace.push(f64::from(i), f64::from(i % 7)));
        assert_eq!(trace.points().iter().filter(|point| (5001.0..5300.0).contains(&point.0)).count(), 299);
    }

    #[test]
    fn a_lone_peak_survives_thinning() {
        let mut trace = Trace::new(1e6, 100);
        (0..1_000_000).for_each(|i| trace.push(f64::from(i), if i == 123_457 { 9.0 } else { 0.0 }));
        let points = trace.points();
        assert!(points.len() <= 202 && points.contains(&(123_457.0, 9.0)));
        assert_eq!(points.last(), Some(&(999_999.0, 0.0)));
    }
}
