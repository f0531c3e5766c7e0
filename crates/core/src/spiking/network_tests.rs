use super::*;
use crate::stats::Moments;

const TAU_SYN: f64 = 0.005;

fn network(neurons: u32, w: f64, sensor: Sensor) -> Network {
    let controller = Controller { sensor, tau2: 0.05, tau3: 0.2, goal: 4.0, h: 1.5 };
    let wiring = Rc::new(Wiring::builder(neurons, 100, 3).finish());
    Network::new(wiring, SetPoint::calibrate(4.0, w, 75.0), controller, TAU_SYN, 3)
}

fn bins(network: &mut Network, count: usize) -> Vec<Bin> {
    core::iter::repeat_with(|| network.advance()).flatten().take(count).collect()
}

fn voltages(membranes: &Membranes) -> impl Iterator<Item = f32> {
    membranes.tiles.iter().flat_map(|tile| tile.v.0)
}

/// The noise that the next step will use, in SDs, read off a copy whose neurons keep nothing else.
fn next_noise(membranes: &mut Membranes, backwards: bool) -> Vec<f64> {
    membranes.tiles.iter_mut().for_each(|tile| tile.v = Column([0.0; TILE]));
    let (retention, g_scale, sensor_scale, common, threshold) = (0.0, 0.0, 0.0, 0.0, f32::MAX);
    let step =
        Step { retention, g_scale, sensor_scale, common, threshold, own_controllers: false, backwards };
    kernel::BASELINE(membranes, &step, &mut Vec::new());
    voltages(membranes).map(|z| (f64::from(z) - NOISE_MEAN) / sqrt(NOISE_VARIANCE)).collect()
}

#[test]
fn every_vector_width_gives_the_same_bits() {
    for sensor in [Sensor::Own, Sensor::Population] {
        let run = |path| {
            let mut network = network(1000, 0.6, sensor);
            (network.path, network.stimulus) = (path, 3.0);
            let bins = bins(&mut network, 50);
            let bits: Vec<_> =
                voltages(&network.membranes).map(|v| (!v.is_nan()).then(|| v.to_bits())).collect();
            (bins, bits, network.watched)
        };
        let expected = run(kernel::BASELINE);
        assert!(expected.2.len() > 100);
        kernel::paths().for_each(|path| assert!(run(path) == expected));
    }
}

/// One neuron of the scheme as it is written, in `f64` and without rearrangement.
struct Plain {
    v: f64,
    g: f64,
    r2: f64,
    r3: f64,
    held: usize,
}

/// The plain scheme gets the same noise and is told the spikes, so that rounding cannot make the two part.
#[test]
fn voltages_follow_the_plain_euler_scheme_through_live_changes() {
    const N: usize = 200;
    for sensor in [Sensor::None, Sensor::Own, Sensor::OwnStaggered, Sensor::Population] {
        let mut network = network(N as u32, 0.6, sensor);
        let start = |(i, v): (usize, f32)| Plain {
            v: f64::from(v) / network.per_mv,
            g: network.set_point.conductance,
            r2: 4.0,
            r3: if sensor == Sensor::OwnStaggered { ((i as f64 + 0.5) / N as f64 - 0.5) / 0.2 } else { 0.0 },
            held: 0,
        };
        let mut cells: Vec<Plain> = voltages(&network.membranes).take(N).enumerate().map(start).collect();
        for step in 0..6000 {
            match step {
                1000 => network.stimulus = 3.0,
                2537 => {
                    network.set_tau3(0.07);
                    let mean = cells.iter().map(|cell| cell.r3).sum::<f64>() / N as f64;
                    cells.iter_mut().for_each(|cell| cell.r3 = mean + (cell.r3 - mean) * 0.2 / 0.07);
                }
                4011 => network.set_recurrence(SetPoint::calibrate(4.0, 0.8, 75.0)),
                _ => {}
            }
            let noise = next_noise(&mut network.membranes.clone(), step % 2 == 1);
            network.step();
            let spikes = network.refractory[step % REFRACTORY_STEPS].clone();
            for (i, (cell, z)) in cells.iter_mut().zip(noise).enumerate() {
                let current = -cell.g * cell.v + network.set_point.drive + network.stimulus - 1.5 * cell.r3;
                if cell.held == 0 {
                    cell.v += DT / 0.02 * (-60.0 - cell.v + 0.5 * (current + 75.0 * z));
                }
                cell.held = cell.held.saturating_sub(1);
                cell.g -= DT / TAU_SYN * cell.g;
                cell.r3 += DT * network.controller.speed() * (cell.r2 - 4.0);
                cell.r2 -= DT / 0.05 * cell.r2;
                let fired = spikes.contains(&(i as u32));
                assert!(fired == (cell.v > -50.0) || (cell.v + 50.0).abs() < 2e-3, "{sensor:?}, step {step}");
            }
            for source in spikes {
                (cells[source as usize].v, cells[source as usize].held) = (-60.0, 50);
                match sensor {
                    Sensor::Population => {
                        cells.iter_mut().for_each(|cell| cell.r2 += 1.0 / (N as f64 * 0.05))
                    }
                    _ => cells[source as usize].r2 += 1.0 / 0.05,
                }
                for &target in network.wiring.targets(0, source) {
                    cells[usize::from(target)].g += network.set_point.weight(100, TAU_SYN);
                }
            }
            for (cell, v) in cells.iter().zip(voltages(&network.membranes)) {
                let error = f64::from(v) / network.per_mv - cell.v;
                assert!(
                    if cell.held > 0 { v.is_nan() } else { error.abs() < 2e-3 },
                    "{sensor:?}, {step}: {error}"
                );
            }
            if network.steps_in_bin() == 0 {
                let mean: Moments = cells.iter().map(|cell| cell.r3).collect();
                assert!((network.close_bin().r3 - mean.mean()).abs() < 1e-9);
            }
        }
        assert!(network.events() > 40_000);
    }
}

#[test]
fn noise_is_standard_and_uncorrelated_between_neurons_and_steps() {
    let mut membranes = network(256, 0.0, Sensor::None).membranes;
    let z: Vec<f64> = (0..2000).flat_map(|_| next_noise(&mut membranes, false)).collect();
    let tolerance = 4.5 / sqrt(z.len() as f64);
    let moments: Moments = z.iter().copied().collect();
    assert!(moments.mean().abs() < tolerance && (moments.sd() - 1.0).abs() < tolerance);
    for lag in (1..=96).chain([128, 256, 512]) {
        let products: Moments = z.iter().zip(&z[lag..]).map(|(a, b)| a * b).collect();
        assert!(products.mean().abs() < tolerance, "lag {lag}: {}", products.mean());
    }
}

#[test]
fn unconnected_neurons_fire_at_the_calibrated_rate() {
    let mut network = network(2000, 0.0, Sensor::None);
    let rates: Moments = bins(&mut network, 1100)[100..].iter().map(|bin| bin.rate).collect();
    assert!((rates.mean() / 4.0 - 1.0).abs() < 0.03, "{}", rates.mean());
}

#[test]
fn silence_leaves_no_subnormal_numbers() {
    let mut network = network(200, 0.6, Sensor::None);
    network.stimulus = -20.0;
    for _ in 0..600 {
        bins(&mut network, 1);
        let Membranes { tiles, g, .. } = &network.membranes;
        assert!(!tiles[0].sensor.0.iter().chain(&g[0].0).any(|x| x.is_subnormal()));
    }
    assert_eq!(network.membranes.g[0].0, [0.0; TILE]);
}
