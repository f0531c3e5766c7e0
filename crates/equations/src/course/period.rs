//! The period of a settled oscillation, from the states at which one variable rises through a level.
//!
//! A run is seen only once, so sections are set up at several times, each from the stretch before it.

use homeolab_core::algebra::{greater, lesser};
use homeolab_core::ode::Step;
use homeolab_core::solve::bisect;
use homeolab_core::trace::Trace;

/// The shares of the run at which a section is set up.
const SETUPS: [f64; 4] = [0.25, 0.5, 0.75, 0.875];
/// A section keeps between this many and twice as many of its last laps.
const KEPT_LAPS: usize = 500;
/// How closely a quantity must come back after one period, as a share of its scale.
const CLOSE: f64 = 2e-3;
/// A drift that dies away is forgiven if it has no more than this share to go.
const DRIFT_LEFT: f64 = 0.02;
/// A swing below this share of a variable's whole range may be the solver's error.
const SMALLEST_SWING: f64 = 1e-5;

struct Lap {
    time: f64,
    /// The section's variable at its lowest and its highest in this lap, and then the state at the lap's end.
    marks: Vec<f64>,
}

struct Section {
    variable: usize,
    level: f64,
    is_below: bool,
    /// `None` until the first crossing.
    extremes: Option<[f64; 2]>,
    laps: Vec<Lap>,
}

pub struct Periods {
    span: (f64, f64),
    setups_done: usize,
    next_setup: f64,
    sections: Vec<Section>,
}

impl Periods {
    pub fn new(start: f64, end: f64) -> Self {
        Self {
            span: (start, end),
            setups_done: 0,
            next_setup: start + SETUPS[0] * (end - start),
            sections: Vec::new(),
        }
    }

    #[inline]
    pub fn observe(&mut self, step: &Step, traces: &[Trace]) {
        self.sections.iter_mut().for_each(|section| section.observe(step));
        if step.end >= self.next_setup {
            self.set_up(step, &traces[..step.last().len()]);
        }
    }

    #[cold]
    #[inline(never)]
    fn set_up(&mut self, step: &Step, traces: &[Trace]) {
        let ((start, end), share) = (self.span, SETUPS[self.setups_done]);
        self.sections.extend(Section::new(
            step,
            traces,
            step.end - 0.5 * share.min(1.0 - share) * (end - start),
        ));
        self.setups_done += 1;
        self.next_setup =
            SETUPS.get(self.setups_done).map_or(f64::INFINITY, |share| start + share * (end - start));
    }

    pub fn period(&self, traces: &[Trace]) -> Option<f64> {
        if self.sections.iter().all(|section| section.laps.len() < 2) {
            return None;
        }
        let ranges: Vec<f64> =
            traces.iter().map(|trace| extent(&trace.points())).map(|[low, high]| high - low).collect();
        self.sections.iter().find_map(|section| section.period(&ranges, self.span.1))
    }
}

fn extent(points: &[(f64, f64)]) -> [f64; 2] {
    points
        .iter()
        .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], point| [low.min(point.1), high.max(point.1)])
}

impl Section {
    /// Takes the variable that has gone up and down most clearly since `since`, at the middle of its swing.
    fn new(step: &Step, traces: &[Trace], since: f64) -> Option<Self> {
        /// Any variable that has crossed its swing so often will do.
        const ENOUGH_SWEEPS: f64 = 2.5;
        let mut best: Option<(f64, Self)> = None;
        for (variable, trace) in traces.iter().enumerate() {
            let points = trace.points();
            let recent = &points[points.partition_point(|point| point.0 < since)..];
            let ([low, high], [lowest, highest]) = (extent(recent), extent(&points));
            let travel: f64 = recent.windows(2).map(|pair| (pair[1].1 - pair[0].1).abs()).sum();
            let (sweeps, level) = (travel / (high - low), 0.5 * (low + high));
            let is_moving = high - low > SMALLEST_SWING * (highest - lowest) + 1e-10 * level.abs();
            if is_moving && best.as_ref().is_none_or(|(most, _)| sweeps > 1.001 * most) {
                let is_below = step.last()[variable] < level;
                best = Some((sweeps, Self { variable, level, is_below, extremes: None, laps: Vec::new() }));
                if sweeps > ENOUGH_SWEEPS {
                    break;
                }
            }
        }
        best.map(|(_, section)| section)
    }

    #[inline]
    fn observe(&mut self, step: &Step) {
        let ([first, c1, c2, c3], last) = (step.cubic(self.variable), step.last()[self.variable]);
        if step.follows_jump {
            self.reach(step, step.start, step.start, first);
        }
        let mut from = step.start;
        if c1.abs() < 2.0 * c2.abs() + 3.0 * c3.abs() {
            for time in step.turning_times(self.variable) {
                self.reach(step, from, time, step.value(self.variable, time));
                from = time;
            }
        }
        self.reach(step, from, step.end, last);
    }

    /// The variable has gone straight up or down to `value`.
    #[inline]
    fn reach(&mut self, step: &Step, from: f64, to: f64, value: f64) {
        if std::mem::replace(&mut self.is_below, value < self.level) && !self.is_below {
            self.cross(step, from, to);
        }
        if let Some([low, high]) = &mut self.extremes {
            (*low, *high) = (lesser(value, *low), greater(value, *high));
        }
    }

    #[cold]
    #[inline(never)]
    fn cross(&mut self, step: &Step, from: f64, to: f64) {
        let time = bisect(from, to, |time| step.value(self.variable, time) >= self.level);
        if let Some(extremes) = self.extremes.replace([self.level; 2]) {
            let mut marks = vec![0.0; 2 + step.last().len()];
            marks[..2].copy_from_slice(&extremes);
            step.read(time, &mut marks[2..]);
            // Late in a stiff run a time has too few digits to stand exactly on the level.
            marks[2 + self.variable] = self.level;
            if self.laps.len() == 2 * KEPT_LAPS {
                self.laps.drain(..KEPT_LAPS);
            }
            self.laps.push(Lap { time, marks });
        }
    }

    /// `ranges` are those of the variables over the whole run.
    fn period(&self, ranges: &[f64], end: f64) -> Option<f64> {
        let last = self.laps.last()?;
        let swing = last.marks[1] - last.marks[0];
        let scales = [&[swing; 2], ranges].concat();
        let turns = (1..self.laps.len()).find(|&turns| self.repeats_after(turns, &scales))?;
        let period = last.time - self.back(turns).time;
        // An orbit that settles from alternate sides matches every second turn before it matches every turn.
        let is_settling = |fewer: &usize| {
            let (now, earlier) = (
                self.mismatch(0, *fewer, &scales),
                self.mismatch(self.laps.len() - 1 - fewer, *fewer, &scales),
            );
            turns.is_multiple_of(*fewer)
                && now < DRIFT_LEFT
                && now < 0.5 * earlier
                && self.is_shrinking(*fewer, turns, &scales)
        };
        let share = (1..turns).find(is_settling).map_or(1.0, |fewer| fewer as f64 / turns as f64);
        (end - last.time < 1.01 * period && swing > SMALLEST_SWING * ranges[self.variable])
            .then_some(share * period)
    }

    fn back(&self, laps: usize) -> &Lap {
        &self.laps[self.laps.len() - 1 - laps]
    }

    /// The largest difference between the lap `ago` laps back and the one `turns` before that, in scales.
    fn mismatch(&self, ago: usize, turns: usize, scales: &[f64]) -> f64 {
        let pairs = self.back(ago).marks.iter().zip(&self.back(ago + turns).marks).zip(scales);
        pairs.map(|((a, b), scale)| (a - b).abs() / (scale + 1e-9 * a.abs())).fold(0.0, f64::max)
    }

    /// Whether the mismatch after `fewer` turns is still falling at the end.
    fn is_shrinking(&self, fewer: usize, turns: usize, scales: &[f64]) -> bool {
        turns + fewer < self.laps.len()
            && self.mismatch(0, fewer, scales) < 0.99 * self.mismatch(turns, fewer, scales)
    }

    fn repeats_after(&self, turns: usize, scales: &[f64]) -> bool {
        // An orbit that never closes still comes near itself, and the nearer the more turns it is given.
        let (close, periods) = (CLOSE / turns as f64, (self.laps.len() - 1) / turns);
        let mut recent = 0..turns.min(self.laps.len() - turns);
        if !recent.all(|ago| self.mismatch(ago, turns, scales) <= close) {
            return false;
        }
        if periods < 2 {
            return self.mismatch(0, turns, scales) <= 0.05 * close;
        }
        // A slow drift hides in one period, so also compare two long stretches.
        let stretch = (periods / 3).max(1) * turns;
        let [early, middle, late] = [2 * stretch, stretch, 0].map(|ago| &self.back(ago).marks);
        (0..scales.len()).all(|k| {
            let (before, after) = ((middle[k] - early[k]).abs(), (late[k] - middle[k]).abs());
            // Shrinking geometrically, the drift has after²/(before − after) to go.
            after <= 0.25 * close * (scales[k] + 1e-9 * late[k].abs())
                || after * after < DRIFT_LEFT * scales[k] * (before - after)
        })
    }
}
