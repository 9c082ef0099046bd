//! Motion in time against closed forms: pendulums, stops, friction, drives.

use crate::common::*;
use std::f64::consts::{FRAC_PI_4, PI};

const G: f64 = 9.80665;

const PENDULUM: &str = r#"
[ground]
O = [0, 0]
[body.bob]
points = { O = [0, 0], tip = [1, 0] }
mass = 2
centre = "tip"
[mechanism.swing]
coordinate = "bob"
"#;

/// A block on a vertical guide, straight above its cylinder: the reduced mass is the block's own.
pub const RAM: &str = r#"
[ground]
foot = [0, 0]
head = [0, 1]
[body.block]
points = { eye = [0, 0] }
mass = 1000
[slider.guide]
point = "eye"
guide = ["foot", "head"]
body = "block"
[mechanism.lift]
coordinate = "ram"
sketch_at = 0.7
sketch = { eye = [0, 0.7] }
[cylinder.ram]
from = "foot"
to = "eye"
bore = "50 mm"
length = [0.5, 1]
"#;
pub const RAM_AREA: f64 = FRAC_PI_4 * 0.05 * 0.05;

/// `RAM`, whose text goes on in its cylinder's table.
pub fn ram(rest: &str) -> hydrolink::Scenario {
    over("", &format!("{RAM}{rest}"))
}

#[test]
fn a_pendulum_has_the_elliptic_period() {
    // Released level, a quarter period is K(1/2) sqrt(l / g).
    let results = run(&format!(
        "{PENDULUM}[simulation]\nduration = 1\nrtol = 1e-9\n[metrics]\nquarter = 'when(bob.angle < -90 deg)'\npull = 'max(bob.O.force)'"
    ));
    assert_near(results.metric("quarter").unwrap(), 1.854_074_677_301_372 / G.sqrt(), 1e-8);
    assert_near(results.metric("pull").unwrap(), 3.0 * 2.0 * G, 1e-7);
}

#[test]
fn a_stop_takes_the_momentum_once_and_holds() {
    let results =
        run(&format!("{PENDULUM}stops = ['-30 deg', '10 deg']\n[simulation]\nduration = 3"));
    let [impact] = results.events() else { panic!("{:?}", results.events()) };
    assert_near(impact.speed.unwrap(), G.sqrt(), 1e-6);
    assert_near(impact.impulse.unwrap(), 2.0 * G.sqrt(), 1e-6);
    assert_eq!(last(&results, "swing.position"), (-30f64).to_radians());
    assert_near(last(&results, "energy.dissipated"), G, 1e-6);
    assert_near(last(&results, "swing.stop_force"), 2.0 * G * (PI / 6.0).cos(), 1e-12);
}

#[test]
fn a_stop_that_is_barely_touched_is_not_missed() {
    let results = run(&format!(
        "{PENDULUM}start = '-30 deg'\nstops = ['-149.99 deg', '0 deg']\n[simulation]\nduration = 1.5\nsample = 1.5"
    ));
    assert_eq!(results.events()[0].kind, "stop");
}

#[test]
fn a_crank_is_caught_by_a_cylinder_stop_that_it_only_grazes() {
    // The pin distance is sqrt(1.25 + sin(angle)), least at -90 deg.
    for shortest in [0.5003, 0.50001, 0.500_000_1f64] {
        let results = run(&format!(
            "{}velocity = -10\n[cylinder.c]\nfrom = 'F'\nto = 'tip'\nbore = 0.05\nlength = [{shortest}, 1.6]\n[simulation]\nduration = 0.5",
            PENDULUM.replace("[ground]", "[ground]\nF = [0, -0.5]")
        ));
        assert_near(last(&results, "bob.angle"), (shortest * shortest - 1.25).asin(), 1e-7);
    }
}

#[test]
fn a_force_that_barely_tops_the_friction_is_not_missed() {
    let mut scenario = ram(
        "friction = { coulomb = 300 }\n[force.f]\nat = 'eye'\ny = { amplitude = 300.01, frequency = 0.5, phase = '7 deg' }\n[simulation]\nduration = 0.9",
    );
    scenario.set("gravity", "0").unwrap();
    let slips = (300.0 / 300.01f64).asin() / PI - 7.0 / 180.0;
    assert_near(finish(&scenario).events()[0].time, slips, 1e-5);
}

#[test]
fn the_oil_column_rings_at_its_natural_frequency() {
    let mut scenario = ram(
        "cap = 'A'\n[node.A]\nvolume = '1 L'\npressure = 'balance'\n[simulation]\nduration = 0.2\nrtol = 1e-9\n[metrics]\nhalf = 'when(lift.position < 0.7 m)'",
    );
    scenario.set("mechanism.lift.velocity", "0.01 mm/s").unwrap();
    let stiffness = 1.4e9 * RAM_AREA * RAM_AREA / (1e-3 + 0.2 * RAM_AREA);
    assert_near(finish(&scenario).metric("half").unwrap(), PI * (1000.0 / stiffness).sqrt(), 1e-5);
}

#[test]
fn a_steady_lift_moves_at_flow_over_area() {
    let results = finish(&ram(
        "cap = 'A'\nfriction = { viscous = 1e5, coulomb = 500 }\nefficiency = 0.9\n[node.A]\nvolume = '1 L'\npressure = 'balance'\n[pump.p]\nto = 'A'\nflow = '6 L/min'\n[simulation]\nduration = 2",
    ));
    let speed = 1e-4 / RAM_AREA;
    assert_near(last(&results, "lift.velocity"), speed, 1e-5);
    assert_near(
        last(&results, "A.pressure"),
        (1000.0 * G + 1e5 * speed + 500.0) / 0.9 / RAM_AREA,
        1e-5,
    );
    assert_near(last(&results, "ram.force"), 1000.0 * G, 1e-5);
}

#[test]
fn a_held_load_does_not_creep() {
    let results = finish(&over(
        "hitch-drive",
        "[mechanism.hitch]\nstart = 0.6\n[simulation]\nduration = '1 h'",
    ));
    assert!(results.channel("hitch.position").unwrap().iter().all(|&position| position == 0.6));
}

#[test]
fn dry_friction_takes_the_same_from_every_swing() {
    // Each half swing loses 2 F / k, here 20 mm: from 95 mm it sticks 5 mm past the middle.
    let mut scenario = ram(
        "friction = { coulomb = 1000 }\n[spring.s]\nfrom = 'foot'\nto = 'eye'\nstiffness = 1e5\nlength = 0.7\n[simulation]\nduration = 3\nrtol = 1e-9",
    );
    scenario.set("gravity", "0").unwrap();
    scenario.set("mechanism.lift.start", "0.795").unwrap();
    let results = finish(&scenario);
    assert_near(last(&results, "lift.position"), 0.705, 1e-8);
    assert_eq!(results.events().len(), 1);
    assert_near(results.events()[0].time, 5.0 * PI / 10.0, 1e-7);
}

#[test]
fn a_swinging_force_breaks_a_stuck_block_away_at_the_breakaway_level() {
    let mut scenario = ram(
        "friction = { coulomb = 100, breakaway = 300 }\n[force.f]\nat = 'eye'\ny = { amplitude = 600, frequency = 0.5 }\n[simulation]\nduration = 20",
    );
    scenario.set("gravity", "0").unwrap();
    assert_near(finish(&scenario).events()[0].time, 1.0 / 6.0, 1e-7);
}

#[test]
fn an_elastic_stop_and_a_contact_give_the_force_of_a_spring() {
    // Dropped 0.2 m onto k: F = W (1 + sqrt(1 + 2 h k / W)).
    let weight = 1000.0 * G;
    let peak = weight * (1.0 + (1.0 + 2.0 * 0.2 * 1e8 / weight).sqrt());
    let on_stop = finish(&ram(
        "stop = { stiffness = 1e8 }\n[simulation]\nduration = 0.3\n[metrics]\npeak = 'max(ram.stop_force)'",
    ));
    assert_near(on_stop.metric("peak").unwrap(), peak, 1e-4);
    let mut scenario = ram(
        "[contact.floor]\nat = 'eye'\nthrough = [0, 0.5]\nnormal = '90 deg'\nstiffness = 1e8\n[simulation]\nduration = 0.3\n[metrics]\npeak = 'max(floor.force)'",
    );
    scenario.set("cylinder.ram.length", "[0.1, 1]").unwrap();
    assert_near(finish(&scenario).metric("peak").unwrap(), peak, 1e-4);
}

#[test]
fn a_cushion_lets_a_weight_down_at_the_orifice_speed() {
    let results =
        finish(&ram("cushion = { length = 0.15, diameter = '2 mm' }\n[simulation]\nduration = 3"));
    let through = 0.65 * FRAC_PI_4 * 4e-6 * (2.0 * 1000.0 * G / RAM_AREA / 870.0).sqrt();
    assert_near(results.events()[0].speed.unwrap(), through / RAM_AREA, 1e-5);
}

#[test]
fn a_prescribed_motion_needs_newtons_force() {
    let results = finish(&ram(
        "[drive.d]\nmechanism = 'lift'\nposition = { mean = 0.7, amplitude = 0.1, frequency = 2 }\n[simulation]\nduration = 1",
    ));
    let exact = |time: &f64| 1000.0 * (G - 0.1 * (4.0 * PI).powi(2) * (4.0 * PI * time).sin());
    let exact: Vec<f64> = results.channel("time").unwrap().iter().map(exact).collect();
    assert!(error(results.channel("d.force").unwrap(), &exact) < 1e-12);
}

#[test]
fn a_flow_drive_rests_on_the_stop_until_the_flow_turns() {
    let results = finish(&ram(
        "efficiency = 0.8\n[drive.d]\ncylinder = 'ram'\nflow = [[4, 2e-4], [4, -2e-4]]\n[simulation]\nduration = 5",
    ));
    assert_near(results.events()[0].time, 0.3 * RAM_AREA / 2e-4, 1e-9);
    assert_near(last(&results, "lift.position"), 1.0 - 2e-4 / RAM_AREA, 1e-9);
    assert_near(at(&results, "d.pressure", 1.0), 1000.0 * G / 0.8 / RAM_AREA, 1e-12);
    assert_near(last(&results, "d.pressure"), 1000.0 * G / 1.2 / RAM_AREA, 1e-12);
}

#[test]
fn a_force_characteristic_accelerates_the_mass() {
    let results = finish(&ram(
        "[drive.d]\ncylinder = 'ram'\ncharacteristic = [[0, 0], [1, 2e4]]\ncommand = 0.5\n[simulation]\nduration = 1",
    ));
    assert_near(last(&results, "lift.position"), 0.7 + 0.5 * (10.0 - G), 1e-9);
}

#[test]
fn the_compressible_drive_tends_to_the_flow_drive() {
    let ideal = finish(&shipped("support-flow"));
    let gaps = [1e9, 1e10, 1e11].map(|modulus| {
        let text = format!(
            "[mechanism.support]\nstart = 1.8\n[cylinder.leg]\ncap = 'U'\n[fluid]\nbulk_modulus = {modulus}\n[node.U]\nvolume = '4 L'\npressure = 'balance'\n[pump.p]\nto = 'U'\nflow = [[0, 0], [0.1, '400 L/min']]\n[simulation]\nduration = 0.5\nsample = 0.005\nrtol = 1e-9"
        );
        let results = finish(&over("support", &text));
        error(results.channel("support.position").unwrap(), &ideal.channel("support.position").unwrap()[..101])
    });
    assert!(gaps[1] < gaps[0] / 5.0 && gaps[2] < gaps[1] / 5.0 && gaps[2] < 1e-4, "{gaps:?}");
}

#[test]
fn two_mechanisms_on_one_node_move_like_a_balance() {
    let second = RAM
        .replace("foot", "foot2")
        .replace("head", "head2")
        .replace("eye", "eye2")
        .replace("[ground]\nfoot2 = [0, 0]\nhead2 = [0, 1]", "");
    let second = second
        .replace("block", "block2")
        .replace("slider.guide", "slider.guide2")
        .replace("lift", "lift2")
        .replace("ram", "ram2")
        .replace("1000", "1010");
    let text = format!(
        "{RAM}cap = 'A'\n{second}cap = 'A'\n[fluid]\nbulk_modulus = 1e13\n[node.A]\nvolume = '1 L'\npressure = {}\n[simulation]\nduration = 1",
        1005.0 * G / RAM_AREA
    );
    let results = run(&text.replace("[ground]", "[ground]\nfoot2 = [0, 0]\nhead2 = [0, 1]"));
    let travel = 0.5 * G * 10.0 / 2010.0;
    assert_near(last(&results, "lift.position") - 0.7, travel, 1e-4);
    assert_near(0.7 - last(&results, "lift2.position"), travel, 1e-4);
}

#[test]
fn the_coordinate_chosen_does_not_change_the_motion() {
    let by_angle = finish(&shipped("loader"));
    let start = by_angle.channel("lift.length").unwrap()[0];
    let text = format!(
        "[mechanism.arm]\ncoordinate = 'lift'\nsketch_at = 1.25\nsketch = {{ T = [2.6, 1.6] }}\nstart = {start}\nrange = [1, 1.6]"
    );
    let by_length = finish(&over("loader", &text));
    for channel in ["boom.angle", "A.pressure", "lip.y"] {
        assert!(
            error(by_length.channel(channel).unwrap(), by_angle.channel(channel).unwrap()) < 1e-4,
            "{channel}"
        );
    }
    assert_near(last(&by_length, "boom.O.force"), last(&by_angle, "boom.O.force"), 1e-6);
    let impulse = |results: &hydrolink::Results| {
        results.events().iter().find_map(|event| event.impulse).unwrap()
    };
    assert_near(impulse(&by_length), impulse(&by_angle), 1e-4);
}

#[test]
fn every_shipped_scenario_runs_or_analyses_to_its_end() {
    for entry in std::fs::read_dir(project("scenarios")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().unwrap() == "toml" {
            let scenario = hydrolink::Scenario::load(&path).unwrap();
            let results = if scenario.to_toml().contains("[simulation]") {
                finish(&scenario)
            } else {
                scenario.analyze().unwrap()
            };
            assert!(
                results.is_complete()
                    && !warns(&results, "implausible")
                    && !warns(&results, "sketch"),
                "{path:?}: {:?}",
                results.warnings()
            );
        }
    }
}
