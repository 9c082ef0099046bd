//! Seeded random formulas on a fed ram: against the tables that they equal, and against fine fixed steps.
//! `HYDROLINK_CASES=2000` tries more than the usual few.

use crate::common::*;
use crate::corners::press;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

/// As a share of a channel's range.
const ALLOWED: f64 = 1e-3;
/// Each channel with its unit and the values that it passes through.
const CHANNELS: [(&str, &str, [f64; 2]); 5] = [
    ("time", "s", [0.0, 0.3]),
    ("ram.length", "m", [1.1, 1.125]),
    ("A.pressure", "Pa", [0.0, 3e6]),
    ("ram.velocity", "m/s", [0.0, 0.1]),
    ("leak.flow", "m^3/s", [0.0, 1e-4]),
];

fn seeds() -> impl ParallelIterator<Item = (u64, ChaCha8Rng)> {
    let cases = std::env::var("HYDROLINK_CASES").map_or(24, |count| count.parse().unwrap());
    (0..cases).into_par_iter().map(|seed| (seed, ChaCha8Rng::seed_from_u64(seed)))
}

/// A load in newtons, and the share of the pump's flow that a signal gives.
fn machine(load: &str, share: &str, solver: &str) -> String {
    let rest = format!(
        "[node.A]\nvolume = '1 L'\n[pump.p]\nto = 'A'\nflow.formula = '30 L/min * (1 - 0.5 * share.value)'
[orifice.leak]\nfrom = 'A'\nto = 'tank'\nflow = '6 L/min'\ndrop = '3 MPa'\n[signal.share]\nvalue = {share}
[force.f]\nat = 'E'\ny = {load}\n[simulation]\nduration = 0.3\nsample = 0.003\n{solver}"
    );
    press("200 kg", "cap = 'A'\nfriction = { viscous = '100 kN*s/m' }", &rest)
}

fn compare(seed: u64, found: &str, reference: &str) {
    let [own, other] = [found, reference].map(|text| {
        let results = over("", text).run().unwrap();
        assert!(results.is_complete(), "seed {seed}: {}\n{text}", results.status());
        results
    });
    for channel in ["ram.length", "A.pressure"] {
        let error = error(own.channel(channel).unwrap(), other.channel(channel).unwrap());
        assert!(error < ALLOWED, "seed {seed}: {channel} is off by {error}\n{found}");
    }
}

/// A ramp, a spike, a block or a step of this height, as a formula and as a table.
fn shape(random: &mut ChaCha8Rng, height: f64) -> [String; 2] {
    let (x, unit, [low, high]) = CHANNELS[random.random_range(0..CHANNELS.len())];
    let (a, width) =
        (random.random_range(low..high), (high - low) * random.random_range(-6.0..-1f64).exp());
    let (b, middle) = (a + width, a + 0.5 * width);
    let [from, to, at, span] = [a, b, middle, width].map(|value| format!("({value:e} {unit})"));
    let (formula, rows) = match random.random_range(0..6) {
        0 => (format!("clamp(({x} - {from}) / {span}, 0, 1)"), vec![(a, 0.0), (b, 1.0)]),
        1 => (format!("min(1, max({x} - {from}, 0) / {span})"), vec![(a, 0.0), (b, 1.0)]),
        2 => (
            format!("max(0, 1 - 2 * abs({x} - {at}) / {span})"),
            vec![(a, 0.0), (middle, 1.0), (b, 0.0)],
        ),
        3 => (
            format!("if({x} > {from}, {x} < {to}, 0)"),
            vec![(a, 0.0), (a, 1.0), (b, 1.0), (b, 0.0)],
        ),
        4 => (
            format!("(abs({x} - {at}) <= {span} / 2)"),
            vec![(a, 0.0), (a, 1.0), (b, 1.0), (b, 0.0)],
        ),
        _ => (format!("(1 + sign({x} - {from})) / 2"), vec![(a, 0.0), (a, 1.0)]),
    };
    let rows: Vec<String> = rows.iter().map(|(x, y)| format!("[{x:e}, {}]", y * height)).collect();
    [
        format!("{{ formula = '{height} * {formula}' }}").replace("e0 ", " "),
        format!("{{ by = '{x}', table = [{}] }}", rows.join(", ")),
    ]
}

#[test]
fn a_formula_runs_as_the_table_that_it_equals() {
    seeds().for_each(|(seed, mut random)| {
        let height = -random.random_range(2e3..2e4);
        let [load, share] = [height, 1.0].map(|height| shape(&mut random, height));
        let (in_newtons, method) =
            (load[0].replace("= '", "= '1 N * "), ["auto", "bdf"][seed as usize % 2]);
        let found = machine(&in_newtons, &share[0], &format!("method = '{method}'"));
        compare(seed, &found, &machine(&load[1], &share[1], "rtol = 1e-8"));
    });
}

/// A plain number between about -1 and 1.
fn expression(random: &mut ChaCha8Rng, depth: u32) -> String {
    if depth == 0 {
        let (x, unit, [low, high]) = CHANNELS[random.random_range(0..CHANNELS.len())];
        return format!(
            "(({x} - {} {unit}) / ({} {unit}))",
            random.random_range(low..high),
            high - low
        );
    }
    let [a, b, c] = [(); 3].map(|()| expression(random, depth - 1));
    match random.random_range(0..8) {
        0 => format!("min({a}, {b})"),
        1 => format!("max({a}, {b})"),
        2 => format!("clamp(3 * {a}, -0.5, 1)"),
        3 => format!("tanh(20 * {a})"),
        4 => format!("exp(-(10 * {a})^2)"),
        5 => format!("sin(5 rad * {a}) * abs({b})"),
        6 => format!("(({a} + {b}) / 2)"),
        _ => format!("if(time > {} s, {b}, {c})", random.random_range(0.0..0.3)),
    }
}

#[test]
fn any_formula_runs_as_with_fine_fixed_steps() {
    seeds().for_each(|(seed, mut random)| {
        let load =
            format!("{{ formula = '-3 kN * (1 + clamp({}, -1, 1))' }}", expression(&mut random, 2));
        let share = format!("{{ formula = 'clamp({}, -1, 1)' }}", expression(&mut random, 2));
        let solver = format!("method = '{}'", ["auto", "bdf"][seed as usize % 2]);
        compare(
            seed,
            &machine(&load, &share, &solver),
            &machine(&load, &share, "method = 'rk4'\nstep = 5e-5"),
        );
    });
}
