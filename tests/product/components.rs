//! Each hydraulic component against its closed form.

use crate::common::*;
use crate::dynamics::{RAM_AREA, ram};
use std::f64::consts::FRAC_PI_4;

const ATMOSPHERE: f64 = 101_325.0;

/// A component between sources at these pressures.
pub fn between(sources: &[(&str, &str)], component: &str) -> hydrolink::Results {
    let sources: String = sources
        .iter()
        .map(|(name, pressure)| format!("[source.{name}]\npressure = {pressure}\n"))
        .collect();
    run(&format!("{sources}{component}\n[simulation]\nduration = 1\nrtol = 1e-9"))
}

#[test]
fn an_orifice_empties_a_volume_in_a_straight_line_of_root_pressure() {
    let results = run(
        "[fluid]\nviscosity = 1e-7\n[node.A]\nvolume = '10 L'\npressure = 1e7\n[orifice.o]\nfrom = 'A'\nto = 'tank'\ndiameter = '1 mm'\n[simulation]\nduration = 1",
    );
    let rate = 0.5 * 1.4e9 / 0.01 * 0.65 * FRAC_PI_4 * 1e-6 * (2.0 / 870.0f64).sqrt();
    assert_near(last(&results, "A.pressure"), (1e7f64.sqrt() - rate).powi(2), 1e-5);
}

#[test]
fn a_steady_start_finds_the_relief_pressure_and_stays_flat() {
    // Half open at 11 MPa.
    let flow = 1e-3 * 0.5 * (11.0 / 12.0f64).sqrt();
    let results = run(&format!(
        "[node]\nP = {{ volume = '1 L', pressure = 'steady' }}\nQ = {{ volume = 0, pressure = 'steady' }}\n[pump.p]\nto = 'P'\nflow = {flow}\n[line.l]\nfrom = 'P'\nto = 'Q'\nlength = 8\ndiameter = '20 mm'\nrise = 3
[relief.r]\nfrom = 'Q'\nto = 'tank'\ncrack = 10e6\nfull = 12e6\nflow = 1e-3\nlag = '5 ms'\n[simulation]\nduration = 0.3"
    ));
    let poiseuille = 128.0 * 870.0 * 46e-6 * 8.0 * flow / (std::f64::consts::PI * 0.02f64.powi(4));
    for (node, pressure) in
        [("Q.pressure", 11e6), ("P.pressure", 11e6 + poiseuille + 870.0 * 9.80665 * 3.0)]
    {
        results.channel(node).unwrap().iter().for_each(|&found| assert_near(found, pressure, 1e-6));
    }
}

#[test]
fn a_lagging_relief_valve_opens_exponentially() {
    let results = between(
        &[("P", "[[0.5, 0], [0.5, 12e6]]")],
        "[relief.r]\nfrom = 'P'\nto = 'tank'\ncrack = 10e6\nfull = 12e6\nflow = 1e-3\nlag = 0.25",
    );
    assert_near(last(&results, "r.flow"), 1e-3 * (1.0 - (-2f64).exp()), 1e-7);
    let peak = |lag: &str| {
        over("support-burst-lag", &format!("[parameters]\nlag = {lag}"))
            .run()
            .unwrap()
            .metric("peak")
            .unwrap()
    };
    assert!(peak("0") < peak("0.005") && peak("0.005") < peak("0.02"));
}

#[test]
fn a_pilot_opens_a_check_valve_at_the_load_over_the_ratio() {
    let valve = "[pilot_check.v]\nfrom = 'tank'\nto = 'L'\npilot = 'X'\nratio = 4\ncrack = 2e5\nfull = 1e6\nflow = 1e-3\n[metrics]\nopens = 'when(v.flow < 0)'";
    let results = between(&[("L", "9e6"), ("X", "[[0, 0], [1, 1e7]]")], valve);
    assert_near(results.metric("opens").unwrap(), 9.2e6 / 4.0 / 1e7, 1e-6);
    assert_near(last(&results, "v.flow"), -3e-3, 1e-12);
}

#[test]
fn a_counterbalance_valve_opens_by_load_and_pilot_together() {
    let valve = "[counterbalance.v]\nfrom = 'L'\nto = 'V'\npilot = 'X'\nratio = 3\ncrack = 15e6\nfull = 25e6\nflow = 1e-3";
    assert_near(
        last(&between(&[("L", "10e6"), ("V", "1e6"), ("X", "4e6")], valve), "v.flow"),
        1e-3 * 0.3 * 0.6,
        1e-12,
    );
    assert_near(
        last(&between(&[("L", "10e6"), ("V", "10.5e6"), ("X", "0")], valve), "v.flow"),
        -1e-3,
        1e-12,
    );
}

#[test]
fn a_flow_control_holds_its_flow_above_its_least_drop() {
    let results = between(
        &[("P", "[[0, 0], [1, 1e7]]")],
        "[flow_control.v]\nfrom = 'P'\nto = 'tank'\nflow = 1e-3\ndrop = 1e6",
    );
    [(0.025, 5e-4), (0.2, 1e-3), (1.0, 1e-3)]
        .into_iter()
        .for_each(|(time, flow)| assert_near(at(&results, "v.flow", time), flow, 1e-9));
}

#[test]
fn each_spool_centre_joins_its_own_ports() {
    for (centre, wanted) in [
        ("closed", [0.0; 4]),
        ("open", [3f64.sqrt(), 1.0, 3f64.sqrt(), 1.0]),
        ("float", [0.0, 1.0, 0.0, 1.0]),
        ("tandem", [0.0; 4]),
    ] {
        let spool = format!(
            "[fluid]\nviscosity = 0\n[spool.v]\np = 'P'\nt = 'tank'\na = 'A'\nb = 'B'\nflow = 1e-3\ndrop = 1e6\ncommand = 0\ncenter = '{centre}'"
        );
        let results = between(&[("P", "4e6"), ("A", "1e6"), ("B", "1e6")], &spool);
        for (edge, flow) in ["pa", "at", "pb", "bt"].into_iter().zip(wanted) {
            assert_near(last(&results, &format!("v.{edge}.flow")), 1e-3 * flow, 1e-12);
        }
        assert!(centre != "tandem" || (last(&results, "v.pt.flow") - 2e-3).abs() < 1e-15);
    }
}

#[test]
fn a_spool_overshoots_like_a_second_order_system() {
    let spool = "[spool.v]\np = 'P'\nt = 'tank'\na = 'tank'\nflow = 1e-3\ndrop = 1e6\ncommand = [[0.1, 0], [0.1, 0.5]]\nfrequency = 20\ndamping_ratio = 0.6\n[metrics]\nmost = 'max(v.travel)'";
    assert_near(
        between(&[("P", "1e6")], spool).metric("most").unwrap(),
        0.5 * (1.0 + (-0.75 * std::f64::consts::PI).exp()),
        1e-7,
    );
}

#[test]
fn a_pump_gives_displacement_times_speed_less_leakage_and_cuts_off() {
    for displacement in ["30 cm^3", "30 cc/rev"] {
        let pump = format!(
            "[pump.p]\nto = 'P'\ndisplacement = '{displacement}'\nspeed = '2000 rpm'\nleakage = '0.3 L/min/MPa'\ncutoff = [15e6, 25e6]"
        );
        let results = between(&[("P", "[[0, 0], [1, 2e7]]")], &pump);
        assert_near(at(&results, "p.flow", 0.5), 57.0 / 6e4, 1e-12);
        assert_near(last(&results, "p.flow"), 24.0 / 6e4, 1e-12);
    }
}

#[test]
fn an_accumulator_follows_the_gas_law_through_filling_and_emptying() {
    let results = run(
        "[fluid]\nbulk_modulus = 1e13\n[node.A]\nvolume = '1 L'\n[accumulator.g]\nnode = 'A'\nvolume = '2 L'\nprecharge = 5e6\n[pump.p]\nto = 'A'\nflow = [[1, 1e-3], [1, -1e-3]]\n[simulation]\nduration = 2\nrtol = 1e-9",
    );
    assert_near(
        at(&results, "A.pressure", 1.0),
        (5e6 + ATMOSPHERE) * 2f64.powf(1.4) - ATMOSPHERE,
        1e-5,
    );
    assert_eq!(results.events()[1].text, "g runs empty");
    assert!(
        largest(results.channel("energy.residual").unwrap())
            < 1e-6 * largest(results.channel("energy.potential").unwrap())
    );
}

#[test]
fn a_leaking_cylinder_sinks_at_leakage_over_area() {
    let results = finish(&ram(
        "cap = 'A'\nleakage = 1e-13\nfriction = { viscous = 1e4 }\n[node.A]\nvolume = '1 L'\npressure = 'balance'\n[simulation]\nduration = 20",
    ));
    assert_near(last(&results, "lift.velocity"), -1e-13 * 9806.65 / RAM_AREA.powi(2), 1e-3);
}

#[test]
fn a_cavity_must_refill_before_the_pressure_returns() {
    // 0.1 L is drawn out, and comes back at half the rate: by 3 s, less what the oil itself gave.
    let results = run(
        "[node.A]\nvolume = '1 L'\n[pump.p]\nto = 'A'\nflow = [[1, -1e-4], [1, 5e-5]]\n[simulation]\nduration = 3.1\nrtol = 1e-9",
    );
    let floor = 100.0 - ATMOSPHERE;
    assert!(results.channel("A.pressure").unwrap().iter().all(|&pressure| pressure >= floor));
    assert_near(at(&results, "A.cavity", 0.9), 9e-5 + floor * 1e-3 / 1.4e9, 1e-9);
    assert_near(last(&results, "A.pressure"), 1.4e9 * 5e-6 / 1e-3, 1e-7);
    assert_eq!(
        results.events().iter().map(|event| &*event.kind).collect::<Vec<_>>(),
        ["cavitation", "refill"]
    );
    assert!(warns(&results, "node `A` cavitates once"));
}

#[test]
fn a_chamber_conserves_its_cavity_while_the_piston_moves() {
    let drive =
        "[drive.d]\nmechanism = 'lift'\nposition = { smooth = [[0, 0.7], [1, 0.9], [2, 0.7]] }";
    let results = finish(&ram(&format!(
        "cap = 'A'\n[node.A]\nvolume = '1 L'\npressure = 1e6\n{drive}\n[simulation]\nduration = 2\nrtol = 1e-10"
    )));
    assert_near(at(&results, "A.cavity", 1.0), 0.2 * RAM_AREA, 5e-3);
    assert_near(last(&results, "A.pressure"), 1e6, 1e-4);
}

#[test]
fn air_and_a_soft_wall_take_up_oil() {
    // Mass is conserved: what comes in at the node's pressure is the log of the rise in density.
    let results = run(
        "[fluid]\nair = 0.01\n[node.A]\nvolume = '1 L'\nexpansion = '0.1 %/MPa'\n[pump.p]\nto = 'A'\nflow = 2e-5\n[simulation]\nduration = 1\nrtol = 1e-9",
    );
    let pressure = last(&results, "A.pressure");
    let volume = 0.99 * (-pressure * (1.0 / 1.4e9 + 1e-9)).exp()
        + 0.01 * ATMOSPHERE / (pressure + ATMOSPHERE);
    assert_near(-volume.ln(), 0.02, 1e-7);
}

#[test]
fn the_counterbalance_cures_the_overrunning_load() {
    assert!(warns(&finish(&shipped("loader-overrun")), "node `B` cavitates"));
    assert!(!warns(&finish(&shipped("loader-counterbalance")), "cavitates"));
}

#[test]
fn a_controller_settles_at_its_dead_band_or_with_an_integral_on_target() {
    let circuit = "cap = 'A'\nfriction = { viscous = 2e5 }\n[source.P]\npressure = 1e7\n[node.A]\nvolume = '0.2 L'\npressure = 'balance'\n[spool.v]\np = 'P'\nt = 'tank'\na = 'A'\nflow = 2e-4\ndrop = 5e6
[simulation]\nduration = 30\n[controller.c]\nvalve = 'v'\nmeasure = 'lift.position'\ntarget = 0.8\ngain = '1 / (20 mm)'\n";
    assert_near(
        last(&finish(&ram(&format!("{circuit}dead_band = '2 mm'"))), "c.error"),
        2e-3,
        1e-3,
    );
    let mut leaking = ram(&format!("{circuit}integral_time = 1\nderivative_time = 0.01"));
    leaking.set("cylinder.ram.leakage", "1e-12").unwrap();
    assert!(last(&finish(&leaking), "c.error").abs() < 1e-7);
}

#[test]
fn a_hose_softens_its_own_volume_and_not_the_barrel() {
    for (own, volume) in [("", 0.0), ("volume = '0.4 L'", 4e-4)] {
        let mut scenario = ram(&format!(
            "cap = 'A'\n[node.A]\n{own}\npressure = 'balance'\nhose = {{ volume = '0.2 L', expansion = '0.5 %/MPa' }}\n[simulation]\nduration = 0.1\nrtol = 1e-9\n[metrics]\npeak = 'max(A.pressure)'\nquarter = 'when(lift.velocity < 0)'"
        ));
        scenario.set("mechanism.lift.velocity", "1e-4").unwrap();
        let results = finish(&scenario);
        let compliance = (volume + 2e-4 + 0.2 * RAM_AREA) / 1.4e9 + 2e-4 * 5e-9;
        let omega = RAM_AREA / (1000.0 * compliance).sqrt();
        assert_near(results.metric("quarter").unwrap(), 2.0 * FRAC_PI_4 / omega, 1e-5);
        let swing = results.metric("peak").unwrap() - 1000.0 * 9.80665 / RAM_AREA;
        assert_near(swing, 1e-4 * (1000.0 / compliance).sqrt(), 1e-4);
    }
}

#[test]
fn a_starved_pump_delivers_only_what_reaches_it() {
    let strained =
        0.65 * FRAC_PI_4 * 0.003f64.powi(2) * (2.0 * (ATMOSPHERE - 100.0) / 870.0).sqrt();
    for (pump, sense, air) in [
        ("from = 'S', to = 'A', flow = 1e-3", 1.0, 0.0),
        ("from = 'A', to = 'S', flow = -1e-3", -1.0, 0.0),
        ("from = 'S', to = 'A', flow = 1e-3", 1.0, 0.01),
    ] {
        let results = finish(&ram(&format!(
            "cap = 'A'\nfriction.viscous = 5e4\n[fluid]\nviscosity = 1e-6\nair = {air}\n[node]\nS.volume = '0.1 L'\nA = {{ volume = '1 L', pressure = 'balance' }}\n[orifice.strainer]\nfrom = 'tank'\nto = 'S'\ndiameter = '3 mm'\n[pump]\np = {{ {pump} }}\n[simulation]\nduration = 4"
        )));
        // Air keeps the inlet a little above the vapour pressure.
        assert_near(sense * last(&results, "p.flow"), strained, 1e-4 + air);
        let delivered = (last(&results, "ram.length") - 0.7) * RAM_AREA;
        assert!((0.0..=1e-4).contains(&(delivered - 4.0 * strained)), "{delivered}");
        assert!(largest(results.channel("S.cavity").unwrap()) <= 1e-4);
        assert!(warns(&results, "pump `p` is starved"), "{:?}", results.warnings());
    }
}

#[test]
fn a_source_that_only_a_table_reads_is_not_dangling() {
    let spool = "[spool.v]\np = 'P'\nt = 'tank'\na = 'tank'\nflow = 1e-3\ndrop = 1e6\ncommand = ";
    let sources = [("P", "1e6"), ("joy", "4e5")];
    let piloted =
        between(&sources, &format!("{spool}{{ by = 'joy.pressure', table = [[0, 0], [1e6, 1]] }}"));
    assert_near(last(&piloted, "v.travel"), 0.4, 1e-12);
    let unread = over(
        "",
        &format!(
            "source.P.pressure = 1e6\nsource.joy.pressure = 4e5\nsimulation.duration = 1\n{spool}1"
        ),
    );
    assert!(unread.run().unwrap_err().to_string().contains("`joy` is dangling"));
}
