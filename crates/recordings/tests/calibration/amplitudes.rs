use crate::tally::{faults, group, ratio};
use homeolab_core::random::Gaussian;
use homeolab_recordings::Series;
use homeolab_recordings::amplitudes::{Scaling, Verdict};

/// Amplitudes in pA.
#[derive(Clone, Copy)]
struct Events {
    law: fn(&mut Gaussian) -> f64,
    /// What is recorded of a size, given a standard normal number.
    detect: fn(f64, f64) -> Option<f64>,
    counts: [usize; 2],
    unit_spread: f64,
    fewest: u32,
}

const PLAIN: Events = Events {
    law: |normal| 9.0 * (0.5 * normal.draw()).exp(),
    detect: |size, _| (size >= 5.0).then_some(size),
    counts: [1, 15],
    unit_spread: 0.0,
    fewest: 80,
};

impl Events {
    fn draw(&self, normal: &mut Gaussian, prefix: &str, change: impl Fn(f64) -> f64) -> Vec<Series> {
        group(normal, prefix, self.counts, |normal, unit, _| {
            let size = (0.15 * normal.draw() + self.unit_spread * unit[0]).exp();
            let count = self.fewest + normal.random.below(self.fewest * 3 / 2);
            (0..count)
                .filter_map(|_| Some((0.0, (self.detect)(change(size * (self.law)(normal)), normal.draw())?)))
                .collect()
        })
    }
}

#[test]
fn uniform_scaling_behind_a_threshold() {
    let kinds = [
        ("same", PLAIN, 1.0, 1.45),
        ("up", PLAIN, 1.4, 1.45),
        ("down", PLAIN, 0.7, 1.6),
        ("animals", Events { counts: [6, 3], unit_spread: 0.15, ..PLAIN }, 1.6, 2.1),
        ("gamma", Events { law: |normal| 3.5 * normal.gamma(3.0), ..PLAIN }, 1.5, 1.6),
        ("high threshold", Events { detect: |size, _| (size >= 9.0).then_some(size), ..PLAIN }, 1.4, 1.7),
        ("no threshold", Events { detect: |size, _| Some(size), ..PLAIN }, 1.4, 1.45),
        (
            "fading detection",
            Events { detect: |size, z| (size >= 6.0 + z).then_some(size), ..PLAIN },
            1.4,
            1.7,
        ),
        (
            "slow fade",
            Events { detect: |size, z| (size >= 6.0 * (0.25 * z).exp()).then_some(size), ..PLAIN },
            1.4,
            1.7,
        ),
        ("whole pA", Events { detect: |size, _| (size >= 5.0).then_some(size.round()), ..PLAIN }, 1.3, 1.5),
        ("few events", Events { fewest: 15, ..PLAIN }, 1.4, 1.9),
        ("five cells", Events { counts: [1, 5], ..PLAIN }, 1.4, 2.4),
    ];
    let run = |(kind, events, factor, widest): (_, Events, f64, f64)| {
        faults(kind, |normal, tally| {
            let groups =
                [events.draw(normal, "a", |size| size), events.draw(normal, "b", |size| factor * size)];
            let found = &Scaling::of(&[&groups[0], &groups[1]], None).contrasts[0];
            tally.compares("factor", found.factor, factor);
            tally.compares("divergence", found.divergence, 1.0);
            tally.goal("answered", 0.8, ratio(found.factor.map(|factor| factor.estimate)) <= widest);
            if kind == "up" {
                tally.goal("found", 0.7, found.verdict() == Verdict::Uniform);
            }
        })
    };
    assert_eq!(kinds.into_iter().flat_map(run).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn scaling_that_is_not_uniform() {
    let divergent: fn(f64) -> f64 = |size| size * (size / 5.0).sqrt();
    let kinds =
        [("divergent", divergent, Verdict::Divergent), ("additive", |size| size + 5.0, Verdict::Convergent)];
    let run = |(kind, change, verdict): (_, fn(f64) -> f64, _)| {
        faults(kind, |normal, tally| {
            let groups = [PLAIN.draw(normal, "a", |size| size), PLAIN.draw(normal, "b", change)];
            tally.goal(
                "found",
                0.75,
                Scaling::of(&[&groups[0], &groups[1]], None).contrasts[0].verdict() == verdict,
            );
        })
    };
    assert_eq!(kinds.into_iter().flat_map(run).collect::<Vec<_>>(), [""; 0]);
}
