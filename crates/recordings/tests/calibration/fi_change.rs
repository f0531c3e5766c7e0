use crate::tally::{faults, group, ratio, width};
use homeolab_core::random::Gaussian;
use homeolab_recordings::Series;
use homeolab_recordings::fi_change::Change;

/// f-I curves in pA and whole Hz.
#[derive(Clone, Copy)]
struct Cells {
    /// Of the current above the rheobase.
    rate: fn(f64) -> f64,
    rheobase: f64,
    spread: f64,
    gain: f64,
    stretch: f64,
    counts: [usize; 2],
    unit_spread: f64,
    step: usize,
    /// The variance of the noise is 1, or else the rate.
    is_poisson: bool,
}

const LINEAR: Cells = Cells {
    rate: |above| 0.12 * above,
    rheobase: 140.0,
    spread: 20.0,
    gain: 1.0,
    stretch: 1.0,
    counts: [1, 10],
    unit_spread: 0.0,
    step: 25,
    is_poisson: false,
};
const ROOT: Cells = Cells { rate: |above| 2.0 * above.sqrt(), ..LINEAR };
const BENT: Cells = Cells { rate: |above| 40.0 * (above / 150.0).tanh(), ..LINEAR };

impl Cells {
    fn draw(&self, normal: &mut Gaussian, prefix: &str) -> Vec<Series> {
        group(normal, prefix, self.counts, |normal, unit, _| {
            let start = self.rheobase + self.spread * normal.draw() + 100.0 * self.unit_spread * unit[0];
            let gain = self.gain * (0.15 * normal.draw() + self.unit_spread * unit[1]).exp();
            let measure = |current: i32| {
                let above = f64::from(current) - start;
                let rate = gain * (self.rate)(self.stretch * above.max(0.0));
                let noise = normal.draw() * if self.is_poisson { rate.sqrt() } else { 1.0 };
                (f64::from(current), if above > 0.0 { (rate + noise).round().max(1.0) } else { 0.0 })
            };
            (0..=500).step_by(self.step).map(measure).collect()
        })
    }
}

#[test]
fn shifts_and_gains_of_any_curve() {
    let shifted = |cells: Cells| (cells, Cells { rheobase: 100.0, ..cells });
    let scaled = |cells: Cells| (cells, Cells { gain: 1.5, ..cells });
    let stretched = |cells: Cells| (cells, Cells { stretch: 2.0, ..cells });
    let animals = Cells { counts: [4, 4], unit_spread: 0.2, ..BENT };
    let blocked = Cells { rate: |above| (0.2 * above).min(40.0 - 0.4 * (above - 200.0)).max(0.0), ..LINEAR };
    let kinds = [
        ("same", (LINEAR, LINEAR), true),
        ("root shift", shifted(ROOT), true),
        ("root gain", scaled(ROOT), true),
        ("saturating shift", shifted(BENT), true),
        ("saturating gain", scaled(BENT), true),
        ("saturating stretch", stretched(BENT), true),
        ("animals", (animals, animals), false),
        ("block", shifted(blocked), true),
        ("jump at the rheobase", scaled(Cells { rate: |above| 10.0 + 0.08 * above, ..LINEAR }), true),
        ("convex", scaled(Cells { rate: |above| 5e-4 * above * above, ..LINEAR }), false),
        ("coarse steps", stretched(Cells { step: 50, ..BENT }), false),
        ("alike cells", scaled(Cells { step: 50, spread: 5.0, ..ROOT }), false),
        ("alike cells shift", shifted(Cells { step: 50, spread: 5.0, ..BENT }), false),
        ("counting noise", scaled(Cells { is_poisson: true, ..BENT }), false),
        ("counting noise shift", shifted(Cells { is_poisson: true, ..BENT }), false),
    ];
    let run = |(kind, (first, last), is_sharp): (_, (Cells, Cells), bool)| {
        faults(kind, |normal, tally| {
            let change = Change::of(&[&first.draw(normal, "a"), &last.draw(normal, "b")], false, None);
            let (found, shift) = (&change.contrasts[0], last.rheobase - first.rheobase);
            tally.compares("shift", found.shift, shift);
            tally.compares("gain", found.gain_ratio.filter(|_| last.stretch == 1.0), last.gain);
            if is_sharp {
                let [across, up] =
                    [found.shift, found.gain_ratio].map(|found| found.map(|found| found.estimate));
                tally.goal("answered", 0.85, width(across) <= 60.0 && ratio(up) <= 1.6);
                tally.goal(
                    "found",
                    0.7,
                    found.shown() == Some([shift != 0.0, last.gain * last.stretch != 1.0]),
                );
            }
        })
    };
    assert_eq!(kinds.into_iter().flat_map(run).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn straight_lines_without_noise_give_back_their_own_numbers() {
    let cells = |rheobase: f64, gain: f64| {
        let line = |offset: f64| {
            let point = |step: i32| {
                (25.0 * f64::from(step), gain * (25.0 * f64::from(step) - rheobase - offset).max(0.0))
            };
            Series { points: (0..20).map(point).collect(), ..Series::default() }
        };
        [-13.0, 0.0, 13.0].map(line)
    };
    let change = Change::of(&[&cells(140.0, 0.1), &cells(101.0, 0.15)], false, None);
    let found = [change.contrasts[0].shift, change.contrasts[0].gain_ratio]
        .map(|found| found.unwrap().estimate.value);
    assert!((found[0] + 39.0).abs() < 1e-3 && (found[1] - 1.5).abs() < 1e-5, "{found:?}");
    assert!((change.conditions[0].cells[1].unwrap().gain - 0.1).abs() < 1e-6);
}
