//! Wave lines against Joukowsky, junction theory, pipe friction and a measured case.

use crate::common::*;
use std::f64::consts::FRAC_PI_4;

/// Draws 1 m/s from the end of a frictionless 20 mm line, and stops at 10 ms.
fn hammer(line: &str, rest: &str) -> String {
    let flow = FRAC_PI_4 * 4e-4;
    format!(
        "[source.S]\npressure = 5e6\n[node.E]\nvolume = 0\npressure = 'steady'\n[pump.draw]\nfrom = 'E'\nto = 'tank'\nflow = [[0.01, {flow}], [0.012, 0]]\n[line.pipe]\nto = 'E'\ndiameter = 0.02\nfriction = 'none'\n{line}\n{rest}\n[simulation]\nduration = 0.5\nsample = 1e-4"
    )
}

#[test]
fn without_friction_the_rise_is_joukowskys_and_the_period_is_four_transits() {
    let workshop = Workshop::new();
    let korteweg = (870.0 * (1.0 / 1.4e9 + 0.02 / (0.002 * 2.1e11f64))).sqrt().recip();
    for (key, speed) in [
        ("wave_speed = 1000", 1000.0),
        ("wall = { thickness = '2 mm' }", korteweg),
        ("expansion = '0.1 %/MPa'", (870.0 * (1.0 / 1.4e9 + 1e-9f64)).sqrt().recip()),
    ] {
        workshop.write(
            "a.toml",
            text_over("", &hammer(&format!("from = 'S'\nlength = 12\n{key}"), "")),
        );
        let summary = workshop.hydrolink(&["run", "a.toml", "--json", "--no-report"]).json();
        let (node, number) =
            (&summary["pressures"][0], |value: &serde_json::Value| value.as_f64().unwrap());
        assert_near(number(&node["peak"]) - 5e6, 870.0 * speed, 1e-6);
        assert_near(number(&summary["lines"][0]["joukowsky"]), 870.0 * speed, 1e-6);
        assert_near(number(&node["ringing"]["frequency"]), speed / 48.0, 1e-4);
        assert_near(number(&node["fastest_rise"]), 2.0 * 870.0 * speed / 0.002, 1e-3);
        assert!(
            number(&node["ringing"]["damping_ratio"]).abs() < 1e-4
                && summary["warnings"] == serde_json::json!([]),
            "{summary}"
        );
    }
}

#[test]
fn a_wave_splits_at_a_junction_of_unlike_lines_by_their_impedances() {
    // Into four times the area, 2 / (1 + 4) of the wave goes on.
    let wide = "[node.J]\nvolume = 0\npressure = 'steady'\n[line.wide]\nfrom = 'S'\nto = 'J'\nlength = 31.7\ndiameter = 0.04\nfriction = 'none'\nwave_speed = 1000";
    let results = run(&hammer("from = 'J'\nlength = 7.3\nwave_speed = 1000", wide));
    assert_near(at(&results, "J.pressure", 0.025) - 5e6, 0.4 * 870e3, 1e-4);
    assert!((at(&results, "J.pressure", 0.017) - 5e6).abs() < 10.0);
}

#[test]
fn a_brief_pulse_gets_a_grid_that_carries_it_and_doubles_at_a_dead_end() {
    let results = run(
        "source.S.pressure = [[0.00503, 1e6], [0.00503, 1.1e6], [0.00513, 1.1e6], [0.00513, 1e6]]
        node.J = { volume = 0, pressure = 1e6 }
        line.l = { from = 'S', to = 'J', length = 10, diameter = 0.01, friction = 'none' }
        simulation.duration = 0.015\nmetrics.peak = 'max(J.pressure)'",
    );
    assert_near(results.metric("peak").unwrap(), 1.2e6, 1e-6);
}

#[test]
fn a_viscous_capillary_fills_by_diffusion() {
    // After a step, a dead end lacks 4 / π exp(-π² t / (4 R C)) of it once the faster modes are gone.
    let results = run("fluid.viscosity = 1e-3\nsource.S.pressure = [[0, 1e6], [1e-2, 1.1e6]]
        node.J = { volume = 0, pressure = 1e6 }
        line.l = { from = 'S', to = 'J', length = 10, diameter = 0.002 }\nsimulation.duration = 0.4");
    let charging = 32.0 * 1e-3 * 870.0 * 100.0 / (4e-6 * 1.4e9);
    let lacking = (-4.0 * FRAC_PI_4 * FRAC_PI_4 * 0.395 / charging).exp() / FRAC_PI_4;
    assert_near(1.1e6 - last(&results, "J.pressure"), 1e5 * lacking, 0.003);
}

#[test]
fn turbulent_flow_loses_what_the_moody_chart_says() {
    // Colebrook at Re = 1e5: f = 0.0180 when smooth, and 0.0222 at a roughness of 0.001 D.
    for (roughness, factor) in [(0.0, 0.0180), (5e-5, 0.0222)] {
        let results = run(&format!(
            "[fluid]\ndensity = 1000\nviscosity = 1e-6\n[node.P]\nvolume = '1 L'\npressure = 'steady'\n[pump.p]\nto = 'P'\nflow = {}\n[line.l]\nfrom = 'P'\nto = 'tank'\nlength = 50\ndiameter = 0.05\nroughness = {roughness}\n[simulation]\nduration = 1",
            2.0 * FRAC_PI_4 * 0.0025
        ));
        assert_near(last(&results, "P.pressure"), factor * 1000.0 * 2000.0, 0.015);
        assert_near(last(&results, "P.pressure"), results.channel("P.pressure").unwrap()[0], 1e-8);
    }
}

#[test]
fn air_slows_the_wave_as_woods_formula_says() {
    let text = hammer(
        "from = 'S'\nlength = 12",
        "[fluid]\nair = 0.02\n[metrics]\nreturns = 'when(E.pressure < 4.999 MPa)'",
    )
    .replace(&(FRAC_PI_4 * 4e-4).to_string(), "3e-6");
    let softness: f64 = 1.0 / 1.4e9 + 0.02 * 101_325.0 / 5.101_325e6_f64.powi(2);
    assert_near(
        run(&text).metric("returns").unwrap() - 0.011,
        24.0 * (870.0 * softness).sqrt(),
        0.015,
    );
}

#[test]
fn column_separation_is_nearer_the_measurement_than_the_classical_model() {
    let results = finish(&shipped("column-separation"));
    let head = |time: f64| at(&results, "V.pressure", time) / (998.2 * 9.81) + 2.03;
    let plateau = (15..=50).map(|ms| head(f64::from(ms) * 1e-3)).sum::<f64>() / 36.0;
    let pulse = results.metric("highest_head").unwrap();
    println!("plateau {plateau:.2} m, pulse {pulse:.2} m");
    assert_near(plateau, 60.75, 0.05);
    assert!((pulse - 96.2).abs() < 102.5 - 96.2);
    assert!(
        results
            .channel("V.pressure")
            .unwrap()
            .iter()
            .all(|&pressure| pressure > 2300.0 - 101_325.0)
    );
    assert!(warns(&results, "line `pipe` cavitates"));
}

#[test]
fn both_cures_lower_the_shock_and_a_coarse_sample_is_noticed() {
    let peak = |name: &str, sample: &str| {
        let results = finish(&over(
            name,
            &format!("[simulation]\nsample = {sample}\n[metrics]\npeak = 'max(V.pressure)'"),
        ));
        (results.metric("peak").unwrap(), warns(&results, "too coarse"))
    };
    let (fine, coarse) = (peak("hitch-shock", "2.5e-4"), peak("hitch-shock", "0.1"));
    assert_eq!((fine.0, fine.1, coarse.1), (coarse.0, false, true));
    assert!(
        peak("hitch-shock-accumulator", "0.01").0 < 0.65 * fine.0
            && peak("hitch-shock-slow", "0.01").0 < 0.6 * fine.0
    );
}
