//! Seeded random networks of lines, solved two ways: by `auto` and `bdf` on the grids that they
//! choose, and by `rk4` on a fine one. `HYDROLINK_NETWORKS=500` tries more than the usual few.

use crate::common::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

/// The fine grid's tick, s, at about this wave speed, m/s.
const FINE_TICK: f64 = 2e-5;
const WAVE_SPEED: f64 = 1270.0;
/// The RMS error of a node's pressure, over the widest range of any.
const ALLOWED: f64 = 3e-3;
/// A valve that steps sends out fronts that no grid resolves, the fine one included. Its network is
/// judged on running means over 2 ms: this many samples, close enough not to alias a short line.
const BLURRED: usize = 100;

/// A tree of lines from one supply `N0`, whose every node may drain through a valve to `R`.
struct Network {
    random: ChaCha8Rng,
    text: String,
    lengths: Vec<f64>,
    has_steps: bool,
}

impl Network {
    /// Even in the logarithm.
    fn size(&mut self, low: f64, high: f64) -> f64 {
        self.random.random_range(low.ln()..high.ln()).exp()
    }

    fn chance(&mut self, share: f64) -> bool {
        self.random.random_bool(share)
    }

    fn add_node(&mut self, name: &str) {
        let volume = if self.chance(0.5) { 0.0 } else { self.size(1e-4, 3e-3) };
        self.text += &format!("node.{name} = {{ volume = {volume}, pressure = 'steady' }}\n");
    }

    fn add_line(&mut self, index: usize) {
        let mut from = format!("N{}", self.random.random_range(0..index));
        if self.chance(0.25) {
            self.add_node(&format!("C{index}"));
            self.text += &format!(
                "check.c{index} = {{ from = '{from}', to = 'C{index}', crack = 1e5, full = 8e5, flow = 5e-4 }}\n"
            );
            from = format!("C{index}");
        }
        let (length, diameter) = (self.size(0.05, 20.0), self.size(0.008, 0.02));
        self.add_node(&format!("N{index}"));
        self.text += &format!(
            "line.l{index} = {{ from = '{from}', to = 'N{index}', length = {length}, diameter = {diameter} }}\n"
        );
        self.lengths.push(length);
    }

    fn add_valves(&mut self, index: usize) {
        let (diameter, begin) = (self.size(5e-4, 1.5e-3), self.size(2e-3, 0.04));
        let end = begin + if self.chance(0.15) { 0.0 } else { self.size(1e-3, 0.03) };
        self.has_steps |= end == begin;
        let [first, last] = if self.chance(0.5) { [1.0, 0.0] } else { [0.2, 1.0] };
        self.text += &format!(
            "orifice.o{index} = {{ from = 'N{index}', to = 'R', diameter = {diameter}, opening = [[{begin}, {first}], [{end}, {last}]] }}\n"
        );
        if self.chance(0.3) {
            let crack = self.size(8e6, 9e6);
            self.text += &format!(
                "relief.r{index} = {{ from = 'N{index}', to = 'R', crack = {crack}, full = {}, flow = 3e-4 }}\n",
                crack + 2e6
            );
        }
    }

    fn new(seed: u64) -> Self {
        let text = "source.R.pressure = 4e6\n".into();
        let mut own = Self {
            random: ChaCha8Rng::seed_from_u64(seed),
            text,
            lengths: Vec::new(),
            has_steps: false,
        };
        let has_source = own.chance(0.5);
        own.text += match has_source {
            true => "source.N0.pressure = 12e6\n",
            false => {
                "node.N0 = { volume = 1e-3, pressure = 'steady' }\npump.p = { to = 'N0', flow = 6e-4 }
                relief.main = { from = 'N0', to = 'R', crack = 7e6, full = 9e6, flow = 1e-3 }\n"
            }
        };
        for index in 1..=own.random.random_range(1..=6) {
            own.add_line(index);
            own.add_valves(index);
        }
        let air = if own.chance(0.2) { 0.005 } else { 0.0 };
        let sample = if own.has_steps { 2e-3 / BLURRED as f64 } else { 1.7e-4 };
        own.text +=
            &format!("fluid.air = {air}\nsimulation = {{ duration = 0.08, sample = {sample} }}");
        own
    }
}

/// The worst error of `auto` and of `bdf`.
fn compare(seed: u64, has_hoses: bool) -> [f64; 2] {
    let mut network = Network::new(seed);
    if has_hoses {
        let wall = format!(
            "expansion = {}, wall_damping = {}",
            network.size(2e-10, 1.5e-9),
            network.size(0.02, 0.3)
        );
        network.text = network.text.replace(", length = ", &format!(", {wall}, length = "));
    }
    let scenario = over("", &network.text);
    let mut fine = scenario.clone();
    fine.set("simulation.step", "1e-5").unwrap();
    fine.set("simulation.method", "rk4").unwrap();
    for (index, length) in network.lengths.iter().enumerate() {
        let reaches = (length / WAVE_SPEED / FINE_TICK).ceil().max(4.0);
        fine.set(&format!("line.l{}.reaches", index + 1), &reaches.to_string()).unwrap();
    }
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join(format!("lines-{seed}-{has_hoses}.toml"));
    std::fs::write(&path, text_over("", &network.text)).unwrap();
    let pressures = |scenario: &hydrolink::Scenario| -> Vec<Vec<f64>> {
        let results = scenario.run().unwrap();
        assert!(results.is_complete(), "{}: {}", path.display(), results.status());
        let node = |index| results.channel(&format!("N{index}.pressure")).unwrap().to_vec();
        (1..=network.lengths.len()).map(node).collect()
    };
    let reference = pressures(&fine);
    let range = |values: &Vec<f64>| {
        values.iter().fold(f64::MIN, |a, &b| a.max(b))
            - values.iter().fold(f64::MAX, |a, &b| a.min(b))
    };
    let widest = reference.iter().map(range).fold(1e5, f64::max);
    let width = if network.has_steps { BLURRED } else { 1 };
    let rms = |(found, wanted): (&Vec<f64>, &Vec<f64>)| {
        let gaps: Vec<f64> = found.iter().zip(wanted).map(|(a, b)| a - b).collect();
        let means = gaps.windows(width).map(|run| run.iter().sum::<f64>() / width as f64);
        (means.clone().map(|mean| mean * mean).sum::<f64>() / means.len() as f64).sqrt()
    };
    ["auto", "bdf"].map(|method| {
        let mut scenario = scenario.clone();
        scenario.set("simulation.method", method).unwrap();
        pressures(&scenario).iter().zip(&reference).map(rms).fold(0.0, f64::max) / widest
    })
}

#[test]
fn random_networks_agree_with_a_fine_grid_and_a_fixed_step() {
    compare_many(16, false);
}

#[test]
fn random_networks_of_damped_hoses_agree_too() {
    compare_many(8, true);
}

fn compare_many(usual: u64, has_hoses: bool) {
    let count = std::env::var("HYDROLINK_NETWORKS").map_or(usual, |count| count.parse().unwrap());
    let errors: Vec<[f64; 2]> =
        (0..count).into_par_iter().map(|seed| compare(seed, has_hoses)).collect();
    println!("{count} networks: at worst {:.1e}", largest(errors.as_flattened()));
    let is_wrong = |own: &(usize, &[f64; 2])| !own.1.iter().all(|&error| error < ALLOWED);
    let wrong: Vec<_> = errors.iter().enumerate().filter(is_wrong).collect();
    assert!(wrong.is_empty(), "seeds and errors: {wrong:.4?}");
}
