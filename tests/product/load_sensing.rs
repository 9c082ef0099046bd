//! Load-sensing circuits as a whole: against a reference, and at the edges of their work.

use crate::common::*;
use crate::references::worst_error;
use crate::validity::{circuit, mended};
use std::f64::consts::FRAC_PI_4;

/// The pressure that holds the reference case's heavier load.
const HEAVY: f64 = 1e4 * 9.80665 / (FRAC_PI_4 * 0.01);
const STEADY: [(&str, &str); 4] = [
    ("node.P.pressure", "steady"),
    ("node.LS.pressure", "steady"),
    ("node.C1.pressure", "steady"),
    ("node.C2.pressure", "steady"),
];

#[test]
fn two_compensated_sections_match_the_independent_solver() {
    let results = finish(&shipped("load-sensing"));
    assert!(worst_error("load-sensing", &results) < 2e-3);
}

#[test]
fn a_steady_start_stands_by_with_its_compensators_shut() {
    let results = mended(shipped("load-sensing"), &STEADY);
    for (node, pressure) in [("LS", HEAVY), ("P", HEAVY + 2.4e6), ("C2", HEAVY + 0.9e6)] {
        for time in [0.0, 0.2] {
            assert_near(at(&results, &format!("{node}.pressure"), time), pressure, 1e-5);
        }
    }
}

#[test]
fn against_the_stops_the_pump_rises_to_its_cutoff() {
    let changes = [("pump.supply.cutoff", "[2e7, 2.1e7]"), ("simulation.duration", "20")];
    let results = mended(shipped("load-sensing"), &changes);
    assert_near(last(&results, "A1.pressure"), 2.1e7, 1e-5);
    assert!(last(&results, "supply.stroke") < 1e-5);
}

#[test]
fn a_chain_of_shuttles_finds_the_highest_load_through_junctions() {
    let results = finish(&circuit(
        "[source]\nA.pressure = 5e6\nB.pressure = 5e6\nC.pressure = [[0.2, 2e6], [0.3, 9e6], [0.6, 9e6], [0.7, 5e6]]
        [node]\nS = { volume = 2e-5, pressure = 'steady' }\nT.pressure = 'steady'\nLS.pressure = 'steady'
        P.pressure = 'steady'\nV.pressure = 'steady'\nK = { volume = 2e-4, pressure = 'steady' }
        [shuttle]\none = { a = 'A', b = 'B', to = 'S', flow = 1e-4, drop = 1e6 }\ntwo = { a = 'S', b = 'C', to = 'T', flow = 1e-4, drop = 1e6 }
        [line]\npilot = { from = 'T', to = 'LS', length = 3, diameter = 0.003 }\nhose = { from = 'P', to = 'V', length = 3, diameter = 0.016 }
        [pump]\np = { to = 'P', flow = 1e-3, sense = 'LS', margin = [2e6, 4e6] }
        [reducing]\nr = { from = 'V', to = 'K', pressure = [1e6, 1.2e6], flow = 1e-3, drop = 5e5 }
        [flow_control]\nuser = { from = 'K', to = 'tank', flow = 5e-4 }",
    ));
    for (time, load) in [(0.0, 5e6), (0.15, 5e6), (0.59, 9e6), (1.0, 5e6)] {
        assert_near(at(&results, "LS.pressure", time), load, 1e-3);
        assert_near(at(&results, "P.pressure", time), load + 3e6, 1e-3);
    }
}

#[test]
fn the_loaders_boom_keeps_its_speed_while_the_bucket_works_unless_power_runs_out() {
    let speeds = |results: &hydrolink::Results| {
        [[1.0, 1.5], [2.5, 4.0], [4.4, 4.8]].map(|[from, to]| {
            (at(results, "lift.length", to) - at(results, "lift.length", from)) / (to - from)
        })
    };
    // At 0.8 of its travel the spool passes 0.7 of its flow, at a drop of about its rated one.
    let (results, speed) =
        (mended(shipped("z-bar-sensing"), &[]), 112.0 / 6e4 / (2.0 * FRAC_PI_4 / 64.0));
    speeds(&results).iter().for_each(|&found| assert_near(found, speed, 0.05));
    assert_near(last(&results, "P.pressure"), 3e6, 0.01);
    let mut weak = shipped("z-bar-sensing");
    weak.set("power", "35 kW").unwrap();
    weak.set("simulation.duration", "5 s").unwrap();
    let results = finish(&weak);
    assert_near(results.metric("peak_power").unwrap(), 35e3, 1e-6);
    assert!(speeds(&results)[1] < 0.8 * speed);
}
