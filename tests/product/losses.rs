//! Where the power goes, against closed forms and the energy audit.

use crate::common::*;
use crate::many_axes::axes;
use hydrolink::Results;
use rayon::prelude::*;
use serde_json::Value;

/// What the parts' shares miss of the audit's dissipated energy at any sample, over its greatest.
pub fn unshared(results: &Results) -> f64 {
    let mut rest = results.channel("energy.dissipated").unwrap().to_vec();
    let whole = largest(&rest).max(largest(results.channel("energy.kinetic").unwrap())).max(1.0);
    let names = results.channel_names();
    for name in names.filter(|name| name.ends_with("dissipated") && !name.starts_with("energy.")) {
        rest.iter_mut().zip(results.channel(name).unwrap()).for_each(|(rest, own)| *rest -= own);
    }
    largest(&rest) / whole
}

/// The summary's `power`.
fn power_of(base: &str, text: &str) -> Value {
    let workshop = Workshop::new();
    workshop.write("own.toml", text_over(base, text));
    workshop.hydrolink(&["run", "own.toml", "--no-report", "--json"]).json()["power"].take()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value}"))
}

/// 1000 kg on an upright ram of 20 cm².
fn hoist(rest: &str) -> String {
    format!(
        "gravity = 10\nground = {{ O = [0, 0], R = [0, 5] }}
body.load = {{ points.M = [0, 1.2], mass = 1000 }}\nmechanism.hoist.coordinate = 'ram'
slider.guide = {{ point = 'M', guide = ['O', 'R'], body = 'load' }}
cylinder.ram = {{ from = 'O', to = 'M', bore = {}, length = [1, 3], cap = 'A' }}
node.A = {{ volume = 1e-3, pressure = 'balance' }}\n{rest}",
        (2e-3 / std::f64::consts::FRAC_PI_4).sqrt()
    )
}

#[test]
fn the_shares_of_the_examples_add_up_to_the_audit() {
    let names = [
        "slew",
        "hitch-lift",
        "hitch-stop",
        "support-set",
        "hitch-road",
        "hitch-shock-accumulator",
        "boom-bending",
        "loader-counterbalance",
        "shield-set",
        "support-flow",
        "column-separation",
        "tipper",
    ];
    let gaps: Vec<_> =
        names.par_iter().map(|name| (name, unshared(&finish(&shipped(name))))).collect();
    println!("{gaps:?}");
    assert!(gaps.iter().all(|gap| gap.1 < 1e-4), "{gaps:#?}");
}

#[test]
fn each_part_has_its_closed_form_whatever_the_samples() {
    // The oil is so stiff that a flow carries just its pressure's energy.
    let text = "fluid.bulk_modulus = 1e15\nsource.P.pressure = [[0, 0], [2, 20e6]]
orifice.o = { from = 'P', to = 'tank', flow = 1e-3, drop = 20e6 }
pump.p = { to = 'P', flow = 1e-3, leakage = 1e-11, efficiency = 0.8 }
simulation = { duration = 2, sample = 2, rtol = 1e-8 }";
    let results = run(text);
    assert_near(last(&results, "o.dissipated"), 1e-3 * 20e6 * 2.0 / 2.5, 1e-5);
    let (friction, leakage) = (0.25 * 1e-3 * 20e6, 1e-11 * 4e14 * 2.0 / 3.0);
    assert_near(last(&results, "p.dissipated"), friction + leakage, 1e-7);
}

#[test]
fn a_fall_is_shared_between_the_seals_and_the_stop() {
    let rest = "simulation.duration = 1";
    let text = hoist(rest).replace("cap = 'A'", "friction.coulomb = 2000").replace("node.A", "# ");
    let power = power_of("", &text);
    let losses = power["losses"].as_array().unwrap();
    assert_eq!((losses.len(), &power["circuit"]), (2, &Value::Null));
    for (loss, (cause, energy)) in losses.iter().zip([("stops", 1600.0), ("friction", 400.0)]) {
        assert_eq!((loss["part"].as_str(), loss["cause"].as_str()), (Some("ram"), Some(cause)));
        assert_near(number(&loss["energy"]), energy, 1e-6);
        assert_near(number(&loss["share"]), energy / 2000.0, 1e-6);
    }
}

#[test]
fn the_efficiency_is_the_lift_over_the_supply_whatever_follows_it() {
    // A lift at 5 MPa from a source at 20 MPa, and then a bounce, or a descent.
    let circuit = |then: &str| {
        let rest = format!(
            "source.P.pressure = 20e6\nsimulation.duration = 6
orifice.up = {{ from = 'P', to = 'A', flow = 5e-4, drop = 15e6, opening = [[0, 0], [0.5, 1], [2, 1], [2.01, 0]] }}
orifice.down = {{ from = 'A', to = 'tank', flow = 4e-4, drop = 5e6, opening = {then} }}"
        );
        power_of("", &hoist(&rest))["circuit"].take()
    };
    let (bounce, descent) = (circuit("0"), circuit("[[3, 0], [3.5, 1], [5, 1], [5.5, 0]]"));
    for circuit in [&bounce, &descent] {
        assert_near(number(&circuit["efficiency"]), 0.25, 0.02);
        let sum = |names: &[&str]| names.iter().map(|name| number(&circuit[name])).sum::<f64>();
        let outward = sum(&["useful", "dissipated", "stored", "regenerated"]);
        assert_near(sum(&["supplied", "overrun"]), outward, 1e-6);
    }
    assert!(number(&descent["overrun"]) > 0.8 * number(&descent["useful"]));
}

#[test]
fn a_run_with_no_supply_has_an_efficiency_only_from_an_accumulator() {
    let lowered =
        "orifice.down = { from = 'A', to = 'tank', diameter = 1e-3 }\nsimulation.duration = 1";
    let circuit = power_of("", &hoist(lowered))["circuit"].take();
    assert!(circuit["efficiency"].is_null() && circuit["reason"] == "nothing supplies the circuit");

    // So large a vessel stays at 10 MPa.
    let stored = "node.S = { volume = 1e-3, pressure = 10e6 }\nsimulation.duration = 4
accumulator.gas = { node = 'S', volume = 0.5, precharge = 5e6, exponent = 1 }
orifice.up = { from = 'S', to = 'A', flow = 2e-4, drop = 5e6 }";
    assert_near(number(&power_of("", &hoist(stored))["circuit"]["efficiency"]), 0.5, 0.01);
}

#[test]
fn a_sweep_follows_a_loss_that_a_metric_asks_for() {
    let workshop = Workshop::new();
    let text = hoist(
        "parameters.leak = 1e-12\nsimulation.duration = 1\nmetrics.heat = 'final(down.dissipated)'
orifice.down = { from = 'A', to = 'tank', flow = 1e-4, drop = 5e6 }",
    );
    let text = text.replace("cap = 'A'", "cap = 'A', leakage = 'leak * 1 m^3/s/Pa'");
    workshop.write("own.toml", text_over("", &text));
    // The first case has no leakage, and the scenario has.
    let arguments = ["sweep", "own.toml", "--vary", "leak=0:0:1", "--no-report", "--json"];
    let swept = number(&workshop.hydrolink(&arguments).json()["metrics"]["heat"]);
    let mut scenario = over("", &text);
    scenario.set("leak", "0").unwrap();
    assert_near(swept, last(&finish(&scenario), "down.dissipated"), 1e-12);
    assert_near(swept, 1e-4 * 5e6, 0.02);
}

#[test]
fn thirty_axes_are_told_in_a_few_rows_and_drawn() {
    let workshop = Workshop::new();
    let moving = axes(30).replace("target = 1.2", "target = 1.21") + "simulation.duration = 0.05";
    workshop.write("axes.toml", text_over("", &moving));
    let summary = workshop.hydrolink(&["run", "axes.toml", "-o", "axes.h5", "--no-report"]).stdout;
    let table = summary.split("Where the power goes").nth(1).unwrap().split("\n\n").next().unwrap();
    assert!(table.lines().count() < 16 && table.contains("20 more"), "{table}");
    let shares = table
        .lines()
        .filter_map(|row| row.strip_suffix(" %")?.rsplit(' ').next()?.parse::<f64>().ok());
    assert_near(shares.sum(), 100.0, 0.01);

    assert_eq!(workshop.hydrolink(&["plot", "axes.h5", "--losses", "-o", "losses.svg"]).code, 0);
    assert!(std::fs::read_to_string(workshop.path("losses.svg")).unwrap().contains("20 more"));
    let old = project("tests/fixtures/format-1.h5");
    let refused = workshop.hydrolink(&["plot", old.to_str().unwrap(), "--losses", "-o", "old.svg"]);
    assert!(refused.code == 2 && refused.stderr.contains("does not say where its power goes"));
}
