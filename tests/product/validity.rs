//! A law that is used outside its validity is warned of, and the warning's mend ends the warning.

use crate::common::*;
use crate::dynamics::{RAM, RAM_AREA, ram};
use hydrolink::{Results, Scenario};
use std::f64::consts::{FRAC_PI_4, PI};

const G: f64 = 9.80665;
const ATMOSPHERE: f64 = 101_325.0;

/// The time in the one warning that has all these words.
#[track_caller]
pub fn warned_at(results: &Results, words: &[&str]) -> f64 {
    let has_all = |warning: &&String| words.iter().all(|word| warning.contains(word));
    let found: Vec<&String> = results.warnings().iter().filter(has_all).collect();
    assert_eq!(found.len(), 1, "{words:?} in {:#?}", results.warnings());
    let parts: Vec<&str> = found[0].split([' ', ',', ':']).collect();
    let time = parts.windows(2).find(|pair| pair[1] == "s").expect("a time");
    time[0].parse().unwrap()
}

/// With these changes the run has no warning at all.
#[track_caller]
pub fn mended(mut scenario: Scenario, changes: &[(&str, &str)]) -> Results {
    changes.iter().for_each(|(key, value)| scenario.set(key, value).unwrap());
    let results = finish(&scenario);
    assert!(results.warnings().is_empty(), "{:#?}", results.warnings());
    results
}

pub fn circuit(text: &str) -> Scenario {
    over("", &format!("simulation.duration = 1\n{text}"))
}

/// `RAM` upside down, so that its block hangs on the rod.
fn hanging(rest: &str) -> Scenario {
    let upside_down = RAM.replace("[0, 1]", "[0, -1]").replace("[0, 0.7]", "[0, -0.7]");
    over("", &format!("{upside_down}rod = '30 mm'\n{rest}"))
}

#[test]
fn no_shipped_scenario_uses_a_law_outside_its_validity() {
    for path in shipped_files() {
        // A linkage alone has no [simulation].
        let Ok(results) = Scenario::load(&path).unwrap().run() else { continue };
        let others = results.warnings().iter().filter(|warning| {
            !["change point", "cavitates"].iter().any(|meant| warning.contains(meant))
        });
        assert_eq!(others.count(), 0, "{}: {:#?}", path.display(), results.warnings());
    }
}

#[test]
fn a_dead_headed_pump_is_warned_of_when_it_passes_the_highest_pressure() {
    let scenario = ram(
        "cap = 'A'\nfriction.viscous = 5e4\n[node.A]\nvolume = '0.3 L'\npressure = 'balance'\n[pump.p]\nto = 'A'\nflow = [[0, 0], [0.1, 5e-4]]\n[simulation]\nduration = 2",
    );
    // The oil that fills the stroke, and that which compresses it all to 100 MPa.
    let squeezed = (3e-4 + 0.5 * RAM_AREA) * (1e8 - 1000.0 * G / RAM_AREA) / 1.4e9;
    let time = warned_at(&finish(&scenario), &["node `A`", "100 MPa", "relief valve"]);
    assert_near(time, 0.05 + (0.3 * RAM_AREA + squeezed) / 5e-4, 5e-3);
    let relief = "{ from = 'A', to = 'tank', crack = 2e7, full = 2.2e7, flow = 1e-3 }";
    mended(scenario.clone(), &[("relief.r", relief)]);
    mended(scenario, &[("fluid.highest_pressure", "1 GPa")]);
}

#[test]
fn a_brief_peak_just_past_a_limit_is_seen() {
    // A block that lands on oil peaks at v sqrt(m β / V) above its weight's pressure.
    let rise = (1000.0 * 1.4e9 / (0.1 + 0.2 * RAM_AREA)).sqrt();
    let peak = 1000.0 * G / RAM_AREA + 0.5 * rise;
    for (share, is_past) in [(0.995, true), (1.005, false)] {
        let mut scenario = ram(&format!(
            "cap = 'A'\n[node.A]\nvolume = 0.1\npressure = 'balance'\n[fluid]\nhighest_pressure = {}\n[simulation]\nduration = 0.6",
            share * peak
        ));
        scenario.set("mechanism.lift.velocity", "-0.5").unwrap();
        assert_eq!(warns(&finish(&scenario), "node `A` passes"), is_past);
    }
}

#[test]
fn a_valve_past_its_flow_is_warned_of() {
    let pumped =
        "node.P.volume = '0.2 L'\npump.p = { to = 'P', flow = [[0, 0], [1, '120 L/min']] }\n";
    let seat = "from = 'P', to = 'tank', flow = '20 L/min'";
    for (kind, keys, past) in [
        ("relief", format!("{seat}, crack = '10 bar', full = '12 bar'"), 21.0),
        (
            "counterbalance",
            format!("{seat}, crack = '10 bar', full = '12 bar', pilot = 'tank', ratio = 3"),
            21.0,
        ),
        ("check", format!("{seat}, crack = '1 bar', full = '5 bar'"), 30.0),
        (
            "pilot_check",
            format!("{seat}, crack = '1 bar', full = '5 bar', pilot = 'tank', ratio = 3"),
            30.0,
        ),
        (
            "spool",
            "p = 'P', t = 'tank', a = 'tank', flow = '10 L/min', drop = '1 bar', command = 1"
                .into(),
            50.0,
        ),
    ] {
        let scenario = circuit(&format!("{pumped}{kind}.v = {{ {keys} }}"));
        let time = warned_at(&finish(&scenario), &["`v`", "past its `flow`", "larger valve"]);
        assert_near(time, past / 120.0, 0.02);
        mended(scenario, &[(&format!("{kind}.v.flow"), "120 L/min")]);
    }
}

#[test]
fn a_relief_valve_may_pass_a_little_more_than_its_flow_for_a_moment() {
    for (times, until, is_overused) in [(1.15, 0.2, false), (1.15, 0.5, true), (1.4, 0.2, true)] {
        let results = finish(&circuit(&format!(
            "node.P.volume = '0.2 L'\npump.p = {{ to = 'P', flow = [[0.1, 0], [0.1, {times}e-3], [{until}, {times}e-3], [{until}, 0]] }}\nrelief.r = {{ from = 'P', to = 'tank', crack = 1e7, full = 1.2e7, flow = 1e-3 }}"
        )));
        assert_eq!(
            warns(&results, "relief `r` is wide open"),
            is_overused,
            "{times} until {until}"
        );
    }
}

#[test]
fn a_drive_that_would_pull_on_oil_is_warned_of() {
    let metered_in =
        hanging("[drive.d]\ncylinder = 'ram'\nflow = 2e-4\n[simulation]\nduration = 1");
    let results = finish(&metered_in);
    assert_eq!(warned_at(&results, &["drive `d`", "vapour pressure", "other `chamber`"]), 0.0);
    let metered_out =
        mended(metered_in, &[("drive.d.chamber", "annulus"), ("drive.d.flow", "-2e-4")]);
    let annulus = RAM_AREA - FRAC_PI_4 * 0.03 * 0.03;
    assert_near(last(&metered_out, "d.pressure"), 1000.0 * G / annulus, 1e-9);

    let moved =
        hanging("[drive.d]\nmechanism = 'lift'\nvelocity = 0.1\n[simulation]\nduration = 1");
    assert_eq!(warned_at(&finish(&moved), &["drive `d`", "chamber = \"annulus\""]), 0.0);
    mended(moved, &[("drive.d.chamber", "annulus")]);
}

#[test]
fn a_drive_that_goes_on_against_a_stop_is_warned_of() {
    let scenario = ram("[drive.d]\ncylinder = 'ram'\nflow = 1e-3\n[simulation]\nduration = 1");
    let time = warned_at(&finish(&scenario), &["drive `d`", "against a stop"]);
    assert_near(time, 0.3 * RAM_AREA / 1e-3, 5e-3);
    mended(scenario, &[("drive.d.flow", "[[0.3, 1e-3], [0.5, 0]]")]);
}

#[test]
fn a_drive_that_sets_off_from_a_stop_is_not() {
    let mut scenario = ram(
        "[drive.d]\nmechanism = 'lift'\nvelocity = [[0, 0], [1, 0.1]]\n[simulation]\nduration = 2",
    );
    scenario.set("mechanism.lift.start", "0.5").unwrap();
    let results = finish(&scenario);
    assert_near(last(&results, "lift.position"), 0.65, 1e-9);
    assert_eq!(results.warnings(), [""; 0]);
}

#[test]
fn a_hoses_expansion_on_a_barrel_is_warned_of() {
    let on_node = |keys: &str| {
        finish(&ram(&format!(
            "cap = 'A'\n[node.A]\npressure = 'balance'\n{keys}\n[simulation]\nduration = 0.1"
        )))
    };
    let hose = "hose = { volume = \"0.2 L\", expansion = \"0.5 %/MPa\" }";
    let soft = on_node("volume = '0.2 L'\nexpansion = '0.5 %/MPa'");
    assert_eq!(warned_at(&soft, &["node `A`", "cylinder `ram`", hose]), 0.0);
    for keys in [hose, "volume = '0.2 L'\nexpansion = '0.005 %/MPa'"] {
        assert_eq!(on_node(keys).warnings(), [""; 0]);
    }
}

#[test]
fn a_rod_is_warned_of_at_eulers_load() {
    let critical = PI * PI * 2.1e11 * (PI * 0.02f64.powi(4) / 64.0);
    let mut scenario = ram(
        "rod = 0.02\n[drive.d]\nmechanism = 'lift'\nposition = 1\n[force.f]\nat = 'eye'\ny = [[0, 0], [1, -4e4]]\n[simulation]\nduration = 1",
    );
    scenario.set("mechanism.lift.start", "1").unwrap();
    let time = warned_at(&finish(&scenario), &["cylinder `ram`", "buckle", "thicken `rod`"]);
    assert_near(time, (critical - 1000.0 * G) / 4e4, 5e-3);
    mended(scenario, &[("cylinder.ram.rod", "0.03")]);
}

#[test]
fn what_gives_way_too_far_is_warned_of() {
    for (part, words, mend) in [
        ("stop = { stiffness = 2e5 }", "elastic stop", ("cylinder.ram.stop.stiffness", "2e8")),
        (
            "[spring.s]\nfrom = 'stay'\nto = 'eye'\nstiffness = 2e4\nlength = 0.21",
            "spring `s`",
            ("spring.s.stiffness", "5e5"),
        ),
        (
            "[contact.c]\nat = 'eye'\nthrough = [0, 0.9]\nnormal = '90 deg'\nstiffness = 1e3",
            "contact `c`",
            ("contact.c.through", "[0, 0.4]"),
        ),
        (
            "cushion = { length = 0.05, diameter = '1 mm' }",
            "the cushion of cylinder `ram`",
            ("cylinder.ram.cushion.diameter", "6 mm"),
        ),
    ] {
        let stayed = RAM.replace("[ground]", "[ground]\nstay = [0, 0.49]");
        let scenario = over("", &format!("{stayed}{part}\n[simulation]\nduration = 0.5"));
        assert!(warned_at(&finish(&scenario), &[words]) < 0.25);
        mended(scenario, &[mend]);
    }
}

#[test]
fn gas_that_is_crushed_or_dense_is_warned_of() {
    let scenario = circuit(
        "node.A = { volume = 1e-6, pressure = 1e6 }\npump.p = { to = 'A', flow = 0.95e-3 }\naccumulator.a = { node = 'A', volume = '1 L', precharge = 1e6, exponent = 1 }\nfluid.bulk_modulus = 1e13",
    );
    // At ten times the pressure, the gas has a tenth of its volume.
    let time = warned_at(&finish(&scenario), &["accumulator `a`", "10 times its precharge"]);
    assert_near(time, 0.9 / 0.95, 2e-3);
    mended(scenario, &[("accumulator.a.volume", "2 L")]);

    let dense = circuit(
        "node.A = { volume = 1e-4, pressure = 4e7 }\naccumulator.a = { node = 'A', volume = '1 L', precharge = 2e7 }",
    );
    assert_eq!(warned_at(&finish(&dense), &["accumulator `a`", "ideal gas"]), 0.0);
    mended(dense, &[("accumulator.a.exponent", "1.9")]);
}

#[test]
fn a_node_that_empties_behind_its_air_is_warned_of() {
    // Air alone keeps it above the vapour pressure, so there is no cavitation to warn of.
    let scenario = hanging(
        "cap = 'A'\nfriction.viscous = 5e4\n[node.A]\nvolume = '0.3 L'\n[fluid]\nair = 0.01\n[simulation]\nduration = 1",
    );
    let results = finish(&scenario);
    assert!(!warns(&results, "cavitates"));
    let time = warned_at(&results, &["node `A`", "short of oil", "check valve"]);
    // The oil is 80 % of the node once that has grown by 0.99 / 0.8.
    let travel = (3e-4 / RAM_AREA + 0.2) * (0.99 / 0.8 - 1.0);
    assert_near(at(&results, "ram.length", time) - 0.7, travel, 5e-3);
    mended(
        scenario,
        &[("check.k", "{ from = 'tank', to = 'A', crack = 1e4, full = 3e4, flow = 1e-3 }")],
    );
}

#[test]
fn a_wall_that_swells_or_a_source_that_boils_is_warned_of() {
    let swelling = circuit(
        "source.S.pressure = [[0, 0], [1, 1e7]]\nnode.A.hose = { volume = 1e-4, expansion = '5 %/MPa' }\norifice.o = { from = 'S', to = 'A', diameter = '3 mm' }",
    );
    let results = finish(&swelling);
    let time = warned_at(&results, &["wall of node `A`", "`expansion`"]);
    assert_near(at(&results, "A.pressure", time), 5e6, 2e-3);
    mended(swelling, &[("node.A.hose.expansion", "0.5 %/MPa")]);

    let boiling = circuit(
        "fluid = { preset = 'water', celsius = 60 }\nsource.S.pressure = [[0, 0], [1, -1e5]]\norifice.o = { from = 'tank', to = 'S', diameter = '3 mm' }",
    );
    let time = warned_at(&finish(&boiling), &["source `S`", "vapour pressure"]);
    assert_near(time, (ATMOSPHERE - 19_946.0) / 1e5, 0.03);
    mended(boiling, &[("source.S.pressure", "-5e4")]);
}

#[test]
fn a_valve_that_swings_far_past_its_travel_is_warned_of() {
    let scenario = circuit(
        "source.S.pressure = 1e6\nspool.v = { p = 'S', t = 'tank', a = 'tank', flow = 1e-3, drop = 1e6, command = [[0.1, 0], [0.1, 1]], frequency = 5, damping_ratio = 0.1 }",
    );
    // Its step response is first at 1.25 after a phase of 1.99 rad.
    let time =
        warned_at(&finish(&scenario), &["spool `v`", "end of its travel", "`damping_ratio`"]);
    assert_near(time, 0.1 + 1.99 / (10.0 * PI), 0.01);
    mended(scenario, &[("spool.v.damping_ratio", "0.7")]);
}

#[test]
fn a_controller_with_the_wrong_sign_is_warned_of() {
    let scenario = circuit(
        "node.A = { volume = 0.01, pressure = 5e6 }\npump.p = { to = 'A', flow = 2e-4 }\norifice.v = { from = 'A', to = 'tank', diameter = '3 mm' }\ncontroller.c = { valve = 'v', measure = 'A.pressure', target = 1e7, gain = 1e-6 }",
    );
    assert!(warned_at(&finish(&scenario), &["controller `c`", "sign of `gain`"]) < 0.1);
    mended(scenario, &[("controller.c.gain", "-1e-6")]);
}

#[test]
fn a_controller_that_gains_slowly_is_healthy_however_short_the_steps() {
    let scenario = circuit(
        "source.S.pressure = 2e7\nnode.A.volume = '250 L'\norifice.v = { from = 'S', to = 'A', diameter = '1.5 mm' }\ncontroller.c = { valve = 'v', measure = 'A.pressure', target = 1e7, gain = 1e-6 }",
    );
    let results = mended(scenario, &[("simulation.method", "rk4"), ("simulation.step", "2e-5")]);
    assert_eq!(last(&results, "c.output"), 1.0);
}

#[test]
fn a_line_that_is_too_fast_too_rough_or_not_full_is_warned_of() {
    let flowing = |pressure: &str, keys: &str| {
        over(
            "",
            &format!(
                "simulation.duration = 0.2\nfluid.preset = 'water'\nsource.S.pressure = {pressure}\nline.l = {{ from = 'S', to = 'tank', length = 20, diameter = 0.05, {keys} }}"
            ),
        )
    };
    // With no friction the column gains p / (ρ l) each second, to a twentieth of its wave speed.
    let fast = flowing("[[0, 0], [1e-3, 1e7]]", "friction = 'none'");
    let time = warned_at(&fast.run().unwrap(), &["line `l`", "too fast"]);
    assert_near(time, 0.05 * 1482.0 * 998.0 * 20.0 / 1e7, 0.02);

    let rough = flowing("1e5", "roughness = '4.5 mm'");
    assert_eq!(warned_at(&finish(&rough), &["line `l`", "Haaland"]), 0.0);
    mended(rough, &[("line.l.roughness", "0.045 mm")]);

    let drained = over(
        "",
        "simulation.duration = 3\nfluid.preset = 'water'\nnode.J.pressure = 'steady'\norifice.o = { from = 'tank', to = 'J', diameter = 0.05, opening = [[0, 1], [0.5, 0]] }\nline.l = { from = 'J', to = 'tank', length = 40, rise = -20, diameter = 0.05 }",
    );
    assert!(warned_at(&drained.run().unwrap(), &["node `J` is empty", "stay full"]) > 0.5);
}
