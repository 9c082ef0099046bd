//! A pump's controls and losses, and an accumulator's heat, against their closed forms.

use crate::common::*;
use crate::components::between;
use std::f64::consts::TAU;

const ATMOSPHERE: f64 = 101_325.0;

#[test]
fn a_pump_takes_the_least_stroke_that_its_controls_allow() {
    let stroke = |outlet: &str, load: &str, keys: &str| {
        let pump =
            format!("[pump.p]\nto = 'P'\nflow = 1e-3\nsense = 'L'\nmargin = [2e6, 3e6]\n{keys}");
        let results = between(&[("P", outlet), ("L", load)], &pump);
        assert_near(last(&results, "p.flow"), 1e-3 * last(&results, "p.stroke"), 1e-12);
        last(&results, "p.stroke")
    };
    assert_eq!([stroke("11e6", "10e6", ""), stroke("14e6", "10e6", "")], [1.0, 0.0]);
    for (keys, wanted) in [
        ("", 0.75),
        ("cutoff = [12e6, 14e6]", 0.75),
        ("cutoff = [12e6, 12.5e6]", 0.5),
        ("command = 0.3", 0.3),
        ("power_limit = 4900", 0.4),
        ("power_limit = 4900\nefficiency = 0.9", 0.36),
    ] {
        assert_near(stroke("12.25e6", "10e6", keys), wanted, 1e-12);
    }
}

#[test]
fn a_power_limit_gives_a_hyperbola() {
    let pump = "[pump.p]\nto = 'P'\ndisplacement = '45 cm^3'\nspeed = '2000 rpm'\nefficiency = 0.9\npower_limit = '20 kW'";
    let results = between(&[("P", "[[0, 0], [1, 3e7]]")], pump);
    assert_near(at(&results, "p.flow", 0.3), 1.5e-3, 1e-12);
    for time in [0.5, 1.0] {
        assert_near(at(&results, "p.flow", time), 18e3 / (3e7 * time), 1e-9);
        assert_near(at(&results, "p.power", time), 20e3, 1e-9);
        assert_near(at(&results, "p.torque", time), 20e3 / (2000.0 * TAU / 60.0), 1e-9);
    }
}

#[test]
fn friction_costs_the_shaft_whichever_way_the_power_flows() {
    let pump = "[pump.p]\nfrom = 'B'\nto = 'A'\ndisplacement = '10 cm^3/rad'\nspeed = 100\nefficiency = 0.8\ncommand = [[0.5, 0.5], [0.5, -0.5]]\n[fluid]\nbulk_modulus = 1e15";
    let results = between(&[("A", "12e6"), ("B", "2e6")], pump);
    for (time, flow, torque) in [(0.25, 5e-4, 50.0 / 0.8), (0.75, -5e-4, -50.0 * 0.8)] {
        assert_near(at(&results, "p.flow", time), flow, 1e-12);
        assert_near(at(&results, "p.torque", time), torque, 1e-12);
        assert_near(at(&results, "p.power", time), 100.0 * torque, 1e-12);
    }
    assert_near(last(&results, "energy.dissipated"), 0.5 * (1250.0 + 1000.0), 1e-7);
}

#[test]
fn a_reversed_stroke_is_cut_off_by_the_other_side_and_follows_its_lag() {
    let pump = "[pump.p]\nfrom = 'B'\nto = 'A'\nflow = 1e-3\ncutoff = [10e6, 14e6]\nlag = 0.25\ncommand = [[0.5, 1], [0.5, -1]]\n";
    let sources = [("A", "1e6"), ("B", "12e6")];
    assert_near(last(&between(&sources, pump), "p.stroke"), -0.75 + 1.75 * (-2f64).exp(), 1e-7);
    let one_way = between(&sources, &format!("{pump}least_command = 0"));
    assert_near(last(&one_way, "p.stroke"), (-2f64).exp(), 1e-7);
}

#[test]
fn a_controller_strokes_a_pump_to_hold_a_pressure() {
    let results = run("node.P.volume = '2 L'\npump.p = { to = 'P', flow = 1e-3 }
        orifice.load = { from = 'P', to = 'tank', flow = 4e-4, drop = 1e7 }
        controller.c = { valve = 'p', measure = 'P.pressure', target = 1e7, gain = 1e-7, integral_time = 0.05 }
        fluid.viscosity = 0\nsimulation.duration = 3");
    assert_near(last(&results, "p.stroke"), 0.4, 1e-5);
}

/// 2 L of gas at 5 MPa on a node of stiff oil, with a pump.
fn charged(flow: &str, thermal_time: f64, rest: &str) -> hydrolink::Results {
    run(&format!(
        "fluid.bulk_modulus = 1e14\nnode.A.volume = '1 L'\npump.p = {{ to = 'A', flow = {flow} }}\nsimulation.rtol = 1e-9
        accumulator.g = {{ node = 'A', volume = '2 L', precharge = 5e6, thermal_time = {thermal_time} }}\n{rest}"
    ))
}

#[test]
fn a_charged_accumulator_cools_from_the_adiabatic_pressure_to_the_isothermal() {
    let results = charged("[[1e-3, 1], [1e-3, 0]]", 10.0, "simulation.duration = 20");
    let (cold, hot) = (2.0 * (5e6 + ATMOSPHERE), 2f64.powf(0.4));
    for time in [10.0_f64, 20.0] {
        let warmth = 1.0 + (hot - 1.0) * (-time / 10.0).exp();
        assert_near(at(&results, "g.temperature_ratio", time), warmth, 1e-4);
        assert_near(at(&results, "A.pressure", time) + ATMOSPHERE, cold * warmth, 1e-4);
    }
}

#[test]
fn an_accumulator_loses_most_in_a_cycle_as_long_as_its_thermal_time() {
    // For a small swing the gas's stiffness is k (1 + n iωτ) / (1 + iωτ), with k = p / V.
    for thermal_time in [0.02, 1.0 / TAU, 1.0] {
        let flow = "{ amplitude = 1e-5, frequency = 1 }";
        let results =
            charged(flow, thermal_time, "node.A.pressure = 1e7\nsimulation.duration = 10");
        let (pressure, swing, turn) = (1e7 + ATMOSPHERE, 1e-5 / TAU, TAU * thermal_time);
        let stiffness = pressure.powi(2) / (2e-3 * (5e6 + ATMOSPHERE));
        let loss = 0.5 * TAU * swing.powi(2) * stiffness * 0.4 * turn / (1.0 + turn * turn);
        let lost = last(&results, "energy.dissipated") - at(&results, "energy.dissipated", 9.0);
        assert_near(lost, loss, 0.01);
    }
}

#[test]
fn a_cold_accumulator_runs_empty_below_its_precharge_and_warms_again() {
    // It starts with 1 L of oil at the wall's temperature, and gives it all in a millisecond.
    let start = format!("node.A.pressure = {}\nsimulation.duration = 2", 1e7 + ATMOSPHERE);
    let results = charged("[[1e-3, -1.001], [1e-3, 0]]", 2.0, &start);
    assert!(results.events()[0].text == "g runs empty" && last(&results, "g.volume") == 0.0);
    let warmth = 1.0 + (0.5f64.powf(0.4) - 1.0) * (-1f64).exp();
    assert_near(last(&results, "g.temperature_ratio"), warmth, 1e-3);
}
