//! Motors against closed forms, conservation laws and an independent solver.

use crate::common::*;
use hydrolink::{Results, Scenario};
use std::f64::consts::{PI, TAU};

/// Of every motor here, for one radian of its body, m³.
const D: f64 = 50e-6 * 20.0 / TAU;
const MOTOR: &str = "displacement = '50 cm^3', ratio = 20";
const G: f64 = 9.81;

/// A drum of 10 kg m² on the ground, and a motor from `A` to `B` with these further keys.
fn drum(keys: &str, rest: &str) -> String {
    format!(
        "gravity = 0\nground.O = [0, 0]\nbody.drum = {{ points.O = [0, 0], inertia = 10 }}
mechanism.winch = {{ coordinate = 'drum', sketch_at = 0 }}
motor.m = {{ from = 'A', to = 'B', body = 'drum', {MOTOR}, {keys} }}\n{rest}"
    )
}

/// Two links of 1 m with 20 and 10 kg at their middles, and a motor at each joint.
fn arm(efficiency: f64, rest: &str) -> String {
    format!(
        "gravity = {G}\nground.O = [0, 0]
body.upper = {{ points = {{ O = [0, 0], E = [1, 0] }}, mass = 20, centre = [0.5, 0], inertia = 2 }}
body.fore = {{ points = {{ E = [1, 0], T = [2, 0] }}, mass = 10, centre = [1.5, 0], inertia = 1 }}
mechanism.arm.coordinate = ['upper', 'fore']
mechanism.arm.range = {{ upper = [0, '1 rad'], fore = ['-1 rad', '0.5 rad'] }}
motor.shoulder = {{ from = 'A', to = 'tank', body = 'upper', {MOTOR}, efficiency = {efficiency} }}
motor.elbow = {{ from = 'B', to = 'tank', body = 'fore', housing = 'upper', {MOTOR}, efficiency = {efficiency} }}
{rest}"
    )
}

fn event_time(results: &Results, kind: &str) -> f64 {
    results.events().iter().find(|event| event.kind == kind).unwrap().time
}

#[test]
fn a_slew_drive_matches_the_independent_solver() {
    let text = "gravity = 0\nground.O = [0, 0]\nmechanism.slew.coordinate = 'house'
body.house = { points = { O = [0, 0], tip = [4, 0] }, mass = 3000, centre = 'O', inertia = 9000 }
motor.drive = { from = 'A', to = 'B', body = 'house', displacement = 40e-6, ratio = 110, leakage = '0.05 L/min/MPa', efficiency = 0.9 }
source = { P.pressure = 20e6, T.pressure = 1e6 }
node = { A = { volume = 1e-3, pressure = 1e6 }, B = { volume = 1e-3, pressure = 1e6 } }
spool.main = { p = 'P', t = 'T', a = 'A', b = 'B', flow = '25 L/min', drop = 3.5e6, command = [[0.1, 0], [0.4, 1], [2.5, 1], [2.6, 0]] }
relief.ab = { from = 'A', to = 'B', crack = 16e6, full = 19e6, flow = 1e-3 }
relief.ba = { from = 'B', to = 'A', crack = 16e6, full = 19e6, flow = 1e-3 }
check.a = { from = 'T', to = 'A', crack = 5e4, full = 4e5, flow = 1e-3 }
check.b = { from = 'T', to = 'B', crack = 5e4, full = 4e5, flow = 1e-3 }
simulation = { duration = 5, sample = 0.01, step = 1e-4 }";
    for method in ["auto", "bdf", "dopri5", "rk4"] {
        let results = run(&text.replace("step =", &format!("method = '{method}', step =")));
        for (channel, reference) in columns("tests/expected/slew.csv") {
            let error = error(results.channel(&channel).unwrap(), &reference);
            println!("{method}, {channel}: {error:.1e}");
            assert!(error < 1e-3, "{method}, {channel}: {error}");
        }
    }
}

#[test]
fn a_loaded_motor_settles_at_the_speed_that_its_leakage_leaves() {
    for (flow, share) in [(1e-3, 0.8), (-1e-3, 1.2)] {
        let results = run(&drum(
            "leakage = 4e-11, efficiency = 0.8",
            &format!(
                "node.A = {{ volume = 1e-3, pressure = 'balance' }}\nsource.B.pressure = 1e6
pump.p = {{ to = 'A', flow = [[0, 0], [0.5, {flow}]] }}\ntorque.load = {{ body = 'drum', value = -800 }}
simulation.duration = 2"
            ),
        ));
        assert_near(at(&results, "A.pressure", 0.0), 1e6 + 800.0 / D, 1e-9);
        // Friction works against the motor when it lifts, and with it when it lowers.
        let drop = 800.0 / (share * D);
        let omega = (flow - 4e-11 * drop) / D;
        let wanted = [
            ("m.drop", drop),
            ("drum.omega", omega),
            ("m.speed", 20.0 * omega),
            ("m.flow", flow),
            ("m.torque", 800.0),
            ("m.friction_torque", D * drop - 800.0),
            ("m.power", 800.0 * omega),
        ];
        wanted.into_iter().for_each(|(name, value)| assert_near(last(&results, name), value, 1e-5));
    }
}

#[test]
fn a_shut_in_motor_swings_on_its_two_volumes() {
    let results = run(&drum(
        "efficiency = 1",
        "node = { A = { volume = 1e-3, pressure = 6e6 }, B = { volume = 3e-3, pressure = 5e6 } }
simulation = { duration = 1, rtol = 1e-9 }",
    ));
    let omega = (D * D * 1.4e9 * (1.0 / 1e-3 + 1.0 / 3e-3) / 10.0).sqrt();
    let times = results.channel("time").unwrap();
    let wanted: Vec<f64> = times.iter().map(|time| 1e6 * (omega * time).cos()).collect();
    assert!(error(results.channel("m.drop").unwrap(), &wanted) < 1e-6);
}

#[test]
fn a_held_load_stays_until_the_pressure_leaves_the_band_of_friction() {
    let holding = 800.0 / D;
    // The drop rises by the holding one in a second; or leakage lets it fall as exp(-t).
    let rising = format!("source.A.pressure = [[0, {holding}], [1, {}]]", 2.0 * holding);
    let leaking = "node.A = { volume = 1.4e-3, pressure = 'balance' }".to_owned();
    for (supply, breakaway) in [(rising, 1.0 / 0.8 - 1.0), (leaking, 1.2_f64.ln())] {
        let results = run(&drum(
            "leakage = 1e-12, efficiency = 0.8",
            &format!(
                "{supply}\nsource.B.pressure = 0\ntorque.load = {{ body = 'drum', value = -800 }}
simulation.duration = 0.5"
            ),
        ));
        assert_near(event_time(&results, "slip"), breakaway, 1e-4);
        assert_eq!(at(&results, "drum.angle", 0.98 * breakaway), 0.0);
        assert_near(at(&results, "m.torque", 0.9 * breakaway), 800.0, 1e-9);
    }
}

#[test]
fn a_motor_between_two_free_bodies_keeps_their_momentum() {
    for efficiency in [1.0, 0.85] {
        let results = run(&format!(
            "gravity = 0\nground.O = [0, 0]\nsimulation.duration = 0.5
body.frame = {{ points.O = [0, 0], inertia = 30 }}\nbody.wheel = {{ points.O = [0, 0], inertia = 10 }}
mechanism.pair = {{ coordinate = ['frame', 'wheel'], sketch_at = {{ frame = 0, wheel = 0 }}, velocity = {{ frame = '1 rad/s', wheel = '1 rad/s' }} }}
motor.m = {{ from = 'P', to = 'tank', body = 'wheel', housing = 'frame', {MOTOR}, efficiency = {efficiency} }}
source.P.pressure = 1e6"
        ));
        let impulse = efficiency * D * 1e6 * 0.5;
        assert_near(last(&results, "wheel.omega"), 1.0 + impulse / 10.0, 1e-8);
        assert_near(last(&results, "frame.omega"), 1.0 - impulse / 30.0, 1e-8);
        assert_near(last(&results, "m.flow"), D * impulse * (1.0 / 10.0 + 1.0 / 30.0), 1e-8);
    }
}

#[test]
fn an_arm_is_held_by_its_motors_and_needs_the_moments_about_their_joints() {
    let nodes = "node = { A = { volume = 1e-3, pressure = 'balance' }, B = { volume = 1e-3, pressure = 'balance' } }
simulation.duration = 2\nanalysis.points = 3";
    let scenario = over("", &arm(0.9, nodes));
    let held = finish(&scenario);
    assert_near(last(&held, "A.pressure"), 25.0 * G / D, 1e-9);
    assert_near(last(&held, "B.pressure"), 5.0 * G / D, 1e-9);
    assert!(largest(held.channel("T.y").unwrap()) < 1e-12);

    let table = scenario.analyze().unwrap();
    assert!(table.warnings().is_empty(), "{:?}", table.warnings());
    let column = |name: &str| table.channel(name).unwrap();
    for row in 0..9 {
        let elbow = 5.0 * G * column("fore.angle")[row].cos();
        let shoulder = elbow + 20.0 * G * column("upper.angle")[row].cos();
        for (motor, moment) in [("elbow", elbow), ("shoulder", shoulder)] {
            assert_near(column(&format!("{motor}.lift_pressure"))[row], moment / (0.9 * D), 1e-9);
            assert_near(column(&format!("{motor}.lower_pressure"))[row], moment / (1.1 * D), 1e-9);
        }
        assert_near(column("O.pin_force")[row], 30.0 * G, 1e-9);
    }
}

#[test]
fn an_elbow_that_sticks_swings_with_its_arm_as_one_body() {
    let sources = format!("source = {{ A.pressure = 0, B.pressure = {} }}", 2.0 * G / D);
    let results = run(&arm(0.05, &format!("{sources}\nsimulation.duration = 0.3"))
        .replace("from = 'B', to = 'tank'", "from = 'tank', to = 'B'"));
    // About the shoulder: 2 + 20/4 + 1 + 10 · 9/4 kg m², under 25 g N m.
    let (angle, omega) = (last(&results, "upper.angle"), last(&results, "upper.omega"));
    assert!(largest(results.channel("elbow.angle").unwrap()) < 1e-9);
    assert_near(0.5 * 30.5 * omega * omega, -25.0 * G * angle.sin(), 1e-5);
}

/// A four-bar with rubbing pins, whose coupler is turned against its crank.
fn four_bar(load: &str) -> Scenario {
    let text = "ground = { O = [0, 0], Q = [1, 0] }
body.crank = { points = { O = [0, 0], A = [0, 0.4] }, mass = 5, inertia = 1 }
body.coupler = { points = { A = [0, 0.4], B = [1, 0.8] }, mass = 20, inertia = 2 }
body.rocker = { points = { Q = [1, 0], B = [1, 0.8] }, mass = 8, inertia = 1 }
pin.A = { diameter = 0.03, friction = 0.1 }\nsimulation = { duration = 0.15, rtol = 1e-9 }";
    over("", &format!("{text}\n{load}"))
}

#[test]
fn pin_forces_are_those_of_the_net_torque_on_both_bodies() {
    let motor = format!(
        "motor.m = {{ from = 'P', to = 'tank', body = 'coupler', housing = 'crank', {MOTOR}, efficiency = 0.75 }}
source.P.pressure = {}",
        400.0 / D
    );
    let couple = "torque = { on = { body = 'coupler', value = 300 }, back = { body = 'crank', value = -300 } }";
    let [driven, twin] = [&*motor, couple]
        .map(|load| finish(&four_bar(&format!("mechanism.bar.coordinate = 'crank'\n{load}"))));
    for channel in ["crank.angle", "O.pin_force", "A.pin_force", "B.pin_force"] {
        let [found, wanted] = [&driven, &twin].map(|own| own.channel(channel).unwrap());
        assert!(error(found, wanted) < 1e-6, "{channel}");
    }
    // In an analysis the motor carries the load, whichever body is the coordinate.
    let [by_crank, by_rocker] = ["crank", "rocker"].map(|body| {
        four_bar(&format!(
            "mechanism.bar = {{ coordinate = '{body}', range = [0, '0.1 rad'] }}\n{motor}"
        ))
        .analyze()
        .unwrap()
    });
    for channel in ["m.lift_pressure", "m.lower_pressure", "B.pin_force"] {
        assert_near(
            by_rocker.channel(channel).unwrap()[0],
            by_crank.channel(channel).unwrap()[0],
            1e-8,
        );
    }
}

#[test]
fn a_drive_turns_a_motor_as_a_pump_and_a_steady_start_knows_its_flow() {
    let results = run(&drum(
        "efficiency = 0.9",
        "drive.engine = { mechanism = 'winch', velocity = '5 rad/s' }\nsource.A.pressure = 0
node.B = { volume = 1e-3, pressure = 'steady' }\nsimulation.duration = 0.1
relief.r = { from = 'B', to = 'tank', crack = 10e6, full = 12e6, flow = 1e-3 }",
    ));
    let pressure = at(&results, "B.pressure", 0.0);
    assert_near(at(&results, "r.flow", 0.0), 5.0 * D, 1e-7);
    assert_near(last(&results, "B.pressure"), pressure, 1e-6);
    assert_near(last(&results, "engine.force"), 1.1 * D * pressure, 1e-6);
}

#[test]
fn a_motor_at_a_line_s_end_meets_the_line_s_impedance() {
    let mut scenario = over("", &drum(
        "efficiency = 1",
        "node.A.pressure = 5e6\nsource = { P.pressure = [[0, 5e6], [1e-3, 6e6]], B.pressure = 5e6 }
line.l = { from = 'P', to = 'A', length = 200, diameter = 0.01, wave_speed = 1000, friction = 'none', reaches = 400 }
simulation.duration = 0.5",
    ));
    // The step arrives doubled at 0.2 s, and then `J ω' = D (2 Δp - Z D ω)` until its echo is back.
    let impedance = 870.0 * 1000.0 / (PI * 0.005 * 0.005);
    for method in ["auto", "bdf"] {
        scenario.set("simulation.method", method).unwrap();
        let results = finish(&scenario);
        for time in [0.23, 0.5] {
            let rise = 1.0 - (-impedance * D * D / 10.0 * (time - 0.2005)).exp();
            assert_near(at(&results, "drum.omega", time), 2e6 / (impedance * D) * rise, 2e-3);
        }
    }
}

#[test]
fn an_overrun_or_racing_motor_warns() {
    let overrun = run(&drum(
        "top_speed = '1000 rpm'",
        "node.A.volume = 1e-4\nsource.B.pressure = 0\ntorque.load = { body = 'drum', value = 100 }
simulation.duration = 1",
    ));
    assert!(warns(&overrun, "motor `m` is overrun by its load"), "{:?}", overrun.warnings());
    assert!(warns(&overrun, "motor `m` passes 1000 rpm"), "{:?}", overrun.warnings());
    // It cannot draw more than its inlet holds.
    assert!(last(&overrun, "A.cavity") <= 1.0001e-4 && last(&overrun, "m.flow") < 1e-7);

    let rocking = four_bar(&format!(
        "mechanism.bar = {{ coordinate = 'crank', range = [0, '360 deg'] }}\nsource.P.pressure = 0
motor.m = {{ from = 'P', to = 'tank', body = 'rocker', {MOTOR} }}"
    ));
    assert!(warns(&rocking.analyze().unwrap(), "motor `m` cannot move its load"));
}

#[test]
fn a_faulty_motor_is_refused_with_its_mend() {
    let rest = "source = { A.pressure = 0, B.pressure = 0 }\nsimulation.duration = 1
body.other = { points.O = [0, 0], inertia = 1 }\nmechanism.second = { coordinate = 'other', sketch_at = 0 }";
    for (keys, words) in [
        ("housing = 'drum'", "carried by the body that it turns"),
        ("housing = 'other'", "make them one [mechanism]"),
        ("housing = 'drun'", "drum"),
        ("efficiency = 90", "must be from 0.01 to 1"),
    ] {
        let scenario = Scenario::from_toml(&text_over("", &drum(keys, rest)));
        let error = scenario.and_then(|own| own.run()).unwrap_err().to_string();
        assert!(error.contains(words) && error.contains("motor.m ="), "{error}");
    }
}
