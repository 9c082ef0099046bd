//! Seeded random machines with narrow loads, contacts and random plumbing, each solved two ways.
//! `HYDROLINK_CASES=5000` tries more than the usual few.

use crate::common::*;
use crate::corners::{press, slider_crank};
use hydrolink::Results;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

const DURATION: f64 = 0.2;
const FINE_STEP: f64 = 2e-5;
/// As a share of a channel's range.
const ALLOWED: f64 = 2e-3;
const STATISTICS: [&str; 4] = ["max", "min", "mean", "rms"];

struct Designer(ChaCha8Rng);

impl Designer {
    /// Even in the logarithm.
    fn size(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low.ln()..high.ln()).exp()
    }

    fn within(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    fn chance(&mut self, share: f64) -> bool {
        self.0.random_bool(share)
    }

    /// A spike, a block or a lone step, somewhere between two values of a channel.
    fn narrow_table(&mut self, by: &str, [low, high]: [f64; 2], height: f64) -> String {
        let at = self.within(low, high);
        let end = at + (high - low) * self.size(2e-3, 0.2);
        let rows = match self.0.random_range(0..3) {
            0 => format!("[{at}, 0], [{}, {height}], [{end}, 0]", 0.7 * at + 0.3 * end),
            1 => format!("[{at}, 0], [{at}, {height}], [{end}, {height}], [{end}, 0]"),
            _ => format!("[{at}, 0], [{at}, {height}]"),
        };
        format!("{{ by = '{by}', table = [{rows}] }}")
    }

    fn contact(&mut self, at: &str, through: String, normal: &str) -> String {
        let stiffness = self.size(1e5, 3e7);
        let damping = if self.chance(0.5) { self.size(1e2, 1e4) } else { 0.0 };
        format!(
            "[contact.die]\nat = '{at}'\nthrough = {through}\nnormal = '{normal}'\nstiffness = {stiffness}\ndamping = {damping}\n"
        )
    }

    fn plumbing(&mut self, flow: f64) -> String {
        let [a, b] = [0; 2].map(|_| self.size(1e-3, 5e-3));
        let outlet = if self.chance(0.3) { "A" } else { "tank" };
        let mut text = format!(
            "[node.A]\nvolume = {a}\n[node.B]\nvolume = {b}\n[pump.p]\nto = 'A'\nflow = {flow}
[orifice.back]\nfrom = 'B'\nto = '{outlet}'\ndiameter = {}\n",
            self.size(3e-3, 6e-3)
        );
        if self.chance(0.5) {
            let crack = self.size(2e6, 2e7);
            text += &format!(
                "[relief.r]\nfrom = 'A'\nto = 'tank'\ncrack = {crack}\nfull = {}\nflow = {}\n",
                1.2 * crack,
                2.0 * flow
            );
        }
        if self.chance(0.5) {
            let (by, span) = if self.chance(0.5) {
                ("A.pressure", [1e6, 1e7])
            } else {
                ("ram.length", [1.1, 1.12])
            };
            let valve = match self.chance(0.3) {
                true => format!(
                    "[spool.dump]\np = 'A'\na = 'tank'\nt = 'tank'\nflow = {flow}\ndrop = 2e6\nlag = {}\ncommand",
                    self.size(2e-3, 2e-2)
                ),
                false => format!(
                    "[orifice.dump]\nfrom = 'A'\nto = 'tank'\ndiameter = {}\nopening",
                    self.size(2e-3, 5e-3)
                ),
            };
            text += &format!("{valve} = {}\n", self.narrow_table(by, span, 1.0));
        }
        text
    }

    fn press(&mut self) -> (String, &'static [&'static str]) {
        let speed = self.size(0.1, 0.4);
        let reach = [1.101, 1.1 + 0.7 * speed * DURATION];
        let mut cylinder = format!(
            "cap = 'A'\nannulus = 'B'\nfriction = {{ viscous = {}, coulomb = {} }}\n",
            self.size(2e3, 5e4),
            if self.chance(0.3) { self.size(1e2, 2e3) } else { 0.0 }
        );
        if self.chance(0.3) {
            cylinder += "cushion = { length = 0.11, diameter = 0.005 }\n";
        }
        let height = -self.size(1e3, 1e5);
        let by = if self.chance(0.5) { "ram.length" } else { "E.y" };
        let mut rest =
            format!("[force.cut]\nat = 'E'\ny = {}\n", self.narrow_table(by, reach, height));
        rest += &self.plumbing(speed * 5e-3);
        if self.chance(0.4) {
            let through = format!("[0, {}]", self.within(reach[0], reach[1]));
            rest += &self.contact("E", through, "-90 deg");
        }
        let mass = format!("{} kg", self.size(30.0, 2000.0));
        (
            press(&mass, &cylinder, &rest),
            &["ram.length", "ram.velocity", "A.pressure", "B.pressure"],
        )
    }

    fn flywheel(&mut self) -> (String, &'static [&'static str]) {
        let (start, speed, height) =
            (self.within(1.0, 5.0), self.size(20.0, 150.0), self.size(1e2, 3e4));
        let mut rest = format!(
            "start = '{start} rad'\nvelocity = '{speed} rad/s'\n[force.cut]\nat = 'B'\nx = {}\n",
            self.narrow_table("B.x", [0.3, 0.5], -height)
        );
        if self.chance(0.7) {
            let through = format!("[{}, 0]", 0.5 - self.size(1e-5, 3e-3));
            rest += &self.contact("B", through, "180 deg");
        }
        let text = slider_crank(self.size(1.0, 200.0), self.size(1.0, 20.0), &rest);
        (text, &["m.velocity", "B.x", "B.vx"])
    }
}

fn solve(machine: &str, settings: &str) -> Result<Results, String> {
    let results =
        over("", &format!("{machine}[simulation]\nduration = {DURATION}\nrtol = 1e-8\n{settings}"))
            .run();
    let results = results.map_err(|error| error.to_string())?;
    if results.is_complete() { Ok(results) } else { Err(results.status().into()) }
}

/// A statistic by the trapezoidal rule.
fn of_samples(statistic: &str, values: &[f64]) -> f64 {
    let mean = |f: fn(f64) -> f64| {
        values.windows(2).map(|pair| 0.5 * (f(pair[0]) + f(pair[1]))).sum::<f64>()
            / (values.len() - 1) as f64
    };
    match statistic {
        "max" => values.iter().copied().fold(f64::MIN, f64::max),
        "min" => values.iter().copied().fold(f64::MAX, f64::min),
        "mean" => mean(|value| value),
        _ => mean(|value| value * value).sqrt(),
    }
}

/// Its text, and the channels that show its motion.
pub fn random_machine(seed: u64) -> (String, &'static [&'static str]) {
    let mut designer = Designer(ChaCha8Rng::seed_from_u64(seed));
    if seed.is_multiple_of(3) { designer.flywheel() } else { designer.press() }
}

fn check(seed: u64) -> Result<(), String> {
    let (mut machine, channels) = random_machine(seed);
    machine += "[metrics]\n";
    for (index, channel) in channels.iter().enumerate() {
        machine.extend(
            STATISTICS.map(|statistic| format!("{statistic}{index} = '{statistic}({channel})'\n")),
        );
    }
    let compare = || -> Result<(), String> {
        let auto = solve(&machine, &format!("sample = {FINE_STEP}"))?;
        let by_rk4 = |step: f64| {
            solve(
                &machine,
                &format!("method = 'rk4'\nstep = {step}\nsample = {}", 10.0 * FINE_STEP),
            )
        };
        let mut fixed = by_rk4(FINE_STEP)?;
        for (index, channel) in channels.iter().enumerate() {
            let dense = auto.channel(channel).unwrap();
            let sparse: Vec<f64> = dense.iter().copied().step_by(10).collect();
            // On the narrowest loads it may be the fixed step that errs, and then a finer one agrees.
            if error(&sparse, fixed.channel(channel).unwrap()) > ALLOWED {
                fixed = by_rk4(0.25 * FINE_STEP)?;
            }
            let gap = error(&sparse, fixed.channel(channel).unwrap());
            if gap > ALLOWED {
                return Err(format!("{channel} differs from rk4's by {gap:.1e}"));
            }
            // Between two samples a channel moves no further than it does from one to the next.
            let stride =
                largest(&dense.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>());
            for statistic in STATISTICS {
                let (metric, sampled) = (
                    auto.metric(&format!("{statistic}{index}")).unwrap(),
                    of_samples(statistic, dense),
                );
                let (beyond, allowed) = match statistic {
                    "max" => (metric - sampled, stride),
                    "min" => (sampled - metric, stride),
                    _ => ((metric - sampled).abs(), 1e-2 * stride),
                };
                let rounding = 1e-7 * largest(dense);
                if !(-rounding..=allowed + rounding).contains(&beyond) {
                    return Err(format!(
                        "{statistic}({channel}) is {metric}, and {sampled} by its samples"
                    ));
                }
            }
        }
        Ok(())
    };
    compare().map_err(|fault| format!("seed {seed}: {fault}\n{machine}"))
}

#[test]
fn auto_agrees_with_a_fine_rk4_and_metrics_with_dense_samples() {
    let count = std::env::var("HYDROLINK_CASES").map_or(30, |count| count.parse().unwrap());
    let faults: Vec<String> =
        (0..count).into_par_iter().filter_map(|seed| check(seed).err()).collect();
    assert!(faults.is_empty(), "{} of {count} fail:\n{}", faults.len(), faults.join("\n"));
}
