//! The recipes of the manual, read from its page, do what it says.

use crate::common::*;
use hydrolink::{Results, Scenario};
use std::f64::consts::FRAC_PI_4;

const CAP: f64 = FRAC_PI_4 * 0.063 * 0.063;
const ROD: f64 = FRAC_PI_4 * 0.045 * 0.045;
const WEIGHT: f64 = 2000.0 * 9.80665;
const DRAG: f64 = 4e4;

/// Each TOML block is a file, named just before it.
fn cook(name: &str, change: impl Fn(String) -> String) -> Results {
    let page = std::fs::read_to_string(project("docs/recipes.md")).unwrap().replace('\r', "");
    let (shop, pieces) = (Workshop::new(), page.split("`:\n\n```toml\n").collect::<Vec<_>>());
    for pair in pieces.windows(2) {
        let (file, text) = (pair[0].rsplit('`').next().unwrap(), pair[1].split("```").next());
        shop.write(file, change(text.unwrap().to_owned()));
    }
    finish(&Scenario::load(shop.path(name)).unwrap())
}

fn healthy(name: &str) -> Results {
    let results = cook(name, |text| text);
    assert!(results.warnings().is_empty(), "{:#?}", results.warnings());
    results
}

#[test]
fn a_compensated_section_keeps_its_flow_when_the_load_doubles() {
    let results = healthy("section.toml");
    assert!(last(&results, "A.pressure") > 1.8 * at(&results, "A.pressure", 1.4));
    let flows = [1.4, 3.0].map(|time| at(&results, "ram.velocity", time) * CAP);
    flows.iter().for_each(|&flow| assert_near(flow, 20.0 / 6e4, 0.01));
    assert_near(flows[1], flows[0], 0.01);
}

#[test]
fn a_regenerative_ram_moves_and_pushes_by_its_rods_area() {
    let (results, speed) = (healthy("regenerative.toml"), 2e-4 / ROD);
    assert_near(at(&results, "B.pressure", 0.0), WEIGHT / ROD, 1e-6);
    assert_near(last(&results, "ram.velocity"), speed, 1e-3);
    assert_near(last(&results, "A.pressure"), (WEIGHT + DRAG * speed) / ROD, 5e-3);
}

#[test]
fn a_counterbalance_lowers_a_load_at_the_pumps_pace() {
    let results = healthy("counterbalance.toml");
    assert_near(at(&results, "ram.length", 0.1), 1.5, 1e-9);
    assert_near(last(&results, "ram.velocity"), -2e-4 / (CAP - ROD), 2e-3);
}

#[test]
fn the_integral_of_a_pi_loop_takes_away_the_lag_behind_a_ramp() {
    assert!(last(&healthy("loop.toml"), "position.error").abs() < 1e-5);
    // The opening at which the two edges leave just the load's pressure.
    let (speed, gain) = (0.04, 20.0 / 6e4 / 3.5e6_f64.sqrt());
    let spare = 16e6 * CAP - WEIGHT - DRAG * speed;
    let opening = speed / gain * ((CAP.powi(3) + (CAP - ROD).powi(3)) / spare).sqrt();
    let without = cook("loop.toml", |text| text.replace("integral_time", "#"));
    assert_near(last(&without, "position.error"), 0.04 * (0.05 + 0.95 * opening), 2e-3);
}
