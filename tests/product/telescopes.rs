//! Telescopic cylinders, against closed forms.

use crate::common::*;
use hydrolink::{Results, Scenario};
use std::f64::consts::FRAC_PI_4;

const MASS: f64 = 8000.0;
const WEIGHT: f64 = MASS * 9.80665;
const BULK: f64 = 1.4e9;
const AREAS: [f64; 3] = [FRAC_PI_4 * 0.0225, FRAC_PI_4 * 0.0144, FRAC_PI_4 * 0.0081];
const STAGES: &str = "length = [1, 3.1]
stages = [{ bore = 0.15, stroke = 0.7 }, { bore = 0.12, stroke = 0.7 }, { bore = 0.09, stroke = 0.7 }]";

/// One machine in several descriptions. The later ones carry a part of the load as a pendulum at rest.
const COORDINATES: [&str; 4] = ["'ram'", "'guide'", "['ram', 'bob']", "['E.y', 'bob']"];

/// A ram that lifts straight up from `start`. `rest` begins within the ram's table.
pub fn hoist(coordinate: &str, start: &str, rest: &str) -> String {
    let (bob, mass, start) = match coordinate.split('\'').collect::<Vec<_>>()[..] {
        ["[", first, ..] => (
            "body.bob = { points = { E = [0, 1], W = [0, 0.5] }, mass = 1000, centre = 'W' }",
            MASS - 1000.0,
            format!("{{ '{first}' = {start} }}"),
        ),
        _ => ("", MASS, start.to_owned()),
    };
    format!(
        "ground = {{ O = [0, 0], U = [0, 5] }}\n{bob}
body.load = {{ points = {{ E = [0, 1] }}, mass = {mass} }}
slider.guide = {{ point = 'E', guide = ['O', 'U'], body = 'load' }}
mechanism.lift = {{ coordinate = {coordinate}, start = {start} }}
[cylinder.ram]\nfrom = 'O'\nto = 'E'\n{rest}"
    )
}

fn telescope(coordinate: &str, start: &str, rest: &str) -> Scenario {
    over("", &hoist(coordinate, start, &format!("{STAGES}\n{rest}")))
}

fn pumped(flow: f64, duration: f64) -> String {
    format!(
        "cap = 'A'\nfriction.viscous = 1e5\n[node.A]\nvolume = '1 L'\npressure = 'balance'
[pump.p]\nto = 'A'\nflow = {flow}\n[simulation]\nduration = {duration}"
    )
}

#[track_caller]
fn healthy(scenario: &Scenario) -> Results {
    let results = finish(scenario);
    assert!(results.warnings().is_empty(), "{:?}", results.warnings());
    results
}

fn times_of(results: &Results, words: &str) -> Vec<f64> {
    let events = results.events().iter().filter(|event| event.text.contains(words));
    events.map(|event| event.time).collect()
}

#[test]
fn each_stage_moves_at_the_flow_over_its_area() {
    for (coordinate, method) in COORDINATES.into_iter().zip(["auto", "bdf", "dopri5", "auto"]) {
        let mut scenario = telescope(coordinate, "1", &pumped(1e-3, 24.0));
        scenario.set("simulation.method", method).unwrap();
        scenario.set("pump.p.flow", "[[0, 0], [0.2, 1e-3]]").unwrap();
        let results = healthy(&scenario);
        for (stage, (area, time)) in AREAS.into_iter().zip([10.0, 19.0, 24.0]).enumerate() {
            assert_near(at(&results, "ram.velocity", time), 1e-3 / area, 1e-4);
            assert_near(at(&results, "A.pressure", time), (WEIGHT + 100.0 / area) / area, 1e-4);
            assert_near(at(&results, "ram.area", time), area, 1e-14);
            assert_eq!(at(&results, "ram.stage", time), stage as f64 + 1.0);
        }
        let changes = times_of(&results, "reaches the change");
        assert_eq!(changes.len(), 2, "{:?}", results.events());
        assert_near(changes[0], 0.1 + 0.7 * AREAS[0] / 1e-3, 1e-3);
    }
}

#[test]
fn it_rests_at_a_change_while_the_oil_of_the_stages_so_far_is_compressed() {
    let flow = 1e-5;
    for coordinate in COORDINATES {
        let results = healthy(&telescope(coordinate, "2.398", &pumped(flow, 8.0)));
        let [arrives] = times_of(&results, "rests between stages 2 and 3")[..] else {
            panic!("{:?}", results.events())
        };
        assert!(results.events().len() <= 3, "{:?}", results.events());
        let rate = BULK * flow / (1e-3 + 0.7 * (AREAS[0] + AREAS[1]));
        let pressure = |time| at(&results, "A.pressure", time);
        for time in [arrives + 0.1, 7.9] {
            assert_near(at(&results, "ram.length", time), 2.4, 1e-10);
            assert!(at(&results, "ram.velocity", time).abs() < 1e-12);
            assert_near(at(&results, "ram.area", time) * pressure(time), WEIGHT, 1e-5);
        }
        assert_near(pressure(7.0) - pressure(4.0), 3.0 * rate, 1e-6);

        let results = healthy(&telescope(coordinate, "2.398", &pumped(flow, 13.0)));
        let leaves = 7.0 + (WEIGHT / AREAS[2] - pressure(7.0)) / rate;
        assert_near(at(&results, "ram.length", leaves - 0.03), 2.4, 1e-10);
        assert!(at(&results, "ram.length", leaves + 0.05) > 2.4 + 1e-6);
    }
}

#[test]
fn the_stages_retract_in_reverse() {
    for coordinate in COORDINATES {
        let results = healthy(&telescope(coordinate, "2.6", &pumped(-1e-3, 13.0)));
        for (stage, time) in [(2, 1.2), (1, 8.0), (0, 13.0)] {
            let area = AREAS[stage];
            assert_near(at(&results, "ram.velocity", time), -1e-3 / area, 2e-3);
            assert_near(at(&results, "A.pressure", time), (WEIGHT - 100.0 / area) / area, 2e-3);
        }
    }
}

#[test]
fn with_no_friction_it_bounces_about_a_change_as_a_ball_does_on_each_side() {
    let (pressure, depth) = (6e6, 0.01);
    let [up, down] = [pressure * AREAS[0] - WEIGHT, WEIGHT - pressure * AREAS[1]];
    let speed = (2.0 * up / MASS * depth).sqrt();
    let period = 2.0 * speed * MASS * (1.0 / up + 1.0 / down);
    for coordinate in COORDINATES {
        let rest = format!(
            "cap = 'S'\n[source.S]\npressure = {pressure}\n[simulation]\nduration = {}\n[metrics]\ntop = 'max(ram.length)'\nend = 'final(ram.length)'",
            20.0 * period
        );
        let results = healthy(&telescope(coordinate, "1.69", &rest));
        assert_near(results.metric("top").unwrap() - 1.7, depth * up / down, 1e-5);
        assert_near(1.7 - results.metric("end").unwrap(), depth, 1e-5);
    }
}

#[test]
fn dry_friction_widens_the_range_of_pressures_at_which_it_rests() {
    let (seals, loss) = (2e-4, 0.05);
    let rest = format!(
        "cap = 'S'\nefficiency = 0.95\nfriction = {{ viscous = 3e5, per_pressure = {seals} }}
[source.S]\npressure = [[0, 5e6], [10, 8e6], [30, 2e6]]\n[simulation]\nduration = 24\nsample = 0.002"
    );
    for coordinate in COORDINATES {
        let results = healthy(&telescope(coordinate, "1.69", &rest));
        let rises = (WEIGHT / (AREAS[1] * (1.0 - loss) - seals) - 5e6) / 3e5;
        let sinks = 10.0 + (8e6 - WEIGHT / (AREAS[0] * (1.0 + loss) + seals)) / 3e5;
        for (time, way) in [(rises, 1.0), (sinks, -1.0)] {
            assert_near(at(&results, "ram.length", time - 0.01), 1.7, 1e-7);
            assert!(way * at(&results, "ram.velocity", time + 0.01) > 1e-6, "{coordinate}");
        }
    }
}

#[test]
fn two_rams_written_apart_are_as_a_count_of_two() {
    for coordinate in COORDINATES {
        let rest = pumped(2e-4, 4.0);
        let pair = healthy(&telescope(coordinate, "1.695", &format!("count = 2\n{rest}")));
        let twin = format!(
            "[cylinder.twin]\nfrom = 'O'\nto = 'E'\ncap = 'A'\nfriction.viscous = 1e5\n{STAGES}"
        );
        let apart = healthy(&telescope(coordinate, "1.695", &format!("{rest}\n{twin}")));
        for channel in ["ram.length", "A.pressure"] {
            let [found, wanted] = [&apart, &pair].map(|own| own.channel(channel).unwrap());
            assert!(error(found, wanted) < 1e-3, "{coordinate}: {}", error(found, wanted));
        }
    }
}

#[test]
fn a_balanced_start_finds_the_stage_or_the_change() {
    for coordinate in COORDINATES {
        for (start, area) in [("1.2", AREAS[0]), ("1.7", AREAS[1]), ("3", AREAS[2])] {
            let results = healthy(&telescope(coordinate, start, &pumped(0.0, 0.5)));
            assert_near(last(&results, "A.pressure"), WEIGHT / area, 1e-9);
            assert!(largest(results.channel("ram.velocity").unwrap()) < 1e-9);
        }
        for (pressure, length) in [(6e6, 1.7), (9e6, 2.4)] {
            let rest = pumped(0.0, 0.5).replace("'balance'", &pressure.to_string());
            let results = healthy(&telescope(coordinate, "'balance'", &rest));
            assert_near(at(&results, "ram.length", 0.0), length, 1e-6);
            assert_near(last(&results, "ram.length"), length, 1e-9);
        }
    }
}

#[test]
fn an_incompressible_flow_changes_its_speed_at_once_and_says_so() {
    let rest = "[drive.d]\ncylinder = 'ram'\nflow = [[0, 0], [1, 1e-2], [1.5, 1e-2], [2.5, -1e-2], [3, -1e-2], [4, 0]]\n[simulation]\nduration = 4";
    for coordinate in COORDINATES {
        let results = finish(&telescope(coordinate, "1.2", rest));
        assert_near(at(&results, "ram.velocity", 1.45), 1e-2 / AREAS[1], 1e-6);
        assert_near(at(&results, "d.pressure", 1.45), WEIGHT / AREAS[1], 1e-6);
        assert_near(
            at(&results, "ram.length", 2.0),
            1.7 + (0.0125 - 0.5 * AREAS[0]) / AREAS[1],
            1e-5,
        );
        assert_near(last(&results, "ram.length"), 1.2, 1e-5);
        assert!(largest(results.channel("energy.residual").unwrap()) < 0.5, "{coordinate}");
        assert!(warns(&results, "at every change of stage"), "{:?}", results.warnings());
    }
}

#[test]
fn a_load_that_pulls_it_out_is_warned_of() {
    let rest = "[force.f]\nat = 'E'\ny = { by = 'E.y', table = [[1, 0], [3.1, 2e5]] }
[drive.d]\nmechanism = 'lift'\nvelocity = [[0, 0], [1, 0.5]]\n[simulation]\nduration = 3";
    let mut scenario = telescope("'ram'", "1.05", rest);
    assert!(warns(&finish(&scenario), "`d` pulls on a telescopic cylinder"));
    assert!(warns(&scenario.analyze().unwrap(), "pulls telescopic cylinder `ram` out"));
    scenario.set("simulation.duration", "1.5").unwrap();
    healthy(&scenario);
}

#[test]
fn an_analysis_has_each_stages_pressure_and_capacity() {
    let rest = "cap = 'A'\nefficiency = 0.9\n[node.A]\nvolume = '1 L'\n[analysis]\npoints = 8
[capacity]\npressure = '16 MPa'\npayload = 'load'\nat = ['E']";
    for (coordinate, carried) in [(COORDINATES[0], 0.0), (COORDINATES[2], WEIGHT / 8.0)] {
        let mut scenario = telescope(coordinate, "1", rest);
        if carried > 0.0 {
            scenario.set("mechanism.lift.range", "{ bob = 0 }").unwrap();
        }
        let results = scenario.analyze().unwrap();
        assert!(results.warnings().is_empty(), "{:?}", results.warnings());
        for (row, stage) in [0, 0, 0, 1, 1, 2, 2, 2].into_iter().enumerate() {
            let read = |channel| results.channel(channel).unwrap()[row];
            assert_near(read("ram.lift_pressure"), WEIGHT / AREAS[stage] / 0.9, 1e-12);
            assert_near(read("ram.lower_pressure"), WEIGHT / AREAS[stage] / 1.1, 1e-12);
            assert_near(read("E.capacity"), 0.9 * 16e6 * AREAS[stage] - carried, 1e-12);
        }
    }
}

#[test]
fn an_analysis_finds_the_peak_just_after_a_change_between_its_rows() {
    // The load falls with the height, so each stage needs most where it begins.
    let rest = "[force.f]\nat = 'E'\ny = { by = 'E.y', table = [[1, 0], [3.1, 4.2e4]] }
[analysis]\npoints = 3\n[metrics]\npeak = 'max(ram.lift_pressure)'";
    for coordinate in &COORDINATES[..] {
        let mut scenario = telescope(coordinate, "1", rest);
        let range = match *coordinate {
            "['ram', 'bob']" => "{ bob = 0 }",
            "['E.y', 'bob']" => "{ bob = 0, 'E.y' = [1, 3.1] }",
            _ => "[1, 3.1]",
        };
        scenario.set("mechanism.lift.range", range).unwrap();
        let peak = scenario.analyze().unwrap().metric("peak").unwrap();
        assert_near(peak, (WEIGHT - 2.8e4) / AREAS[2], 1e-6);
    }
}

#[test]
fn the_shipped_tipper_tips_at_the_pressures_of_its_analysis_and_comes_back() {
    let mut scenario = shipped("tipper-telescopic");
    let results = healthy(&scenario);
    assert_eq!(times_of(&results, "reaches the change").len(), 6);
    assert_near(last(&results, "ram.length"), 1.45, 1e-9);
    for time in [8.0, 15.0] {
        let (length, speed) =
            (at(&results, "ram.length", time), at(&results, "ram.velocity", time));
        scenario.set("mechanism.tipper.range", &format!("[1.45, {length}]")).unwrap();
        let table = scenario.analyze().unwrap();
        let viscous = 8e3 * speed / (last(&table, "ram.area") - 2e-4);
        assert_near(
            at(&results, "A.pressure", time),
            last(&table, "ram.lift_pressure") + viscous,
            2e-3,
        );
    }
}

#[test]
fn a_ram_that_sets_off_from_a_change_of_stage_feels_only_its_load() {
    // It sinks on to the change from above, or rises to it from below, and then goes back.
    for (start, pressures, stage) in [("1.7", [6e6, 7.5e6], 2.0), ("1.6999", [5.2e6, 4e6], 1.0)] {
        for coordinate in COORDINATES {
            let [first, then] = pressures;
            let results = finish(&telescope(coordinate, start, &format!(
                "cap = 'A'\nfriction = {{ viscous = 1e5, coulomb = 500 }}\n[node.A]\nvolume = '1 L'\npressure = {first}
                [source.P]\npressure = [[1, {first}], [3, {then}]]
                [orifice.o]\nfrom = 'P'\nto = 'A'\nflow = 5e-4\ndrop = 1e6\n[simulation]\nduration = 3.5
                [metrics]\nmost = 'max(ram.force, 1 s, 3.5 s)'\nleast = 'min(ram.force, 1 s, 3.5 s)'"
            )));
            assert_eq!(last(&results, "ram.stage"), stage);
            for name in ["most", "least"] {
                assert_near(results.metric(name).unwrap(), WEIGHT, 0.02);
            }
            assert!(!results.events().iter().any(|own| own.kind == "stage" && own.time > 1.0));
        }
    }
}
