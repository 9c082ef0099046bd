//! Seeded random circuits on the example linkages. Each must finish with its energy closed, or stop
//! for a reason of the machine's own. `HYDROLINK_CIRCUITS=1000` tries more than the usual few.

mod supplies;

use crate::common::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

/// The scenario, its cylinder, its mechanism, and two positions to start between.
const LINKAGES: [(&str, &str, &str, [f64; 2]); 6] = [
    ("bench-bounce", "ram", "hitch", [0.42, 0.67]),
    ("support", "leg", "support", [1.75, 2.52]),
    ("loader", "lift", "arm", [-0.5, 0.8]),
    ("tipper", "ram", "tipper", [1.08, 1.6]),
    ("scissor-lift", "ram", "scissor", [1.0, 1.24]),
    ("steering-power", "power", "axle", [-1.9, -1.25]),
];
const KEPT_TABLES: [&str; 9] = [
    "format",
    "gravity",
    "parameters",
    "ground",
    "body",
    "slider",
    "cylinder",
    "mechanism",
    "torque",
];

struct Designer {
    random: ChaCha8Rng,
    text: String,
    parts: usize,
}

impl Designer {
    /// Even in the logarithm.
    fn size(&mut self, low: f64, high: f64) -> f64 {
        self.random.random_range(low.ln()..high.ln()).exp()
    }

    fn chance(&mut self, share: f64) -> bool {
        self.random.random_bool(share)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())]
    }

    fn add(&mut self, kind: &str, keys: String) -> String {
        self.parts += 1;
        self.text += &format!("[{kind}.x{}]\n{}\n", self.parts, keys.replace("; ", "\n"));
        format!("x{}", self.parts)
    }

    fn node(&mut self, pressure: &str) -> String {
        let volume = self.size(2e-5, 5e-3);
        self.add("node", format!("volume = {volume}; pressure = {pressure}"))
    }

    fn response(&mut self) -> String {
        match self.random.random_range(0..4) {
            0 => format!("lag = {}", self.size(1e-3, 0.05)),
            1 => format!("frequency = {}", self.size(10.0, 200.0)),
            _ => String::new(),
        }
    }

    fn seat(&mut self, low: f64, high: f64, flow: f64) -> String {
        let crack = self.size(low, high);
        let (full, flow) = (crack * 1.1 + self.size(2e5, 4e6), flow * self.size(1.0, 3.0));
        let bend = 0.5 * (crack + full);
        let rating = match self.chance(0.2) {
            true => format!("curve = [[{crack}, 0], [{bend}, {}], [{full}, {flow}]]", 0.7 * flow),
            false => format!("crack = {crack}; full = {full}; flow = {flow}"),
        };
        format!("{rating}; {}", self.response())
    }

    fn command(&mut self) -> String {
        if self.chance(0.2) {
            return format!(
                "{{ amplitude = {}, frequency = {} }}",
                self.size(0.2, 1.0),
                self.size(0.5, 5.0)
            );
        }
        let (mut time, mut level, mut rows) = (0.0, 0.0, Vec::new());
        for _ in 0..3 {
            time += self.size(0.05, 0.6);
            rows.push(format!("[{time}, {level}]"));
            time += if self.chance(0.2) { 0.0 } else { self.size(3e-3, 0.2) };
            level = self.pick(&[-1.0, -0.4, 0.0, 0.5, 1.0]);
            rows.push(format!("[{time}, {level}]"));
        }
        format!("[{}]", rows.join(", "))
    }

    fn accumulator(&mut self, node: &str, highest: f64) {
        let (volume, precharge) = (self.size(1e-4, 4e-3), self.size(5e5, highest));
        let heat = self.pick(&["", "thermal_time = 0.3", "thermal_time = 10"]);
        let keys = format!("node = '{node}'; volume = {volume}; precharge = {precharge}; {heat}");
        self.add("accumulator", keys);
    }

    /// What lies between a chamber and the spool. Returns the spool's end of it.
    fn branch(&mut self, chamber: &str, other: &str, flow: f64) -> String {
        if self.chance(0.25) {
            self.accumulator(chamber, 15e6);
        }
        if self.chance(0.3) {
            let (shock, refill) = (self.seat(20e6, 40e6, flow), self.seat(2e4, 8e4, flow));
            self.add("relief", format!("from = '{chamber}'; to = 'tank'; {shock}"));
            self.add("check", format!("from = 'tank'; to = '{chamber}'; {refill}"));
        }
        let kind = self.pick(&[
            "",
            "",
            "line",
            "line",
            "orifice",
            "pilot_check",
            "counterbalance",
            "flow_control",
            "hose_burst",
        ]);
        let end = match kind {
            "" => return chamber.to_owned(),
            "line" if self.chance(0.5) => {
                self.add("node", "volume = 0; pressure = 'steady'".into())
            }
            "line" | "hose_burst" => self.node("'steady'"),
            _ => self.node("0"),
        };
        let keys = match kind {
            "line" => format!(
                "length = {}; diameter = {}",
                self.size(1.5, 40.0),
                (flow / self.size(2.0, 6.0)).sqrt()
            ),
            "orifice" => format!("diameter = {}", (flow / self.size(10.0, 100.0)).sqrt()),
            "pilot_check" => format!(
                "pilot = '{other}'; ratio = {}; {}",
                self.size(2.0, 6.0),
                self.seat(5e4, 5e5, flow)
            ),
            "counterbalance" => format!(
                "pilot = '{other}'; ratio = {}; {}; {}",
                self.size(1.5, 6.0),
                self.pick(&["", "vent = 'tank'"]),
                self.seat(12e6, 25e6, flow)
            ),
            "hose_burst" => format!(
                "trip = {}; bleed = {}; {}; {}",
                flow * self.size(0.5, 3.0),
                self.pick(&[0.0, 0.02]),
                self.edge(flow),
                self.response()
            ),
            _ => format!("flow = {}", flow * self.size(0.3, 1.0)),
        };
        let [from, to] = if kind == "pilot_check" { [&*end, chamber] } else { [chamber, &*end] };
        self.add(kind, format!("from = '{from}'; to = '{to}'; {keys}"));
        end
    }
}

pub fn random_scenario(seed: u64) -> hydrolink::Scenario {
    let mut designer =
        Designer { random: ChaCha8Rng::seed_from_u64(seed), text: String::new(), parts: 0 };
    let (base, cylinder, mechanism, [low, high]) = designer.pick(&LINKAGES);
    let mut linkage: toml::Table = shipped(base).to_toml().parse().unwrap();
    linkage.retain(|table, _| KEPT_TABLES.contains(&table));

    let flow = designer.size(2e-4, 1.5e-3) * if base == "support" { 5.0 } else { 1.0 };
    let start = if base == "steering-power" {
        "0"
    } else {
        designer.pick(&["'balance'", "'balance'", "0"])
    };
    let (cap, annulus) = (designer.node(start), designer.node("0"));
    let (a, b) = (designer.branch(&cap, &annulus, flow), designer.branch(&annulus, &cap, flow));
    designer.feed([&a, &b], flow);
    let (fluid, air) =
        (designer.pick(&["VG22", "VG46", "VG100", "emulsion"]), designer.pick(&[0.0, 0.0, 0.005]));
    let text = format!(
        "{linkage}\n{}[fluid]\npreset = '{fluid}'\nair = {air}\n[simulation]\nduration = 1.5\nsample = 0.01",
        designer.text
    );

    let mut scenario = hydrolink::Scenario::from_toml(&text).unwrap();
    let mut changes = vec![
        ("cap", cap),
        ("annulus", annulus),
        ("efficiency", designer.pick(&["1", "0.9"]).into()),
    ];
    changes.extend((base == "bench-bounce").then(|| ("rod", "40 mm".into())));
    changes.extend(
        designer
            .chance(0.4)
            .then(|| ("friction", "{ viscous = 3e4, coulomb = 400, breakaway = 900 }".into())),
    );
    changes.extend(
        designer.chance(0.2).then(|| ("stop", "{ stiffness = 3e8, damping = 3e5 }".into())),
    );
    changes.extend(designer.chance(0.2).then(|| ("leakage", "1e-13".into())));
    changes.iter().for_each(|(key, value)| {
        scenario.set(&format!("cylinder.{cylinder}.{key}"), value).unwrap()
    });
    scenario
        .set(
            &format!("mechanism.{mechanism}.start"),
            &format!(
                "{} {}",
                designer.random.random_range(low..high),
                if low < 0.0 { "rad" } else { "m" }
            ),
        )
        .unwrap();
    scenario
}

/// `Ok(true)` if it finished, `Ok(false)` if it was refused or stopped for a true reason.
fn try_circuit(seed: u64) -> Result<bool, String> {
    let scenario = random_scenario(seed);
    let fault = match scenario.run() {
        Ok(results) if results.is_complete() && !warns(&results, "energy") => return Ok(true),
        Ok(results) => format!("{} {:?}", results.status(), results.warnings()),
        Err(error) if error.to_string().contains("below the vapour pressure") => return Ok(false),
        Err(error) => error.to_string(),
    };
    let path =
        std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("circuit-{seed}.toml"));
    std::fs::write(&path, scenario.to_toml()).unwrap();
    Err(format!("{}: {fault}", path.display()))
}

#[test]
fn random_circuits_close_their_energy() {
    let count = std::env::var("HYDROLINK_CIRCUITS").map_or(40, |count| count.parse().unwrap());
    let outcomes: Vec<_> = (0..count).into_par_iter().map(try_circuit).collect();
    let finished = outcomes.iter().filter(|outcome| **outcome == Ok(true)).count();
    let faults: Vec<String> = outcomes.into_iter().filter_map(Result::err).collect();
    println!("{finished} of {count} circuits finished, {} at fault", faults.len());
    assert!(faults.is_empty() && finished as u64 > count * 9 / 10, "{}", faults.join("\n"));
}
