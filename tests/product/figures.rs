//! Each figure of a summary is what its label says, and `--verify` tells how well it is known.

use crate::common::*;
use crate::corners::{CAP_AREA, press};
use serde_json::Value;
use std::f64::consts::{FRAC_PI_4, TAU};

fn command(text: &str, flags: &[&str]) -> Outcome {
    let workshop = Workshop::new();
    workshop.write("case.toml", text_over("", text));
    let outcome = workshop.hydrolink(&[&["run", "case.toml", "--no-report"], flags].concat());
    assert_eq!(outcome.code, 0, "{}", outcome.stderr);
    outcome
}

fn summary(text: &str) -> Value {
    command(text, &["--json"]).json()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn named<'v>(list: &'v Value, name: &str) -> &'v Value {
    list.as_array().unwrap().iter().find(|entry| entry["name"] == name).unwrap()
}

/// A reservoir at 3 bar, a line with no friction, and a valve that shuts at 0.1 s.
fn hammer(air: f64, line: &str, valve: &str, shut: &str, duration: f64) -> String {
    format!(
        "fluid = {{ preset = 'water', air = {air} }}\nsource.R.pressure = '3 bar'\nnode.V.pressure = 'steady'
line.l = {{ from = 'R', to = 'V', friction = 'none', {line} }}
orifice.v = {{ from = 'V', to = 'tank', diameter = '{valve}', opening = [[0.1, 1], [{shut}, 0]] }}
simulation = {{ duration = {duration}, sample = '1 ms' }}"
    )
}

fn hammer_with_air(air: f64) -> String {
    hammer(air, "length = 100, diameter = 0.05", "1 mm", "0.11", 6.0)
}

#[test]
fn the_range_includes_a_turn_within_a_step() {
    let text = press("1000 kg", "", "velocity = 4\n[simulation]\nduration = 0.75");
    let found = summary(&text.replace("gravity = 0", "gravity = 9.80665"));
    let note = &named(&found["findings"], "final position of m")["note"];
    assert_eq!(note, "it moved between 1100 mm and 1915.8 mm");
}

#[test]
fn the_cushion_pressure_is_that_of_the_trapped_oil() {
    let cylinder = "cap = 'P'\nannulus = 'B'\ncushion = { length = '30 mm', diameter = '2 mm' }";
    let rest = "start = 1.98\n[source]\nP.pressure = '150 bar'\nB.pressure = '100 bar'\n[simulation]\nduration = 0.1";
    let found = summary(&press("20 kg", cylinder, rest));
    let figure = named(&found["findings"], "highest cushion pressure in ram");
    assert_near(
        number(&figure["value"]),
        15e6 * CAP_AREA / (CAP_AREA - FRAC_PI_4 * 0.045 * 0.045),
        1e-4,
    );
}

#[test]
fn ringing_is_that_of_the_last_free_decay() {
    let ringing = |force: &str| {
        let rest = format!(
            "[node.A]\nvolume = '5 L'\npressure = 'balance'\n[force.hit]\nat = 'E'\ny = {force}\n[simulation]\nduration = 2"
        );
        let text = press("1000 kg", "cap = 'A'\nfriction = { viscous = '6 kN*s/m' }", &rest);
        summary(&text.replace("gravity = 0", ""))["pressures"][0]["ringing"].clone()
    };
    let omega = (1.4e9 * CAP_AREA.powi(2) / (5e-3 + 0.1 * CAP_AREA) / 1000.0).sqrt();
    let zeta = 6e3 / (2.0 * 1000.0 * omega);
    for force in [
        "[[0.1, 0], [0.11, -4e3], [0.38, -4e3], [0.39, 0]]",
        "[[0.1, 0], [0.1, -4e3], [0.13, -4e3], [0.13, 0], [1.99, 0], [1.99, 1e3]]",
        "[[0.1, 0], [1, -40e3]]",
    ] {
        let found = ringing(force);
        assert_near(number(&found["frequency"]), omega * (1.0 - zeta * zeta).sqrt() / TAU, 5e-3);
        assert_near(number(&found["damping_ratio"]), zeta, 2e-2);
    }
    assert_eq!(ringing("{ amplitude = 4e3, frequency = 3 }"), Value::Null);
}

#[test]
fn a_pressure_that_falls_in_stairs_does_not_ring() {
    // The pump's curve is softer than the line, so each echo only takes away from the pressure.
    let found = summary(
        "pump.p = { to = 'P', flow = { by = 'P.pressure', table = [[0, 4e-3], [4e5, 0]] } }\nnode.P = {}
        line.l = { from = 'P', to = 'tank', length = 100, diameter = 0.05 }\nsimulation.duration = 1",
    );
    assert_eq!(found["pressures"][0]["ringing"], Value::Null);
}

#[test]
fn the_noise_of_a_grid_is_no_ringing() {
    let ringing = &summary(&hammer_with_air(0.001))["pressures"][0]["ringing"];
    // Wood's formula gives 961 m/s.
    assert_near(number(&ringing["frequency"]), 961.0 / 400.0, 0.01);
    assert!(number(&ringing["damping_ratio"]).abs() < 0.005, "{ringing}");
}

#[test]
fn a_lines_figures_follow_woods_formula() {
    let line = &summary(&hammer_with_air(0.01))["lines"][0];
    assert_near(number(&line["wave_speed"]), 385.0, 5e-3);
    assert_near(number(&line["period"]), 1.038, 5e-3);
    assert_near(number(&line["joukowsky"]), 2450.0, 1e-2);
}

#[test]
fn a_spike_of_the_grid_is_not_the_peak() {
    for (length, shut) in [(610, "0.12000000000000001"), (610, "0.12"), (603, "0.12")] {
        let line = format!("length = {length}, diameter = 0.3, wave_speed = 1200");
        let found = summary(&hammer(0.0, &line, "100 mm", shut, 9.0));
        // By tracing the waves of one cavity at the valve.
        assert_near(number(&found["pressures"][0]["peak"]), 2.97e6, 0.08);
        assert_near(number(&found["lines"][0]["peak"]), 2.97e6, 0.08);
        assert!(found["pressures"][0]["ringing"]["frequency"].as_f64().is_none_or(|f| f < 0.5));
    }
}

#[test]
fn a_long_main_gets_no_more_reaches_than_it_needs() {
    let main = |reaches: &str| {
        summary(&format!(
            "fluid.preset = 'water'\npump.p = {{ to = 'P', flow = [[1, '100 L/s'], [1.5, 0]] }}
node.P.pressure = 'steady'\nsource.R.pressure = '12 bar'\nsimulation.duration = 40
line.l = {{ from = 'P', to = 'R', length = 5000, diameter = 0.4, wave_speed = 1000, rise = 30{reaches} }}"
        ))
    };
    let (chosen, fine) = (main(""), main(", reaches = 600"));
    assert!(number(&chosen["lines"][0]["reaches"]) < 300.0);
    assert_near(
        number(&chosen["pressures"][0]["peak"]),
        number(&fine["pressures"][0]["peak"]),
        2e-4,
    );
}

#[test]
fn an_impact_that_the_pin_forces_lack_is_noted_with_its_mend() {
    let notes = |stop: &str| {
        summary(&press("10 kg", stop, "velocity = -1\n[simulation]\nduration = 0.2"))["notes"]
            .clone()
    };
    let note = notes("")[0].to_string();
    assert!(note.contains("impact of `ram`") && note.contains("elastic `stop"), "{note}");
    assert_eq!(notes("stop = { stiffness = 1e7 }"), serde_json::json!([]));
}

#[test]
fn warnings_come_before_the_figures() {
    let text =
        command(&hammer(0.0, "length = 100, diameter = 0.05", "20 mm", "0.11", 1.0), &[]).stdout;
    let first_table = text.split("\n\n").nth(1).unwrap();
    assert!(first_table.starts_with("Warnings") && first_table.contains("cavitates"), "{text}");
}

#[test]
fn verify_warns_of_a_coarse_run_and_of_no_fine_one() {
    let verify = |reaches: u32| {
        let line = format!("length = 100, diameter = 0.05, reaches = {reaches}");
        let text = hammer(0.0, &line, "1 mm", "0.11", 1.0)
            + "\nmetrics.at_valve = 'when(V.pressure < 2.95 bar)'";
        command(&text, &["--json", "--verify"]).json()
    };
    let (coarse, fine) = (verify(2), verify(200));
    assert!(number(&named(&coarse["verification"], "at_valve")["moved"]) > 0.01);
    assert!(
        coarse["warnings"].to_string().contains("`at_valve` moves by"),
        "{}",
        coarse["warnings"]
    );
    assert!(number(&named(&fine["verification"], "peak at V")["moved"]) < 1e-4);
    assert_eq!(fine["warnings"], serde_json::json!([]));
}

/// An accumulator between 13 and 16 MPa feeds a reducing valve.
const CHARGING: &str = "pump.p = { to = 'P', flow = '40 L/min' }
node.P = { volume = '0.5 L', pressure = 'steady' }\nnode.G = { volume = '0.5 L', pressure = 'steady' }
node.A = { volume = '0.3 L', pressure = 'steady' }
check.c = { from = 'P', to = 'G', crack = 1e5, full = 5e5, flow = 1e-3 }
unloading.u = { from = 'P', to = 'tank', pilot = 'G', pressure = [13e6, 16e6], flow = 1e-3, drop = 5e5 }
accumulator.acc = { node = 'G', volume = '4 L', precharge = 10e6 }
reducing.red = { from = 'G', to = 'A', pressure = [8.5e6, 9e6], flow = 5e-4, drop = 1e6 }
orifice.o = { from = 'A', to = 'tank', flow = '16 L/min', drop = 9e6 }\nsimulation.duration = 10";

#[test]
fn the_solvers_noise_is_no_fastest_rise() {
    let rise = |setting: &str| {
        let summary = command(CHARGING, &["--json", "--set", setting]).json();
        number(&summary["pressures"][2]["fastest_rise"])
    };
    assert_near(rise("simulation.method=auto"), rise("simulation.rtol=1e-9"), 0.1);
}

#[test]
fn a_gush_after_a_long_calm_is_not_taken_to_last() {
    let drained = CHARGING.replace("from = 'A', to = 'tank'", "from = 'G', to = 'tank'");
    assert_eq!(summary(&drained)["warnings"], serde_json::json!([]));
}
