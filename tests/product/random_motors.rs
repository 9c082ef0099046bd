//! Seeded random circuits round a motor. Each must close its energy and its shares of it, and the
//! equation of one freedom must agree with that of several. `HYDROLINK_CIRCUITS=1000` tries more.

use crate::common::*;
use crate::losses::unshared;
use crate::two_solvers::worst_gap;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

/// Each has a `rotor`, and gives the motor's housing.
const LINKAGES: [(&str, &str); 4] = [
    ("ground", "body.rotor = { points = { O = [0, 0], tip = [1, 0] }, mass = 40, inertia = 60 }
mechanism.m = { coordinate = 'rotor', stops = ['-1.5 rad', '1 rad'] }"),
    ("crank", "ground.Q = [1, 0]\nmechanism.m.coordinate = 'crank'
body.crank = { points = { O = [0, 0], J = [0, 0.4] }, mass = 15, inertia = 20 }
body.rotor = { points = { J = [0, 0.4], K = [1, 0.8] }, mass = 60, inertia = 8 }
body.rocker = { points = { Q = [1, 0], K = [1, 0.8] }, mass = 20, inertia = 5 }"),
    ("boom", "ground.F = [0, -0.5]\nmechanism.m.coordinate = ['ram', 'rotor']
body.boom = { points = { O = [0, 0], C = [1, 0], E = [2, 0] }, mass = 200, inertia = 70 }
body.rotor = { points = { E = [2, 0], tip = [2.5, 0] }, mass = 50, inertia = 15 }
cylinder.ram = { from = 'F', to = 'C', bore = 0.06, length = [1.09, 1.3], cap = 'L', efficiency = 0.95 }
node.L = { volume = 2e-3, pressure = 2e6 }"),
    ("frame", "mechanism.m = { coordinate = ['frame', 'rotor'], stops.frame = ['-0.3 rad', '0.3 rad'] }
body.frame = { points = { O = [0, 0], E = [0.6, 0] }, mass = 30, inertia = 40 }
body.rotor = { points = { E = [0.6, 0], tip = [1, 0] }, mass = 30, inertia = 10 }
hinge.mount = { from = 'ground', to = 'frame', stiffness = 4000, damping = 100 }"),
];

fn random_text(seed: u64, with_lines: bool) -> String {
    let random = std::cell::RefCell::new(ChaCha8Rng::seed_from_u64(seed));
    let size = |low: f64, high: f64| random.borrow_mut().random_range(low.ln()..high.ln()).exp();
    let pick = |choices: &[f64]| choices[random.borrow_mut().random_range(0..choices.len())];
    let chance = |share: f64| random.borrow_mut().random_bool(share);
    let ((housing, linkage), flow) = (LINKAGES[seed as usize % 4], size(2e-4, 1e-3));
    let seat = |crack: f64| format!("crack = {crack}, full = {}, flow = {flow}", 1.1 * crack + 3e5);
    let mut text = format!(
        "ground.O = [0, 0]\n{linkage}\nsimulation = {{ duration = 1.2, sample = 0.01 }}
motor.x = {{ from = 'A', to = 'B', body = 'rotor', housing = '{housing}', displacement = {}, ratio = {}, leakage = {}, efficiency = {} }}
source.T.pressure = {}\nnode.P.volume = {}\npump.p = {{ to = 'P', flow = {flow}, efficiency = 0.9 }}
relief.main = {{ from = 'P', to = 'T', {} }}\n",
        size(3e-5, 1e-4),
        size(15.0, 60.0) * pick(&[1.0, -1.0]),
        pick(&[0.0, 1e-12, 2e-11]),
        pick(&[1.0, 0.9, 0.6]),
        pick(&[0.0, 1e6]),
        size(2e-4, 3e-3),
        seat(size(8e6, 25e6)),
    );
    for (own, other) in [("A", "B"), ("B", "A")] {
        let is_piped = with_lines && chance(0.3);
        let volume = if is_piped && chance(0.5) { 0.0 } else { size(1e-4, 3e-3) };
        text += &format!("node.{own}.volume = {volume}\nnode.V{own}.volume = 2e-4\n");
        let ends = format!("from = 'V{own}', to = '{own}'");
        text += &match is_piped {
            true => format!(
                "line.to{own} = {{ {ends}, length = {}, diameter = 0.012 }}\n",
                size(2.0, 15.0)
            ),
            false => format!("orifice.to{own} = {{ {ends}, diameter = {} }}\n", size(2e-3, 5e-3)),
        };
        if chance(0.6) {
            text += &format!(
                "relief.off{own} = {{ from = '{own}', to = '{other}', {} }}\n",
                seat(size(5e6, 25e6))
            );
        }
        if chance(0.7) {
            text += &format!("check.fill{own} = {{ from = 'T', to = '{own}', {} }}\n", seat(4e4));
        }
    }
    if chance(0.3) {
        text += "pin.O = { diameter = 0.05, friction = 0.1 }\n";
    }
    let [first, second] = [pick(&[-1.0, 0.5, 1.0]), pick(&[-1.0, 0.0, 0.0, 0.3])];
    let (centre, turn) = (if chance(0.3) { "float" } else { "closed" }, size(0.3, 0.7));
    text + &format!(
        "spool.v = {{ p = 'P', t = 'T', a = 'VA', b = 'VB', flow = {flow}, drop = 2e6, centre = '{centre}', command = [[0.05, 0], [0.15, {first}], [{turn}, {first}], [{}, {second}]] }}",
        turn + size(0.01, 0.2)
    )
}

fn faults(usual: u64, fault: impl Fn(u64) -> Option<String> + Sync) -> String {
    let count = std::env::var("HYDROLINK_CIRCUITS").map_or(usual, |count| count.parse().unwrap());
    let seeds = (0..count).into_par_iter();
    seeds.filter_map(|seed| Some(format!("seed {seed}: {}\n", fault(seed)?))).collect()
}

#[test]
fn random_motor_circuits_close_their_energy_and_its_shares() {
    let faults = faults(16, |seed| {
        let text = random_text(seed, true);
        let results = over("", &text).run().unwrap();
        let gap = unshared(&results);
        let is_sound = results.is_complete() && !warns(&results, "energy") && gap < 1e-3;
        (!is_sound).then(|| format!("{} {:?} {gap}\n{text}", results.status(), results.warnings()))
    });
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn random_motors_turn_alike_by_both_equations() {
    let faults = faults(6, |seed| {
        let text = text_over("", &random_text(seed, false));
        let gap = worst_gap(text.parse().unwrap(), 1e-9)?;
        (gap.0 > 2e-3).then(|| format!("{gap:?}\n{text}"))
    });
    assert!(faults.is_empty(), "{faults}");
}
